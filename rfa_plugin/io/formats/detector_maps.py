"""Text files of two-dimensional detectors, whose rows could pass for a curve. They are refused."""

import re

from ...errors import InputError
from ..curve import DataSet
from ..text.source import Source

NAME = "detector map"


def recognise(source: Source) -> bool:
    return bool(re.search(r"(?m)^SIZE_X:|^Data columns.*Qx|^ASCII data\b", source.head))


def read(source: Source) -> list[DataSet]:
    raise InputError("It is a map of the detector. Average it to I(q) first.")
