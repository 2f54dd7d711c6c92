"""A mixture as the variables of a Dataset, and back."""

import json
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..errors import InputError
from . import parameters, units
from .arguments import ARGUMENTS, SIZES, resolve
from .terms import packing
from .units import Measure, measure

VERSION = 1  # the schema version of state files and saved Datasets
FUNCTION_NOTE = "interaction_note"  # the attribute that says where a table stands for a function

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
    given = {
        name: None if name in ARGUMENTS or name == "species" else value
        for name, value in arguments.items()
    }
    for name in given.keys() & {"concentrations", "molar_masses"}:
        given[name] = arguments[name].unit
    if "interactions" in given:
        given["interactions"] = {
            "species": species,
            "terms": packing.legend(arguments["interactions"]),
        }
    return _as_json(given)


def has_hard_cores(dataset: Any) -> bool:
    return "hard_core" not in json.loads(dataset.attrs.get("mixture_given", "{}"))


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
        raise InputError("This state of the sweep is no mixture: it is overpacked, or unscreened.")
    return arguments


def each_state(dataset: Any) -> Iterator[tuple[tuple[int, ...], dict[str, Any] | None]]:
    """The index along `state_dims` and the arguments of each mixture, or None if it is NaN."""
    dims = state_dims(dataset)
    species = dataset["species_i"].values.tolist()
    if set(species) - set(dataset["species_j"].values.tolist()):
        raise InputError(_ONE_STATE)
    dataset = dataset.sel(species_j=species)
    shape = {dim: dataset.sizes[dim] for dim in dims}
    kind = dataset.attrs["mixture_kind"]
    names = {k: row.variable for k, row in ARGUMENTS.items() if row.kind in (None, kind)}
    values = {
        argument: _along(dataset[name], shape)
        for argument, name in (names | {"interactions": "interaction_parameters"}).items()
        if name in dataset.variables
    }
    # Files from before `mixture_given` do not say, and hold the number density.
    given = json.loads(dataset.attrs.get("mixture_given", "null")) or dict.fromkeys(values)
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
    """The arguments in the form that the user gave them.

    The form matters, because `replace` holds the given arguments fixed while it changes others.
    """
    length, has_terms = state["diameters"].unit, "interactions" in given.keys() | state.keys()
    terms = _terms(given.get("interactions"), state, species) if has_terms else None
    for name in state.keys() & {*SIZES, "stickiness"}:
        state[name] = Measure(state[name].to(length, name), length)
    of_sizes = {k: state.pop(k) for k in ("mean_diameter", "polydispersity") if k in state}
    left_out = "interactions", "diameters" * ("contact_distances" in state)
    bare = SimpleNamespace(**resolve({k: v for k, v in state.items() if k not in left_out}))
    names = {"reduced_energies" if name == "energies" else name for name in given}
    names |= state.keys() & {"temperature"}
    is_numbered = species == [str(k + 1) for k in range(len(species))]
    if len(of_sizes) == 2 and is_numbered:
        state, bare.mean_diameter = state | of_sizes, of_sizes["mean_diameter"].values
    else:
        names -= {"mean_diameter", "polydispersity", "distribution", "classes"}
        names |= {"mole_fractions"} if "concentrations" not in names else set()
        names = names - {"diameters"} if "contact_distances" in names else names | {"diameters"}
    for name in names & ARGUMENTS.keys():
        if name not in state or given.get(name):  # derived, or wanted in the unit that was given
            # A bare 0 among concentrations has no unit.
            unit = given.get(name) or units.power(length, -3 * (name == "concentrations"))
            state[name] = units.as_typed(parameters.current(bare, name, unit), unit)
    arguments = {k: _one_for_all(k, state[k]) if k in state else given[k] for k in sorted(names)}
    return arguments | {"interactions": terms, "species": None if is_numbered else species}


def _terms(given: Any, state: dict[str, Measure], species: list[str]) -> object:
    """The interaction terms, rebuilt from `mixture_given` and `interaction_parameters`."""
    if not given or "interactions" not in state:
        raise InputError(
            "dataset has lost its interactions: keep interaction_parameters and mixture_given."
        )
    if given["species"] != species:
        raise InputError("A result with interactions must keep its species, in their order.")
    return packing.unpack(given["terms"], state["interactions"].values)


def _one_for_all(name: str, value: Measure) -> Measure:
    """One value in place of equal ones, so that it also suits another number of species."""
    flat = value.values.ravel()
    shared = name in ("shell_widths", "reduced_energies", "stickiness", "baxter_tau")
    equal = np.allclose(flat, flat[0], rtol=1e-14, atol=0)
    return measure(
        name, Measure(np.array(flat[0] if shared and equal else value.values), value.unit)
    )
