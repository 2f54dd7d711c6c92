"""The RKH format of ISIS: two lines of title, two of counts, a Fortran format, and the rows."""

import re

from ..curve import DataSet
from ..text.columns import data_sets, interpret
from ..text.headings import by_format
from ..text.source import Source

NAME = "ISIS RKH"


def recognise(source: Source) -> bool:
    return bool(re.match(r"(.*\n){4}\s*\d\s*\(\d?[FE]\d+\.\d", source.head))


def read(source: Source) -> list[DataSet]:
    return data_sets(
        source, lambda table, source: interpret(table, source, by_format(table)), start=5
    )
