"""From tables of text to curves: each column gets its role, and keeps its own unit."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError, unknown
from ...theory import Array
from ..curve import FWHM, Column, DataSet, RawCurve
from . import statements
from .headings import AXES, CURVES, VALUES, Heading, find_headings, parse
from .source import Source
from .table import MOST_TABLES, TextTable, find_tables, header_of
from .unnamed import refuse_coordinates, roles_by_position

Interpret = Callable[[TextTable, Source], RawCurve]
Find = Callable[[TextTable], list[Heading] | None]

_TRUTH = {"true": 1, "false": 0, "yes": 1, "no": 0}


def data_sets(
    source: Source,
    read: Interpret | None = None,
    start: int = 0,
    stop: int | None = None,
    headings: Find = find_headings,
) -> list[DataSet]:
    """The curves from line `start` to `stop`. A format may have its own `read` and `headings`."""
    given = source.given_table
    whole = [given] if given else find_tables(source.lines, start, stop, source.bulk)
    tables = [part for table in whole for part in _split(table, source, headings)]
    return [DataSet(table.title, partial(read or interpret, table, source)) for table in tables]


def interpret(table: TextTable, source: Source, own: list[Heading] | None = None) -> RawCurve:
    """Give each column its role: by the user's names, else the file's `own`, else by position."""
    notes: list[str] = []
    own = own or find_headings(table) or [Heading("", None)] * table.values.shape[1]
    if source.columns:
        headings = _named_by_user(source.columns, own, table)
    else:
        headings = _settled(own, table, source, notes)
    roles = {h.role for h in headings}
    if len(kinds := sorted(str(kind) for kind in roles & CURVES.keys())) > 1:
        raise InputError(f'It holds {" and ".join(kinds)}. Pass columns=, with "skip" for one.')
    kind = kinds[0] if kinds else "g" if "r" in roles else None
    table = _with_truth_values(table, headings, source)
    columns = _columns(headings, table, kind or source.kind)
    notes += [
        f"The column {h.text!r} holds no numbers, and is ignored."
        for h, share in zip(headings, table.shares, strict=True)
        if not share and h.role in ("uncertainty", "q_resolution", "mask")
    ]
    values = {label: column for (role, label), column in columns.items() if role == "values"}
    if ("x", None) not in columns or not values:
        raise InputError('No column of q or r, or none of values. Pass columns=, as in ["q", "I"].')
    beside = {role: column for (role, _), column in columns.items() if role != "values"}
    if len(errors := {pair: x for (role, pair), x in columns.items() if role == "uncertainty"}) > 1:
        if errors.keys() != values.keys():
            raise InputError('Only some of its curves have errors. Pass columns=, with "skip".')
        beside["uncertainty"] = replace(
            beside["uncertainty"], values=np.array([errors[k].values for k in values])
        )
    x, mean_q, mask = beside.pop("x"), beside.pop("mean_q", None), beside.pop("mask", None)
    if mean_q and "q_resolution" in beside and (mean_q.values > 0).all():  # the resolution's centre
        x = replace(mean_q, unit=mean_q.unit or x.unit)
    if len(values) > 1:
        values = {label or "total": column for label, column in values.items()}
    masked = None if mask is None else np.nan_to_num(mask.values) != 0
    curve = RawCurve(x, values, kind, beside, masked, notes=notes)
    if (marker := statements.missing_marker(table.header)) is not None:
        for column in values.values():
            column.values = np.where(column.values == marker, np.nan, column.values)
    statements.add_slit(curve, table.header)
    return curve


def by_format(table: TextTable, source: Source) -> RawCurve:
    """`interpret` for a format that defines its columns as q, I, dI and dq."""
    count = table.values.shape[1]
    own = [parse(name) for name in ("q", "I", "dI", "dq")[:count]] if count <= 4 else None
    return interpret(table, source, own)


def _with_truth_values(table: TextTable, headings: list[Heading], source: Source) -> TextTable:
    """A mask may be written in the words True and False."""
    for k, heading in enumerate(headings):
        if heading.role == "mask" and k in table.dialect.notes and not source.bulk:
            rows = (table.dialect.split(source.lines[line]) for line in table.line_numbers)
            values = table.values.copy()
            values[:, k] = [_TRUTH.get("".join(row[k : k + 1]).lower(), np.nan) for row in rows]
            table = replace(table, values=values)
    return table


def _named_by_user(names: list[str], own: list[Heading], table: TextTable) -> list[Heading]:
    """The headings that the user gave. A column keeps the file's unit, and its kind of width."""
    if len(names) >= table.width:
        names = names + ["skip"] * (len(own) - len(names))
    if len(names) != len(own):
        raise InputError(f"columns has {len(names)} names, but the file has {len(own)} columns.")
    headings = []
    for given, old in zip(map(parse, names), own, strict=True):
        if not given.role:
            raise unknown(
                "name in columns:",
                given.text,
                ["q", "r", "I", "S", "g", "g12", "dI", "dq", "fwhm", "skip"],
            )
        text = f"{given.text} ({old.text})" if old.text else given.text
        headings.append(replace(given, text=text, unit=given.unit or old.unit))
    return headings


