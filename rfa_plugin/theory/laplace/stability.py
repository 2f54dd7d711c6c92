"""Whether a root is physical: det[I + A(s)] must have no zero with Re s ≥ 0."""

from functools import lru_cache

import numpy as np

from .. import Array, Failures
from ..linear import determinant, tiles
from .transform import Transform, remainders

_UNSTABLE = "its root is unstable (correlations grow with distance), as past a spinodal"
_FASTEST = 0.8  # change of ln det from one point to the next
_MOST_POINTS = 20_000  # of a state


def unstable(G: Transform) -> Failures:
    """Count the zeros by the argument principle, along s = iq from 0 to where A has died out."""
    longest = G.a[-1].max(1)
    size_ratios = np.ceil(longest / G.a[0].min(1))
    stable = np.empty(len(longest), bool)
    for ratio in (distinct := set(size_ratios.tolist())):
        alike = size_ratios == ratio if len(distinct) > 1 else slice(None)
        stable[alike] = _is_stable(G[alike], _grid(ratio) / longest[alike, None])
    return dict.fromkeys((~stable).nonzero()[0].tolist(), _UNSTABLE)


def _is_stable(G: Transform, q: Array) -> Array:
    """The grid q [state, q] is refined wherever the determinant changes fast, and next to there,
    because a pair of zeros between two points would turn the phase by an invisible 2π.

    The grids thus grow apart, and are kept end to end in flat arrays, with the `state` of a point.
    """
    det = _determinant(G, q)
    stable, count = det[:, 0].real > 0, len(q)
    state, q, det = np.arange(count).repeat(q.shape[1]), q.ravel(), det.ravel()
    for _ in range(50):
        ratio, within = det[1:] / det[:-1], state[1:] == state[:-1]
        turn = np.arctan2(ratio.imag, ratio.real) * within
        fast = (turn**2 + np.log(abs(ratio)) ** 2 > _FASTEST**2) & within
        is_rough = np.zeros(count, bool)
        is_rough[state[1:][fast]] = True
        stable &= is_rough | (abs(np.bincount(state[1:], turn, count)) < np.pi / 2)
        if not np.count_nonzero(going := stable & is_rough):
            return stable
        split = np.flatnonzero(np.convolve(fast, [1, 1, 1], "same") * within * going[state[1:]])
        middle = (q[split] + q[split + 1]) / 2
        new = state[split], middle, _determinant(G[state[split]], middle[:, None])[:, 0]
        state, q, det = (
            np.insert(a, split + 1, b) for a, b in zip((state, q, det), new, strict=True)
        )
        stable &= np.bincount(state, minlength=count) <= _MOST_POINTS
        state, q, det = (each[going[state]] for each in (state, q, det))
    return stable & ~going


@lru_cache
def _grid(size_ratio: float) -> Array:
    """q times the longest range: even while A(iq) oscillates strongly, then ever sparser."""
    q = 12 * np.sinh(np.arange(0, np.arcsinh(2.5 * size_ratio), 0.05))
    return np.concatenate([q, q[-1] * 1.8 ** np.arange(1, 11)])


def _determinant(G: Transform, q: Array) -> Array:
    det = np.empty(q.shape, complex)
    for tile in tiles(len(q), q.shape[1], G.rho.shape[1]):
        part = G[tile[0]]
        det[tile] = determinant(part.M(remainders(part.a, q[tile], 3)))
    return det
