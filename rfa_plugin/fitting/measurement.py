"""Measured data, checked once and ready to meet many models."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import xarray as xr

from ..errors import InputError
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Measure, measure
from ..theory import Array

OBSERVABLES = {"intensity": "q", "S": "q", "g": "r"}

Pair: TypeAlias = str | tuple[str, str]  # "a-b", ("a", "b") or "total"
Pairs: TypeAlias = Pair | Sequence[Pair]


class Measurement:
    def __init__(self, data: xr.Dataset, pairs: Pairs | None) -> None:
        kinds = [name for name in OBSERVABLES if name in getattr(data, "data_vars", ())]
        if len(kinds) != 1:
            raise InputError(
                "data must be a Dataset with one of intensity, S and g, as read_data returns."
            )
        self.data, self.kind, self.axis = data, kinds[0], OBSERVABLES[kinds[0]]
        self._check_layout()
        self.measured = measure(self.kind, data[self.kind].values).values
        self.unit = _unit(data[self.kind])
        self.notes: list[str] = []
        self.sigma = self._uncertainty()
        self.used = self.sigma > 0
        self.labels = self._labels(pairs)
        names = self.axis, "q_resolution", "bin_start", "bin_end"
        self._points = {name: self._beside(name, self.axis) for name in names if name in data}

    def points(self, mixture: Mixture) -> dict[str, Array]:
        """The axis, with any bins or resolution, in the mixture's unit."""
        unit = units.power(mixture.length_unit, 1 if self.axis == "r" else -1)
        n = len(mixture.species)
        return {k: checks.grid(f"data.{k}", v, unit, n) for k, v in self._points.items()}

    def residuals(self, model: Array) -> Array:
        """(measured - model) / uncertainty at the points that count."""
        return (self.measured - model)[self.used] / self.sigma[self.used]

    def columns(self, mixture: Mixture, partial: Array) -> Array:
        """What the data's columns hold, from the partial functions [i, j, point]."""
        x = mixture.mole_fractions if self.kind == "g" else np.sqrt(mixture.mole_fractions)
        return np.array([
            np.einsum("i,ijk,j->k", x, partial, x) if pair is None else partial[pair]
            for pair in (_pair(label, mixture.species) for label in self.labels)
        ])  # fmt: skip

    def _check_layout(self) -> None:
        data, kind, axis = self.data, self.kind, self.axis
        if data[kind].dims not in ((axis,), ("pair", axis)) or not data[kind].size:
            raise InputError(f"data.{kind} must hold points along {axis}, or pair and {axis}.")
        if "units" not in data[axis].attrs:
            raise InputError(
                f'data.{axis} has no attribute `units`. Set it, to "1" for reduced units.'
            )
        for name in ("slit_length", "slit_width"):
            if name in data and data[name].any():
                raise InputError(
                    f"The data are slit-smeared ({name}), which is not supported. Use pinhole "
                    "data, or desmear them and drop that variable."
                )

    def _uncertainty(self) -> Array:
        if "uncertainty" not in self.data:
            return np.ones_like(self.measured)
        sigma = self._beside("uncertainty", self.kind).to(self.unit, "uncertainty")
        sigma = checks.positive(
            "uncertainty", np.broadcast_to(sigma, self.measured.shape), zero=True
        )
        if not sigma.any():
            raise InputError(
                "Every uncertainty is zero. Drop that variable to weigh all points alike."
            )
        if zeros := np.count_nonzero(sigma == 0):
            self.notes.append(
                f"{zeros} points have an uncertainty of zero, and are left out of χ²."
            )
        return sigma

    def _labels(self, pairs: Pairs | None) -> Sequence[object]:
        data = self.data
        own = np.atleast_1d(data["pair"].values).tolist() if "pair" in data.coords else [None]
        labels = (
            own if pairs is None else [pairs] if isinstance(pairs, str | tuple) else list(pairs)
        )
        if len(labels) != len(own):
            raise InputError(f"pairs must name each of the {len(own)} columns of the data.")
        return labels

    def _beside(self, name: str, other: str) -> Measure:
        """A variable, which shares the unit of `other` unless it names its own."""
        unit = _unit(self.data[name if "units" in self.data[name].attrs else other])
        return Measure(measure(name, self.data[name].values).values, unit)


def _pair(label: object, species: tuple[str, ...]) -> tuple[int, int] | None:
    """The indices of a label, by names or else by numbers from 1. None is the total."""
    if label == "total" or (len(species) == 1 and not str(label).replace("-", "").isdigit()):
        return None
    for names in species, [str(k + 1) for k in range(len(species))]:
        for i, a in enumerate(names):
            for j, b in enumerate(names):
                if label in (f"{a}-{b}", (a, b), [a, b]):
                    return i, j
    raise InputError(
        f"The column {label or 'of the data'!r} names no pair of the species {', '.join(species)}. "
        f'Pass pairs=, with an entry such as "{species[0]}-{species[-1]}" or "total" for each '
        "column."
    )


def _unit(variable: xr.DataArray) -> str | None:
    return units.parse_unit(variable.attrs.get("units", ""), str(variable.name))
