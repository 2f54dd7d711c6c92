"""What the columns of a data file mean, and their units, as far as the file itself says."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import units
from ..errors import InputError, unknown
from ..theory import Array
from .table import Table

REDUCED = "reduced"
_LENGTH = r"(?:Å|AA|A|[aAÅå]ng(?:str(?:o|ö|oe)ms?)?|[nuμpcm]m|m|(?:nano|micro|centi)?meter)"
_UNIT = rf"(?:1?\s*/\s*{_LENGTH}|{_LENGTH}(?:\s*(?:\^|\*\*)?\s*(?:\(-1\)|-1))?)(?![\w^?])"
_ERROR = "(d|delta|δ|sigma|sig|σ|std ?dev|std|sd|dev|err(or)?)"
_VALUE = "(i|s|g|y|intensity)"
_ROLES = {
    "q_resolution": rf"{_ERROR}_? ?q|q_? ?({_ERROR}|res(olution)?|fwhm)|resolution|fwhm|dx",
    "uncertainty": rf"{_ERROR}_? ?{_VALUE}?|{_VALUE}_? ?{_ERROR}|e|stderr|uncertainty|errors",
    "q": r"q|k",
    "r": r"r|distance",
    "x": r"x",
    "intensity": r"i|iq|int|intensity|counts",
    "S": r"s|sq",
    "g": r"g|gr|rdf",
    "y": r"y",
    "skip": r"|index|row|unnamed: 0|mean ?q|shadow ?factor",
}


@dataclass
class Columns:
    """Data as read, before they are checked and labelled."""

    x: Array
    values: dict[str | None, Array]  # by the label of the pair
    kind: str | None = None
    unit: str | None = None  # of x: a unit's name, REDUCED, or None if the file does not say
    value_unit: str | None = None
    extras: dict[str, Array] = field(default_factory=dict)  # named as in the Dataset
    attrs: dict[str, Any] = field(default_factory=dict)


def interpret(table: Table, kind: str | None, columns: list[str] | None) -> Columns:
    """Give each column its role: by the caller's names, else the file's, else by position."""
    header = [_plain(line) for line in table.header]
    count = table.values.shape[1]
    rows = [cells for line in header[::-1][:6] if len(cells := table.cells(line)) == count]
    names = next((cells for cells in rows if _roles(cells)), None)
    filled = [k for k in range(count) if not np.isnan(table.values[:, k]).all()]
    if columns is not None:
        if len(columns) != count:
            raise InputError(f"columns has {len(columns)} names, but the file has {count} columns.")
        for name in columns:
            if not _role(name):
                raise unknown(
                    "name in columns:", name, ["q", "r", "I", "S", "g", "g12", "dI", "dq", "skip"]
                )
        names = columns
    roles = [_role(name) for name in names] if names else _by_position(table, filled, kind, rows)
    found: dict[str, Array] = {}
    values: dict[str | None, Array] = {}
    for k in filled:
        role, column = roles[k] or "skip", table.values[:, k]
        if role == "q_resolution" and names and "fwhm" in names[k].lower():
            column = column / np.sqrt(8 * np.log(2))
        observable, _, label = role.partition(":")
        is_value = observable in ("intensity", "S", "g", "y")
        target: dict[Any, Array] = values if is_value else found
        key = label or None if is_value else "x" if role in "qrx" else role
        if role != "skip":
            if key in target:
                raise InputError(
                    f'Two columns hold {observable}. Pass columns=, with "skip" for one.'
                )
            target[key] = column
    if "x" not in found or not values:
        raise InputError(
            'No column of q or r, or none of values. Pass columns=, as in ["q", "I", "dI"].'
        )
    if len(values) > 1:
        values = {label or "total": column for label, column in values.items()}
    kinds = {(role or "").partition(":")[0] for role in roles} & {"intensity", "S", "g"}
    if len(kinds) > 1:
        raise InputError(
            f'It holds {" and ".join(sorted(kinds))}. Pass columns=, with "skip" for one.'
        )
    text, unit_row = (
        "\n".join([*header, *(columns or [])]),
        next((c for c in rows if re.fullmatch(rf"[(\[]?{_UNIT}[)\]]?", c[0])), []),
    )
    x_unit = _stated("[qQk]|r|[dD]istance", text, unit_row[:1]) or (
        REDUCED if "Hard core distances" in text else None
    )
    if (
        names
        and "q_resolution" in roles
        and (own := re.search(_UNIT, re.sub(r"^[^(\[/]*", "", names[roles.index("q_resolution")])))
    ):
        found["q_resolution"] = units.Measure(
            found["q_resolution"], units.parse_unit(own[0], "dq")
        ).to(x_unit or units.parse_unit(own[0], "dq"), "dq")
    own_kind = next(iter(kinds), "g" if "r" in roles else None)
    return Columns(
        found.pop("x"),
        values,
        own_kind,
        x_unit,
        _stated(r"I(?:\s*\([qQ]\))?|[iI]ntensity", text, unit_row[1:2]),
        found,
    )


def _plain(line: str) -> str:
    line = unicodedata.normalize("NFKC", line).replace("−", "-").replace("–", "-")
    return re.sub(r"\\[SN]|[{}$\\]", "", line)


def _role(name: str) -> str | None:
    """What a column of this name holds. A pair's column is "g:1-2" or "S:1-2"."""
    bare = re.sub(r"[(\[].*|[<>\".]|,$", "", _plain(name))
    bare = re.sub(rf"[\s/_,]+(in )?{_UNIT}\s*$", "", bare).strip()
    if match := re.fullmatch(r"([gS])_?(?:(\d)(\d)|([^\s_-]+)[-_](\S+))", bare):
        return f"{match[1]}:{match[2] or match[4]}-{match[3] or match[5]}"
    return next(
        (
            role
            for role, pattern in _ROLES.items()
            if bare == "skip" == role or re.fullmatch(pattern, bare.lower())
        ),
        None,
    )


