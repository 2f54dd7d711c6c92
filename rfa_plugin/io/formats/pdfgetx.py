"""PDFgetX: its settings, and the columns under "start data". Of its outputs we take iq and sq."""

import re

from ...errors import InputError
from ..curve import DataSet
from ..text.columns import data_sets
from ..text.source import Source

NAME = "PDFgetX"

_OTHERS = {
    "gr": "the reduced distribution G(r), which is not g(r)",
    "fq": "F(Q) = Q (S - 1), which is not S(q)",
}


def recognise(source: Source) -> bool:
    return bool(re.search(r"(?m)^#+ start data", source.head))


def read(source: Source) -> list[DataSet]:
    output = re.search(r"(?m)^outputtype\s*=\s*(\w+)", source.head)
    if output and output[1] in _OTHERS:
        raise InputError(f"It holds {_OTHERS[output[1]]}. Read the file of type sq.")
    start = next(k for k, line in enumerate(source.lines) if re.match(r"#+ start data", line))
    return data_sets(source, start=start)
