"""The free energy of some particles, and for one species its phases as number densities.

The strength of an attraction is s = 1 - B₂ / B₂ of the repulsion alone, and s_c is its critical
value.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..theory import Array
from ..theory.phases.coexistence import Phases
from ..theory.phases.dome import Dome
from ..theory.phases.free_energy import FreeEnergy
from ..theory.phases.surface import Surface
from .particles import Particles


@dataclass(frozen=True)
class PhaseModel:
    """Some particles with the `surface` of their shape, which holds the series for every s."""

    particles: Particles
    surface: Surface

    def energy(self) -> FreeEnergy:
        particles, s = self.particles, self.particles.strength
        return FreeEnergy(
            particles.volumes, particles.second_virial(s), self.surface.series(s).mean(0)
        )

    def each_order(self) -> list["PhaseModel"]:
        """One model for each order of the series. Their spread estimates the error."""
        orders = (replace(self.surface, coefficients=x[None]) for x in self.surface.coefficients)
        return [PhaseModel(self.particles, each) for each in orders]

    @cached_property
    def dome(self) -> Dome:
        return Dome.of(self.surface, self.particles.repulsion)

    def phases(self, strength: float) -> Phases:
        """The phases of one species, with its attraction scaled to this strength."""
        return self._per_volume(self.dome.phases(strength))

    def binodal(self) -> Array:
        return self.phases(self.particles.strength).binodal

    def critical_point(self) -> tuple[float, float]:
        """The number density and βP."""
        found = self.phases(0)
        return found.binodal[0], found.pressure

    @property
    def margin(self) -> float:
        """ln(s / s_c), which is positive where there are two phases.

        Far from the critical point only its sign matters, and the classical s_c saves time.
        """
        s, dome = max(self.particles.strength, 1e-9), self.dome
        is_near = 0.8 < s / dome.classical_strength < 1.25
        return float(
            np.log(s / min(dome.critical_strength if is_near else dome.classical_strength, 1e9))
        )

    def cloud_point(self) -> tuple[Phases, float]:
        """The dilute phase where the dense one is out of reach, and how far βμ was continued.

        A dense phase that no longer changes has a fixed number of bonds. So βμ goes on linearly in
        the depth of the attraction, as by the equation of Clausius and Clapeyron.
        """
        dome, plan = self.dome, self.particles.plan
        known = np.array([0.97, 1]) * dome.reach()
        known[0] = max(known[0], (dome.critical_strength + known[1]) / 2)
        before, last = (dome.chemical_potential(s) for s in known)
        couplings = [
            plan.fluid.coupling_for(s, self.particles.mixture.mole_fractions) for s in known
        ]
        fall = (before - last) * (1 - couplings[1]) / (couplings[1] - couplings[0])
        return self._per_volume(dome.dilute(self.particles.strength, last - fall)), abs(fall)

    def _per_volume(self, found: Phases) -> Phases:
        return Phases(*(x / self.particles.volumes.item() for x in found))
