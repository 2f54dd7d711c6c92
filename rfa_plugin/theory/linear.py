"""Many small linear systems at once, one for each wavenumber. Matrices are [..., i, j, q]."""

from collections.abc import Callable
from functools import cache

import numpy as np

from . import Array

_GAUSS_JORDAN_UP_TO = 14  # species
_SIGNS = np.array([[1.0, -1], [-1, 1]])


def blocks(count: int, n: int) -> list[slice]:
    """Split `count` wavenumbers so that an [i, j, q] work array stays below a megabyte."""
    return [points for _, points in tiles(1, count, n)]


def tiles(states: int, count: int, n: int) -> list[tuple[slice, slice]]:
    """Split a batch as `blocks` splits one state: into slices of states and of wavenumbers."""
    points = max(4, min(4096, 50_000 // n**2))
    together = max(1, points // max(count, 1))
    return [
        (slice(first, first + together), slice(start, start + points))
        for first in range(0, states, together)
        for start in range(0, count, points)
    ]


@cache
def identity(n: int) -> Array:
    found = np.eye(n)
    found.flags.writeable = False
    return found


def inverse(M: Array) -> Array:
    """M⁻¹ over the last two axes. For one or two species a formula is quicker than LAPACK."""
    if M.shape[-1] == 1:
        return 1 / M
    if M.shape[-1] > 2:
        return np.linalg.inv(M)
    adjugate = M[..., ::-1, ::-1].mT * _SIGNS
    return adjugate / np.vecdot(M[..., :1, :], adjugate.mT[..., :1, :])[..., None]


def real_times_complex(real: Array, values: Array, out: Array | None = None) -> Array:
    """real @ values, at half the cost of making `real` complex first.

    A real matrix acts on real and imaginary parts alike, so they pass as neighbouring columns.
    """
    return np.matmul(real, values.view(float), None if out is None else out.view(float)).view(
        complex
    )


def q_first(M: Array) -> Array:
    """M with the axes [..., q, i, j], as numpy's matrix functions want them."""
    return M.swapaxes(-1, -3).mT


def determinant(M: Array) -> Array:
    """det M at each wavenumber, with axes [..., q]."""
    if M.shape[-2] == 1:
        return M[..., 0, 0, :]
    if M.shape[-2] == 2:
        return M[..., 0, 0, :] * M[..., 1, 1, :] - M[..., 0, 1, :] * M[..., 1, 0, :]
    return np.linalg.det(q_first(M))


def h_from_c(rho: Array, c: Array) -> Array:
    """The Ornstein-Zernike relation h̃ = c̃ [I - ρc̃]⁻¹."""
    rho = rho[..., None, None]
    if (n := c.shape[-2]) == 1:
        return c / (1 - rho * c)

    def fill(numerator: Array, denominator: Array) -> None:
        numerator[:] = c
        np.multiply(-rho, c, out=denominator)
        add_identity(denominator)

    return divide_filled(fill, (*c.shape[:-3], n, n, c.shape[-1]), float)


def add_identity(M: Array) -> Array:
    """Add the unit matrix to M in place, and return M."""
    diagonal = np.einsum("...iiq->...iq", M)  # a view
    diagonal += 1
    return M


def divide(P: Array, M: Array) -> Array:
    """P M⁻¹."""

    def fill(numerator: Array, denominator: Array) -> None:
        numerator[:], denominator[:] = P, M

    return divide_filled(fill, P.shape, M.dtype)


def divide_filled(
    fill: Callable[[Array, Array], None], shape: tuple[int, ...], dtype: np.dtype | type
) -> Array:
    """P M⁻¹ of that `shape`, where `fill(P, M)` writes both straight into the one work array.

    Large temporaries come from the system as fresh pages, which cost as much as the arithmetic.
    For small matrices Cramer's rule, or Gauss-Jordan steps over all q at once, beat a LAPACK call
    for each. The steps cannot pivot, so LAPACK redoes any matrix that met a small pivot.
    """
    *states, rows, n, points = shape
    work, spare = np.empty((2, *states, n + rows, n, points), dtype)
    M, P = work[..., :n, :, :], work[..., n:, :, :]
    fill(P, M)
    if n <= 2:
        return _divide_by_cramer(P, M)
    if n > _GAUSS_JORDAN_UP_TO:
        return _divide_with_pivots(q_first(P), q_first(M)).mT.swapaxes(-1, -3)
    inverse_pivots = np.empty((n, *states, 1, points), dtype)
    with np.errstate(all="ignore"):
        usual = np.setbufsize(256)  # with a larger buffer, numpy copies each broadcast operand
        for k in range(n):
            row, below = work[..., k : k + 1, :, :], work[..., k + 1 :, :, :]
            column = below[..., k, :] * np.reciprocal(row[..., k, :], out=inverse_pivots[k])
            below -= np.multiply(column[..., None, :], row, out=spare[..., k + 1 :, :, :])
            below[..., k, :] = column
        np.setbufsize(usual)
    size = np.abs(inverse_pivots)
    if not size.max() < 20:
        redo = ~(size.max((0, -2)) < 20)
        fresh = spare[..., n:, :, :], spare[..., :n, :, :]
        fill(*fresh)
        q_first(P)[redo] = _divide_with_pivots(*(q_first(part)[redo] for part in fresh))
    return P


def _divide_by_cramer(P: Array, M: Array) -> Array:
    over_determinant = np.reciprocal(determinant(M))[..., None, None, :]
    if M.shape[-2] == 1:
        return P * over_determinant
    M *= over_determinant
    (a, b), (c, d) = [[M[..., i : i + 1, j, :] for j in (0, 1)] for i in (0, 1)]
    left, right, X = P[..., 0, :], P[..., 1, :], np.empty_like(P)
    np.subtract(left * d, right * c, out=X[..., 0, :])
    np.subtract(right * a, left * b, out=X[..., 1, :])
    return X


def _divide_with_pivots(P: Array, M: Array) -> Array:
    return np.linalg.solve(M.mT, P.mT).mT
