"""The tables `[curves.NAME]` of a state file: a series of measurements."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from ..analysis import selection
from ..errors import InputError
from ..fitting.result import Fit
from ..fitting.series import ALONE, by_argument, by_curve, naming_curve
from ..scattering.scatterers import SCATTERING
from ..state.mixture import arguments_of
from .data import READING, read_data
from .state import State


def read_range(path: Any, settings: Mapping[str, Any]) -> xr.Dataset:
    """The data between `min` and `max`, read with any of the settings of `READING`."""
    data = read_data(path, **{name: settings.get(name) for name in READING})
    within = slice(settings.get("min"), settings.get("max"))
    return selection.select(data, "r" if "g" in data else "q", within)


def read_series(state: State, folder: Path, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `compare`, each as a dict by curve. `folder` is that of the state file."""
    curves = {}
    for name, path in state.data_files(folder).items():
        table = state.document["curves"][name]
        with naming_curve(name):
            data = read_range(path, table)
            shared = {} if "g" in data else state.document.get("scattering", {})
            curves[name] = {
                "mixture": state.mixture_of(name),
                "data": data,
                "pairs": table.get("pairs"),
                **settings,
                **_merged(shared, table.get("scattering", {})),
            }
    return by_argument(curves)


def fitted_document(state: State, found: Fit, folder: Path, target: Path) -> dict[str, Any]:
    """The state file at the fitted values, to be written into the folder `target`."""
    document, files = dict(state.document), state.data_files(folder)
    own = {
        name: {"mixture": arguments_of(curve["mixture"])}
        | (
            {"scattering": kept}
            if (kept := {k: curve[k] for k in SCATTERING if k in curve})
            else {}
        )
        for name, curve in by_curve(found.mixture, found.comparison, found.arguments).items()
    }
    if not files:
        document |= own[ALONE]
    else:  # [mixture] stays, or one curve would inherit what only another has
        document.pop("scattering", None)
        document["curves"] = {
            name: table | own[name] | {"data": _seen_from(target, files[name])}
            for name, table in document["curves"].items()
        }
    vary = dict(document["fit"]["vary"])
    if document["fit"].get("ties"):  # what only serves a tie has no other place for its value
        vary = {k: [b[0], found._found[k][0], b[1]] for k, b in found._setup.bounds.items()}
    return document | {"fit": document["fit"] | {"vary": vary}}


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _merged(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A curve's `shape` without a model changes the shared one."""
    found = {**shared, **own}
    if "model" not in own.get("shape", ["model"]):
        if "shape" not in shared:
            raise InputError("shape needs a model.")
        found["shape"] = shared["shape"] | own["shape"]
    return found
