"""Energies in any unit become multiples of kT here."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array
from . import units

DEEPEST = -100  # βε


def reduced(given: Mapping[str, Any], temperature: float | Array | None, in_kelvin: bool) -> Array:
    """βε from whichever of `energies` and `reduced_energies` is given."""
    name = "energies" if "energies" in given else "reduced_energies"
    energy = given[name]
    if energy.unit == units.THERMAL or energy.unit_free:
        values = energy.values
    elif name == "reduced_energies":
        values = energy.to(None, name)
    elif temperature is None:
        raise InputError("energies needs a temperature. For βε itself use reduced_energies.")
    elif in_kelvin:
        values = units.energy_in_kelvin(energy) / temperature
    elif energy.unit:
        raise InputError(
            f"temperature = {np.min(temperature):g} is a bare number, but energies has a unit."
        )
    else:
        values = energy.values / temperature
    if values.min(initial=0) < DEEPEST:
        raise InputError(
            f"{name} gives βε = {values.min():.3g}, and the limit is {DEEPEST}. Check the unit; "
            "for an infinitely deep well use Mixture.sticky."
        )
    return values


def are_thermal(given: Mapping[str, Any]) -> bool:
    """Whether the energies were given in kT."""
    return "reduced_energies" in given or (
        "energies" in given and given["energies"].unit == units.THERMAL
    )
