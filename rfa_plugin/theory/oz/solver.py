"""Reach the physical solution on a coarse grid, then lengthen and refine the grid."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from .. import Unsolvable
from .anderson import Anderson
from .closures.base import Closure
from .equation import Equation
from .fluid import Fluid
from .grid import Grid
from .solution import Solution

MOST_VALUES = 2_000_000  # grid points × species²
_FIRST_STEP = 1 / 24  # of the smallest core
_HIDDEN = 8  # βu that no pair overcomes
_FIRST_LENGTH = 8  # longest ranges


class Report(NamedTuple):
    iterations: int
    residual: float
    g_error: float  # estimated, absolute
    S_error: float  # estimated, relative, in the largest eigenvalue of S
    notes: dict[str, float]  # what the closure found out


def first_spacing(fluid: Fluid) -> tuple[float, int]:
    """The step and the size of the first grid. The error estimate needs one of twice the size."""
    core, longest = fluid.core[fluid.core > 0].min(), fluid.edges.max()
    step = _FIRST_STEP * core
    if fluid.tail is not None:  # a strong repulsion hides the core, and sets the scale itself
        r = np.geomspace(core, max(fluid.tail_reach, core), 200)
        hidden = (fluid.at(r).energy > _HIDDEN).cumprod(axis=1).sum(1).min()
        apart = min(r[max(hidden - 1, 0)], (fluid.rho.sum() + 1e-100) ** (-1 / 3) / 2)
        step = min(max(step, _FIRST_STEP * apart), core / 4, fluid.tail_detail / 2.5)
    length = max(_FIRST_LENGTH * longest, fluid.tail_reach + 2 * longest)
    return step, next_fast_len(min(math.ceil(length / step), 2**40), real=True)


def solve(
    fluid: Fluid, tolerance: float, iterate: Anderson, closure: Closure
) -> tuple[Solution, Report]:
    """For a closure with nothing to tune."""
    return refine(from_ideal_gas(fluid, closure, iterate), tolerance, iterate)


def refine(found: Solution, tolerance: float, iterate: Anderson) -> tuple[Solution, Report]:
    """Halve the step until g and S move by less than `tolerance`, or the grid is at its limit."""
    fluid, closure = found.equation.fluid, found.equation.closure
    most = MOST_VALUES // fluid.rho.size**2

    def moved(step: float, size: int) -> Solution:
        equation = Equation(fluid, closure, Grid(step, size))
        state = iterate(equation.image, found.state_at(equation.grid.r), 1e-6 * tolerance, 400)
        if state is None or (new := Solution(equation, state)).stiffness.min() <= 0:
            raise Unsolvable("its solution is lost on a finer or longer grid, as at a spinodal")
        return new

    while (tail := _tail(found)) > 0.03 * tolerance and 8 * found.grid.size <= most:
        found = moved(found.grid.step, 2 * found.grid.size)
    while True:
        coarse, found = found, moved(found.grid.step / 2, 2 * found.grid.size)
        g_error, S_error = _difference(coarse, found)
        if max(g_error, S_error) <= tolerance or 2 * found.grid.size > most:
            return found, Report(iterate.count, iterate.residual, max(g_error, tail), S_error, {})


def _tail(found: Solution) -> float:
    return float(np.abs(found.state[0, :, -found.grid.size // 4 :]).max())


def _difference(coarse: Solution, fine: Solution) -> tuple[float, float]:
    """The change on halving the step. At second order that is thrice the error that is left."""
    change = fine.g(fine.grid.r) - coarse.g(fine.grid.r)
    contact = fine.contact()[0] - coarse.contact()[0]
    low = coarse.grid.size // 4  # higher q hold the jumps, which `h_tilde` treats exactly
    in_S = abs(coarse.stiffness[:low] / fine.stiffness[:low] - 1).max()
    return float(max(np.abs(change).max(), np.abs(contact).max())), float(in_S)


def from_ideal_gas(fluid: Fluid, closure: Closure, iterate: Anderson) -> Solution:
    """Compress the hard cores, and then switch on their interactions.

    A liquid is thus cooled at its own density, and the path stays clear of the two-phase region.
    Repulsive tails come before attractive ones, since they may be what holds the particles apart.
    """
    grid, bare = Grid(*first_spacing(fluid)), fluid.weakened(0, 0)
    legs: dict[str, Callable[[float], Fluid]] = {"density": bare.diluted}
    if fluid.tail is not None:
        legs["repulsion"] = lambda t: fluid.weakened(t, 0)
        legs["attraction"] = lambda t: fluid.weakened(1, t)
    elif fluid.steps.any():
        legs["interaction"] = lambda t: fluid.weakened(t, t)
    strongest = fluid.at(fluid.core[:, None]).energy.max()
    first_steps = {"density": 0.5, "repulsion": 2 / max(strongest, 2)}
    empty = Equation(bare.diluted(0), closure, grid)
    found = Solution(empty, np.zeros(empty.shape))

    def along(leg: Callable[[float], Fluid]) -> Callable[[float], Equation]:
        return lambda t: Equation(leg(t), closure, grid)

    for name, leg in legs.items():
        found, reached = follow(found, along(leg), iterate, first_steps.get(name, 1))
        if reached < 1:
            raise Unsolvable(
                f"the solution that starts at the ideal gas ends at {100 * reached:.3g}% of the "
                + name
            )
    return found


def follow(
    found: Solution,
    equation_at: Callable[[float], Equation],
    iterate: Anderson,
    step: float = 1,
    least: float = 1e-9,
) -> tuple[Solution, float]:
    """Continuation from t = 0, where `found` holds, to t = 1 or as far as it goes, and that t.

    A step may at most triple S, lest it change branches.
    """
    t, slope, limit = 0.0, 0.0, iterate.count + 10_000
    while t < 1 and step > 1e-3 * t + least and iterate.count < limit:
        target = min(t + step, 1)
        equation = equation_at(target)
        state = iterate(equation.image, found.state + slope * (target - t), 1e-6, 120)
        if (
            state is None
            or ((new := Solution(equation, state)).stiffness < found.stiffness / 3).any()
        ):
            step = (target - t) / 3
        else:
            slope = (state - found.state) / (target - t)
            t, step, found = target, 1.5 * step, new
    return found, t
