"""From the errors of the parameters to those of anything that follows from them.

An error is a set of independent *steps* of the parameters. What each step does to a result is added
in quadrature. That holds for the standard errors, and for the error of the theory.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...theory import Array

T = TypeVar("T")


def sides(function: Callable[[Array], T], best: Array, step: Array) -> list[T]:
    """The function one step to either side, as far as those states can be."""
    found = []
    for sign in 1, -1:
        with suppress(InputError):  # a step may cross a bound of 0
            found.append(function(best + sign * step))
    return found


def spread(here: Any, moved: Iterable[Iterable[Any]]) -> Array:
    """The error of the values `here`, from their values on the `sides` of each step.

    It is infinite where a step leaves no value on either side, and NaN where there is none here.
    """
    variance = np.where(np.isnan(here), np.nan, 0)
    for each in moved:
        with np.errstate(invalid="ignore"):  # within a core, inf - inf
            squares = np.array([np.where(x == here, 0, x - here) ** 2 for x in each])
        count = np.count_nonzero(~np.isnan(squares), 0)
        variance = variance + np.where(count, np.nansum(squares, 0) / np.maximum(count, 1), np.inf)
    return np.sqrt(variance)


def gradient(function: Callable[[Array], Array], best: Array, nudge: float) -> Array:
    """The slopes [result, parameter], for results that are straight over a step."""
    here, slopes = function(best), []
    for step in nudge * np.eye(best.size):
        each = sides(lambda x: (function(x) - here) / (x - best).sum(), best, step)
        slopes.append(np.mean(each, 0) if each else np.nan * here)
    return np.transpose(slopes)
