"""Many small linear systems at once, one for each wavenumber."""

from collections.abc import Iterator

import numpy as np

from . import Array


def blocks(count: int, n: int) -> Iterator[slice]:
    """Split `count` wavenumbers so that an [i, j, q] work array stays below a megabyte."""
    size = max(4, min(4096, 50_000 // n**2))
    return (slice(start, start + size) for start in range(0, count, size))


def real_times_complex(real: Array, values: Array) -> Array:
    """real @ values, at half the cost of making `real` complex first.

    A real matrix acts on real and imaginary parts alike, so they pass as neighbouring columns.
    """
    return (real @ values.view(float)).view(complex)


def divide(P: Array, M: Array) -> Array:
    """P M⁻¹ over the first two axes.

    For small matrices Gauss-Jordan steps over all q at once beat a LAPACK call for each. They
    cannot pivot, so LAPACK redoes any matrix that met a small pivot.
    """
    n = len(M)
    if n > 14:
        return _divide_with_pivots(P, M)
    work, update = np.empty((2, n + len(P), *M.shape[1:]), M.dtype)
    work[:n], work[n:], pivots = M, P, np.empty_like(M[0])
    with np.errstate(all="ignore"):
        np.setbufsize(256)  # or numpy copies the operands of each broadcast; errstate restores it
        for k in range(n):
            below = work[k + 1 :]
            column = below[:, k] * np.reciprocal(work[k, k], out=pivots[k])
            below -= np.multiply(column[:, None], work[k], out=update[k + 1 :])
            below[:, k] = column
    size = np.abs(pivots)
    if not size.max() < 20:
        redo = (~(size.max(0) < 20)).nonzero()[0]
        work[n:, :, redo] = _divide_with_pivots(P[..., redo], M[..., redo])
    return work[n:]


def _divide_with_pivots(P: Array, M: Array) -> Array:
    return np.linalg.solve(M.T, P.T).T
