"""`read_data`: measured I(q), S(q) or g(r) as a labelled Dataset."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import InputError, unknown, warn
from ..files import existing, naming
from ..observations import kind_of
from ..observations.tables.base import ROW
from ..results.measured import Points
from ..results.seal import sealed
from ..state import checks, units
from ..state.units import Unit, Value, Values
from ..theory import Array
from . import analysers, formats, frames, memory, pairs, profile
from .cleaning import even_bins, to_dataset
from .curve import PER_PARTICLE, REDUCED, Column, DataSet, RawCurve
from .text.headings import CURVES
from .text.source import Source

READING = (  # the options of `read_data`, which flags and state files also give
    *("unit", "intensity_unit", "kind", "columns", "index"),
    *("bin_width", "slit_length", "slit_width", "beam_profile"),
)
_LONGEST_BEAM = 3  # a profile that reaches this many times the largest q may be in another unit

Readable: TypeAlias = (
    str | os.PathLike[str] | pd.DataFrame | Array | Sequence[Values] | Mapping[str, Values]
)


def read_data(
    path: Readable,
    *,
    unit: str | Unit | None = None,
    intensity_unit: str | Unit | None = None,
    kind: str | None = None,
    columns: Sequence[str] | None = None,
    index: int | str | None = None,
    bin_width: Value | None = None,
    slit_length: Value | None = None,
    slit_width: Value | None = None,
    beam_profile: Readable | xr.Dataset | None = None,
) -> xr.Dataset:
    """Read a curve from an instrument, a simulation package or a spreadsheet.

    The format is recognised by its content. The command `rfa inspect` shows how a file is
    understood. Whatever was dropped or ignored is told in a warning.

    Parameters
    ----------
    path
        The file, or a table in memory: a DataFrame, an array, or columns in a list or by name.
        The columns may be quantities, as in {"q": q / u.nm, "I": counts}. A result of freud or
        MDAnalysis serves too. So does a dict by pair of any of these, or of Datasets, as in
        {"a-a": ..., "a-b": ...}.
    unit
        The unit of q or r, such as "1/nm", or "reduced". It is needed if the file states none.
    intensity_unit
        The unit of absolute intensities, if the file states none.
    kind
        "intensity", "S" or "g", if the file does not say.
    columns
        The names of the columns, as in ["q", "I", "skip", "dI"].
    index
        Which of several data sets, from 0, or the name of a sheet, or "mean" for their average.
    bin_width
        The width of the bins of a histogram of g. By default it is the spacing of an even r; 0
        means values at points.
    slit_length, slit_width
        The slit of slit-smeared data, in units of q, in place of any that the file gives.
    beam_profile
        For line collimation: a file or a table of the intensity along the beam, against a distance
        in units of q. Any slit length is then that over which the detector adds up, to each side.

    Returns
    -------
    xarray.Dataset
        A Dataset with one of `intensity`, `S` and `g`. Where the file has them it adds
        `uncertainty`, `q_resolution`, `slit_length`, `slit_width`, `bin_start` and `bin_end`. A
        table, as of B₂, runs along its one column of state, or along `row` if it has several.
    """
    if _is_by_pair(path):
        options = {name: value for name, value in locals().items() if name in READING}
        return _by_pair(path, options)
    unit = analysers.unit(path, unit)
    given = ReadingOptions(unit, intensity_unit, bin_width, slit_length, slit_width, beam_profile)
    source = open_source(path, given, kind, columns, index)
    with naming(source.path):
        module = formats.recognise(source)
        try:
            curve = chosen(module.read(source), index)
            dataset = given.label(curve, source, kind).assign_attrs(format=module.NAME)
        except InputError:
            if module is formats.columns:
                formats.tables.refuse_other_kinds(source)
            raise
    if not isinstance(curve, RawCurve):  # a saved Dataset keeps its own seal against arithmetic
        return dataset if module is formats.netcdf else sealed(dataset, kind_of(dataset).name)
    for note in curve.notes:
        warn(f"{source.path.name}: {note}", UserWarning)
    return sealed(dataset, kind_of(dataset).name)


def _is_by_pair(given: Any) -> bool:
    is_dict = isinstance(given, Mapping) and not isinstance(given, xr.Dataset) and bool(given)
    return is_dict and all(map(pairs.label_of, given)) and not memory.is_table(given)


def _by_pair(given: Any, options: dict[str, Any]) -> xr.Dataset:
    curves = {}
    for key, each in given.items():
        if isinstance(each, xr.Dataset) and any(x is not None for x in options.values()):
            raise InputError(f"The curve of {key!r} has been read already, so it takes no options.")
        curves[key] = each if isinstance(each, xr.Dataset) else read_data(each, **options)
        if analysers.is_result(each) and "S" in curves[key]:
            raise InputError("freud's partial S are normalised otherwise than ours. Give each g.")
    return pairs.joined(curves).assign_attrs(format="curves by pair")


def open_source(
    path: object,
    given: ReadingOptions,
    kind: str | None,
    columns: Sequence[str] | None,
    index: int | str | None,
) -> Source:
    """The file or table to be read, with the user's arguments checked."""
    if kind is not None and kind not in CURVES:
        raise unknown("kind", kind, CURVES)
    if isinstance(columns, str) or not all(isinstance(name, str) for name in columns or ()):
        raise InputError(f'columns must be a list of names, as in ["q", "I"], not {columns!r}.')
    unit = _name("unit", given.unit)
    is_length = unit not in (None, REDUCED) and units.factor(unit, "m")
    text, table = memory.taken(path) if memory.is_table(path) else (None, None)
    return Source(
        existing(path) if text is None else Path("The table"),
        kind or ("g" if is_length else None),
        list(columns) if columns else None,
        index,
        text,
        table,
    )


