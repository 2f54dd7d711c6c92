"""Nonadditive hard spheres as additive ones with infinite shoulders (the paper's Table I)."""

from itertools import product

import numpy as np

from .. import Array, Unsolvable
from ..pairs import pair_mean

_TOLERANCE = 1e-10
_MOST_UNDECIDED = 10


def shoulders(d: Array) -> tuple[Array, Array, Array]:
    """σ_i, Δ_i and e^{-βε_ij} (0 or 1) such that each d_ij is σ_ij or λ_ij.

    A species either grows a shell outside d_ii, for its pairs of positive nonadditivity, or has
    one inside, for those of negative. Of the ways to do so this takes the narrowest, and for two
    species that is Table I. Identical species are treated as one.
    """
    distinct, index = np.unique(d, axis=0, return_index=True, return_inverse=True)[1:]
    scale = d.max()
    unique = d[np.ix_(distinct, distinct)] / scale
    excess = unique - pair_mean(unique.diagonal())
    plus, minus = excess > _TOLERANCE, excess < -_TOLERANCE
    undecided = np.flatnonzero(plus.any(0) & minus.any(0))
    if undecided.size > _MOST_UNDECIDED:
        raise Unsolvable(f"over {_MOST_UNDECIDED} species have nonadditivities of both signs")
    ways = []
    for choice in product([False, True], repeat=undecided.size):
        inside = minus.any(0)
        inside[undecided] = choice
        inner = _widths(-excess, minus, inside)
        sigma, delta = unique.diagonal() - inner, inner + _widths(excess, plus, ~inside)
        at_core = np.abs(pair_mean(sigma) - unique) < _TOLERANCE
        if (at_core | (np.abs(pair_mean(sigma + delta) - unique) < _TOLERANCE)).all():
            ways.append((sigma, delta, at_core))
    if not ways:
        raise Unsolvable("no additive shells, Δ_ij = (Δ_i + Δ_j)/2, give these contact distances")
    ways = [way for way in ways if way[0].min() > 1e-4]
    if not ways:
        raise Unsolvable(
            "the nonadditivity is so negative that additive shells would leave no core"
        )
    sigma, delta, at_core = min(ways, key=lambda way: way[1] @ way[1])
    if np.ptp(delta) < _TOLERANCE:
        delta = np.full_like(delta, delta.mean())
    index = index.ravel()
    return sigma[index] * scale, delta[index] * scale, at_core[np.ix_(index, index)].astype(float)


def _widths(excess: Array, pairs: Array, free: Array) -> Array:
    """The least widths w ≥ 0, zero unless `free`, with (w_i + w_j)/2 = excess_ij on `pairs`."""
    i, j = np.nonzero(np.triu(pairs))
    eye = np.eye(free.size)
    matrix = (eye[i] + eye[j]) / 2
    w = np.linalg.lstsq(matrix * free, excess[i, j], None)[0]
    if w.min() < -_TOLERANCE:
        from scipy.optimize import nnls

        ridged = np.concatenate([matrix * free, 1e-5 * eye])
        free = nnls(ridged, np.concatenate([excess[i, j], 0 * w]))[0] > 1e-8
        w = np.linalg.lstsq(matrix * free, excess[i, j], None)[0]
    return np.where(w > _TOLERANCE, w, 0)
