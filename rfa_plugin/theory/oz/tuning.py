"""Solve the reference-functional closure: choose its spheres, its weight and its correction.

docs/theory.md gives the method and the reason for each step.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import Array, Unsolvable
from . import correction, solver
from .closures.local import verlet_bridge
from .closures.reference import PartlyVerlet, Reference
from .equation import Equation
from .fluid import Fluid
from .grid import Grid
from .solution import Solution
from .spheres import nearest_spheres, packing
from .tracks import CLOSE, ROUGHLY, Tracks

_DENSEST = 0.53  # packing fraction of the reference spheres
_GAS = 0.003  # below this their B is too small to tell their size, or to matter
_MARGIN = 1.3  # the functional keeps this factor away from the weight at which the solution ends
_STIFF = 0.95  # 1/S(0), from which the solution cannot end
_LARGER = 0.01  # relative step in the diameters, for derivatives
_LADO_TOLERANCE = 5e-5
_STRONG_REPULSION = 10  # ρ ∫ βu dV, from which Verlet's bridge function does harm
_UNFITTED_REPULSION = 20  # the same, beyond the fitted fluids: there the bare functional is best


class Coefficients(NamedTuple):
    """tests/benchmarks/fit_closure.py fits these to the training set."""

    verlet: float = 0.062  # its share of the bridge function of additive spheres
    nonadditive_verlet: float = 0.928  # how that share grows with nonadditivity
    diagram: float = 1.514  # these are the factors of the five `correction.terms`
    departure: float = 0.616
    both: float = 1.093
    larger: float = 0.036
    asymmetry: float = 1.145


FITTED = Coefficients()


def solve(
    fluid: Fluid, tolerance: float, tracks: Tracks, fitted: Coefficients = FITTED
) -> tuple[Solution, solver.Report]:
    """With as much of the functional as has a solution. At the least that is Verlet's closure."""
    grid = Grid(*solver.first_spacing(fluid))
    repulsion = _repulsion(fluid, grid)
    for verlet in dict.fromkeys([1 / (1 + (repulsion / _STRONG_REPULSION) ** 2), 1]):  # 0 is HNC
        try:
            start = solver.from_ideal_gas(fluid, PartlyVerlet(verlet), grid, tracks, ROUGHLY)
            return _with_most_of_functional(
                _Plan(start, verlet, repulsion, fitted), tolerance, tracks
            )
        except Unsolvable as error:
            failure = error
    raise failure


def _repulsion(fluid: Fluid, grid: Grid) -> float:
    """ρ ∫ βu dV, over where u repels."""
    energy = fluid.weakened(1, 0).on_grid(grid.r, grid.step).energy
    return float(fluid.pair_weights @ grid.integral(energy) / (fluid.rho.sum() or 1))


class _Plan:
    """What follows from the fluid alone, and its solution with Verlet's bridge function."""

    def __init__(
        self, start: Solution, verlet: float, repulsion: float, fitted: Coefficients
    ) -> None:
        self.fluid, self.grid = start.equation.fluid, start.grid
        self.verlet, self.fitted = verlet, fitted
        self.shape, self.nonadditivity = nearest_spheres(self.fluid, self.grid)
        self.packing = packing(self.fluid.rho, self.shape)
        self.largest = (_DENSEST / (self.packing + 1e-100)) ** (1 / 3)  # scale of the diameters
        self.first_scale = min(0.97, 0.92 * self.largest)
        self.fading = 1 / (1 + (repulsion / _UNFITTED_REPULSION) ** 4)
        blended = (1 - fitted.verlet) / (1 + fitted.nonadditive_verlet * self.nonadditivity)
        self.whole = 1 - self.fading * (1 - blended)
        self.is_stiff = start.stiffness[0] >= _STIFF
        self.closure = Reference(self.shape, 0, verlet)
        state = np.array([start.state[0], verlet * verlet_bridge(start.state[0])])
        self.start = Solution(Equation(self.fluid, self.closure, self.grid), state)

    def weighted(self, closure: Reference, share: float) -> Reference:
        """With this share of the functional."""
        weight = share * self.whole
        return replace(closure, weight=weight, verlet=(1 - weight) * self.verlet)

    def way(self, start: Reference, goal: Reference) -> Callable[[float], Equation]:
        return lambda t: Equation(self.fluid, start.towards(goal, t), self.grid)


