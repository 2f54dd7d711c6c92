"""Find the least χ² from several starts, and then weigh the priors against the scatter."""

import copy
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...errors import InputError, NoSolutionError
from ...theory import Array
from .. import workers
from ..problem import Problem

INTERRUPTED = "The fit was interrupted: this is its best point so far, and its errors are rough."
_UNFINISHED = "The fit ran out of steps before it converged."
_POLISHING_STEPS = 4
_MOST_ROUNDS = 8  # the most rounds of weighing the priors against the scatter of the data
_BALANCED = 0.05  # the relative change of the variance below which those rounds end


class End(NamedTuple):
    """Where a search ended, with a warning in `trouble` if it did not converge."""

    u: Array
    residuals: Array
    jacobian: Array | None
    trouble: str = ""


def minimise(
    problem: Problem, starts: int, seed: int, gain: float = 0, is_final: bool = True
) -> End:
    """The best end of all the searches.

    A search also ends once a step lowers χ² by less than the fraction `gain`. Where the problem has
    rough slopes, the searches take those, and one that `is_final` is then polished with exact ones.
    """
    search = _Search(problem, gain)
    try:
        ends = _from_each(search, _starts(problem, starts, seed))
        end = min(ends, key=lambda end: end.residuals @ end.residuals)
        for _ in range(_MOST_ROUNDS * problem.needs_variance):
            variance = problem.quality(end.residuals, end.jacobian).variance
            if abs(variance - problem.variance) <= _BALANCED * variance:
                break
            problem.set_variance(variance)
            end = search.run(end.u)
        return search.polished(end) if problem.has_rough_slopes and is_final else end
    except KeyboardInterrupt:
        if problem.best is None:
            raise
        return End(*problem.best, search.best_jacobian, INTERRUPTED)


def _starts(problem: Problem, count: int, seed: int) -> list[Array]:
    """The starts of the searches: the user's, and then quasi-random points of the unit cube.

    Points without a solution are skipped. The user's start is then replaced by a nearby one.
    """
    from scipy.stats import qmc

    first, spread = problem.start, qmc.Halton(problem.start.size, seed=seed).random(50 * count)
    nearby = [first + share * (point - first) for share in (0.1, 0.3) for point in spread[:8]]
    found = problem.solvable([first, *nearby, *spread], 1) + problem.solvable(spread, count - 1)
    if found:
        return found
    if isinstance(problem.first_failure, InputError):
        raise problem.first_failure
    cause = problem.first_failure or "The model is not finite anywhere within the bounds."
    raise NoSolutionError(f"{cause} {problem.advice()}".strip())


def _from_each(search: "_Search", starts: list[Array]) -> list[End]:
    problem, ends = search.problem, []
    if problem.executor is None or len(starts) == 1:
        return [search.run(start) for start in starts]
    tasks = [(copy.deepcopy(problem), start) for start in starts]
    for end, evaluations in workers.results(problem.executor, _run_elsewhere, tasks):
        problem.count(end.u, end.residuals, evaluations)
        ends.append(end)
    return ends


def _run_elsewhere(problem: Problem, start: Array) -> tuple[End, int]:
    before = problem.evaluations
    return _Search(problem).run(start), problem.evaluations - before


class _Search:
    """Runs scipy's `least_squares` on a problem.

    It keeps the Jacobian of its best step, to give errors after an interruption.
    """

    def __init__(self, problem: Problem, gain: float = 0) -> None:
        self.problem, self.gain = problem, gain
        self.size = problem.size_of_data  # residuals are divided by it, so that gtol is relative
        self.best_jacobian: Array | None = None
        self._least = np.inf

    def polished(self, end: End) -> End:
        """Go on with exact slopes, each set of which serves until the point has come to rest."""
        for _ in range(_MOST_ROUNDS):
            exact, before = self.problem.jacobian(end.u), end.residuals @ end.residuals
            variance = self.problem.quality(end.residuals, exact).variance
            end = self.run(end.u, lambda _, exact=exact: exact / self.size, _POLISHING_STEPS)
            if before - end.residuals @ end.residuals <= max(variance, self.gain * before):
                return end._replace(trouble="")  # it has moved by under a standard error
        return end._replace(trouble=_UNFINISHED)

    def run(self, start: Array, slopes: Any = None, most: int | None = None) -> End:
        close = max(1e-9, 1e3 * self.problem.noise)
        stops = {
            "max_nfev": most or 60 * start.size,
            "xtol": close,
            "ftol": max(close, self.gain),
            "gtol": 1e-15,
        }
        found = least_squares(self._residuals, start, slopes or self._jacobian, (0, 1), **stops)
        trouble = "" if found.success else _UNFINISHED
        return End(found.x, found.fun * self.size, found.jac * self.size, trouble)

    def _residuals(self, u: Array) -> Array:
        return self.problem.residuals(u) / self.size

    def _jacobian(self, u: Array) -> Array:
        distance = np.linalg.norm(self._residuals(u))
        jacobian = self.problem.jacobian(u, self.problem.has_rough_slopes)
        if distance < self._least:
            self._least, self.best_jacobian = float(distance), jacobian
        return jacobian / self.size
