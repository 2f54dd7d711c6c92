"""The pair potential, which providers and analyses ask in place of the mixture's arguments."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..theory import ROUNDING, Array
from ..theory.pairs import PAIRS, diagonal, pair_mean
from ..theory.quadrature import Function, panels
from .tail import Tail

WALL = 10  # the βu above which a soft wall counts as impenetrable


@dataclass(frozen=True, eq=False)
class PairPotential:
    """u_ij(r): infinite below `sigma`, then a shell of constant energy, and any tail on top.

    Fields are matrices over the pairs, and lengths are in the mixture's `length_unit`. Methods
    take distances `r` with axes [k] or [i, j, k], and at a jump give the outer value.

    Parameters
    ----------
    sigma
        Where the shell starts.
    shell_end
        Where the shell ends.
    shell_energy
        The βε of the shell. It is infinite for a hard barrier, and 0 for a pair without a shell.
    stickiness
        α of Baxter's adhesion: e^{-βu} has the further term α δ(r - σ).
    tail
        What the mixture's `interactions` add, or None for hard cores without any.
    hard_core
        If False, nothing is infinite below `sigma`: the shell and the tail go on to r = 0.
    """

    sigma: Array
    shell_end: Array
    shell_energy: Array
    stickiness: Array
    tail: Tail | None = None
    hard_core: bool = True

    @cached_property
    def core(self) -> Array:
        """The distance of closest approach, which lies beyond any hard barrier."""
        own = self.sigma if self.hard_core else 0
        return _read_only(np.where(self.shell_energy == np.inf, self.shell_end, own))

    @cached_property
    def contact(self) -> Array:
        """Where contact values are taken: at the core, or without one at σ."""
        return self.core if self.hard_core else _read_only(np.maximum(self.core, self.sigma))

    @cached_property
    def impenetrable(self) -> Array:
        """The core, or without one the distance within which βu exceeds 10."""
        return self.core if self.hard_core else self._repels_within(WALL)

    @cached_property
    def has_points(self) -> bool:
        """Whether any pair has no size at all."""
        return int(np.count_nonzero(self.contact)) < self.contact.size

    @cached_property
    def smallest_core(self) -> float:
        """The least `contact` that is not 0."""
        return float(self.contact[self.contact > 0].min())

    @property
    def reach(self) -> Array:
        """The distance from which u is zero, or negligible."""
        if self.tail is None:
            return self.shell_end
        return np.maximum(self._last_jump, self.tail.reach)

    @cached_property
    def size(self) -> Array:
        """The distance from which u has no more jumps, and is below kT."""
        if self.tail is None:
            return self.shell_end
        r, _ = self.quadrature
        return np.maximum(self._last_jump, (r * (np.abs(self._screened(r)) > 1)).max(-1))

    @property
    def _last_jump(self) -> Array:
        return np.maximum(self.jumps[..., -1], self.contact)

    @cached_property
    def jumps(self) -> Array:
        """The distances at which u may jump, in order from the core, with axes [i, j, jump]."""
        ends = [np.maximum(end, self.core) for end, _ in self.tail.steps] if self.tail else []
        return _read_only(np.sort(np.stack([self.core, self.shell_end, *ends], axis=-1)))

    @cached_property
    def finite_shell_energy(self) -> Array:
        """βε of the shell alone, and 0 for a barrier, which is part of the core."""
        return _read_only(np.where(self.shell_energy == np.inf, 0, self.shell_energy))

    @cached_property
    def contact_energy(self) -> Array:
        """βu just outside the `contact` distance."""
        if self.tail is None:
            return self.finite_shell_energy
        return _read_only(self.treated_energy(self.contact[..., None])[..., 0])

    @cached_property
    def quadrature(self) -> tuple[Array, Array]:
        """The nodes r and the weights 4πr² dr of integrals over the potential outside its cores."""
        return nodes(self)

    @cached_property
    def is_sticky(self) -> bool:
        """Whether any pair adheres."""
        return bool(np.count_nonzero(self.stickiness))

    @cached_property
    def has_shells(self) -> bool:
        """Whether any pair has a well, a shoulder or a barrier."""
        return bool(np.count_nonzero(self.shell_energy))

    @cached_property
    def has_barriers(self) -> bool:
        """Whether the shell of any pair is part of its core."""
        return bool(np.count_nonzero(self.shell_energy == np.inf))

    @cached_property
    def is_additive(self) -> bool:
        """Whether σ_ij = (σ_ii + σ_jj) / 2."""
        return bool(is_additive(self.sigma).all())

    def smallest(self, sizes: Array, mole_fractions: Array) -> Array:
        """The least of `sizes` above 0, leaving out species with `mole_fractions` up to 0.001."""
        least = np.where((mole_fractions > 1e-3) & (sizes > 0), sizes, np.inf).min(-1)
        return least if least.max() < np.inf else np.array(self.smallest_core)

    def lengths(self, mole_fractions: Array, number_density: float) -> tuple[float, float]:
        """The shortest and the longest length of the structure, for default grids.

        A repulsion holds particles apart as a larger core would, up to their mean distance.

        Parameters
        ----------
        mole_fractions, number_density
            The composition and the total number density of the mixture.
        """
        own, longest = diagonal(self.sigma), self.size.max()
        if self.tail and self.tail.is_smooth:
            mean = (number_density or 1e-300) ** (-1 / 3)
            apart = np.minimum(self._repels_within(2), mean)
            cloud = self.tail.debye_length if self.tail.ions else 0
            own = np.maximum(own, diagonal(apart))
            longest = max(self._last_jump.max(), min(longest, mean), cloud or 0)
        return float(self.smallest(own, mole_fractions)), float(longest)

    def _repels_within(self, energy: float) -> Array:
        """The distance up to which βu stays above `energy`."""
        r, _ = self.quadrature
        repels = (self._screened(r) > energy).cumprod(-1)
        return np.maximum(self.core, (r * repels).max(-1))

    def inside_core(self, r: Array) -> Array:
        """Whether each of `r` is closer than the pair can come: [i, j, k]."""
        return r * (1 + ROUNDING) < self.core[..., None]

    def energy(self, r: Array) -> Array:
        """βu_ij at `r`: [i, j, k]."""
        return self._with(self.tail.as_given if self.tail else None, r, self._steps_as_given(r))

    def treated_energy(self, r: Array) -> Array:
        """βu_ij as the theories treat it: inside a barrier that no pair crosses, it stays high.

        Parameters
        ----------
        r
            Distances.
        """
        return self._with(self.tail.smooth if self.tail else None, r, self.stepped(r))

    def _screened(self, r: Array) -> Array:
        """`treated_energy` without the long-range part of the Coulomb potential."""
        return self._with(self.tail.screened if self.tail else None, r, self.stepped(r))

    def _with(self, tail: Function | None, r: Array, energy: Array) -> Array:
        """The `energy` of the steps, plus that of a tail and the core."""
        if tail:
            energy += tail(np.maximum(r, np.maximum(self.core, 1e-9 * self.sigma)[..., None]))
        energy[self.inside_core(r)] = np.inf
        return energy

    def stepped(self, r: Array) -> Array:
        """The part of βu_ij at `r` that is constant between the jumps: [i, j, k]."""
        return self._steps_as_given(self.tail.reached(r) if self.tail else r)

    def _steps_as_given(self, r: Array) -> Array:
        in_shell = r * (1 + ROUNDING) < self.shell_end[..., None]
        energy = np.where(in_shell, self.finite_shell_energy[..., None], 0.0)
        return energy + self.tail.stepped(r) if self.tail else energy

    def boltzmann(self, r: Array) -> Array:
        """e^{-βu_ij} at `r`, without a sticky delta: [i, j, k]."""
        return np.exp(-self.treated_energy(r))

    def cavity(self, r: Array, g: Array) -> Array:
        """y = g e^{βu} from `g` at `r`. It is NaN inside the core, and where a tail is huge."""
        y = self.treated_energy(r)
        with np.errstate(over="ignore", invalid="ignore"):
            np.exp(y, out=y)
            y *= g
        return np.where(np.isinf(y), np.nan, y) if self.tail else y

    def second_virial(self) -> Array:
        """B_ij = -½ ∫ (e^{-βu} - 1) dV. Between bare charges it diverges, and is NaN."""
        attraction, repulsion = self.mayer_volumes()
        B = 2 * np.pi / 3 * self.core**3 + (repulsion - attraction) / 2
        ions = self.tail.ions if self.tail else None
        return np.where(ions.strength[..., 0], np.nan, B) if ions else B

    def mayer_volumes(self) -> tuple[Array, Array]:
        """∫ |e^{-βu} - 1| dV outside the core: where u attracts, and where it repels.

        Bare charges count as screened.
        """
        if self.tail:
            r, volume = self.quadrature
            mayer = np.expm1(-self._screened(r)) * ~self.inside_core(r)
            return np.maximum(mayer, 0) @ volume, np.maximum(-mayer, 0) @ volume
        shell = np.expm1(-self.contact_energy) * (self.shell_end**3 - self.core**3)
        volume = 4 * np.pi * (shell / 3 + self.stickiness * self.core**2)
        return np.maximum(volume, 0), np.maximum(-volume, 0)

    def without_shells(self, stickiness: Array) -> "PairPotential":
        """The bare spheres, with this `stickiness`."""
        return PairPotential(self.sigma, self.sigma, np.zeros_like(self.sigma), stickiness)


def potential_of(states: Any) -> PairPotential:
    """The pair potential of a mixture, or the stacked potentials of a batch."""
    if not states.hard_core:
        ends = _read_only(np.where(states.reduced_energies, states.shell_ranges, 0))
        return PairPotential(
            states._sigma, ends, states.reduced_energies, states.stickiness, states._tail, False
        )
    energy = _read_only(np.where(states.shell_ranges > states._sigma, states.reduced_energies, 0))
    return PairPotential(
        states._sigma, states.shell_ranges, energy, states.stickiness, states._tail
    )


def nodes(u: PairPotential, widest: float = np.inf) -> tuple[Array, Array]:
    """The `quadrature` of `u`, with panels no wider than `widest` within the reach of `u`."""
    start, end = u.core.min(), u.reach.max()
    detail = min(u.tail.detail if u.tail else np.inf, u.smallest_core / 8)
    width = min(max(detail if u.hard_core else detail / 4, end / 20_000), widest)
    cuts = np.r_[u.jumps.ravel(), np.arange(start, end, width), end, 1.01 * end]
    if u.tail and u.tail.ions:  # the ions' clouds may reach beyond the screened potential
        cuts = np.r_[cuts, end * np.geomspace(1, 30, 500)]
    elif u.tail and u.tail.highest == np.inf:  # the tail may fall off as slowly as a power of r
        cuts = np.r_[cuts, end * np.geomspace(1, 100, 60)]
    r, weights = panels(np.unique(cuts))
    return r.ravel(), (4 * np.pi * r**2 * weights).ravel()


def is_additive(sigma: Array) -> Array:
    """Whether σ_ij = (σ_ii + σ_jj) / 2 for all pairs. A batch gets one answer for each state."""
    return (abs(sigma - pair_mean(diagonal(sigma))) <= 1e-12 * sigma).all(PAIRS)


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
