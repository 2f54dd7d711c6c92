"""A file to be read: its bytes, text and lines, each decoded once and only if needed."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...files import read_text
from .bulk import Bulk, read_bulk
from .table import LONGEST_LINE, TextTable


@dataclass
class Source:
    """A file, and what the user says of it. The arguments are those of `read_data`."""

    path: Path
    kind: str | None = None
    columns: list[str] | None = None
    index: int | str | None = None
    given_text: str | None = None  # in place of the file's, as for a sheet
    given_table: TextTable | None = None  # numbers that are in memory, and have no text

    @cached_property
    def magic(self) -> bytes:
        """The first eight bytes, by which binary formats are recognised."""
        if self.given_text is not None:
            return b""
        with self.path.open("rb") as file:
            return file.read(8)

    @cached_property
    def bulk(self) -> Bulk | None:
        return read_bulk(self.path) if self.given_text is None else None

    @cached_property
    def _decoded(self) -> tuple[str, bool]:
        if bulk := self.bulk:
            return "\n".join(bulk.head + bulk.tail), bulk.code_page_was_guessed
        return read_text(self.path) if self.given_text is None else (self.given_text, False)

    @property
    def text(self) -> str:
        """All the text, except the rows of any `bulk`."""
        return self._decoded[0]

    @property
    def code_page_was_guessed(self) -> bool:
        return self._decoded[1]

    @cached_property
    def head(self) -> str:
        """Enough of the text to recognise a format by, in lines of bounded length."""
        return "\n".join(line[:LONGEST_LINE] for line in self.text[:30_000].split("\n"))

    @cached_property
    def lines(self) -> list[str]:
        """All the lines. Those of the `bulk` are left blank."""
        if bulk := self.bulk:
            return bulk.head + [""] * len(bulk.rows) + bulk.tail
        return self.text.split("\n")
