"""A mixture as a phase diagram sees it: a potential that is the same at every density."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..builtin import oz
from ..errors import InputError, NoState
from ..state import concentrations, units
from ..state.mixture import Mixture, arguments_of, at_density
from ..state.potential import WALL
from ..theory import Array
from ..theory.pairs import pair_sum, upper_pairs
from ..theory.phases import narrow
from ..theory.phases.coupling import Coupling
from ..theory.phases.surface import Plan

TYPICAL = 2.6  # a typical critical strength s, where s = 1 - B₂ / B₂ of the repulsion alone
WEAK = 1e-3  # an s at which the shape of an attraction no longer matters
_LOG_R = np.linspace(np.log(0.5), np.log(6), 500)  # ln(r / effective diameter), for `shape`
_MOST_UNLIKE = 2  # the largest ratio of two diameters that has been tested
_SQUEEZED = 0.7  # of its effective diameter, which would let the density grow threefold
_COUNTERIONS = 0.1  # the share of the Debye length that counterions may remove, at η = 0.3


def without_particles(mixture: Mixture) -> Mixture:
    """The mixture at zero density, where only the salt screens, as in a dialysis reservoir."""
    try:
        return at_density(mixture, 0, holds_potential=False)
    except NoState:
        raise InputError(
            "A phase diagram needs a potential that is the same in both phases, but without salt "
            "only the counterions screen these charges. Give salt, or a debye_length."
        ) from None


def unit_of_concentrations(mixture: Mixture) -> str | None:
    """The unit in which the density was given, or else that of a number density."""
    arguments = arguments_of(mixture)
    named = arguments.get("concentrations") or arguments.get("number_density")
    return (named and named.unit) or units.power(mixture.length_unit, -3)


def check(mixture: Mixture) -> None:
    tail, reason = mixture.potential.tail, None
    if tail and tail.ions:
        reason = (
            "each phase of bare charges must be neutral. Leave the small ions out as species, and "
            "use ScreenedCoulomb"
        )
    elif len(mixture.species) > 2 and mixture.mean_diameter is None:
        reason = "it has over two species. Ideal polymers can be a Depletion term"
    elif not mixture.contact_distances.all():
        reason = (
            "some of its particles pass through each other. Only a Depletion term can stand in for "
            "them, though it overstates the attraction of any over 0.154 of the spheres' diameter"
        )
    if reason:
        raise InputError(f"There is no phase diagram for this mixture: {reason}.")


@dataclass(frozen=True, eq=False)
class Particles:
    """The potential of a mixture, split into effective spheres and an attraction.

    Lengths are in the unit of the mixture, except that the `plan` has them in units of the smallest
    core.
    """

    mixture: Mixture  # at zero density
    unit: str | None = None  # the unit of its concentrations

    @property
    def is_binary(self) -> bool:
        return len(self.mixture.species) == 2 and self.mixture.mean_diameter is None

    @cached_property
    def plan(self) -> Plan:
        """The states that `oz` must solve for the free energy of these particles."""
        mixture, x = self.mixture, self.mixture.mole_fractions
        fluid, typical = Coupling(oz.fluid_of(mixture)), 1.0
        if not self.is_binary and fluid.strength(1, x) > WEAK:
            typical = fluid.coupling_for(TYPICAL, x)
        stickiness = mixture.stickiness[upper_pairs(x.size)] / mixture.potential.smallest_core
        widths = np.where(stickiness > 0, 0, fluid.widths(typical))
        return Plan(
            narrow.widened(fluid, widths, stickiness), widths, None if self.is_binary else x
        )

    @cached_property
    def strength(self) -> float:
        """The strength of the attraction, s = 1 - B₂ / B₂ of the repulsion alone."""
        return self.plan.strength(1)

    @cached_property
    def volumes(self) -> Array:
        """The volumes of the effective spheres. A size distribution has one, its mean."""
        volumes = self.plan.volumes * self.mixture.potential.smallest_core**3
        return self._by_species(volumes)

    def _by_species(self, values: Array) -> Array:
        """All the classes of a size distribution count as one, with their mean."""
        return values if self.is_binary else np.atleast_1d(self.mixture.mole_fractions @ values)

    @cached_property
    def measures(self) -> Array:
        """The packing fraction and the concentration of a unit of number density: [i, 2]."""
        mixture, each = self.mixture, self._by_species
        masses = None if mixture.molar_masses is None else each(mixture.molar_masses)
        one = concentrations.particles_in_one(self.unit, mixture.length_unit, masses)
        return np.stack(np.broadcast_arrays(np.pi / 6 * each(mixture.diameters**3), 1 / one), -1)

    def second_virial(self, strength: float) -> Array:
        """The matrix B_ij, with the attraction scaled to this strength s."""
        fluid, cube = self.plan.fluid, self.mixture.potential.smallest_core**3
        if self.is_binary:
            share = strength / self.strength if self.strength else 0
            return cube * (fluid.repulsive + share * (fluid.second_virial(1) - fluid.repulsive))
        return (
            cube
            * (1 - strength)
            * pair_sum(self.mixture.mole_fractions, fluid.repulsive[None, None])
        )

    @cached_property
    def repulsion(self) -> float:
        """B₂ of one species without its attraction, over that of its effective spheres."""
        volume = self.volumes.item()  # 0 for a soft particle without any energy
        return self.second_virial(0).item() / (4 * volume) if volume else 1

    @cached_property
    def is_penetrable(self) -> bool:
        """Whether any pair is so soft that the fluid need not freeze where hard spheres do."""
        fluid = self.plan.fluid
        squeezed = fluid.at(0, fluid.fluid.rho).at(_SQUEEZED * fluid.pair_diameters[:, None])
        return bool((squeezed.times_exp(np.zeros(1)) > np.exp(-WALL)).any())

    @cached_property
    def shape(self) -> Array:
        """A profile of the potential that does not depend on its size or its depth.

        The sum of the absolute differences of two profiles is the distance between their shapes.
        """
        fluid, x = self.plan.fluid, self.mixture.mole_fractions
        r = np.exp(_LOG_R) * (x @ fluid.diameters**3) ** (1 / 3)
        return fluid.profile(fluid.coupling_for(TYPICAL, x), x, r) * (_LOG_R[1] - _LOG_R[0])

    def doubts(self) -> Iterator[str]:
        mixture = self.mixture
        yield from mixture.potential.tail.doubts if mixture.potential.tail else ()
        if len(mixture.species) > 1 and not self.is_binary:
            yield (
                "Both phases are given the same distribution of sizes. Real ones differ, so the "
                "real solution turns cloudy earlier."
            )
        if (
            self.is_binary
            and (ratio := np.cbrt(self.volumes.max() / self.volumes.min())) > _MOST_UNLIKE
        ):
            yield f"The diameters differ {ratio:.2g}-fold. Beyond {_MOST_UNLIKE} this is untested."
        if mixture.debye_length:
            dense = mixture.replace(packing_fraction=0.3).debye_length or 0
            if (change := 1 - dense / mixture.debye_length) > _COUNTERIONS:
                yield (
                    "Only the salt screens the charges here. In a dense phase their counterions "
                    f"would shorten the Debye length by {change:.0%}, and favour separation."
                )


# By the suffix of an error: for each of its steps, the particles to either side of a fit, as
# functions of the diagram's parameter. None stands for an error that is unknown.
Bands = dict[str, Sequence[Sequence[Callable[[float], Particles]]] | None]
