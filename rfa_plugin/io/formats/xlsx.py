"""What the XML of an .xlsx workbook says of its cells, beyond the values that calamine gives."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_PARTS = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml")
_BUILT_IN_PERCENT = {"9", "10"}
_STYLED_CELL = rb'<c r="([A-Z]{1,3})(\d{1,9})"[^>]{0,99}? s="(\d{1,9})"'
_WITHOUT_VALUE = (
    rb'<c (?![^>]{0,99}t="str")[^>]{0,99}><f[^<]{0,9999}(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


class Marks(NamedTuple):
    """What the XML says of one sheet."""

    percent: set[tuple[int, int]]  # the row and column, from 0, of each cell shown as percent
    lacks_values: bool  # whether it has formulas that no program has computed


def marks(path: Path) -> dict[str, Marks]:
    """The marks of each sheet by its name, or an empty dict if the archive is no .xlsx workbook."""
    with zipfile.ZipFile(path) as archive:
        members = set(archive.namelist())
        if not members.issuperset(_PARTS):
            return {}
        book, links, styles = (ElementTree.fromstring(archive.read(part)) for part in _PARTS)
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        percent, found = _percent_styles(styles), {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            member = "xl/" + targets.pop(link, "").removeprefix("/xl/")
            if member in members:
                found[sheet.get("name", "")] = _marks(archive.read(member), percent)
        return found


def column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    return sum((code - 64) * 26**k for k, code in enumerate(reversed(letters)))


def _marks(xml: bytes, percent: set[int]) -> Marks:
    cells = {
        (int(row) - 1, column_number(letters) - 1)
        for letters, row, style in (re.findall(_STYLED_CELL, xml) if percent else ())
        if int(style) in percent
    }
    return Marks(cells, b"<f" in xml and bool(re.search(_WITHOUT_VALUE, xml)))


def _percent_styles(styles: ElementTree.Element) -> set[int]:
    """The numbers of the cell styles that show percent.

    A percent sign in quotes, or after a backslash, is only text and scales nothing.
    """
    formats = _BUILT_IN_PERCENT | {
        own.get("numFmtId")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", own.get("formatCode", ""))
    }
    of_cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {k for k, style in enumerate(of_cells) if style.get("numFmtId") in formats}
