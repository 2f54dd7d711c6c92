"""The solution of "monte-carlo": a box, and what is sampled in it. Importing this needs numba."""

import math
from collections.abc import Callable

import numpy as np

from .. import references
from ..errors import InputError, NotSupplied
from ..solution import NAN, Solution, Variables
from ..state.mixture import Mixture
from ..theory import Array, Unsolvable
from ..theory.monte_carlo.box import nearest_shells
from ..theory.monte_carlo.chain import Probe, drift
from ..theory.pairs import upper_pairs
from ..theory.quadrature import bin_average
from . import validity
from .boxed import energy_left_out, fill_box, must_fit
from .chains import Schedule
from .refusals import no_solution

MOST_VALUES = 1_000_000  # points × species²
HIGHEST_MODE = 500  # the most wavelengths that fit in the box
_WINDOW = 0.08  # the distance over which y is extrapolated to contact, over the smallest core
_LARGEST_DRIFT = 3.3  # a normal deviate: chance exceeds it in 0.1% of runs of independent blocks
_ROUGHEST_INSERTION = 0.3  # relative error of the mean Boltzmann factor
_UNSEEN = 1e-4  # a Boltzmann factor of a tail, below which too few pairs are seen to give y
_NONE = np.empty(0)


class Simulation(Solution):
    def __init__(
        self, mixture: Mixture, particles: int, run: Schedule, bin_width: float | None
    ) -> None:
        super().__init__(mixture)
        self.run, self.bin_width = run, bin_width
        self.box, self.side = fill_box(mixture, particles)
        self.lowest_q = 2 * np.pi / self.side
        self.diagnostics["box_length"] = f"{self.side:.9g} {mixture.length_unit or ''}".strip()
        self._gridless: Variables = {}
        potential = self.potential
        must_fit(
            self.mixture,
            self.side,
            "The interaction",
            max(potential.jumps.max(), potential.contact.max()) + _WINDOW * potential.smallest_core,
        )
        validity.judge_density(self)
        self._judge_composition()

    def default_grids(self) -> tuple[Array, Array]:
        """The centres of bins of 0.02 diameters, and wavevectors of the box."""
        sigma = self.mixture.potential.smallest(self.mixture.diameters, self.mixture.mole_fractions)
        width = self.bin_width or 0.02 * sigma
        r = width * (np.arange(min(self.side / 2, 4 * self.potential.size.max()) // width) + 0.5)
        highest = min(20 / sigma / self.lowest_q, HIGHEST_MODE)
        modes = np.r_[np.sqrt(np.arange(1, 7)), np.linspace(1, highest, 100)]
        return r, self.lowest_q * np.sqrt(np.unique(nearest_shells(modes)))

    def structure(self, r: Array | None, q: Array | None) -> Variables:
        start, end = (_NONE, _NONE) if r is None else self._bins(r)
        squares = self._squared_modes(_NONE if q is None else q)
        mean, error = self._sample(start, end, squares)
        found = {name: value.copy() for name, value in self._gridless.items()}
        if r is not None:
            found |= {
                "g": mean["g"],
                "y": self._cavity(start, end, mean["g"]),
                "g_error": error["g"],
            }
            found |= {"bin_start": start, "bin_end": end}
        if q is not None:
            blank = np.where(self._too_low(q), np.nan, 1)
            found |= self._from_S(mean["S"] * blank)
            found |= {
                "S_error": error["S"] * blank,
                "q_box": self.lowest_q * np.sqrt(squares) * blank,
            }
        return found

    def g(self, r: Array) -> Array:
        return self.histogram(*self._bins(r))

    def h_tilde(self, q: Array) -> Array:
        return self.structure(None, q)["h_tilde"]

    def histogram(self, start: Array, end: Array) -> Array:
        return self._sample(start, end, self._squared_modes(_NONE))[0]["g"]

    def contact(self) -> Variables:
        return self._known("g_contact", "y_contact", "g_contact_error")

    def shell(self) -> tuple[Array, Array]:
        outer, integral = self._known("g_shell_outer", "shell_integral").values()
        return outer, integral

    def whole_g(self) -> Callable[[Array], Array]:
        """g as a function of r, from y in narrow bins. y has no jumps, and is 1 past half a box."""
        u = self.potential
        edges = np.arange(
            u.core.min(), min(1.05 * u.reach.max(), self.side / 2), 0.01 * u.smallest_core
        )
        start, end = edges[:-1], edges[1:]
        y = self._cavity(start, end, self.histogram(start, end))

        def g(r: Array) -> Array:
            found = np.zeros((*u.core.shape, r.size))
            for i, j in np.ndindex(u.core.shape):
                if (known := np.isfinite(y[i, j])).any():
                    found[i, j] = np.interp(r, (start + end)[known] / 2, y[i, j, known], right=1)
            return found * u.boltzmann(r)

        return g

    def kirkwood_buff(self) -> Array:
        raise NotSupplied("h_tilde at q = 0")

    def free_energy(self) -> Variables:
        """The chemical potentials, by the insertion of test particles (Widom, 1963)."""
        mean, error = self._sample(_NONE, _NONE, self._squared_modes(_NONE), inserts=True)
        references.add(self.diagnostics, "monte-carlo thermodynamics")
        weight = np.where(mean["insertion"] > 0, mean["insertion"], np.nan)
        relative = error["insertion"] / weight
        if not (relative < _ROUGHEST_INSERTION).all():
            self.warn(
                "Too few test particles fit in: the chemical potentials are too high, or NaN. "
                "The rest is not affected.",
                NAN,
            )
        return {
            "reduced_excess_chemical_potential": energy_left_out(self.mixture, self.box, self.side)
            - np.log(weight),
            "reduced_excess_chemical_potential_error": relative,
        }

    def _known(self, *names: str) -> Variables:
        """Variables without a grid, which every run finds."""
        if not self._gridless:
            self.structure(None, None)
        return {name: self._gridless[name].copy() for name in names}

    def _sample(
        self, start: Array, end: Array, squares: Array, inserts: bool = False
    ) -> tuple[Variables, Variables]:
        """The means and standard errors of g in these bins, and of S at these squared modes."""
        if (start.size + squares.size) * self.box.core.size > MOST_VALUES:
            raise InputError(
                f"r and q are too long: points × species² is limited to {MOST_VALUES:,}."
            )
        must_fit(self.mixture, self.side, "r", end.max(initial=0))
        shells, which = np.unique(squares, return_inverse=True)
        window = _WINDOW * self.box.smallest_core
        try:
            blocks, diagnostics = self.run.blocks(
                Probe(self.box, start / self.side, end / self.side, shells, window, inserts)
            )
        except Unsolvable as cause:
            raise no_solution("monte-carlo", self.mixture, cause) from None
        blocks["S"] = blocks["S"][..., which]
        count = math.prod(blocks["y"].shape[:2])
        mean = {name: values.mean((0, 1)) for name, values in blocks.items()}
        error = {name: values.std((0, 1), ddof=1) / count**0.5 for name, values in blocks.items()}
        self._judge_equilibrium(blocks, diagnostics)
        boltzmann = np.exp(-self.potential.contact_energy)
        mean["y"] = np.maximum(mean["y"], 0)  # an extrapolation from few pairs can overshoot
        is_hidden = bool(self.potential.tail) & (boltzmann < _UNSEEN)
        self._gridless = {
            "y_contact": np.where(is_hidden, np.nan, mean["y"][..., 0]),
            "g_contact": mean["y"][..., 0] * boltzmann,
            "g_contact_error": error["y"][..., 0] * boltzmann,
            "g_shell_outer": mean["y"][..., 1],
            "shell_integral": mean["shell"] * self.side**3,
        }
        return mean, error

    def _bins(self, r: Array) -> tuple[Array, Array]:
        """The starts and the ends of bins that are centred on r."""
        spacing, sigma = (
            np.diff(np.unique(r)),
            self.mixture.potential.smallest(self.mixture.diameters, self.mixture.mole_fractions),
        )
        width = self.bin_width or (
            min(np.median(spacing), 0.1 * sigma) if spacing.size else 0.01 * sigma
        )
        return np.maximum(r - width / 2, 0), r + width / 2

    def _too_low(self, q: Array) -> Array:
        return q < self.lowest_q * (1 - 1e-9)

    def _squared_modes(self, q: Array) -> Array:
        """n² of the box's nearest wavevectors 2πn / side."""
        if q.max(initial=0) > HIGHEST_MODE * self.lowest_q * 1.001:
            raise InputError(
                f"q reaches {q.max():.4g}; the limit in this box is "
                f"{HIGHEST_MODE * self.lowest_q:.4g}."
            )
        if self._too_low(q).any():
            self.warn(
                f"S is NaN below the box's lowest q, {self.lowest_q:.4g}. Use more particles.",
                NAN,
            )
        return nearest_shells(q / self.lowest_q)

    def _cavity(self, start: Array, end: Array, g: Array) -> Array:
        """y in each bin: g over the bin's mean Boltzmann factor."""
        u = self.potential
        weight = bin_average(u.boltzmann, start, end, u.jumps.ravel(), 0.1 * u.smallest_core)
        outside = end**3 - u.core[..., None] ** 3 > 1e-9 * end**3
        return np.divide(
            g,
            weight,
            out=np.full_like(g, np.nan),
            where=outside & (weight > bool(u.tail) * _UNSEEN),
        )

    def _from_S(self, S: Array) -> Variables:
        """S and h̃. A species that the box lacks is uncorrelated in S, and NaN in h̃."""
        lacking, eye = self.box.counts == 0, np.eye(len(S))[..., None]
        S[lacking] += eye[lacking]
        root = np.sqrt(self.mixture.number_density * self.mixture.mole_fractions)
        root = np.where(lacking, np.nan, root)
        return {"S": S, "h_tilde": (S - eye) / (root[:, None] * root)[..., None]}

    def _judge_composition(self) -> None:
        counts = self.box.counts
        self.diagnostics["particle_counts"] = " ".join(map(str, counts))
        shares = counts.sum() * self.mixture.mole_fractions
        if (rough := (counts < 2) | (np.abs(counts - shares) > 0.02 * shares)).any():
            self.warn(
                "The box has too few particles of species "
                f"{', '.join(np.compress(rough, self.mixture.species))} to match the mole "
                "fractions. Pairs that it lacks are NaN. Use more particles.",
                NAN,
            )

    def _judge_equilibrium(self, blocks: Variables, diagnostics: dict[str, float]) -> None:
        i, j = upper_pairs(self.box.counts.size)
        watched = (
            blocks["y"][:, :, i, j, 0],
            blocks["shell"][:, :, i, j],
            blocks["y"][:, :, i, j, 1],
        )
        has_shell = self.box.reach[i, j] > self.box.core[i, j]
        shift = drift(
            np.concatenate([watched[0], *(w[..., has_shell] for w in watched[1:])], axis=-1)
        )
        travelled = diagnostics["diameters_travelled"]
        self.diagnostics |= diagnostics | {"drift": shift}
        if shift > _LARGEST_DRIFT or travelled < 1:
            self.warn(
                f"The simulation has not equilibrated: it drifts by {shift:.1f} standard "
                f"errors, and particles travelled {travelled:.2g} diameters. Raise equilibration "
                "and sweeps."
            )
