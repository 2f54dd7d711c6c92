"""The RFA inside the first shell, σ_ij ≤ r < λ_ij, and its correction Q, Eq. (34)."""

from functools import cached_property

import numpy as np

from .. import Array
from ..laplace.transform import Transform, remainders
from ..linear import real_times_complex
from ..pairs import pair_mean, pair_numbers, symmetrise, upper_pairs
from .xi import taylor_sum, taylor_weights, xi_derivatives

_LAMBDA_POWERS, _WIDTH_POWERS, _FACTORS = np.array([[2.0, 1, 0], [2, 3, 4], [1, 4, 6]])


class Shell:
    """Contact values and the shell correction of a solved RFA: [state, i, j], not symmetrised."""

    def __init__(self, G: Transform, boltzmann: Array) -> None:
        self.G, self.boltzmann = G, boltzmann
        self.sigma, self.lam = pair_mean(G.a)
        self.width = pair_mean(G.a[1] - G.a[0])
        self.widest = (G.a[1] - G.a[0]).max(1)
        (L0, self._L1), (Lbar0, self._Lbar1) = G.P
        self._xi = xi_derivatives(L0, self._L1, -G.A_hat, self.widest)
        self._weights = taylor_weights(self.width, self._xi.shape[1])
        self.xi_bar_slope = Lbar0 - self._Lbar1 @ G.A_hat[:, 2]
        # Eq. (51) times e^{-βε}/λ, so that e^{-βε} Q = amplitude · r (r - λ).
        slopes = boltzmann * self.xi_bar_slope + (boltzmann - 1) * self.xi(1)
        self.amplitude = slopes / self.lam**2

    def xi(self, derivative: int) -> Array:
        """ξ_ij(Δ_ij) of Eq. (43), or its derivative."""
        xi = self._xi[:, derivative:]
        return taylor_sum(xi, self._weights[:, : xi.shape[1]])

    def g_contact(self, corrected: bool) -> Array:
        """g_ij(σ_ij⁺)."""
        g = self._L1 / self.sigma
        return g - self.amplitude * self.sigma * self.width if corrected else g

    def g_outside(self) -> Array:
        """g_ij(λ_ij⁺), by Eq. (42)."""
        return (self.xi(0) + self._Lbar1) / self.lam

    def slope_outside(self) -> Array:
        """g'_ij(λ_ij⁺), by Eq. (50)."""
        return (self.xi(1) + self.xi_bar_slope - self.g_outside()) / self.lam

    def integral(self, corrected: bool) -> Array:
        """∫ g_ij dV over the shell, from ∫ (σ + x) ξ(x) dx."""
        k = np.arange(self._xi.shape[1])[:, None, None]
        sigma, width = self.sigma[:, None], self.width[:, None]
        moments = self._weights * width * (sigma / (k + 1) + width / (k + 2))
        bare = 4 * np.pi * taylor_sum(self._xi, moments)
        return bare + corrected * self.correction_at_zero()

    def correction_at_zero(self) -> Array:
        """What Q adds to h̃_ij(0): 4π ∫ r² e^{-βε} Q dr."""
        lam, w = self.lam, self.width
        moment = lam**3 / 2 - w * (lam**2 - w * (0.75 * lam - w / 5))
        return -4 * np.pi * symmetrise(self.amplitude) * w**2 * moment

    def correction(self, states: slice, q: Array) -> Array:
        """What Q adds to s² e^{σs} G(s) at s = iq, with axes [state, i, j, q].

        With r = σ + u, r e^{-βε} Q is a cubic p(u) that vanishes at Δ, and
        ∫₀^Δ p(u) e^{-su} du = -Σ_k p⁽ᵏ⁾(Δ) φ_k(Δs) / s^{k+1}, in which nothing cancels.
        """
        (count, points), n = q.shape, self.lam.shape[-1]
        widths, index = self._distinct_widths
        phi = remainders(widths[states, :, None] * q[:, None], 4)[2:] * (q * q)[:, None]
        phi = phi.transpose(1, 2, 0, 3)  # [state, width, k, q]
        derivatives = self._derivatives[states]
        if index is None:
            integral = real_times_complex(derivatives.reshape(count, -1, 3), phi[:, 0])
        else:
            integral = real_times_complex(derivatives[..., None, :], phi.take(index, 1))
        return integral.reshape(count, n, n, points)

    @cached_property
    def _derivatives(self) -> Array:
        """p⁽ᵏ⁾(Δ) Δ^{k+1} for k = 1, 2, 3, with axes [state, i, j, k]."""
        lengths = self.lam[..., None] ** _LAMBDA_POWERS * self.width[..., None] ** _WIDTH_POWERS
        return self.amplitude[..., None] * lengths * _FACTORS

    @cached_property
    def _distinct_widths(self) -> tuple[Array, Array | None]:
        """The widths [state, width], and the index of each pair's, or None if all are equal."""
        if (self.widest[:, None, None] - self.width).max() < 1e-14:
            return self.width[:, 0, :1], None
        n = self.width.shape[-1]
        return self.width[:, *upper_pairs(n)], pair_numbers(n)