def _settled(
    own: list[Heading], table: TextTable, source: Source, notes: list[str]
) -> list[Heading]:
    """The file's headings if they name the axis and the values, or else roles by position."""
    filled = np.flatnonzero(table.shares)
    # Beside a column named g, one named G is the reduced G(r), and is skipped.
    if any(h.role == "g" and h.text.strip()[0] == "g" for h in own if h.text):
        own = [
            replace(h, role="skip") if h.role == "g" and h.text.strip()[:1] == "G" else h
            for h in own
        ]
    roles = [own[k].role for k in filled]
    has_axis, has_values = (bool(set(roles) & set(wanted)) for wanted in (AXES, VALUES))
    for k in filled if not (has_axis and has_values) else ():
        if own[k].other and (has_axis or k == filled[0]):
            raise InputError(
                f"Its column {own[k].text!r} is {own[k].other}. Only I(q), S(q) and g(r) "
                "can be read: convert it first. If it is one of those, pass columns=."
            )
    unclear = ", ".join(repr(own[k].text) for k in filled if not own[k].role)
    if has_axis and has_values:
        if "x" in roles and 2 * roles.count(None) > len(roles):
            raise InputError(f"Its {len(roles)} columns have no known names. Pass columns=.")
        if "x" in roles and "y" in roles and "/" not in str(own[filled[roles.index("x")]].unit):
            refuse_coordinates(table.values[:, filled[roles.index("x") :]])
        if unclear:
            notes.append(
                f"The columns {unclear} have no known meaning and are ignored. "
                "To use one, pass columns=."
            )
        return own
    if filled.size > (inside := np.count_nonzero(filled < table.width)) and not any(roles):
        notes.append("The few numbers to the right of its table are ignored.")
        filled = filled[:inside]
    if filled.size < 2:
        raise InputError("It holds no table of numbers with two columns or more.")
    if not any(roles):
        refuse_coordinates(table.values[:, filled])
        is_g = source.kind == "g" or bool(
            own[filled[0]].unit and "/" not in str(own[filled[0]].unit)
        )
        roles = [*roles_by_position(table.values[:, filled], is_g, notes)]
    elif filled.size == 2 and roles[1] in (None, *VALUES):
        roles = [roles[0] or "x", roles[1] or "y"]
    else:
        raise InputError(
            f"The meaning of the columns {unclear or [h.text for h in own]} is not clear. Pass "
            'columns=, as in ["q", "I", "dI", "skip"].'
        )
    found = dict(zip(filled.tolist(), roles, strict=True))
    return [replace(h, role=found.get(k, "skip")) for k, h in enumerate(own)]


