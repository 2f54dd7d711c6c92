"""Many small linear systems at once, one for each wavenumber."""

from collections.abc import Callable, Iterator

import numpy as np

from . import Array

_GAUSS_JORDAN_UP_TO = 14  # species


def blocks(count: int, n: int) -> Iterator[slice]:
    """Split `count` wavenumbers so that an [i, j, q] work array stays below a megabyte."""
    size = max(4, min(4096, 50_000 // n**2))
    return (slice(start, start + size) for start in range(0, count, size))


def real_times_complex(real: Array, values: Array, out: Array | None = None) -> Array:
    """real @ values, at half the cost of making `real` complex first.

    A real matrix acts on real and imaginary parts alike, so they pass as neighbouring columns.
    """
    return np.matmul(real, values.view(float), None if out is None else out.view(float)).view(
        complex
    )


def determinant(M: Array) -> Array:
    """Over the first two axes of [i, j, q]."""
    if len(M) <= 2:
        return M[0, 0] if len(M) == 1 else M[0, 0] * M[1, 1] - M[0, 1] * M[1, 0]
    return np.linalg.det(M.transpose(2, 0, 1))


def divide(P: Array, M: Array) -> Array:
    """P M⁻¹ over the first two axes."""

    def fill(numerator: Array, denominator: Array) -> None:
        numerator[:], denominator[:] = P, M

    return divide_filled(fill, P.shape, M.dtype)


def divide_filled(
    fill: Callable[[Array, Array], None], shape: tuple[int, ...], dtype: np.dtype | type
) -> Array:
    """P M⁻¹ of that `shape`, where `fill(P, M)` writes both straight into the one work array.

    Large temporaries come from the system as fresh pages, which cost as much as the arithmetic.
    For small matrices Gauss-Jordan steps over all q at once beat a LAPACK call for each. They
    cannot pivot, so LAPACK redoes any matrix that met a small pivot.
    """
    rows, n, *points = shape
    work, spare = np.empty((2, n + rows, n, *points), dtype)
    M, P = work[:n], work[n:]
    fill(P, M)
    if n > _GAUSS_JORDAN_UP_TO:
        return _divide_with_pivots(P, M)
    inverse_pivots = np.empty_like(M[0])
    with np.errstate(all="ignore"):
        np.setbufsize(256)  # or numpy copies the operands of each broadcast; errstate restores it
        for k in range(n):
            below = work[k + 1 :]
            column = below[:, k] * np.reciprocal(work[k, k], out=inverse_pivots[k])
            below -= np.multiply(column[:, None], work[k], out=spare[k + 1 :])
            below[:, k] = column
    size = np.abs(inverse_pivots)
    if not size.max() < 20:
        redo = ~(size.max(0) < 20)
        fill(spare[n:], spare[:n])
        P[:, :, redo] = _divide_with_pivots(spare[n:, :, redo], spare[:n, :, redo])
    return P


def _divide_with_pivots(P: Array, M: Array) -> Array:
    return np.linalg.solve(M.T, P.T).T
