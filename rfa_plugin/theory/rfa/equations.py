"""The paper's Eqs. (54), (56) and (58) for the coefficients L and L̄, as z = image(z).

With the Mayer function f = e^{-βε} - 1 they stay finite for infinite barriers and for narrow wells
alike, in these unknowns:

Λ_j   of Eq. (58): L⁽⁰⁾ = (1 + f)Λ and L̄⁽⁰⁾ = -fΛ.
Γ_j   the part of Eq. (54b) that does not depend on i:
      N⁽¹⁾ ≡ L⁽¹⁾ + L̄⁽¹⁾ = σ_i Λ_j / 2 + Δ_ij L̄⁽⁰⁾ + Γ_j + C_ij.
Y_ij  = λ_ij y_ij(λ_ij), so that Eq. (56) reads L̄⁽¹⁾ = -fY and ξ(Δ) = (1 + f)Y.
C_ij  = (X̄⁽⁰⁾ [diag Δ, A⁽⁰⁾])_ij / 2. It vanishes for equal widths, and is then left out.

A root finder sees them as the rows of one matrix z, with axes [..., state, row, j].
"""

import numpy as np

from .. import Array
from ..laplace.transform import ALGEBRAIC, NUMBERS, POWERS, Transform
from ..linear import identity, inverse
from ..pairs import pair_mean
from ..percus_yevick import hard_spheres
from .xi import taylor_sum, taylor_weights, xi_derivatives

# Five moments of A(s) enter: A⁽⁰⁾ and A⁽¹⁾ in Eq. (54), and -Â⁽⁰⁾, -Â⁽¹⁾, -Â⁽²⁾ in ξ.
LOW_S, MINUS_A_HAT = slice(0, 2), slice(2, 5)
_POWERS = np.c_[POWERS[:2, LOW_S], POWERS[:2, ALGEBRAIC]][:, None, :, None, None].astype(float)
_NUMBERS = 2 * np.pi * np.c_[NUMBERS[:2, LOW_S], -NUMBERS[:2, ALGEBRAIC]][:, None, :, None, None]


