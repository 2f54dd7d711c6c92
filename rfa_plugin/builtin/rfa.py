"""Provider "rfa": the rational-function approximation."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from ..solution import Solution, Variables
from ..state import checks
from ..state.batch import Batch, States
from ..state.mixture import Mixture
from ..theory import ROUNDING, Array, Unsolvable
from ..theory.laplace import reciprocal
from ..theory.pairs import pair_mean, structure_factor_at, symmetrise
from ..theory.rfa import nonadditive, solver
from ..theory.rfa.shell import Shell
from . import rfa_validity, trust, validity
from .reduced import LaplaceSolution
from .refusals import NOT_STICKY, all_deferred, beyond_analytic, guarded


def why_not(mixture: Mixture) -> str | None:
    if mixture.potential.is_sticky:
        return NOT_STICKY
    if reason := beyond_analytic(mixture):
        return reason
    if mixture.potential.is_additive:
        return None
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


def solve_batch(batch: Batch, shell_correction: bool | str = True) -> Solution:
    """`solve` for many states at once."""
    correction = checks.shell_correction(shell_correction)
    if batch.potential.is_sticky or beyond_analytic(batch):
        return all_deferred(batch)
    try:
        return _RationalFunction(batch, correction)
    except Unsolvable:  # no shoulders give the contact distances of some state
        return all_deferred(batch)


def _shells(states: States) -> Sequence[Array]:
    """σ_i, Δ_i and e^{-βε_ij}, with an axis of states even if there is only one."""
    n = len(states.species)
    if not states.potential.is_additive:
        each = (_as_shoulders(d.tobytes(), n) for d in states.contact_distances.reshape(-1, n, n))
        return [np.array(parts) for parts in zip(*each, strict=True)]
    return (
        states.diameters.reshape(-1, n),
        states.shell_widths.reshape(-1, n),
        np.exp(-states.reduced_energies).reshape(-1, n, n),
    )


@lru_cache(maxsize=128)
def _as_shoulders(contact_distances: bytes, n: int) -> tuple[Array, Array, Array]:
    return nonadditive.shoulders(np.frombuffer(contact_distances).reshape(n, n))


def _hint(width: float) -> str:
    too_wide = f'. A shell of {width:.3g} smallest diameters is too wide for it: use provider="oz"'
    return too_wide if width > 1 else ""


class _RationalFunction(LaplaceSolution):
    def __init__(self, states: States, correction: bool | str) -> None:
        sigma, delta, boltzmann = _shells(states)
        super().__init__(states, sigma)
        self.corrects_g, self.corrects_h_tilde = bool(correction), correction is True
        self.G, root, failures = solver.solve(
            self.rho, sigma / self.length, delta / self.length, boltzmann
        )
        if 0 in failures:  # only a single state gives its reason
            failures[0] += _hint(validity.relative_width(states, sigma, pair_mean(delta))[0])
        self.record_search(root, failures)
        self.first = Shell(self.G, boltzmann)
        # In a shell that is wider than the smallest core, Eqs. (43) and (46) no longer give g.
        is_wide = self.first.widest > 1
        if isinstance(states, Batch):
            self.deferred |= is_wide & ~self.unsolvable
        self.needs_g = bool(is_wide[0]) and not isinstance(states, Batch)
        inner = self.first.g_contact(self.corrects_g)
        if has_barriers := np.count_nonzero(boltzmann < rfa_validity.HIGH_BARRIER):
            rfa_validity.check_barriers(self, self.first, inner)
        validity.judge_density(self)
        rfa_validity.judge_width(self, self.first)
        self.diagnostics["barrier_leak"] = 0.0
        g = self._at_true_core(inner) if has_barriers or np.count_nonzero(delta == 0) else inner
        self.diagnostics["asymmetry"] = float(np.abs(g - g.mT).max())
        self.g_contact = self.as_asked(symmetrise(g))
        self.at_zero = reciprocal.h_tilde_at_zero(self.G)  # without Q
        S_zero = structure_factor_at(self.rho, self.at_zero)
        trust.record(self, "rfa" if self.corrects_g else "rfa, no Q", S_zero)
        validity.judge_fluctuations(self, S_zero)

    def contact(self) -> Variables:
        y_over_g = np.exp(np.minimum(self.potential.contact_energy, 700))
        return {"g_contact": self.g_contact.copy(), "y_contact": self.g_contact * y_over_g}

    def reduced_g(self, r: Array) -> Array:
        g = super().reduced_g(r)
        if self.corrects_g:
            sigma, lam, at = self.first.sigma[0], self.first.lam[0], r * (1 + ROUNDING)
            i, j, k = np.nonzero((at >= sigma[..., None]) & (at < lam[..., None]))
            g[i, j, k] += symmetrise(self.first.amplitude[0])[i, j] * r[k] * (r[k] - lam[i, j])
        return g

    def reduced_h_tilde(self, q: Array) -> Array:
        if not self.corrects_h_tilde:
            return reciprocal.h_tilde(self.G, q)
        rfa_validity.judge_correction(self, self.first, self.at_zero)
        return reciprocal.h_tilde(self.G, q, self.first.correction)

    def kirkwood_buff(self) -> Array:
        """h̃(0) without the shell correction, which spoils it."""
        return self.as_asked(self.at_zero * self.volume)

    def shell(self) -> tuple[Array, Array]:
        if not self.corrects_g:
            rfa_validity.judge_pressure(self, self.first)
        return super().shell() if self.needs_g else self._exact_shell

    @cached_property
    def _exact_shell(self) -> tuple[Array, Array]:
        volume = symmetrise(self.first.integral(self.corrects_g)) * self.volume
        is_core = (self.first.boltzmann == 0) | (not self.potential.is_additive)
        outer = symmetrise(self.first.g_outside())
        return self.as_asked(outer), self.as_asked(np.where(is_core, 0, volume))

    def structure(self, r: Array | None, q: Array | None) -> Variables:
        found = super().structure(r, q)
        if r is not None and not self.needs_g:
            found["g_shell_outer"], found["shell_integral"] = map(np.copy, self._exact_shell)
        return found

    def _at_true_core(self, inner: Array) -> Array:
        """g at the closest approach, which for an infinite barrier is the end of the shell."""
        first, outer = self.first, self.first.g_outside()
        self.diagnostics["barrier_leak"] = float(rfa_validity.judge_leak(self, first, inner, outer))
        core = self.potential.core / self.length[..., None]
        at_end = (first.width == 0) | (core > first.sigma * (1 + 1e-11))
        if self.needs_g:
            for i, j in np.argwhere(np.triu(at_end[0])):
                g = super().reduced_g(first.lam[:, i, j])
                outer[0, i, j] = outer[0, j, i] = g[i, j, 0]
        return np.where(at_end, outer, inner)
