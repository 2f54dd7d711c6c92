"""The reference-functional closure, for given reference spheres. `tuning.py` finds those."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ... import Array
from ...pairs import symmetrise, upper_pairs
from ..fluid import Fluid, Sites
from ..grid import Grid
from .base import Bridge, Closure
from .local import verlet_bridge
from .white_bear import BeyondSecondOrder


@dataclass(frozen=True)
class Reference(Closure):
    """y = exp(γ + B), with B = weight (B_functional + correction) + verlet B_Verlet."""

    diameters: Array
    weight: float
    verlet: float
    correction: Callable[[Array], Array] = np.zeros_like  # of r

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma)

    def bridge(self, fluid: Fluid, grid: Grid) -> Bridge:
        functional = BeyondSecondOrder(fluid.rho, self.diameters, grid)
        upper = upper_pairs(fluid.rho.size)
        correction = self.correction(grid.r)

        def bridge(h_tilde: Array, gamma: Array) -> Array:
            B = functional.transform(h_tilde)
            B = grid.inverse(B[0] if len(B) == 1 else symmetrise(B, 0)[upper]) + correction
            return self.weight * B + self.verlet * verlet_bridge(gamma)

        return bridge

    def bridge_while_growing(self, fluid: Fluid, grid: Grid, h_tilde: Array, gamma: Array) -> Array:
        """The mean of B as h and γ grow in proportion from 0. The correction is of second order."""
        bridge = replace(self, correction=np.zeros_like).bridge(fluid, grid)
        nodes, weights = np.polynomial.legendre.leggauss(6)
        values = np.array([bridge(t * h_tilde, t * gamma) for t in (nodes + 1) / 2])
        return np.tensordot(weights / 2, values, 1) + self.weight * self.correction(grid.r) / 3

    def towards(self, other: "Reference", t: float) -> "Reference":
        """The closure that lies the share t of the way to another."""
        if t == 1:
            return other
        diameters = self.diameters if self.weight else other.diameters
        return Reference(
            diameters + t * (other.diameters - diameters),
            self.weight + t * (other.weight - self.weight),
            self.verlet + t * (other.verlet - self.verlet),
            lambda r: (1 - t) * self.correction(r) + t * other.correction(r),
        )


@dataclass(frozen=True)
class PartlyVerlet(Closure):
    """The same without the functional, which is where the search for its solution starts."""

    share: float

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma + self.share * verlet_bridge(gamma))
