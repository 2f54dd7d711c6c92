"""GRASP's export: Mod_Q, I, Err_I, and then Sigma_Q, or FWHM_Q, which is a full width."""

import re

from ..text.columns import data_sets as read
from ..text.source import Source

__all__ = ["NAME", "read", "recognise"]

NAME = "GRASP"


def recognise(source: Source) -> bool:
    return bool(re.search(r"(?m)^\W*(Mod_Q\b|GRASP\b)", source.head))
