"""The marks of an .xlsx workbook, from its XML (ECMA-376, part 1)."""

import re
import zipfile
from functools import cache
from xml.etree import ElementTree

from .marks import Book, Marks, shows_percent, walk

_BUILT_IN_PERCENT = {"9", "10"}
_WITHOUT_VALUE = re.compile(
    rb'<(?:\w+:)?c (?![^>]{0,99}t="str")[^>]{0,99}><(?:\w+:)?f[^<]{0,9999}(?:</(?:\w+:)?f>)?'
    rb"(?:<(?:\w+:)?v ?(?:/|></(?:\w+:)?v)>)?</(?:\w+:)?c>"
)


def marks(archive: zipfile.ZipFile) -> Book:
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def tree(part: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(members[part]) if part in members else "<no/>")

    targets = {x.get("Id"): x.get("Target", "") for x in tree("xl/_rels/workbook.xml.rels")}
    percent, found = _percent_styles(tree("xl/styles.xml")), Book()
    for sheet in tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = "xl/" + targets.get(link, "").lower().lstrip("/").removeprefix("xl/")
        if member := members.get(part):
            reader = _Sheet(found.add(sheet.get("name", "")), percent)
            with archive.open(member) as xml:
                walk(xml, reader.start)
            if reader.has_formulas:
                reader.marks.lacks_values = bool(_WITHOUT_VALUE.search(archive.read(member)))
    return found


class _Sheet:
    """Follows the cells of a sheet. A row or a cell without a reference is the next one."""

    def __init__(self, marks: Marks, percent: set[str]) -> None:
        self.marks, self.percent = marks, percent
        self.row, self.column, self.style, self.has_formulas = 0, 0, "0", False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "c":
            self.column, self.style = self.column + 1, attributes.get("s", "0")
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]), _column(letters)
        elif name in ("v", "is"):
            self.marks.reach(self.row, self.column)
            if self.style in self.percent:
                self.marks.percent.add((self.row - 1, self.column - 1))
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif name == "f":
            self.has_formulas = True


@cache
def _column(letters: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(x) - 64) * 26**k for k, x in enumerate(reversed(letters[:9].upper())))


def _percent_styles(styles: ElementTree.Element) -> set[str]:
    """The numbers of the cell styles that show percent."""
    formats = _BUILT_IN_PERCENT | {
        own.get("numFmtId")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
        if shows_percent(own.get("formatCode", ""))
    }
    of_cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(k) for k, style in enumerate(of_cells) if style.get("numFmtId") in formats}
