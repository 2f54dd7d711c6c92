"""Tables in which each row is a sample: B₂, S(0) or Kc/R against salt, temperature or the like."""

import re

import numpy as np
import xarray as xr

from ...errors import InputError, warn
from ...state import units
from ...state.units import Measure, about
from ..curve import DataSet
from ..spelling import plain
from ..text.headings import candidates, parse
from ..text.source import Source
from ..text.table import TextTable, find_tables

NAME = "table of states"

_VALUES = {  # patterns for headings in lower case, without spaces and underscores
    "reduced_second_virial": r"b22?(\*|/b22?\(?hs\)?)|reduced(b22?|secondvirial\w*)",
    "second_virial": r"[ab]22?|(osmotic)?secondvirial(coefficient)?",
    "S0": r"s0|s\(0\)|s\(q=0\)",
    "Kc_over_R": r"kc/δ?r(θ|theta|0|90)?|kcoverr",
}
_AXES = {
    "ionic_strength": r"ionic ?strength|i|is",
    "salt_concentration": r"salt( conc\w*\.?)?|\[?(nacl|kcl)\]?|c ?s(alt)?",
    "temperature": r"t|temp\.?",
    "concentrations": r"c|conc\.?|(protein )?concentration",
    "packing_fraction": r"volume fraction|phi|φ|η|eta",
}
_TITLES = {
    "reduced_second_virial": "measured B₂ over that of the hard cores",
    "second_virial": "measured B₂",
    "osmotic_second_virial": "measured B₂₂",
    "S0": "measured S(0)",
    "Kc_over_R": "measured Kc/R",
}
_HINT = re.compile(r"(?i)\b[ab]_?2|virial|\bs_?0\b|\bs\((q ?= ?)?0\)|\bkc")


def recognise(source: Source) -> bool:
    if source.columns:
        return any(map(_kind, source.columns))
    if not _HINT.search(plain(source.head)):
        return False
    try:
        return bool(_headings(_table(source), source))
    except InputError:
        return False


def read(source: Source) -> list[DataSet]:
    return [DataSet("", lambda: _dataset(source))]


def _dataset(source: Source) -> xr.Dataset:
    table = _table(source)
    headings = _headings(table, source)
    if len(headings) != table.values.shape[1]:
        raise InputError(f"columns has {len(headings)} names, for {table.values.shape[1]} columns.")
    values, errors, axes = _roles(headings)
    (name, unit, factor), kind = _heading(headings[values]), str(_kind(headings[values]))
    if kind == "second_virial" and units.factor(unit or "1", "mol*ml/g**2"):
        kind = "osmotic_second_virial"
    axis, axis_unit, axis_factor = _heading(headings[axes])
    axis = next((k for k, words in _AXES.items() if re.fullmatch(words, axis.lower())), axis)
    axis = axis.lower().replace(" ", "_") if re.fullmatch(r"[\w ]+", axis) else axis
    variables = {kind: (axis, factor * table.values[:, values], about(_TITLES[kind], unit))}
    if errors is not None:
        _, own_unit, own_factor = _heading(headings[errors])
        sigma = table.values[:, errors]
        if own_unit == "%":
            sigma = sigma / 100 * abs(variables[kind][1])
        else:
            is_own = own_unit or own_factor != 1
            sigma = Measure((own_factor if is_own else factor) * sigma, own_unit or unit).to(
                unit, name
            )
        variables["uncertainty"] = axis, sigma, about("standard uncertainty", unit)
    x = axis_factor * table.values[:, axes]
    found = xr.Dataset(variables, {axis: (axis, x, about(axis.replace("_", " "), axis_unit))})
    is_whole = np.isfinite(x + variables[kind][1])
    if dropped := np.count_nonzero(~is_whole):
        warn(f"{source.path.name}: {dropped} rows with a missing value were dropped.", UserWarning)
    return found.isel({axis: is_whole}).sortby(axis).assign_attrs(dropped_rows=dropped)


def _table(source: Source) -> TextTable:
    first, *more = find_tables(source.lines, bulk=source.bulk)
    if more:
        raise InputError(f"{more[0].title}. Keep one table to a file.")
    return first


def _headings(table: TextTable, source: Source) -> list[str]:
    """The user's column names, or else the nearest line that names B₂, S(0) or Kc/R, and no q."""
    for cells in [source.columns] if source.columns else candidates(table):
        if any(map(_kind, cells)) and not any(parse(cell).role in ("q", "r") for cell in cells):
            return cells
    return []


def _roles(headings: list[str]) -> tuple[int, int | None, int]:
    """The columns of the values, of any errors, and of the axis."""
    used = [k for k, text in enumerate(headings) if text.strip() not in ("", "skip")]
    values = [k for k in used if _kind(headings[k])]
    error = r"(?i)err|unc|std|sigma|±|\+/?-|^\W*(sd|se|[dδσ] ?_?[abks])"
    errors = [k for k in used if k not in values and re.search(error, headings[k])]
    axes = [k for k in used if k not in values + errors]
    if len(values) != 1 or len(axes) != 1 or len(errors) > 1:
        raise InputError(
            "A table needs one column of values, one of a parameter, and at most one of errors. "
            'Pass columns=, as in ["temperature (K)", "B22 (mol mL/g^2)", "error", "skip"].'
        )
    return values[0], errors[0] if errors else None, axes[0]


def _kind(text: str) -> str | None:
    """What a heading names, whatever unit or factor follows."""
    word = re.sub(r"[\s_\"']", "", plain(text).lower())
    for kind, pattern in _VALUES.items():
        if re.match(rf"({pattern})($|[(\[/,]|[x×*·]1[0e])", word):
            return kind
    return None


def _heading(text: str) -> tuple[str, str | None, float]:
    """A heading's name, its unit, and a power of ten in front of that unit."""
    text = plain(text).strip("\"' ")
    if re.fullmatch(
        _VALUES["S0"] + "|" + _VALUES["reduced_second_virial"], text.lower().replace(" ", "")
    ):
        return text, None, 1
    element = r"(?:diameters|concentrations|mole_fractions|energies|\w+\.\w+)\[[\w,]+\]"
    match = re.fullmatch(rf"({element}|.+?)(?:\s*[(\[](.*)[)\]]|\s+(?:/|in)\s+(.*))?", text)
    name, unit = (match[1], match[2] or match[3] or "") if match else ("", "")
    if re.search(r"[x×*·]\s*1[0e]", text):
        raise InputError(
            f"In the heading {text!r} it is not clear whether the factor has been applied. Write "
            f"it without a sign of multiplication, "
            'as in "B22 (1e-4 mol mL/g^2)".'
        )
    power = re.match(r"\s*(?:1e|10\^?)\(?(-?\d+)\)?\s*", unit)
    unit = unit[power.end() :] if power else unit
    unit = {"C": "°C", "-": ""}.get(unit.strip(), unit)
    return name.strip(), units.parse_unit(unit, text), 10.0 ** int(power[1]) if power else 1
