"""A mixture as the variables of a Dataset, and back."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory.pairs import pair_mean
from . import concentrations, units
from .terms import packing
from .units import Measure, measure

VERSION = 1  # of state files and saved Datasets

# For each kind of mixture, the variable that holds each of its arguments.
_COMMON = {"mole_fractions": "mole_fraction", "number_density": "number_density"}
VARIABLES: Mapping[str, Mapping[str, str]] = {
    "shells": {
        "diameters": "diameter",
        **_COMMON,
        "shell_widths": "shell_width",
        "reduced_energies": "reduced_energy",
    },
    "sticky": {"diameters": "diameter", **_COMMON, "stickiness": "stickiness"},
    "nonadditive": {"contact_distances": "contact_distance", **_COMMON},
}
_SPECIES = ("species_i", "species_j")
_as_json = json.JSONEncoder(default=int).encode
_ONE_STATE = "dataset must hold one state with all its species. Select one of a sweep."


def check_version(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"schema_version is {version}, and this release reads up to {VERSION}. Upgrade "
            "rfa-plugin."
        )


def what_was_given(arguments: Mapping[str, Any], species: tuple[str, ...]) -> str:
    """The attribute `mixture_given`: the arguments' names, with any value that no variable has."""
    kept = ("distribution", "classes")
    given = {name: value if name in kept else None for name, value in arguments.items()}
    for name in given.keys() & {"concentrations", "molar_masses"}:
        given[name] = arguments[name].unit
    if "interactions" in given:
        given["interactions"] = {
            "species": species,
            "terms": packing.legend(arguments["interactions"]),
        }
    return _as_json(given)


def state_dims(dataset: Any) -> tuple[str, ...]:
    """The dimensions along which a Dataset holds several states: those of a sweep."""
    if "mixture_kind" not in getattr(dataset, "attrs", {}) or "diameter" not in dataset:
        raise InputError("dataset carries no mixture: it must be a whole result of rfa_plugin.")
    check_version(int(dataset.attrs["schema_version"]))
    if not set(_SPECIES) <= set(dataset.dims):
        raise InputError(_ONE_STATE)
    return tuple(dim for dim in dataset["diameter"].dims if dim not in _SPECIES)


def stored_arguments(dataset: Any) -> dict[str, Any]:
    """The arguments of the one mixture that a Dataset describes."""
    if state_dims(dataset):
        raise InputError(_ONE_STATE)
    ((_, arguments),) = each_state(dataset)
    if arguments is None:
        raise InputError(
            "This state of the sweep is no mixture: its packing fraction is 1 or more."
        )
    return arguments


def each_state(dataset: Any) -> Iterator[tuple[tuple[int, ...], dict[str, Any] | None]]:
    """The index along `state_dims` and the arguments of each mixture, or None if it is NaN."""
    dims = state_dims(dataset)
    species = dataset["species_i"].values.tolist()
    if set(species) - set(dataset["species_j"].values.tolist()):
        raise InputError(_ONE_STATE)
    dataset = dataset.sel(species_j=species)
    shape = {dim: dataset.sizes[dim] for dim in dims}
    names = {"diameters": "diameter", **VARIABLES[dataset.attrs["mixture_kind"]]}
    names |= {name: name for name in ("temperature", "mean_diameter", "polydispersity")}
    names |= {"interactions": "interaction_parameters", "molar_masses": "molar_mass"}
    values = {
        argument: _along(dataset[name], shape)
        for argument, name in names.items()
        if name in dataset.variables
    }
    # Files from before `mixture_given` do not say, and hold the number density.
    held = dict.fromkeys(VARIABLES[dataset.attrs["mixture_kind"]])
    given = json.loads(dataset.attrs["mixture_given"]) if "mixture_given" in dataset.attrs else held
    for index in np.ndindex(*shape.values()):
        state = {argument: value[index] for argument, value in values.items()}
        exists = not np.isnan(state["diameters"].values).any()
        yield index, _as_given(state, given, species) if exists else None


