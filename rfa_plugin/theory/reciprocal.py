"""h̃(q) = -4π Re[(s²G(s) - 1) / s³] at s = iq, without loss of digits at any q."""

from collections.abc import Iterator

import numpy as np

from . import Array
from .transform import Transform, pair_mean, remainders, symmetrise


def blocks(count: int, n: int) -> Iterator[slice]:
    """Split `count` wavenumbers so that an [i, j, q] work array stays in the cache."""
    size = max(4, min(4096, 25_000 // n**2))
    return (slice(start, start + size) for start in range(0, count, size))


def h_tilde(G: Transform, q: Array) -> Array:
    """The symmetrised h̃_ij(q), with axes [i, j, q]."""
    n = G.rho.size
    out = np.empty((n, n, q.size))
    # The printed formula has a rounding error of about 1e-15 |P| / q³.
    low = q < 0.04 * np.abs(G.P).max() ** (1 / 3)
    if not low.any():
        for block in blocks(q.size, n):
            out[..., block] = symmetrise(_as_printed(G, q[block]))
        return out
    for route, where in (_from_remainders, low), (_as_printed, ~low):
        index = np.flatnonzero(where)
        for block in blocks(index.size, n):
            out[..., index[block]] = symmetrise(route(G, q[index[block]]))
    return out


def h_tilde_at_zero(G: Transform) -> Array:
    """The symmetrised h̃_ij(0), from the s³ term of s²G(s)."""
    a, X = pair_mean(G.a), G.X
    return symmetrise(-4 * np.pi * (X[3] - a * (X[2] - a / 2 * (X[1] - a / 3 * X[0]))).sum(0))


def _as_printed(G: Transform, q: Array) -> Array:
    n = G.rho.size
    s = 1j * q
    half = np.exp(G.a[..., None] * (-s / 2))
    inverse = _invert(G.M(remainders(G.a, q, 3, half * half)))
    parts = G.P.reshape(-1, n) @ inverse.reshape(n, -1).view(float)
    parts = parts.view(complex).reshape(*G.P.shape, -1)
    X = parts[:, -1]
    for m in range(G.P.shape[1] - 2, -1, -1):
        X *= s
        X += parts[:, m]
    X *= half[:, :, None]
    X *= half[:, None, :]
    return X.imag.sum(0) * (4 * np.pi / q / q / q)


def _from_remainders(G: Transform, q: Array) -> Array:
    """Write X = X⁽⁰⁾ + X⁽¹⁾s + X⁽²⁾s² + s³R(s). Then X [I + A] = P is exact and linear in R."""
    phi = remainders(G.a, q, 6)
    source = sum(G.X[k][:, None] @ G.A(phi, 3 - k).transpose(2, 0, 1) for k in range(3))
    R = -(source @ _invert(G.M(phi)).transpose(2, 0, 1)).transpose(0, 2, 3, 1)
    exp = remainders(pair_mean(G.a), q, 3)
    total = exp[0] * R + (G.X[:3, ..., None] * exp[:0:-1]).sum(0)
    return -4 * np.pi * total.real.sum(0)


def _invert(M: Array) -> Array:
    """The inverse over the first two axes. LAPACK's overhead would dominate for n ≤ 2."""
    if len(M) == 1:
        return 1 / M
    if len(M) == 2:
        (a, b), (c, d) = M
        return np.array([[d, -b], [-c, a]]) * (1 / (a * d - b * c))
    return np.ascontiguousarray(np.linalg.inv(M.transpose(2, 0, 1)).transpose(1, 2, 0))
