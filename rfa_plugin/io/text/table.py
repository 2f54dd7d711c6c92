"""Find the tables of numbers in a text. Anything that might be a lost row is an error."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...errors import InputError
from ...theory import Array
from .bulk import Bulk
from .rows import BLANK, COMMENT, Dialect, find_dialect

LONGEST_LINE = 1000  # characters
MOST_TABLES = 10_000  # in one file
_CHUNK = 1000  # lines that are tried as clean rows at once
_STRUCTURED = re.compile(r"\s*(\{|<\?xml|<\w+>\s*$|<\w+ \w+=)")  # JSON or XML starts here
_DATE_OR_SETTING = re.compile(r"[:=]|\d[-/]\d+[-/]\d")


class _Ragged(InputError):
    """Rows differ in their number of cells."""


@dataclass(frozen=True)
class TextTable:
    """One table of numbers in a text, with the lines above it."""

    values: Array  # [row, column]; NaN where a cell is empty
    line_numbers: Array  # the line of each row, from 0
    header: list[str]  # the lines above that are not blank: the file's first, and then its own
    dialect: Dialect
    title: str = ""  # what sets it apart from the table before
    names: list[str] | None = None  # the headings of a table that never was text

    @cached_property
    def shares(self) -> Array:
        """For each column, the share of the rows that have a number there."""
        return 1 - np.isnan(self.values).mean(0)

    @cached_property
    def width(self) -> int:
        """The number of columns, without a margin where a few settings stand past a gap."""
        last = int(np.flatnonzero(self.shares > 0.5).max(initial=0))
        return next(
            (k for k in range(last + 1, self.shares.size) if not self.shares[k]), self.shares.size
        )


@dataclass
class _RowBlock:
    """A run of rows with no line of text among them. Blank lines and comments do not count."""

    pieces: list[tuple[int, Array]] = field(default_factory=list)  # first line, rows
    noted: set[int] = field(default_factory=set)  # the lines that have a note beside their numbers

    @property
    def first(self) -> int:
        return self.pieces[0][0]

    @property
    def last(self) -> int:
        return self.pieces[-1][0] + len(self.pieces[-1][1]) - 1

    @cached_property
    def width(self) -> int:
        """The number of cells in most rows."""
        widths, counts = zip(*(rows.shape[::-1] for _, rows in self.pieces), strict=True)
        return int(np.bincount(widths, counts).argmax())

    @cached_property
    def first_column(self) -> Array:
        return np.concatenate([rows[:, 0] for _, rows in self.pieces])

    @cached_property
    def largest_step(self) -> float:
        return np.abs(np.diff(self.first_column)).max(initial=0)

    @cached_property
    def count(self) -> int:
        return sum(len(rows) for _, rows in self.pieces)


def find_tables(
    lines: list[str], start: int = 0, stop: int | None = None, bulk: Bulk | None = None
) -> list[TextTable]:
    """The tables from line `start` to `stop`, without the numbers of any header or footer."""
    lines = lines[:stop] if stop is not None else lines
    dialect = bulk.dialect if bulk else find_dialect(lines[start:] if start else lines)
    try:
        return _tables(lines, start, dialect, bulk)
    except _Ragged as error:
        if dialect.delimiter == "\t" and not bulk:  # tabs may only line the columns up
            with suppress(InputError):
                return _tables(lines, start, replace(dialect, delimiter=None), bulk)
        raise InputError(error) from None


def _tables(lines: list[str], start: int, dialect: Dialect, bulk: Bulk | None) -> list[TextTable]:
    runs = [run for run in map(_without_counts, _runs(lines, start, dialect, bulk)) if run.pieces]
    if not runs:
        has_pairs = any(re.search(r"\d ?(±|\+/?-|\(\d+\))", line) for line in lines[:_CHUNK])
        hint = " Give the errors a column of their own." * has_pairs
        raise InputError(f"It holds no table of numbers with two columns or more.{hint}")
    main = max(runs, key=lambda run: run.count / (100 if _is_counted(run) else 1))
    data = [run for run in runs if run is main or _is_data(run, main)]
    tables, top = [], header_of(lines[: data[0].first])
    for before, run in zip([None, *data], data, strict=False):
        values, numbers = _joined(run, lines, dialect)
        _refuse_damaged_neighbours(run, values.shape[1], lines, start, dialect)
        own = header_of(lines[before.last + 1 : run.first]) if before else []
        title = f"line {run.first + 1}"
        if before:
            k = next(k for k in range(before.last + 1, run.first) if _is_text(lines[k]))
            title = f"{_at(lines, k)} cuts the numbers into two tables"
        tables.append(_lined_up(TextTable(values, numbers, top + own, dialect, title)))
    return tables


def _lined_up(table: TextTable) -> TextTable:
    """The table without its empty cells, if extra tabs only line up its columns."""
    if table.dialect.delimiter != "\t" or table.dialect.notes or not table.header:
        return table
    cells = table.header[-1].split("\t")
    count = sum(bool(cell.strip(BLANK + "#")) for cell in cells)
    if not 1 < count <= len(cells) < table.values.shape[1]:
        return table
    filled = ~np.isnan(table.values)
    if count < np.count_nonzero(table.shares) and (filled.sum(1) == count).all():
        return replace(table, values=table.values[filled].reshape(-1, count))
    return table


def _runs(lines: list[str], start: int, dialect: Dialect, bulk: Bulk | None) -> Iterator[_RowBlock]:
    """The runs of rows that the lines of text separate. Some may be empty."""
    run, k, rows_seen, retry_from, runs, ragged, noted = _RowBlock(), start, 0, 0, 0, 0, 0
    while k < len(lines):
        if bulk and k == len(bulk.head):
            run.pieces += _between_blanks(k, bulk.rows)
            k += len(bulk.rows)
        if not bulk and len(run.pieces) > 2 and k >= retry_from and k + _CHUNK <= len(lines):
            rows = dialect.clean_rows(lines[k : k + _CHUNK], run.pieces[-1][1].shape[1])
            if rows is not None:
                run.pieces.append((k, rows))
                k += _CHUNK
                continue
            retry_from = k + _CHUNK
        if _is_text(lines[k]):
            if (row := dialect.row(lines[k])) is None and (own := dialect.noted_row(lines[k])):
                if (noted := noted + 1) > MOST_TABLES:
                    raise InputError(f"Over {MOST_TABLES:,} of its rows have notes, the limit.")
                if _belongs(own, lines, k, dialect):
                    row = own
                    run.noted.add(k)
            if row is not None:
                is_ragged = bool(run.pieces) and run.pieces[-1][1].shape[1] != len(row)
                if (ragged := ragged + is_ragged) > MOST_TABLES and dialect.delimiter is None:
                    raise InputError(f"Its rows keep changing their length, up to line {k + 1}.")
                run.pieces.append((k, np.array([row])))
                rows_seen += 1
            else:
                if (runs := runs + bool(run.pieces)) > MOST_TABLES:
                    raise InputError(
                        f"Text cuts its numbers into over {MOST_TABLES:,} tables, the limit."
                    )
                yield run
                run = _RowBlock()
                if rows_seen > 3 and _STRUCTURED.match(lines[k]):
                    return
        k += 1
    yield run


def _belongs(row: list[float], lines: list[str], k: int, dialect: Dialect) -> bool:
    """Whether a row with a note is data. If it could be a setting, it must continue the axis."""
    first = dialect.span.start
    is_labelled = any(map(dialect.is_note, dialect.split(lines[k])[:first])) and not dialect.notes
    if (
        dialect.delimiter
        and not is_labelled
        and not _whole_numbers(np.array(row[: dialect.span.stop]))
    ):
        return True
    near = [line for line in lines[max(k - 4, 0) : k + 5] if _is_text(line)]
    rows = [dialect.row(line) or dialect.noted_row(line) or [] for line in near]
    x = [own[first] if own[first:] else np.nan for own in rows]
    place = sum(map(_is_text, lines[max(k - 4, 0) : k]))
    steps = np.diff(x[max(place - 2, 0) : place + 3])
    return any(a * b > 0 and 0.2 < a / b < 5 for a, b in pairwise(steps))


def _between_blanks(first_line: int, rows: Array) -> list[tuple[int, Array]]:
    """The rows of a bulk in pieces between its blank lines, each with its first line number."""
    doubtful = np.flatnonzero(np.isnan(rows[:, 0]))
    ends = np.r_[-1, doubtful[np.isnan(rows[doubtful]).all(1)], len(rows)].tolist()
    return [(first_line + a + 1, rows[a + 1 : b]) for a, b in pairwise(ends) if b > a + 1]


def _is_text(line: str) -> bool:
    return bool(line.strip(BLANK)) and not COMMENT.match(line)


def header_of(lines: list[str]) -> list[str]:
    """The lines that are not blank, limited in number and length so that any search is quick."""
    kept = [line[:LONGEST_LINE] for line in lines if line.strip(BLANK)]
    return kept if len(kept) <= 2000 else kept[:1000] + kept[-1000:]


def _at(lines: list[str], k: int) -> str:
    return f"Line {k + 1}, {lines[k].strip()!r:.80},"


def _whole_numbers(values: Array) -> bool:
    return bool((np.isnan(values) | (values == values.round())).all())


def _is_counted(run: _RowBlock) -> bool:
    """Whether its rows start with whole numbers, as settings and lists of frames do."""
    return _whole_numbers(run.first_column[:100])


def _without_counts(run: _RowBlock) -> _RowBlock:
    """The run without the rows of counts that instruments write right above or below the data."""
    if len(run.pieces) > 2:
        width = run.width
        for end in 0, -1:
            while run.pieces[end][1].shape[1] != width and _whole_numbers(run.pieces[end][1]):
                if np.isnan(run.pieces[end][1]).any():
                    break
                run.pieces.pop(end)
    return run


def _is_data(run: _RowBlock, main: _RowBlock) -> bool:
    """Whether a run besides the `main` one is a curve or lost rows of one, and not settings."""
    first_column, main_column = run.first_column, main.first_column
    counted = _is_counted(run) and not _is_counted(main)
    if run.count > 3 or (
        run.width == main.width and run.count > 1 and np.all(np.diff(first_column) > 0)
    ):
        return not counted or (run.width == main.width and 2 * run.count > main.count)
    if run.width != main.width or counted:
        return False
    gap = (
        first_column[0] - main_column[-1]
        if run.first > main.first
        else main_column[0] - first_column[-1]
    )
    return bool(abs(gap) <= 3 * main.largest_step) or main.count < 2


def _joined(run: _RowBlock, lines: list[str], dialect: Dialect) -> tuple[Array, Array]:
    """The rows as one array, and their line numbers. Only a delimiter can leave a cell empty."""
    usual, widest = run.width, max(rows.shape[1] for _, rows in run.pieces)
    values, filled = np.full((run.count, widest), np.nan, order="F"), 0
    plain = [(k, rows) for k, rows in run.pieces if k not in run.noted]
    needed = max((rows.shape[1] for _, rows in plain), default=0)
    for k, rows in run.pieces:
        short = dialect.delimiter is None or lines[k].count(dialect.delimiter) < needed - 1
        if rows.shape[1] < needed and short:
            k, odd = next((k, rows) for k, rows in run.pieces if rows.shape[1] != usual)
            raise _Ragged(f"Line {k + 1} has {odd.shape[1]} values, where the others have {usual}.")
        values[filled : filled + len(rows), : rows.shape[1]] = rows
        filled += len(rows)
    return values, np.concatenate([k + np.arange(len(rows)) for k, rows in run.pieces])


def _refuse_damaged_neighbours(
    run: _RowBlock, width: int, lines: list[str], start: int, dialect: Dialect
) -> None:
    """Refuse a table if the line of text before or after it looks like a row with a typing slip."""
    for away in range(run.first - 1, start - 1, -1), range(run.last + 1, len(lines)):
        k = next((k for k in away if _is_text(lines[k])), None)
        if k is None or _DATE_OR_SETTING.search(lines[k]) or dialect.row(lines[k]):
            continue
        cells = dialect.split(lines[k])
        if cells[run.width : run.width + 1] == [""] and cells[run.width - 1]:
            cells = cells[: run.width]  # a note follows
        cells = [cell for c, cell in enumerate(cells) if c not in dialect.notes]
        numeric = [bool(re.match(r"(?!1\s*/)[-+−.,]?\d", cell)) for cell in cells]
        clean = [dialect.number(cell) is not None for cell in cells]
        starts_so = any(numeric[:1]) or (
            all(clean[1:]) and bool(re.search(r"\d[.,]\d", "".join(cells[:1])))
        )
        fits = len(cells) + len(dialect.notes) in (width, run.width)
        is_half_a_pair = len(cells) == 2 and any(clean) and re.search(r"\d[.,]\d", " ".join(cells))
        if (
            fits
            and starts_so
            and (is_half_a_pair or 2 * sum(map(max, numeric, clean)) > len(cells))
        ):
            raise InputError(
                f"{_at(lines, k)} has a value that is not a number. Use one decimal mark "
                "throughout, and no separator of thousands."
            )
