"""LAMMPS: `fix ave/time` of `compute rdf`, in blocks that start with a time step and a count.

Each row starts with its number. Column [1] of the compute is r, and then g and the number of
neighbours take turns. The user chooses which are written, and may replace the titles.
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...theory import Array
from ..curve import DataSet, RawCurve
from ..text.columns import interpret
from ..text.headings import Heading, find_headings
from ..text.source import Source
from ..text.table import LONGEST_LINE, TextTable, find_tables

NAME = "LAMMPS"

_BLOCK = re.compile(r"\s*(\d+)\s+(\d+)\s*")


def recognise(source: Source) -> bool:
    if re.search(r"(?mi)^[ \t]*#[ \t]*TimeStep\s+Number-of-rows", source.head):
        return True
    lines = [words for line in source.head.split("\n") if (words := line.split())]
    rows = [words for words in lines if words[0][0] != "#"][:3]
    if len(rows) < 3 or lines[0][0][0] != "#" or min(map(len, rows)) < 2:
        return False
    return bool(_BLOCK.fullmatch(" ".join(rows[0]))) and (rows[1][0], rows[2][0]) == ("1", "2")


def read(source: Source) -> list[DataSet]:
    lines = source.lines
    starts = [k for k, line in enumerate(lines) if len(line) < 40 and _BLOCK.fullmatch(line)]
    blocks: dict[str, TextTable] = {}
    notes, end = [], 0
    header = [line[:LONGEST_LINE] for line in lines[: starts[0]]] if starts else []
    for start in (k for k in starts if k >= end):  # a row of two whole numbers looks alike
        step, count = map(int, lines[start].split())
        rows = [
            k for k in range(start + 1, min(start + 1 + 2 * count, len(lines))) if lines[k].strip()
        ][:count]
        end = rows[-1] + 1 if rows else start + 1
        last = not any(line.strip() for line in lines[end : end + 3])
        if (
            last
            and blocks
            and (len(rows) < count or len(lines[end - 1].split()) < len(lines[rows[0]].split()))
        ):
            notes.append(f"Its last block, of time step {step}, is cut short and was left out.")
            break
        table = find_tables(lines[start + 1 : end])[0] if rows else None
        if table is None or not np.array_equal(table.values[:, 0], 1 + np.arange(count)):
            raise InputError(
                f"The block at line {start + 1} is cut short, or is not the output of compute rdf."
            )
        blocks[f"time step {step}, line {start + 1}"] = replace(table, header=header)
    if not blocks:
        raise InputError("It has the header of LAMMPS, but no block of rows.")
    if source.index is None:
        return [DataSet("", partial(_combined, list(blocks.values()), source, notes))]
    return [
        DataSet(title, partial(_combined, [table], source, notes))
        for title, table in blocks.items()
    ]


def _combined(blocks: list[TextTable], source: Source, notes: list[str]) -> RawCurve:
    """The mean of the blocks, or the last if they are running averages already."""
    curves = [_curve(block, source) for block in blocks]
    last = curves[-1]
    if any(
        c.x.values.shape != last.x.values.shape or not np.allclose(c.x.values, last.x.values)
        for c in curves
    ):
        raise InputError("Its time steps have different bins. Pass index= to choose one.")
    g = np.array([[column.values for column in curve.values.values()] for curve in curves])
    last.notes += notes
    last.attrs["time_steps"] = len(blocks)
    if _are_running_averages(g):
        last.notes.append(
            f"Its {len(blocks)} time steps settle as running averages do, so g is the last of "
            "them. Pass index= for another."
        )
    elif len(blocks) > 1:
        for column, mean in zip(last.values.values(), g.mean(0), strict=True):
            column.values = mean
        last.notes.append(
            f"g is the mean of {len(blocks)} time steps. Pass index=-1 for the last alone, which "
            "is right if they are running averages."
        )
    return last


def _are_running_averages(g: Array) -> bool:
    """Whether the k-th block differs from the one before as 1/k, as running averages do."""
    changes = np.linalg.norm(np.diff(g, axis=0), axis=(1, 2))
    if changes.size < 2 or not changes.all():
        return False
    return np.polyfit(np.log(2 + np.arange(changes.size)), np.log(changes), 1)[0] < -0.6


def _curve(table: TextTable, source: Source) -> RawCurve:
    count = table.values.shape[1]
    if source.columns:
        names = ["skip"] * (len(source.columns) == count - 1) + source.columns
        return interpret(table, replace(source, columns=names))
    roles = _by_index(table) or _by_title(table) or _by_content(table.values)
    if "r" not in roles or "g" not in roles:
        raise InputError(
            "Its columns are not both r and g of compute rdf. If they are, pass columns=."
        )
    several, first_r = roles.count("g") > 1, roles.index("r")
    headings = []
    for k, role in enumerate(roles):
        if role == "r" and not np.allclose(table.values[:, k], table.values[:, first_r]):
            raise InputError(
                'Its computes have different bins. Pass columns=, with "skip" for all but one.'
            )
        pair = f"column {k + 1}" if several and role == "g" else None
        headings.append(Heading("", "skip" if role == "r" and k > first_r else role, pair))
    return interpret(table, source, headings)


def _by_index(table: TextTable) -> list[str] | None:
    """The roles of the columns from titles such as c_rdf[2], if they have those."""
    indices = [
        int(k)
        for k in re.findall(r"\bc_\w+\[(\d{1,6})\]", table.header[-1] if table.header else "")
    ]
    if len(indices) != table.values.shape[1] - 1:
        return None
    if 1 in indices and not _are_bins(table.values[:, 1 + indices.index(1)]):
        return ["skip"] * table.values.shape[1]  # another compute
    return ["skip", *("r" if k == 1 else "skip" if k % 2 else "g" for k in indices)]


def _by_title(table: TextTable) -> list[str] | None:
    """The roles of the columns from the user's own titles, if those name r and g."""
    roles = [h.role or "" for h in find_headings(table) or []]
    return roles if {"r", "g"} <= set(roles) <= {"r", "g", "skip"} else None


def _by_content(values: Array) -> list[str]:
    """The roles of the columns from their values: numbers of neighbours never fall, but g does."""
    roles = ["skip"]
    for column in values.T[1:]:
        rises = bool((np.diff(column) >= 0).all())
        after_r = roles[-1] == "r"
        roles.append("r" if _are_bins(column) else "skip" if rises and not after_r else "g")
    return roles


def _are_bins(column: Array) -> bool:
    """Whether a column holds the centres of even bins that start at 0."""
    return bool(
        column[-1] > 0
        and np.allclose(
            column, column[-1] * (np.arange(column.size) + 0.5) / (column.size - 0.5), rtol=1e-3
        )
    )
