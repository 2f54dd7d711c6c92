"""What the heading of a column says, in a curve or in a table: its role, and its unit."""

import re
import string
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...observations import KINDS
from ...observations.tables.base import TableOfStates
from ...theory import Array
from ..curve import FWHM, PER_PARTICLE, REDUCED
from ..spelling import UNIT, length_unit
from .quantities import factor_and_unit, spelt_plainly
from .table import TextTable

CURVES = {name: kind.headings for name, kind in KINDS.items() if kind.runs_along}
TABLES = [kind for kind in KINDS.values() if issubclass(kind, TableOfStates)]
VALUES = (*CURVES, "y")
AXES = ("q", "r", "x")

_ERROR = r"(d|delta|δ|σ|sigma|sig|std ?dev|std|stderr|sd|dev|err(ors?)?|unc(ertainty)?)"
_MULTIPLE = r"(?<![\w.])([1-9](?:\.\d+)?)[ *-]?(?:σ|sigma|sd\b|std)"
_VALUE = r"(i|iq|[sg] ?(\d\d)?|y|int|intensity)"
_ERROR_OF = r"(errors?|uncertainty|sigma|std|standard (error|deviation)) (of|in|on) (the )?"
_ROLES = {  # patterns for headings in lower case, with spaces for underscores and no dots
    "q_resolution": rf"d?{_ERROR} ?q|q ?({_ERROR}|res(olution)?)|resolution|dx"
    rf"|((d?q )?|(q )?resolution (as )?)[fh]whm( ?d?q)?|{_ERROR_OF}q|resolution (of|in) q",
    "uncertainty": rf"{_ERROR} ?{_VALUE}?|{_VALUE} ?{_ERROR}|e|standard (error|deviation)"
    rf"|{_ERROR_OF}{_VALUE}|{_MULTIPLE}|±|\+/?-|sem?|percent error",
    "slit_length": r"dql|slit length",
    "slit_width": r"dqw|slit width",
    "mean_q": r"mean ?q|q ?mean",
    "mask": r"mask(ed)?",
    "q": r"q|k|mod q|\|q\||qvec|q vector|sexp|scattering vector( q)?|momentum transfer",
    "r": r"r|distance|radius|r mid|bin cent(er|re)s?",
    "x": r"x",
    **CURVES,
    "y": r"y",
    "skip": r"|skip|index|row|bin( number| index| no)?|unnamed: 0|shadow ?factor|n|nr|cn"
    r"|coord\w*|i? ?(fit|model|calc)",
}
_OTHER_QUANTITIES = {
    "a scattering angle": r"((2|two) ?(th|theta|θ)|tth|theta|θ|angle|chi|phi|azimuth)\b.*|.* deg",
    "a map of the detector": r"q ?[xy]|pixels?|channels?",
    "a time": r"t|time",
    "a wavelength or a spacing": r"d|d spacing|wavelength|lambda|λ|spin ?echo ?length",
    "the reduced structure function F(q)": r"f|fq",
    "a distribution of distances other than g(r)": r"p|pr",
    "a reflectivity": r"reflectivity|refl",
    "a logarithm": r"(log|ln|lg)(10)?( ?[qi].*)?",
    "a power of q, or I times one": r"(i ?[*·x]? ?)?q ?(\^|\*\*)?[24].*",
}
TRANSFORMED = "a function or a multiple of I, S or g"
_SYMBOL = r"(?:(?<![A-Za-z])[dσ]?[ISg] ?\([qQkrs]\)|^d?(?:[ISg]|[Ii]ntensity)(?![A-Za-z]))"
_OPERAND = r"[(\[]? ?(?:[ISg]|[Ii]ntensity)(?![A-Za-z])"
_FACTOR = r"\d[\d.]*(?:(?:[eE]|\^|\*\*)?[-+]?\d+)?"
_TRANSFORMS = re.compile(
    "|".join(
        (
            rf"(?<![A-Za-z])(?i:log|ln|lg|sqrt)(?:_?10)?[ _]?{_OPERAND}",
            rf"^1 ?/ ?{_OPERAND}|(?<!\S)1 ?/ ?{_SYMBOL}",
            rf"(?<![A-Za-z])[qQr](?:(?:\^|\*\*)?\d)? ?[*·× ] ?{_SYMBOL}",
            rf"^(?:{_FACTOR} ?[x×*·]|10\^-?\d) ?{_OPERAND}",
            rf"{_SYMBOL} ?(?:\^|\*\*|[x×*·/]? ?[qQ] ?(?:\^|\*\*)?[1-4](?!\w))",
            rf"{_SYMBOL} ?(?:- ?1|\+ ?{_FACTOR}|[(\[]?[x×*·/] ?{_FACTOR}) ?(?:$|[()\[\]])",
        )
    )
)
_INTERVAL = r"\d ?% ?(?:CI\b|C\.I\.|(?i:conf))"
_SHARE_OF_A_SAMPLE = r"(?i)(?:\d|(?<![a-z])(?:wt?|v|vol|mol|mass|w/[wv]|v/v)\.?)[ _-]?(?:%|percent)"
_PAIR = r"([gGS])(?:_?(\d)(\d)|_?([^\s_-]+)-(\S+)|(?:_|(?=[\dA-Z][a-z]?_))(?!std_)([^\s_]+)_(\S+))"
_UNIT_AT_END = rf"(?<=\S)(?:[\s_,]+(?:in )?|\s*/\s*)({UNIT})\s*$"
_LONGEST = 120  # characters of a heading that count
_PREFIX = re.compile(r"(?i)[\s#%!@/]*(L\s+|(the \d+ )?columns?( are| names)?\s*[:=|]\s*\|?)?")


