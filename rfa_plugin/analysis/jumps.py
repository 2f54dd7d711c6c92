"""Where g jumps, and interpolation that stays on one side."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..theory import ROUNDING, Array


def side(r: Array, jumps: Array) -> Array:
    """For each r, how many of the sorted jumps lie at or below it, within rounding."""
    return np.searchsorted(jumps, r * (1 + ROUNDING), "right")


def pieces(r: Array, values: Array, jumps: Array) -> Iterator[tuple[float, float, Array, Array]]:
    """The limits and the sorted points of each stretch between jumps. The first is the core."""
    r, first = np.unique(r, return_index=True)
    jumps = np.unique(jumps)
    sides = side(r, jumps)
    for k, (start, stop) in enumerate(pairwise([0.0, *jumps, np.inf])):
        yield start, stop, r[sides == k], values[first][sides == k]


def spline(x: Array, values: Array, at: Array) -> Array:
    """A cubic spline through the finite points, evaluated `at`. It is NaN with fewer than two."""
    from scipy.interpolate import make_interp_spline

    good = np.isfinite(values)
    if good.sum() < 2:
        return np.full(at.shape, np.nan)
    return make_interp_spline(x[good], values[good], k=min(3, good.sum() - 1))(at)


def interpolate(values: Array, jumps: Array, grid: Array, at: Array, core: float) -> Array:
    """Values at `at`, each from the points of its own stretch alone, and `core` inside the core."""
    if not np.isfinite(jumps).all() or np.isnan(values).all():  # a state without a solution
        return np.full(at.shape, np.nan)
    out, sides = np.full(at.shape, core), side(at, np.unique(jumps))
    for k, (start, stop, x, known) in enumerate(pieces(grid, values, jumps)):
        if (k or not jumps.size) and (sides == k).any():
            if x.size < 2:
                raise InputError(
                    f"The grid has fewer than two points from {start:g} to {stop:g}, and "
                    "interpolation may not cross a jump. Compute the structure at the points you "
                    "need."
                )
            out[sides == k] = spline(x, known, at[sides == k])
    return out
