"""The marks of an .ods workbook, from its XML (OpenDocument 1.2, part 1)."""

import zipfile
from itertools import product

from .marks import Book, Marks, walk

CONTENT = "content.xml"


def marks(archive: zipfile.ZipFile) -> Book:
    reader = _Content()
    with archive.open(CONTENT) as xml:
        walk(xml, reader.start)
    return reader.book


class _Content:
    """Follows the cells of all sheets. One element may stand for many equal rows or cells."""

    def __init__(self) -> None:
        self.book, self.marks = Book(), Marks(0)
        self.rows = self.columns = range(0)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        own = {key.partition(":")[2]: x for key, x in attributes.items() if key[:7] != "calcext"}
        if name == "table":
            self.marks, self.rows = self.book.add(own.get("name", "")), range(0)
        elif name == "table-row":
            self.rows, self.columns = _next(self.rows, own.get("number-rows-repeated")), range(0)
        elif name in ("table-cell", "covered-table-cell"):
            self.columns = _next(self.columns, own.get("number-columns-repeated"))
            if any(key.endswith(("value", "value-type", "formula")) for key in own):
                self.marks.reach(self.rows.stop, self.columns.stop)
            if own.get("value-type") == "percentage":
                self.marks.percent.update(product(self.rows, self.columns))
            self.marks.lacks_values |= "formula" in own and "value-type" not in own


def _next(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))
