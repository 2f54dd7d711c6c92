"""Whether a root is physical: det[I + A(s)] must have no zero with Re s ≥ 0."""

import math
from functools import lru_cache

import numpy as np

from .. import Array, Unsolvable
from ..linear import blocks, determinant
from .transform import Transform, remainders


def check_stable(G: Transform) -> None:
    """Count the zeros by the argument principle, along s = iq from 0 to where A has died out.

    The grid is refined wherever the determinant changes fast, and next to there, because a
    pair of zeros between two points would turn the phase by an invisible 2π.
    """
    longest = G.a.max()
    q = _grid(math.ceil(longest / G.a.min())) / longest
    det = _determinant(G, q)
    if det[0].real > 0:
        for _ in range(50):
            change = np.log(det[1:] / det[:-1])
            fast = np.abs(change) > 0.8
            if not fast.any():
                if abs(change.imag.sum()) < np.pi / 2:
                    return
                break
            split = np.flatnonzero(np.convolve(fast, [1, 1, 1], "same"))
            middle = (q[split] + q[split + 1]) / 2
            q = np.insert(q, split + 1, middle)
            det = np.insert(det, split + 1, _determinant(G, middle))
            if q.size > 20_000:
                break
    raise Unsolvable("its root is unstable (correlations grow with distance), as past a spinodal")


@lru_cache
def _grid(size_ratio: int) -> Array:
    """q times the longest range: even while A(iq) oscillates strongly, then ever sparser."""
    q = 12 * np.sinh(np.arange(0, np.arcsinh(2.5 * size_ratio), 0.05))
    return np.concatenate([q, q[-1] * 1.8 ** np.arange(1, 11)])


def _determinant(G: Transform, q: Array) -> Array:
    det = np.empty(q.size, complex)
    for block in blocks(q.size, G.rho.size):
        M = G.M(remainders(G.a, q[block], 3))
        det[block] = determinant(M)
    return det
