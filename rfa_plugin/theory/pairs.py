"""Matrices over pairs of species."""

import numpy as np

from . import Array


def pair_mean(a: Array) -> Array:
    """The additive rule a_ij = (a_i + a_j) / 2, over the last axis."""
    return (a[..., :, None] + a[..., None, :]) * 0.5


def symmetrise(a: Array) -> Array:
    """The mean of the elements ij and ji, over the first two axes."""
    return (a + a.swapaxes(0, 1)) * 0.5


def structure_factor(rho: Array, h_tilde: Array, out: Array | None = None) -> Array:
    """Ashcroft-Langreth: δ_ij + √(ρ_i ρ_j) h̃_ij, with axes [i, j, ...]."""
    root = np.sqrt(rho)
    weights = (root[:, None] * root).reshape(h_tilde.shape[:2] + (1,) * (h_tilde.ndim - 2))
    S = np.multiply(weights, h_tilde, out=out)
    for i in range(root.size):
        S[i, i] += 1
    return S
