"""The states that lie one standard error from a fitted one."""

from collections.abc import Callable, Mapping

import numpy as np

from ...state.units import Measure
from ...theory import Array
from ..models.curve import CurveState
from ..problem import Problem
from .propagation import sides


def one_error_away(
    problem: Problem,
    found: Mapping[str, tuple[Measure, float]],
    correlation: Array,
    curve: str,
    aspect: Callable[[CurveState], object],
) -> tuple[list[list[CurveState]], list[str]]:
    """The states of a `curve` one standard error to either side of the fit, within the bounds.

    There is one list of them for each eigenvector of the correlation matrix. Only the parameters
    that change `aspect(state)` move, and their names are returned too.
    """
    best, errors = np.array([(found[x.name][0].values, found[x.name][1]) for x in problem.free]).T
    low, high = np.array([free.bounds.values for free in problem.free]).T
    errors = np.minimum(errors, high - low)

    def state(values: Array) -> CurveState:
        pairs = zip(problem.free, values.clip(low, high), strict=True)
        u = np.array([free.position(x) for free, x in pairs])
        return problem.curves[curve].state(problem.changes(u)[curve])

    here = aspect(state(best))
    matters = np.array(
        [{*map(aspect, sides(state, best, x))} - {here} != set() for x in np.diag(errors)]
    )
    variances, directions = np.linalg.eigh(correlation[np.ix_(matters, matters)])
    steps = np.zeros((matters.sum(), best.size))
    steps[:, matters] = (directions * np.sqrt(variances.clip(0))).T * errors[matters]
    names = [free.name for free, x in zip(problem.free, matters, strict=True) if x]
    return [each for step in steps if (each := sides(state, best, step))], names
