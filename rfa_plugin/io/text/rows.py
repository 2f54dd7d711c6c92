"""Lines of text as rows of numbers, in whichever dialect they were saved."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...theory import Array

COMMENT = re.compile(r"""\s*["']?(#(?!N/A|DIV|VALUE|NUM)|[@%!]|//)""")
BLANK = ' \t,;"|'

_STARTS_AS_NUMBER = re.compile(r"""[\s"'|,;]*[-+−]?[.,]?\d""")
_WORD = re.compile(r"(?i)(?!nan?$|inf|n/a)[^\W\d_]|\d+[-/:]\d+[-/:]\d")  # or a date
_PHRASE = re.compile(r"[^\W\d_]{2}")  # two letters, which no slip in a number has
_MISSING = re.compile(
    r"(?i)|-+|\?|[-+]?(nan(\(ind\))?|inf(inity)?|1\.#\w+)|n/?a|null|none|#(n/a|div/0!|value!|num!)|\*+"
)
_NUMBER = r"([-+]?(?:\d+(?:{0}\d*)?|{0}\d+))(?:[eEdD]([-+]?\d+)|(?<=\d{{4}})([-+]\d{{3}}))?"
_NUMBERS = {".": re.compile(_NUMBER.format(r"\.")), ",": re.compile(_NUMBER.format(","))}
_SAMPLE = 60  # lines


