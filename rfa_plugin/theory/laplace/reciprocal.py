"""h̃(q) = -4π Re[(s²G(s) - 1) / s³] at s = iq, without loss of digits at any q.

Here s²G_ij(s) = Σ_t exp(-a_tij s) X_tij(s), with X_t = P_t [I + A]⁻¹ as in `Transform`. Each state
has its own unit of length, and so its own wavenumbers: q has axes [state, q].
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .. import Array
from ..ball import wave
from ..linear import divide, divide_filled, real_times_complex, tiles
from ..pairs import pair_mean, symmetrise
from .transform import Transform, remainders

# A function that adds a term to X_0, given some states and their q. It returns [state, i, j, q].
Extra: TypeAlias = Callable[[slice, Array], Array]


def h_tilde(G: Transform, q: Array, extra: Extra | None = None) -> Array:
    """The symmetrised h̃_ij(q), with axes [state, i, j, q]."""
    count, n = G.rho.shape
    out = np.empty((count, n, n, q.shape[1]))
    # Imaginary parts keep their own digits, so the printed formula errs by about 3e-15 |P| / q².
    threshold = 0.015 * np.sqrt(np.maximum.reduce(np.abs(G.P), (0, 1, 3, 4)))[:, None]
    is_low = q < threshold
    raised = np.maximum(q, threshold) if (any_low := np.count_nonzero(is_low)) else q
    for states, points in tiles(count, q.shape[1], n):
        at = raised[states, points]
        half = _half_as_printed(G[states], at, extra and extra(states, at))
        np.add(half, half.swapaxes(1, 2), out=out[states, ..., points])
    if not any_low:
        return out
    (low,) = is_low.any(0).nonzero()
    for states, points in tiles(count, low.size, n):
        at = np.maximum(q[states, low[points]], 1e-12)  # a stand-in for 0 that can be divided by
        half = _half_at_low_q(G[states], at, extra and extra(states, at))
        where, wanted = (states, ..., low[points]), is_low[states, None, None, low[points]]
        out[where] = np.where(wanted, half + half.swapaxes(1, 2), out[where])
    return out


def h_tilde_at_zero(G: Transform) -> Array:
    """The symmetrised h̃_ij(0), from the s³ term of s²G(s)."""
    a, (X0, X1, X2, X3) = pair_mean(G.a), G.X
    cubic_term = X3 - a * (X2 - a / 2 * (X1 - a / 3 * X0))
    return symmetrise(-4 * np.pi * cubic_term.sum(0))


def _half_as_printed(G: Transform, q: Array, extra: Array | None) -> Array:
    """h̃/2 = 2π Im[s²G(s)] / q³, which is the paper's Eq. (6). It is not symmetrised."""
    (count, n), points = G.rho.shape, q.shape[1]
    half_delay, delay, powers = _factors(G, q)
    terms = len(half_delay)
    by_power = G.P.reshape(terms, len(powers), count, -1).transpose(2, 0, 3, 1)
    coefficients = by_power.copy().reshape(count, -1, len(powers))  # [state, (t, i, j), m]

    def fill(P: Array, M: Array) -> None:
        real_times_complex(coefficients, powers.swapaxes(0, 1), P.reshape(count, -1, points))
        G.M(G.remainders(q, 3, delay), out=M)

    X = divide_filled(fill, (count, terms * n, n, points), complex)
    X = np.ascontiguousarray(X.reshape(count, terms, n, n, points).swapaxes(0, 1))
    if extra is not None:
        X[0] += extra
    # exp(-a_ij s) is exp(-a_i s/2) exp(-a_j s/2), which takes n exponentials and not n².
    X *= half_delay[:, :, :, None]
    X *= (half_delay * (2 * np.pi / (q * q * q))[:, None])[:, :, None]
    return X.imag[0] if terms == 1 else X.imag[0] + X.imag[1]


def _factors(G: Transform, q: Array) -> tuple[Array, Array, Array]:
    """exp(-a_ti s/2) and exp(-a_ti s), [t, state, i, q], and the powers in P(s), [m, state, q].

    If all shells have one width Δ, the RFA's two terms merge into exp(-σs) (L + exp(-Δs) L̄).
    The first result then has one term, and the powers are those of L and then of L̄. That halves
    the work.
    """
    widths = G.a[-1] - G.a[0]
    merge = len(G.a) == 2 and not np.count_nonzero(
        abs(widths - widths[:, :1]) > 4e-16 * (G.a[1] + G.a[1, :, :1])
    )
    half_delay = wave(-0.5 * G.a[: 1 if merge else None, ..., None] * q[:, None])
    delay = half_delay * half_delay
    powers = np.empty((4 if merge else G.P.shape[1], *q.shape), complex)
    powers[0], powers[1] = 1, 1j * q
    if merge:
        powers[2] = across_shell = wave(-widths[:, :1] * q)
        powers[3] = powers[1] * across_shell
        delay = np.concatenate([delay, delay * across_shell[:, None]])
    elif len(powers) == 3:
        powers[2] = -q * q
    return half_delay, delay, powers


def _half_at_low_q(G: Transform, q: Array, extra: Array | None) -> Array:
    """h̃/2, not symmetrised, with the terms that cancel taken out beforehand.

    Write X = X⁽⁰⁾ + X⁽¹⁾s + X⁽²⁾s² + s³R(s). Then X [I + A] = P is an exact linear equation for R,
    and (s²G - 1)/s³ = exp(-as) R + Σ_k X⁽ᵏ⁾ φ_{2-k}(as) / s^{3-k}, up to an imaginary term.
    """
    (count, n), phi = G.rho.shape, G.remainders(q, 6)
    source = sum(
        real_times_complex(G.X[k], G.A(phi, 3 - k).reshape(count, n, -1)) for k in range(3)
    )
    R = -divide(np.reshape(source, (len(G.a), count, n, n, -1)), G.M(phi))
    a = pair_mean(G.a)[..., None]
    delay, *rest = remainders(a * q[:, None, None], 3)  # each [t, state, i, j, q]
    X0, X1, X2, _ = G.X[..., None]
    total = (delay * R + a * (X2 * rest[0] + a * (X1 * rest[1] + a * X0 * rest[2]))).real.sum(0)
    if extra is not None:
        total -= (delay[0] * extra).imag / q[:, None, None] ** 3
    return -2 * np.pi * total
