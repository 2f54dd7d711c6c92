"""From γ on a grid to y at any r and h̃ at any q."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import spherical_jn

from .. import Array
from ..ball import ball_shape
from ..linear import blocks
from .grid import Grid, h_from_c


@dataclass(frozen=True)
class Solution:
    grid: Grid
    gamma: Array  # [pair, point]

    @cached_property
    def _spline(self) -> Any:
        return make_interp_spline(self.grid.r, self.gamma, axis=1)

    def gamma_at(self, r: Array) -> Array:
        """γ with axes [pair, r]. It has died out by the end of the grid."""
        end = self.grid.r[-1]
        return self._spline(np.minimum(r, end)) * (r <= end)

    def y_at_own(self, distance: Array) -> Array:
        """y of each pair at its own distance."""
        spline = self._spline
        gamma = [
            spline.construct_fast(spline.t, spline.c[:, pair].copy(), spline.k)(x)
            for pair, x in enumerate(distance)
        ]
        return self.grid.fluid.closure(np.array(gamma))

    def h_tilde_at_lowest_q(self) -> Array:
        """Nearly h̃_ij(0), and quickly."""
        grid = self.grid
        return h_from_c(grid.fluid.rho, grid.c_tilde(self.gamma)[grid.index, :1])[..., 0]

    def h_tilde(self, q: Array) -> Array:
        """h̃ with axes [i, j, q].

        Each jump of c, in value and slope, is taken out as a parabola that ends there and has an
        exact transform. The smooth rest is transformed on a padded grid, and interpolated.
        """
        grid, fluid = self.grid, self.grid.fluid
        r, nudge = grid.r, 1e-3 * grid.step
        ends = np.array([fluid.core, fluid.reach])
        drops = np.array([-fluid.boltzmann, fluid.boltzmann - 1])
        below, y, above = ([self.y_at_own(R + x) for R in ends] for x in (-nudge, 0, nudge))
        R, value = ends[..., None], (drops * y)[..., None]
        curvature = (drops * np.subtract(above, below) / (4 * nudge * ends))[..., None]
        parabolas = ((value + curvature * (r * r - R * R)) * (r < R)).sum(0)
        rest = fluid.boltzmann_at(r) * fluid.closure(self.gamma) - 1 - self.gamma - parabolas
        padded = Grid(fluid, grid.step, 4 * grid.size)
        smooth = padded.transform(np.pad(rest, ((0, 0), (0, 3 * grid.size))))
        spline = make_interp_spline(
            np.r_[-padded.q[5::-1], padded.q], np.c_[smooth[:, 5::-1], smooth], k=5, axis=1
        )
        out, highest = np.empty((*grid.index.shape, q.size)), padded.q[-1]
        for block in blocks(q.size, fluid.rho.size):
            x = np.maximum(R * q[block], 1e-30)
            shapes = value * ball_shape(x) / 3 - 2 * curvature * R**2 * spherical_jn(2, x) / x**2
            c = (4 * np.pi * R**3 * shapes).sum(0)
            c += spline(np.minimum(q[block], highest)) * (q[block] < highest)
            out[..., block] = h_from_c(fluid.rho, c[grid.index])
        return (out + out.swapaxes(0, 1)) / 2
