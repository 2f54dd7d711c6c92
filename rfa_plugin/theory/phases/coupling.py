"""A fluid whose attraction is switched on by a coupling λ, from 0 to 1 and beyond.

The split is that of Weeks, Chandler and Andersen (1971): within the deepest point of a smooth well,
the attraction keeps that depth. The repulsion that is left then has nearly the structure of the
liquid.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from .. import Array
from ..oz.fluid import Fluid
from ..oz.solution import GridSolution
from ..pairs import pair_sum
from ..quadrature import panels

_NUDGE = 1e-4  # the step of λ in finite differences


@dataclass(frozen=True, eq=False)
class Coupling:
    """The potential of a `fluid` as a function of λ. The densities of that fluid are not used."""

    fluid: Fluid
    sizes: Array | None = None  # the `pair_diameters`, if they are those of another fluid

    def at(self, coupling: float | Array, rho: Array) -> Fluid:
        """The fluid with its attraction times λ, at these densities."""
        fluid, whole = self.fluid, self.fluid.tail
        steps = np.where(fluid.steps < 0, coupling, 1) * fluid.steps

        def tail(r: Array) -> Array:
            assert whole
            return whole(r) + (coupling - 1) * np.minimum(whole(np.maximum(r, self._deepest)), 0)

        return replace(fluid, rho=rho, steps=steps, tail=whole and tail)

    def second_virial(self, coupling: float) -> Array:
        """The second virial coefficients B_ij at this λ."""
        r, weights = self.nodes
        return (2 * np.pi * (1 - self.boltzmann(coupling)) @ (r * r * weights))[self.fluid.pairs]

    @property
    def diameters(self) -> Array:
        return self.pair_diameters[self.fluid.pairs].diagonal()

    @cached_property
    def pair_diameters(self) -> Array:
        """∫ (1 - e^{-βu}) dr of the repulsion up to the first well (Barker and Henderson, 1967)."""
        if self.sizes is not None:
            return self.sizes
        r, weights = self.nodes
        repels = self.at(0, self.fluid.rho).at(r)
        is_within = (
            (self.fluid.at(r).energy > 0) | (repels.outside == 0) | (r < self._deepest)
        ).cumprod(1)
        return (1 - self.boltzmann(0)) * is_within @ weights

    def strength(self, coupling: float, x: Array) -> float:
        """s = 1 - B₂ / B₂(λ = 0): by how much the attraction lowers the second virial coefficient.

        Simple fluids have their critical point near s = 2.4, whatever their range (Noro and
        Frenkel, 2000).
        """
        repulsive = pair_sum(x, self.repulsive)
        return float(1 - pair_sum(x, self.second_virial(coupling)) / repulsive) if repulsive else 0

    def widths(self, coupling: float) -> Array:
        """(∫ f dr)² / ∫ f² dr of each pair's attraction, over its diameter, or inf without one.

        That is the width of a square well. Other attractions of this width have nearly the well's
        critical density.
        """
        bonds, weights = self.boltzmann(coupling) - self.boltzmann(0), self.nodes[1]
        squares = self.pair_diameters * (bonds**2 @ weights)
        return np.divide((bonds @ weights) ** 2, squares, np.inf + squares, where=squares > 0)

    def profile(self, coupling: float, x: Array, r: Array) -> Array:
        """The integral for B₂ up to each r, over B₂(λ = 0). Like potentials have like profiles."""
        nodes, weights = self.nodes
        mayer = pair_sum(x, np.moveaxis((1 - self.boltzmann(coupling))[self.fluid.pairs], -1, 0))
        gathered = 2 * np.pi * np.cumsum(mayer * nodes**2 * weights)
        return np.interp(r, weights.cumsum(), gathered) / pair_sum(x, self.repulsive)

    def boltzmann(self, coupling: float) -> Array:
        """e^{-βu} at the `nodes`: [pair, node]."""
        return self.at(coupling, self.fluid.rho).at(self.nodes[0]).times_exp(np.zeros(1))

    def coupling_for(self, strength: float, x: Array) -> float:
        """The λ that gives this s, for a fluid that has some attraction."""
        highest = 1.0
        while self.strength(highest, x) < strength:
            highest *= 1.5
        return brentq(lambda coupling: self.strength(coupling, x) - strength, 0, highest, xtol=1e-7)

    def work(self, found: GridSolution, coupling: float) -> float:
        """∂(βA/N)/∂λ = -(1/2ρ) Σ ρ_i ρ_j ∫ y ∂e^{-βu}/∂λ dV, which is exact for an exact y."""
        fluid, grid, exponent = found.equation.fluid, found.grid, found.state.sum(0)
        step = np.minimum(_NUDGE, coupling)
        lower, higher = (
            found.equation.closure.g(self.at(x, fluid.rho).on_grid(grid.r, grid.step), exponent)
            for x in (coupling - step, coupling + _NUDGE)
        )
        r, weights = self.nodes
        beyond = r > grid.r[-1] + grid.step / 2  # where y is 1
        far = (self.at(1, fluid.rho).at(r).energy.clip(max=0) * beyond) @ (
            4 * np.pi * r * r * weights
        )
        each = grid.integral(lower - higher) / (step + _NUDGE) + far
        return float(fluid.pair_weights @ each / (2 * fluid.rho.sum()))

    @cached_property
    def repulsive(self) -> Array:
        """B_ij at λ = 0."""
        return self.second_virial(0)

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """The distances and weights of a quadrature over r."""
        fluid = self.fluid
        end = max(fluid.edges.max(), fluid.contact.max(), fluid.tail_reach)
        width = max(min(fluid.tail_detail / 2, 0.1), end / 5000)
        cuts = np.r_[fluid.edges.ravel(), np.arange(0, end, width), end * np.geomspace(1, 50, 40)]
        r, weights = panels(np.unique(cuts))
        return r.ravel(), weights.ravel()

    @cached_property
    def _deepest(self) -> Array:
        """Where the tail of each pair is lowest, or 0 if it has no well: [pair, 1]."""
        if self.fluid.tail is None:
            return np.zeros((self.fluid.core.size, 1))
        r = np.maximum(self.nodes[0], self.fluid.core[:, None])
        u = self.fluid.tail(r)
        lowest = np.take_along_axis(r, u.argmin(1, keepdims=True), 1)
        at_core = lowest == self.fluid.core[:, None]
        return np.where((u.min(1, keepdims=True) < 0) & ~at_core, lowest, 0)