@dataclass(frozen=True)
class ReadingOptions:
    """The arguments of `read_data` that add to what a file says."""

    unit: Any = None
    intensity_unit: Any = None
    bin_width: Any = None
    slit_length: Any = None
    slit_width: Any = None
    beam_profile: Any = None

    def label(self, curve: RawCurve | xr.Dataset, source: Source, kind: str | None) -> xr.Dataset:
        """The Dataset of a curve, with its kind, units, bins and slit settled."""
        if isinstance(curve, xr.Dataset):
            return self._finished(curve, kind)
        given = _name("unit", self.unit)
        x_unit = (
            given or REDUCED if curve.x.unit == REDUCED else _agree("unit", given, curve.x.unit)
        )
        if x_unit is None:
            raise InputError(
                'It states no unit for q or r, and none is assumed. Pass unit="1/A", "1/nm", "nm" '
                'or the like, or unit="reduced".'
            )
        kind = _kind(kind or curve.kind, x_unit)
        if kind == "g" and curve.beside.keys() - {"uncertainty"}:
            raise InputError(
                'Its columns have no known names. Pass columns=, as in ["r", "g11", "g12", "g22"].'
            )
        value_unit = self._intensity_unit(curve) if kind == "intensity" else None
        x_unit = None if x_unit == REDUCED else x_unit
        if kind == "g":
            if (width := self.bin_width) is not None:
                width = checks.number("bin_width", width, x_unit, zero=True)
            curve.beside |= even_bins(curve.x.values, width)
        self._add_slit(curve, kind, x_unit)
        weights = None if self.beam_profile is None else self._add_profile(curve, kind, x_unit)
        labels = "".join(filter(None, curve.values))
        if not labels.isascii() and source.code_page_was_guessed:
            curve.notes.append(
                "Its labels are in an unknown code page, and may be garbled. Save it as UTF-8."
            )
        dataset = to_dataset(curve, kind, x_unit, value_unit)
        if weights is not None:
            dataset["slit_length"].attrs["profile"] = weights
        if curve.slit_smeared and "slit_length" not in dataset and self.slit_length is None:
            raise InputError(
                "Its data are slit-smeared, but it does not give the length of the slit. Pass "
                'slit_length=, as in "0.03 1/A".'
            )
        return dataset

    def _finished(self, data: xr.Dataset, kind: str | None) -> xr.Dataset:
        """Finish a saved Dataset or a table of states, which can at most lack its axis's unit."""
        own_kind = kind_of(data).name
        axis = data[own_kind].dims[-1]
        for name, value in (vars(self) | {"kind": None if kind == own_kind else kind}).items():
            if value is not None and name != "unit":
                warn(f"{name} has no meaning for these data, and is not used.", UserWarning)
        if axis == ROW and self.unit is not None:
            raise InputError("This table has several columns of state. Give units in its headings.")
        unit = _agree("unit", _name("unit", self.unit), units.labelled(data[axis]).unit)
        data[axis].attrs["units"] = "1" if unit in (None, REDUCED) else unit
        return data

    def _add_profile(self, curve: RawCurve, kind: str, x_unit: str | None) -> Array:
        """Return the weights of the beam's profile, and set the slit length to where they end."""
        if kind == "g":
            raise InputError("beam_profile has no meaning for g(r) data.")
        with naming(Path("beam_profile")):
            if isinstance(table := self.beam_profile, xr.Dataset):
                points = Points.along_q(table, "It")
                table = units.quantity(points.x.values, points.x.unit), points.values
            source = open_source(table, ReadingOptions(), None, None, None)
            beam = chosen(formats.recognise(source).read(source), None)
        if not isinstance(beam, RawCurve):
            raise InputError("beam_profile must be a table of distances and intensities.")
        u = units.Measure(beam.x.values, beam.x.unit or x_unit).to(x_unit, "beam_profile")
        reach, largest = np.nanmax(np.abs(u)), np.nanmax(curve.x.values)
        if x_unit and not beam.x.unit and reach > _LONGEST_BEAM * largest:
            curve.notes.append(
                f"beam_profile states no unit, and is taken to be in {x_unit}. It then reaches "
                f"{reach / largest:.2g} times as far as the largest q. If that is wrong, head its "
                'first column with its unit, as in "q (1/nm)".'
            )
        detector = 0.0
        if self.slit_length is not None:
            detector = float(curve.beside["slit_length"].values[0])
        elif curve.detector_width:
            detector = curve.detector_width / 2
        elif (own := curve.beside.get("slit_length")) and np.nan_to_num(own.values).any():
            raise InputError(
                "It has a slit length of its own. To use beam_profile instead, also pass "
                "slit_length=: half the width over which the detector adds up, or 0."
            )
        end, weights = profile.weights(u, next(iter(beam.values.values())).values, detector)
        curve.beside["slit_length"] = Column(
            np.full(curve.x.values.size, end), None, "beam_profile"
        )
        curve.notes[:] = [note for note in curve.notes if "pass slit_length=" not in note]
        return weights

    def _intensity_unit(self, curve: RawCurve) -> str | None:
        stated = next(iter(curve.values.values())).unit
        unit = _agree("intensity_unit", _name("intensity_unit", self.intensity_unit), stated)
        if unit not in (None, REDUCED, *PER_PARTICLE) and not units.factor(unit, "1/cm"):
            raise InputError(f"intensity_unit = {unit} must be an inverse length, such as 1/cm.")
        return None if unit == REDUCED else unit

    def _add_slit(self, curve: RawCurve, kind: str, x_unit: str | None) -> None:
        for name in "slit_length", "slit_width":
            if (value := getattr(self, name)) is not None:
                if kind == "g":
                    raise InputError(f"{name} has no meaning for g(r) data.")
                size = checks.number(name, value, x_unit, zero=True)
                curve.beside[name] = Column(
                    np.full(curve.x.values.size, size), None, "the argument"
                )
                curve.notes[:] = [note for note in curve.notes if f"pass {name}=" not in note]


