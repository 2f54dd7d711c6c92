"""Matrices over pairs of species. Any axes in front of theirs are those of states."""

from functools import cache

import numpy as np

from . import Array
from .linear import add_identity, identity

PAIRS = (-2, -1)  # the axes i and j of a matrix


@cache
def upper_pairs(n: int) -> tuple[Array, Array]:
    """The indices i and j of the pairs with i ≤ j."""
    i, j = np.triu_indices(n)
    return i, j


@cache
def pair_numbers(n: int) -> Array:
    """The place of each i and j among `upper_pairs`."""
    index = np.zeros((n, n), int)
    index[upper_pairs(n)] = np.arange(n * (n + 1) // 2)
    return np.maximum(index, index.T)


def pair_mean(a: Array) -> Array:
    """The additive rule a_ij = (a_i + a_j) / 2, over the last axis."""
    return (a[..., :, None] + a[..., None, :]) * 0.5


def pair_product(a: Array) -> Array:
    """a_i a_j, over the last axis."""
    return a[..., :, None] * a[..., None, :]


def pair_sum(x: Array, matrix: Array) -> Array:
    """Σ_ij x_i x_j matrix_ij."""
    return np.vecdot(x, np.vecdot(matrix, x[..., None, :]))


def diagonal(matrix: Array) -> Array:
    return matrix.diagonal(0, *PAIRS)


def symmetrise(a: Array, i: int = -2) -> Array:
    """The mean of the elements ij and ji, over the axis `i` and the next."""
    return (a + a.swapaxes(i, i + 1)) * 0.5


def structure_factor(rho: Array, h_tilde: Array, out: Array | None = None) -> Array:
    """S of Ashcroft and Langreth (1967): δ_ij + √(ρ_i ρ_j) h̃_ij, with axes [..., i, j, q]."""
    return add_identity(np.multiply(pair_product(np.sqrt(rho))[..., None], h_tilde, out=out))


def structure_factor_at(rho: Array, h_tilde: Array) -> Array:
    """`structure_factor` at one q, with axes [..., i, j]."""
    return pair_product(np.sqrt(rho)) * h_tilde + identity(rho.shape[-1])
