"""The marks of an .xls workbook, as xlrd reads them."""

import io
from pathlib import Path

from ....errors import require
from .marks import Book, shows_percent


def marks(path: Path) -> Book:
    """An empty book stands for a file that xlrd cannot follow."""
    xlrd, found = require("xlrd", "excel"), Book()
    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    try:
        book = xlrd.open_workbook(None, io.StringIO(), file_contents=path.read_bytes(), **options)
        sheets = [book.sheet_by_index(k) for k in range(book.nsheets)]
    except Exception:  # xlrd raises errors of any type, and calamine names the damage better
        return found
    percent = {key for key, own in book.format_map.items() if shows_percent(own.format_str or "")}
    for sheet in sheets:
        own = found.add(sheet.name)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    own.reach(row + 1, column + 1)
                    if book.xf_list[sheet.cell_xf_index(row, column)].format_key in percent:
                        own.percent.add((row, column))
    return found
