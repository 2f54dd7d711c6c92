"""The coefficients of the rational-function approximation (the paper's section IV)."""

import numpy as np

from . import Array, hard_spheres, one_component
from .roots import Map, Root, follow, iterate
from .stability import check_stable
from .transform import FACTORIAL, NUMBERS, POWERS, Transform, pair_mean

_COUNTS = (12, 15, 19, 26, 40, 60, 90)  # of Taylor terms
_USED = [0, 1, 4, 5, 6]  # A⁽⁰⁾, A⁽¹⁾ and -Â⁽⁰⁾, -Â⁽¹⁾, -Â⁽²⁾
_POWERS = POWERS[:2, _USED, None, None].astype(float)
_NUMBERS = 2 * np.pi * (NUMBERS[:2, _USED] * [1, 1, -1, -1, -1])[..., None, None]


def solve(rho: Array, sigma: Array, delta: Array, boltzmann: Array) -> tuple[Transform, Root]:
    """The physical root of `23`, `27` and `28`. `boltzmann` is e^{-βε_ij}, and may be 0."""
    mayer = boltzmann - 1
    root = _root(rho, sigma, delta, mayer)
    n = rho.size
    Lambda, Lbar1 = root.z[0], -mayer * root.z[2 : 2 + n]
    N1 = (sigma[:, None] / 2 - mayer * pair_mean(delta)) * Lambda + root.z[1]
    if len(root.z) > 2 + n:
        N1 += root.z[2 + n :]
    P = np.array([[boltzmann * Lambda, N1 - Lbar1], [-mayer * Lambda, Lbar1]])
    G = Transform(rho, np.array([sigma, sigma + delta]), P)
    check_stable(G)
    return G, root


def _root(rho: Array, sigma: Array, delta: Array, mayer: Array) -> Root:
    """Try the quickest method for this many species, and then the sure one."""
    if rho.size == 1 and (
        root := one_component.shortcut(rho.item(), sigma.item(), delta.item(), mayer.item())
    ):
        return root
    system = _System(rho, sigma, delta, mayer)
    start, scale = system.hard_spheres()
    if rho.size > 3 and (root := system.shortcut(start, scale)):
        return root

    def image_at(strength: float) -> Map:
        return (system if strength == 1 else _System(rho, sigma, delta, strength * mayer)).image

    return follow(image_at, start, scale)


def xi_derivatives(L0: Array, L1: Array, minus_A_hat: Array, reach: float) -> Array:
    """The derivatives of ξ(r) (`6hat`) at 0, [..., k, j, i]: as many as Taylor needs to `reach`.

    They obey a three-term recurrence, so the poles of `37`, which collide for equal species,
    are never needed. `minus_A_hat` is -Â⁽⁰⁾, -Â⁽¹⁾, -Â⁽²⁾ stacked into [..., 3n, n].
    """
    n, step = L1.shape[-1], minus_A_hat.mT
    c = np.empty((*L1.shape[:-2], (1 + _COUNTS[-1]) * n, n))
    c[..., :n, :], c[..., n : 2 * n, :] = 0, L1.mT
    c[..., 2 * n : 3 * n, :] = (L0 + L1 @ minus_A_hat[..., 2 * n :, :]).mT
    done = 3 * n
    for count in _COUNTS:
        for k in range(done, (count + 1) * n, n):
            if c.ndim == 2:
                np.dot(step, c[k - 3 * n : k], c[k : k + n])
            else:
                np.matmul(step, c[:, k - 3 * n : k], c[:, k : k + n])
        done = (count + 1) * n
        last = np.abs(c[..., done - 2 * n : done, :]).max() * reach ** (count - 1)
        if not last > 1e-10 * FACTORIAL[count - 1]:
            return c[..., n:done, :].reshape(*L1.shape[:-2], count, n, n)
    return np.full((*L1.shape[:-2], 2, n, n), np.nan)


def taylor_weights(x: Array, count: int) -> Array:
    """x^k / k!, with axes [k, *x]."""
    weights = x / np.maximum(np.arange(count), 1)[:, None, None]
    weights[0] = 1
    return weights.cumprod(0)