def _columns(
    headings: list[Heading], table: TextTable, kind: str | None
) -> dict[tuple[str, str | None], Column]:
    """The columns by role and pair. The axis has the role "x", and I, S or g the role "values"."""
    columns: dict[tuple[str, str | None], Column] = {}
    used = [(k, h) for k, h in enumerate(headings) if h.role not in (None, "skip")]
    for k, heading in sorted(used, key=lambda item: item[1].role not in (*AXES, *VALUES)):
        role, values = str(heading.role), table.values[:, k]
        if np.isnan(values).all() and role not in AXES:
            continue
        key = "x" if role in AXES else "values" if role in VALUES else role, heading.pair
        if role == "uncertainty":  # it belongs to the values on its left
            key = role, next((h.pair for h in headings[k::-1] if h.role in VALUES), None)
        if key in columns:
            raise InputError(f'Two columns hold {role}. Pass columns=, with "skip" for one.')
        if heading.text.strip().startswith("G") and role == "g" and np.nanmin(values) < 0:
            raise InputError(
                f"Its column {heading.text!r} is the reduced distribution G(r), which is not g(r)."
            )
        unit = _unit(heading, table, kind)
        owner = "x" if role == "q_resolution" else "values", key[1]
        if role in ("uncertainty", "q_resolution") and owner in columns:
            values = heading.standard_errors(values, columns[owner].values)
            unit = None if heading.relative_to else unit
        if role == "q_resolution" and heading.widths == 1:
            values = values / _widths_by_header(table)
        origin = f"column {k + 1}" + (
            f", {heading.text.strip()!r}" if heading.text else ", by position"
        )
        columns[key] = Column(values, unit, origin)
    return columns


def _unit(heading: Heading, table: TextTable, kind: str | None) -> str | None:
    """The unit in a column's own heading, or else in a line of the header that states it."""
    role = str(heading.role)
    if role == "x":
        stated = None if kind == "g" else statements.stated_unit("q", table.header)
        if (unit := heading.unit or stated) or kind not in (None, "g"):
            return unit
        return statements.stated_unit("r", table.header)
    others = [line for line in table.header if not heading.unit or heading.text.strip() not in line]
    stated = statements.stated_unit("intensity" if role == "y" else role, others)
    if stated and heading.unit and stated != heading.unit:
        raise InputError(f"The header gives {role} conflicting units: {stated}, {heading.unit}.")
    return heading.unit or stated


def _widths_by_header(table: TextTable) -> float:
    """How many standard deviations the header says that the resolution is."""
    words = r"(?i)\b(dq|q[ _-]?resolution)\b[^\d\n]{0,25}\b(fwhm|full width|hwhm|half width)"
    for line in table.header:
        if (found := re.search(words, line)) and not re.search(
            "(?i)wavelength|lambda|sigma|not", line
        ):
            return FWHM if found[2][0] in "fF" else FWHM / 2
    return 1


def _split(table: TextTable, source: Source, find: Find) -> Iterator[TextTable]:
    """Split a table into several curves where its axis starts again.

    Overlapping ranges that follow without a break, as from two detector distances, are one curve.
    """
    headings = [parse(name) for name in source.columns] if source.columns else find(table)
    named = [
        k for k, h in enumerate(headings or []) if h.role in AXES and k < table.values.shape[1]
    ]
    x = table.values[:, named[0] if named else np.isnan(table.values).all(0).argmin()]
    known = np.flatnonzero(np.isfinite(x))
    steps = np.diff(x[known])
    backwards = steps * (1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1) < 0
    starts = np.r_[0, known[1:][backwards], x.size]
    if (
        starts.size == 2
        or np.diff(starts).min() < 2
        or np.median(np.diff(starts)) < 3
        or starts.size > 2 + x.size / 3
    ):
        yield table  # one curve, sorted or not
        return
    if starts.size > MOST_TABLES:
        raise InputError(f"Its axis starts again over {MOST_TABLES:,} times, which is the limit.")
    cuts = [0]
    for before, start, end in zip(starts, starts[1:], starts[2:], strict=False):
        old, new = x[before:start], x[start:end]
        shared = min(
            np.mean((a >= np.nanmin(b)) & (a <= np.nanmax(b))) for a, b in ((old, new), (new, old))
        )
        if shared > 0.6 or table.line_numbers[start] > table.line_numbers[start - 1] + 1:
            cuts.append(start)
    for start, end in zip(cuts, [*cuts[1:], x.size], strict=True):
        yield _part(table, source, start, end)


def _part(table: TextTable, source: Source, start: int, end: int) -> TextTable:
    """The rows from `start` to `end` as a table, with the text just above them in its header."""
    numbers: Array = table.line_numbers
    own = source.lines[numbers[start - 1] + 1 : numbers[start]] if start else []
    title = f"the axis starts again at line {numbers[start] + 1}" if start else table.title
    header = table.header + header_of(own)
    rows = table.values[start:end], numbers[start:end]
    return TextTable(*rows, header, table.dialect, title, table.names)
