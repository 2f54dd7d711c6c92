"""Concentrations as a laboratory gives them, and number densities."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array
from . import checks, units
from .units import Measure, measure


def _molar_masses(given: Measure, n: int) -> Array:
    """The molar masses of the n species, in g/mol."""
    values = in_grams_per_mole(given)
    return checks.per_species("molar_masses", checks.positive("molar_masses", values), n)


def in_grams_per_mole(given: Measure, length: str | None = None) -> Array:
    """A molar mass in g/mol, from a molar mass or from the mass of one particle, as in kDa.

    `length` is not used. It is there because every conversion in `ARGUMENTS` takes it.
    """
    if given.unit and (grams := units.factor(given.unit, "g")):
        return given.values * grams * units.AVOGADRO
    return given.to("g/mol", "molar_masses")


def particles_in_one(unit: str | None, length: str | None, masses: Array | None) -> Array:
    """The number density, per `length`³, of one `unit` of number, molar or mass concentration."""
    if not (length and unit and (grams := units.factor(unit, f"g/{units.power(length, 3)}"))):
        return units.number_density(Measure(np.ones(()), unit), length, "concentrations")
    if masses is None:
        raise InputError(f'concentrations in {unit} need molar_masses, such as "14.3 kDa".')
    return grams * units.AVOGADRO / masses


def densities(
    given: Measure, length: str | None, masses: Array | None, n: int, states: tuple[int, ...] = ()
) -> Array:
    """The number density ρ_i of each species, per `length`³, from its concentration."""
    values = checks.positive("concentrations", given.values, zero=True)
    one = 1 if given.unit_free else particles_in_one(given.unit, length, masses)
    return checks.per_species("concentrations", values, n, states) * one


def masses_in_one_unit(given: Any) -> Measure:
    """The molar masses in one unit. A mixed list, such as ["10 kDa", "50 kg/mol"], gives g/mol."""
    if not (parts := _of_mixed_kinds("molar_masses", given)):
        return measure("molar_masses", given)
    return units.as_typed(np.concatenate([_molar_masses(part, 1) for part in parts]), "g/mol")


def in_one_unit(given: Any, masses: Measure | None) -> Measure:
    """The concentrations in one unit. A mixed list, such as ["10 mg/mL", "2 mM"], gives mol/l."""
    if not (parts := _of_mixed_kinds("concentrations", given)):
        return measure("concentrations", given)
    each = None if masses is None else _molar_masses(masses, len(parts))
    molar = [
        densities(part, "dm", None if each is None else each[k, None], 1)[0] / units.AVOGADRO
        for k, part in enumerate(parts)
    ]
    return units.as_typed(np.array(molar), "mol/l")


def _of_mixed_kinds(name: str, given: Any) -> list[Measure]:
    """The items of a list whose units no mere factor converts, or else an empty list."""
    parts = [measure(name, part) for part in given] if isinstance(given, list | tuple) else []
    named = [part.unit for part in parts if part.unit]
    return [] if all(units.factor(unit, named[0]) for unit in named) else parts
