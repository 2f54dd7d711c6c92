"""A smooth potential of any shape, whose values can be fitted."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...theory import Array
from .. import checks, energies
from ..tail import Tail
from ..units import Values
from .base import BY_NUMBER, Interaction, Surroundings

_MOST_KNOTS = 200
_WALL = 3000  # βu that the wall within the first knot would reach at r = 0


class Spline(Interaction):
    """The cubic spline through a few values of u, which `invert` fits.

    At the last distance it ends with u = 0 and no force. Below the first distance it goes on along
    its tangent. If no hard core reaches that far, a steep wall is added there.

    Parameters
    ----------
    r
        Four or more rising distances between centres.
    energies
        u at each distance but the last.
    reduced_energies
        u / kT, in place of `energies`.
    factor
        It multiplies the term. A matrix with 1 for one pair and 0 for the others picks that pair.
    jumps, drops
        The distances at which u also jumps, and the energy by which it falls at each.
    start
        With "contact", the curve is shifted for each pair so that it starts where they touch. It
        then follows the diameters, and serves a size distribution.
    """

    kind = "spline"
    ranks = {"factor": 2} | dict.fromkeys(
        ("energies", "reduced_energies", "jumps", "drops"), BY_NUMBER
    )
    energy = "energies"
    alternatives = "energies", "reduced_energies"
    needed = "r", "factor"
    choices = {"start": ("contact",)}

    def __init__(
        self,
        r: Values,
        energies: Values | None = None,
        *,
        reduced_energies: Values | None = None,
        factor: Values = 1,
        jumps: Values | None = None,
        drops: Values | None = None,
        start: str | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        r, u = self.knots(spheres.unit), self.reduced_energies(spheres)
        if r.ndim != 1 or not 4 <= r.size <= _MOST_KNOTS or (np.diff(r) <= 0).any():
            raise InputError(f"It needs 4 to {_MOST_KNOTS} rising distances r.")
        if u.shape != (r.size - 1,):
            raise InputError(f"It needs {r.size - 1} energies, one for each distance but the last.")
        factor = checks.per_pair(
            "factor", self.given["factor"].to(None, "factor"), spheres.rho.size
        )
        spline, shifts = _cubic(r, u), self.shifts(spheres.sigma, spheres.unit)
        has_wall = r[0] + shifts > spheres.sigma * spheres.hard_core * (1 + 1e-9)
        wall = _WALL * has_wall[..., None] / (r[0] or 1) ** 3
        slope = np.minimum(spline(r[0], 1), np.where(wall, 0, np.inf))  # a wall never attracts

        def curve(at: Array) -> Array:
            at = at - shifts[..., None] if shifts.any() else at
            within = np.maximum(r[0] - at, 0)
            found = spline(np.clip(at, r[0], r[-1])) - slope * within + wall * within**3
            return factor[..., None] * found

        steps = [(end + shifts, height) for end, height in self._steps(spheres, factor)]
        return Tail([curve], float(r[-1] + shifts.max()), steps=steps)

    def shifts(self, sigma: Array, unit: str | None) -> Array:
        """How far the curve is moved outwards, for pairs that touch at `sigma`."""
        return sigma - self.knots(unit)[0] if "start" in self.chosen else 0 * sigma

    def smooth_part(self, mixture: Any, r: Array) -> Array:
        """βu of the cubic alone in a mixture, at distances from its first knot on."""
        knots = self.knots(mixture.length_unit)
        return _cubic(knots, self.reduced_energies(mixture))(np.minimum(r, knots[-1]))

    def knots(self, unit: str | None) -> Array:
        """The distances `r` in a unit."""
        return checks.positive("r", self.given["r"].to(unit, "r"), zero=True)

    def _steps(self, spheres: Surroundings, factor: Array) -> list[tuple[Array, Array]]:
        ends, drops = (self.given.get(name) for name in ("jumps", "drops"))
        if ends is None and drops is None:
            return []
        if ends is None or drops is None or ends.values.shape != drops.values.shape:
            raise InputError("It needs as many drops as jumps.")
        at = checks.positive("jumps", ends.to(spheres.unit, "jumps"))
        heights = energies.reduced("drops", drops, spheres.temperature, spheres.temperature_unit)
        return [
            (end + 0 * factor, x * factor) for end, x in zip(at.flat, heights.flat, strict=True)
        ]


def _cubic(r: Array, u: Array) -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(r, np.r_[u, 0], bc_type=("not-a-knot", "clamped"))
