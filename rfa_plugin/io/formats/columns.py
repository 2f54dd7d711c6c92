"""Any other text with columns of numbers, such as CSV."""

from ..text.columns import data_sets as read
from ..text.source import Source

__all__ = ["NAME", "read", "recognise"]

NAME = "columns"


def recognise(source: Source) -> bool:
    return True
