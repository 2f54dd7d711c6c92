"""Whether a root is physical: det[I + A(s)] must have no zero with Re s ≥ 0."""

from functools import lru_cache

import numpy as np

from .. import Array, Failures
from ..linear import determinant, tiles
from .transform import Transform

_UNSTABLE = "its root is unstable (correlations grow with distance), as past a spinodal"
_FASTEST = 0.8  # the largest change of ln det from one point to the next that needs no more points
_MOST_POINTS = 20_000  # the most wavenumbers at which one state is examined


def unstable(G: Transform) -> Failures:
    """The states whose determinant has such a zero.

    By the argument principle, each zero makes the phase of the determinant turn as s = iq runs
    from 0 to where A has died out. Without zeros, the phase winds back to 0.
    """
    longest = np.maximum.reduce(G.a[-1], 1)
    size_ratios = np.ceil(longest / np.minimum.reduce(G.a[0], 1))
    failures: Failures = {}
    for ratio in (distinct := set(size_ratios.tolist())):
        (states,) = (size_ratios == ratio).nonzero()
        alike = G if len(distinct) == 1 else G[states]
        stable = _is_stable(alike, _grid(ratio) / longest[states, None])
        failures |= dict.fromkeys(states[~stable].tolist(), _UNSTABLE)
    return failures


def _is_stable(G: Transform, q: Array) -> Array:
    det = _determinant(G, q)
    turn, fast = _changes(det)
    stable = det[:, 0].real > 0
    winds_back = abs(turn.sum(1)) < np.pi / 2
    if np.count_nonzero(fast) and (rough := stable & fast.any(1)).any():
        winds_back[rough] = _refined(G[rough], q[rough], det[rough])
    return stable & winds_back


def _changes(det: Array) -> tuple[Array, Array]:
    """How far the phase turns from each point to the next, and whether ln det changes fast."""
    ratio = det[..., 1:] / det[..., :-1]
    turn = np.arctan2(ratio.imag, ratio.real)
    return turn, turn**2 + np.log(abs(ratio)) ** 2 > _FASTEST**2


def _refined(G: Transform, q: Array, det: Array) -> Array:
    """Whether the phase winds back to 0, with more points where it changes fast, and next to there.

    A pair of zeros between two points would turn it by an invisible 2π. The grids [state, q] grow
    apart, and so are kept end to end in flat arrays, with the `state` of each point.
    """
    count = len(q)
    state, q, det = np.arange(count).repeat(q.shape[1]), q.ravel(), det.ravel()
    found = np.zeros(count, bool)
    for _ in range(50):
        (turn, fast), owner, within = _changes(det), state[1:], state[1:] == state[:-1]
        fast &= within
        points, rough = np.bincount(state, minlength=count), np.bincount(owner, fast, count) > 0
        found |= (points > 0) & ~rough & (abs(np.bincount(owner, turn * within, count)) < np.pi / 2)
        if not (going := rough & (points <= _MOST_POINTS)).any():
            break
        split = np.flatnonzero(np.convolve(fast, [1, 1, 1], "same") * within * going[owner])
        middle = (q[split] + q[split + 1]) / 2
        new = state[split], middle, _determinant(G[state[split]], middle[:, None])[:, 0]
        state, q, det = (
            np.insert(a, split + 1, b) for a, b in zip((state, q, det), new, strict=True)
        )
        state, q, det = (each[going[state]] for each in (state, q, det))
    return found


@lru_cache
def _grid(size_ratio: float) -> Array:
    """q times the longest range: even while A(iq) oscillates strongly, then ever sparser."""
    q = 12 * np.sinh(np.arange(0, np.arcsinh(2.5 * size_ratio), 0.05))
    return np.concatenate([q, q[-1] * 1.8 ** np.arange(1, 11)])


def _determinant(G: Transform, q: Array) -> Array:
    det = np.empty(q.shape, complex)
    for tile in tiles(len(q), q.shape[1], G.rho.shape[1]):
        part = G[tile[0]]
        det[tile] = determinant(part.M(part.remainders(q[tile], 3)))
    return det
