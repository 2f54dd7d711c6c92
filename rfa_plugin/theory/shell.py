"""The RFA inside the first shell, σ_ij ≤ r < λ_ij, and its correction Q (`3.4`)."""

import numpy as np

from . import Array
from .reciprocal import blocks
from .rfa import xi_derivatives
from .transform import FACTORIAL, Transform, pair_mean, remainders, symmetrise


class Shell:
    """Contact values and the shell correction of a solved RFA. Matrices are not symmetrised."""

    def __init__(self, G: Transform, boltzmann: Array) -> None:
        self.G, self.boltzmann = G, boltzmann
        self.sigma, self.lam = pair_mean(G.a)
        self.width = pair_mean(G.a[1] - G.a[0])
        (L0, L1), (Lbar0, Lbar1) = G.P
        A_hat = G.A_hat.reshape(-1, G.rho.size)
        self._xi = xi_derivatives(L0, L1, A_hat, self.width.max())
        self.xi_bar_slope = Lbar0 - Lbar1 @ G.A_hat[2]
        # `3.18` times e^{-βε}/λ, so that e^{-βε} Q = amplitude · r (r - λ).
        slopes = boltzmann * self.xi_bar_slope + (boltzmann - 1) * self.xi(1)
        self.amplitude = slopes / self.lam**2

    def xi(self, derivative: int) -> Array:
        """ξ_ij(Δ_ij) of `3.10`, or its derivative."""
        k = np.arange(self._xi.shape[1] - derivative)[:, None]
        return (self._xi[:, derivative:] * self.width[:, None] ** k / FACTORIAL[k]).sum(1)

    def g_contact(self, corrected: bool) -> Array:
        """g_ij(σ_ij⁺)."""
        g = self.G.P[0, 1] / self.sigma
        return g - self.amplitude * self.sigma * self.width if corrected else g

    def g_outside(self) -> Array:
        """g_ij(λ_ij⁺), by `13`."""
        return (self.xi(0) + self.G.P[1, 1]) / self.lam

    def slope_outside(self) -> Array:
        """g'_ij(λ_ij⁺), by `42b`."""
        return (self.xi(1) + self.xi_bar_slope - self.g_outside()) / self.lam

    def correction_at_zero(self) -> Array:
        """What Q adds to h̃_ij(0): 4π ∫ r² e^{-βε} Q dr."""
        lam, w = self.lam, self.width
        moment = lam**3 / 2 - w * (lam**2 - w * (0.75 * lam - w / 5))
        return -4 * np.pi * symmetrise(self.amplitude) * w**2 * moment

    def add_correction(self, h_tilde: Array, q: Array) -> None:
        """Add the Fourier transform of e^{-βε} Q to `h_tilde` [i, j, q], in place.

        With r = σ + u the integrand is a cubic p(u) times sin qr, and
        ∫₀^Δ p(u) e^{-su} du = -Σ_k p⁽ᵏ⁾(Δ) φ_k(Δs) / s^{k+1}, in which nothing cancels.
        """
        n, lam = len(self.lam), self.lam
        p = 4 * np.pi * symmetrise(self.amplitude)[..., None]
        p = p * np.stack([lam**2, 4 * lam, np.full_like(lam, 6)], axis=-1)
        if self.width.max() - self.width.min() < 1e-14:
            widths, index = self.width[0, :1], np.zeros((1, 1), int)
        else:
            widths, index = np.unique(self.width, return_inverse=True)
            index = index.reshape(n, n)
        for block in blocks(q.size, n):
            k = np.maximum(q[block], 1e-20)  # the limit q → 0, since Im keeps its own digits
            phi = remainders(widths, k, 4)[2:].swapaxes(0, 1)[index]
            if widths.size == 1:
                integral = (p.reshape(-1, 3) @ phi[0, 0].view(float)).reshape(n, n, -1)
            else:
                integral = (p[:, :, None] @ phi.view(float))[:, :, 0]
            integral = integral.view(complex)
            half = np.exp(self.G.a[0, :, None] * (-0.5j * k))
            integral *= half[:, None]
            integral *= half / k
            h_tilde[..., block] += integral.imag
