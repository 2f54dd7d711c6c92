"""A potential as molecular dynamics can feel it, and whether a table of it is true.

Lengths are in the unit of the mixture, and energies in kT. Arrays are [i, j, distance].
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError, warn
from ...state import survey
from ...state.potential import WALL, PairPotential
from ...theory import Array

Curves = Callable[[Array], tuple[Array, Array]]  # from distances to an energy and a force

_HIGHEST = 1000  # βu, above which the force stays constant, so that overlaps can be relaxed
# Sizes of βu: where the default cutoff lies, and the jumps that are warned of and refused.
_NEGLIGIBLE, NOTICEABLE, _LARGEST_JUMP = 1e-4, 0.005, 0.1
# Within this share of σ the force falls to 0, since at r = 0 it has no direction.
# That is a millionth of the volume of a particle.
_CENTRE = 0.01
_TOLERANCE = 1e-3  # of a table's energy and force, relative to themselves plus their thermal size
_AT_ONCE = 2_000_000  # values of the potential


@dataclass(frozen=True, eq=False)
class Forces:
    """The energy and the force of a potential, continued inwards so that overlaps push apart."""

    potential: PairPotential

    def check(self, packing_fraction: float) -> None:
        """Refuse what exerts no force that a table could hold, and warn of what it changes."""
        u = self.potential
        if u.tail and u.tail.ions:
            raise InputError(
                "Bare charges have no cutoff. Leave out the Coulomb term, and give the charges to "
                "the program."
            )
        barrier = u.treated_energy(self._innermost).min(where=u.core[..., None] > 0, initial=np.inf)
        if barrier < WALL:
            raise InputError(
                "A hard core cannot be written as a table, because its force is infinite, unless a "
                f"repulsion of {WALL} kT keeps pairs from it. Use hard_core=False, and make the "
                'core a term: LennardJones("1 kT", cutoff=2**(1/6), shift="energy").'
            )
        # In a crowd, pairs start from the energy at their mean distance.
        apart = u.sigma[..., None] * np.cbrt(np.pi / 6 / max(packing_fraction, 1e-12))
        rise = self._energy(self._innermost) - np.maximum(self._energy(apart), 0)
        rise = rise.min(where=u.core[..., None] > 0, initial=np.inf)
        if barrier < survey.BARRIER or rise < WALL:
            warn(
                f"At this density only {max(rise, 0):.2g} kT keep pairs from the core. Some will "
                "reach it, and enter the soft wall that the table has in its place."
            )
        inside, outside = (u.stepped(u.jumps * x) for x in (1 - 1e-6, 1))
        is_reached = (u.jumps > self._innermost) & (u.treated_energy(u.jumps) < survey.BARRIER)
        jump = abs(inside - outside).max(where=is_reached, initial=0)
        message = (
            f"The potential jumps by {jump:.2g} kT, and molecular dynamics feels no force there."
        )
        if jump > _LARGEST_JUMP:
            raise InputError(f"{message} Make it continuous.")
        if jump > NOTICEABLE:
            warn(message)
        for doubt in u.tail.doubts if u.tail else ():
            warn(doubt)

    def cutoffs(self) -> Array:
        """Where each pair's potential becomes negligible, or where it ends if that is near."""
        faint, end = self._last_above(_NEGLIGIBLE), self._last_above(0)
        return np.where(0.9 * end < faint, end, 1.001 * faint)

    def beyond(self, cutoff: float) -> float:
        """The largest |βu| beyond a cutoff."""
        r = np.maximum(self._samples, cutoff * (1 + 1e-9))
        return float(abs(self._energy(r)).max())

    def at(self, r: Array, cutoffs: Array) -> tuple[Array, Array]:
        """βu and -dβu/dr. Both are 0 beyond the `cutoffs` [i, j]."""
        parts = np.array_split(r, -(-r.size // _AT_ONCE), -1)
        energy, force = np.concatenate([self._at(x, cutoffs[..., None]) for x in parts], -1)
        return energy, force

    def _at(self, r: Array, cutoffs: Array) -> tuple[Array, Array]:
        centre = np.minimum(_CENTRE * self.potential.sigma[..., None], cutoffs / 2)
        wall, step = self._wall.clip(max=cutoffs / 1.01), 1e-5 * self._length
        outer = np.maximum(r, centre)
        at = np.maximum(outer, wall).clip(max=cutoffs - 2 * step)
        force = (self._smooth(at - step) - self._smooth(at + step)) / (2 * step)
        energy = self._energy(at) + force * (at - outer)
        energy += force * (outer**2 - r**2) / (2 * centre)  # a parabola within the centre
        is_within = r <= cutoffs * (1 + 1e-12)
        return energy * is_within, force * np.minimum(r / centre, 1) * is_within

    def misses(self, pair: tuple[int, int], truth: Array, table: Curves) -> float:
        """By how many tolerances a `table` of one pair misses the `truth`, in rows at even r.

        The few pairs near r = 0 count less. Where none go, the table need only be right within a
        half, so that it pushes overlaps apart. No spline follows a kink or a jump, so the worst
        tenth of the shortest length is left out.
        """
        r, *true = truth.T
        length, sigma = self._length[pair].item(), self.potential.sigma[pair]
        errors = [
            abs(found - right) / (abs(right) + thermal)
            for found, right, thermal in zip(table(r), true, (1, 1 / length), strict=True)
        ]
        weights = np.minimum(r / (20 * _CENTRE * sigma), 1) ** 2
        weights *= (true[0] < _HIGHEST / 10) & (r > self._innermost[pair])
        weights = np.maximum(weights, 2 * _TOLERANCE * (r > 4 * _CENTRE * sigma))
        ordered = np.sort(np.maximum(*errors) * weights)[::-1]
        return float(ordered[min(int(0.1 * length / (r[1] - r[0])), r.size // 100)] / _TOLERANCE)

    def _energy(self, r: Array) -> Array:
        return self._smooth(r) + self.potential.stepped(np.maximum(r, self._innermost))

    def _smooth(self, r: Array) -> Array:
        """βu without its steps. Behind a barrier it goes on along its tangent, and rises."""
        inner, step = self._innermost, 1e-5 * self._length

        def own(x: Array) -> Array:
            return self.potential.treated_energy(x) - self.potential.stepped(x)

        slope = np.maximum(own(inner) - own(inner + step), 0) / step
        within = np.maximum(inner - r, 0)
        return own(np.maximum(r, inner)) + slope * within + (within / self._length) ** 3

    @cached_property
    def _innermost(self) -> Array:
        """The core, or the top of a barrier that no pair crosses."""
        core = self.potential.core[..., None]
        return self.potential.tail.reached(core) if self.potential.tail else core

    @cached_property
    def _length(self) -> Array:
        """The shortest length over which a pair's potential changes much."""
        u = self.potential
        return np.minimum(u.sigma[..., None] / 10, u.tail.detail if u.tail else np.inf)

    @cached_property
    def _samples(self) -> Array:
        return survey.samples(self.potential.sigma, hard_core=False)

    @cached_property
    def _wall(self) -> Array:
        """The distance within which βu exceeds `_HIGHEST`."""
        return self._last(lambda r: self._energy(r) > _HIGHEST)

    def _last_above(self, energy: float) -> Array:
        last = self._last(lambda r: abs(self._energy(r)) > energy)[..., 0]
        return np.where(last > 0, last, self.potential.sigma)

    def _last(self, holds: Callable[[Array], Array]) -> Array:
        """The largest distance at which something holds, or 0, from ever finer samples."""
        r = self._samples
        for _ in range(5):
            last = r.max(-1, where=holds(r), initial=0, keepdims=True)
            after = r.min(-1, where=r > last, initial=r.max(), keepdims=True)
            r = last + (after - last) * np.linspace(0, 1, 65) * (last > 0)
        return last
