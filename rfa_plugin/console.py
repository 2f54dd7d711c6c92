"""Text for consoles and files that lack Greek, as in the legacy code pages of Windows."""

import codecs
import sys
import unicodedata

SPELT_OUT = "rfa-spelt-out"  # the name of a handler of encoding errors


def spelt_out(text: str) -> str:
    """The text in ASCII: χ² becomes chi2, and a sign with no plain spelling its code point."""
    found = []
    for letter in unicodedata.normalize("NFKD", text.replace("±", "+/-")):
        name = unicodedata.name(letter, "").split()
        if letter.isascii():
            found.append(letter)
        elif name[:1] == ["GREEK"]:
            found.append(name[-1].lower() if letter.islower() else name[-1].title())
        elif not unicodedata.combining(letter):
            found.append(f"U{ord(letter):04X}")
    return "".join(found)


def printable(text: str) -> str:
    """The text, with the characters that the standard output cannot show spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELT_OUT).decode(encoding)


def _handler(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return spelt_out(error.object[error.start : error.end]), error.end


codecs.register_error(SPELT_OUT, _handler)
