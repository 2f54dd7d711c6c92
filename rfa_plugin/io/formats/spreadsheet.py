"""Workbooks of Excel and OpenOffice. Each sheet is read as the text that it would export."""

import re
import zipfile
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn
from xml.etree.ElementTree import ParseError

import xarray as xr

from ...errors import InputError, require, warn
from ...files import LARGEST_FILE, check_size
from ..curve import DataSet, RawCurve
from ..text.headings import parse
from ..text.source import Source
from . import columns, tables, xlsx

NAME = "spreadsheet"

MOST_CELLS = 5_000_000  # cells in the rectangle around a sheet's values
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNSAVED = "It has formulas whose values were never saved. Open it in a spreadsheet, and save it."


def recognise(source: Source) -> bool:
    return source.magic.startswith((_ZIP, _OLD_EXCEL))


def read(source: Source) -> list[DataSet]:
    calamine = require("python_calamine", "excel")
    check_size(source.path)
    try:
        if source.magic.startswith(_ZIP):
            _check_sizes(source)
        marks = xlsx.marks(source.path) if source.magic.startswith(_ZIP) else {}
        with source.path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except (calamine.CalamineError, zipfile.BadZipFile, ParseError) as error:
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


def _data_sets(source: Source, sheet: Any, marks: xlsx.Marks | None) -> list[DataSet]:
    """The data sets of one sheet. An error in the sheet is raised only when it is read."""
    rows = sheet.to_python()
    if marks is None:
        notes = _doubts_about_percent(rows)
    else:
        notes = [_UNSAVED] * marks.lacks_values
        top, left = sheet.start or (0, 0)
        _show_percent(rows, {(row - top, column - left) for row, column in marks.percent})
    text = replace(source, given_text="\n".join("\t".join(map(_text, row)) for row in rows))
    try:
        found = (tables if tables.recognise(text) else columns).read(text)
    except InputError as error:
        if "no table of numbers" in str(error):  # such as a sheet of notes
            return []
        return [DataSet("which has a fault", partial(_refuse, f"Sheet {sheet.name!r}: {error}"))]
    return [replace(one, read=partial(_read, one, source, notes)) for one in found]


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


def _show_percent(rows: list[list[Any]], cells: set[tuple[int, int]]) -> None:
    """Convert cells that are formatted as percent, in place.

    A cell that shows 2% holds 0.02. It becomes 2 under a heading in percent, and under the heading
    of an error, which is then marked as percent.
    """
    for column in {column for _, column in cells if rows and 0 <= column < len(rows[0])}:
        heading, is_percent = None, False
        for k, row in enumerate(rows):
            if isinstance(cell := row[column], str) and cell.strip():
                own = parse(cell)
                if own.role or own.relative_to or not heading:
                    is_error = own.role in ("uncertainty", "q_resolution") and not own.relative_to
                    heading, is_percent = (row if is_error else None), own.relative_to == 100
            elif (k, column) in cells and isinstance(cell, int | float):
                if heading:
                    heading[column] += " (%)"
                    heading, is_percent = None, True
                row[column] = 100 * cell if is_percent else cell


def _doubts_about_percent(rows: list[list[Any]]) -> list[str]:
    """Notes on columns that may be formatted as percent, where the formats cannot be read."""
    return [
        f"The numbers under {cell!r} are all below 1, and are taken as percent. If the cells are "
        "formatted as percent, they are 100 times too small: save the workbook as .xlsx."
        for column in zip(*rows, strict=True)
        if 0 < max((x for x in column if isinstance(x, int | float)), default=0) < 1
        for cell in column[:20]
        if isinstance(cell, str) and parse(cell).relative_to == 100
    ]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    return " ".join(str(cell).split())


def _check_sizes(source: Source) -> None:
    """Refuse an archive that unpacks to a vast sheet, or has a lone value in a far corner."""
    with zipfile.ZipFile(source.path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            raise InputError(f"It unpacks to more than the limit of {LARGEST_FILE // 10**6} MB.")
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            cells = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>/]{0,99}>', archive.read(name))
            letters = max((column for column, _ in cells), key=lambda x: (len(x), x), default=b"")
            width = xlsx.column_number(letters)
            if width * max((int(row) for _, row in cells), default=0) > MOST_CELLS:
                raise InputError(
                    f"The values of a sheet spread over more than the limit of {MOST_CELLS:,} "
                    f"cells."
                )
