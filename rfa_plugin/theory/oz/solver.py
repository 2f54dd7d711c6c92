"""Reach the physical solution on a coarse grid, then lengthen and refine the grid."""

import math
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from .. import Array, Tick, Unsolvable
from .grid import Fluid, Grid
from .solution import Solution

MOST_VALUES = 2_000_000  # grid points × species²
_FIRST_STEP = 1 / 24  # of the smallest core
_FIRST_LENGTH = 8  # longest ranges
_MEMORY = 24  # of Anderson's iteration


class Report(NamedTuple):
    iterations: int
    residual: float
    g_error: float  # estimated, absolute
    S_error: float  # estimated, relative, in the largest eigenvalue of S


def first_size(smallest: float, longest: float) -> int:
    """The points of the first grid. The error estimate needs one with twice as many."""
    return next_fast_len(math.ceil(_FIRST_LENGTH * longest / (_FIRST_STEP * smallest)), real=True)


def solve(fluid: Fluid, tolerance: float, tick: Tick) -> tuple[Solution, Report]:
    """Halve the step until g and S move by less than `tolerance`, or the grid is at its limit."""
    iterate = _Anderson(tick)
    most = MOST_VALUES // fluid.rho.size**2
    found = _follow(fluid, iterate)

    def moved(step: float, size: int) -> Solution:
        grid = Grid(fluid, step, size)
        gamma = iterate(grid, found.gamma_at(grid.r), 1e-6 * tolerance, 400)
        if gamma is None or grid.stiffness(gamma).min() <= 0:
            raise Unsolvable("its solution is lost on a finer or longer grid, as at a spinodal")
        return Solution(grid, gamma)

    while (tail := _tail(found)) > 0.03 * tolerance and 8 * found.grid.size <= most:
        found = moved(found.grid.step, 2 * found.grid.size)
    while True:
        coarse, found = found, moved(found.grid.step / 2, 2 * found.grid.size)
        g_error, S_error = _difference(coarse, found)
        if max(g_error, S_error) <= tolerance or 2 * found.grid.size > most:
            return found, Report(iterate.count, iterate.residual, max(g_error, tail), S_error)


def _tail(found: Solution) -> float:
    return float(np.abs(found.gamma[:, -found.grid.size // 4 :]).max())


def _difference(coarse: Solution, fine: Solution) -> tuple[float, float]:
    """The change on halving the step. At second order that is thrice the error that is left."""
    grid, fluid = fine.grid, fine.grid.fluid
    boltzmann = fluid.boltzmann_at(grid.r)
    change = boltzmann * (fluid.closure(fine.gamma) - fluid.closure(coarse.gamma_at(grid.r)))
    contact = fluid.boltzmann * (fine.y_at_own(fluid.core) - coarse.y_at_own(fluid.core))
    low = coarse.grid.size // 4  # higher q hold the jumps, which `h_tilde` treats exactly
    old, new = (s.grid.stiffness(s.gamma)[:low] for s in (coarse, fine))
    return float(max(np.abs(change).max(), np.abs(contact).max())), float(abs(old / new - 1).max())


def _follow(fluid: Fluid, iterate: "_Anderson") -> Solution:
    """Continuation from the ideal gas. A step may at most triple S, lest it change branches."""
    smallest = fluid.core.min()
    spacing, size = _FIRST_STEP * smallest, first_size(smallest, fluid.reach.max())
    end = 1 if (fluid.boltzmann == 1).all() else 2
    gamma, slope = np.zeros((2, fluid.core.size, size - 1))
    t, step, stiffness = 0.0, 0.5, np.ones(size - 1)
    while step > 1e-3 * (t % 1) + 1e-9 and iterate.count < 10_000:
        target = min(t + step, math.floor(t) + 1)
        grid = Grid(fluid.on_the_way(target), spacing, size)
        found = iterate(grid, gamma + slope * (target - t), 1e-6, 120)
        if found is None or ((now := grid.stiffness(found)) < stiffness / 3).any():
            step = (target - t) / 3
        elif target == end:
            return Solution(grid, found)
        else:
            slope = (found - gamma) / (target - t) * (target != 1)
            t, step, gamma, stiffness = target, 1.0 if target == 1 else 1.5 * step, found, now
    where = (
        f"{100 * t:.3g}% of the density" if t < 1 else f"{100 * t - 100:.3g}% of the interaction"
    )
    raise Unsolvable(f"the solution that starts at the ideal gas ends at {where}")


class _Anderson:
    """Anderson's acceleration of γ = image(γ). It keeps count over all its runs."""

    def __init__(self, tick: Tick = lambda _: None) -> None:
        self.tick, self.count, self.residual = tick, 0, math.inf

    def __call__(self, grid: Grid, start: Array, tolerance: float, most: int) -> Array | None:
        """The fixed point, or None if the iteration diverges or does not reach the tolerance."""
        dF, dT = np.zeros((2, _MEMORY, start.size))  # changes of the residual and of the next γ
        normal = np.eye(_MEMORY)
        gamma, previous = start.ravel(), None
        with np.errstate(all="ignore"):
            for k in range(most):
                self.count += 1
                self.tick(1)
                F = grid.image(gamma.reshape(start.shape)).ravel() - gamma
                self.residual = float(np.abs(F).max())
                if self.residual < tolerance:
                    return gamma.reshape(start.shape)
                if not self.residual < 1e4:
                    break
                T = gamma + 0.3 * F
                if previous is not None:
                    row, norm = k % _MEMORY, np.linalg.norm(F - previous[0]) + 1e-300
                    dF[row], dT[row] = (F - previous[0]) / norm, (T - previous[1]) / norm
                    normal[row] = normal[:, row] = dF @ dF[row]
                    normal[row, row] = 1 + 1e-12
                gamma, previous = T - np.linalg.solve(normal, dF @ F) @ dT, (F, T)
        return None
