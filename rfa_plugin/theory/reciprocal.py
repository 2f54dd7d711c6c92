"""h̃(q) = -4π Re[(s²G(s) - 1) / s³] at s = iq, without loss of digits at any q."""

from collections.abc import Callable

import numpy as np

from . import Array
from .linear import blocks, divide
from .transform import Transform, pair_mean, remainders, symmetrise

Extra = Callable[[Array], Array] | None  # q -> a further term of s² e^{σs} G(s), [i, j, q]


def h_tilde(G: Transform, q: Array, extra: Extra = None) -> Array:
    """The symmetrised h̃_ij(q), with axes [i, j, q]."""
    n = G.rho.size
    out = np.empty((n, n, q.size))
    # Imaginary parts keep their own digits, so the printed formula errs by about 3e-15 |P| / q².
    threshold = 0.015 * np.abs(G.P).max() ** 0.5
    for block in blocks(q.size, n):
        h = _as_printed(G, np.maximum(q[block], threshold), extra)
        np.add(h, h.swapaxes(0, 1), out=out[..., block])
    low = (q < threshold).nonzero()[0]
    for block in blocks(low.size, n):
        h = _from_remainders(G, q[low[block]], extra)
        out[..., low[block]] = h + h.swapaxes(0, 1)
    return out


def h_tilde_at_zero(G: Transform) -> Array:
    """The symmetrised h̃_ij(0), from the s³ term of s²G(s)."""
    a, X = pair_mean(G.a), G.X
    return symmetrise(-4 * np.pi * (X[3] - a * (X[2] - a / 2 * (X[1] - a / 3 * X[0]))).sum(0))


def _as_printed(G: Transform, q: Array, extra: Extra) -> Array:
    """Half of h̃, not symmetrised."""
    terms, degrees, n, _ = G.P.shape
    width = G.a[-1] - G.a[0]
    powers = np.empty((degrees, q.size), complex)
    powers[0], powers[1] = 1, 1j * q
    powers[2:] = -q * q
    if terms == 2 and width.max() - width.min() <= 4e-16 * G.a.max():
        # With one width the two terms merge, as L + e^{-Δs} L̄, which halves the work.
        half = np.exp(G.a[:1, :, None] * (-0.5 * powers[1]))
        delay = np.exp(-width[0] * powers[1])
        exp = half * half
        exp, powers = np.concatenate([exp, exp * delay]), np.concatenate([powers, powers * delay])
    else:
        half = np.exp(G.a[..., None] * (-0.5 * powers[1]))
        exp = half * half
    coefficients = G.P.reshape(len(half), len(powers), -1).mT.reshape(-1, len(powers))
    P = (coefficients @ powers.view(float)).view(complex).reshape(-1, n, q.size)
    X = divide(P, G.M(remainders(G.a, q, 3, exp)))
    X = np.ascontiguousarray(X).reshape(-1, n, n, q.size)
    if extra:
        X[0] += extra(q)
    X *= half[:, :, None]
    X *= half[:, None] * (2 * np.pi / (q * q * q))
    return X.imag[0] if len(X) == 1 else X.imag[0] + X.imag[1]


def _from_remainders(G: Transform, q: Array, extra: Extra) -> Array:
    """Half of h̃, not symmetrised, for any q.

    Write X = X⁽⁰⁾ + X⁽¹⁾s + X⁽²⁾s² + s³R(s). Then X [I + A] = P is an exact linear equation for R.
    """
    q = np.maximum(q, 1e-30)
    phi = remainders(G.a, q, 6)
    source = sum(G.X[k][:, None] @ G.A(phi, 3 - k).transpose(2, 0, 1) for k in range(3))
    R = -(source @ np.linalg.inv(G.M(phi).transpose(2, 0, 1))).transpose(0, 2, 3, 1)
    exp = remainders(pair_mean(G.a), q, 3)
    total = (exp[0] * R + (G.X[:3, ..., None] * exp[:0:-1]).sum(0)).real.sum(0)
    if extra:
        total -= (exp[0, 0] * extra(q)).imag / q**3
    return -2 * np.pi * total
