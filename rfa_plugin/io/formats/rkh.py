"""The RKH format of ISIS: two lines of title, two of counts, a Fortran format, and the rows."""

import re

from ..curve import DataSet
from ..text.columns import by_format, data_sets
from ..text.source import Source

NAME = "ISIS RKH"


def recognise(source: Source) -> bool:
    return bool(re.match(r"(.*\n){4}\s*\d\s*\(\d?[FE]\d+\.\d", source.head))


def read(source: Source) -> list[DataSet]:
    return data_sets(source, by_format, start=5)
