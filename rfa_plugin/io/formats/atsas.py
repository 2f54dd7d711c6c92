"""ATSAS and SASBDB: s, I and the error, where s is our q. A fit adds a column of the model."""

import re

import numpy as np

from ...errors import InputError
from ..cleaning import is_padding
from ..curve import DataSet, RawCurve
from ..text.columns import data_sets, interpret
from ..text.headings import find_headings, parse
from ..text.source import Source
from ..text.table import TextTable

NAME = "ATSAS"

_FIT = re.compile(r"(?i)\bsExp\b|\bChi\^?2\s*[:=]|\bDro\s*:")
_GNOM = re.compile(r"G N O M|Distance distribution\s+function")


def recognise(source: Source) -> bool:
    first = source.head[:400]
    return bool(
        re.match(r"\s*Sample description:", first)
        or _FIT.search(first)
        or _GNOM.search(source.head)
    )


def read(source: Source) -> list[DataSet]:
    if _GNOM.search(source.head):
        raise InputError(
            "It is the output of GNOM, with a p(r). Read the curve that GNOM was given."
        )
    return data_sets(source, _curve)


def _curve(table: TextTable, source: Source) -> RawCurve:
    """The curve of a table. A fit has s, I, its error, the model and perhaps their difference."""
    count = table.values.shape[1]
    if count not in (4, 5) or not _FIT.search(source.head[:400]) or find_headings(table):
        return interpret(table, source)
    measured, fourth = np.nansum(np.abs(table.values[table.values[:, 1] != 0][:, [1, 3]]), 0)
    if "sExp" not in source.head[:400] and not measured / 2 < fourth < 2 * measured:
        return interpret(table, source)  # plain data, whose comment only mentions a fit
    curve = interpret(table, source, [*map(parse, ("sExp", "iExp", "Err", "iFit", "skip")[:count])])
    curve.masked = is_padding(curve)  # CRYSOL continues its model to s = 0, beside zeros.
    return curve