class _System:
    """The equations as z = image(z), finite for infinite barriers and for narrow wells alike.

    With the Mayer function f = e^{-βε} - 1, the unknowns are the rows of one matrix z:

    Λ_j   of `28`: L⁽⁰⁾ = (1 + f)Λ and L̄⁽⁰⁾ = -fΛ.
    Γ_j   the part of `23b` that does not depend on i:
          N⁽¹⁾ ≡ L⁽¹⁾ + L̄⁽¹⁾ = σ_i Λ_j / 2 + Δ_ij L̄⁽⁰⁾ + Γ_j + C_ij.
    Y_ij  = λ_ij y_ij(λ_ij), so that `27` reads L̄⁽¹⁾ = -fY and ξ(Δ) = (1 + f)Y.
    C_ij  = (X̄⁽⁰⁾ [diag Δ, A⁽⁰⁾])_ij / 2. It vanishes for equal widths, and is then left out.
    """

    def __init__(self, rho: Array, sigma: Array, delta: Array, mayer: Array) -> None:
        self.rho, self.sigma, self.delta, self.n = rho, sigma, delta, rho.size
        self.minus_f, self.boltzmann = -mayer, 1 + mayer
        self.width = pair_mean(delta)
        self.reach = float(delta.max())
        self.unequal = bool(delta.min() < self.reach)
        self.weights = np.empty(0)
        self.N1_per_Lambda = sigma[:, None] / 2 - mayer * self.width
        # The five matrices, [matrix, i, j], per unit of Λ_j, of N⁽¹⁾_ij and of L̄⁽¹⁾_ij.
        core = _NUMBERS * rho[:, None] * sigma[:, None] ** _POWERS
        shell = core * np.expm1(_POWERS * np.log1p(delta / sigma)[:, None])
        self.per_Lambda, self.per_N1, self.per_Lbar1 = core[0] - shell[0] * mayer, core[1], shell[1]
        # `39a` and `39b` read Λ = 1 + Σ_k A⁽⁰⁾ and Γ = σ/2 + Σ_k (σ_k A⁽⁰⁾/2 + A⁽¹⁾).
        self.sums = np.ones((2, 2 * self.n))
        self.sums[0, self.n :], self.sums[1, : self.n] = 0, sigma / 2
        self.constant = self.sums[:, : self.n]

    def hard_spheres(self) -> tuple[Array, Array]:
        """z without interactions, nearly, and the typical size of each unknown."""
        c1, c2 = hard_spheres.constants(self.rho, self.sigma)
        z = np.empty((2 + self.n, self.n))
        z[0], z[1] = c1 + 2 * c2 * self.sigma, c1 / 2 * self.sigma
        z[2:] = N1 = self.sigma[:, None] / 2 * z[0] + z[1]
        if self.unequal:
            return np.concatenate([z, 0 * N1]), np.concatenate([z, N1])
        return z, z

    def image(self, z: Array) -> Array:
        """The right-hand sides, for one z or a batch."""
        n = self.n
        Lambda, Lbar1 = z[..., :1, :], self.minus_f * z[..., 2 : 2 + n, :]
        N1 = self.N1_per_Lambda * Lambda + z[..., 1:2, :]
        if self.unequal:
            N1 += z[..., 2 + n :, :]
        A = self.per_Lambda * Lambda[..., None, :, :]
        A += self.per_N1 * N1[..., None, :, :]
        A += self.per_Lbar1 * Lbar1[..., None, :, :]
        A = A.reshape(*z.shape[:-2], 5 * n, n)
        xi = xi_derivatives(self.boltzmann * Lambda, N1 - Lbar1, A[..., 2 * n :, :], self.reach)
        if xi.shape[-3] != len(self.weights):
            self.weights = taylor_weights(self.width, xi.shape[-3])
            self.weights[0] = 0  # ξ(0) = L⁽¹⁾ is large for a narrow well, and is in N⁽¹⁾ already
        parts = [
            self.constant + self.sums @ A[..., : 2 * n, :],
            N1 + np.add.reduce(xi * self.weights, -3).mT,
        ]
        if self.unequal:
            A0 = A[..., :n, :]
            Xbar0 = (self.minus_f * Lambda) @ np.linalg.inv(np.eye(n) + A0)
            parts.append(Xbar0 @ ((self.delta[:, None] - self.delta) / 2 * A0))
        return np.concatenate(parts, axis=-2)

    def shortcut(self, start: Array, scale: Array) -> Root | None:
        """Iterate on Y and C alone, solving the linear equations of Λ_j and Γ_j each time.

        That fails where their determinant has crossed zero, though the root goes on.
        """
        n = self.n
        per_N1 = (self.sums * self.per_N1[:2].ravel()).reshape(2, 2, n).sum(1)
        per_Lbar1 = (self.sums * self.per_Lbar1[:2].ravel()).reshape(2, 2, n).sum(1)
        a, c = self.sums @ self.per_Lambda[:2].reshape(-1, n) + per_N1 @ self.N1_per_Lambda
        b, d = per_N1.sum(1)
        determinant = (1 - a) * (1 - d) - b * c
        if d >= 1 or determinant.min() < 0.01:
            return None
        first, second = np.array([[np.full(n, 1 - d), c], [np.full(n, b), 1 - a]]) / determinant
        z = start.copy()

        def complete(rest: Array) -> Array:
            known = self.constant + per_Lbar1 @ (self.minus_f * rest[:n])
            if self.unequal:
                known += per_N1 @ rest[n:]
            z[:2], z[2:] = first * known[0] + second * known[1], rest
            return z

        root = iterate(lambda rest: self.image(complete(rest))[2:], start[2:], scale[2:])
        return root and root._replace(z=complete(root.z))
