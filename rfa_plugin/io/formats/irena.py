"""The exports of Irena, Indra and Nika, whose headings are the names of Igor waves.

SMR_ marks slit-smeared data and DSM_ desmeared. In the scheme "QRS", the waves q_name, r_name,
s_name and w_name are q, the intensity, its error and the resolution. The present export has the
headings Qvector_A and Intensity, where _A means 1/Å, and names the wave in its header.
"""

import re
from dataclasses import replace

from ..curve import DataSet, RawCurve
from ..spelling import length_unit
from ..text.columns import data_sets, interpret
from ..text.headings import Heading, parse
from ..text.source import Source
from ..text.table import TextTable

NAME = "Irena"

_USAXS = {"qvec": "q", "int": "intensity", "error": "uncertainty", "dq": "q_resolution"}
_QRS = {"q": "q", "r": "intensity", "s": "uncertainty", "w": "q_resolution"}
_EXPORTED = {"qvector": "q", "qresolution": "q_resolution", "dq": "q_resolution"}


def recognise(source: Source) -> bool:
    return any(map(_headings, source.head.split("\n")))


def read(source: Source) -> list[DataSet]:
    return data_sets(source, _curve, headings=_own)


def _headings(line: str) -> list[Heading]:
    """The headings of a line that names Igor waves, or an empty list for any other line."""
    names = re.findall(r"[^\s,;#'\"]+", line) if "_" in line and "=" not in line else []
    words = [name.lower() for name in names]
    if any(re.fullmatch(r"(m_)?(smr|dsm|r)_qvec", word) for word in words):
        return [Heading(name, _USAXS.get(name.lower().rpartition("_")[2])) for name in names]
    if any(word[:2] == "q_" and f"r{word[1:]}" in words for word in words):
        return [
            Heading(name, _QRS.get(name[0].lower()) if name[1:2] == "_" else None) for name in names
        ]
    if not any(word.startswith("qvector_") for word in words):
        return []
    found = []
    for name in names:
        start, _, unit = name.partition("_")
        role = _EXPORTED.get(start.lower())
        found.append(Heading(name, role, unit=length_unit(f"1/{unit}")) if role else parse(name))
    return found


def _own(table: TextTable) -> list[Heading] | None:
    """The wave names nearest above a table, if there is one for each column."""
    found = next(filter(None, map(_headings, reversed(table.header))), [])
    return found if len(found) == table.values.shape[1] else None


def _curve(table: TextTable, source: Source) -> RawCurve:
    if (own := _own(table)) is None:
        return interpret(table, source)
    header = [line for line in table.header if not _headings(line)]
    waves = " ".join([h.text for h in own] + re.findall(r"\bWname\s?=\s?(\S+)", "\n".join(header)))
    # The names of the waves decide whether the data are smeared, whatever the header says.
    if (smeared := "SMR_" in waves) or "DSM_" in waves:
        header = [
            line
            for line in header
            if not re.search("(?i)slit|smeared", line) or (smeared and "length" in line.lower())
        ]
        header = [re.sub(r"(?i)\w*smeared\w*|DSM_", "", line) for line in header]
    curve = interpret(replace(table, header=[*header, "slit-smeared" * smeared]), source, own)
    if stated := re.search(r"(?m)(?:^[^\w\n]{0,20}|;)Units ?= ?([^;\n]+)", "\n".join(header)):
        for column in curve.values.values():
            column.unit = column.unit or length_unit(stated[1])
    return curve
