"""What the user describes: the species, their interactions and the thermodynamic state."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from . import checks, units
from .attributes import ALTERNATIVES, resolve
from .errors import InputError, unknown
from .theory import Array
from .units import Measure


class Mixture:
    """Hard spheres with a square well or shoulder around each core. It cannot be changed.

    The pair potential is infinite below σ_ij, `energies[i][j]` up to σ_ij + Δ_ij and zero beyond,
    where σ_ij and Δ_ij are the means of `diameters` and `shell_widths`. A negative energy attracts.

        Mixture(diameters=["10 nm", "15 nm"], mole_fractions=[0.6, 0.4], packing_fraction=0.25,
                shell_widths="1 nm", energies="-2 kJ/mol", temperature="298 K")

    Values are pint quantities, strings, or bare numbers throughout for reduced units.
    Attributes are plain arrays in `length_unit`. docs/interface.md describes them all.
    """

    species: tuple[str, ...]
    length_unit: str | None
    diameters: Array
    mole_fractions: Array
    number_density: float
    packing_fraction: float
    temperature: float | None  # kelvin, or reduced if it was given bare
    shell_widths: Array
    reduced_energies: Array
    stickiness: Array
    contact_distances: Array  # the true hard cores: beyond an infinite barrier
    shell_ranges: Array  # λ_ij
    kind: str  # "shells", "sticky" or "nonadditive"
    _arguments: dict[str, Any]

    def __init__(
        self,
        *,
        diameters: Any = None,
        species: Any = None,
        mole_fractions: Any = None,
        packing_fraction: Any = None,
        number_density: Any = None,
        shell_widths: Any = None,
        energies: Any = None,
        reduced_energies: Any = None,
        temperature: Any = None,
    ) -> None:
        self.__dict__.update(resolve(_given(locals())))

    @classmethod
    def sticky(
        cls,
        *,
        diameters: Any = None,
        stickiness: Any = None,
        baxter_tau: Any = None,
        species: Any = None,
        mole_fractions: Any = None,
        packing_fraction: Any = None,
        number_density: Any = None,
        temperature: Any = None,
    ) -> "Mixture":
        """Baxter's adhesive spheres, from the lengths α_ij or from τ_ij = σ_ij / (12 α_ij)."""
        if stickiness is None and baxter_tau is None:
            raise InputError("Give stickiness or baxter_tau.")
        return from_arguments(_given(locals()))

    @classmethod
    def nonadditive(
        cls,
        *,
        contact_distances: Any,
        species: Any = None,
        mole_fractions: Any = None,
        packing_fraction: Any = None,
        number_density: Any = None,
        temperature: Any = None,
    ) -> "Mixture":
        """Hard spheres with any symmetric matrix d_ij. The packing fraction counts the d_ii."""
        return from_arguments(_given(locals()))

    @classmethod
    def polydisperse(
        cls,
        *,
        mean_diameter: Any,
        polydispersity: Any,
        distribution: str = "schulz",
        classes: int = 12,
        packing_fraction: Any = None,
        number_density: Any = None,
        shell_widths: Any = None,
        energies: Any = None,
        reduced_energies: Any = None,
        stickiness: Any = None,
        baxter_tau: Any = None,
        temperature: Any = None,
    ) -> "Mixture":
        """A "schulz", "lognormal" or "gaussian" number distribution, as `classes` species.

        `polydispersity` is the standard deviation of the diameter over its mean.
        """
        return from_arguments(_given(locals()))

    @classmethod
    def from_dataset(cls, dataset: Any) -> "Mixture":
        """The mixture behind a result. Of a sweep, select one state first."""
        from .dataset import state_arguments

        return from_arguments(state_arguments(dataset))

    def replace(self, **changes: Any) -> "Mixture":
        """A copy with other arguments. A new temperature keeps the energies ε, and so moves βε."""
        arguments = dict(self._arguments)
        old = arguments.get("energies")
        thermal = "reduced_energies" in arguments or (old is not None and old.unit == units.THERMAL)
        if "temperature" in changes and thermal and not changes.keys() & set(ALTERNATIVES[1]):
            if self.temperature is None:
                raise InputError(
                    "temperature cannot change, because the energies were given in kT at no "
                    "stated temperature. Give the mixture energies and a temperature."
                )
            unit = arguments["temperature"].unit and "K"
            changes["energies"] = Measure(self.reduced_energies * self.temperature, unit)
        for names in ALTERNATIVES:
            if changes.keys() & set(names):
                arguments = {key: value for key, value in arguments.items() if key not in names}
        return from_arguments(arguments | changes)

    def grids(self, r: Any = None, q: Any = None) -> tuple[Array | None, Array | None]:
        """r and q as plain arrays in `length_unit`. If neither is given, both get a default."""
        if r is None and q is None:
            return (
                np.linspace(0, 5 * self.shell_ranges.max(), 1001),
                np.linspace(0, 30 / smallest(self, self.diameters), 601),
            )
        n, unit = len(self.species), self.length_unit
        return (
            None if r is None else checks.grid("r", r, unit, n),
            None if q is None else checks.grid("q", q, units.power(unit, -1), n),
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A Mixture cannot be changed. Use mixture.replace({name}=...).")

    def __repr__(self) -> str:
        return f"Mixture({', '.join(f'{k}={v}' for k, v in self._arguments.items())})"


def smallest(mixture: Mixture, sizes: Array) -> float:
    """The least of these sizes, among the species that are not a mere trace."""
    return float(sizes[mixture.mole_fractions > 1e-3].min())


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
