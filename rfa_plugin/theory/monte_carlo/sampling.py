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


@numba.njit(nogil=True, cache=True, fastmath=True)
def density_modes(positions: Array, vectors: Array) -> Array:
    """Σ exp(2πi n·x) over the particles, for integer vectors n whose first element is not negative.

    Real and imaginary parts are kept apart, so that the inner loops run on vector instructions.
    """
    highest, count = np.abs(vectors).max(), len(positions)
    cos, sin = np.ones((3, highest + 1, count)), np.zeros((3, highest + 1, count))
    for axis in range(3):
        c1, s1 = np.cos(2 * np.pi * positions[:, axis]), np.sin(2 * np.pi * positions[:, axis])
        for n in range(highest):
            for i in range(count):
                cos[axis, n + 1, i] = cos[axis, n, i] * c1[i] - sin[axis, n, i] * s1[i]
                sin[axis, n + 1, i] = sin[axis, n, i] * c1[i] + cos[axis, n, i] * s1[i]
    modes = np.empty(len(vectors), np.complex128)
    for k in range(len(vectors)):
        x, y, z = vectors[k, 0], abs(vectors[k, 1]), abs(vectors[k, 2])
        cx, sx, cy, sy, cz, sz = cos[0, x], sin[0, x], cos[1, y], sin[1, y], cos[2, z], sin[2, z]
        sign_y, sign_z = float(np.sign(vectors[k, 1])), float(np.sign(vectors[k, 2]))
        real = imaginary = 0.0
        for i in range(count):
            c = cx[i] * cy[i] - sign_y * sx[i] * sy[i]
            s = sx[i] * cy[i] + sign_y * cx[i] * sy[i]
            real += c * cz[i] - sign_z * s * sz[i]
            imaginary += s * cz[i] + sign_z * c * sz[i]
        modes[k] = complex(real, imaginary)
    return modes
