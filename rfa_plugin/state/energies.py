"""Energies in any unit become multiples of kT here, whether they are a shell's or a term's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array
from . import units
from .units import Measure

DEEPEST = -100  # βε
NAMES = ("energies", "reduced_energies")


def reduced(name: str, energy: Measure, temperature: Any, temperature_unit: str | None) -> Array:
    """βε from the argument `name`. For a batch the energies are [state, i, j]."""
    if isinstance(temperature, np.ndarray):
        temperature = temperature[:, None, None]
    if energy.unit == units.THERMAL or energy.unit_free:
        values = energy.values
    elif name.startswith("reduced_"):
        values = energy.to(None, name)
    elif temperature is None:
        raise InputError(f"{name} needs a temperature. For βε itself use reduced_{name}.")
    elif temperature_unit:
        values = units.energy_in_kelvin(energy) / temperature
    elif energy.unit:
        raise InputError(
            f"temperature = {np.min(temperature):g} is a bare number, but {name} has a unit."
        )
    else:
        values = energy.values / temperature
    if np.count_nonzero(values < DEEPEST):
        raise InputError(
            f"{name} gives βε = {values.min():.3g}, and the limit is {DEEPEST}. Check the unit; "
            "for an infinitely deep well use Mixture.sticky."
        )
    return values


def apart_from_temperature(
    given: Mapping[str, Any], temperature: Any, temperature_unit: str | None
) -> dict[str, Measure]:
    """Those of the arguments that are in kT, as energies which a new temperature leaves alone."""
    found = {}
    for name, value in given.items():
        if name.startswith("reduced_") or getattr(value, "unit", None) == units.THERMAL:
            if temperature is None:
                raise InputError(
                    "temperature cannot change, because the energies were given in kT at no "
                    "stated temperature. Give the mixture energies and a temperature."
                )
            values = reduced(name, value, None, None) * temperature
            found[name.removeprefix("reduced_")] = Measure(values, temperature_unit)
    return found
