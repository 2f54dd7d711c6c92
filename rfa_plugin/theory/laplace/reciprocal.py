"""h̃(q) = -4π Re[(s²G(s) - 1) / s³] at s = iq, without loss of digits at any q.

Here s²G_ij(s) = Σ_t exp(-a_tij s) X_tij(s), with X_t = P_t [I + A]⁻¹ as in `Transform`.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .. import Array
from ..linear import blocks, divide_filled, real_times_complex
from ..pairs import pair_mean, symmetrise
from .transform import Transform, remainders

Extra: TypeAlias = Callable[[Array], Array] | None  # q -> a further term of X_0, [i, j, q]


def h_tilde(G: Transform, q: Array, extra: Extra = None) -> Array:
    """The symmetrised h̃_ij(q), with axes [i, j, q]."""
    n = G.rho.size
    out = np.empty((n, n, q.size))
    # Imaginary parts keep their own digits, so the printed formula errs by about 3e-15 |P| / q².
    threshold = 0.015 * np.abs(G.P).max() ** 0.5
    for block in blocks(q.size, n):
        _add_mirror(_half_as_printed(G, np.maximum(q[block], threshold), extra), out[..., block])
    (low,) = (q < threshold).nonzero()
    for block in blocks(low.size, n):
        out[..., low[block]] = _add_mirror(_half_at_low_q(G, q[low[block]], extra))
    return out


def h_tilde_at_zero(G: Transform) -> Array:
    """The symmetrised h̃_ij(0), from the s³ term of s²G(s)."""
    a, (X0, X1, X2, X3) = pair_mean(G.a), G.X
    cubic_term = X3 - a * (X2 - a / 2 * (X1 - a / 3 * X0))
    return symmetrise(-4 * np.pi * cubic_term.sum(0))


def _add_mirror(half: Array, out: Array | None = None) -> Array:
    return np.add(half, half.swapaxes(0, 1), out=out)


def _half_as_printed(G: Transform, q: Array, extra: Extra) -> Array:
    """h̃/2 = 2π Im[s²G(s)] / q³, not symmetrised."""
    n = G.rho.size
    half_delay, delay, powers = _factors(G, q)
    terms = len(half_delay)
    coefficients = G.P.reshape(terms, len(powers), -1).mT.reshape(-1, len(powers))

    def fill(P: Array, M: Array) -> None:
        real_times_complex(coefficients, powers, out=P.reshape(-1, q.size))
        G.M(remainders(G.a, q, 3, delay), out=M)

    X = divide_filled(fill, (terms * n, n, q.size), complex)
    X = np.ascontiguousarray(X).reshape(terms, n, n, q.size)
    if extra:
        X[0] += extra(q)
    # exp(-a_ij s) is exp(-a_i s/2) exp(-a_j s/2), which takes n exponentials and not n².
    X *= half_delay[:, :, None]
    X *= half_delay[:, None] * (2 * np.pi / (q * q * q))
    return X.imag[0] if terms == 1 else X.imag[0] + X.imag[1]


def _factors(G: Transform, q: Array) -> tuple[Array, Array, Array]:
    """exp(-a_ti s/2) and exp(-a_ti s) with axes [t, i, q], and the powers of s in P(s), [m, q].

    If all shells have one width Δ, the RFA's two terms merge into exp(-σs) (L + exp(-Δs) L̄).
    The first result then has one term, and the powers are those of L and then of L̄. That halves
    the work.
    """
    s = 1j * q
    powers = np.array([np.ones_like(s), s, -q * q][: G.P.shape[1]])  # [m, q]
    widths = G.a[-1] - G.a[0]
    merge = len(G.a) == 2 and widths.max() - widths.min() <= 4e-16 * G.a.max()
    half_delay = np.exp(G.a[: 1 if merge else None, :, None] * (-0.5 * s))
    delay = half_delay * half_delay
    if merge:
        across_shell = np.exp(-widths[0] * s)
        delay = np.concatenate([delay, delay * across_shell])
        powers = np.concatenate([powers, powers * across_shell])
    return half_delay, delay, powers


def _half_at_low_q(G: Transform, q: Array, extra: Extra) -> Array:
    """h̃/2, not symmetrised, with the terms that cancel taken out beforehand.

    Write X = X⁽⁰⁾ + X⁽¹⁾s + X⁽²⁾s² + s³R(s). Then X [I + A] = P is an exact linear equation for R,
    and (s²G - 1)/s³ = exp(-as) R + Σ_k X⁽ᵏ⁾ φ_{2-k}(as) / s^{3-k}, up to an imaginary term.
    """
    q = np.maximum(q, 1e-30)
    phi = remainders(G.a, q, 6)
    # numpy's matrix functions want the axes i and j last: [t, q, i, j].
    source = sum(G.X[k][:, None] @ G.A(phi, 3 - k).transpose(2, 0, 1) for k in range(3))
    R = -(source @ np.linalg.inv(G.M(phi).transpose(2, 0, 1))).transpose(0, 2, 3, 1)
    delay, *rest = remainders(pair_mean(G.a), q, 3)  # each [t, i, j, q]
    X0, X1, X2, _ = G.X[..., None]
    total = (delay * R + X0 * rest[2] + X1 * rest[1] + X2 * rest[0]).real.sum(0)
    if extra:
        total -= (delay[0] * extra(q)).imag / q**3
    return -2 * np.pi * total
