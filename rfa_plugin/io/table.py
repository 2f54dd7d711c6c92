"""Find the table of numbers in a text file, however it was saved."""

import csv
import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..errors import InputError
from ..theory import Array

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
    live = [
        (k, line)
        for k, line in enumerate(lines)
        if line.strip(' \t,;"') and not _COMMENT.match(line)
    ]
    sample = live[:: 1 + len(live) // 200]
    # The dialect that reads most rows, and among those the one that sees empty cells.
    delimiter, decimal = max(
        _DIALECTS,
        key=lambda d: (sum(_row(line, *d) is not None for _, line in sample), d[0] is not None),
    )
    rows = [(k, _row(line, delimiter, decimal)) for k, line in live]
    blocks = [
        list(block) for numeric, block in groupby(rows, lambda row: row[1] is not None) if numeric
    ]
    if not blocks:
        raise InputError("It holds no table of numbers with two columns or more.")
    data = max(blocks, key=len)
    first, last = data[0][0], data[-1][0]
    for k, row in rows:
        cells = _split(lines[k], delimiter) if row is None else []
        looks_numeric = (
            len(cells) > 1
            and sum(bool(re.match(r"(?!1\s*/)[-+.,]?\d", cell)) for cell in cells) > len(cells) / 2
        )
        if (
            looks_numeric
            and len(cells) == len(data[0][1] or ())
            and (k > last or not any(k < j < first for j, _ in live))
        ):
            raise InputError(
                f"Line {k + 1}, {lines[k].strip()!r:.80}, has a value that is not a number. Use "
                "one decimal mark throughout, and no separator of thousands."
            )
    for block in blocks:
        if block is not data and not _is_preamble(block, lines, first):
            between = min(block[-1][0], last) + 1
            k = next(k for k, row in rows if k >= between and row is None)
            raise InputError(
                f"Line {k + 1}, {lines[k].strip()!r:.80}, cuts the numbers into two tables. Keep "
                "one to a file."
            )
    width = max(len(row or ()) for _, row in data)
    values = np.full((len(data), width), np.nan)
    for index, (k, row) in enumerate(data):
        assert row is not None
        if len(row) != width and (delimiter is None or lines[k].count(delimiter) < width - 1):
            usual = int(np.median([len(other or ()) for _, other in data]))
            k, row = next((k, row) for k, row in data if len(row or ()) != usual)
            raise InputError(
                f"Line {k + 1} has {len(row or ())} values, where the others have {usual}."
            )
        values[index, : len(row)] = row
    return Table(values, [line for line in lines[:first] if line.strip(' \t,;"')], delimiter)


def _is_preamble(block: list[tuple[int, list[float] | None]], lines: list[str], first: int) -> bool:
    """Instruments write counts and settings above the data, in a row or two of their own."""
    if block[0][0] > first or len(block) > 3:
        return False
    width = len(lines[first].split())
    return all(
        len(lines[k].split()) != width or all(v.is_integer() for v in row or ()) for k, row in block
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
