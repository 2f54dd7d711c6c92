"""Energies in any unit become multiples of kT here, whether they are a shell's or a term's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array
from . import units
from .units import Measure

DEEPEST = -100  # the lowest βε that is allowed


def names(energy: str) -> tuple[str, ...]:
    """The two arguments that can give an energy, plain and reduced, or none for an empty name."""
    return (energy, f"reduced_{energy}") if energy else ()


NAMES = names("energies")  # the arguments for the energies of a shell


def reduced(name: str, energy: Measure, temperature: Any, temperature_unit: str | None) -> Array:
    """βε from the argument `name`, checked. For a batch the energies are [state, i, j]."""
    values = over_kT(name, energy, temperature, temperature_unit)
    if np.count_nonzero(values < DEEPEST):
        raise InputError(
            f"{name} gives βε = {values.min():.3g}, and the limit is {DEEPEST}. Check the unit; "
            "for an infinitely deep well use Mixture.sticky."
        )
    return values


def is_energy(unit: str | None) -> bool:
    return unit is not None and any(units.factor(unit, u) for u in ("kT", "J", "J/mol", "K"))


def over_kT(name: str, energy: Measure, temperature: Any, temperature_unit: str | None) -> Array:
    """An energy over kT, in whatever unit it was given. `name` is that of its argument."""
    if isinstance(temperature, np.ndarray):
        temperature = temperature[:, None, None]
    if energy.unit == units.THERMAL or energy.unit_free:
        return energy.values
    if name.startswith("reduced_"):
        return energy.to(None, name)
    if temperature is None:
        raise InputError(f"{name} needs a temperature. For βε itself use reduced_{name}.")
    if temperature_unit:
        return units.energy_in_kelvin(energy) / temperature
    if energy.unit:
        raise InputError(
            f"temperature = {np.min(temperature):g} is a bare number, but {name} has a unit."
        )
    return energy.values / temperature


def apart_from_temperature(
    given: Mapping[str, Any], energy: str, temperature: Any, temperature_unit: str | None
) -> dict[str, Measure]:
    """The arguments that were given in kT, as absolute energies at the present temperature.

    A change of temperature then keeps ε, and not βε. `energy` is the name of the energy argument.
    """
    found = {}
    for name, value in given.items():
        is_reduced = name in names(energy)[1:]
        if is_reduced or getattr(value, "unit", None) == units.THERMAL:
            if temperature is None:
                raise InputError(
                    "temperature cannot change, because the energies were given in kT at no "
                    "stated temperature. First say at which they hold, as with "
                    'mixture.replace(temperature="298 K").'
                )
            values = over_kT(name, value, None, None) * temperature
            found[energy if is_reduced else name] = Measure(values, temperature_unit)
    return found
