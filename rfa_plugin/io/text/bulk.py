"""The long, plain middle of a large file, which pandas reads without splitting it into lines."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ...files import check_size, decode
from ...theory import Array
from .rows import Dialect, find_dialect

_END = 40_000  # bytes at each end that are read line by line
_LARGE = 500_000  # bytes from which a file is read in this way


@dataclass(frozen=True)
class Bulk:
    """A large file as the lines at its two ends, and the numbers between them."""

    head: list[str]
    rows: Array  # one for each line between the head and the tail; all NaN for a blank one
    tail: list[str]
    dialect: Dialect
    code_page_was_guessed: bool


def read_bulk(path: Path) -> Bulk | None:
    """The file as a `Bulk`, or None if it is small or its middle is not plain numbers."""
    if (size := check_size(path)) < _LARGE:
        return None
    with path.open("rb") as file:
        first = file.read(_END) + file.readline(_END)
        file.seek(size - _END)
        file.readline(_END)
        last = file.read()
        if b"\0" in first + last or not first.endswith(b"\n"):
            return None
        (head, guessed), (tail, _) = decode(first[:-1].rstrip(b"\r")), decode(last)
        lines = head.split("\n")
        dialect = find_dialect(lines[-20:])
        if (row := dialect.row(lines[-1])) is None:
            return None
        file.seek(len(first))
        rows = _parse(_Span(file, size - len(first) - len(last)), dialect, len(row))
    return None if rows is None else Bulk(lines, rows, tail.split("\n"), dialect, guessed)


def _parse(span: Any, dialect: Dialect, width: int) -> Array | None:
    layout = {"sep": dialect.delimiter or r"\s+", "decimal": dialect.decimal, "header": None}
    try:
        with warnings.catch_warnings(action="ignore"):  # mixed types are refused below
            table = pd.read_csv(span, **layout, skipinitialspace=True, skip_blank_lines=False)
    except ValueError:
        return None
    for k in dialect.notes:
        table[k] = np.nan
    numeric = all(dtype.kind in "if" for dtype in table.dtypes)
    if not numeric or table.shape[1] < width or table.iloc[:, width:].notna().any(axis=None):
        return None
    rows = table.iloc[:, :width].to_numpy(float)
    cut_short = dialect.delimiter is None and (np.isnan(rows[:, -1]) > np.isnan(rows[:, 0])).any()
    return None if cut_short else rows


class _Span(io.RawIOBase):
    """A stream of the next `size` bytes of a file."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self.file, self.left = file, size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self.file.readinto(memoryview(buffer)[: self.left])  # type: ignore[attr-defined]
        self.left -= count
        return count
