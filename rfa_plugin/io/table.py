"""Find the table of numbers in a text file, however it was saved."""

import csv
import re
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array

Rows = dict[int, list[float]]  # by the number of the line

_BLANK = ' \t,;"'
_WORD = re.compile(r"(?i)(?!nan?$|inf|n/a)[^\W\d_]")
_COMMENT = re.compile(r"""\s*["']?(#(?!N/A|DIV|VALUE|NUM)|[@%!]|//)""")
_MISSING = re.compile(
    r"(?i)|-+|[-+]?(nan|inf(inity)?|1\.#\w+)|n/?a|null|none|#(n/a|div/0!|value!|num!)|\*+"
)
_NUMBER = r"([-+]?(?:\d+{0}?\d*|{0}\d+))(?:[eEdD]([-+]?\d+)|(?<=\d{{4}})([-+]\d{{3}}))?"
_NUMBERS = {".": re.compile(_NUMBER.format(r"\.")), ",": re.compile(_NUMBER.format(","))}
_DIALECTS = [
    (None, "."),
    (",", "."),
    (";", "."),
    ("\t", "."),
    ("|", "."),
    (";", ","),
    ("\t", ","),
    (None, ","),
    (",", ","),
]


@dataclass(frozen=True)
class Table:
    values: Array  # [row, column]; NaN where a cell is empty
    header: list[str]  # the lines above, that are not blank
    delimiter: str | None

    def cells(self, line: str) -> list[str]:
        """A header line, cut as the data are. A unit in brackets stays with its name."""
        line = line.strip(" ").lstrip("#%!").strip(" ")
        if "|" in line:
            return [cell.strip() for cell in line.strip().removesuffix("|").split("|")][
                -self.values.shape[1] :
            ]
        if (self.delimiter or "\t") in line.strip():
            return _split(line, self.delimiter or "\t")
        return [
            cell.strip("\"'")
            for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]],?)*', line)
        ]


def read_table(lines: list[str]) -> Table:
    """The one table among the lines. Anything that might be a lost row is an error."""
    live = {
        k: line for k, line in enumerate(lines) if line.strip(_BLANK) and not _COMMENT.match(line)
    }
    live = _without_notes(live)
    sample = list(live.values())[:: 1 + len(live) // 200]
    # The dialect that reads most rows, and among those the one that sees empty cells.
    delimiter, decimal = max(
        _DIALECTS,
        key=lambda d: (sum(_row(line, *d) is not None for line in sample), d[0] is not None),
    )
    rows = _data_rows(
        {k: _row(line, delimiter, decimal) for k, line in live.items()}, lines, delimiter
    )
    width = max(map(len, rows.values()))
    values = np.full((len(rows), width), np.nan)
    for index, (k, row) in enumerate(rows.items()):
        if len(row) != width and (delimiter is None or lines[k].count(delimiter) < width - 1):
            usual = int(np.median([len(other) for other in rows.values()]))
            k = next(k for k in rows if len(rows[k]) != usual)
            raise InputError(
                f"Line {k + 1} has {len(rows[k])} values, where the others have {usual}."
            )
        values[index, : len(row)] = row
    return Table(values, [line for line in lines[: min(rows)] if line.strip(_BLANK)], delimiter)


def _without_notes(live: dict[int, str]) -> dict[int, str]:
    """Empty any column of words that runs beside the numbers, such as a sample's name."""
    last = list(live.values())[-3:]
    for delimiter in "\t;,":
        ends = [[bool(_WORD.match(cell)) for cell in _split(line, delimiter)] for line in last]
        width = max(map(len, ends), default=0)
        words = [k for k in range(width) if sum(k < len(end) and end[k] for end in ends) > 1]
        if words and width - len(words) > 1:
            cleaned = {}
            for k, line in live.items():
                cells = _split(line, delimiter)
                for c in (c for c in words if c < len(cells) and _WORD.match(cells[c])):
                    cells[c] = "-"
                quoted = delimiter.join(f'"{cell}"' for cell in cells)
                is_row = any(_row(quoted, delimiter, decimal) for decimal in ".,")
                cleaned[k] = quoted if is_row else line
            return cleaned
    return live


def _data_rows(rows: dict[int, Any], lines: list[str], delimiter: str | None) -> Rows:
    """The longest run of rows of numbers, if nothing around it looks like more data."""
    runs = groupby(rows, lambda k: rows[k] is not None)
    blocks = [{k: rows[k] for k in run} for numeric, run in runs if numeric]
    if not blocks:
        raise InputError("It holds no table of numbers with two columns or more.")
    data = max(blocks, key=len)
    first, last = min(data), max(data)
    above = max((k for k in rows if k < first), default=first)
    text = [k for k, row in rows.items() if row is None]

    def at(k: int) -> str:
        return f"Line {k + 1}, {lines[k].strip()!r:.80},"

    for k in (k for k in text if k >= above):
        cells = _split(lines[k], delimiter)
        numeric = sum(bool(re.match(r"(?!1\s*/)[-+.,]?\d", cell)) for cell in cells)
        if len(cells) == len(data[first]) and numeric > len(cells) / 2:
            raise InputError(
                f"{at(k)} has a value that is not a number. Use one decimal mark throughout, and "
                "no separator of thousands."
            )
    for block in blocks:
        if block is not data and not _is_preamble(block, lines, first):
            k = next(k for k in text if k > min(max(block), last))
            raise InputError(f"{at(k)} cuts the numbers into two tables. Keep one to a file.")
    return data


def _is_preamble(block: Rows, lines: list[str], first: int) -> bool:
    """Instruments write counts and settings above the data, in a row or two of their own."""
    if min(block) > first or len(block) > 3:
        return False
    width = len(lines[first].split())
    return all(
        len(lines[k].split()) != width or all(v.is_integer() for v in row)
        for k, row in block.items()
    )


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip("\"'") for cell in line.split()]
    cells = (
        next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        if '"' in line
        else line.split(delimiter)
    )
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _row(line: str, delimiter: str | None, decimal: str) -> list[float] | None:
    """The numbers of a line, or None if it is not a row of data."""
    line = re.sub(r"\s#\s.*", "", line).replace("−", "-")
    row = []
    for cell in _split(line, delimiter):
        if match := _NUMBERS[decimal].fullmatch(cell):
            row.append(float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}"))
        elif _MISSING.fullmatch(cell):
            row.append(np.nan)
        else:
            return None
    cut_short = delimiter is not None and delimiter in line.lstrip()
    numeric = any(value == value for value in row) or "nan" in line.lower()
    return row if numeric and (len(row) > 1 or cut_short) else None
