"""Tables in which each row is a sample: one measured number, and the state of that sample."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from ...errors import InputError, warn
from ...observations.tables.base import ROW, TOTAL, numbered
from ...state import units
from ...state.units import Measure, about
from ...theory import Array
from ..curve import DataSet
from ..spelling import plain
from ..text.headings import TABLES, Heading, candidates, parse
from ..text.quantities import Stated, factor_and_unit, stated
from ..text.rows import COMMENT
from ..text.source import Source
from ..text.table import LONGEST_LINE, TextTable, find_tables

NAME = "table of states"

_STATES = {  # patterns for the names of columns in lower case
    "ionic_strength": r"ionic ?strength|i|is",
    "salt_concentration": r"salt( conc\w*\.?)?|\[?(nacl|kcl)\]?( conc\w*\.?)?|c ?s(alt)?",
    "temperature": r"t|temp\.?|temperature",
    "concentrations": r"c|conc\.?|(protein )?concentration",
    TOTAL: r"total (c|conc\.?|concentration)|c ?tot(al)?",
    "packing_fraction": r"volume fraction|phi|φ|η|eta",
    "pH": r"ph",
}
_LABELS = (
    r"(?i)(sample|run|batch|replicate|row)s?( ?(name|id|no\.?|number|#))?|name|id|label|no\.?|#"
)
_HINT = re.compile(rf"(?<![a-z])(?:{'|'.join(kind.headings for kind in TABLES)})(?![a-z])")
_WITH_A_UNIT = re.compile(  # a cell such as "10 mM", between delimiters
    r'(?<![^,;\t|"])\s?([-+−]?\d[\d.,]*(?:[eE][-+]?\d+)?) ?'
    r'([^\W\d_eE]|[%°]|[eE][^\W\d])([^,;\t|"]*)'
)
_NUMBER, _WORDS = re.compile(r'[\s"]*[-+−]?[.,]?\d'), re.compile(r"\D*$")
_MOST_HEADER = 200  # lines above the headings


def recognise(source: Source) -> bool:
    if source.columns:
        return any(parse(name).table for name in source.columns)
    head = "\n".join(re.findall(r"(?m)^.*[^\W\d_eE].*", source.head))
    head = plain(head).lower().replace("_", "")
    if not (_HINT.search(head) or _HINT.search(head.replace(" ", ""))):
        return False
    try:
        return any(heading.table for heading in _headings(_table(source), source))
    except InputError:
        return False


def read(source: Source) -> list[DataSet]:
    return [DataSet("", lambda: _dataset(source))]


def refuse_other_kinds(source: Source) -> None:
    """Refuse what has a column of state, but no column of a kind that we know, and no q or r."""
    headings, states = list[Heading](), []
    with suppress(InputError):
        headings = _headings(_table(source), source)
    for heading in headings:
        with suppress(InputError):
            column = stated(heading.text)
            is_of_a_curve = any(units.factor(column.unit or "1", x) for x in ("1/m", "s", "1"))
            if _state(column.name) in _STATES and (len(column.name) > 1 or not is_of_a_curve):
                states.append(heading.text)
    if states:
        others = ", ".join(repr(h.text) for h in headings if h.text not in states and not h.role)
        raise InputError(
            f"It looks like a table of states, with the column {states[0]!r}, but it holds no kind "
            f"of values that we can fit{f' ({others})' * bool(others)}. Known are: "
            f"{', '.join(kind.written for kind in TABLES)}."
        ) from None


def _dataset(source: Source) -> xr.Dataset:
    table = _table(source)
    headings = _headings(table, source)
    if len(headings) != table.values.shape[1]:
        raise InputError(f"columns has {len(headings)} names, for {table.values.shape[1]} columns.")
    values, errors, states = _roles(headings, table)
    own = stated(headings[values].text, headings[values].table)
    measured = _column(table, source, values, own)
    kinds = headings[values].kinds_of_table
    kind = next(
        (k for k in kinds if units.factor(measured.unit or "1", k.usual_unit or "m")), kinds[0]
    )
    columns = {}
    for k in states:
        name = _state((column := stated(headings[k].text)).name)
        if name in columns:
            raise InputError(f'Two columns hold {name}. Pass columns=, with "skip" for one.')
        columns[name] = _column(table, source, k, column)
    dim = next(iter(columns)) if len(columns) == 1 else ROW
    found = xr.Dataset(
        {kind.name: (dim, measured.values, about(kind.title, measured.unit))},
        {k: (dim, x.values, about(k.replace("_", " "), x.unit)) for k, x in columns.items()},
    )
    for k in errors:
        sigma = _errors(table, source, k, headings[k], own.factor, measured)
        found["uncertainty"] = dim, sigma, about("standard uncertainty", measured.unit)
    is_whole = np.isfinite([x.values for x in (measured, *columns.values())]).all(0)
    if dropped := np.count_nonzero(~is_whole):
        warn(f"{source.path.name}: {dropped} rows with a missing value were dropped.", UserWarning)
    found = (numbered(found) if dim == ROW else found).isel({dim: is_whole})
    return found.sortby(dim).assign_attrs(dropped_rows=dropped)


def _table(source: Source) -> TextTable:
    """The numbers of the file, with those of cells that have a unit of their own."""
    if source.given_table:
        return source.given_table
    lines = [_without_units(line) for line in source.lines]
    first, *more = find_tables(lines if source.bulk else _filled(lines), bulk=source.bulk)
    if more:
        raise InputError(f"{more[0].title}. Keep one table to a file.")
    return first


def _filled(lines: list[str]) -> list[str]:
    """The lines with "nan" for each blank or word, such as "n.d.", in a column of numbers.

    Under its headings every line of a table is a sample. The reader of curves would take a short
    row for a setting of the instrument, and a row with a word for the end of the data.
    """
    headings = (
        (k, mark)
        for k, line in enumerate(lines[:_MOST_HEADER])
        for mark in "\t;|,"
        if len(cells := _cells(line, mark)) > 1 and any(parse(x.strip('" ')).table for x in cells)
    )
    top, mark = next(headings, (len(lines), ","))
    width = len(_cells("".join(lines[top : top + 1]), mark))
    rows = {
        k: cells + [""] * (width - len(cells))
        for k, line in enumerate(lines)
        if k > top and not COMMENT.match(line) and len(cells := _cells(line, mark)) > 1
        if len(cells) <= width and any(map(_NUMBER.match, cells))
    }
    for column in range(width):
        own = [cells for cells in rows.values() if not _NUMBER.match(cells[column])]
        for cells in own if len(own) < len(rows) else ():
            is_blank = not cells[column].strip('" ')
            if is_blank or (column and 2 * len(own) <= len(rows) and _WORDS.match(cells[column])):
                cells[column] = "nan"
    return [mark.join(rows[k]) if k in rows else line for k, line in enumerate(lines)]


def _cells(line: str, mark: str) -> list[str]:
    """The cells with their quotes, within which the `mark` does not split."""
    return re.split(rf'{re.escape(mark)}(?=(?:[^"]*"[^"]*")*[^"]*$)', line[:LONGEST_LINE])


def _without_units(line: str) -> str:
    def number(cell: re.Match[str]) -> str:
        with suppress(InputError):
            factor_and_unit(cell[2] + cell[3], "")
            return cell[1]
        return cell[0]

    is_a_row = len(re.findall(r'(?:^|[,;\t|])[\s"]*[-+−]?\.?\d', line)) > 1  # and not "2 sigma"
    return _WITH_A_UNIT.sub(number, line) if is_a_row else line


def _headings(table: TextTable, source: Source) -> list[Heading]:
    """The user's names, or else the nearest line that names a kind of table, and no q or r.

    Without such a line, they are those of the nearest one. A line of units may follow either.
    """
    nearest, below = None, list[str]()
    for cells in [source.columns] if source.columns else candidates(table):
        if not below and not source.columns and _are_units(cells):
            below = [cell.strip("()[] ") for cell in cells]
            continue
        texts = [
            f"{x} ({unit})" if unit else x
            for x, unit in zip(cells, below or [""] * len(cells), strict=True)
        ]
        headings = [parse(text) for text in texts]
        headings = [] if any(heading.role in ("q", "r") for heading in headings) else headings
        if any(heading.table for heading in headings):
            return headings
        nearest = headings if nearest is None else nearest
    return nearest or []


def _are_units(cells: list[str]) -> bool:
    if any(parse(cell).table or _state(cell) in _STATES for cell in cells if cell != "C"):
        return False
    try:
        found = [factor_and_unit(cell.strip("()[] "), cell)[1] for cell in cells]
    except InputError:
        return False
    return any(found)


def _roles(headings: list[Heading], table: TextTable) -> tuple[int, list[int], list[int]]:
    """The columns of the values, of any errors, and of the state. Labels of samples are skipped."""
    used = [
        k
        for k, h in enumerate(headings)
        if h.role != "skip" and (h.table or not re.fullmatch(_LABELS, h.text.strip()))
    ]
    for k in (k for k in used if not table.shares[k]):
        if headings[k].table or _state(stated(headings[k].text).name) in _STATES:
            raise InputError(
                f"Its column {headings[k].text!r} holds no numbers, or not only those."
            )
    used = [k for k in used if table.shares[k]]
    for heading in (headings[k] for k in used if headings[k].is_interval):
        raise InputError(
            f"Its column {heading.text!r} is no standard error. Divide a half-width of 95% by "
            '1.96, or pass columns=, with "skip" for it.'
        )
    values = [k for k in used if headings[k].table]
    errors = [k for k in used if k not in values and headings[k].may_be_error]
    states = [k for k in used if k not in values + errors]
    if len(values) != 1 or not states or len(errors) > 1:
        raise InputError(
            "A table needs one column of values, one or more of parameters, and at most one of "
            'errors. Pass columns=, as in ["temperature (K)", "B22 (mol mL/g^2)", "error", "skip"].'
        )
    if errors and errors[0] < values[0] and errors[0] - 1 in states:
        warn(
            f"The column {headings[errors[0]].text!r} is taken as the error of "
            f"{headings[values[0]].text!r}. If it is that of {headings[errors[0] - 1].text!r}, "
            'pass columns=, with "skip" for it.',
            UserWarning,
        )
    return values[0], errors, states


def _state(name: str) -> str:
    """The name of a column of state, as a parameter would have it."""
    words = " ".join(name.lower().replace("_", " ").split())
    if known := next((k for k, pattern in _STATES.items() if re.fullmatch(pattern, words)), None):
        return known
    return words.replace(" ", "_") if re.fullmatch(r"[\w ]+", name) else name


def _column(table: TextTable, source: Source, k: int, heading: Stated, rival: str = "") -> Measure:
    """The values of a column, in the unit of its heading, or else of its first cell with one.

    Cells in the `rival` unit overrule the heading, as "5%" does in a column of errors.
    """
    numbers, own = table.values[:, k], dict[int, str | None]()
    for row, line in enumerate([] if source.given_table else table.line_numbers):
        cell = "".join(table.dialect.split(source.lines[line])[k : k + 1])
        if found := _WITH_A_UNIT.fullmatch(cell):
            own[row] = factor_and_unit(found[2] + found[3], cell)[1]
    heading = heading._replace(unit=None) if rival in own.values() else heading
    values, unit = heading.factor * numbers, heading.unit or next(iter(own.values()), None)
    is_bare = np.nan_to_num(numbers) != 0
    is_bare[list(own)] = False
    if own and not heading.unit and is_bare.any():
        raise InputError(
            f"Line {table.line_numbers[is_bare][0] + 1} has no unit in the column "
            f"{heading.name!r}, where others have one. Put the unit in the heading."
        )
    for row, its_unit in own.items():
        values[row] = units.on_scale(Measure(numbers[row], its_unit), unit, heading.name)
    return Measure(values, unit)


def _errors(
    table: TextTable, source: Source, k: int, heading: Heading, factor: float, measured: Measure
) -> Array:
    """The standard errors in a column. Unless it states its own, it has the values' `factor`."""
    column = Stated(heading.text)
    if not heading.relative_to and not re.search(r"(?i)[(\[].*(σ|sigma|sd|std)", heading.text):
        column = stated(heading.text.replace("+/-", "±"))
    if column[1:] == (1, None) and not heading.relative_to:
        column = column._replace(factor=factor)
    found = _column(table, source, k, column._replace(unit=column.unit or measured.unit), "%")
    if found.unit == "%":
        heading = replace(heading, text=f"{heading.text} (%)")
    values = found.values if heading.relative_to else found.to(measured.unit, heading.text)
    return heading.standard_errors(values, measured.values)
