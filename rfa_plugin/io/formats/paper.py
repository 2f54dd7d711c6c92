"""The simulations that the paper's authors published: g of each pair, in reduced units."""

from ..curve import REDUCED, DataSet, RawCurve
from ..text.columns import data_sets, interpret
from ..text.source import Source
from ..text.table import TextTable

NAME = "RFA-SWmixtures"


def recognise(source: Source) -> bool:
    return "Hard core distances" in source.head


def read(source: Source) -> list[DataSet]:
    return data_sets(source, _curve)


def _curve(table: TextTable, source: Source) -> RawCurve:
    curve = interpret(table, source)
    curve.x.unit = curve.x.unit or REDUCED
    return curve
