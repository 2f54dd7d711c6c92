"""The equation of one fluid and closure on one grid, as a fixed point: state = image(state).

A state has axes [part, pair, point]. Its first part is γ = h - c, and the second, if the closure
has one, is the bridge function. Their sum is what the closure turns into g.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import Array
from ..linear import h_from_c
from ..pairs import upper_pairs
from .closures.base import Bridge, Closure
from .fluid import Fluid, Sites
from .grid import Grid


@dataclass(frozen=True, eq=False)
class Equation:
    fluid: Fluid
    closure: Closure
    grid: Grid

    @cached_property
    def sites(self) -> Sites:
        return self.fluid.on_grid(self.grid.r, self.grid.step)

    @cached_property
    def bridge(self) -> Bridge | None:
        return self.closure.bridge(self.fluid, self.grid)

    def g(self, state: Array) -> Array:
        return self.closure.g(self.sites, state[0] if len(state) == 1 else state[0] + state[1])

    def c(self, state: Array) -> Array:
        return self.g(state) - 1 - state[0]

    def h_tilde(self, c_tilde: Array) -> Array:
        """h̃ [i, j, q] by the Ornstein-Zernike equation, from c̃ [pair, q]."""
        fluid = self.fluid
        return h_from_c(fluid.rho, fluid.true_c(c_tilde, self.grid.q).take(fluid.pairs, 0))

    def image(self, state: Array) -> Array:
        c_tilde = self.grid.transform(c := self.c(state))
        h = self.h_tilde(c_tilde)
        gamma = self.grid.inverse((h[0] if len(h) == 1 else h[upper_pairs(len(h))]) - c_tilde)
        if self.bridge is None:
            return gamma[None]
        return np.array([gamma, self.bridge(h, state[0], c)])
