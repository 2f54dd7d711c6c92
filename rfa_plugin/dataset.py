"""Arrays become the labelled Dataset here. Dimensions, names and units come from the schema."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from . import schema, units
from .errors import InputError
from .hosts import xarray as _registers_accessor  # noqa: F401
from .mixture import Mixture
from .result import Result, state_variables
from .theory import Array

Grids = Mapping[str, Array | None]
Units = tuple[str | None, bool]  # the length unit, and whether the temperature is in kelvin

_CACHED_POINTS = 20_000


def known_variables() -> dict[str, Any]:
    return schema.load("dataset")["properties"]["variables"]["properties"]


def units_of(mixture: Mixture) -> Units:
    temperature = mixture._arguments.get("temperature")
    return mixture.length_unit, bool(temperature and temperature.unit)


def describe(name: str, unit: Units) -> tuple[tuple[str, ...], dict[str, str]]:
    """The dimensions and the attributes of a variable."""
    entry = known_variables()[name]
    length, in_kelvin = unit
    attrs = {"long_name": entry["title"]}
    if "x-length-power" in entry:
        attrs["units"] = units.power(length, entry["x-length-power"]) or "1"
    elif "x-thermal-unit" in entry:
        attrs["units"] = entry["x-thermal-unit"] if in_kelvin else "1"
    elif "x-absolute-unit" in entry:
        attrs["units"] = entry["x-absolute-unit"] if length else "1"
    if "x-route" in entry:
        attrs["route"] = entry["x-route"]
    shape = schema.load("dataset")["$defs"][entry["$ref"].rpartition("/")[2]]
    return tuple(shape["properties"]["dims"]["const"]), attrs


def provenance(mixture: Mixture, provider: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "schema_version": schema.VERSION,
        "mixture_kind": mixture.kind,
        "provider": provider.name,
        "provider_version": str(getattr(provider, "version", "unknown")),
        "provider_options": json.dumps(dict(options), default=_jsonable),
        "accuracy_warning": "",
    }


def _jsonable(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def build(mixture: Mixture, result: Result, grids: Grids, attrs: Mapping[str, Any]) -> xr.Dataset:
    """Label a result. A loop over states reuses one checked layout, which is most of the cost."""
    data = result.variables | {
        name: np.array(value)
        for name, value in state_variables(mixture).items()
        if name not in result.variables
    }
    attrs = {**attrs, **result.diagnostics, "accuracy_warning": "\n".join(result.warnings)}
    points = tuple((name, grid.tobytes()) for name, grid in grids.items() if grid is not None)
    small = sum(len(grid) for _, grid in points) <= 8 * _CACHED_POINTS
    layout = _layout if small else _layout.__wrapped__
    template = layout(mixture.species, units_of(mixture), tuple(data), points)
    variables = {
        name: old._replace(data=data[name]) if name in data else old._replace()
        for name, old in template.variables.items()
    }
    # The public constructors would spend longer on aligning these than the theory on solving.
    return template._replace(variables=variables, attrs=dict(attrs.items()))


@lru_cache(maxsize=32)
def _layout(
    species: tuple[str, ...],
    unit: Units,
    names: tuple[str, ...],
    points: tuple[tuple[str, bytes], ...],
) -> xr.Dataset:
    coords = coordinates(species, unit, {name: np.frombuffer(grid) for name, grid in points})
    variables = {}
    for name in names:
        dims, attrs = describe(name, unit)
        shape = [len(coords[dim][1]) for dim in dims]
        variables[name] = dims, np.broadcast_to(np.nan, shape), attrs
    template = xr.Dataset(variables, coords)
    check_layout(template)
    return template


def coordinates(species: tuple[str, ...], unit: Units, grids: Grids) -> dict[str, Any]:
    names = np.array(species, dtype=object)
    values = {"species_i": names, "species_j": names, **grids}
    return {k: (k, v, describe(k, unit)[1]) for k, v in values.items() if v is not None}


def check_layout(dataset: xr.Dataset) -> None:
    """Check the variables, and the attributes if there are any, against the schema."""
    layout: dict[str, Any] = {
        "variables": {
            name: {"dims": list(variable.dims), "attrs": variable.attrs}
            for name, variable in dataset.variables.items()
        }
    }
    if dataset.attrs:
        layout["attrs"] = json.loads(json.dumps(dataset.attrs, default=_jsonable))
        schema.check_version(layout["attrs"].get("schema_version"))
    schema.validate("dataset", layout)


def adopt(found: Any, mixture: Mixture, grids: Grids, attrs: Mapping[str, Any]) -> xr.Dataset:
    """Check the Dataset of another package's provider, and add the state and the provenance."""
    try:
        if not isinstance(found, xr.Dataset):
            raise InputError(f"It is a {type(found).__name__}, not a Dataset.")
        ours = build(mixture, Result(), grids, attrs)
        for name in map(str, ours.coords):
            if name in found.dims and not _same(found[name].values, ours[name].values):
                raise InputError(f"Its coordinate {name} is not the one that was asked for.")
        for name in known_variables().keys() & found.variables.keys():
            expected, unit = (
                describe(name, units_of(mixture))[1].get("units"),
                found[name].attrs.get("units"),
            )
            if expected and unit and not np.isclose(units.factor(unit, expected) or 0, 1, 1e-12, 0):
                raise InputError(f"Its {name} is in {unit}, and must be in {expected}.")
        dataset = found.assign_coords({k: v for k, v in ours.coords.items() if k in found.dims})
        dataset = dataset.assign({k: v for k, v in ours.items() if k not in found})
        dataset.attrs = {**ours.attrs, **found.attrs, "provider": attrs["provider"]}
        check_layout(dataset)
    except InputError as error:
        raise InputError(f"Provider {attrs['provider']!r} returned a bad result. {error}") from None
    return dataset


def _same(a: Array, b: Array) -> bool:
    if b.dtype.kind == "f":
        return a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=0)
    return a.tolist() == b.tolist()


def state_arguments(dataset: xr.Dataset) -> dict[str, Any]:
    """The arguments of the mixture that a Dataset describes."""
    if "mixture_kind" not in getattr(dataset, "attrs", {}) or "diameter" not in dataset:
        raise InputError("dataset carries no mixture: it must be a whole result of rfa_plugin.")
    schema.check_version(int(dataset.attrs["schema_version"]))
    if dataset["diameter"].dims != ("species_i",):
        raise InputError("dataset must hold one state with all its species. Select one of a sweep.")
    dataset = dataset.sel(species_j=dataset["species_i"].values)
    names = {
        "shells": {
            "diameters": "diameter",
            "shell_widths": "shell_width",
            "reduced_energies": "reduced_energy",
        },
        "sticky": {"diameters": "diameter", "stickiness": "stickiness"},
        "nonadditive": {"contact_distances": "contact_distance"},
    }[dataset.attrs["mixture_kind"]]
    names |= {"mole_fractions": "mole_fraction", "number_density": "number_density"}
    arguments: dict[str, Any] = {argument: dataset[name] for argument, name in names.items()}
    return arguments | {
        "species": dataset["species_i"].values.tolist(),
        "temperature": dataset.variables.get("temperature"),
    }
