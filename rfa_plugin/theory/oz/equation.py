"""The equation of one fluid and closure on one grid, as a fixed point: state = image(state).

A state has axes [part, pair, point]. Its first part is γ = h - c, and the second, if the closure
has one, is the bridge function. Their sum is what the closure turns into g.
"""

import numpy as np

from .. import Array
from ..linear import h_from_c
from ..pairs import upper_pairs
from .closures.base import Closure
from .fluid import Fluid
from .grid import Grid


class Equation:
    def __init__(self, fluid: Fluid, closure: Closure, grid: Grid) -> None:
        self.fluid, self.closure, self.grid = fluid, closure, grid
        self.sites = fluid.on_grid(grid.r, grid.step)
        self.bridge = closure.bridge(fluid, grid)
        self.shape = (1 if self.bridge is None else 2, fluid.core.size, grid.size - 1)

    def g(self, state: Array) -> Array:
        return self.closure.g(self.sites, state[0] if len(state) == 1 else state[0] + state[1])

    def c_tilde(self, state: Array) -> Array:
        return self.grid.transform(self.g(state) - 1 - state[0])

    def h_tilde(self, c_tilde: Array) -> Array:
        """[i, j, q], from c̃ [pair, q]."""
        return h_from_c(self.fluid.rho, c_tilde.take(self.fluid.pairs, 0))

    def image(self, state: Array) -> Array:
        c = self.c_tilde(state)
        h = self.h_tilde(c)
        gamma = self.grid.inverse((h[0] if len(h) == 1 else h[upper_pairs(len(h))]) - c)
        return gamma[None] if self.bridge is None else np.array([gamma, self.bridge(h, state[0])])
