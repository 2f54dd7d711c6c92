"""A potential from a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, NoState
from ...theory import Array
from .. import checks
from ..tail import Tail
from ..units import Values
from .base import Interaction, Surroundings
from .steps import MOST_STEPS

MOST_ROWS = 100_000
_LARGEST_END = 0.05  # the largest |βu| in the last row
_WALL = 5  # βu from which a table need not go further in
_NEAR_ZERO = 0.1  # a table that starts within this share of a diameter counts as starting at 0
_JUMP = 0.01  # a change within this share of r is a jump, if it is far steeper than its neighbours


class Tabulated(Interaction):
    """u(r) through the rows of a table, by cubics that never overshoot, and zero beyond it.

    Parameters
    ----------
    r
        Rising distances between centres, from the core or from within it. Without a hard core they
        start near 0, or on a wall of 5 kT or more. For a jump, give the same distance twice.
    energies
        u at each, which must end near 0. For unlike pairs to differ, the axes are [i, j, r].
    reduced_energies
        u / kT, in place of `energies`.
    factor
        It multiplies the table, and can be swept and fitted.
    """

    kind = "tabulated"
    ranks = {"factor": 2}
    energy = "energies"
    alternatives = "energies", "reduced_energies"
    needed = "r", "factor"

    def __init__(
        self,
        r: Values,
        energies: Values | None = None,
        *,
        reduced_energies: Values | None = None,
        factor: Values = 1,
    ) -> None:
        super().__init__(locals())

    def _take(self, arguments: Mapping[str, Any]) -> None:
        if (
            isinstance(r := arguments.get("r"), Sequence) and len(r) > MOST_ROWS
        ):  # before converting
            raise InputError(f"tabulated needs 2 to {MOST_ROWS:,} distances r, and has {len(r):,}.")
        super()._take(arguments)
        at, values, _ = (value.values for value in self.given.values())
        if at.ndim != 1 or not 2 <= at.size <= MOST_ROWS or values.shape[-1:] != at.shape:
            raise InputError(
                f"tabulated needs 2 to {MOST_ROWS:,} distances r and an energy for each, not the "
                f"shapes {at.shape} and {values.shape}."
            )
        if (falls := np.diff(at) < 0).any() or at[0] == at[-1]:
            row = falls.argmax() + 2
            raise InputError(f"tabulated.r must be sorted to rise, and does not at row {row}.")

    def tail(self, spheres: Surroundings) -> Tail:
        from scipy.interpolate import PchipInterpolator

        r = checks.positive("r", self.given["r"].to(spheres.unit, "r"), zero=True)
        factor = self.given["factor"].to(None, "factor")
        factor = checks.per_pair("factor", factor, spheres.rho.size)[..., None]
        u = self._table(spheres, r, factor[..., 0])
        is_jump = _jumps(r, u)
        if is_jump.sum() > MOST_STEPS:
            raise InputError(f"The table has {is_jump.sum()} jumps, and the limit is {MOST_STEPS}.")
        drops = np.concatenate([-np.diff(u) * is_jump, u[..., -1:]], axis=-1)
        ends = np.r_[(r[:-1] + r[1:]) / 2, r[-1]]
        steps = [
            (np.full_like(spheres.sigma, ends[k]), (factor * drops)[..., k])
            for k in np.flatnonzero(drops.any((0, 1)))
        ]
        r, first = np.unique(r, return_index=True)
        smooth = (u - drops[..., ::-1].cumsum(-1)[..., ::-1])[..., first]
        if np.abs(smooth).max() < 1e-12:
            return Tail(steps=steps)
        splines = [[PchipInterpolator(r, pair) for pair in row] for row in smooth]

        def curve(at: Array) -> Array:
            at = np.broadcast_to(at, (*spheres.sigma.shape, at.shape[-1]))
            found = np.empty(at.shape)
            for i, j in np.ndindex(spheres.sigma.shape):
                spline, within = splines[i][j], np.clip(at[i, j], r[0], r[-1])
                rise = spline(r[0], 1) * np.minimum(at[i, j] - r[0], 0)
                if (
                    not spheres.hard_core
                    and (wall := u[i, j, 0]) > 0
                    and r[0] > _NEAR_ZERO * spheres.sigma.min()
                ):
                    rise = wall * np.expm1(np.clip(rise / wall, 0, 50))  # ever steeper
                found[i, j] = spline(within) + rise
            return factor * found

        matters = (u[..., first[1:]] < 3) & (r[1:] > spheres.sigma[..., None])
        steepest = np.abs(matters * np.diff(smooth) / np.diff(r)).max() + 1e-100
        detail = min(1 / max(abs(factor).max(), 1e-100), np.abs(smooth).max()) / steepest
        return Tail([curve], r[-1], detail, steps, highest=(factor * smooth).max())

    def _table(self, spheres: Surroundings, r: Array, factor: Array) -> Array:
        """βu [i, j, r] without the `factor`, checked."""
        u, n, core = self.reduced_energies(spheres), spheres.rho.size, spheres.sigma.min()
        if u.shape[:-1] not in ((), (n, n)) or not np.allclose(u, u.swapaxes(0, -2 % u.ndim)):
            raise InputError(f"energies must be one list, or a symmetric {n} × {n} matrix of them.")
        if not spheres.hard_core:
            if r[0] > _NEAR_ZERO * core and (first := (factor * u[..., 0]).min()) < _WALL:
                raise NoState(
                    f"The table starts at r = {r[0]:g} with {first:.3g} kT. Without a "
                    f"hard core it must start near 0, or at {_WALL} kT or more."
                )
        elif r[0] > 1.01 * core:
            raise InputError(f"The table starts at r = {r[0]:g}, beyond the core at {core:g}.")
        elif r[-1] <= core:
            raise InputError(f"The table ends at r = {r[-1]:g}, within the core at {core:g}.")
        if (last := np.abs(u[..., -1]).max()) > _LARGEST_END:
            raise InputError(
                f"The table is far from zero at its end: |u| = {last:.3g} kT. Extend it to below "
                f"{_LARGEST_END} kT, or for a jump add the last distance again with the energy 0."
            )
        return np.broadcast_to(u, (n, n, r.size))


def _jumps(r: Array, u: Array) -> Array:
    """Whether u jumps between each row and the next."""
    change, width = np.abs(np.diff(u)).max((0, 1)), np.diff(r)
    slope = np.pad(change / np.maximum(width, 1e-100), 1)
    stands_out = (slope[1:-1] > 20 * np.maximum(slope[:-2], slope[2:])) & (width < _JUMP * r[1:])
    return (change > 0) & ((width == 0) | (stands_out & (change > 0.01)))