class Equations:
    """The equations of a batch of states. `mayer` is f_ij."""

    def __init__(
        self, rho: Array, sigma: Array, delta: Array, mayer: Array, unequal_widths: bool
    ) -> None:
        self.rho, self.sigma, self.delta, self.n = rho, sigma, delta, rho.shape[1]
        self.minus_f, self.boltzmann = -mayer, 1 + mayer
        self.width, self.reach, self.unequal_widths = pair_mean(delta), delta.max(1), unequal_widths
        half_sigma = sigma / 2
        self.N1_per_Lambda = half_sigma[..., None] - mayer * self.width
        # The moments are linear in Λ_j, N⁽¹⁾_ij and L̄⁽¹⁾_ij. These are their factors
        # [state, moment, i, j], from the terms of Eq. (39b) in σ_i, and from what λ_i adds.
        core = _NUMBERS * rho[:, None, :, None] * sigma[:, None, :, None] ** _POWERS
        shell = core * np.expm1(_POWERS * np.log1p(delta / sigma)[:, None, :, None])
        (core0, core1), (shell0, shell1) = core.repeat(self.n, -1), shell.repeat(self.n, -1)
        self.per_Lambda = core0 - shell0 * mayer[:, None]
        self.per_N1, self.per_Lbar1 = core1, shell1
        # Eqs. (A6): Λ_j = 1 + Σ_k A⁽⁰⁾_kj and Γ_j = σ_j/2 + Σ_k (σ_k A⁽⁰⁾_kj/2 + A⁽¹⁾_kj).
        self.sum_weights = np.ones((len(rho), 2, 2, self.n))  # [state, Λ or Γ, moment, k]
        self.sum_weights[:, 0, 1], self.sum_weights[:, 1, 0] = 0, half_sigma
        self.at_zero_density = self.sum_weights[:, :, 0]
        self._taylor = np.empty((0, 0))

    def unknowns(self, z: Array) -> tuple[Array, Array, Array, Array]:
        """Λ and Γ with axes [..., 1, j], and Y and C with axes [..., i, j]."""
        end_of_Y = 2 + self.n
        return z[..., :1, :], z[..., 1:2, :], z[..., 2:end_of_Y, :], z[..., end_of_Y:, :]

    def coefficients(self, z: Array) -> tuple[Array, Array, Array]:
        """Λ, N⁽¹⁾ and L̄⁽¹⁾, all with axes [..., i, j]: numpy is slow to broadcast short axes."""
        Lambda, Gamma, Y, C = self.unknowns(z)
        Lambda, Gamma = Lambda.repeat(self.n, -2), Gamma.repeat(self.n, -2)
        N1 = self.N1_per_Lambda * Lambda + Gamma
        if self.unequal_widths:
            N1 += C
        return Lambda, N1, self.minus_f * Y

    def transform(self, z: Array) -> Transform:
        """G⁰(s) of Eq. (39a)."""
        Lambda, N1, Lbar1 = self.coefficients(z)
        L, Lbar = [self.boltzmann * Lambda, N1 - Lbar1], [self.minus_f * Lambda, Lbar1]
        ranges = np.array([self.sigma, self.sigma + self.delta])
        return Transform(self.rho, ranges, np.array([L, Lbar]))

    def hard_spheres(self) -> tuple[Array, Array]:
        """A start for z, which is nearly that of hard spheres, and each unknown's typical size."""
        c1, c2 = hard_spheres.constants(self.rho, self.sigma)
        half_sigma = self.at_zero_density[:, 1:]
        Lambda, Gamma = c1 + 4 * c2 * half_sigma, c1 * half_sigma
        Y = half_sigma.mT * Lambda + Gamma
        z = np.concatenate([Lambda, Gamma, Y], axis=1)
        if self.unequal_widths:
            return np.concatenate([z, 0 * Y], axis=1), np.concatenate([z, Y], axis=1)
        return z, z

    def low_s_sums(self, moments: Array) -> Array:
        """The sums over k in Eqs. (A6a) and (A6b), [..., 2, j], of moments [..., moment, k, j]."""
        low = moments[..., LOW_S, :, :]
        weights = self.sum_weights.reshape(-1, 2, 2 * self.n)
        return weights @ low.reshape(*low.shape[:-3], 2 * self.n, -1)

    def image(self, z: Array) -> Array:
        """The right-hand sides of the equations, which equal z at a solution."""
        Lambda, N1, Lbar1 = self.coefficients(z)
        moments = self.per_Lambda * Lambda[..., None, :, :]
        moments += self.per_N1 * N1[..., None, :, :]
        moments += self.per_Lbar1 * Lbar1[..., None, :, :]
        L0, L1 = self.boltzmann * Lambda, N1 - Lbar1
        xi = xi_derivatives(L0, L1, moments[..., MINUS_A_HAT, :, :], self.reach)
        sides = [self.at_zero_density + self.low_s_sums(moments), N1 + self._rise(xi)]
        if self.unequal_widths:
            A0, delta = moments[..., 0, :, :], self.delta[:, None]
            Xbar0 = (self.minus_f * Lambda) @ inverse(identity(self.n) + A0)
            sides.append(Xbar0 @ ((delta.mT - delta) / 2 * A0))
        return np.concatenate(sides, axis=-2)

    def _rise(self, xi: Array) -> Array:
        """ξ(Δ) - ξ(0), so that Y = N⁽¹⁾ + rise. ξ(0) = L⁽¹⁾ alone is huge for a narrow well."""
        count = xi.shape[-3]
        if count != self._taylor.shape[1]:
            self._taylor = taylor_weights(self.width, count)
            self._taylor[:, 0] = 0
        return taylor_sum(xi, self._taylor)
