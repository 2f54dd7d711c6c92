"""Provider "py-shs": the Percus-Yevick solution for sticky hard spheres."""

import numpy as np

from ..solution import Solution, Variables
from ..state.mixture import Mixture
from ..theory import Array
from ..theory.laplace import reciprocal
from ..theory.pairs import pair_mean
from ..theory.percus_yevick import sticky
from . import trust, validity
from .reduced import LaplaceSolution
from .refusals import beyond_percus_yevick, guarded

why_not = beyond_percus_yevick


@guarded("py-shs", why_not)
def solve(mixture: Mixture) -> Solution:
    """Baxter's solution for `mixture`, with any shell shrunk to a sticky contact. No options."""
    return _StickySpheres(mixture)


class _StickySpheres(LaplaceSolution):
    factorises_S = True  # as Baxter showed

    def __init__(self, mixture: Mixture) -> None:
        width = pair_mean(mixture.shell_widths)
        alpha = mixture.stickiness + np.expm1(-mixture.reduced_energies) * width  # `alphaij`
        super().__init__(mixture, mixture.diameters, mixture.potential.without_shells(alpha))
        relative = validity.relative_width(mixture, mixture.diameters, width * (alpha != 0))
        if relative > validity.WIDEST_STICKY + 1e-9:
            self.warn(
                f"py-shs shrinks a shell of {relative:.3g} smallest diameters to a sticky contact, "
                f'which is poor beyond {validity.WIDEST_STICKY}. Use provider="rfa" or "oz".'
            )
        if alpha.min() < 0:
            self.warn(
                "py-shs turns a shoulder into a negative stickiness, which is unphysical. Use "
                'provider="rfa".'
            )
        sigma = mixture.diameters / self.length
        self.G, root = sticky.solve(self.rho, sigma, alpha / self.length)
        self.y = root.z / pair_mean(sigma)
        self.diagnostics |= {"iterations": root.iterations, "residual": root.error}
        at_zero = reciprocal.h_tilde_at_zero(self.G)
        validity.judge_fluctuations(self, self.rho, at_zero, self.length)
        trust.record(self, "py-shs")

    def contact(self) -> Variables:
        delta_weight = self.potential.stickiness * self.y
        return {
            "g_contact": self.y.copy(),
            "y_contact": self.y.copy(),
            "delta_weight": delta_weight,
        }

    def reduced_h_tilde(self, q: Array) -> Array:
        return reciprocal.h_tilde(self.G, q)