def _roles(cells: list[str]) -> bool:
    """Whether a line names the columns."""
    roles = [(_role(cell) or "").partition(":")[0] for cell in cells]
    return (
        bool({"q", "r", "x"} & set(roles))
        and bool({"intensity", "S", "g", "y"} & set(roles))
        and all(roles)
    )


def _by_position(
    table: Table, filled: list[int], kind: str | None, rows: list[list[str]]
) -> list[str | None]:
    """q, I, dI, dq is the custom in scattering, and NIST adds two columns. g(r) has no custom."""
    count = table.values.shape[1]
    partly = next(
        (
            cells
            for cells in rows
            if any(_role(c) in ("q", "r", "intensity", "S", "g") for c in cells)
        ),
        None,
    )
    usual: list[str | None] = ["x", "y", "uncertainty", "q_resolution", "skip", "skip"]
    nist = len(filled) == 6 and np.allclose(
        table.values[:, filled[4]], table.values[:, filled[0]], rtol=0.5, equal_nan=True
    )
    if partly:
        roles = [_role(cell) for cell in partly]
        if count == 2 and roles[1] not in ("q", "r"):
            return [roles[0] or "x", roles[1] or "y"]
        unclear = ", ".join(
            repr(cell) for cell, role in zip(partly, roles, strict=True) if not role
        )
        raise InputError(
            f"The meaning of the columns {unclear or partly} is not clear. Pass columns=, as in "
            '["q", "I", "dI", "skip"].'
        )
    if len(filled) > (2 if kind == "g" else 4) and not nist:
        raise InputError(
            f'Its {count} columns have no known names. Pass columns=, as in ["r", "g11", "g12", '
            '"skip"].'
        )
    if len(filled) > 3 and kind != "g":
        q, dq = np.nanmax(np.abs(table.values[:, [filled[0], filled[3]]]), axis=0)
        if dq > 10 * q:
            raise InputError(
                f"Its fourth column reaches {dq:g}, too much for a resolution in q. Pass columns=, "
                'as in ["q", "I", "dI", "skip"].'
            )
    return [None] * filled[0] + usual


def _stated(symbol: str, text: str, cells: list[str]) -> str | None:
    """The unit that the header gives a symbol, as in "q (1/A)", "q/nm-1" or "q units: Å^-1"."""
    link = r"[ _]*(?:units?\s*[:=]?|in\b)\s*[(\[]?|\s*[(\[/_:]|[ \t]"
    pattern = rf"(?<![\w.(])(?<!dev\. )(?:{symbol})(?:{link})\s*({_UNIT})"
    spelt = re.findall(pattern, text) + [
        match[0] for cell in cells if (match := re.search(_UNIT, cell))
    ]
    found = {units.parse_unit(unit, "header") for unit in spelt}
    if len(found) > 1:
        raise InputError(
            f"The header gives conflicting units: {', '.join(sorted(map(str, found)))}."
        )
    return next(iter(found), None)
