"""Reach the physical solution on a coarse grid, then lengthen and refine the grid."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from .. import Array, Unsolvable
from ..pairs import pair_mean, upper_pairs
from ..percus_yevick import hard_spheres
from . import routes
from .closures.base import Closure
from .equation import Equation
from .fluid import Fluid
from .grid import Grid
from .solution import GridSolution
from .spheres import ReferenceSpheres, gamma_from_h, packing
from .tracks import CLOSE, ROUGHLY, Tracks

MOST_VALUES = 2_000_000  # grid points × species²
_FIRST_STEP = 1 / 24  # the spacing of the first grid, over the smallest core
_HIDDEN = 8  # a βu that no pair overcomes
_FIRST_LENGTH = 8  # the length of the first grid, over the longest range
_DENSEST_AT_ONCE = 0.45  # the highest packing fraction that starts from Percus and Yevick's h̃
_STIFF_CORES = 0.2  # 1/S; softer hard spheres may be near demixing, and are compressed in steps
_SHARP_PEAK = 5  # a peak of S that is high enough to need a longer grid


class Report(NamedTuple):
    iterations: int
    residual: float
    g_error: float  # estimated, absolute
    S_error: float  # estimated, relative, in the largest eigenvalue of S
    notes: dict[str, float]  # the closure's own diagnostics, by name


def first_spacing(fluid: Fluid, shortest: float = 0) -> tuple[float, int]:
    """The step and the size of the first grid. The error estimate needs one of twice the size."""
    core = fluid.contact[fluid.contact > 0].min()
    step, longest = _FIRST_STEP * core, max(fluid.edges.max(), fluid.contact.max())
    if fluid.has_tail:
        step = min(_FIRST_STEP * _scale_of_tail(fluid, core), fluid.tail_detail / 2.5)
    length = max(_FIRST_LENGTH * longest, fluid.tail_reach + 2 * longest, shortest)
    return step, next_fast_len(min(math.ceil(length / step), 2**40), real=True)


def _scale_of_tail(fluid: Fluid, core: float) -> float:
    """The length that stands for the `core` where a tail hides it, or is far larger than it.

    That is the distance within which pairs repel strongly, or a quarter of the radius of the volume
    ∫ |f| dV. Particles cannot keep further apart than their mean distance.
    """
    r = np.geomspace(core, max(fluid.tail_reach, core), 200)
    energy, mean_distance = fluid.at(r).energy, (fluid.rho.sum() + 1e-100) ** (-1 / 3)
    hidden = r[max((energy > _HIDDEN).cumprod(axis=1).sum(1).min() - 1, 0)]
    radius = (np.minimum(abs(energy[:, 1:]), 1) @ np.diff(r**3)).min() ** (1 / 3)
    return max(core, min(hidden, mean_distance / 2), min(radius, mean_distance) / 4)


def solve(
    fluid: Fluid, tolerance: float, tracks: Tracks, closure: Closure
) -> tuple[GridSolution, Report]:
    """Solve a closure that has no parameter to tune.

    A sharp peak of S means order that reaches far. A first grid that cuts it off may hold a
    solution that larger ones lack, and then the search starts again on a larger one.
    """
    grid = Grid(*first_spacing(fluid))
    most = min(64 * grid.size, MOST_VALUES // (2 * fluid.rho.size**2))
    while True:
        found = from_ideal_gas(fluid, closure, grid, tracks)
        try:
            return refine(found, tolerance, tracks)
        except Unsolvable:
            is_ordered = found.stiffness.argmin() > 0 and found.stiffness.min() < 1 / _SHARP_PEAK
            if not is_ordered or 8 * grid.size > most:
                raise
        del tracks.last["start"]
        grid = Grid(grid.step / 2, 8 * grid.size)


def refine(
    found: GridSolution, tolerance: float, tracks: Tracks, closeness: float = 1e-6
) -> tuple[GridSolution, Report]:
    """Halve the step until g and S move by less than `tolerance`, or the grid is at its limit.

    The iterations on a finer grid stop at `closeness` times that tolerance.
    """
    fluid, closure = found.equation.fluid, found.equation.closure
    most, first_size = MOST_VALUES // fluid.rho.size**2, found.grid.size

    def moved(step: float, size: int, closeness: float) -> GridSolution:
        equation = Equation(fluid, closure, Grid(step, size))
        name = f"grid {size // first_size}"
        new = tracks.solve(
            name, equation, found.state_on(equation.grid), closeness * tolerance, 400
        )
        if new is None or new.stiffness.min() <= 0:
            raise Unsolvable("its solution is lost on a finer or longer grid, as at a spinodal")
        return new

    while (tail := _tail(found)) > 0.03 * tolerance and 8 * found.grid.size <= most:
        found = moved(found.grid.step, 2 * found.grid.size, 1e-2)
    while True:
        coarse, found = found, moved(found.grid.step / 2, 2 * found.grid.size, closeness)
        g_error, S_error = _difference(coarse, found)
        if max(g_error, S_error) <= tolerance or 2 * found.grid.size > most:
            return found, Report(tracks.count, tracks.residual, max(g_error, tail), S_error, {})


def _tail(found: GridSolution) -> float:
    return float(np.abs(found.state[0, :, -found.grid.size // 4 :]).max())


def _difference(coarse: GridSolution, fine: GridSolution) -> tuple[float, float]:
    """How much g and S change on halving the step. That is about thrice the error that is left.

    For the pairs of an absent species, whose g may be vast, the change counts relatively.
    """
    fluid, closure = fine.equation.fluid, fine.equation.closure
    r = np.concatenate([fine.grid.r, fluid.contact])
    sites = fluid.at(r)
    new, old = (closure.g(sites, each.grid.at(each.state.sum(0), r)) for each in (fine, coarse))
    in_S = abs(coarse.stiffness / fine.stiffness[: coarse.stiffness.size] - 1).max()
    is_absent = (fluid.pair_weights == 0) & fluid.rho.any()
    in_g = abs(new - old).max(1) / np.maximum(is_absent * abs(new).max(1), 1)
    return float(in_g.max()), float(in_S)


def from_ideal_gas(
    fluid: Fluid,
    closure: Closure,
    grid: Grid,
    tracks: Tracks,
    tolerance: float = CLOSE,
) -> GridSolution:
    """Compress the hard cores, and then switch on their interactions.

    A liquid is thus cooled at its own density, and the path stays clear of the two-phase region.
    Repulsive tails come before attractive ones, since they may be what holds the particles apart.
    Without hard cores, it is the repulsive part of the fluid that is compressed.
    """
    bare = fluid.weakened(fluid.is_soft, 0)
    if found := tracks.resume("start", Equation(fluid, closure, grid), tolerance):
        return found
    legs: dict[str, Callable[[float], Fluid]] = {"density": bare.diluted}
    has_terms = fluid.tail is not None or fluid.steps.any()
    if fluid.has_tail or fluid.is_soft:
        if has_terms and not fluid.is_soft:
            legs["repulsion"] = lambda t: fluid.weakened(t, 0)
        if fluid.ions:
            legs["charges"] = lambda t: fluid.weakened(1, 0, t)
        if has_terms:
            legs["attraction"] = lambda t: fluid.weakened(1, t, 1)
    elif has_terms:
        legs["interaction"] = lambda t: fluid.weakened(t, t)
    last = list(legs)[-1]
    at_end = tolerance if last == "density" else ROUGHLY
    if found := _compressed_at_once(Equation(bare, closure, grid), tracks, at_end):
        del legs["density"]
    else:
        gamma = np.zeros((1, fluid.core.size, grid.r.size))
        found = GridSolution(Equation(bare.diluted(0), closure, grid), gamma)

    def along(leg: Callable[[float], Fluid]) -> Callable[[float], Equation]:
        return lambda t: Equation(leg(t), closure, grid)

    for name, leg in legs.items():
        step, at_end = _first_step(name, fluid, found), tolerance if name == last else ROUGHLY
        least = min(1e-9, step / 100)  # a steep repulsion starts from a tiny part of itself
        slope = _liquid_response(fluid, found) if fluid.is_soft and name == "attraction" else 0
        way = along(leg), step, least, at_end, ROUGHLY, slope
        found, reached = tracks.follow("start", found, *way)
        if reached < 1:
            raise Unsolvable(
                f"the solution that starts at the ideal gas ends at {100 * reached:.3g}% of the "
                + name
            )
    tracks.last["start"] = found
    return found


def _compressed_at_once(bare: Equation, tracks: Tracks, tolerance: float) -> GridSolution | None:
    """Solve the bare cores straight from the solution of Percus and Yevick, or return None."""
    rho, cores, grid = bare.fluid.rho, bare.fluid.core[bare.fluid.pairs], bare.grid
    sigma = cores.diagonal()
    if bare.fluid.is_soft:
        sigma = ReferenceSpheres.guess(bare.fluid, grid).within(_DENSEST_AT_ONCE).diameters
    elif packing(rho, sigma) > _DENSEST_AT_ONCE or abs(cores - pair_mean(sigma)).max() > 1e-9:
        return None
    h = hard_spheres.h_tilde(rho[None], sigma[None], grid.q[None])[0]
    gamma = gamma_from_h(rho, h, grid)[upper_pairs(rho.size)]
    found = tracks.solve("start", bare, gamma[None], tolerance, 30)
    return found if found and found.stiffness.min() > _STIFF_CORES else None


def _first_step(leg: str, fluid: Fluid, found: GridSolution) -> float:
    if leg == "density":
        return 0.5
    if leg == "repulsion":
        return 2 / max(fluid.weakened(1, 1).at(fluid.core[:, None]).energy.max(), 2)
    if leg == "charges":
        return 2 / max(fluid.coupling, 2)
    # To first order the attraction lowers 1/S(0) by ρ ∫ g f dV. The step should not halve that.
    sites = fluid.weakened(0, 1).at(found.grid.r)
    mayer = np.maximum(sites.times_exp(np.zeros(1)) - 1, 0) * found.grid_g
    drop = fluid.pair_weights @ found.grid.integral(mayer) / (fluid.rho.sum() or 1)
    modulus = routes.bulk_modulus(found) / (fluid.rho.sum() or 1)
    return float(np.clip(0.6 * modulus / (drop + 1e-9), 0.3, 1))


def _liquid_response(fluid: Fluid, repelling: GridSolution) -> Array:
    """How γ will change with the attraction: in a stiff liquid g hardly does, so γ follows βu."""
    energy = fluid.weakened(1, 1).at(repelling.grid.r).energy
    is_within = np.arange(energy.shape[1]) < energy.argmin(1, keepdims=True)
    well = np.where(is_within, energy.min(1, keepdims=True), energy).clip(
        max=0
    )  # as in phases/coupling.py
    return well * max(1 - fluid.rho.sum() / (routes.bulk_modulus(repelling) or 1), 0)
