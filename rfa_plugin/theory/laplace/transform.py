"""The form that the RFA, PY-SHS and PY-AHS share (`16a` and `6`)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import Array
from ..linear import real_times_complex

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
    """φ_{k-1}(as) / s^k at s = iq for k = 0 ... order, with axes [k, *a, q].

    This is e^{-as} less its first k terms, over s^k. It keeps all its digits down to q = 0.
    `exp` is e^{-as}, if the caller has it already.
    """
    lengths = a.reshape(-1, 1)
    y = lengths * q
    powers = lengths ** _TERMS[: order + 1, None, None]
    out = np.empty((order + 1, *y.shape), complex)
    out[0] = np.exp(-1j * y) if exp is None else exp.reshape(y.shape)
    over_s = -1j / np.maximum(q, 1e-30)
    terms = powers * _SERIES[: order + 1, :1, None]
    for k in range(order):
        np.subtract(out[k], terms[k], out=out[k + 1])
        out[k + 1] *= over_s
    (small,) = (y < _SERIES_BELOW[order]).ravel().nonzero()
    if small.size:
        series = np.empty((_TERMS.size, small.size))
        series[0], series[1:] = 1, y.take(small)
        series = _SERIES[: order + 1].dot(np.multiply.accumulate(series))
        out.reshape(order + 1, -1)[:, small] = series * powers[..., 0].take(small // q.size, 1)
    return out.reshape(order + 1, *a.shape, -1)


@dataclass(frozen=True)
class Transform:
    """G_ij(s) = s⁻² Σ_t exp(-a_tij s) (P_t(s) [I + A(s)]⁻¹)_ij, the Laplace transform of r g_ij.

    A_ij(s) = 2πρ_i Σ_t Σ_m P_tmij φ_{2-m}(a_ti s) / s^{3-m}. The RFA has two terms t, with
    a = σ, λ and P = L, L̄. The Percus-Yevick solutions have one, with a = σ and P = N.
    """

    rho: Array  # [i]
    a: Array  # [t, i]
    P: Array  # [t, m, i, j]: the coefficient of s^m

    @cached_property
    def _weights(self) -> Array:
        """2πρ_i P_tmij with axes [i, j, (m, t)]."""
        n = self.rho.size
        return (2 * np.pi * self.rho[:, None] * self.P).transpose(2, 3, 1, 0).reshape(n, n, -1)

    def A(self, phi: Array, drop: int = 0, out: Array | None = None) -> Array:
        """A(s) less its first `drop` powers of s, over s^drop, with axes [i, j, q].

        `phi` is `remainders(self.a, q, 3 + drop)`, or a longer one.
        """
        basis = phi[3 + drop : 3 + drop - self.P.shape[1] : -1].transpose(2, 0, 1, 3)
        basis = np.ascontiguousarray(basis).reshape(self.rho.size, -1, phi.shape[-1])
        return real_times_complex(self._weights, basis, out)

    def M(self, phi: Array, out: Array | None = None) -> Array:
        """I + A(s), with axes [i, j, q]."""
        n = self.rho.size
        M = self.A(phi, out=out)
        M.reshape(n * n, -1)[:: n + 1] += 1
        return M

    @cached_property
    def _moments(self) -> Array:
        """The Taylor coefficients A⁽⁰⁾ ... A⁽³⁾ of A(s), then Â⁽⁰⁾ ... Â⁽²⁾."""
        degrees = self.P.shape[1]
        basis = self.a.T[:, None, :, None] ** POWERS[:degrees, None] * NUMBERS[:degrees, None]
        return (self._weights @ basis.reshape(self.rho.size, -1, 7)).transpose(2, 0, 1).copy()

    @property
    def A_hat(self) -> Array:
        """The coefficients of s⁰, s¹, s² in Â(s), the algebraic part of s³A(s) (`8hat`)."""
        return self._moments[ALGEBRAIC]

    @cached_property
    def X(self) -> Array:
        """The coefficients of s⁰ ... s³ in X_t = P_t [I + A]⁻¹ (`35`), with axes [k, t, i, j]."""
        terms, degrees, n, _ = self.P.shape
        taylor = self._moments[TAYLOR]
        inverse = np.linalg.inv(np.eye(n) + taylor[0])
        A = taylor[1:] @ inverse
        X = np.zeros((4, terms * n, n))
        X[:degrees] = self.P.swapaxes(0, 1).reshape(degrees, -1, n) @ inverse
        for k in range(3):
            X[k + 1 :] -= X[k] @ A[: 3 - k]
        return X.reshape(4, terms, n, n)
