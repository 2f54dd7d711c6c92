"""Provider "dilute": the first order in the density, which needs no iteration.

The direct correlation function is Mayer's f = e^{-βu} - 1, and g is e^{-βu}. So 1/S(0) = 1 + 2B₂ρ
and Z = 1 + B₂ρ. The next order, which it leaves out, gives its estimates of error.
"""

import numpy as np

from ..solution import CONTACT, Solution, Variables
from ..state.batch import densities
from ..state.mayer import mayer_transform
from ..state.mixture import Mixture
from ..theory import Array, Unsolvable
from ..theory.ball import sinc_and_cosine
from ..theory.linear import h_from_c, q_first
from ..theory.pairs import diagonal, pair_product
from .refusals import guarded
from .trust import UNKNOWN

LARGEST_ERROR = 0.1  # the estimated error of S(0) from which there is a warning
_MARGIN = 1.5  # a factor of the estimates, which allows for the orders beyond the next
_WAVENUMBERS = np.linspace(1, 30, 88)  # over the smallest diameter, for integrals over q


def why_not(mixture: Mixture) -> str | None:
    if mixture.potential.tail and mixture.potential.tail.ions:
        return 'bare charges have no second virial coefficient. Use provider="oz"'
    return None


@guarded("dilute", why_not)
def solve(mixture: Mixture) -> Solution:
    """The limit of low density, which holds for any strength of the attraction.

    Parameters
    ----------
    mixture
        Any mixture without bare charges.
    """
    return _Dilute(mixture)


class _Dilute(Solution):
    def __init__(self, mixture: Mixture) -> None:
        super().__init__(mixture)
        self.rho, u = densities(mixture), mixture.potential
        lowest = 0.3 * u.smallest_core / u.reach.max()
        q = np.r_[0, np.geomspace(lowest, 0.8, 12), _WAVENUMBERS] / u.smallest_core
        f = mayer_transform(u, q)
        stiffness = np.eye(self.rho.size) - pair_product(np.sqrt(self.rho)) * q_first(f)
        if np.linalg.eigvalsh(stiffness).min() <= 0:
            raise Unsolvable("1 + 2B₂ρ, or its like at another q, is not positive")
        self.noise = 1e-9 if u.tail else self.noise
        self._judge(q, f, np.linalg.inv(stiffness[0]))

    def g(self, r: Array) -> Array:
        return self.potential.boltzmann(r)

    def h_tilde(self, q: Array) -> Array:
        return h_from_c(self.rho, mayer_transform(self.potential, q))

    def contact(self) -> Variables:
        u = self.potential
        found = {"g_contact": np.exp(-u.contact_energy), "y_contact": np.ones_like(u.sigma)}
        return found | (
            {"delta_weight": u.stickiness.copy()} if self.mixture.kind == "sticky" else {}
        )

    def free_energy(self) -> Variables:
        return {"reduced_excess_chemical_potential": 2 * self.potential.second_virial() @ self.rho}

    def _judge(self, q: Array, f: Array, S: Array) -> None:
        """Estimate the errors from the next order in the density.

        In that order y is 1 + Σ_k ρ_k f_ik * f_kj, where * is a convolution, and c gains f times
        that sum.
        """
        chains = np.einsum("ikq,k,kjq->ijq", f, self.rho, f)
        weights = np.gradient(q) * q**2 / (2 * np.pi**2) * np.exp(-((1.5 * q / q[-1]) ** 4))
        at_contact = (chains * sinc_and_cosine(self.potential.contact[..., None] * q)[0]) @ weights
        change = S @ (pair_product(np.sqrt(self.rho)) * ((chains * f) @ weights)) @ S
        # Attraction and repulsion may cancel in that order, but they do not in the one after it.
        crowding = np.add(*self.potential.mayer_volumes()) + 4 * np.pi / 3 * self.potential.core**3
        beyond = 0.05 * (self.rho @ crowding).max(where=self.rho > 0, initial=0) ** 2
        contact = _MARGIN * abs(at_contact).max() + beyond
        S_zero = _MARGIN * abs(diagonal(change) / diagonal(S)).max() + beyond
        for name, error in ("contact_error_estimate", contact), ("S0_error_estimate", S_zero):
            self.diagnostics[name] = float(error) if error <= UNKNOWN else np.inf
        if S_zero > LARGEST_ERROR:
            self.warn(
                f"This is too dense for the dilute theory: S(0) may be off by "
                f'{min(S_zero, UNKNOWN):.0%} or more. Use lower concentrations, or provider="oz".',
                CONTACT,
            )
