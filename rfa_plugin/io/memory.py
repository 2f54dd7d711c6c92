"""Tables that are already in memory. Their headings are read as those of a file are."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..state import units
from ..state.units import Measure
from ..theory import Array
from . import analysers
from .curve import PER_PARTICLE
from .spelling import length_unit
from .text.headings import AXES, VALUES, parse
from .text.rows import Dialect
from .text.table import TextTable

MOST_VALUES = 2_000_000
_IN_ORDER = ("x", "y", "dI", "dq")


def is_table(given: Any) -> bool:
    """Whether it is a table: a DataFrame, an array, or columns in a list or by name.

    A dict of whole curves is a series, and no table.
    """
    if analysers.is_result(given):
        return True
    if isinstance(given, Mapping) and not hasattr(given, "data_vars"):
        given = list(given.values())
    if isinstance(given, list | tuple):
        columns = [item for item in given if not _is_single(item)]
        return len(columns) > 1 and all(map(_is_column, columns))
    return isinstance(given, pd.DataFrame | pd.Series | np.ndarray)


def _is_single(given: Any) -> bool:
    return isinstance(given, str | float | int | None) or getattr(given, "ndim", None) == 0


def _is_column(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return all(map(_is_single, given[:1]))
    return getattr(given, "ndim", 0) == 1


def taken(given: Any) -> tuple[str, TextTable | None]:
    """The text and the numbers of a `Source`.

    Numbers are taken as they are, and the text then has only their headings. A table with numbers
    inside text, such as "1,5" or "10 mM", becomes the text of a file.
    """
    frame = _frame(given)
    if frame.size > MOST_VALUES:
        raise InputError(f"It has {frame.size:,} values, and the limit is {MOST_VALUES:,}.")
    has_headings = any(isinstance(name, str | tuple) and name for name in frame.columns)
    names = [" ".join(map(str, np.atleast_1d(name))) for name in frame.columns]
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        layout: dict[str, Any] = {"sep": "\t", "na_rep": "nan", "lineterminator": "\n"}
        return frame.to_csv(index=False, header=has_headings and names, **layout), None
    values = frame.to_numpy(float, na_value=np.nan)
    values = np.where(np.isinf(values), np.nan, values)
    if values.shape[1] < 2 or np.isnan(values).all():
        raise InputError("It holds no table of numbers with two columns or more.")
    rows = np.arange(len(values)) + has_headings
    table = TextTable(values, rows, [], Dialect("\t", "."), "line 1", names * has_headings)
    return "\t".join(names * has_headings), table


def _frame(given: Any) -> pd.DataFrame:
    if analysers.is_result(given):
        return pd.DataFrame(analysers.columns(given))
    if isinstance(given, pd.DataFrame | pd.Series):
        return _with_index(pd.DataFrame(given))
    if isinstance(given, np.ndarray):
        if given.dtype.names:
            return pd.DataFrame(given)
        if given.ndim != 2:
            raise InputError(f"An array needs rows and columns, and not the shape {given.shape}.")
        return pd.DataFrame(given.T if len(given) <= 4 < given.shape[1] else given)
    if not isinstance(given, Mapping):
        given = _by_name(given)
    columns = {str(name): _column(x) for name, x in given.items() if x is not None}
    if len({column.values.shape for column in columns.values()} - {()}) > 1:
        raise InputError("Its columns differ in length.")
    is_curve = any(parse(name).role in AXES for name in columns)
    headed = [_headed(name, column, is_curve) for name, column in columns.items()]
    values = np.broadcast_arrays(*(values for _, values in headed))
    return pd.DataFrame(np.transpose(values), columns=[heading for heading, _ in headed])


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each level of its index that is named or holds floats as a column.

    A level that repeats a column is left out.
    """
    levels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
    axes = [
        pd.Series(level, name="x" if level.name is None else level.name)
        for level in levels
        if (level.name is not None or level.dtype.kind == "f")
        and not (level.name in table and level.equals(pd.Index(table[level.name])))
    ]
    return pd.concat([*axes, table.reset_index(drop=True)], axis=1)


def _by_name(given: Sequence[Any]) -> dict[str, Any]:
    """A list or a tuple as columns with default names. A list of short items may hold rows."""
    most = len(_IN_ORDER)
    if all(isinstance(item, list | tuple) and len(item) <= most for item in given):
        if len(given) > most:
            if len(set(map(len, given))) > 1:
                raise InputError("Its rows differ in length.")
            given = [*zip(*given, strict=True)]
        elif isinstance(given, list):
            raise InputError(
                "So short a list may hold rows or columns. Give columns as a tuple or a dict, or "
                "rows as an array."
            )
    if len(given) > most:
        raise InputError("Give more than four columns by name, as a dict or a DataFrame.")
    return dict(zip(_IN_ORDER, given, strict=False))


def _column(given: Any) -> Measure:
    if isinstance(given, pd.Series):
        given = given.to_numpy()
    if np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(float), np.nan)
    if isinstance(given, list | tuple):
        given = [float(x) if isinstance(x, bool | np.bool_) else x for x in given]
    elif not hasattr(given, "unit_items") and getattr(given, "dtype", None) == np.dtype(bool):
        given = given.astype(float)
    return units.measure("data", given, may_be_nan=True)


def _headed(name: str, column: Measure, is_curve: bool) -> tuple[str, Array]:
    """A column's heading and values. A curve's are converted to a unit that headings can state."""
    own, unit = parse(name), column.unit
    if unit is None:
        return name, column.values
    if own.unit and not np.isclose(units.factor(unit, own.unit) or 0, 1):
        raise InputError(
            f"Its column {name!r} is a quantity in {unit}. Leave out one of the units."
        )
    is_error = own.role in ("uncertainty", "q_resolution")
    if not is_curve or own.role in (None, "skip") or (is_error and unit == "%"):
        return f"{name} ({unit})", column.values
    is_value = own.role in (*VALUES, "uncertainty")
    for target in ("1/cm", *PER_PARTICLE, "1") if is_value else ("nm", "1/nm"):
        if factor := units.factor(unit, target):
            if length_unit(unit) == unit:
                return f"{name} ({unit})", column.values
            return name if target == "1" else f"{name} ({target})", factor * column.values
    needed = "an inverse length or no unit" if is_value else "a length or an inverse length"
    raise InputError(f"Its column {name!r} is in {unit}, but needs {needed}. Convert it first.")