@dataclass(frozen=True)
class Heading:
    """The heading of a column, and what it says."""

    text: str
    role: str | None  # None if it means nothing to us
    pair: str | None = None  # the pair of species, for g or S
    unit: str | None = None
    other: str | None = None  # the quantity that it names, if that is none of ours

    @property
    def table(self) -> str:
        """The start of the heading, if that names the values of a table, or else ""."""
        text = spelt_plainly(self.text[:_LONGEST]).strip("\"' ")
        ends = [*re.finditer(r"\s*(?:[(\[/,]|[x×*·]\s*1[0e]|\sin\s|$)", text)]
        return next((text[: x.start()] for x in ends[::-1] if _kinds(text[: x.start()])), "")

    @property
    def kinds_of_table(self) -> list[type[TableOfStates]]:
        return _kinds(self.table)

    @property
    def may_be_error(self) -> bool:
        """Whether it names errors, however loosely. A table has no other use for such a column."""
        words = r"(?i)err|unc|std|sigma|±|\+/?-|^\W*(sd|se\b|[dδσ] ?_?([abksπ]|pi?\b))"
        return self.role == "uncertainty" or bool(re.search(words, self.text))

    @property
    def is_interval(self) -> bool:
        return bool(re.search(_INTERVAL, self.text))

    def standard_errors(self, column: Array, of: Array) -> Array:
        """The numbers of this column as standard deviations of the numbers `of` another."""
        return (column * abs(of) / per if (per := self.relative_to) else column) / self.widths

    @property
    def widths(self) -> float:
        """How many standard deviations an error or a resolution is."""
        text = self.text[:_LONGEST].lower()
        if self.role == "q_resolution" and (width := re.search("[fh]whm|(full|half) width", text)):
            return FWHM if width[0][0] == "f" else FWHM / 2
        multiple = re.search(_MULTIPLE, text)
        return float(multiple[1]) if multiple else 1

    @property
    def relative_to(self) -> float | None:
        """1 for dq/q or dI/I, 100 if in percent, and None for an absolute value."""
        if re.search("(?i)%|percent", re.sub(_SHARE_OF_A_SAMPLE, "", self.text)):
            return 100
        words = r"(?i)/\s*([qi]|[ab]_?22?)\b|(?<![a-z])rel(ative|err(or)?)?(?![a-z])"
        return 1 if re.search(words, self.text) else None


def _kinds(name: str) -> list[type[TableOfStates]]:
    word = re.sub(r"[\s_]", "", name.lower())
    return [kind for kind in TABLES if re.fullmatch(kind.headings, word)]


