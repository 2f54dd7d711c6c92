"""The form that the RFA, PY-SHS and PY-AHS share in Eqs. (19) and (39a)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import Array, Which
from ..ball import wave
from ..linear import add_identity, identity, inverse, real_times_complex

FACTORIAL = np.cumprod(np.r_[1.0, np.arange(1.0, 160)])
_TERMS = np.arange(17.0)
# Column k holds the series of [e^{-z} - its first k terms] / z^k in powers of y, for z = iy.
_SERIES = np.array(
    [(-1) ** k * (-1j) ** np.arange(17) / FACTORIAL[k : k + 17] for k in range(7)]
).T.copy()
# Below this y the series is used, because the recursion would lose over two digits.
_SERIES_BELOW = (0, 0.4, 0.4, 0.4, 0.6, 1, 1)  # for each order

# The moments are the Taylor coefficients A⁽⁰⁾ ... A⁽³⁾ of A(s), then the coefficients Â⁽⁰⁾ ... Â⁽²⁾
# of Eq. (45). Each is Σ_t Σ_m 2πρ_i P_tmij a_ti^power × number, from these tables [m, moment].
TAYLOR, ALGEBRAIC = slice(0, 4), slice(4, 7)
POWERS = np.array([[3, 4, 5, 6, 0, 1, 2], [2, 3, 4, 5, 0, 0, 1], [1, 2, 3, 4, 0, 0, 0]])
NUMBERS = (-1.0) ** POWERS / FACTORIAL[POWERS]
NUMBERS[:, ALGEBRAIC] *= -np.triu(np.ones((3, 3)))
_ORDERS = np.arange(4.0)
_FURTHER_POWERS = POWERS[0] - 3.0  # beyond the a^(3-m) of the weights


def remainders(y: Array, order: int, exp: Array | None = None) -> Array:
    """φ_{k-1}(z) / z^k at z = iy for k = 0 ... order, with axes [k, *y].

    This is e^{-z} less its first k terms, over z^k. It keeps all its digits down to y = 0.
    `exp` is e^{-z}, if the caller has it already.
    """
    shape, y = y.shape, y.ravel()
    out = np.empty((order + 1, y.size), complex)
    out[0] = wave(-y) if exp is None else exp.ravel()
    over_z = np.zeros(y.size, complex)
    np.divide(-1, np.maximum(y, _SERIES_BELOW[order]), out=over_z.imag)
    for k in range(order):
        np.subtract(out[k], _SERIES[0, k], out=out[k + 1])
        out[k + 1] *= over_z
    (small,) = (y < _SERIES_BELOW[order]).nonzero()
    if small.size:
        out[:, small] = real_times_complex(y[small, None] ** _TERMS, _SERIES[:, : order + 1]).T
    return out.reshape(-1, *shape)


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
            return self  # which keeps its cached properties
        return Transform(self.rho[which], self.a[:, which], self.P[:, :, which])

    @cached_property
    def _ranges(self) -> Array:
        """a_ti, with axes [state, i, 1, (m, t)]."""
        return np.concatenate([self.a.transpose(1, 2, 0)[:, :, None]] * self.P.shape[1], axis=3)

    @cached_property
    def _weights(self) -> Array:
        """2πρ_i P_tmij a_ti^(3-m), with axes [state, i, j, (m, t)], from the highest m down."""
        terms, degrees, *shape = self.P.shape
        P = self.P[:, ::-1].transpose(2, 3, 4, 1, 0).reshape(*shape, -1)
        powers = _ORDERS[4 - degrees :].repeat(terms)
        return np.multiply(
            P, 2 * np.pi * self.rho[..., None, None] * self._ranges**powers, order="C"
        )

    def remainders(self, q: Array, order: int, exp: Array | None = None) -> Array:
        """The function `remainders` at z = a_ti s, for q [state, q]: [k, t, state, i, q]."""
        return remainders(self.a[..., None] * q[:, None], order, exp)

    def A(self, phi: Array, drop: int = 0, out: Array | None = None) -> Array:
        """A(s) less its first `drop` powers of s, over s^drop, with axes [state, i, j, q].

        `phi` is `self.remainders(q, 3 + drop)`, or a longer one.
        """
        weights = self._weights * self._ranges**drop if drop else self._weights
        basis = phi[4 + drop - self.P.shape[1] : 4 + drop].reshape(-1, *phi.shape[2:])
        return real_times_complex(weights, basis.transpose(1, 2, 0, 3), out)

    def M(self, phi: Array, out: Array | None = None) -> Array:
        """I + A(s), with axes [state, i, j, q]."""
        return add_identity(self.A(phi, out=out))

    @cached_property
    def _moments(self) -> Array:
        """A⁽⁰⁾ ... A⁽³⁾ of the Taylor series, then Â⁽⁰⁾ ... Â⁽²⁾: [state, moment, i, j]."""
        terms, degrees = self.P.shape[:2]
        numbers = NUMBERS[degrees - 1 :: -1].repeat(terms, 0)  # [(m, t), moment]
        moments = (self._weights @ (self._ranges.mT**_FURTHER_POWERS * numbers)).transpose(
            0, 3, 1, 2
        )
        return moments.copy()

    @property
    def A_hat(self) -> Array:
        """The coefficients of s⁰, s¹, s² in Â(s), the algebraic part of s³A(s): Eq. (45)."""
        return self._moments[:, ALGEBRAIC]

    @cached_property
    def X(self) -> Array:
        """The coefficients of s⁰ ... s³ in X_t = P_t [I + A]⁻¹, Eq. (A2): [k, t, state, i, j]."""
        terms, degrees, *shape = self.P.shape
        taylor = self._moments[:, TAYLOR].swapaxes(0, 1)
        over_M0 = inverse(identity(shape[-1]) + taylor[0])
        A = taylor[1:, None] @ over_M0
        X = np.zeros((4, terms, *shape))
        X[:degrees] = self.P.swapaxes(0, 1) @ over_M0
        for k in range(3):
            X[k + 1 :] -= X[k] @ A[: 3 - k]
        return X
