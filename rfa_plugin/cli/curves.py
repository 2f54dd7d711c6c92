"""The tables `[curves.NAME]` of a state file: a series of measurements."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..analysis import arithmetic, selection
from ..errors import InputError
from ..fitting.problem import Problem
from ..fitting.result import Fit
from ..fitting.series import ALONE, alone_or_all, by_argument, by_curve, naming_curve
from ..io.data import READING, read_data
from ..io.state import State
from ..observations import kind_of
from ..observations.tables.base import ROW
from ..results.choice import FITTED_WITH
from ..scattering.scatterers import SCATTERING
from ..state.mixture import arguments_of

_PATHS = ("data", "buffer", "beam_profile")


def read_curve(state: State, path: Any, table: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `compare` but for the mixture, from a curve's `table` or the flags.

    The data are those between `min` and `max`, read with any of the settings of `READING`.
    """
    data = read_data(path, **_settings(table, state.folder))
    if table.get("buffer"):
        scale = 1 if table.get("buffer_scale") is None else table["buffer_scale"]
        data = arithmetic.subtract(data, _like(table, state.folder, table["buffer"]), scale)
    elif table.get("buffer_scale") is not None:
        raise InputError("buffer_scale needs a buffer.")
    axis, ends = str(data[kind_of(data).name].dims[-1]), (table.get("min"), table.get("max"))
    if axis == ROW and ends != (None, None):
        raise InputError("This table has several columns of state, so it takes no min or max.")
    shared = state.document.get("scattering", {}) if axis == "q" else {}
    scattering = _merged(shared, table.get("scattering", {}))
    for name in _files_among(scattering):
        scattering[name] = _measured(scattering[name], table, state.folder)
    return {
        "data": selection.select(data, axis, slice(*ends)),
        "pairs": table.get("pairs"),
        **state.settings,
        **scattering,
    }


def _like(table: Mapping[str, Any], folder: Path, file: str) -> xr.Dataset:
    """Another file from the same instrument, which is read as the curve of this `table` is."""
    settings = _settings(table, folder) | {"index": None}
    try:
        return read_data(folder / Path(file).expanduser(), **settings)
    except InputError as error:
        fault, advice, _ = str(error).partition("Pass index=")
        if not advice:
            raise
        raise InputError(
            f"{fault}index chooses only among the sample's. Save a buffer, a background or a form "
            "factor in a file of its own."
        ) from None


def _settings(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    found = {name: table.get(name) for name in READING}
    return found | {
        "beam_profile": found["beam_profile"] and folder / Path(found["beam_profile"]).expanduser()
    }


def _files_among(scattering: Mapping[str, Any]) -> list[str]:
    """The arguments that are tables, which name a measured curve."""
    return [k for k in ("background", "form_factor") if isinstance(scattering.get(k), Mapping)]


def _measured(entry: Mapping[str, Any], table: Mapping[str, Any], folder: Path) -> xr.Dataset:
    curve = _like(table, folder, entry["data"])
    if "buffer_scale" in entry and "buffer" not in entry:
        raise InputError("buffer_scale needs a buffer.")
    if "buffer" in entry:
        curve = arithmetic.subtract(
            curve, _like(table, folder, entry["buffer"]), entry.get("buffer_scale", 1)
        )
    return arithmetic.scale(curve, entry.get("scale", 1))


def other_files(state: State) -> list[Path]:
    """The buffers, backgrounds and form factors that a state file names."""
    tables = list(state.document.get("curves", {}).values())
    for owner in [state.document, *tables]:
        scattering = owner.get("scattering", {})
        tables += [scattering[name] for name in _files_among(scattering)]
    names = [table[key] for table in tables for key in _PATHS if key in table]
    return [state.folder / Path(name).expanduser() for name in names]


def read_series(state: State) -> dict[str, Any]:
    """The arguments of `compare`, each as a dict by curve."""
    curves = {}
    for name, path in state.data_files.items():
        with naming_curve(name):
            given = read_curve(state, path, state.document["curves"][name])
            curves[name] = {"mixture": state.mixture_of(name), **given}
    return by_argument(curves)


def ties_of_rows(state: State, given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments with which `compare` treats the rows of tables as the file's fit would."""
    fit = state.document.get("fit", {})
    curves = by_curve(
        given["mixture"],
        given["data"],
        {k: x for k, x in given.items() if k not in ("mixture", "data")},
    )
    if not fit or all(kind_of(own["data"]).runs_along for own in curves.values()):
        return {}
    problem = Problem(curves, fit.get("vary", {}), fit.get("ties"), fit.get("priors"))
    changes = problem.changes(np.array([free.given for free in problem.free]))
    rows = {k: {"rows": x.state(changes[k]).row_ties._asdict()} for k, x in problem.curves.items()}
    return {FITTED_WITH: alone_or_all(rows)}


def fitted_document(state: State, found: Fit, target: Path) -> dict[str, Any]:
    """The state file at the fitted values, to be written into the folder `target`."""
    document, files = dict(state.document), state.data_files
    own: dict[str, dict[str, Any]] = {}

    def moved(table: Mapping[str, Any]) -> dict[str, Any]:
        paths = {k: state.folder / Path(table[k]).expanduser() for k in _PATHS if k in table}
        return {**table, **{k: _seen_from(target, path) for k, path in paths.items()}}

    for name, curve in by_curve(found.mixture, found.comparison, found.arguments).items():
        own[name] = {"mixture": arguments_of(curve["mixture"])}
        table = document.get("curves", {}).get(name, {})
        given = document.get("scattering", {}) | table.get("scattering", {})
        kept = {k: curve[k] for k in (*SCATTERING, "form_factor") if k in curve}
        kept |= {k: moved(given[k]) for k in _files_among(given) if k in kept}
        own[name] |= {"scattering": kept} if kept else {}
    if not files:
        document |= own[ALONE]
    else:  # [mixture] stays, or one curve would inherit what only another has
        document.pop("scattering", None)
        document["curves"] = {
            name: moved(table) | own[name] for name, table in document["curves"].items()
        }
    if document.pop("invert", None):  # the splines are now part of the mixture
        return {k: v for k, v in document.items() if k != "fit"} | {"provider": "oz"}
    vary = dict(document["fit"].get("vary", {}))
    if document["fit"].get("ties"):  # what only serves a tie has no other place for its value
        vary = {k: [b[0], found._found[k][0], b[1]] for k, b in found._setup.bounds.items()}
    document["fit"] = document["fit"] | {"vary": vary}
    if found._setup.priors:  # "given" must not come to mean the fitted value
        document["fit"]["priors"] = found._setup.priors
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