def parse(text: str) -> Heading:
    """Read the role, the pair and the unit from the text of a heading."""
    name = " ".join(spelt_plainly(text[:_LONGEST]).split()).strip("\"'").removesuffix(",")
    if re.fullmatch(r"r ?/ ?(σ|sigma)|r\*", name):
        return Heading(text, "r", unit=REDUCED)
    if re.fullmatch(r"(?i)[si]\(q\) ?/ ?[si]\(0\)", name):  # an intensity over its forward value
        return Heading(text, "intensity")
    brackets = re.findall(r"[(\[]((?:[^()\[\]]|\(-1\))*)[)\]]", name)
    unit = next(filter(None, map(length_unit, brackets)), None)
    unit = unit or next((text for text in brackets if text in PER_PARTICLE), None)
    bare, after = re.sub(r"[(\[].*|[<>\"]", "", name).strip(), None
    if unit is None and (after := re.search(_UNIT_AT_END, re.sub(r"\([qQrRs]\)", "", name))):
        unit = length_unit(after[1])
        bare = re.sub(r"[(\[].*", "", after.string[: after.start()]).strip()
        # After a number the unit belongs to a size in the name of a sample.
        if re.search(r"(?<![\w])[\d.]+$", after.string[: after.start()]):
            unit = None
    if match := re.fullmatch(_PAIR, bare):
        return Heading(text, match[1].replace("G", "g"), "-".join(filter(None, match.groups()[1:])))
    words = " ".join(
        re.sub(r"(?<=\w)\s*/\s*[qi]$|^rel(ative)?\b|[.%]", "", bare.lower())
        .replace("_", " ")
        .replace(",", " ")
        .split()
    )
    if re.search(r"(?i)\b(deg(rees?)?|rad|mrad)\b|°", " ".join(brackets)):
        return Heading(text, None, other="a scattering angle")
    if other := next((k for k, v in _OTHER_QUANTITIES.items() if re.fullmatch(v, words)), None):
        return Heading(text, None, other=other)
    if _TRANSFORMS.search(name):
        return Heading(text, None, other=TRANSFORMED)
    if re.search(_INTERVAL, name):
        return Heading(text, None)
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)
    if role == "S" and unit and "/" in unit:  # ATSAS calls the wavenumber s
        role = "q"
    if role == "r" and unit and re.search(r"(?<!1)(?<!1 )/ ?\w+$", name):  # SI writes "r / nm"
        unit = unit.removeprefix("1/")
    if role in VALUES and re.search(rf"(?i)\([qrk]\)[ _]?{_ERROR}\b", name):  # as in "I(q) sd"
        role = "uncertainty"
    if not role and (
        labelled := re.fullmatch(r"(?:.*[;:] ?(?=\S))?([^;:]+):|.*[;:] ?([^;:]+)", name)
    ):
        last = parse(labelled[1] or labelled[2])  # a label of the row may come first: "Type; q:"
        if last.role in ("q", "r"):
            return replace(last, text=text)
    role = role or _beside_a_sample(name)
    is_length = unit not in (None, *PER_PARTICLE) and "/" not in str(unit)
    if role in (*VALUES, "uncertainty") and is_length and (after or unit == "angstrom"):
        unit = None  # the name of a sample, as in "I_A"
    return Heading(text, role, unit=unit)


def _beside_a_sample(name: str) -> str | None:
    """The role of a heading that also names its sample, as "lysozyme I(q)" and "I_5mg" do."""
    if re.search(r"(?i)fit|model|calc|theo|sim|resid|diff|buf|back|bkg|bgd|norm|[*·]", name):
        return None
    symbol = r"(?<![^\s_])(d|σ|delta ?)?([ISg])\([qQkr]\)|^(d|σ)?(I|Intensity|intensity)[\s_]"
    if not (match := re.search(symbol, name)):
        return None
    if match[1] or match[3] or re.search(r"(?i)err|sigma|std|uncert", name):
        return "uncertainty"
    return match[2] if match[2] in ("S", "g") else "intensity"


def find_headings(table: TextTable) -> list[Heading] | None:
    """The headings in the nearest line that names the columns, with any line of units below it."""
    units: list[str] = []
    for cells in candidates(table):
        found = [parse(cell) for cell in cells]
        for k in table.dialect.notes:  # A column of words holds no curve, whatever its name.
            if k < len(found) and found[k].role in (*AXES, *VALUES):
                found[k] = Heading(cells[k], "skip")
        if found[0].role == "S" and any(h.role == "intensity" for h in found):
            found[0] = Heading(cells[0], "q")
        known = [h for h in found if h.role not in (None, "skip") or h.other]
        if "".join(cells) in string.ascii_uppercase and len(cells) > 2:
            continue  # the letters of a spreadsheet
        first = next(filter(None, cells[int(np.argmax(table.shares > 0)) :]), "").strip("()")
        count = sum(
            bool(cell) or share > 0.5 for cell, share in zip(cells, table.shares, strict=True)
        )
        if ((length_unit(first) and len(first) > 1) or first.strip("[]") == "%") and not known:
            units = units or cells
        elif known and (2 * len(known) > count or _starts_with_an_axis(found)):
            return [*map(_with_unit, found, units)] if units else found
    return [_with_unit(Heading("", None), cell) for cell in units] or None


