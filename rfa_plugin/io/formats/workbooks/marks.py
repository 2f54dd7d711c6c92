"""What is noted of each sheet, whatever the format of its workbook."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from ....errors import InputError

MOST_CELLS = 5_000_000  # in the rectangles from A1 to the last value, of all sheets together


@dataclass
class Marks:
    """What is known of one sheet beyond its values."""

    allowed: int  # the cells that the sheets before it have left
    rows: int = 0
    columns: int = 0
    percent: set[tuple[int, int]] = field(default_factory=set)  # rows and columns, from 0
    lacks_values: bool = False  # whether it has formulas that no program has computed

    def reach(self, rows: int, columns: int) -> None:
        """Note a value this far out. Calamine fills the whole rectangle, and may abort."""
        if rows > self.rows or columns > self.columns:
            self.rows, self.columns = max(rows, self.rows), max(columns, self.columns)
            if self.rows * self.columns > self.allowed:
                raise InputError(
                    f"Its values spread over more than the limit of {MOST_CELLS:,} cells, here up "
                    f"to row {self.rows:,} and column {self.columns:,}. Delete far-off cells, or "
                    "save the table alone."
                )


class Book(dict[str, Marks]):
    """The marks of each sheet, by its name."""

    _used = 0
    _last = Marks(0)

    def add(self, name: str) -> Marks:
        self._used += self._last.rows * self._last.columns
        self[name] = self._last = Marks(MOST_CELLS - self._used)
        return self._last


def shows_percent(code: str) -> bool:
    """Whether a number format of Excel multiplies by 100. A quoted or escaped % is only text."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


def walk(xml: IO[bytes], start: Callable[[str, dict[str, str]], None]) -> None:
    """Call `start` for each element, with its name stripped of any prefix."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: start(name.rpartition(":")[2], attributes)
    parser.ParseFile(xml)
