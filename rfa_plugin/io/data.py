"""Measured I(q), S(q) or g(r) as a labelled Dataset."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, unknown, warn
from ..fitting.own_results import as_data
from ..state import checks, units
from ..state.units import Unit, Value, about
from ..theory import Array
from . import cansas
from .columns import REDUCED, Columns
from .files import existing, naming, read_text
from .formats import read_text_data

_KINDS = {"intensity": "measured intensity", "S": "measured structure factor", "g": "measured g(r)"}
_EXTRAS = {
    "uncertainty": "standard uncertainty",
    "q_resolution": "standard deviation of q",
    "slit_length": "slit length",
    "slit_width": "slit width",
    "bin_start": "inner edge of the bin",
    "bin_end": "outer edge of the bin",
}


def read_data(
    path: str | os.PathLike[str],
    *,
    unit: str | Unit | None = None,
    intensity_unit: str | Unit | None = None,
    kind: str | None = None,
    columns: Sequence[str] | None = None,
    index: int | None = None,
    bin_width: Value | None = None,
) -> xr.Dataset:
    """Read column text, CSV, GROMACS, LAMMPS, .abs, .pdh, canSAS XML or NXcanSAS data.

    Parameters
    ----------
    path
        The file.
    unit
        That of q or r, such as "1/nm", or "reduced". It is needed if the file states none.
    intensity_unit
        That of absolute intensities, if the file states none.
    kind
        "intensity", "S" or "g", if the file does not say.
    columns
        The names of the columns, as in ["q", "I", "skip", "dI"].
    index
        Which of several data sets, from 0.
    bin_width
        Of a histogram of g. By default it is the spacing of an even r; 0 means values at points.
    """
    if kind is not None and kind not in _KINDS:
        raise unknown("kind", kind, _KINDS)
    given = _name("unit", unit)
    file = existing(path)
    with naming(file):
        if file.suffix.lower() == ".nc":
            return as_data(xr.load_dataset(file), kind)
        if file.suffix.lower() in cansas.SUFFIXES:
            found = cansas.read_cansas(file, index)
        else:
            is_length = given not in (None, REDUCED) and units.factor(given, "m")
            found = read_text_data(
                read_text(file)[0],
                kind or ("g" if is_length else None),
                None if columns is None else list(columns),
                index,
            )
        x_unit = _agree(
            "unit",
            given if found.unit != REDUCED else given or REDUCED,
            None if found.unit == REDUCED else found.unit,
        )
        if x_unit is None:
            raise InputError(
                'It states no unit for q or r, and none is assumed. Pass unit="1/A", "1/nm", "nm" '
                'or the like, or unit="reduced".'
            )
        kind = _kind(kind or found.kind, x_unit)
        if kind == "g" and "q_resolution" in found.extras:
            raise InputError(
                'Its columns have no known names. Pass columns=, as in ["r", "g11", "g12", "g22"].'
            )
        value_unit = (
            _agree("intensity_unit", _name("intensity_unit", intensity_unit), found.value_unit)
            if kind == "intensity"
            else None
        )
        if value_unit not in (None, REDUCED) and not units.factor(value_unit, "1/cm"):
            raise InputError(
                f"intensity_unit = {value_unit} must be an inverse length, such as 1/cm."
            )
        x_unit, value_unit = (None if name == REDUCED else name for name in (x_unit, value_unit))
        if kind == "g":
            found.extras |= _bins(found.x, bin_width, x_unit)
        return _label(found, kind, x_unit, value_unit)


def _name(argument: str, unit: Any) -> str | None:
    if unit is None or (isinstance(unit, str) and unit == REDUCED):
        return unit
    return units.unit_name(argument, unit) or REDUCED


def _agree(argument: str, given: str | None, stated: str | None) -> str | None:
    if (
        given
        and stated
        and (given == REDUCED or not np.isclose(units.factor(given, stated) or 0, 1))
    ):
        raise InputError(
            f"The file states {stated}, but {argument} is {given}. Leave out {argument}, or pass "
            f'{argument}="{stated}".'
        )
    return stated or given


def _kind(kind: str | None, unit: str) -> str:
    if unit == REDUCED:
        if kind is None:
            raise InputError('It does not say what it holds. Pass kind="g", "S" or "intensity".')
        return kind
    kind = kind or ("g" if units.factor(unit, "m") else "intensity")
    if not units.factor(unit, "m" if kind == "g" else "1/m"):
        needed = "a length, such as nm" if kind == "g" else "an inverse length, such as 1/nm"
        raise InputError(f"The data are {kind}, so unit must be {needed}, not {unit}.")
    return kind


def _bins(r: Array, bin_width: Any, unit: str | None) -> dict[str, Array]:
    """Bins centred on r. Printed values of r are rounded, and rows may be missing."""
    if bin_width is not None:
        width = checks.number("bin_width", bin_width, unit, zero=True)
    else:
        points = np.unique(r[np.isfinite(r)])
        steps = np.diff(points) / np.median(np.diff(points)) if points.size > 2 else np.array([0.5])
        even = np.abs(steps - steps.round()).max() < 0.06 and np.mean(steps.round() == 1) > 0.7
        width = np.ptp(points) / steps.round().sum() if even else 0
    return {"bin_start": np.maximum(r - width / 2, 0), "bin_end": r + width / 2} if width else {}


def _label(found: Columns, kind: str, x_unit: str | None, value_unit: str | None) -> xr.Dataset:
    axis = "r" if kind == "g" else "q"
    values = np.array(list(found.values.values()))
    if (kind == "intensity" and len(values) > 1) or (
        len(values) > 1 and "uncertainty" in found.extras
    ):
        raise InputError(
            'It holds several curves that cannot be told apart. Pass columns=, with "skip" for the '
            "others."
        )
    good = np.isfinite(np.vstack([found.x, values, *found.extras.values()])).all(0)
    dropped = int((~good).sum()) + found.attrs.get("dropped_rows", 0)
    if not good.any():
        raise InputError("Every row has a missing value.")
    if dropped:
        warn(f"{dropped} rows with a missing value were dropped.", UserWarning)
    keep = np.flatnonzero(good)[np.argsort(found.x[good], kind="stable")]
    extras = {name: column[keep] for name, column in found.extras.items() if column[keep].any()}
    if "q_resolution" in extras and extras["q_resolution"].min() < 0:  # NIST's mark for a slit
        extras["slit_length"] = np.maximum(-extras["q_resolution"], 0)
        extras["q_resolution"] = np.maximum(extras["q_resolution"], 0)
        extras = {name: column for name, column in extras.items() if column.any()}
    checks.positive(axis, found.x[keep], zero=True)

    coords: dict[str, Any] = {
        axis: (axis, found.x[keep], about("distance r" if kind == "g" else "wavenumber q", x_unit))
    }
    variables: dict[str, Any] = {kind: (axis, values[0, keep], about(_KINDS[kind], value_unit))}
    if list(found.values) != [None]:
        coords["pair"] = np.array(list(found.values), dtype=object)
        variables[kind] = ("pair", axis), values[:, keep], variables[kind][2]
    for name, column in extras.items():
        variables[name] = (
            axis,
            column,
            about(_EXTRAS[name], value_unit if name == "uncertainty" else x_unit),
        )
    return xr.Dataset(variables, coords, found.attrs | {"dropped_rows": dropped})
