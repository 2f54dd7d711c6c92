"""The reference closure, after Rosenfeld (1993), for the hard spheres that `tuning.py` finds.

    y = exp(γ + B),    B = w (B_functional + correction) + (1 - w) v B_Verlet
    w = w₀ / [1 + s² (r/R)⁸ + (t/t₀)⁶]

B_functional is the bridge function of `white_bear.py`, and the correction is in `correction.py`.
The factor v, from `tuning.py`, weakens Verlet's bridge function in soft fluids. The weight w is
part of the iteration. It hands over to Verlet's function in the two ways that the functional fails:

- s = S(0) - 1 grows towards a critical point. At long range the functional would then leave c
  proportional to h², which makes S(0) level off or ends the solution early. R is 2.5 diameters.
- t = S(0) √[(1 + 1.5²) / (S_Verlet(0)² + 1.5²)] - 1 grows where particles cluster without bound.

Both are 0 in an ideal gas, and count only where they are positive. For a mixture their powers are
sums over the eigenvalues, to which an absent species adds nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ... import Array
from ...pairs import pair_mean, symmetrise, upper_pairs
from ...sizes import typical
from ..fluid import Fluid, Sites
from ..grid import Grid
from .base import Bridge, Closure
from .local import verlet_bridge
from .white_bear import BeyondSecondOrder

_RANGE = 1.25  # R, over the sum of the pair's contact distance and the typical diameter
_MARGIN, _RUNAWAY = 1.5, 1.3  # the 1.5 above, and t₀


def excess(stiffness: Array, power: int) -> float:
    """Σ (λ - 1)^power over the eigenvalues λ of S that exceed 1, from the matrix S⁻¹."""
    return float(((1 / np.linalg.eigvalsh(stiffness).clip(1e-9, 1) - 1) ** power).sum())


@dataclass(frozen=True)
class Reference(Closure):
    """The closure above, for reference spheres of these `diameters`."""

    diameters: Array
    verlet: float  # v
    verlet_stiffness: Array  # the matrix S(0)⁻¹ with Verlet's bridge function alone
    weight: float = 0.95  # w₀
    correction: Callable[[Array], Array] = np.zeros_like  # as a function of r

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma)

    def weights(self, fluid: Fluid, r: Array) -> Callable[[Array], Array]:
        """w [pair, r] as a function of the matrix S(0)⁻¹."""
        reach = pair_mean(self.diameters) + typical(fluid.fractions, self.diameters)
        far = (r / (_RANGE * reach[upper_pairs(len(reach))][:, None])) ** 8
        values, vectors = np.linalg.eigh(self.verlet_stiffness)
        allowed = np.hypot(1 / np.maximum(values, 1e-3), _MARGIN) / np.hypot(1, _MARGIN)
        root = vectors * np.sqrt(allowed)

        def weights(stiffness: Array) -> Array:
            runaway = excess(root.T @ stiffness @ root, 6) / _RUNAWAY**6
            return self.weight / (excess(stiffness, 2) * far + (1 + runaway))

        return weights

    def bridge(self, fluid: Fluid, grid: Grid) -> Bridge:
        functional = BeyondSecondOrder(fluid.rho, self.diameters, grid)
        upper, weights = upper_pairs(fluid.rho.size), self.weights(fluid, grid.r)
        correction = self.correction(grid.r)

        def bridge(h_tilde: Array, gamma: Array, c: Array) -> Array:
            B, w = functional.transform(h_tilde), weights(fluid.stiffness(grid.integral(c)))
            B = grid.inverse(B[0] if len(B) == 1 else symmetrise(B, 0)[upper]) + correction
            return w * B + (1 - w) * self.verlet * verlet_bridge(gamma)

        return bridge

    def bridge_while_growing(
        self, fluid: Fluid, grid: Grid, h_tilde: Array, gamma: Array, c: Array
    ) -> Array:
        """The mean of B as h and γ grow in proportion from 0, for the chemical potentials.

        The correction grows as their square, so its mean is a third of its final value.
        """
        bridge = replace(self, correction=lambda r: self.correction(r) / 3).bridge(fluid, grid)
        nodes, weights = np.polynomial.legendre.leggauss(6)
        values = np.array([bridge(t * h_tilde, t * gamma, c) for t in (nodes + 1) / 2])
        return np.tensordot(weights / 2, values, 1)


@dataclass(frozen=True)
class PartlyVerlet(Closure):
    """y = exp(γ + v B_Verlet). The reference closure starts from the solution of this one."""

    share: float  # v

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma + self.share * verlet_bridge(gamma))
