"""The tables `[curves.NAME]` of a state file: a series of measurements."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis import selection
from ..errors import InputError
from ..fitting.result import Fit
from ..fitting.series import ALONE, by_argument, by_curve, naming_curve
from ..scattering.scatterers import SCATTERING
from ..state.mixture import arguments_of
from .data import READING, read_data
from .state import State


def read_curve(state: State, path: Any, table: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `compare` but for the mixture, from a curve's `table` or the flags.

    The data are those between `min` and `max`, read with any of the settings of `READING`.
    """
    data = read_data(path, **{name: table.get(name) for name in READING})
    within = slice(table.get("min"), table.get("max"))
    shared = {} if "g" in data else state.document.get("scattering", {})
    return {
        "data": selection.select(data, "r" if "g" in data else "q", within),
        "pairs": table.get("pairs"),
        **state.settings,
        **_merged(shared, table.get("scattering", {})),
    }


def read_series(state: State) -> dict[str, Any]:
    """The arguments of `compare`, each as a dict by curve."""
    curves = {}
    for name, path in state.data_files.items():
        with naming_curve(name):
            given = read_curve(state, path, state.document["curves"][name])
            curves[name] = {"mixture": state.mixture_of(name), **given}
    return by_argument(curves)


def fitted_document(state: State, found: Fit, target: Path) -> dict[str, Any]:
    """The state file at the fitted values, to be written into the folder `target`."""
    document, files = dict(state.document), state.data_files
    own = {}
    for name, curve in by_curve(found.mixture, found.comparison, found.arguments).items():
        own[name] = {"mixture": arguments_of(curve["mixture"])}
        if kept := {k: curve[k] for k in SCATTERING if k in curve}:
            own[name]["scattering"] = kept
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
    document["fit"] = document["fit"] | {"vary": vary}
    return document | {"provider": state.settings["provider"]}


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
