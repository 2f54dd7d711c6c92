"""What the columns of a data file mean, and their units, as far as the file itself says."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError, unknown, warn
from ..state import units
from ..theory import Array
from .table import Table

REDUCED = "reduced"
_LENGTH = r"(?:Å|AA|A|[aAÅå]ng(?:str(?:o|ö|oe)ms?)?|[nuμpcm]m|m|(?:nano|micro|centi)?meter)"
_UNIT = rf"(?:1?\s*/\s*{_LENGTH}|{_LENGTH}(?:\s*(?:\^|\*\*)?\s*(?:\(-1\)|-1))?)(?![\w^?])"
_ERROR = "(d|delta|δ|sigma|sig|σ|std ?dev|std|sd|dev|err(or)?)"
_VALUE = "(i|s|g|y|intensity)"
_VALUES = ("intensity", "S", "g", "y")
_ROLES = {
    "q_resolution": rf"d?{_ERROR}_? ?q|q_? ?({_ERROR}|res(olution)?|fwhm)|resolution|fwhm|dx",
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
    filled = [k for k in range(count) if not np.isnan(table.values[:, k]).all()]
    names = _names(columns, rows, count, filled)
    roles = [_role(name) for name in names] if names else _by_position(table, filled, kind, rows)
    extras, values = _sort({k: roles[k] or "skip" for k in filled}, table)
    kinds = {(role or "").partition(":")[0] for role in roles} & {"intensity", "S", "g"}
    if len(kinds) > 1:
        both = " and ".join(sorted(kinds))
        raise InputError(f'It holds {both}. Pass columns=, with "skip" for one.')
    text = "\n".join([*header, *(re.sub(r"^R\b", "r", name) for name in names)])
    unit_row = next((c for c in rows if re.fullmatch(rf"[(\[]?{_UNIT}[)\]]?", c[0])), [])

    def below(*wanted: str) -> list[str]:
        return [cell for cell, role in zip(unit_row, roles, strict=False) if role in wanted]

    unit = _stated("[qQk]|r|[dD]istance", text, below("q", "r", "x"))
    if names and "q_resolution" in extras:
        name = names[roles.index("q_resolution")]
        extras["q_resolution"] = extras["q_resolution"] * _to_sigma(
            name, below("q_resolution"), unit
        )
    return Columns(
        extras.pop("x"),
        values,
        next(iter(kinds), "g" if "r" in roles else None),
        unit or (REDUCED if "Hard core distances" in text else None),
        _stated(r"I(?:\s*\([qQ]\))?|[iI]ntensity", text, below("intensity", "y")),
        extras,
    )


def _names(
    given: list[str] | None, rows: list[list[str]], count: int, filled: list[int]
) -> list[str]:
    """The caller's names, or the header line that names the axis and the values, or none."""
    if given is not None:
        if len(given) != count:
            raise InputError(f"columns has {len(given)} names, but the file has {count} columns.")
        for name in (name for name in given if not _role(name)):
            known = ["q", "r", "I", "S", "g", "g12", "dI", "dq", "skip"]
            raise unknown("name in columns:", name, known)
        return given
    for cells in rows:
        roles = {(_role(cell) or "").partition(":")[0] for cell in cells}
        unclear = [repr(cells[k]) for k in filled if not _role(cells[k])]
        if roles & {"q", "r", "x"} and roles & set(_VALUES) and 2 * len(unclear) <= len(filled):
            if unclear:
                message = f"The columns {', '.join(unclear)} have no known meaning and are ignored."
                warn(f"{message} To use one, pass columns=.", UserWarning)
            return cells
    return []


def _sort(roles: dict[int, str], table: Table) -> tuple[dict[str, Array], dict[str | None, Array]]:
    """The axis "x" and the extras by name, and the values by the label of their pair."""
    extras: dict[Any, Array] = {}
    values: dict[Any, Array] = {}
    for k, role in roles.items():
        what, _, label = role.partition(":")
        target, key = (values, label or None) if what in _VALUES else (extras, role)
        key = "x" if role in ("q", "r") else key
        if key in target:
            raise InputError(f'Two columns hold {what}. Pass columns=, with "skip" for one.')
        if role != "skip":
            target[key] = table.values[:, k]
    if "x" not in extras or not values:
        raise InputError('No column of q or r, or none of values. Pass columns=, as in ["q", "I"].')
    if len(values) > 1:
        values = {label or "total": column for label, column in values.items()}
    return extras, values


def _to_sigma(name: str, cells: list[str], q_unit: str | None) -> float:
    """The factor from a column of resolutions to standard deviations in the unit of q."""
    factor = 1 / np.sqrt(8 * np.log(2)) if "fwhm" in name.lower() else 1.0
    if stated := re.search(_UNIT, " ".join([re.sub(r"^[^(\[/]*", "", name), *cells])):
        own = units.Measure(np.array(factor), units.parse_unit(stated[0], name))
        return float(own.to(q_unit or own.unit, name))
    return factor


def _plain(line: str) -> str:
    line = unicodedata.normalize("NFKC", line).replace("−", "-").replace("–", "-")
    line = re.sub(r"\b[NC]M\b", lambda unit: unit[0].lower(), line)
    return re.sub(r"\\[SN]|[{}$\\]", "", line)


def _role(name: str) -> str | None:
    """What a column of this name holds. A pair's column is "g:1-2" or "S:1-2"."""
    bare = re.sub(r"[(\[].*|[<>\".]|,$", "", _plain(name))
    bare = re.sub(rf"[\s/_,]+(in )?{_UNIT}\s*$", "", bare).strip()
    if match := re.fullmatch(r"([gGS])_?(?:(\d)(\d)|([^\s_-]+)[-_](\S+))", bare):
        return f"{match[1].replace('G', 'g')}:{match[2] or match[4]}-{match[3] or match[5]}"
    return next(
        (
            role
            for role, pattern in _ROLES.items()
            if bare == "skip" == role or re.fullmatch(pattern, bare.lower())
        ),
        None,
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
