"""The coefficients of the rational-function approximation (the paper's section IV)."""

import numpy as np

from . import Array, hard_spheres
from .continuation import Equations, Root, follow
from .stability import check_stable
from .transform import FACTORIAL, Transform, pair_mean


def solve(rho: Array, sigma: Array, delta: Array, boltzmann: Array) -> tuple[Transform, Root]:
    """The physical root of `23`, `27` and `28`. `boltzmann` is e^{-βε_ij}, and may be 0."""
    system = _System(rho, sigma, delta)
    mayer = boltzmann - 1
    root = follow(lambda strength: system.equations(strength * mayer), *system.start())
    Lambda, N1, Lbar1 = system.coefficients(root.z, mayer)
    P = np.array([[boltzmann * Lambda, N1 - Lbar1], [-mayer * Lambda, Lbar1]])
    G = Transform(rho, np.array([sigma, sigma + delta]), P)
    check_stable(G)
    return G, root


def xi_derivatives(L0: Array, L1: Array, A_hat: Array, reach: float) -> Array:
    """The derivatives of ξ(r) (`6hat`) at 0, [..., i, k, j]: as many as Taylor needs to `reach`.

    They obey a three-term recurrence, so the poles of `37`, which collide for equal species,
    are never needed. `A_hat` is Â⁽⁰⁾, Â⁽¹⁾, Â⁽²⁾ stacked into [..., 3n, n].
    """
    n = L1.shape[-1]
    step = -A_hat
    c = np.concatenate([np.zeros_like(L1), L1, L0 + L1 @ step[..., 2 * n :, :]], axis=-1)
    negligible = 1e-15 * np.abs(c).max()
    for count in 14, 20, 28, 40, 60, 90:
        known = c.shape[-1] // n
        c = np.concatenate([c, np.empty((*L1.shape[:-1], (count + 1 - known) * n))], axis=-1)
        for k in range(known * n, (count + 1) * n, n):
            np.matmul(c[..., k - 3 * n : k], step, out=c[..., k : k + n])
        last = np.abs(c[..., -2 * n :]).max() * max(reach, 1) * reach ** (count - 2)
        if not last > negligible * FACTORIAL[count - 2]:
            return c[..., n:].reshape(*L1.shape[:-1], count, n)
    return np.full((*L1.shape[:-1], 2, n), np.nan)


class _System:
    """The equations in a form that stays finite for infinite barriers and for narrow wells.

    With the Mayer function f = e^{-βε} - 1, the unknowns are the rows of one matrix z:

    Λ_j   of `28`: L⁽⁰⁾ = (1 + f)Λ and L̄⁽⁰⁾ = -fΛ.
    Γ_j   the part of `23b` that does not depend on i:
          N⁽¹⁾ ≡ L⁽¹⁾ + L̄⁽¹⁾ = σ_i Λ_j / 2 + Δ_ij L̄⁽⁰⁾ + Γ_j + C_ij.
    Y_ij  = λ_ij y_ij(λ_ij), so that `27` reads L̄⁽¹⁾ = -fY and ξ(Δ) = (1 + f)Y.
    C_ij  = (X̄⁽⁰⁾ [diag Δ, A⁽⁰⁾])_ij / 2. It vanishes for equal widths, and is then left out.
    """

    def __init__(self, rho: Array, sigma: Array, delta: Array) -> None:
        self.rho, self.sigma, self.delta, self.n = rho, sigma, delta, rho.size
        self.width = pair_mean(delta)
        self.reach = float(delta.max())
        self.unequal = bool(delta.min() < self.reach)
        k = np.arange(90)[:, None]
        self.taylor = self.width[:, None, :] ** k / FACTORIAL[k]
        # A⁽⁰⁾, A⁽¹⁾, Â⁽⁰⁾, Â⁽¹⁾, Â⁽²⁾ are sums of P⁽ᵐ⁾_ij a_i^p times a number: [matrix, m].
        powers = np.array([[3, 2], [4, 3], [0, 0], [1, 0], [2, 1]])
        numbers = np.array([[-1 / 6, 1 / 2], [1 / 24, -1 / 6], [-1, 0], [1, -1], [-1 / 2, 1]])
        factor = (2 * np.pi * numbers.T[..., None] * rho)[..., None]
        core = (sigma ** powers.T[..., None])[..., None]
        self.core = factor * core  # [m, matrix, i, 1]: multiplies L + L̄
        self.shell = self.core * np.expm1(powers.T[..., None] * np.log1p(delta / sigma))[..., None]

    def start(self) -> tuple[Array, Array]:
        """Hard spheres, and the typical size of each unknown."""
        N0, N1 = hard_spheres.solve(self.rho, self.sigma).P[0]
        z = np.concatenate([N0[:1], N1[:1] - self.sigma[0] * N0[:1] / 2, N1])
        if self.unequal:
            return np.concatenate([z, 0 * N1]), np.concatenate([z, N1])
        return z, z

    def coefficients(self, z: Array, mayer: Array) -> tuple[Array, Array, Array]:
        """Λ, L⁽¹⁾ + L̄⁽¹⁾ and L̄⁽¹⁾."""
        Lambda, Gamma, Y = z[..., :1, :], z[..., 1:2, :], z[..., 2 : 2 + self.n, :]
        N1 = (self.sigma[:, None] / 2 - mayer * self.width) * Lambda + Gamma
        if self.unequal:
            N1 += z[..., 2 + self.n :, :]
        return Lambda, N1, -mayer * Y

    def equations(self, mayer: Array) -> Equations:
        n, half = self.n, self.sigma / 2
        per_Lambda = self.core[0] - self.shell[0] * mayer
        # `39a` and `39b` read Λ = 1 + Σ_k A⁽⁰⁾ and Γ = σ/2 + Σ_k (σ_k A⁽⁰⁾/2 + A⁽¹⁾).
        constant = np.array([np.ones(n), half])
        sums = np.array([[constant[0], np.zeros(n)], [half, constant[0]]]).reshape(2, -1)

        def residual(z: Array) -> Array:
            Lambda, N1, Lbar1 = self.coefficients(z, mayer)
            A = per_Lambda * Lambda[:, None]
            A += self.core[1] * N1[:, None]
            A += self.shell[1] * Lbar1[:, None]
            A = A.reshape(len(z), 5 * n, n)
            xi = xi_derivatives((1 + mayer) * Lambda, N1 - Lbar1, A[:, 2 * n :], self.reach)
            rise = np.einsum("bikj,ikj->bij", xi[:, :, 1:], self.taylor[:, 1 : xi.shape[2]])
            parts = [constant + sums @ A[:, : 2 * n], N1 + rise]
            if self.unequal:
                A0 = A[:, :n]
                Xbar0 = (-mayer * Lambda) @ np.linalg.inv(np.eye(n) + A0)
                parts.append(Xbar0 @ ((self.delta[:, None] - self.delta) / 2 * A0))
            return z - np.concatenate(parts, axis=1)

        return residual
