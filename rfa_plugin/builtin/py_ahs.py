"""Provider "py-ahs": the Percus-Yevick solution for additive hard spheres."""

import numpy as np

from ..solution import Solution, Variables
from ..state.mixture import Mixture
from ..theory import Array
from ..theory.pairs import pair_mean, structure_factor, symmetrise
from ..theory.percus_yevick import hard_spheres
from . import trust
from .reduced import LaplaceSolution
from .refusals import beyond_percus_yevick, guarded

why_not = beyond_percus_yevick


@guarded("py-ahs", why_not)
def solve(mixture: Mixture) -> Solution:
    """The Percus-Yevick solution for the hard cores of `mixture`. There are no options."""
    return _HardSpheres(mixture)


class _HardSpheres(LaplaceSolution):
    factorises_S = True  # as Baxter showed

    def __init__(self, mixture: Mixture) -> None:
        given = mixture.potential
        super().__init__(
            mixture, mixture.diameters, given.without_shells(np.zeros_like(given.sigma))
        )
        if given.is_sticky or given.has_shells:
            self.warn(
                "py-ahs ignores the wells, shoulders and stickiness of this mixture, and treats "
                'its hard cores alone. Use provider="auto" to include them.'
            )
        self.sigma = mixture.diameters / self.length
        self.G = hard_spheres.solve(self.rho, self.sigma)
        trust.record(self, "py-ahs")

    def free_energy(self) -> Variables:
        mu, per_particle = hard_spheres.free_energy(self.rho, self.sigma)
        return {
            "reduced_excess_chemical_potential": mu,
            "reduced_excess_free_energy": np.array(per_particle),
        }

    def contact(self) -> Variables:
        _, N1 = self.G.P[0]
        g = symmetrise(N1) / pair_mean(self.sigma)
        return {"g_contact": g, "y_contact": g.copy()}

    def reduced_h_tilde(self, q: Array) -> Array:
        return hard_spheres.h_tilde(self.rho, self.sigma, q)

    def _reciprocal_space(self, q: Array) -> Variables:
        """Both results in one array: for many species, getting memory is most of the cost."""
        first, second = np.empty((2, q.size, self.rho.size, self.rho.size))
        h_tilde = hard_spheres.h_tilde(self.rho, self.sigma, self._reduce_q(q), out=first)
        S = structure_factor(self.rho, h_tilde, out=second.transpose(1, 2, 0))
        if self.length != 1:
            h_tilde *= self.length**3
        return {"h_tilde": h_tilde, "S": S}
