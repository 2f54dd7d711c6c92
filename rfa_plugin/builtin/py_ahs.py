"""Provider "py-ahs": the Percus-Yevick solution for additive hard spheres."""

import numpy as np

from ..solution import Solution, Variables
from ..state.batch import Batch, States
from ..state.mixture import Mixture
from ..state.potential import PairPotential
from ..theory import Array
from ..theory.pairs import PAIRS, pair_mean, structure_factor
from ..theory.percus_yevick import hard_spheres
from . import trust, validity
from .reduced import LaplaceSolution
from .refusals import all_deferred, beyond_percus_yevick, guarded

why_not = beyond_percus_yevick


@guarded("py-ahs", why_not)
def solve(mixture: Mixture) -> Solution:
    """The Percus-Yevick solution for the hard cores of `mixture`. There are no options."""
    return _HardSpheres(mixture)


def solve_batch(batch: Batch) -> Solution:
    """`solve` for many states at once."""
    return all_deferred(batch) if why_not(batch) else _HardSpheres(batch)


def treated_potential(states: States) -> PairPotential:
    return states.potential.without_shells(np.zeros_like(states.potential.sigma))


class _HardSpheres(LaplaceSolution):
    factorises_S = True  # Baxter's factorisation makes S positive

    def __init__(self, states: States) -> None:
        given = states.potential
        super().__init__(states, states.diameters, treated_potential(states))
        validity.judge_density(self)
        if given.is_sticky or given.has_shells:
            self.warn_where(
                given.stickiness.any(PAIRS) | given.shell_energy.any(PAIRS),
                "py-ahs ignores the wells, shoulders and stickiness of this mixture, and treats "
                'its hard cores alone. Use provider="auto" to include them.',
            )
        self.sigma = states.diameters / self.length
        self.G = hard_spheres.solve(self.rho, self.sigma)
        trust.record(self, "py-ahs")

    def free_energy(self) -> Variables:
        mu, per_particle = hard_spheres.free_energy(self.rho, self.sigma)
        return {
            "reduced_excess_chemical_potential": self.as_asked(mu),
            "reduced_excess_free_energy": np.asarray(self.as_asked(per_particle)),
        }

    def contact(self) -> Variables:
        _, N1 = self.G.P[0]
        g = self.as_asked(N1 / pair_mean(self.sigma))
        return {"g_contact": g, "y_contact": g.copy()}

    def reduced_h_tilde(self, q: Array) -> Array:
        return hard_spheres.h_tilde(self.rho, self.sigma, q)

    def _reciprocal_space(self, q: Array) -> Variables:
        """Both results in one array: for many species, getting memory is most of the cost."""
        count, n = self.rho.shape
        both = hard_spheres.empty_result(2 * count, n, q.size)
        h_tilde = hard_spheres.h_tilde(self.rho, self.sigma, self._reduce_q(q), out=both[:count])
        S = structure_factor(self.rho, h_tilde, out=both[count:])
        return {"h_tilde": self.as_asked(self._in_given_unit(h_tilde)), "S": self.as_asked(S)}
