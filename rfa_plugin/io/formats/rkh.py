"""The RKH format of ISIS: two lines of title, two of counts, a Fortran format, and the rows.

The third line has the number of rows, and in its fifth and sixth fields the first and the last good
one.
"""

import re

import numpy as np

from ..curve import DataSet, RawCurve
from ..text.columns import by_format, data_sets
from ..text.source import Source
from ..text.table import TextTable

NAME = "ISIS RKH"


def recognise(source: Source) -> bool:
    return bool(re.match(r"(.*\n){4}\s*\d\s*\(\d?[FE]\d+\.\d", source.head))


def read(source: Source) -> list[DataSet]:
    return data_sets(source, _curve, start=5)


def _curve(table: TextTable, source: Source) -> RawCurve:
    curve, line = by_format(table, source), source.lines[2]
    fields = line.split()
    if len(fields) < 7:  # each is five wide, so that large numbers touch
        fields = [line[k : k + 5].strip() for k in range(0, 35, 5)]
    count = len(table.values)
    if fields[0].isdecimal() and len(fields[0]) < 10 and count < int(fields[0]):
        curve.notes.append(
            f"It announces {fields[0]} rows, but holds {count}. It may be cut short."
        )
        count = int(fields[0])
    if all(field.isdecimal() and len(field) < 10 for field in fields[4:6]):
        first, last, rows = int(fields[4]), int(fields[5]), np.arange(len(table.values)) + 1
        if 1 <= first <= last <= count:  # otherwise all are good, as in Mantid
            curve.masked = (rows < first) | (rows > last)
    return curve
