"""The spline of one pair as the unknowns of a fit, with the prior that keeps it smooth.

The prior is on bends: the second difference of u from knot to knot, less a share of the next one.
Each is expected to be small, and smaller further out, unless an earlier guess of u has shown
otherwise. So u may do much near contact, and must fade smoothly towards the reach.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..state.mixture import Mixture
from ..state.terms.spline import Spline
from ..state.units import Measure
from .sketch import Sketch

_ROOM = 15  # kT by which an energy may move from its start
# These were chosen to give back the twelve potentials of tests/references/inversions.py. They are
# the share of the next bend that counts, and the power of its place by which a bend's size fades.
_MEMORY, _FADING = 0.4, 0.4
_FIRST, _LAST = 0.3, 0.015  # kT: the likely bend at the first knot, and at the last
_BEND = np.convolve([1, -2, 1], [1, -_MEMORY])  # the weights of four knots in a row


@dataclass(frozen=True)
class Unknown:
    """The spline of one pair, as the parameters of a fit."""

    label: str  # the label of its term in the names of parameters
    pair: tuple[int, int]
    sketch: Sketch
    mixture: Mixture  # the state that the sketch was made from
    kT: Measure  # kT of that mixture, in a unit that means one energy for all curves
    follows_contact: bool  # whether it moves with the diameters, which may vary or be many

    def term(self) -> Spline:
        sketch, factor = self.sketch, np.zeros_like(self.mixture.contact_distances)
        factor[self.pair] = factor[self.pair[::-1]] = 1
        jumps = {"jumps": self._length(sketch.jumps), "drops": self._energy(sketch.drops)}
        return Spline(
            self._length(sketch.knots),
            self._energy(sketch.energies),
            factor=factor if factor.size > 1 else 1,
            start="contact" if self.follows_contact else None,
            **jumps if sketch.jumps.size else {},
        )

    def entries(self) -> Iterator[tuple[str, str, Any]]:
        """The spline's entries in `vary` and `priors`, each as (table, key, value)."""
        sketch = self.sketch
        scales = {"energies": self._energy, "drops": self._energy, "jumps": self._length}
        for field, scaled in scales.items():
            room = sketch.spacing if field == "jumps" else _ROOM
            for name, start in zip(self._names(field), getattr(sketch, field), strict=True):
                yield "vary", name, scaled(start + room * np.array([-1, 0, 1]))
                yield "priors", name, (scaled(start), scaled(room / 2))

    def bends(self, freedom: float, trust: float) -> dict[str, Any]:
        """The prior of its bends, as `PriorBlocks` takes it.

        Each has the width of `freedom` times the likely bend and `trust` times the sketch's own
        bend, added in quadrature.
        """
        names = self._names("energies")
        weights = sum(x * np.eye(len(names), k=k) for k, x in enumerate(_BEND))
        likely = _FIRST * (_LAST / _FIRST) ** np.linspace(0, 1, len(names)) ** _FADING
        widths = np.hypot(freedom * likely, trust * weights @ self.sketch.energies) * self.kT.values
        found = {"weights": weights, "means": 0 * widths, "deviations": widths}
        return {"names": names} | {key: np.asarray(x).tolist() for key, x in found.items()}

    def moved_to(self, values: Mapping[str, Measure]) -> "Unknown":
        """A copy whose sketch has the `values` of a fit."""
        energies, drops, jumps = (
            np.array([values[name].values for name in self._names(field)])
            for field in ("energies", "drops", "jumps")
        )
        kT = self.kT.values
        return replace(
            self, sketch=replace(self.sketch, energies=energies / kT, drops=drops / kT, jumps=jumps)
        )

    def _names(self, field: str) -> list[str]:
        return [f"{self.label}.{field}[{k + 1}]" for k in range(getattr(self.sketch, field).size)]

    def _energy(self, reduced: Any) -> Measure:
        return Measure(np.array(reduced * self.kT.values), self.kT.unit)

    def _length(self, values: Any) -> Measure:
        return Measure(np.array(values), self.mixture.length_unit)
