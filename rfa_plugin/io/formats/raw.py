"""BioXTAS RAW: the curve, and a header in JSON above or below it."""

import re

from ..curve import DataSet
from ..text.columns import data_sets
from ..text.source import Source

NAME = "BioXTAS RAW"


def recognise(source: Source) -> bool:
    return bool(re.search(r"(?m)^### (DATA|HEADER):", source.head))


def read(source: Source) -> list[DataSet]:
    marks = {line[4:8]: k for k, line in enumerate(source.lines) if line.startswith("### ")}
    start, header = marks.get("DATA", 0), marks.get("HEAD", -1)
    return data_sets(source, start=start, stop=header if header > start else None)
