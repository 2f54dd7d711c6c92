"""canSAS 1D XML: a SASdata for each curve, and in it an Idata for each row."""

import re
from functools import partial
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError
from ...state import units
from ..curve import Column, DataSet, RawCurve
from ..spelling import length_unit, stated_unit
from ..text.source import Source

NAME = "canSAS XML"

MOST_ROWS = 100_000
BESIDE = {"Idev": "uncertainty", "Qdev": "q_resolution", "dQl": "slit_length", "dQw": "slit_width"}


def recognise(source: Source) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|(\w+:)?SASroot)", source.head))


def read(source: Source) -> list[DataSet]:
    if "<!ENTITY" in source.text:
        raise InputError("It defines XML entities, which canSAS does not use.")
    if (count := source.text.count("Idata>") // 2) > MOST_ROWS:
        raise InputError(f"It has {count:,} rows, and the limit for XML is {MOST_ROWS:,}.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", source.text, count=1))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"It is not valid XML: {error}.") from None
    found = [
        DataSet(
            f"{entry.findtext('{*}Title', '').strip()} {data.get('name', '')}".strip(),
            partial(_curve, data, entry),
        )
        for entry in root.iterfind(".//{*}SASentry")
        for data in entry.iterfind("{*}SASdata")
        if data.find("{*}Idata") is not None
    ]
    if not found:
        raise InputError("It is XML, but holds no one-dimensional canSAS data.")
    return found


def _curve(data: ElementTree.Element, entry: ElementTree.Element) -> RawCurve:
    rows = [{cell.tag.rpartition("}")[2]: cell for cell in row} for row in data.findall("{*}Idata")]
    columns = {tag: _column(rows, tag) for tag in ("Q", "I", *BESIDE)}
    beside = {name: columns[tag] for tag, name in BESIDE.items()}
    curve = RawCurve(columns["Q"], {None: columns["I"]}, "intensity", beside)
    slit = entry.findtext(".//{*}slit_length", "").strip()
    if re.search("[1-9]", slit) and not np.nan_to_num(columns["dQl"].values).any():
        curve.notes.append(unused_slit(slit))
    return curve


def unused_slit(length: object) -> str:
    return (
        f"Its detector has a slit length of {length}, but the data have no dQl. If they are still "
        "smeared by it, pass slit_length=."
    )


def _column(rows: list[dict[str, ElementTree.Element]], tag: str) -> Column:
    """The elements `tag` as a column, with NaN where a row lacks one. Each states its own unit."""
    values, stated = np.full(len(rows), np.nan), {}
    for k, element in enumerate(row.get(tag) for row in rows):
        if element is not None and (text := (element.text or "").strip()):
            try:
                values[k], stated[k] = float(text), element.get("unit", "")
            except ValueError:
                raise InputError(f"{tag} of row {k + 1}, {text!r:.40}, is not a number.") from None
    known = {
        text: length_unit(text) if tag[0] == "I" else stated_unit(text, tag)
        for text in dict.fromkeys(stated.values())
    }
    unit = next(iter(known.values()), None)
    if len(set(known.values())) > 1:
        if None in known.values():
            raise InputError(f"Only some of its values of {tag} state a unit.")
        factors = {
            text: units.Measure(np.ones(()), own).to(unit, tag) for text, own in known.items()
        }
        for k, text in stated.items():
            values[k] *= factors[text]
    return Column(values, unit, f"element {tag}")
