"""Provider "rfa": the rational-function approximation."""

from functools import lru_cache

import numpy as np

from ..solution import Solution, Variables
from ..state import checks
from ..state.mixture import Mixture
from ..theory import ROUNDING, Array, Unsolvable
from ..theory.laplace import reciprocal
from ..theory.pairs import symmetrise
from ..theory.rfa import nonadditive, solver
from ..theory.rfa.shell import Shell
from . import rfa_validity, trust, validity
from .reduced import LaplaceSolution
from .refusals import NOT_STICKY, beyond_analytic, guarded


def why_not(mixture: Mixture) -> str | None:
    if mixture.potential.is_sticky:
        return NOT_STICKY
    if reason := beyond_analytic(mixture):
        return reason
    try:
        _shells(mixture)
    except Unsolvable as error:
        return f'{error}. Use provider="oz"'
    return None


@guarded("rfa", why_not)
def solve(mixture: Mixture, shell_correction: bool | str = True) -> Solution:
    """The rational-function approximation of Santos, Yuste, Montero and López de Haro.

    Parameters
    ----------
    mixture
        Spheres with narrow wells or shoulders, or slightly nonadditive ones.
    shell_correction
        Whether to add the paper's parabola Q inside the shells. It improves g near contact, and
        spoils S at low q in dense fluids. True is the published theory. "real-space" adds Q to g,
        and leaves h̃ and S alone.
    """
    return _RationalFunction(mixture, checks.shell_correction(shell_correction))


def _shells(mixture: Mixture) -> tuple[Array, Array, Array]:
    """σ_i, Δ_i and e^{-βε_ij}."""
    if mixture.potential.is_additive:
        return mixture.diameters, mixture.shell_widths, np.exp(-mixture.reduced_energies)
    return _as_shoulders(mixture)


@lru_cache(maxsize=8)
def _as_shoulders(mixture: Mixture) -> tuple[Array, Array, Array]:
    return nonadditive.shoulders(mixture.contact_distances)


class _RationalFunction(LaplaceSolution):
    def __init__(self, mixture: Mixture, correction: bool | str) -> None:
        sigma, delta, boltzmann = _shells(mixture)
        super().__init__(mixture, sigma)
        try:
            self.G, root = solver.solve(
                self.rho, sigma / self.length, delta / self.length, boltzmann
            )
        except Unsolvable as error:
            if (width := validity.relative_width(mixture, sigma, delta)) <= 1:
                raise
            hint = (
                f'A shell of {width:.3g} smallest diameters is too wide for it: use provider="oz"'
            )
            raise Unsolvable(f"{error}. {hint}") from None
        self.diagnostics |= {"iterations": root.iterations, "residual": root.error}
        self.corrects_g, self.corrects_h_tilde = bool(correction), correction is True
        self.first = Shell(self.G, boltzmann)
        rfa_validity.judge_width(self, self.first)
        self.g_contact = self._g_contact()
        trust.record(self, "rfa" if self.corrects_g else "rfa, no Q")
        self.at_zero = reciprocal.h_tilde_at_zero(self.G)  # without Q
        validity.judge_fluctuations(self, self.rho, self.at_zero, self.length)

    def contact(self) -> Variables:
        y_over_g = np.exp(np.minimum(self.potential.contact_energy, 700))
        return {"g_contact": self.g_contact.copy(), "y_contact": self.g_contact * y_over_g}

    def reduced_g(self, r: Array) -> Array:
        g, first = super().reduced_g(r), self.first
        if self.corrects_g:
            at = r * (1 + ROUNDING)
            i, j, k = np.nonzero((at >= first.sigma[..., None]) & (at < first.lam[..., None]))
            g[i, j, k] += symmetrise(first.amplitude)[i, j] * r[k] * (r[k] - first.lam[i, j])
        return g

    def reduced_h_tilde(self, q: Array) -> Array:
        if not self.corrects_h_tilde:
            return reciprocal.h_tilde(self.G, q)
        rfa_validity.judge_correction(self, self.first, self.at_zero)
        return reciprocal.h_tilde(self.G, q, self.first.correction)

    def kirkwood_buff(self) -> Array:
        """Without the shell correction, which spoils it."""
        return self.at_zero * self.length**3

    def shell(self) -> tuple[Array, Array]:
        if not self.corrects_g:
            rfa_validity.judge_pressure(self, self.first)
        return self._exact_shell() if self._shell_is_narrow else super().shell()

    def _exact_shell(self) -> tuple[Array, Array]:
        volume = symmetrise(self.first.integral(self.corrects_g)) * self.length**3
        is_core = (self.first.boltzmann == 0) | (not self.potential.is_additive)
        return symmetrise(self.first.g_outside()), np.where(is_core, 0, volume)

    def structure(self, r: Array | None, q: Array | None) -> Variables:
        found = super().structure(r, q)
        if r is not None and self._shell_is_narrow:
            found["g_shell_outer"], found["shell_integral"] = self._exact_shell()
        return found

    @property
    def _shell_is_narrow(self) -> bool:
        """Whether `3.10` holds throughout the shell, and `3.13` at its end."""
        return bool(self.first.width.max() <= 1)

    def _g_contact(self) -> Array:
        """g at the true core, which for an infinite barrier is the end of the shell."""
        first = self.first
        g = first.g_contact(self.corrects_g)
        self.diagnostics["barrier_leak"] = 0.0
        if first.boltzmann.min() < rfa_validity.HIGH_BARRIER or not first.width.all():
            outside = first.g_outside()
            rfa_validity.judge_leak(self, first, g, outside)
            at_end = (first.width == 0) | (
                self.potential.core > first.sigma * self.length * (1 + 1e-11)
            )
            if not self._shell_is_narrow:
                for i, j in np.argwhere(np.triu(at_end)):
                    outside[i, j] = outside[j, i] = super().reduced_g(first.lam[i, j, None])[
                        i, j, 0
                    ]
            g = np.where(at_end, outside, g)
        self.diagnostics["asymmetry"] = float(np.abs(g - g.T).max())
        return symmetrise(g)
