"""What the user describes: the species, their interactions and the thermodynamic state."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..deferred import Deferred
from ..errors import InputError, unknown
from ..notebook import html_table
from ..theory import Array
from . import checks, energies, stored, units
from .arguments import ALTERNATIVES, resolve
from .distributions import Distribution
from .potential import PairPotential
from .tail import Tail
from .terms.base import Interaction
from .units import Measure, Value, Values

if TYPE_CHECKING:
    import xarray
else:
    xarray = Deferred("xarray")


class Mixture:
    """Hard spheres with a square well or shoulder around each core.

    The pair potential is infinite below σ_ij, `energies[i][j]` up to σ_ij + Δ_ij and zero beyond,
    where σ_ij and Δ_ij are the means of `diameters` and `shell_widths`.

        Mixture(diameters=["10 nm", "15 nm"], mole_fractions=[0.6, 0.4], packing_fraction=0.25,
                shell_widths="1 nm", energies="-2 kJ/mol", temperature="298 K")

    Values are pint quantities, strings, or bare numbers throughout for reduced units. One value
    stands for all species or pairs. A mixture cannot be changed, and equals any other with the
    same attributes. `sticky`, `nonadditive` and `polydisperse` make the other kinds.

    Parameters
    ----------
    diameters
        The hard-core diameter σ_i of each species.
    species
        Their names; by default "1", "2" and so on.
    mole_fractions
        The share of each species by number. They must sum to 1.
    packing_fraction
        The share of the volume that the cores fill. Give this or `number_density`.
    number_density
        Of all particles together, per volume or molar.
    shell_widths
        The width Δ_i of each species' shell.
    energies
        The matrix ε_ij: per particle, per mole, in kelvin, or in "kT". Negative attracts, and
        inf is a hard barrier.
    reduced_energies
        ε_ij / kT, in place of `energies`.
    temperature
        Needed for energies that are not in kT, and for a pressure.
    interactions
        Terms of `rfa_plugin.interactions`, which add to the core and any shell.
    concentrations
        Of each species, as a number, an amount or a mass per volume. They replace the density and
        the mole fractions.
    molar_masses
        Of each species, such as "14.3 kDa". As an attribute they are in g/mol, or None.

    Attributes
    ----------
    length_unit
        The unit of the diameters, or None in reduced units. All attributes are plain numbers and
        arrays in this unit. Besides those below they are the parameters above, but for `energies`
        and `concentrations`.
    temperature_unit
        "K", or None if the temperature is reduced or was not given.
    kind
        "shells", "sticky" or "nonadditive".
    stickiness, contact_distances, shell_ranges
        The matrices α_ij, the distance of closest approach, and σ_ij + Δ_ij.
    """

    species: tuple[str, ...]
    length_unit: str | None
    diameters: Array
    mole_fractions: Array
    molar_masses: Array | None
    number_density: float
    packing_fraction: float
    temperature: float | None
    temperature_unit: str | None
    shell_widths: Array
    reduced_energies: Array
    stickiness: Array
    contact_distances: Array
    shell_ranges: Array
    kind: str
    interactions: tuple[Interaction, ...]
    _tail: Tail | None
    _sigma: Array
    _distribution: Distribution | None
    _arguments: dict[str, object]

    def __init__(
        self,
        *,
        diameters: Values | None = None,
        species: Sequence[str] | None = None,
        mole_fractions: Values | None = None,
        packing_fraction: Value | None = None,
        number_density: Value | None = None,
        shell_widths: Values | None = None,
        energies: Values | None = None,
        reduced_energies: Values | None = None,
        temperature: Value | None = None,
        interactions: Sequence[Interaction] | None = None,
        concentrations: Values | None = None,
        molar_masses: Values | None = None,
    ) -> None:
        self.__dict__.update(resolve(_given(locals())))

    @classmethod
    def sticky(
        cls,
        *,
        diameters: Values | None = None,
        stickiness: Values | None = None,
        baxter_tau: Values | None = None,
        species: Sequence[str] | None = None,
        mole_fractions: Values | None = None,
        packing_fraction: Value | None = None,
        number_density: Value | None = None,
        temperature: Value | None = None,
        concentrations: Values | None = None,
        molar_masses: Values | None = None,
    ) -> Mixture:
        """Baxter's adhesive spheres.

        Parameters
        ----------
        stickiness
            The matrix of lengths α_ij: the limit of (e^{-βε} - 1) Δ for a narrow well.
        baxter_tau
            τ_ij = σ_ij / (12 α_ij), in place of `stickiness`. A small τ attracts strongly.
        diameters, species, mole_fractions, packing_fraction, number_density, temperature
            As for `Mixture`.
        concentrations, molar_masses
            The same.
        """
        if stickiness is None and baxter_tau is None:
            raise InputError("Give stickiness or baxter_tau.")
        return from_arguments(_given(locals()))

    @classmethod
    def nonadditive(
        cls,
        *,
        contact_distances: Values,
        species: Sequence[str] | None = None,
        mole_fractions: Values | None = None,
        packing_fraction: Value | None = None,
        number_density: Value | None = None,
        temperature: Value | None = None,
        interactions: Sequence[Interaction] | None = None,
        concentrations: Values | None = None,
        molar_masses: Values | None = None,
    ) -> Mixture:
        """Hard spheres whose unlike pairs need not touch at the mean of their diameters.

        Parameters
        ----------
        contact_distances
            The symmetric matrix d_ij of closest approach. Pairs with 0 pass through each other, as
            the polymers of Asakura and Oosawa do.
        packing_fraction
            That of the diameters d_ii.
        species, mole_fractions, number_density, temperature, interactions
            As for `Mixture`.
        concentrations, molar_masses
            The same.
        """
        return from_arguments(_given(locals()))

    @classmethod
    def polydisperse(
        cls,
        *,
        mean_diameter: Value,
        polydispersity: Value,
        distribution: str = "schulz",
        classes: int | None = None,
        packing_fraction: Value | None = None,
        number_density: Value | None = None,
        shell_widths: Values | None = None,
        energies: Values | None = None,
        reduced_energies: Values | None = None,
        stickiness: Values | None = None,
        baxter_tau: Values | None = None,
        temperature: Value | None = None,
        interactions: Sequence[Interaction] | None = None,
        concentrations: Values | None = None,
        molar_masses: Values | None = None,
    ) -> Mixture:
        """Spheres with a distribution of sizes, as the species of its Gauss quadrature.

        Parameters
        ----------
        mean_diameter
            The mean by number.
        polydispersity
            The standard deviation of the diameter over its mean.
        distribution
            "schulz", "lognormal", "gaussian" or "truncated-gaussian". The last may be so wide that
            it ends at a diameter of 0. The mean and the deviation are then those before the cut.
        classes
            The number of species. Left out, there are 12, or 6 with `interactions`, and
            intensities are those of the continuous distribution at any q. Given, the mixture is
            just those species.
        packing_fraction, number_density, shell_widths, energies, reduced_energies, temperature
            As for `Mixture`.
        interactions
            The same. Charges grow with size: see `ScreenedCoulomb`.
        concentrations, molar_masses
            One value each: the total, and the mean by number. Mass goes with volume.
        stickiness, baxter_tau
            As for `Mixture.sticky`, in place of a shell.
        """
        return from_arguments(_given(locals()))

    @classmethod
    def from_dataset(cls, dataset: xarray.Dataset) -> Mixture:
        """The mixture behind a result, in the terms in which it was given.

        Parameters
        ----------
        dataset
            A result with all its species, fresh or from a file. Of a sweep, select one state.
        """
        return from_arguments(stored.stored_arguments(dataset))

    def replace(self, **changes: Values | Sequence[Interaction] | None) -> Mixture:
        """A copy with other arguments.

        Parameters
        ----------
        **changes
            Arguments of the constructor that made this mixture; None removes one. The others stay
            as they were given. A new temperature keeps the energies ε, and so moves βε.
        """
        arguments: dict[str, Any] = dict(self._arguments)
        if "temperature" in changes:
            if energies.are_thermal(arguments) and not changes.keys() & set(ALTERNATIVES[1]):
                changes["energies"] = self._absolute(self.reduced_energies)
            arguments["interactions"] = [
                term.replace(energies=self._absolute(energies.reduced(term.given, None, False)))
                if energies.are_thermal(term.given)
                else term
                for term in self.interactions
            ]
        if "concentrations" in changes:
            arguments.pop("mole_fractions", None)
        elif "concentrations" in arguments and changes.keys() & {
            *ALTERNATIVES[0],
            "mole_fractions",
        }:
            del arguments["concentrations"]
            density = Measure(np.array(self.number_density), units.power(self.length_unit, -3))
            arguments["number_density"] = density
            arguments["mole_fractions"] = None if self._distribution else self.mole_fractions
        for names in ALTERNATIVES:
            if changes.keys() & set(names):
                arguments = {key: value for key, value in arguments.items() if key not in names}
        return from_arguments(arguments | changes)

    def _absolute(self, reduced_energies: Array) -> Measure:
        if self.temperature is None:
            raise InputError(
                "temperature cannot change, because the energies were given in kT at no "
                "stated temperature. Give the mixture energies and a temperature."
            )
        return Measure(reduced_energies * self.temperature, self.temperature_unit)

    def grids(
        self, r: Values | None = None, q: Values | None = None
    ) -> tuple[Array | None, Array | None]:
        """Grids as plain arrays in `length_unit`. If neither is given, both get a default.

        Parameters
        ----------
        r, q
            Distances and wavenumbers, with units if the mixture has them.
        """
        if r is None and q is None:
            return (
                np.linspace(0, 5 * self.potential.size.max(), 1001),
                np.linspace(
                    0, 30 / self.potential.smallest(self.diameters, self.mole_fractions), 601
                ),
            )
        n, unit = len(self.species), self.length_unit
        return (
            None if r is None else checks.grid("r", r, unit, n),
            None if q is None else checks.grid("q", q, units.power(unit, -1), n),
        )

    @cached_property
    def potential(self) -> PairPotential:
        """The pair potential: its cores, jumps, Boltzmann factor and second virial coefficient."""
        energy = np.where(self.shell_ranges > self._sigma, self.reduced_energies, 0)
        energy.flags.writeable = False
        return PairPotential(self._sigma, self.shell_ranges, energy, self.stickiness, self._tail)

    @cached_property
    def _value(self) -> tuple[object, ...]:
        arrays = self.mole_fractions, self._sigma, self.stickiness
        arrays_of_shells = self.shell_widths, self.reduced_energies
        return (
            (self.kind, self.species, self.length_unit, self.temperature_unit),
            (self.number_density, self.temperature, self._distribution, self.interactions),
            None if self.molar_masses is None else self.molar_masses.tobytes(),
            *((array + 0.0).tobytes() for array in arrays + arrays_of_shells),  # -0.0 + 0.0 is 0.0
        )

    def __eq__(self, other: object) -> bool:
        return self._value == other._value if isinstance(other, Mixture) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value)

    def __reduce__(self) -> tuple[object, ...]:
        """Copies and pickles are built afresh, which makes their arrays read-only."""
        return from_arguments, (self._arguments,)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Mixture cannot be changed. Use mixture.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        return f"Mixture({', '.join(f'{k}={v}' for k, v in self._arguments.items())})"

    def _repr_html_(self) -> str:
        rows = [
            (k, ", ".join(map(str, v)) if isinstance(v, tuple) else v)
            for k, v in self._arguments.items()
        ]
        caption = (
            f"Mixture of {len(self.species)} species, packing fraction {self.packing_fraction:.4g}"
        )
        return html_table(caption, ["argument", "value"], rows)


def arguments_of(mixture: Mixture) -> Mapping[str, Any]:
    """What the user gave, checked, and with each number as a `Measure`."""
    return MappingProxyType(mixture._arguments)


def distribution_of(mixture: Mixture) -> Distribution | None:
    """The distribution that the species stand for, if it has any width."""
    found = mixture._distribution
    return found if found and found.spread > 1e-7 else None


def from_arguments(arguments: Mapping[str, Any]) -> Mixture:
    """The mixture of whichever constructor these arguments belong to."""
    given = {key: value for key, value in arguments.items() if value is not None}
    constructor: Callable[..., Any] = Mixture
    if given.keys() & {"mean_diameter", "polydispersity"}:
        constructor = Mixture.polydisperse
    elif given.keys() & {"stickiness", "baxter_tau"}:
        constructor = Mixture.sticky
    elif "contact_distances" in given:
        constructor = Mixture.nonadditive
    for key in given.keys() - _parameters(constructor):
        raise unknown(f"argument of {constructor.__qualname__}:", key, _parameters(constructor))
    mixture = object.__new__(Mixture)
    mixture.__dict__.update(resolve(given))
    return mixture


@cache
def _parameters(constructor: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(constructor).parameters)


def _given(scope: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in scope.items() if v is not None and k not in ("self", "cls")}