def _with_unit(heading: Heading, cell: str) -> Heading:
    """The heading with the unit from its cell in a line of units."""
    if cell.strip("()[]") == "%":
        return replace(heading, text=f"{heading.text} (%)")
    return replace(heading, unit=heading.unit or length_unit(cell.strip("()")))


def _starts_with_an_axis(found: list[Heading]) -> bool:
    first = next((h for h in found if h.role != "skip"), found[0])
    no_numbers = not any(
        re.fullmatch(r"[-+.,\d]+", h.text) or h.text in "=:" for h in found if h.text
    )
    return no_numbers and (
        first.role in AXES
        or first.other is not None
        or (found[-1].role in VALUES and len(found) == 2)
    )


def candidates(table: TextTable) -> Iterator[list[str]]:
    """Ways to cut the header's lines into one cell for each column, from the nearest line up."""
    count = table.values.shape[1]
    if table.names:
        yield _of_pairs(table.names, count) or table.names
    numbered = (
        r"(?im)^[^\w\n]{0,20}(?:col(?:umn)?\.? ?#?)?(\d{1,3}) ?(?:[:=)]|\.? -|\.(?= )) *(\S.*)"
    )
    listed = {int(k): words for k, words in re.findall(numbered, "\n".join(table.header[-200:]))}
    if sorted(listed) in ([*range(count)], [*range(1, count + 1)]):
        yield [listed[k] for k in sorted(listed)]
    for line in table.header[::-1][:12]:
        if line.lstrip()[:1] != "," and line[:1] != "\t":
            line = _PREFIX.sub("", line.rstrip(), count=1)
        by_spaces = re.findall(
            rf'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]],?|\s+(?:/|in)\s+{UNIT},?)*', line
        )
        ways = [table.dialect.split(line), line.split("\t"), re.split(r"\s{2,}|\t", line.strip())]
        ways += [line.removesuffix("|").split("|"), line.split(","), line.split(";"), by_spaces]
        if pairs := _of_pairs(by_spaces, count) or _of_pairs(ways[0], count):
            yield pairs
        if table.dialect.delimiter is None:
            has_notes = re.fullmatch("(?i)(note|comment|remark)s?", "".join(by_spaces[count:]))
            ways = [*ways[1:], by_spaces[:count]] if has_notes else ways[1:]
        else:
            ways = [_over_the_columns(ways[0], table), _as_units(ways[0], count), *ways]
        ways += [way + [""] * (count - table.width) for way in ways if len(way) == table.width]
        if cells := next((way for way in ways if len(way) == count), None):
            yield [cell.strip() for cell in cells]


def _as_units(cells: list[str], count: int) -> list[str]:
    """A line of units, filled up with the empty cells at its end. Empty for any other line."""
    first = next(filter(None, cells), "").strip("()[] ")
    if not first or any(parse(cell).role in VALUES for cell in cells):
        return []
    with suppress(InputError):
        if length_unit(first) or factor_and_unit(first, first)[1]:
            return cells + [""] * (count - len(cells))
    return []


def _over_the_columns(cells: list[str], table: TextTable) -> list[str]:
    """One cell for each column, without the notes to the side. Empty if they do not line up."""
    count, shares = table.values.shape[1], table.shares
    is_padded = table.dialect.delimiter == "\t" and not table.dialect.notes and table.width == count
    if is_padded and all(cells) and len(cells) == np.count_nonzero(shares) < count:
        names = iter(cells)  # The rows have more tabs than the headings, to line the columns up.
        return [next(names) if share else "" for share in shares]
    cells, start = (cells + [""] * count)[:count], int(np.argmax(shares > 0))
    gap = next((k for k in range(start, count) if not shares[k] and not cells[k]), count)
    filled = np.flatnonzero(shares[:gap] > 0.5)
    if filled.size < 2 or not all(cells[k] for k in filled[1:]):
        return []
    for k in np.flatnonzero(shares <= 0.5):
        if (k > gap and not shares[k]) or table.dialect.number(cells[k]) is not None:
            cells[k] = ""
    return cells


def _of_pairs(words: list[str], count: int) -> list[str]:
    """The headings of a line such as "r A-A A-B", or an empty list.

    In EPSR's files each g has its error beside it, in a column without a name.
    """
    axis, *pairs = words or [""]
    if (
        not pairs
        or parse(axis).role != "r"
        or not all(re.fullmatch(r"[^\W_]+-\w+", x) for x in pairs)
    ):
        return []
    errors = ["error"] * (count == 1 + 2 * len(pairs))
    cells = [axis, *(cell for pair in pairs for cell in (f"g_{pair}", *errors))]
    return cells if len(cells) == count else []
