"""The exports of Irena, Indra and Nika, whose headings are the names of Igor waves.

SMR_ marks slit-smeared data and DSM_ desmeared. In the scheme "QRS", the waves q_name, r_name,
s_name and w_name are q, the intensity, its error and the resolution.
"""

import re
from dataclasses import replace

from ..curve import Curve, DataSet
from ..spelling import length_unit
from ..text.columns import data_sets, interpret
from ..text.headings import Heading
from ..text.source import Source
from ..text.table import Table

NAME = "Irena"

_USAXS = {"Qvec": "q", "Int": "intensity", "Error": "uncertainty", "dQ": "q_resolution"}
_QRS = {"q": "q", "r": "intensity", "s": "uncertainty", "w": "q_resolution"}
_NAMES = re.compile(r"(?im)^\W*(?:(?:M_)?(?:SMR|DSM|R)_Qvec\b|q_(\w+)\W+r_\1\b).*")


def recognise(source: Source) -> bool:
    return bool(_NAMES.search(source.head))


def read(source: Source) -> list[DataSet]:
    return data_sets(source, _curve)


def _curve(table: Table, source: Source) -> Curve:
    lines = [line for line in table.header if _NAMES.match(line)]
    names = re.findall(r"[^\s,;#'\"]+", lines[-1]) if lines else []
    if len(names) != table.values.shape[1]:
        return interpret(table, source)
    is_usaxs = names[0].endswith("Qvec")
    roles = [
        _USAXS.get(n.rpartition("_")[2]) if is_usaxs else _QRS.get(n[0].lower()) for n in names
    ]
    header = [line for line in table.header if line not in lines]
    smeared = "SMR_" in names[0]
    # The names settle it, whatever the notes of the reduction say.
    if smeared or "DSM_" in names[0]:
        header = [
            line
            for line in header
            if smeared == bool(re.search("(?i)slit", line))
            or not re.search("(?i)slit|smeared", line)
        ]
    table = replace(table, header=[*header, "slit-smeared" * smeared])
    curve = interpret(table, source, [*map(Heading, names, roles)])
    if stated := re.search(r"(?m)(?:^\W*|;)Units\s*=\s*([^;\n]+)", "\n".join(header)):
        for column in curve.values.values():
            column.unit = column.unit or length_unit(stated[1])
    return curve
