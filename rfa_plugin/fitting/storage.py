"""A fit as one flat Dataset, which netCDF holds without groups.

Names carry a prefix. That is "curve{k}_" for the variables and dimensions of the k-th curve's
comparison, "virial{k}_" for its B₂, "{argument}{k}_" for an argument that is a measured curve, and
"shared_" for a shared form factor. The attribute `fit` is JSON, and holds all that is not an array.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..results.choice import FITTED_WITH, jsonable
from ..results.stored import plain
from ..scattering.scatterers import shape_of
from ..state.mixture import arguments_for_files, from_arguments, note_on_functions
from ..state.stored import stored_arguments
from ..state.text import HasTable, as_text
from ..state.units import Measure, measure
from .comparison import Comparisons
from .series import alone_or_all, fitted_arguments

VERSION = 1
NOTES = ("degenerate", "at_bound", "warnings", "reduced_chi_squared", "aic", "bic")
_LOST = "<not saved>"  # stands in a file for a function or a provider object


def pack(
    found: Mapping[str, tuple[Measure, float]],
    correlation: xr.DataArray,
    curves: Mapping[str, Mapping[str, Any]],
    virials: Any,
    setup: Mapping[str, Any],
    notes: Mapping[str, Any],
    form_factor: xr.Dataset | None,
) -> xr.Dataset:
    """The parts of a `Fit` as one flat Dataset."""
    numbers = np.array([(value.values, error) for value, error in found.values()]).T
    parts = [
        xr.Dataset(
            {"value": ("parameter", numbers[0]), "error": ("parameter", numbers[1])},
            {"parameter": np.array(list(found))},
        ),
        correlation.to_dataset(),
    ]
    parts += [] if form_factor is None else [_prefixed(form_factor, "shared_")]
    listed = []
    for k, (name, own) in enumerate(curves.items()):
        parts += [_prefixed(own["data"], f"curve{k}_"), _prefixed(virials[name], f"virial{k}_")]
        arguments = {
            key: value for key, value in own.items() if key not in ("mixture", "data", FITTED_WITH)
        }
        measured = {k: plain(v) for k, v in arguments.items() if isinstance(v, xr.Dataset)}
        parts += [_prefixed(ds, f"{key}{k}_") for key, ds in measured.items()]
        arguments |= {key: {"curve_with_attrs": ds.attrs} for key, ds in measured.items()}
        listed.append({"name": name, "arguments": _text(arguments), "attrs": own["data"].attrs})
        listed[-1]["mixture"] = as_text(arguments_for_files(own["mixture"]))
        if note := note_on_functions(own["mixture"]):
            warn(f"{note} The saved fit cannot be sampled.", UserWarning)
            settings = setup["settings"] | {name: setup["settings"][name] | {"function": _LOST}}
            setup = {**setup, "settings": settings}
    units = [value.unit for value, _ in found.values()]
    header = {"version": VERSION, "units": units, "curves": listed, "setup": _text(setup), **notes}
    header |= {} if form_factor is None else {"shared": form_factor.attrs}
    whole = xr.merge(parts, compat="override", join="exact", combine_attrs="drop_conflicts")
    return whole.drop_attrs(deep=False).assign_attrs(fit=json.dumps(header, default=jsonable))


def unpack(file: Path) -> dict[str, Any]:
    """The fields of the `Fit` in a file, except `values` and `errors`."""
    try:
        whole = xr.load_dataset(file, engine="scipy")
        header = json.loads(whole.attrs["fit"])
    except (TypeError, ValueError, KeyError, IndexError):
        raise InputError("It is not a whole fit, as the method save of a fit writes one.") from None
    if header["version"] > VERSION:
        raise InputError(f"It is a fit of version {header['version']}. Upgrade rfa-plugin.")
    comparisons, virials, mixtures = Comparisons(), {}, {}
    arguments: dict[str, dict[str, Any]] = {}
    names = [curve["name"] for curve in header["curves"]]
    for k, curve in enumerate(header["curves"]):
        comparisons[names[k]] = _without_prefix(whole, f"curve{k}_").assign_attrs(curve["attrs"])
        virials[names[k]] = _without_prefix(whole, f"virial{k}_")
        # The first files of this version hold the mixture in the comparison alone.
        given = curve.get("mixture") or stored_arguments(comparisons[names[k]])
        mixtures[names[k]] = from_arguments(given)
        arguments[names[k]] = {
            key: _argument(key, value, whole, k) for key, value in curve["arguments"].items()
        }
    setup = header["setup"] | ({} if "aic" in header else {"has_old_kT": True})  # up to 0.3.0
    rows = zip(
        *(whole[k].values.tolist() for k in ("parameter", "value", "error")),
        header["units"],
        strict=True,
    )
    return {
        "_found": {name: (Measure(np.array(x), unit), error) for name, x, error, unit in rows},
        "_setup": setup | {"bounds": {k: measure(k, ends) for k, ends in setup["bounds"].items()}},
        "form_factor": _without_prefix(whole, "shared_").assign_attrs(header["shared"])
        if "shared" in header
        else None,
        "correlation": whole["correlation"],
        "mixture": alone_or_all(mixtures),
        "comparison": alone_or_all(comparisons),
        "second_virial": alone_or_all(virials),
        "arguments": fitted_arguments(arguments, setup["settings"]),
    } | {
        k: tuple(header[k]) if isinstance(header[k], list) else header[k]
        for k in (*NOTES, "theory")
        if k in header
    }


def _argument(key: str, value: Any, whole: xr.Dataset, curve: int) -> Any:
    if isinstance(value, dict) and "curve_with_attrs" in value:
        return _without_prefix(whole, f"{key}{curve}_").assign_attrs(value["curve_with_attrs"])
    return shape_of(value) if key == "shape" else value


def check_whole(value: Any) -> None:
    """Refuse to compute with a saved fit that has lost a function or a provider object."""
    if isinstance(value, str) and value == _LOST:
        raise InputError("This fit had a function or a provider object, which its file lacks.")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            check_whole(item)


def _text(value: Any) -> Any:
    """A value in the types of JSON. Functions and provider objects are lost, with a warning."""
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Mapping):
        return {key: _text(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_text(item) for item in value]
    if isinstance(value, HasTable):
        return as_text(value)
    if callable(value) or hasattr(value, "why_not"):
        warn(f"A file cannot hold {value!r:.60}: the saved fit cannot be sampled.", UserWarning)
        return _LOST
    return as_text(measure("an argument", value))


def _prefixed(ds: xr.Dataset, prefix: str) -> xr.Dataset:
    return ds.rename({name: f"{prefix}{name}" for name in {*ds.variables, *ds.dims}})


def _without_prefix(whole: xr.Dataset, prefix: str) -> xr.Dataset:
    own = whole.drop_vars([name for name in whole.variables if not str(name).startswith(prefix)])
    names = {name: str(name).removeprefix(prefix) for name in {*own.variables, *own.dims}}
    return own.rename(names).drop_attrs(deep=False)
