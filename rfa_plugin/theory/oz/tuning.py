"""Solve the reference-functional closure: choose its spheres, its weight and its correction.

docs/theory.md gives the method and the reason for each step.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from .. import Array, Unsolvable
from ..pairs import pair_mean, upper_pairs
from . import solver
from .anderson import Anderson
from .closures.diagram import Diagrams
from .closures.local import verlet_bridge
from .closures.reference import PartlyVerlet, Reference
from .closures.white_bear import BeyondSecondOrder
from .equation import Equation
from .fluid import Fluid
from .grid import Grid
from .solution import Solution
from .spheres import nearest_spheres, packing

_DENSEST = 0.53  # packing fraction of the reference spheres
_MARGIN = 1.3  # the functional keeps this factor away from the weight at which the solution ends
_STRONG_REPULSION = 10  # ρ ∫ βu dV, from which Verlet's bridge function does harm
_UNFITTED_REPULSION = 20  # the same, beyond the fitted fluids: there the bare functional is best


class Coefficients(NamedTuple):
    """tests/benchmarks/fit_closure.py fits these to the training set."""

    verlet: float = 0.062  # its share of the bridge function of additive spheres
    nonadditive_verlet: float = 0.928  # how that share grows with nonadditivity
    diagram: float = 1.514  # these are the factors of the five terms in `_correction`
    departure: float = 0.616
    both: float = 1.093
    larger: float = 0.036
    asymmetry: float = 1.145


FITTED = Coefficients()


def solve(
    fluid: Fluid, tolerance: float, iterate: Anderson, fitted: Coefficients = FITTED
) -> tuple[Solution, solver.Report]:
    """With as much of the functional as has a solution. At the least that is Verlet's closure."""
    verlet = 1 / (1 + (_repulsion(fluid) / _STRONG_REPULSION) ** 2)  # it fades into HNC
    for share in dict.fromkeys([verlet, 1]):
        try:
            start = solver.from_ideal_gas(fluid, PartlyVerlet(share), iterate)
            return _from(start, share, tolerance, iterate, fitted)
        except Unsolvable as error:
            failure = error
    raise failure


def _repulsion(fluid: Fluid) -> float:
    """ρ ∫ βu dV, over where u repels."""
    grid = Grid(*solver.first_spacing(fluid))
    energy = fluid.weakened(1, 0).on_grid(grid.r, grid.step).energy
    return float(fluid.pair_weights @ grid.integral(energy) / (fluid.rho.sum() or 1))


def _from(
    start: Solution, verlet: float, tolerance: float, iterate: Anderson, fitted: Coefficients
) -> tuple[Solution, solver.Report]:
    def attempt(share: float) -> tuple[Solution, solver.Report]:
        search = _Search(start, verlet, share, fitted, iterate)
        found, report = solver.refine(search.run(), tolerance, iterate)
        return found, report._replace(notes=search.notes)

    safe = _Search(start, verlet, _MARGIN, fitted, iterate).reach()
    for share in safe * np.array([1, 0.75, 0.5, 0.25]):
        with suppress(Unsolvable):
            return attempt(float(share))
    return attempt(0)


