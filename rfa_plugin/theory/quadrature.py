"""Volume integrals of functions that jump."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from . import Array

Function: TypeAlias = Callable[
    [Array], Array
]  # a function of r or q, which runs along the last axis


def panels(cuts: Array) -> tuple[Array, Array]:
    """Gauss's four nodes and weights between each cut and the next: [panel, node]."""
    nodes, weights = legendre.leggauss(4)
    half = np.diff(cuts)[:, None] / 2
    return cuts[:-1, None] + half * (1 + nodes), half * weights


def bin_average(g: Function, start: Array, end: Array, jumps: Array, longest: float) -> Array:
    """The volume average of g over each bin, in stretches up to `longest` that hold no jump."""
    cuts = np.unique(np.r_[start, end, jumps, np.arange(start.min(), end.max(), longest)])
    cuts = cuts[(cuts >= start.min()) & (cuts <= end.max())]
    r, weights = panels(cuts)
    values = g(r.ravel())
    pieces = (values.reshape(*values.shape[:-1], *r.shape) * (r**2 * weights)).sum(-1)
    total = np.concatenate([np.zeros_like(pieces[..., :1]), pieces.cumsum(-1)], axis=-1)
    inside = total[..., cuts.searchsorted(end)] - total[..., cuts.searchsorted(start)]
    return 3 * inside / (end**3 - start**3)


def at_own_points(g: Function, r: Array) -> Array:
    """g_ij at each pair's own distances r [i, j, k], from a g that takes one grid for all."""
    points, where = np.unique(r, return_inverse=True)
    where, values, size = where.reshape(r.shape), np.empty(r.shape), 10**7 // len(r) ** 2
    for start in range(0, points.size, size):
        i, j, k = np.nonzero((where >= start) & (where < start + size))
        values[i, j, k] = g(points[start : start + size])[i, j, where[i, j, k] - start]
    return values
