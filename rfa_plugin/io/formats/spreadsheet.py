"""Workbooks of Excel and OpenOffice. Each sheet is read as the text that it would export."""

import re
import zipfile
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import xarray as xr

from ...errors import InputError, require, warn
from ...files import LARGEST_FILE, check_size
from ..curve import DataSet, RawCurve
from ..text.headings import Heading, parse
from ..text.source import Source
from . import columns, tables
from .workbooks import ods, xls, xlsx
from .workbooks.marks import Book, Marks

NAME = "spreadsheet"

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED = "It has formulas whose values were never saved. Open it in a spreadsheet, and save it."


def recognise(source: Source) -> bool:
    return source.magic.startswith((_ZIP, _OLD_EXCEL))


def read(source: Source) -> list[DataSet]:
    calamine = require("python_calamine", "excel")
    check_size(source.path)
    try:
        marks = _marks(source)
        with source.path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except InputError:
        raise
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        ParseError,
        ExpatError,
        ValueError,
    ) as error:
        raise InputError(
            f"It is not a text file, and no workbook that opens ({error}). Unpack an archive."
        ) from None
    found = [
        replace(one, title=f"sheet {name!r}, {one.title}", sheet=name)
        for name, sheet in sheets.items()
        for one in _data_sets(source, sheet, marks.get(name))
    ]
    if not found:
        hint = f" {_UNSAVED}" * any(own.lacks_values for own in marks.values())
        raise InputError(f"None of its sheets holds a table of numbers.{hint}")
    return found


def _data_sets(source: Source, sheet: Any, marks: Marks | None) -> list[DataSet]:
    """The data sets of one sheet. An error in the sheet is raised only when it is read."""
    try:
        text, notes = _exported(source, sheet, marks)
        found = (tables if tables.recognise(text) else columns).read(text)
    except InputError as error:
        if "no table of numbers" in str(error):  # such as a sheet of notes
            return []
        return [DataSet("which has a fault", partial(_refuse, f"Sheet {sheet.name!r}: {error}"))]
    return [replace(one, read=partial(_read, one, source, notes)) for one in found]


def _exported(source: Source, sheet: Any, marks: Marks | None) -> tuple[Source, list[str]]:
    """A sheet as text, and any doubts about it."""
    rows, names = sheet.to_python(), list(source.columns or ())
    if marks is None:
        notes = _doubts_about_percent(rows)
    else:
        notes = [_UNSAVED] * marks.lacks_values
        top, left = sheet.start or (0, 0)
        percent = {(row - top, column - left) for row, column in marks.percent}
        for column in sorted({k for _, k in percent if rows and 0 <= k < len(rows[0])}):
            notes += _show_percent(rows, names, column, percent)
    lines = ("\t".join(map(_text, row)) if any(x != "" for x in row) else "" for row in rows)
    text = re.sub(r"\n{100,}", "\n" * 100, "\n".join(lines))  # or the table is lost among blanks
    return replace(source, given_text=text, columns=names or None), notes


def _refuse(message: str) -> NoReturn:
    raise InputError(message)


def _read(one: DataSet, source: Source, notes: list[str]) -> RawCurve | xr.Dataset:
    try:
        found = one.read()
    except InputError as error:
        raise InputError(" ".join([str(error), *notes])) from None
    if isinstance(found, RawCurve):
        found.notes += notes
    else:
        for note in notes:
            warn(f"{source.path.name}: {note}", UserWarning)
    return found


def _show_percent(
    rows: list[list[Any]], names: list[str], column: int, percent: set[tuple[int, int]]
) -> list[str]:
    """Convert the cells of a column that are formatted as percent, in place, and return any doubts.

    A cell that shows 2% holds 0.02. It becomes 2 under a heading in percent, and under the heading
    of an error, which is then marked as percent. The user's `names` overrule the sheet's headings.
    """
    notes = []
    for headings, numbers in _blocks(rows, column):
        if not (shown := [k for k in numbers if (k, column) in percent]):
            continue
        places = [names] * (column < len(names)) + [rows[k] for k in reversed(headings)]
        parsed = [parse(cells[column]) for cells in places]
        name = next((k for k, x in enumerate(parsed) if _is_name(x)), len(parsed))
        said = [x.relative_to for x in parsed[: None if column < len(names) else name + 1]]
        if name < len(parsed) and _is_error(parsed[name]) and not any(said):
            if plain := [k for k in numbers if (k, column) not in percent and rows[k][column]]:
                raise InputError(
                    f"Only some cells under {parsed[name].text!r} are formatted as percent, and "
                    f"{rows[plain[0]][column]} is not. Give them all one format."
                )
            places[name][column] += " (%)"
            said = [100]
        elif not places:
            notes.append(
                f"Column {column + 1} is formatted as percent, and has no heading, so 2% is read "
                'as 0.02. If it holds errors, pass columns=, as in ["q", "I", "dI"].'
            )
        for k in shown if 100 in said else ():
            rows[k][column] *= 100
    return notes


def _blocks(rows: list[list[Any]], column: int) -> list[tuple[list[int], list[int]]]:
    """The rows of each run of numbers in a column, after the rows of the text above it."""
    blocks: list[tuple[list[int], list[int]]] = [([], [])]
    for k, row in enumerate(rows):
        if isinstance(cell := row[column], int | float):
            blocks[-1][1].append(k)
        elif isinstance(cell, str) and cell.strip():
            if blocks[-1][1] and _is_name(parse(cell)):
                blocks.append(([], []))
            if not blocks[-1][1]:
                blocks[-1][0].append(k)
    return blocks


def _is_name(heading: Heading) -> bool:
    return heading.role not in (None, "skip") or heading.text == "skip" or _is_error(heading)


def _is_error(heading: Heading) -> bool:
    is_loosely = heading.role is None and heading.may_be_error
    return is_loosely or heading.role in ("uncertainty", "q_resolution")


def _doubts_about_percent(rows: list[list[Any]]) -> list[str]:
    """Notes on errors that may be formatted as percent, where the formats cannot be read."""
    return [
        f"The formats of its cells cannot be read. If those under {cell!r} are formatted as "
        "percent, they are misread: save the workbook as .xlsx."
        for column in zip(*rows, strict=True)
        if 0 < max((x for x in column if isinstance(x, int | float)), default=0) < 1
        for cell in column[:20]
        if isinstance(cell, str) and (parse(cell).relative_to == 100 or _is_error(parse(cell)))
    ]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    return " ".join(str(cell).split())


def _marks(source: Source) -> Book:
    """The marks of the sheets, after refusing a workbook that is too large to load."""
    if source.magic.startswith(_OLD_EXCEL):
        return xls.marks(source.path)
    with zipfile.ZipFile(source.path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            raise InputError(f"It unpacks to more than the limit of {LARGEST_FILE // 10**6} MB.")
        return (ods if ods.CONTENT in archive.namelist() else xlsx).marks(archive)
