"""Units as data files spell them."""

import re
import unicodedata

from ..errors import InputError
from ..state import units

_LENGTH = (  # a unit of length in any letter case, but not a molarity such as mM
    r"(?![nuμpcm]?M\b(?<![A-Z]M))(?i:Å|AA|A|[aå]ng(?:str(?:o|ö|oe)ms?)?|[nuμpcm]m|m|(?:nano|micro|centi|milli)?met(?:er|re)s?)"
)
_INVERSE = rf"1?\s*/\s*(?P<over>{_LENGTH})|(?P<power>{_LENGTH})\s*(?:\^|\*\*)?\s*(?:\(-1\)|-1)"
_PER_STERADIAN = r"\s?(/\s*sr|[ .*·]\s*sr\s*\^?-1)$"
_SYMBOLS = {"aa": "angstrom", "a": "angstrom", "å": "angstrom"}

# A unit in running text, without any brackets around it.
UNIT = rf"(?:1?\s*/\s*{_LENGTH}|{_LENGTH}(?:\s*(?:\^|\*\*)?\s*(?:\(-1\)|-1))?)(?![\w^?/])"


def plain(text: str) -> str:
    """The text without the markup of LaTeX and Grace, and with plain minus signs and exponents."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return re.sub(r"\\(?:[SN](?![a-z])|mathrm|rm|text)|[{}$\\]", "", text)


def length_unit(text: str) -> str | None:
    """A length or an inverse length, if that is all that the text holds."""
    text = re.sub(_PER_STERADIAN, "", " ".join(plain(text[:99]).split()).strip("[] "))
    if re.fullmatch(r"cm\^?2\s*/\s*cm\^?3", text):
        return "1/cm"
    if match := re.fullmatch(_INVERSE, text):
        return units.power(_named(match["over"] or match["power"]), -1)
    return _named(text) if re.fullmatch(_LENGTH, text) else None


def stated_unit(text: str, what: str) -> str | None:
    """The unit of q in a structured file, where text that is no such unit is an error."""
    if (unit := length_unit(text)) is None and text.strip().lower() not in ("", "none"):
        raise InputError(f"The unit of {what}, {text!r}, is not an inverse length that we know.")
    return unit


def _named(length: str) -> str | None:
    length = length.lower().replace("metre", "meter")
    return units.parse_unit(_SYMBOLS.get(length, length), "unit")
