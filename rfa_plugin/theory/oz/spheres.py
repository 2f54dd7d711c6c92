"""The additive hard spheres that stand for a fluid in the reference closure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import Array
from ..linear import h_from_c
from ..pairs import pair_sum
from ..percus_yevick import hard_spheres
from .closures.local import verlet_bridge
from .fluid import Fluid
from .grid import Grid

_DENSEST_GUESS, _DENSEST = 0.48, 0.55  # the highest packing fractions, at first and in the end
_GROWTH = 0.01  # relative step of the diameters, for derivatives
# The floor of the slope in `misfit`, as a share of the integral of its integrand's absolute value.
# That share is usually 0.8.
_LEAST_FALL = 0.15
_LONGEST_STEP = 0.2  # the largest change of ln d in one Newton step


def packing(rho: Array, diameters: Array) -> float:
    return float(np.pi / 6 * rho @ diameters**3)


def gamma_from_h(rho: Array, h_tilde: Array, grid: Grid) -> Array:
    """γ = h - c [i, j, r]. With -ρ, the Ornstein-Zernike equation gives c̃ from h̃."""
    return grid.inverse(h_tilde - h_from_c(-rho, h_tilde))


@dataclass(frozen=True, eq=False)
class ReferenceSpheres:
    """Hard spheres whose structure has a closed form. Matrices are [i, j, ...]."""

    rho: Array
    diameters: Array
    grid: Grid

    @classmethod
    def guess(cls, fluid: Fluid, grid: Grid) -> "ReferenceSpheres":
        """The spheres whose contact distances best match those of Barker and Henderson (1967).

        For each pair that distance is ∫ (1 - e^{-βu}) dr, over the repulsive part of u.
        """
        distances, x = fluid.core, fluid.fractions
        if fluid.tail is not None or fluid.steps.max() > 0:
            excluded = 1 - fluid.weakened(1, 0).on_grid(grid.r, grid.step).times_exp(np.zeros(1))
            at_origin = np.where(fluid.core > 0, 1, excluded[:, 0])
            distances = grid.step * (excluded.sum(1) + at_origin / 2)
        mean = distances[fluid.pairs] @ x
        return cls(fluid.rho, np.maximum(2 * mean - x @ mean, 1e-6), grid).within(_DENSEST_GUESS)

    @cached_property
    def packing(self) -> float:
        return packing(self.rho, self.diameters)

    def scaled(self, factor: float) -> "ReferenceSpheres":
        return ReferenceSpheres(self.rho, factor * self.diameters, self.grid)

    def within(self, densest: float) -> "ReferenceSpheres":
        """These spheres, shrunk smoothly where their packing fraction nears `densest`."""
        excess = np.logaddexp(0, 24 * np.log(self.packing / densest + 1e-300))
        return self.scaled(np.exp(-excess / 72))

    def h_tilde(self, q: Array) -> Array:
        """h̃ of Percus and Yevick, at the packing fraction η - η²/16 of Verlet and Weis (1972)."""
        shrunk = self.diameters * (1 - self.packing / 16) ** (1 / 3)
        return hard_spheres.h_tilde(self.rho[None], shrunk[None], q[None])[0]

    @cached_property
    def grid_h_tilde(self) -> Array:
        return self.h_tilde(self.grid.q)

    @cached_property
    def gamma(self) -> Array:
        return gamma_from_h(self.rho, self.grid_h_tilde, self.grid)

    @cached_property
    def larger(self) -> "ReferenceSpheres":
        return self.scaled(1 + _GROWTH)

    def misfit(self, h_tilde: Array) -> tuple[Array, Array]:
        """Lado's integral ∫ (g - g_ref) ∂B_ref/∂d dV for each pair, and minus its slope in ln d.

        B_ref is here Verlet's bridge function of the spheres. The integral is taken over q, by
        Parseval's theorem. For small spheres among large ones the slope can pass through 0, so it
        has a smooth floor.
        """
        change = verlet_bridge(self.larger.gamma) - verlet_bridge(self.gamma)
        weight = self.grid.transform(change) * self.grid.q**2
        falls = (self.larger.grid_h_tilde - self.grid_h_tilde) / _GROWTH * weight
        fall = np.hypot(falls.sum(-1), _LEAST_FALL * abs(falls).sum(-1) + 1e-300)
        return np.vecdot(h_tilde - self.grid_h_tilde, weight), fall

    def closer_to(self, h_tilde: Array, share: float, follows: bool = False) -> "ReferenceSpheres":
        """The spheres after a `share` of a Newton step towards Lado's condition.

        The condition is that Σ ρ_i ρ_j times the integral of `misfit` is 0. The step is damped in
        a gas, where it overshoots. `follows` says that h̃ was solved with these spheres, and so
        will follow their change by a share of about 1.3 η². The step is then that much longer.
        """
        miss, slope = (pair_sum(self.rho, x) for x in self.misfit(h_tilde))
        step = share * miss / (slope or 1) * (1 - np.exp(-self.packing / 0.08) / 2)
        step /= 1 - follows * 1.3 * self.packing**2
        return self.scaled(np.exp(_LONGEST_STEP * np.tanh(step / _LONGEST_STEP))).within(_DENSEST)
