"""From a state on a grid to g at any r and h̃ at any q."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline

from .. import Array
from ..ball import ball_shape, parabola_shape
from ..linear import blocks, h_from_c
from ..pairs import symmetrise
from .equation import Equation
from .grid import Grid


@dataclass(frozen=True)
class Solution:
    equation: Equation
    state: Array  # [part, pair, point]

    @property
    def grid(self) -> Grid:
        return self.equation.grid

    @cached_property
    def stiffness(self) -> Array:
        return self.equation.stiffness(self.state)

    @cached_property
    def grid_g(self) -> Array:
        """With its jumps spread so that sums over the grid are integrals."""
        return self.equation.g(self.state)

    @cached_property
    def grid_h_tilde(self) -> Array:
        """[i, j, q]. It is poor at the highest q, where the jumps matter."""
        return self.equation.h_tilde(self.equation.c_tilde(self.state))

    @cached_property
    def _spline(self) -> Any:
        return make_interp_spline(self.grid.r, self.state, axis=-1, check_finite=False)

    def state_at(self, r: Array) -> Array:
        """[part, pair, r]. It has died out by the end of the grid."""
        end = self.grid.r[-1]
        return self._spline(np.minimum(r, end)) * (r <= end)

    def g(self, r: Array) -> Array:
        """[pair, r]."""
        return self.equation.closure.g(self.equation.fluid.at(r), self.state_at(r).sum(0))

    def beside(self, edge: int, side: int, offsets: Array) -> tuple[Any, Array]:
        """The arguments of the closure near an edge: see `Fluid.beside`."""
        sites = self.equation.fluid.beside(edge, side, offsets)
        pair = np.arange(len(sites.r))
        return sites, self.state_at(sites.r.ravel()).sum(0).reshape(pair.size, pair.size, -1)[
            pair, pair
        ]

    def contact(self) -> tuple[Array, Array]:
        """g and y of each pair, just outside its core."""
        fluid, closure = self.equation.fluid, self.equation.closure
        sites, gamma = fluid.at(fluid.core[:, None]), self.beside(0, 1, np.zeros(1))[1]
        return closure.g(sites, gamma)[:, 0], closure.y(sites, gamma)[:, 0]

    def h_tilde(self, q: Array) -> Array:
        """h̃ with axes [i, j, q]."""
        fluid = self.equation.fluid
        R, value, curvature, rest, highest = self._parts_of_c
        out = np.empty((*fluid.pairs.shape, q.size))
        for block in blocks(q.size, fluid.rho.size):
            x = R * q[block]
            shapes = value * ball_shape(x) / 3 - curvature * R**2 * parabola_shape(x)
            c = (4 * np.pi * R**3 * shapes).sum(0)
            c += rest(np.minimum(q[block], highest)) * (q[block] < highest)
            out[..., block] = h_from_c(fluid.rho, c[fluid.pairs])
        return symmetrise(out, 0)

    @cached_property
    def _parts_of_c(self) -> tuple[Array, Array, Array, Any, float]:
        """Each jump of c, in value and slope, is taken out as a parabola that ends there.

        Those have exact transforms: their ends, values and curvatures are [edge, pair, 1]. The
        smooth rest is transformed on a padded grid, and interpolated up to a highest q.
        """
        grid, fluid, closure = self.grid, self.equation.fluid, self.equation.closure
        r, nudge = grid.r, 1e-3 * grid.step
        drops = []
        for edge in range(fluid.edges.shape[1]):
            outer, gamma = self.beside(edge, 1, np.array([-nudge, 0, nudge]))
            inner = fluid.beside(edge, 0, np.array([-nudge, 0, nudge]))
            drops.append(closure.g(inner, gamma) - closure.g(outer, gamma))
        below, value, above = np.transpose(drops, (2, 0, 1))[..., None]
        R = fluid.edges.T[..., None]
        curvature = (above - below) / (4 * nudge * np.maximum(R, 1e-300)) * (R > 0)
        parabolas = ((value + curvature * (r * r - R * R)) * (r * (1 + 1e-12) < R)).sum(0)
        rest = closure.g(fluid.at(r), self.state.sum(0)) - 1 - self.state[0] - parabolas
        padded = Grid(grid.step, 4 * grid.size)
        smooth = padded.transform(np.pad(rest, ((0, 0), (0, 3 * grid.size))))
        mirrored = np.r_[-padded.q[5::-1], padded.q], np.c_[smooth[:, 5::-1], smooth]
        return R, value, curvature, make_interp_spline(*mirrored, k=5, axis=1), padded.q[-1]