def _with_most_of_functional(
    plan: _Plan, tolerance: float, tracks: Tracks
) -> tuple[Solution, solver.Report]:
    def attempt(share: float) -> tuple[Solution, solver.Report]:
        search = _Search(plan, share, tracks)
        found, report = solver.refine(search.run(), tolerance, tracks, 1e-4)
        return found, report._replace(notes=search.notes)

    for share in _safe_share(plan, tracks) * np.array([1, 0.75, 0.5, 0.25]):
        with suppress(Unsolvable):
            return attempt(float(share))
    return attempt(0)


def _safe_share(plan: _Plan, tracks: Tracks) -> float:
    """The share of the way to the functional, and a margin beyond, that has a solution.

    As in HNC, the solution can end before S diverges, though only where S(0) exceeds 1.
    """
    if plan.is_stiff:
        return 1
    goal = plan.weighted(Reference(plan.first_scale * plan.shape, 0, 0), _MARGIN)
    way = plan.way(plan.closure, goal)
    if tracks.resume("margin", way(1)):
        return 1
    return tracks.follow("margin", plan.start, way, least=0.005)[1]


class _Search:
    """It holds the latest solutions of the fluid and its spheres, at one share."""

    def __init__(self, plan: _Plan, share: float, tracks: Tracks) -> None:
        self.plan, self.share, self.tracks = plan, share, tracks
        self.fluid, self.grid, self.rho = plan.fluid, plan.grid, plan.fluid.rho
        self.goal = plan.weighted(plan.closure, share)
        self.closure = plan.closure
        self.found: Solution | None = None
        self.spheres: Solution | None = None
        self.scale = 1.0  # of those
        self.closeness = CLOSE
        self.notes = {
            "functional_share": share,
            "nonadditivity": plan.nonadditivity,
            "reference_packing_fraction": plan.packing,
            "reference_mismatch": 0.0,
            "mismatch_spread": 0.0,
        }

    def run(self) -> Solution:
        fluid, plan = self.fluid, self.plan
        is_hard = not (fluid.steps.any() or fluid.tail or plan.nonadditivity > 1e-12)
        if is_hard or not self.goal.weight or plan.packing < 1e-12:
            return self._move("fluid", 1)
        scale = self._lado()
        found = self._move("fluid, corrected", scale, self._correction(scale))
        return self._recover(found) if self.share < 1 else found

    @property
    def _crowding(self) -> float:
        """Of the latest spheres, from 0.01 in a gas to 1 in a liquid. B grows as its square."""
        return min(max(packing(self.rho, self.closure.diameters), _GAS) / 0.3, 1)

    @property
    def _tolerance(self) -> float:
        return self.closeness * self._crowding**2

    def _recover(self, found: Solution) -> Solution:
        """With its correction the closure may bear more of the functional than it did without."""
        plan = self.plan
        way = plan.way(self.closure, plan.weighted(self.closure, _MARGIN))
        t = self.tracks.follow("recovery", found, way, 0.5, least=0.005)[1]
        share = max(self.share, (self.share + t * (_MARGIN - self.share)) / _MARGIN)
        self.notes["functional_share"] = share
        way = plan.way(self.closure, plan.weighted(self.closure, share))
        return self._follow("recovery", found, way)

    def _lado(self) -> float:
        """The scale of the diameters at which Σ ρ_i ρ_j ∫ (g - g_ref) ∂B_ref/∂scale dV = 0."""
        fluid, grid, plan, previous = self.fluid, self.grid, self.plan, None
        cores = packing(self.rho, fluid.core[fluid.pairs].diagonal())
        least = min((max(0.6**3 * cores, _GAS) / plan.packing) ** (1 / 3), plan.first_scale)
        self.closeness = 10 * CLOSE if "lado" in self.tracks.numbers else ROUGHLY
        usual = 1 - 1.3 * min(plan.packing, _DENSEST) ** 2  # what the secant mostly turns out to be
        scale, factor = self.tracks.numbers.pop("lado", (plan.first_scale, usual))
        scale = min(max(scale, least), plan.largest) if self.share == 1 else plan.first_scale
        for _ in range(25):
            g, (spheres, larger) = self._move("fluid", scale).grid_g, self._spheres(scale)
            change = larger.state[1] - spheres.state[1]
            miss, slope = (
                grid.integral((np.array([g, larger.grid_g]) - spheres.grid_g) * change)
                @ fluid.pair_weights
            )
            wanted = miss / (slope or 1) * _LARGER * scale  # the step, if g itself did not move
            if previous and (secant := (previous[1] - wanted) / (scale - previous[0])) > 0:
                factor = secant
            longest = (0.2 - 0.12 * self._crowding) * scale
            step = np.clip(wanted / factor, -longest, longest)
            previous, scale = (scale, wanted), min(max(scale + step, least), plan.largest)
            moved, was_close = abs(scale / previous[0] - 1), self.closeness <= 10 * CLOSE
            if moved * self._crowding < _LADO_TOLERANCE and (was_close or not moved):
                self.tracks.numbers["lado"] = scale, factor
                break
            self.closeness = min(max(CLOSE, moved * moved), ROUGHLY)  # all that a step needs
        self.closeness = CLOSE
        return scale

    def _correction(self, scale: float) -> Callable[[Array], Array]:
        found, (spheres, larger) = self._move("fluid", scale), self._spheres(scale)
        terms, mismatches = correction.terms(found, spheres, larger)
        self.notes["reference_packing_fraction"] = packing(self.rho, scale * self.plan.shape)
        self.notes["reference_mismatch"] = float(mismatches.max())
        self.notes["mismatch_spread"] = float(np.ptp(mismatches))
        values = self.plan.fading * np.tensordot(self.plan.fitted[2:], terms, 1)
        return lambda r: self.grid.at(values, r)

    def _move(
        self, track: str, scale: float, extra: Callable[[Array], Array] = np.zeros_like
    ) -> Solution:
        """Follow the fluid's solution to the closure with these spheres, and `extra` in B."""
        goal = replace(self.goal, diameters=scale * self.plan.shape, correction=extra)
        way, self.closure = self.plan.way(self.closure, goal), goal
        resumed = self.share == 1 and self.tracks.resume(track, way(1), self._tolerance)
        self.found = resumed or self._follow(track, self.found or self.plan.start, way)
        return self.found

    def _spheres(self, scale: float) -> tuple[Solution, Solution]:
        """The bare reference spheres in the same closure, and slightly larger ones.

        The difference of the last such pair tells where to start both.
        """
        tracks, d, name = self.tracks, scale * self.plan.shape, "spheres, larger"
        growth: Array | float = 0
        if larger := tracks.last.get(name):
            growth = larger.state_on(self.grid) - tracks.last["spheres"].state_on(self.grid)
        shift = growth * (scale / self.scale - 1) / _LARGER if self.spheres else 0
        resumed = tracks.resume("spheres", self._hard(d), self._tolerance, shift)
        self.spheres, self.scale = resumed or self._grown("spheres", d), scale
        d = (1 + _LARGER) * d
        larger = tracks.solve(name, self._hard(d), self.spheres.state + growth, self._tolerance, 30)
        tracks.last[name] = larger or self._grown(name, d)
        return self.spheres, tracks.last[name]

    def _hard(self, d: Array) -> Equation:
        return Equation(Fluid.hard(self.rho, d), replace(self.goal, diameters=d), self.grid)

    def _grown(self, track: str, d: Array) -> Solution:
        """Hard spheres: at once, or by continuation from the last ones, or from points."""
        if not self.spheres and (
            found := solver.compressed_at_once(track, self._hard(d), self.tracks, self._tolerance)
        ):
            self.tracks.last[track] = found
            return found
        start = self.spheres or Solution(self._hard(0 * d), np.zeros(self.plan.start.state.shape))
        old = start.equation.fluid.core[self.fluid.pairs].diagonal() ** 3
        return self._follow(track, start, lambda t: self._hard(np.cbrt(old + t * (d**3 - old))))

    def _follow(self, track: str, found: Solution, way: Callable[[float], Equation]) -> Solution:
        found, reached = self.tracks.follow(track, found, way, 1, 0.02, self._tolerance)
        if reached < 1:
            raise Unsolvable("the reference functional has no solution")
        return found