class _Search:
    """It holds the latest solutions of the fluid and of its reference spheres."""

    def __init__(
        self, start: Solution, verlet: float, share: float, fitted: Coefficients, iterate: Anderson
    ) -> None:
        self.fluid, self.grid = start.equation.fluid, start.grid
        self.fitted, self.iterate, self.rho = fitted, iterate, self.fluid.rho
        self.shape, self.nonadditivity = nearest_spheres(self.fluid, self.grid)
        self.largest = (_DENSEST / (packing(self.rho, self.shape) + 1e-100)) ** (1 / 3)
        self.first_scale = min(0.97, 0.92 * self.largest)
        self.fading = 1 / (1 + (_repulsion(self.fluid) / _UNFITTED_REPULSION) ** 4)
        blended = (1 - fitted.verlet) / (1 + fitted.nonadditive_verlet * self.nonadditivity)
        self.whole = 1 - self.fading * (1 - blended)
        self.share, self.verlet = share, verlet
        self.goal = self._weighted(Reference(self.shape, 0, 0), share)
        self.closure = Reference(self.shape, 0, verlet)
        state = np.array([start.state[0], verlet * verlet_bridge(start.state[0])])
        self.found = Solution(Equation(self.fluid, self.closure, self.grid), state)
        self.spheres: Solution | None = None
        self.notes = {
            "functional_share": share,
            "nonadditivity": self.nonadditivity,
            "reference_packing_fraction": packing(self.rho, self.shape),
            "reference_mismatch": 0.0,
            "mismatch_spread": 0.0,
        }

    def reach(self) -> float:
        """The share of the way to this closure that has a solution.

        As in HNC, the solution can end before S diverges, though only where S(0) exceeds 1.
        """
        if self.found.stiffness[0] >= 1:
            return 1
        goal = replace(self.goal, diameters=self.first_scale * self.shape)
        return solver.follow(self.found, self._way_to(goal), self.iterate, least=0.005)[1]

    def run(self) -> Solution:
        fluid = self.fluid
        is_hard = not (fluid.steps.any() or fluid.tail or self.nonadditivity > 1e-12)
        if is_hard or not self.goal.weight or packing(self.rho, self.shape) < 1e-12:
            return self._move(1)
        scale = self._lado()
        self._move(scale, self._correction(scale))
        return self._recover() if self.share < 1 else self.found

    def _recover(self) -> Solution:
        """With its correction the closure may bear more of the functional than it did without."""
        way = self._way_to(self._weighted(self.closure, _MARGIN))
        t = solver.follow(self.found, way, self.iterate, 0.5, least=0.005)[1]
        share = max(self.share, (self.share + t * (_MARGIN - self.share)) / _MARGIN)
        self.notes["functional_share"] = share
        return self._follow(self.found, self._way_to(self._weighted(self.closure, share)))

    def _weighted(self, closure: Reference, share: float) -> Reference:
        weight = share * self.whole
        return replace(closure, weight=weight, verlet=(1 - weight) * self.verlet)

    def _lado(self) -> float:
        """The scale of the diameters at which Σ ρ_i ρ_j ∫ (g - g_ref) ∂B_ref/∂scale dV = 0."""
        fluid, grid, scale, previous = self.fluid, self.grid, self.first_scale, None
        cores = packing(self.rho, fluid.core[fluid.pairs].diagonal())
        least = 0.6 * (cores / packing(self.rho, self.shape)) ** (1 / 3)
        for _ in range(25):
            g = self._move(scale).grid_g
            larger, spheres = self._spheres(1.002 * scale), self._spheres(scale)
            change = larger.state[1] - spheres.state[1]
            miss = fluid.pair_weights @ grid.integral((g - spheres.grid_g) * change)
            slope = fluid.pair_weights @ grid.integral((spheres.grid_g - larger.grid_g) * change)
            slope /= 0.002 * scale
            if previous and (secant := (miss - previous[1]) / (scale - previous[0])) * slope > 0:
                slope = secant
            step = np.clip(-miss / (slope or 1), -0.08 * scale, 0.08 * scale)
            previous, scale = (scale, miss), min(max(scale + step, least), self.largest)
            if abs(scale - previous[0]) < 3e-4 * scale:
                break
        return scale

    def _correction(self, scale: float) -> Callable[[Array], Array]:
        """What B lacks because the fluid's bonds are not those of its reference spheres."""
        fluid, grid, rho, d = self.fluid, self.grid, self.rho, scale * self.shape
        found, larger, spheres = (
            self._move(scale),
            self._spheres(1.01 * scale),
            self._spheres(scale),
        )
        apart = grid.integral((found.grid_g - spheres.grid_g).clip(-1, 1) ** 2)[fluid.pairs] @ rho
        mismatch, own = np.sqrt(rho @ apart / rho.sum()), np.sqrt(apart)  # of all, and each species
        self.notes["reference_packing_fraction"] = packing(rho, d)
        self.notes["reference_mismatch"] = float(own.max())
        self.notes["mismatch_spread"] = float(np.ptp(own))
        B = BeyondSecondOrder(rho, d, grid).bridge(found.grid_h_tilde)
        skew = (B - B.swapaxes(0, 1)) / 2 * (own - own[:, None])[..., None]
        size = np.maximum(d, fluid.core[fluid.pairs].diagonal())
        diagram = Diagrams(rho, found.h_tilde, rho @ size**2 / (rho @ size))
        D = diagram(diagram.h_tilde, grid.r) - diagram(spheres.h_tilde(diagram.q), grid.r)
        departure, upper = found.state[1] - spheres.state[1], upper_pairs(rho.size)
        terms = (
            D,
            mismatch * departure,
            mismatch * D * np.tanh(-3 * departure),
            mismatch * pair_mean(own)[upper][:, None] * (larger.state[1] - spheres.state[1]) * 10,
            skew[upper],
        )
        spline = CubicSpline(grid.r, self.fading * np.tensordot(self.fitted[2:], terms, 1), axis=1)
        return lambda r: spline(np.minimum(r, grid.r[-1])) * (r <= grid.r[-1])

    def _move(self, scale: float, correction: Callable[[Array], Array] = np.zeros_like) -> Solution:
        """Follow the fluid's solution to the closure with these spheres and this correction."""
        goal = replace(self.goal, diameters=scale * self.shape, correction=correction)
        self.found, self.closure = self._follow(self.found, self._way_to(goal)), goal
        return self.found

    def _way_to(self, goal: Reference) -> Callable[[float], Equation]:
        return lambda t: Equation(self.fluid, self.closure.towards(goal, t), self.grid)

    def _spheres(self, scale: float) -> Solution:
        """The bare reference spheres, in the same closure."""

        def equation(d: Array) -> Equation:
            return Equation(Fluid.hard(self.rho, d), replace(self.goal, diameters=d), self.grid)

        if self.spheres is None:
            points = equation(0 * self.shape)
            self.spheres = Solution(points, np.zeros(points.shape))
        old = self.spheres.equation.fluid.core[self.fluid.pairs].diagonal() ** 3
        new = (scale * self.shape) ** 3
        self.spheres = self._follow(
            self.spheres, lambda t: equation(np.cbrt(old + t * (new - old)))
        )
        return self.spheres

    def _follow(self, found: Solution, equation_at: Callable[[float], Equation]) -> Solution:
        found, reached = solver.follow(found, equation_at, self.iterate, least=0.02)
        if reached < 1:
            raise Unsolvable("the reference functional has no solution")
        return found
