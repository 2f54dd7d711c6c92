"""BerSANS: blocks such as %File, and under %Counts the rows. A negative error masks its row."""

import re

from ...errors import InputError
from ..curve import DataSet, RawCurve
from ..text.columns import by_format, data_sets
from ..text.source import Source
from ..text.table import TextTable

NAME = "BerSANS"


def recognise(source: Source) -> bool:
    return bool(
        re.search(r"(?m)^%File[ \t]*$", source.head) and re.search(r"(?m)^%Counts", source.text)
    )


def read(source: Source) -> list[DataSet]:
    kind = re.search(r"(?m)^Type\s*=\s*(\w+)", source.head)
    if kind and kind[1] != "SANSDIso":
        raise InputError(f"It is a BerSANS file of type {kind[1]}, and only SANSDIso holds I(q).")
    start = next(k for k, line in enumerate(source.lines) if line.startswith("%Counts"))
    return data_sets(source, _curve, start)


def _curve(table: TextTable, source: Source) -> RawCurve:
    values, masked = table.values.copy(), None
    if values.shape[1] > 2:
        masked, values[:, 2] = values[:, 2] < 0, abs(values[:, 2])
    if values.shape[1] == 4 and not source.columns and (values[:, 3] % 1 == 0).all():
        values = values[:, :3]  # the fourth column only numbers the runs
    curve = by_format(TextTable(values, table.line_numbers, [], table.dialect), source)
    curve.masked = masked
    return curve
