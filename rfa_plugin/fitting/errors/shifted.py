"""A solution as it would be if its theory were off by as much as it estimates.

A closure errs in two ways that a fit can feel: near contact, and at long wavelengths. Each gets a
plain shape here, whose size comes from the solution's own estimate of that error.
"""

import numpy as np

from ...solution import ESTIMATES, Solution, Variables
from ...state.batch import densities
from ...theory import Array
from ...theory.ball import ball_shape, sinc_and_cosine
from ...theory.linear import q_first
from ...theory.pairs import pair_product, structure_factor_at

_DECAY = 0.15  # diameters, over which an error at contact fades, as the bridge function does
# ρ ∫ |f| dV of hard spheres at η = 0.19. The estimates were fitted to denser fluids, and have a
# floor. But a closure is exact to first order, so its error falls as the square of the density.
_DENSE = 1.5


def estimates(solution: Solution, is_closure: bool) -> Array:
    """The relative errors at contact and of S(0), which are infinite where they are unknown."""
    found = np.array([solution.diagnostics.get(name, np.inf) for name in ESTIMATES], float)
    u, rho = solution.potential, densities(solution.mixture)
    crowding = rho @ (np.add(*u.mayer_volumes()) + 4 * np.pi / 3 * u.core**3)
    share = min(crowding.max(where=rho > 0, initial=0) / _DENSE, 1) ** 2 if is_closure else 1
    return found * share if share else np.zeros(2)


class Shifted(Solution):
    """The `base` solution with g at contact, or with S(0), larger by a small share."""

    def __init__(self, base: Solution, at_contact: float, at_zero: float) -> None:
        super().__init__(base.mixture, base.potential)
        self.base, self.at_contact, self.at_zero = base, at_contact, at_zero
        self.sigma, self.rho = base.potential.contact[..., None], densities(base.mixture)
        self.decay = _DECAY * np.maximum(self.sigma, base.potential.smallest_core)

    def g(self, r: Array) -> Array:
        return self.base.g(r) * (
            1 + self.at_contact * np.exp(-np.maximum(r - self.sigma, 0) / self.decay)
        )

    def contact(self) -> Variables:
        names = "g_contact", "y_contact", "delta_weight"
        return {k: x * (1 + self.at_contact) for k, x in self.base.contact().items() if k in names}

    def h_tilde(self, q: Array) -> Array:
        """A change δc̃ of the direct correlation function changes h̃ by (1 + h̃ρ) δc̃ (1 + ρh̃)."""
        h_tilde = self.base.h_tilde(q)
        left = np.eye(self.rho.size) + q_first(h_tilde) * self.rho
        return h_tilde + np.moveaxis(left @ q_first(self._change_of_c(q)) @ left.mT, 0, -1)

    def _change_of_c(self, q: Array) -> Array:
        """A constant within the cores for S(0), and for the contact value a decay outside them."""
        sigma, k = self.sigma, 1 / self.decay
        if self.at_contact:
            sinc, cosine = sinc_and_cosine(sigma * q)
            width = k * k + q * q
            shape = (
                sigma * (k * sigma * sinc + cosine) / width
                + (sigma * sinc * (k * k - q * q) + 2 * k * cosine) / width**2
            )
            return 4 * np.pi * self.at_contact * self.base.contact()["g_contact"][..., None] * shape
        S = structure_factor_at(self.rho, self.base.kirkwood_buff())
        effect = (S @ (pair_product(np.sqrt(self.rho)) * sigma[..., 0] ** 3) @ S).diagonal()
        largest = np.max(abs(effect / S.diagonal())) or np.inf
        return self.at_zero / largest * sigma**3 * ball_shape(sigma * q)
