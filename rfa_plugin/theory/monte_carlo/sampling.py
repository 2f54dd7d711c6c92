"""What is measured in one configuration. Compiled by numba."""

import numba
import numpy as np

from .. import Array
from .moves import compiled, fill_cells, gather, squared_distance

DEGREE = 2  # of the polynomials that extrapolate y to contact and to the end of the shell


@compiled
def count_pairs(
    positions: Array,
    kinds: Array,
    neighbours: Array,
    edges: Array,
    marks: Array,
    window: float,
    histogram: Array,
    moments: Array,
) -> None:
    """Add each pair once to `histogram` [i, j, bin], whose bin k ends at edges[k].

    `marks` [i, j, 2] are the core and the range. `moments` [i, j, 3, power] gains the powers of
    (r - mark) / window for pairs within a window of a mark, and last the count in the shell.
    """
    _, counts, members = fill_cells(positions, len(neighbours))
    found, close = np.empty((2, len(positions) + 4), np.uint32)
    squares = np.empty(len(positions) + 1)
    scale = 4 * len(edges) / edges[-1]
    first_edge = np.searchsorted(edges, (np.arange(4 * len(edges) + 1) - 0.01) / scale)
    farthest_mark, cutoff = marks.max() + window, edges[-1] ** 2
    for home in range(len(neighbours)):
        around = neighbours[home]
        size = gather(around[around >= home], counts, members, found)
        for first in range(counts[home]):  # the cell's own members head the list
            i, near = found[first], 0
            x, y, z = positions[i, 0], positions[i, 1], positions[i, 2]
            for j in found[first + 1 : size]:
                close[near], squares[near] = j, squared_distance(positions, j, x, y, z)
                near += squares[near] < cutoff
            for k in range(near):
                r, a, b = np.sqrt(squares[k]), kinds[i], kinds[close[k]]
                edge = first_edge[int(r * scale)]
                while edges[edge] < r:
                    edge += 1
                histogram[a, b, edge] += 1
                if r < farthest_mark:
                    moments[a, b, 2, 0] += r < marks[a, b, 1]
                    for mark in range(2):
                        offset, term = (r - marks[a, b, mark]) / window, 1.0
                        for power in range((DEGREE + 1) * (abs(offset) < 1)):
                            moments[a, b, mark, power] += term
                            term *= offset


@compiled
def density_modes(positions: Array, kinds: Array, species: int, vectors: Array) -> Array:
    """Σ exp(2πi n·x) over the particles of each species, [species, n], for integer vectors n.

    The particles are sorted by species. Real and imaginary parts are kept apart, so that the
    innermost loop runs on vector instructions.
    """
    highest = np.abs(vectors).max()
    cos, sin = np.ones((3, highest + 1, kinds.size)), np.zeros((3, highest + 1, kinds.size))
    for axis in range(3):
        c, s = np.cos(2 * np.pi * positions[:, axis]), np.sin(2 * np.pi * positions[:, axis])
        for n in range(highest):
            cos[axis, n + 1] = cos[axis, n] * c - sin[axis, n] * s
            sin[axis, n + 1] = sin[axis, n] * c + cos[axis, n] * s
    starts = np.searchsorted(kinds, np.arange(species + 1)).astype(np.uint32)
    modes = np.zeros((species, len(vectors)), np.complex128)
    for k, vector in enumerate(vectors):
        modes[:, k] = _sum_phases(cos, sin, np.abs(vector), np.sign(vector) * 1.0, starts)
    return modes


@numba.njit(nogil=True, cache=True, fastmath=True)
def _sum_phases(cos: Array, sin: Array, n: Array, sign: Array, starts: Array) -> Array:
    cx, cy, cz = cos[0, n[0]], cos[1, n[1]], cos[2, n[2]]
    sx, sy, sz = sin[0, n[0]], sin[1, n[1]], sin[2, n[2]]
    sums = np.empty(len(starts) - 1, np.complex128)
    for species in range(len(sums)):
        real = imaginary = 0.0
        for i in range(starts[species], starts[species + 1]):
            c = cx[i] * cy[i] - sign[1] * sx[i] * sy[i]
            s = sx[i] * cy[i] + sign[1] * cx[i] * sy[i]
            real += c * cz[i] - sign[2] * s * sz[i]
            imaginary += s * cz[i] + sign[2] * c * sz[i]
        sums[species] = complex(real, imaginary)
    return sums
