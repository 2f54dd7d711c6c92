"""Text formats with a layout of their own: GROMACS, LAMMPS and Anton Paar."""

import re

import numpy as np

from ..errors import InputError, warn
from ..state import units
from .columns import Columns, interpret
from .table import read_table


def read_text_data(
    text: str, kind: str | None, columns: list[str] | None, index: int | None
) -> Columns:
    lines = text.split("\n")
    if re.search(r"(?mi)^\s*#\s*TimeStep\s+Number-of-rows", text):
        return _lammps(lines, index)
    if index not in (None, 0, -1):
        raise InputError(f"index = {index}, but the file holds one data set.")
    if re.search(r"(?m)^\s*@\s*(xaxis|TYPE|title)", text) and columns is None:
        return _xvg(text)
    if (
        len(lines) > 5
        and re.fullmatch(r"(\s+\d+){8}\s*", " " + lines[2])
        and len(lines[3].split()) == 5
    ):
        return _pdh(lines, text, kind, columns)
    return interpret(read_table(lines), kind, columns)


def choose(count: int, index: int | None, what: str) -> int:
    if index is None and count == 1:
        return 0
    if not isinstance(index, int) or not -count <= index < count:
        raise InputError(f"It holds {count} {what}. Pass index=, from 0 to {count - 1}.")
    return index


def _xvg(text: str) -> Columns:
    def setting(name: str) -> str:
        return match[1] if (match := re.search(rf'(?m)^\s*@\s*{name}\s+"(.*)"', text)) else ""

    table, y_label = read_table(text.split("\n")), setting(r"yaxis\s+label")
    x_unit = re.search(r"\((.*)\)", re.sub(r"\\[SN]", "", setting(r"xaxis\s+label")))
    unit = x_unit and units.parse_unit(x_unit[1], "xaxis label")
    is_g = re.search(r"(?i)g\(r\)|radial distribution|^rdf", f"{y_label} {setting('title')}")
    if re.search(r"(?i)number|cumulative", y_label + setting("title")):
        raise InputError("It holds cumulative numbers, not g(r).")
    kind = "g" if is_g else "S" if re.match(r"S\(", y_label) else None
    x, *curves = table.values.T
    if re.search(r"@\s*TYPE\s+xydy", text):
        return Columns(x, {None: curves[0]}, kind, unit, extras={"uncertainty": curves[1]})
    labels = [setting(rf"s{k}\s+legend") or f"column {k + 2}" for k in range(len(curves))]
    labels = [
        label if labels.count(label) == 1 else f"{label} ({k + 2})"
        for k, label in enumerate(labels)
    ]
    return Columns(
        x,
        dict(zip(labels, curves, strict=True)) if len(curves) > 1 else {None: curves[0]},
        kind,
        unit,
    )


def _lammps(lines: list[str], index: int | None) -> Columns:
    """`fix ave/time` of `compute rdf`: blocks of row, r, then g and coordination for each pair."""
    starts = [k for k, line in enumerate(lines) if re.fullmatch(r"\s*\d+\s+\d+\s*", line)]
    if not starts:
        raise InputError("It has the header of LAMMPS, but no block of rows.")
    blocks = []
    for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True):
        block = read_table([""] * (start + 1) + lines[start + 1 : stop]).values
        if len(block) != int(lines[start].split()[1]) or block.shape[1] % 2 or block.shape[1] < 4:
            raise InputError(
                f"The block at line {start + 1} is cut short, or is not the output of compute rdf."
            )
        blocks.append(block)
    if index is not None:
        blocks = [blocks[choose(len(blocks), index, "time steps")]]
    if any(b.shape != blocks[0].shape or not np.allclose(b[:, 1], blocks[0][:, 1]) for b in blocks):
        raise InputError("Its time steps have different bins. Pass index= to choose one.")
    if len(blocks) > 1:
        warn(
            f"g is the mean of {len(blocks)} time steps. Pass index=-1 for the last alone.",
            UserWarning,
        )
    curves = np.mean(blocks, axis=0).T[2::2]
    labels = [f"column {3 + 2 * k}" for k in range(len(curves))] if len(curves) > 1 else [None]
    return Columns(
        blocks[0][:, 1],
        dict(zip(labels, curves, strict=True)),
        "g",
        attrs={"time_steps": len(blocks)},
    )


def _pdh(lines: list[str], text: str, kind: str | None, columns: list[str] | None) -> Columns:
    """Five lines of header, the rows, and perhaps XML. sasdata 0.11 calls its nm⁻¹ Å⁻¹."""
    count = int(lines[2].split()[0])
    found = interpret(read_table([""] * 5 + lines[5 : 5 + count]), kind, columns)
    if found.x.size != count:
        raise InputError(f"Its header announces {count} rows, but it has {found.x.size}.")
    if stated := re.search(r'(?s)<column key="X".*?key="unit">([^<]*)<', text):
        found.unit = units.parse_unit(stated[1].replace("_", ""), "unit of Q")
    if slit := re.search(r'CounterSlitLength</value>\s*<value key="value">([\d.]+)<', text):
        found.extras["slit_length"] = np.full(count, float(slit[1]))
    found.kind = "intensity"
    return found
