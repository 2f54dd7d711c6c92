"""The .pdh files of Anton Paar: five lines of header, the rows, and perhaps XML.

The third line starts with the number of rows. The second number of the fifth line is the width over
which the detector was summed, in the unit of q. Only the XML states that unit. The beam itself is
longer than that width, and its profile is in another file.
"""

import re

import numpy as np

from ...errors import InputError
from ..curve import Column, DataSet, RawCurve
from ..spelling import stated_unit
from ..text.columns import by_format
from ..text.source import Source
from ..text.table import TextTable, find_tables

NAME = "Anton Paar PDH"


def recognise(source: Source) -> bool:
    return bool(
        re.match(
            r".*\n.*\n([ \t]*+\d++){8}[ \t]*\n([ \t]*+[-+]?[.\d]++([Ee][-+]?\d+)?){5}[ \t]*\n",
            source.head,
        )
    )


def read(source: Source) -> list[DataSet]:
    return [DataSet("", lambda: _curve(source))]


def _curve(source: Source) -> RawCurve:
    count = int(source.lines[2].split()[0][:12])
    table = find_tables(source.lines, 5, bulk=source.bulk)[0]
    if len(table.values) != count:
        raise InputError(f"Its header announces {count} rows, but it has {len(table.values)}.")
    curve = by_format(TextTable(table.values, table.line_numbers, [], table.dialect), source)
    if stated := re.search(r'(?s)<column key="X".{0,5000}?key="unit">([^<]{0,99})<', source.text):
        curve.x.unit = stated_unit(stated[1].replace("_", ""), "q")
    exact = re.search(r'CounterSlitLength</value>\s*<value key="value">(\d+\.?\d*)<', source.text)
    settings = table.dialect.row(source.lines[4]) or [0, 0]
    length = float(exact[1]) if exact else settings[1]
    curve.detector_width = length
    curve.beside["slit_length"] = Column(np.full(count, length), None, "line 5")
    if curve.detector_width:
        curve.notes.append(
            f"Its slit of {length:g} is only the detector's, and leaves out the length of the "
            f"beam. A fit can then look good and be wrong. Pass beam_profile=, or pass "
            f"slit_length=, which is 0 for desmeared data."
        )
    return curve
