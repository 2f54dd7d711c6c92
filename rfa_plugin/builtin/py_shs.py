"""Provider "py-shs": the Percus-Yevick solution for sticky hard spheres."""

import numpy as np

from ..solution import Solution, Variables
from ..state.batch import Batch, States
from ..state.mixture import Mixture
from ..state.potential import PairPotential
from ..theory import Array
from ..theory.laplace import reciprocal
from ..theory.pairs import PAIRS, pair_mean, structure_factor_at
from ..theory.percus_yevick import sticky
from . import trust, validity
from .reduced import LaplaceSolution
from .refusals import all_deferred, beyond_percus_yevick, guarded

why_not = beyond_percus_yevick


@guarded("py-shs", why_not)
def solve(mixture: Mixture) -> Solution:
    """Baxter's solution for `mixture`, with any shell shrunk to a sticky contact. No options."""
    return _StickySpheres(mixture)


def solve_batch(batch: Batch) -> Solution:
    """`solve` for many states at once."""
    return all_deferred(batch) if why_not(batch) else _StickySpheres(batch)


def treated_potential(states: States) -> PairPotential:
    shrunk = np.expm1(-states.reduced_energies) * pair_mean(states.shell_widths)  # Eq. (11)
    return states.potential.without_shells(states.stickiness + shrunk)


class _StickySpheres(LaplaceSolution):
    factorises_S = True  # Baxter's factorisation makes S positive

    def __init__(self, states: States) -> None:
        super().__init__(states, states.diameters, treated_potential(states))
        width, alpha = pair_mean(states.shell_widths), self.potential.stickiness
        sigma = states.diameters / self.length
        self.G, root, failures = sticky.solve(self.rho, sigma, alpha / self.length[..., None])
        self.record_search(root, failures)
        self.y = self.as_asked(root.z / pair_mean(sigma))
        validity.judge_density(self)
        if width.any():
            self._judge_shells(width, alpha)
        S_zero = structure_factor_at(self.rho, reciprocal.h_tilde_at_zero(self.G))
        validity.judge_fluctuations(self, S_zero)
        trust.record(self, "py-shs", S_zero)

    def _judge_shells(self, width: Array, alpha: Array) -> None:
        relative = validity.relative_width(self.states, self.states.diameters, width * (alpha != 0))
        self.warn_where(
            relative > validity.WIDEST_STICKY + 1e-9,
            "py-shs shrinks a shell of {:.3g} smallest diameters to a sticky contact, which is "
            f'poor beyond {validity.WIDEST_STICKY}. Use provider="rfa" or "oz".',
            relative,
        )
        self.warn_where(
            alpha.min(PAIRS) < 0,
            "py-shs turns a shoulder into a negative stickiness, which is unphysical. Use "
            'provider="rfa".',
        )

    def contact(self) -> Variables:
        delta_weight = self.potential.stickiness * self.y
        return {
            "g_contact": self.y.copy(),
            "y_contact": self.y.copy(),
            "delta_weight": delta_weight,
        }

    def reduced_h_tilde(self, q: Array) -> Array:
        return reciprocal.h_tilde(self.G, q)
