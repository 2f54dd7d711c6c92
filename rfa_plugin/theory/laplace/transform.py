"""The form that the RFA, PY-SHS and PY-AHS share (`16a` and `6`)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import Array, Which
from ..ball import wave
from ..linear import add_identity, real_times_complex

FACTORIAL = np.cumprod(np.r_[1.0, np.arange(1.0, 160)])
_TERMS = np.arange(17)
# Row k holds the series of [e^{-z} - its first k terms] / z^k in powers of y, for z = iy.
_SERIES = np.array([(-1) ** k * (-1j) ** _TERMS / FACTORIAL[k + _TERMS] for k in range(7)])
_SERIES_BELOW = (0, 0.4, 0.4, 0.4, 0.6, 1, 1)  # by order: the recursion would lose over two digits

# The moments are the Taylor coefficients A⁽⁰⁾ ... A⁽³⁾ of A(s), then the coefficients Â⁽⁰⁾ ... Â⁽²⁾
# of `8hat`. Each is Σ_t Σ_m 2πρ_i P_tmij a_ti^power × number, from these tables [m, moment].
TAYLOR, ALGEBRAIC = slice(0, 4), slice(4, 7)
POWERS = np.array([[3, 4, 5, 6, 0, 1, 2], [2, 3, 4, 5, 0, 0, 1], [1, 2, 3, 4, 0, 0, 0]])
NUMBERS = (-1.0) ** POWERS / FACTORIAL[POWERS]
NUMBERS[:, ALGEBRAIC] *= -np.triu(np.ones((3, 3)))


def remainders(a: Array, q: Array, order: int, exp: Array | None = None) -> Array:
    """φ_{k-1}(as) / s^k at s = iq for k = 0 ... order: [k, ..., state, i, q].

    This is e^{-as} less its first k terms, over s^k. It keeps all its digits down to q = 0.
    `a` is [..., state, i], `q` is [state, q], and `exp` is e^{-as} if the caller has it already.
    """
    q = q[:, None]
    y = a[..., None] * q
    powers = a.ravel() ** _TERMS[: order + 1, None]
    terms = (powers * _SERIES[: order + 1, :1]).reshape(-1, *a.shape, 1)
    out = np.empty((order + 1, *y.shape), complex)
    out[0] = wave(-y) if exp is None else exp
    over_s = -1j * (1 / np.maximum(q, 1e-30))
    for k in range(order):
        np.subtract(out[k], terms[k], out=out[k + 1])
        out[k + 1] *= over_s
    (small,) = (y < _SERIES_BELOW[order]).ravel().nonzero()
    if small.size:
        series = np.empty((_TERMS.size, small.size))
        series[0], series[1:] = 1, y.take(small)
        series = _SERIES[: order + 1].dot(np.multiply.accumulate(series))
        out.reshape(order + 1, -1)[:, small] = series * powers.take(small // q.shape[-1], 1)
    return out


@dataclass(frozen=True)
class Transform:
    """G_ij(s) = s⁻² Σ_t exp(-a_tij s) (P_t(s) [I + A(s)]⁻¹)_ij, the Laplace transform of r g_ij.

    A_ij(s) = 2πρ_i Σ_t Σ_m P_tmij φ_{2-m}(a_ti s) / s^{3-m}. The RFA has two terms t, with
    a = σ, λ and P = L, L̄. The Percus-Yevick solutions have one, with a = σ and P = N.
    """

    rho: Array  # [state, i]
    a: Array  # [t, state, i]
    P: Array  # [t, m, state, i, j]: the coefficient of s^m

    def __getitem__(self, which: Which) -> "Transform":
        if isinstance(which, slice) and len(self.rho[which]) == len(self.rho):
            return self  # with all that it has worked out
        return Transform(self.rho[which], self.a[:, which], self.P[:, :, which])

    @cached_property
    def _weights(self) -> Array:
        """2πρ_i P_tmij with axes [state, i, j, (m, t)], from the highest m down."""
        weights = 2 * np.pi * self.rho[..., None] * self.P[:, ::-1]
        return weights.transpose(2, 3, 4, 1, 0).copy().reshape(*weights.shape[2:], -1)

    def A(self, phi: Array, drop: int = 0, out: Array | None = None) -> Array:
        """A(s) less its first `drop` powers of s, over s^drop, with axes [state, i, j, q].

        `phi` is `remainders(self.a, q, 3 + drop)`, or a longer one.
        """
        basis = phi[4 + drop - self.P.shape[1] : 4 + drop].reshape(-1, *phi.shape[2:])
        return real_times_complex(self._weights, basis.transpose(1, 2, 0, 3), out)

    def M(self, phi: Array, out: Array | None = None) -> Array:
        """I + A(s), with axes [state, i, j, q]."""
        return add_identity(self.A(phi, out=out))

    @cached_property
    def _moments(self) -> Array:
        """A⁽⁰⁾ ... A⁽³⁾ of the Taylor series, then Â⁽⁰⁾ ... Â⁽²⁾: [state, moment, i, j]."""
        m = slice(self.P.shape[1] - 1, None, -1)
        a = self.a.transpose(1, 2, 0)[:, :, None, :, None]
        basis = a ** POWERS[m, None] * NUMBERS[m, None]  # [state, i, m, t, moment]
        return (self._weights @ basis.reshape(*self.rho.shape, -1, 7)).transpose(0, 3, 1, 2).copy()

    @property
    def A_hat(self) -> Array:
        """The coefficients of s⁰, s¹, s² in Â(s), the algebraic part of s³A(s) (`8hat`)."""
        return self._moments[:, ALGEBRAIC]

    @cached_property
    def X(self) -> Array:
        """The coefficients of s⁰ ... s³ in X_t = P_t [I + A]⁻¹ (`35`): [k, t, state, i, j]."""
        terms, degrees, *shape = self.P.shape
        taylor = self._moments[:, TAYLOR].swapaxes(0, 1)
        inverse = np.linalg.inv(np.eye(shape[-1]) + taylor[0])
        A = taylor[1:, None] @ inverse
        X = np.zeros((4, terms, *shape))
        X[:degrees] = self.P.swapaxes(0, 1) @ inverse
        for k in range(3):
            X[k + 1 :] -= X[k] @ A[: 3 - k]
        return X
