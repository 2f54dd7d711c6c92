"""The mixtures that lie one standard error from a fitted one."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from ..errors import InputError
from ..state.mixture import Mixture
from ..state.units import Measure
from ..theory import Array
from .problem import Problem


def one_error_away(
    problem: Problem,
    found: Mapping[str, tuple[Measure, float]],
    correlation: Array,
    curve: str,
    essence: Callable[[Mixture], object],
) -> tuple[list[list[Mixture]], list[str]]:
    """The mixtures of a `curve` one standard error to either side of the fit, within the bounds.

    There is one list of them for each eigenvector of the correlation matrix. Only the parameters
    that change `essence(mixture)` move, and their names are returned too.
    """
    best, errors = np.array([(found[x.name][0].values, found[x.name][1]) for x in problem.free]).T
    low, high = np.array([free.bounds.values for free in problem.free]).T
    errors = np.minimum(errors, high - low)

    def mixture(step: Array) -> Mixture:
        values = (best + step).clip(low, high)
        u = np.array([free.position(x) for free, x in zip(problem.free, values, strict=True)])
        return problem.curves[curve].state(problem.changes(u)[curve])[0]

    def sides(step: Array) -> list[Mixture]:
        found = []
        for sign in 1, -1:
            with suppress(InputError):  # a step may end on a bound of 0
                found.append(mixture(sign * step))
        return found

    here = essence(mixture(0 * errors))
    matters = np.array([any(essence(x) != here for x in sides(step)) for step in np.diag(errors)])
    variances, directions = np.linalg.eigh(correlation[np.ix_(matters, matters)])
    steps = np.zeros((matters.sum(), best.size))
    steps[:, matters] = (directions * np.sqrt(variances.clip(0))).T * errors[matters]
    names = [free.name for free, x in zip(problem.free, matters, strict=True) if x]
    return [sides(step) for step in steps], names
