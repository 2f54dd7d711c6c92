"""What the user describes: the species, their interactions and the thermodynamic state."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..deferred import Deferred
from ..errors import InputError, Overpacked, warn
from ..notebook import html_table
from ..theory import Array
from . import checks, stored, units
from .arguments import ARGUMENTS, DENSITIES, SIZES, resolve
from .distributions import Distribution
from .parameters import Parameter, changed
from .potential import PairPotential, potential_of
from .tail import Tail
from .terms.base import Interaction
from .terms.total import held_terms, terms_for_files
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
        The names of the species; by default "1", "2" and so on.
    mole_fractions
        The share of each species by number. They must sum to 1.
    packing_fraction
        The share of the volume that the cores fill. Give this or `number_density`.
    number_density
        The density of all particles together, per volume or molar.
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
    hard_core
        False leaves only the `interactions` and any shell, which then go on to r = 0. The diameters
        are still the σ of the terms, and set the packing fraction and the size of the scatterers.
    concentrations
        The concentration of each species, as a number, an amount or a mass per volume. This
        replaces the density and the mole fractions.
    molar_masses
        The molar mass of each species, such as "14.3 kDa". The attribute is in g/mol, or None.
    **others
        The arguments of the other constructors.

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
        The matrices α_ij, the distance of closest approach, and σ_ij + Δ_ij. Without a hard core
        the contact distances are σ_ij.
    debye_length
        The screening length of the mixture's charges, or None if it has none.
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
    hard_core: bool
    mean_diameter: float | None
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
        hard_core: bool = True,
        concentrations: Values | None = None,
        molar_masses: Values | None = None,
        **others: Values | None,
    ) -> None:
        _fill(self, _given(locals()))

    @classmethod
    def sticky(
        cls,
        *,
        stickiness: Values | None = None,
        baxter_tau: Values | None = None,
        **others: Values | None,
    ) -> Mixture:
        """Baxter's adhesive spheres.

        Parameters
        ----------
        stickiness
            The matrix of lengths α_ij: the limit of (e^{-βε} - 1) Δ for a narrow well.
        baxter_tau
            τ_ij = σ_ij / (12 α_ij), in place of `stickiness`. A small τ attracts strongly.
        **others
            As for `Mixture`, but without a shell or `interactions`.
        """
        if stickiness is None and baxter_tau is None:
            raise InputError("Give stickiness or baxter_tau.")
        return from_arguments(_given(locals()))

    @classmethod
    def nonadditive(
        cls, *, contact_distances: Values, **others: Values | Sequence[Interaction] | None
    ) -> Mixture:
        """Hard spheres whose unlike pairs need not touch at the mean of their diameters.

        Parameters
        ----------
        contact_distances
            The symmetric matrix d_ij of closest approach. Pairs with 0 pass through each other, as
            the polymers of Asakura and Oosawa do.
        **others
            As for `Mixture`, but without `diameters` or a shell. The packing fraction is that of
            the diameters d_ii.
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
        **others: Values | Sequence[Interaction] | None,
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
        **others
            As for `Mixture` or `Mixture.sticky`, but without `diameters`, `species` or
            `mole_fractions`. `concentrations` is the total, and `molar_masses` the mean by number.
            Mass goes with volume, and charge grows with size: see `ScreenedCoulomb`.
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
        mixture = from_arguments(stored.stored_arguments(dataset))
        if note := dataset.attrs.get(stored.FUNCTION_NOTE):
            warn(note, UserWarning)
        return mixture

    def replace(self, **changes: Values | Sequence[Interaction] | None) -> Mixture:
        """A copy with other arguments.

            mixture.replace(temperature="310 K", **{"yukawa.energies[a,b]": "-2 kT"})

        Parameters
        ----------
        **changes
            Arguments of the constructor that made this mixture, of which None removes one, or any
            name that a sweep takes. The others stay as they were given. A new temperature keeps
            the energies ε, and so moves βε. If there was none before, energies in kT are taken to
            hold at the new one.
        """
        named = {name: changes.pop(name) for name in list(changes) if not name.isidentifier()}
        if named and not changes.keys() <= ARGUMENTS.keys():  # the names may be of new species
            return self.replace(**changes).replace(**named)  # type: ignore[arg-type]
        if changes.get("mole_fractions") is not None and len(self.species) == 2:
            x = units.measure("mole_fractions", changes["mole_fractions"])
            if not x.values.ndim and (x.values < 1 or changes.keys().isdisjoint(SIZES)):
                named[f"mole_fractions[{self.species[0]}]"] = changes.pop("mole_fractions")
        values: dict[Parameter, Any] = {
            Parameter(k, k, sets_unit=True): v for k, v in changes.items()
        }
        values |= {Parameter.parse(k, self): units.measure(k, v) for k, v in named.items()}
        return with_values(self, values)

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
            shortest, longest = self.potential.lengths(self.mole_fractions, self.number_density)
            return np.linspace(0, 5 * longest, 1001), np.linspace(0, 30 / shortest, 601)
        n, unit = len(self.species), self.length_unit
        return (
            None if r is None else checks.grid("r", r, unit, n),
            None if q is None else checks.grid("q", q, units.power(unit, -1), n),
        )

    @cached_property
    def potential(self) -> PairPotential:
        """The pair potential: its cores, jumps, Boltzmann factor and second virial coefficient."""
        return potential_of(self)

    @property
    def debye_length(self) -> float | None:
        return self._tail.debye_length if self._tail else None

    @cached_property
    def _stored_terms(self) -> tuple[Interaction, ...]:
        return terms_for_files(vars(self))

    @cached_property
    def _value(self) -> tuple[object, ...]:
        """Everything that decides whether two mixtures are equal."""
        numbers = [getattr(self, name) for name, row in ARGUMENTS.items() if row.variable]
        return (
            (self.kind, self.species, self.length_unit, self.temperature_unit),
            (self._distribution, self.interactions, self.hard_core),
            *(values for values, _ in (self._tail.samples if self._tail else ())),
            *(x if x is None else np.add(x, 0.0).tobytes() for x in numbers),  # -0.0 + 0.0 is 0.0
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


def arguments_for_files(mixture: Mixture) -> Mapping[str, Any]:
    """The arguments as `arguments_of` gives them, with a table in place of any function."""
    stored_terms = {"interactions": mixture._stored_terms} if mixture.interactions else {}
    return mixture._arguments | stored_terms


def note_on_functions(mixture: Mixture) -> str:
    """A note on the functions that `arguments_for_files` has replaced by tables, or ""."""
    pairs = zip(mixture.interactions, mixture._stored_terms, strict=True)
    lost = ", ".join(repr(term) for term, stored_term in pairs if stored_term is not term)
    return lost and (
        f"A file cannot hold the function of {lost}. A table of its values stands in its place, "
        "and does not follow its parameters or the diameters."
    )


def distribution_of(mixture: Mixture) -> Distribution | None:
    """The distribution that the species stand for, if it has any width."""
    found = mixture._distribution
    return found if found and found.spread > 1e-7 else None


def with_values(mixture: Mixture, values: Mapping[Parameter, Any]) -> Mixture:
    """The mixture with other values of these parameters."""
    return from_arguments(changed(mixture, values))


def at_density(mixture: Mixture, share: float, holds_potential: bool) -> Mixture:
    """The mixture at the fraction `share` of its density.

    Some terms, such as screened charges, depend on the density. With `holds_potential` they keep
    the potential that they have now.
    """
    density = Measure(
        np.array(share * mixture.number_density), units.power(mixture.length_unit, -3)
    )
    held = held_terms(vars(mixture)) if holds_potential else mixture.interactions
    return mixture.replace(number_density=density, interactions=held or None)


def from_arguments(arguments: Mapping[str, Any], may_overpack: bool = False) -> Mixture:
    """The mixture of whichever constructor these arguments belong to."""
    return _fill(object.__new__(Mixture), arguments, may_overpack)


def _fill(mixture: Mixture, given: Mapping[str, Any], may_overpack: bool = False) -> Mixture:
    """Give an empty mixture the attributes that follow from its arguments."""
    vars(mixture).update(resolve(given))
    if mixture.packing_fraction >= 1 and mixture.hard_core and not may_overpack:
        (name,) = mixture._arguments.keys() & DENSITIES
        raise Overpacked(
            f"{name} = {mixture._arguments[name]} gives a packing fraction of "
            f"{mixture.packing_fraction:.3g}: it must be below 1."
        )
    return mixture


def _given(scope: dict[str, Any]) -> dict[str, Any]:
    """The arguments among the `locals()` of a constructor."""
    return {k: v for k, v in scope.items() if k not in ("self", "cls", "others")} | scope["others"]
