"""The states that lie one error from a fitted one."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...state.units import Measure
from ...theory import Array
from ..models.curve import CurveState
from ..problem import Problem
from .propagation import sides


class Neighbours(NamedTuple):
    """For each step of an error, the states to either side of the fit."""

    of_noise: list[list[CurveState]]
    of_theory: list[list[CurveState]] | None  # None where that error is unknown
    moved: list[str]  # the parameters that take part


def one_error_away(
    problem: Problem,
    found: Mapping[str, tuple[Measure, float]],
    correlation: Array,
    theory: Any,
    curve: str,
    aspect: Callable[[CurveState], object],
) -> Neighbours:
    """The states of a `curve` one error to either side of the fit, within the bounds.

    The steps of the noise are the eigenvectors of the correlation matrix, and `theory` has the
    others. Only the parameters that change `aspect(state)` move.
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

    def around(steps: Array) -> list[list[CurveState]]:
        return [each for step in steps if step.any() and (each := sides(state, best, step))]

    if theory is None and matters.any():
        return Neighbours(around(steps), None, names)
    # These are as few steps as there are parameters, with the same sum of squares.
    fewer = np.linalg.qr(np.reshape(theory or [], (-1, best.size))[:, matters], "r")
    return Neighbours(around(steps), around(fewer @ np.eye(best.size)[matters]), names)
