"""What the lines above a table state outright: units, a slit, a marker of missing values."""

import re

import numpy as np

from ...errors import InputError
from ..curve import Column, RawCurve
from ..spelling import UNIT, length_unit, plain

_SYMBOLS = {
    "q": r"[qQk]|[sS](?=\s*[(\[])",
    "r": r"r",
    "intensity": r"I(?:\s*\([qQs]\))?|(?i:intensity)",
    "uncertainty": r"dI",
    "q_resolution": r"d[qQ]",
}
_ANY_UNIT = rf"(cm\^?2/cm\^?3|{UNIT})"
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"


def stated_unit(role: str, header: list[str]) -> str | None:
    """The unit that the header states for a role, if any.

    It reads forms such as "q (1/A)", "q in 1/nm", "Units Q = 1/A" and "Intensity units are: cm-1".

    A setting, such as "r (mm): 3", states the unit of its own value and not of a column.
    """
    if role not in _SYMBOLS:
        return None
    symbol = rf"(?<![\w.(/-])(?<!dev\. )(?<!dev )(?:{_SYMBOLS[role]})"
    ways = (
        rf"{symbol}\s*[(\[]\s*{_ANY_UNIT}\s*[)\]](?!\s*[:=]|\s+{_NUMBER}(?![\w/]))",
        rf"{symbol}(?:\s+(?:is\s+)?in\s+|\s*[/_]\s*){_ANY_UNIT}(?!\s*[:=])",
        rf"{symbol}[ _-]*(?i:units?)\s*(?:are|is)?\s*[:=]?\s*[(\[]?{_ANY_UNIT}",
        rf"(?i:units?)[ _]+(?:of\s+|for\s+)?(?:{_SYMBOLS[role]})\s*[:=]\s*[(\[]?{_ANY_UNIT}",
        rf"{symbol}\s*[:=]\s*[(\[]?{_ANY_UNIT}",
    )
    text = _squeezed(header)
    found = {length_unit(spelt) for way in ways for spelt in re.findall(way, text)}
    fitting = {unit for unit in found if unit and unit.startswith("1/") == (role != "r")}
    if len(fitting) > 1:
        raise InputError(
            f"The header gives {role} conflicting units: {', '.join(sorted(fitting))}."
        )
    return next(iter(fitting), None)


def missing_marker(header: list[str]) -> float | None:
    """The number that the header declares to stand for a missing value, if any."""
    names = r"dummy|missing[ _]values?|no[ _]?data|fill[ _]?value"
    match = re.search(rf"(?i)\b(?<!delta )(?:{names})\s*[:=]\s*({_NUMBER})", "\n".join(header))
    return float(match[1]) if match else None


def add_slit(curve: RawCurve, header: list[str]) -> None:
    """Add the header's slit to the curve, if the data are still smeared by it."""
    text = _squeezed(header)
    if re.search(r"(?i)\bde-?smeared|\bDSM_", text) and not curve.slit_smeared:
        return
    denied = re.search(
        r"(?i)(not|no|non)[ -]slit|slit[ _-]?smeared ?(data)?\W{0,9}(false|no|0)\b", text
    )
    curve.slit_smeared |= bool(re.search(r"(?i)slit[ _-]?smeared", text)) and not denied
    unit = rf"\s*[(\[]?(?:in\s+)?({UNIT})?[)\]]?\s*"
    for name in "length", "width":
        match = re.search(
            rf"(?i:slit[ _]?{name}){unit}[:=]\s*({_NUMBER})[ \t]*[(\[]?({UNIT})?", text
        )
        if not match or not float(match[2]) or f"slit_{name}" in curve.beside or denied:
            continue
        stated = length_unit(match[1] or match[3] or "")
        if stated and not stated.startswith("1/"):
            continue  # a slit of the collimation, in real space
        if curve.slit_smeared or (stated and name == "length"):
            values = np.full(curve.x.values.size, float(match[2]))
            curve.beside[f"slit_{name}"] = Column(values, stated, "the header")
            curve.slit_smeared = True
        elif name == "length":
            curve.notes.append(
                f"The header gives a slit length of {match[2]}, but does not say that the data are "
                "still smeared by it. If they are, pass slit_length=."
            )


def _squeezed(header: list[str]) -> str:
    """The header as one text without runs of spaces, on which the patterns could be very slow."""
    return re.sub(r"[^\S\n]+", " ", plain("\n".join(header)))