def chosen(found: list[DataSet], index: int | str | None) -> RawCurve | xr.Dataset:
    """Read the data set that `index` selects, or the mean of all."""
    count, defaults = len(found), [one for one in found if one.is_default] or found
    if index is None and len(defaults) == 1:
        return defaults[0].read()
    if isinstance(index, int | np.integer) and -count <= index < count:
        return found[index].read()
    if isinstance(index, str) and index == "mean":
        curves = [one.read() for one in found]
        if all(isinstance(curve, RawCurve) for curve in curves):
            return frames.mean([curve for curve in curves if isinstance(curve, RawCurve)])
    if isinstance(index, str) and index != "mean" and found[0].sheet is not None:
        if not (own := [k for k, one in enumerate(found) if one.sheet == index]):
            raise unknown("sheet with a table:", index, {str(one.sheet): None for one in found})
        if len(own) == 1:
            return found[own[0]].read()
        raise InputError(
            f"Sheet {index!r} holds {len(own)} data sets. Pass index=, from {own[0]} to {own[-1]}."
        )
    if count == 1:
        raise InputError(f"index = {index}, but the file holds one data set.")
    titles = "; ".join(f"{k}: {one.title}" for k, one in enumerate(found[:4])) + "; ..." * (
        count > 4
    )
    raise InputError(
        f'It holds {count} data sets ({titles}). Pass index=, from 0 to {count - 1}, or "mean".'
    )


def _name(argument: str, unit: Any) -> str | None:
    if unit is None or (isinstance(unit, str) and unit == REDUCED):
        return unit
    return units.unit_name(argument, unit) or REDUCED


def _agree(argument: str, given: str | None, stated: str | None) -> str | None:
    """The unit that the file states or the user gives. It is an error if they differ."""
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
    """The kind of the data, checked against the unit of their axis, or else guessed from it."""
    if unit == REDUCED:
        if kind is None:
            raise InputError('It does not say what it holds. Pass kind="g", "S" or "intensity".')
        return kind
    kind = kind or ("g" if units.factor(unit, "m") else "intensity")
    if not units.factor(unit, "m" if kind == "g" else "1/m"):
        needed = "a length, such as nm" if kind == "g" else "an inverse length, such as 1/nm"
        raise InputError(f"The data are {kind}, so unit must be {needed}, not {unit}.")
    return kind
