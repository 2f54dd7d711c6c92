"""From a state on a grid to g at any r and h̃ at any q."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from .. import Array
from ..ball import ball_shape, parabola_shape
from ..linear import blocks, h_from_c
from ..pairs import pair_product, symmetrise
from ..quadrature import Function
from .equation import Equation
from .grid import Grid, interpolate

_NUDGES = np.array([-1e-3, 0, 1e-3])  # offsets from a jump, in steps of the grid


@dataclass(frozen=True)
class GridSolution:
    """An equation with the state that solves it, and all that follows from those."""

    equation: Equation
    state: Array  # [part, pair, point]

    @property
    def grid(self) -> Grid:
        return self.equation.grid

    @cached_property
    def stiffness(self) -> Array:
        """The lowest eigenvalue of S⁻¹, which is positive in a stable fluid.

        It is on the lowest quarter of the grid's q. Higher q hold only the echoes of the jumps.
        """
        fluid = self.equation.fluid
        c_tilde = fluid.true_c(self._c_tilde, self.grid.q)
        c = pair_product(np.sqrt(fluid.rho)) * c_tilde[fluid.pairs, : self.grid.size // 4].T
        return 1 - (c[:, 0, 0] if fluid.rho.size == 1 else np.linalg.eigvalsh(c)[:, -1])

    @cached_property
    def _c_tilde(self) -> Array:
        return self.grid.transform(self.grid_c)

    @cached_property
    def stiffness_at_zero(self) -> Array:
        """The matrix S(0)⁻¹."""
        return self.equation.fluid.stiffness(self.grid.integral(self.grid_c))

    @cached_property
    def grid_c(self) -> Array:
        return self.grid_g - 1 - self.state[0]

    @cached_property
    def grid_g(self) -> Array:
        """g on the grid, with its jumps spread so that sums over the grid are integrals."""
        return self.equation.g(self.state)

    @cached_property
    def grid_h_tilde(self) -> Array:
        """h̃ [i, j, q] on the grid. It is poor at the highest q, where the jumps matter."""
        return self.equation.h_tilde(self._c_tilde)

    def state_on(self, grid: Grid) -> Array:
        same = (grid.step, grid.size) == (self.grid.step, self.grid.size)
        return self.state if same else self.grid.at(self.state, grid.r)

    def exponent(self, r: Array) -> Array:
        """γ plus any bridge function, [pair, r], which the closure turns into g."""
        end = self.grid.r[-1]
        return self._spline(np.minimum(r, end)) * (r <= end)

    @cached_property
    def _spline(self) -> BSpline:
        return make_interp_spline(self.grid.r, self.state.sum(0), axis=-1, check_finite=False)

    def g(self, r: Array) -> Array:
        """g [pair, r] at any distances."""
        return self.equation.closure.g(self.equation.fluid.at(r), self.exponent(r))

    @cached_property
    def rises(self) -> Array:
        """By how much g rises at each edge, with the axes [pair, edge, 3].

        The last axis has the rise if the edge lay just before its place, at it, and just after it.
        The first and the last of these give the jump in the slope.
        """
        fluid, closure, rises = self.equation.fluid, self.equation.closure, []
        for edge in range(fluid.edges.shape[1]):
            inner, outer = (fluid.beside(edge, side, _NUDGES * self.grid.step) for side in (0, 1))
            gamma = self._exponent_at(outer.r)
            rises.append(closure.g(outer, gamma) - closure.g(inner, gamma))
        return np.stack(rises, 1)

    def _exponent_at(self, r: Array) -> Array:
        """`exponent` at each pair's own distances, r [pair, point]."""
        pair, every = np.arange(len(r)), self.exponent(r.ravel())
        return every.reshape(pair.size, pair.size, -1)[pair, pair]

    def contact(self) -> tuple[Array, Array]:
        """g and y of each pair, just outside its contact distance."""
        fluid, closure = self.equation.fluid, self.equation.closure
        sites = fluid.at(fluid.contact[:, None])
        gamma = self._exponent_at(sites.r)
        y = closure.y(sites, gamma)
        if fluid.ions:
            y = y * np.exp(np.minimum(fluid.ions.far(sites.r), 300))
        return closure.g(sites, gamma)[:, 0], y[:, 0]

    def first_peak(self) -> tuple[Array, Array]:
        """The distance and the height of each pair's first maximum of g above ½, or its highest."""
        r = np.r_[0, self.grid.r[: self.grid.size // 2]]
        g = self.g(r)
        is_peak = (g[:, :-1] > g[:, 1:] + 1e-9) & (g[:, :-1] > 0.5)
        is_peak &= (g[:, :-1] > 1) | (np.diff(g[:, :-1], prepend=np.inf) > 0)
        k = np.where(is_peak.any(1), is_peak.argmax(1), g.argmax(1))
        near = np.maximum(r[k, None] + self.grid.step * np.linspace(-1, 1, 101), 0)
        g = self.equation.closure.g(self.equation.fluid.at(near), self._exponent_at(near))
        return near[np.arange(k.size), g.argmax(1)], g.max(1)

    def h_tilde(self, q: Array) -> Array:
        """h̃ with axes [i, j, q]."""
        fluid = self.equation.fluid
        R, value, curvature, rest = self._parts_of_c
        out = np.empty((*fluid.pairs.shape, q.size))
        for block in blocks(q.size, fluid.rho.size):
            x = R * q[block]
            shapes = value * ball_shape(x) / 3 - curvature * R**2 * parabola_shape(x)
            c = (4 * np.pi * R**3 * shapes).sum(0)
            c += rest(q[block])
            out[..., block] = h_from_c(fluid.rho, fluid.true_c(c, q[block])[fluid.pairs])
        return symmetrise(out, 0)

    @cached_property
    def _parts_of_c(self) -> tuple[Array, Array, Array, Function]:
        """c, split into one parabola for each jump in its value or slope, and a smooth rest.

        Parabolas have exact transforms. Their ends, values and curvatures are [edge, pair, 1]. The
        smooth rest is transformed on a padded grid, and interpolated up to a highest q.
        """
        grid, fluid, closure = self.grid, self.equation.fluid, self.equation.closure
        r, nudge = grid.r, _NUDGES[-1] * grid.step
        below, value, above = -self.rises.T[..., None]
        R = fluid.edges.T[..., None]
        curvature = (above - below) / (4 * nudge * np.maximum(R, 1e-300)) * (R > 0)
        parabolas = ((value + curvature * (r * r - R * R)) * (r * (1 + 1e-12) < R)).sum(0)
        rest = closure.g(fluid.at(r), self.state.sum(0)) - 1 - self.state[0] - parabolas
        padded = Grid(grid.step, 4 * grid.size)
        smooth = padded.transform(np.hstack([rest, np.zeros((len(rest), 3 * grid.size))]))
        even = np.hstack([smooth[:, 1::-1], grid.integral(rest)[:, None], smooth])  # from -2 steps

        def transform_of_rest(q: Array) -> Array:
            highest = padded.q[-1]
            return interpolate(even, np.minimum(q, highest) / padded.q[0] + 2) * (q < highest)

        return R, value, curvature, transform_of_rest