@dataclass(frozen=True)
class Dialect:
    """How a file writes its rows: the delimiter, the decimal mark, and any columns of words."""

    delimiter: str | None  # None for spaces
    decimal: str
    notes: tuple[int, ...] = ()  # columns of words, such as a sample's name, which read as empty
    span: range = range(0)  # the columns from the first number of most rows to their last

    def split(self, line: str) -> list[str]:
        if self.delimiter is None:
            return [cell.strip("\"'") for cell in line.split()]
        if '"' in line:
            cells = next(
                csv.reader([line[:100_000]], delimiter=self.delimiter, skipinitialspace=True)
            )
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip().strip("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        """The number in a cell: NaN for a marker of a missing value, or None for other text."""
        if len(cell) > 400:
            return None
        if match := _NUMBERS[self.decimal].fullmatch(cell.replace("−", "-")):
            return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}")
        return np.nan if _MISSING.fullmatch(cell) else None

    def row(self, line: str) -> list[float] | None:
        """The numbers of a line, or None if it is not a row of data."""
        line, row = re.sub(r"\s#.*", "", line) if "#N/A" not in line else line, []
        for k, cell in enumerate(self.split(line)):
            value = self.number(cell)
            if value is None and k not in self.notes:
                return None
            row.append(np.nan if value is None or k in self.notes else value)
        if self.delimiter is not None:  # empty cells at the end count, if the line has them
            row += [np.nan] * min(
                len(line.lstrip()) - len(line.lstrip().rstrip(self.delimiter)), 2 - len(row)
            )
        numeric = any(value == value for value in row) or "nan" in line.lower()
        return row if numeric and len(row) > 1 else None

    def noted_row(self, line: str) -> list[float] | None:
        """The numbers of a row that has words only outside the `span`, or None for other lines."""
        cells, span = self.split(line), self.span
        if not span or len(cells) <= span.start + 1:
            return None
        if self.delimiter is None:
            if self.notes or len(cells) <= span.stop or not _WORD.match(cells[span.stop]):
                return None
            cells = cells[: span.stop]
        row = []
        for k, cell in enumerate(cells):
            if (value := self.number(cell)) is None and k not in self.notes:
                is_apart = "" in cells[span.stop : k]
                if k in span or not (is_apart or self.is_note(cell)):
                    return None
            row.append(np.nan if value is None or k in self.notes else value)
        return None if np.isnan(row[span.start]) else row

    def is_note(self, cell: str) -> bool:
        """Whether a cell holds words, and not a number or a damaged number."""
        has_words = not _STARTS_AS_NUMBER.match(cell) or _WORD.match(cell) or _PHRASE.search(cell)
        return bool(has_words) and self.number(cell) is None

    def clean_rows(self, lines: list[str], width: int) -> Array | None:
        """Parse many lines at once with numpy. The result is None unless each is a plain row."""
        text = "\n".join(lines)
        if self.notes and '"' in text:
            return None  # a quoted note may hold the delimiter
        text = text.replace('"', "").replace("D", "e")
        mark = self.delimiter
        if mark is not None:
            if text.count(mark) != len(lines) * lines[0].count(mark):
                return None
            text = f"\n{text}\n"
            for empty in mark + mark, mark + mark, mark + "\n", "\n" + mark:
                text = text.replace(empty, f"{empty[0]}nan{empty[1]}")
        if self.decimal == ",":
            if "." in text or mark == ",":
                return None
            text = text.replace(",", ".")
        rows = np.full((len(lines), width), np.nan)
        kept = [k for k in range(width) if k not in self.notes]
        try:
            some = kept if self.notes else None
            found = np.loadtxt(
                text.strip("\n").split("\n"), float, None, mark, usecols=some, ndmin=2
            )
            rows[:, kept] = found[:, : len(kept)]
        except ValueError:
            return None
        whole = len(found) == len(lines) and np.isnan(found[:, len(kept) :]).all()
        return rows if whole and not np.isnan(rows).all(1).any() else None


_DIALECTS = [
    *(Dialect(delimiter, ".") for delimiter in (None, ",", ";", "\t", "|")),
    *(Dialect(delimiter, ",") for delimiter in (";", "\t", None, ",")),
]


def find_dialect(lines: list[str]) -> Dialect:
    """The dialect that reads the most rows. In a tie it is one that can see empty cells."""
    spread = [line for line in lines[:: 1 + len(lines) // 3000] if not COMMENT.match(line)]
    numeric = [line for line in spread if _STARTS_AS_NUMBER.match(line)]
    with_digits = [line for line in spread if len(re.findall(r"\d[\d.]*", line[:200])) > 1]
    sample = numeric[:: 1 + len(numeric) // _SAMPLE]
    if 2 * len(numeric) < len(with_digits):  # the rows may start with a word
        sample += with_digits[:: 1 + len(with_digits) // _SAMPLE]

    def merit(dialect: Dialect) -> tuple[float, bool]:
        rows = [[v for v in row if v == v] for row in filter(None, map(dialect.row, sample))]
        # Rows of whole numbers are more likely settings than data.
        count = sum(1 if any(v % 1 for v in row) else 0.1 for row in rows if len(row) > 1)
        return count, dialect.delimiter is not None

    plain = max(_DIALECTS, key=merit)
    noted = max((_with_notes(dialect, sample) for dialect in _DIALECTS), key=merit)
    return _with_span(noted if merit(noted)[0] > 3 * merit(plain)[0] else plain, sample)


def _with_span(dialect: Dialect, sample: list[str]) -> Dialect:
    """The dialect with the `span` that most rows of the sample have."""
    filled = (np.flatnonzero(~np.isnan(row)) for row in filter(None, map(dialect.row, sample)))
    spans = Counter(range(columns[0], columns[-1] + 1) for columns in filled if columns.size > 1)
    return replace(dialect, span=max(spans, key=spans.__getitem__, default=range(0)))


def _with_notes(dialect: Dialect, sample: list[str]) -> Dialect:
    """The dialect with the columns of words that most lines have beside their numbers."""

    def is_words(cell: str) -> bool:
        return bool(_WORD.match(cell)) or (" " in cell and bool(_PHRASE.search(cell)))

    patterns = Counter(
        tuple(k for k, cell in enumerate(cells) if is_words(cell))
        for cells in map(dialect.split, sample)
        if sum(dialect.number(cell) is not None for cell in cells) > 1
        and not any(cell.endswith((":", "=")) for cell in cells)
    )
    return replace(dialect, notes=max(patterns, key=patterns.__getitem__, default=()))
