"""The name, the factor and the unit in a heading, as in "B22 (1e-4 mol mL/g^2)" or "T/K"."""

import re
from contextlib import suppress
from typing import NamedTuple

from ...errors import InputError
from ...state import units
from ..spelling import plain

_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_POWER = r"(?:1(?:\.0*)?[eE]|10 ?(?:\^|\*\*|(?=-)))\(?([-+]?\d{1,2})\)?"
_FACTOR = re.compile(rf"\s*(?:{_POWER}|(10*(?![\d.])|0\.0*1(?!\d)))[ *·]*")
_ELEMENT = r"(?:diameters|concentrations|mole_fractions|energies|\w+\.\w+)\[[^\]]+\]"


class Stated(NamedTuple):
    """A number in such a column, times the `factor`, is a value in the `unit`."""

    name: str
    factor: float = 1
    unit: str | None = None


def stated(heading: str, name: str = "") -> Stated:
    """What a heading says. Its `name` may be known already, such as "Kc/R" or "S(0)"."""
    text = spelt_plainly(heading).strip("\"' ")
    if re.search(r"[x×*·]\s*1[0e]", text):
        raise InputError(
            f"In the heading {text!r} it is not clear whether the factor has been applied. Write "
            'it without a sign of multiplication, as in "B22 (1e-4 mol mL/g^2)".'
        )
    if not name:
        found = re.match(rf"{_ELEMENT}|.+?(?=\s*[(\[/,]|\s+in\s|$)", text)
        name = found[0] if found else ""
    rest = re.sub(r"^(?:/|,|in\s)\s*", "", text[len(name) :].strip())
    if in_brackets := re.fullmatch(r"[(\[](.*)[)\]]", rest):
        return Stated(name.strip(), *factor_and_unit(in_brackets[1], text))
    with suppress(InputError):  # or else the slash is part of the name
        return Stated(name.strip(), *factor_and_unit(rest, text))
    return Stated(text)


def factor_and_unit(text: str, heading: str) -> tuple[float, str | None]:
    """Any power of ten at the start of a text, and the unit that follows it."""
    factor, unit = 1.0, text.strip()
    if found := _FACTOR.match(text):
        factor, unit = 10.0 ** int(found[1]) if found[1] else float(found[2]), text[found.end() :]
    return factor, units.parse_unit({"C": "°C", "-": ""}.get(unit.strip(), unit), heading)


def spelt_plainly(text: str) -> str:
    """`plain`, which would otherwise turn 10⁴ into 104."""
    return plain(re.sub("(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda x: f"^{x[0].translate(_RAISED)}", text))
