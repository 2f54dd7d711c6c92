"""Plain arrays become the labelled Dataset here."""

import json
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..errors import warn
from ..solution import Solution, Variables
from ..state import stored
from ..state.batch import state_variables
from ..state.mixture import Mixture, arguments_for_files, note_on_functions
from . import layout, schema
from .choice import Method, jsonable

_CACHED_POINTS = 20_000


def report(
    method: Method, solution: Solution, variables: Variables, grids: layout.Grids
) -> xr.Dataset:
    """What was found from a solution, with its provenance. Its warnings are raised here."""
    for message in solution.warnings:
        warn(message)
    ours = provenance(solution.mixture, method)
    attrs = ours | solution.diagnostics
    if "references" in solution.diagnostics:
        attrs["references"] = references.merged(ours["references"], references.recorded(attrs))
    attrs["accuracy_warning"] = "\n".join(solution.warnings)
    if solution.topics:
        attrs["warning_topics"] = json.dumps(solution.topics)
    state = state_variables(solution.mixture)
    missing = copies({name: value for name, value in state.items() if name not in variables})
    return build(solution.mixture, variables | missing, grids, attrs)


def provenance(mixture: Mixture, method: Method) -> dict[str, Any]:
    """The attributes that say what was computed, how, and by whose theory."""
    note = note_on_functions(mixture) if mixture.interactions else ""
    attrs = ({stored.FUNCTION_NOTE: note} if note else {}) | {
        "schema_version": stored.VERSION,
        "mixture_kind": mixture.kind,
        "mixture_given": stored.what_was_given(arguments_for_files(mixture), mixture.species),
        **method.provenance(),
    }
    return attrs | {"references": works(attrs, method), "accuracy_warning": ""}


def works(attrs: Mapping[str, Any], *methods: Method) -> str:
    """The citations of these methods, and of the potential that a result's `attrs` describe."""
    of_potential = _works_of_potential(attrs["mixture_kind"], attrs.get("mixture_given", "{}"))
    return references.merged(*(method.references() for method in methods), of_potential)


@lru_cache
def _works_of_potential(kind: str, given: str) -> str:
    """A subclass of a term, whose kind is such as "yukawa of MyClass", cites its parent's."""
    terms = json.loads(given).get("interactions", {}).get("terms", ())
    return references.of(kind, *(term["kind"].split()[0] for term in terms))


def build(
    mixture: Mixture, variables: Mapping[str, Any], grids: layout.Grids, attrs: Mapping[str, Any]
) -> xr.Dataset:
    """Label plain variables by the schema. DataArrays keep their own labels."""
    plain = {name: value for name, value in variables.items() if not hasattr(value, "dims")}
    points = tuple((name, grid.tobytes()) for name, grid in grids.items() if grid is not None)
    extra = tuple(layout.own_sizes(mixture).items())
    small = sum(len(grid) for _, grid in points) <= 8 * _CACHED_POINTS
    template = (_template if small else _template.__wrapped__)(
        mixture.species, layout.units_of(mixture), tuple(plain), points, extra
    )
    dataset = _filled(template, plain, dict(attrs))
    if len(plain) < len(variables):
        dataset = dataset.assign({k: v for k, v in variables.items() if k not in plain})
        check_layout(dataset)
    return dataset


def check_layout(dataset: xr.Dataset) -> None:
    """Check the variables and the attributes against the schema."""
    attrs = json.loads(json.dumps(dataset.attrs, default=jsonable))
    stored.check_version(attrs.get("schema_version"))
    variables = {
        name: {"dims": list(variable.dims), "attrs": variable.attrs}
        for name, variable in dataset.variables.items()
    }
    schema.validate("dataset", {"attrs": attrs, "variables": variables})


def copies(variables: Variables) -> Variables:
    return {name: np.array(value) for name, value in variables.items()}


@lru_cache(maxsize=32)
def _template(
    species: tuple[str, ...],
    unit: layout.Units,
    names: tuple[str, ...],
    points: tuple[tuple[str, bytes], ...],
    own_sizes: tuple[tuple[str, int], ...],
) -> xr.Dataset:
    """A Dataset without values, which a loop over states reuses."""
    coords = layout.coordinates(species, unit, {name: np.frombuffer(grid) for name, grid in points})
    variables = {}
    for name in names:
        dims, attrs = layout.describe(name, unit)
        shape = [len(coords[dim][1]) if dim in coords else dict(own_sizes)[dim] for dim in dims]
        variables[name] = dims, np.broadcast_to(np.nan, shape), attrs
    return xr.Dataset(variables, coords)


def _filled(template: xr.Dataset, data: Variables, attrs: dict[str, Any]) -> xr.Dataset:
    """The template with these values, by xarray's quick private method while that works."""
    try:
        if _replace_works():
            return _by_replace(template, data, attrs)
    except Exception:  # a private method may change in any way
        pass
    return _by_constructor(template, data, attrs)


def _by_constructor(template: xr.Dataset, data: Variables, attrs: dict[str, Any]) -> xr.Dataset:
    """The public way to fill it. Aligning the variables takes longer than solving a small state."""
    parts = {
        name: (old.dims, data[str(name)] if name in data else old.values, dict(old.attrs))
        for name, old in template.variables.items()
    }
    coords = {name: parts.pop(name) for name in template.coords}
    return xr.Dataset(parts, coords, attrs)


def _by_replace(template: xr.Dataset, data: Variables, attrs: dict[str, Any]) -> xr.Dataset:
    variables = {
        name: xr.Variable(old.dims, np.asarray(data[str(name)]), old.attrs, fastpath=True)
        if name in data
        else xr.IndexVariable(old.dims, old._data, old.attrs, fastpath=True)
        for name, old in template._variables.items()
    }
    return template._replace(variables=variables, attrs=dict(attrs.items()))


@cache
def _replace_works() -> bool:
    """Whether both ways give the same small Dataset, and leave the template as it was."""
    template = xr.Dataset({"a": ("x", [0.0], {"units": "1"})}, {"x": [1.0]})
    arguments = template, {"a": np.ones(1)}, {"note": 1}
    quick = _by_replace(*arguments)
    same = quick.identical(_by_constructor(*arguments))
    quick["a"].attrs.clear()
    return same and template["a"].item() == 0 and bool(template["a"].attrs)
