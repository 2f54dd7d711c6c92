"""The dimensions, names and units of a Dataset's variables, as the schema gives them."""

from collections.abc import Mapping
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from ..state import units
from ..state.arguments import ARGUMENTS
from ..state.batch import States
from ..state.mixture import Mixture, arguments_for_files
from ..state.terms import packing
from ..theory import Array
from . import schema

Grids: TypeAlias = Mapping[str, Array | None]
Units: TypeAlias = tuple[str | None, str | None]  # the units of length and of temperature

PAIR = ("species_i", "species_j")
AXES = (*PAIR, "r", "q")
STATE = (  # the variables that may describe a mixture
    *(row.variable for row in ARGUMENTS.values() if row.variable),
    *("interaction_parameters", "jump_distance", "shell_range", "debye_length"),
)


@cache
def known_variables() -> dict[str, Any]:
    """The variables of the schema, and one for each argument in `ARGUMENTS` that has one."""
    shapes = "#/$defs/scalar", "#/$defs/species", "#/$defs/pair"
    return {
        row.variable: {"title": name, "x-length-power": row.unit, "$ref": shapes[row.rank]}
        for name, row in ARGUMENTS.items()
        if row.variable
    } | schema.load("dataset")["properties"]["variables"]["properties"]


def units_of(mixture: Mixture) -> Units:
    return mixture.length_unit, mixture.temperature_unit


@cache
def dims_of(name: str) -> tuple[str, ...]:
    shape = schema.load("dataset")["$defs"][known_variables()[name]["$ref"].rpartition("/")[2]]
    return tuple(shape["properties"]["dims"]["const"])


def sizes(mixture: States, grids: Grids) -> dict[str, int]:
    """The length of each dimension: 0 for a grid that was not asked for."""
    points = {name: 0 if grid is None else grid.size for name, grid in grids.items()}
    return (
        dict.fromkeys(AXES, 0)
        | dict.fromkeys(PAIR, len(mixture.species))
        | points
        | own_sizes(mixture)
    )


def own_sizes(mixture: States) -> dict[str, int]:
    """The dimensions that only a mixture with a tail has."""
    if not isinstance(mixture, Mixture) or not mixture.potential.tail:
        return {}
    terms = arguments_for_files(mixture).get("interactions")
    return {
        "parameter": packing.numbers(terms).size if terms else 0,
        "jump": mixture.potential.jumps.shape[-1],
    }


def describe(name: str, unit: Units) -> tuple[tuple[str, ...], dict[str, str]]:
    """The dimensions and the attributes of a variable."""
    entry = known_variables()[name]
    length, in_kelvin = unit
    attrs = {"long_name": entry["title"]}
    if "x-length-power" in entry:
        attrs["units"] = units.power(length, entry["x-length-power"]) or "1"
    elif "x-thermal-unit" in entry:
        attrs["units"] = entry["x-thermal-unit"] if in_kelvin else "1"
    elif "x-fixed-unit" in entry:
        attrs["units"] = entry["x-fixed-unit"]
    elif "x-absolute-unit" in entry:
        attrs["units"] = entry["x-absolute-unit"] if length else "1"
    if "x-route" in entry:
        attrs["route"] = entry["x-route"]
    if "x-legend" in entry:
        attrs["legend"] = entry["x-legend"]
    return dims_of(name), attrs


def coordinates(species: tuple[str, ...], unit: Units, grids: Grids) -> dict[str, Any]:
    names = np.array(species)  # strings, as xarray with pandas 3 may fail to save objects
    values = {"species_i": names, "species_j": names, **grids}
    return {k: (k, v, describe(k, unit)[1]) for k, v in values.items() if v is not None}