def _along(variable: Any, shape: dict[str, int]) -> Measure:
    """A variable with the axes of the states first, and then any of species."""
    found = units.labelled(variable)
    order = [dim for dim in (*shape, *_SPECIES, "parameter") if dim in variable.dims]
    if len(order) < variable.ndim:
        raise InputError(f"dataset.{variable.name} has the dims {variable.dims}. {_ONE_STATE}")
    values = found.values.transpose([variable.dims.index(dim) for dim in order])
    values = np.expand_dims(values, [k for k, dim in enumerate(shape) if dim not in order])
    return Measure(
        np.broadcast_to(values, (*shape.values(), *values.shape[len(shape) :])), found.unit
    )


def _as_given(
    state: dict[str, Measure], given: dict[str, Any], species: list[str]
) -> dict[str, Any]:
    """The arguments in the user's own terms, so that `replace` holds what it held before."""
    length = state["diameters"].unit
    for name in state.keys() & {"mean_diameter", "contact_distances", "stickiness"}:
        state[name] = Measure(state[name].to(length, name), length)
    if "packing_fraction" in given:
        volume = (
            np.pi
            / 6
            * state["mole_fractions"].to(None, "mole_fraction")
            @ state["diameters"].values ** 3
        )
        packing = volume * units.number_density(state["number_density"], length)
        state["packing_fraction"] = units.as_typed(packing, None)
    if "baxter_tau" in given:
        with np.errstate(divide="ignore"):
            tau = pair_mean(state["diameters"].values) / (12 * state["stickiness"].values)
        state["baxter_tau"] = Measure(tau, None)
    names = {"reduced_energies" if name == "energies" else name for name in given} | {"temperature"}
    numbered = species == [str(k + 1) for k in range(len(species))]
    whole = numbered and abs(state["mole_fractions"].to(None, "mole_fraction").sum() - 1) < 1e-12
    is_distribution = whole and {"mean_diameter", "polydispersity"} <= state.keys()
    _in_laboratory_units(state, given, is_distribution)
    if not is_distribution:
        names = names - {"mean_diameter", "polydispersity", "distribution", "classes"}
        names |= {"mole_fractions"} if "concentrations" not in names else set()
        names |= {"diameters"} if "contact_distances" not in names else set()
    arguments: dict[str, Any] = {
        name: _one_for_all(name, state[name]) if name in state else given.get(name)
        for name in sorted(names)
    }
    if "interactions" in given.keys() | state.keys():
        arguments["interactions"] = _terms(given.get("interactions"), state, species)
    return arguments | {"species": None if numbered else species}


def _in_laboratory_units(
    state: dict[str, Measure], given: dict[str, Any], is_distribution: bool
) -> None:
    """Put any concentrations and molar masses into `state`, as they were typed."""
    x, length = state["mole_fractions"].to(None, "mole_fraction"), state["diameters"].unit
    rho, masses = x * units.number_density(state["number_density"], length), None
    if "molar_masses" in given:
        masses = concentrations.molar_masses(state["molar_masses"], x.size)
        masses = np.array(x @ masses) if is_distribution else masses
        one = concentrations.molar_masses(Measure(np.ones(()), given["molar_masses"]), 1)
        state["molar_masses"] = units.as_typed(masses / one[0], given["molar_masses"])
    if "concentrations" in given:
        unit, amounts = given["concentrations"], rho.sum() if is_distribution else rho
        unit = unit or units.power(length, -3)  # a bare 0 has none
        one = concentrations.particles_in_one(unit, length, masses)
        state["concentrations"] = units.as_typed(amounts / one, unit)


def _terms(given: Any, state: dict[str, Measure], species: list[str]) -> object:
    if not given or "interactions" not in state:
        raise InputError(
            "dataset has lost its interactions: keep interaction_parameters and mixture_given."
        )
    if given["species"] != species:
        raise InputError("A result with interactions must keep its species, in their order.")
    return packing.unpack(given["terms"], state["interactions"].values)


def _one_for_all(name: str, value: Measure) -> Measure:
    """One value in place of equal ones, which then also serves another number of species."""
    flat = value.values.ravel()
    shared = name in ("shell_widths", "reduced_energies", "stickiness", "baxter_tau")
    equal = np.allclose(flat, flat[0], rtol=1e-14, atol=0)
    return measure(
        name, Measure(np.array(flat[0] if shared and equal else value.values), value.unit)
    )
