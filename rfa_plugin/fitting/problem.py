"""Residuals of all curves and their Jacobian, as an optimiser sees them."""

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, NoSolutionError
from ..progress import Advance
from ..results.automatic import OneTheory
from ..solution import Solution
from ..state.mixture import Mixture
from ..state.units import Measure
from ..theory import Array
from . import known, workers
from .curve import Changes, Curve, Outcome, Prediction
from .model import CurveModel
from .objective import Objective
from .series import naming_curve
from .unknowns import Unknowns

_IDLE = 1e-9  # a slope of the model below this share of the data's norm counts as no effect
_ANCHOR = 1e-3  # the relative standard deviation of the prior that holds the mean of the scales


class Point(NamedTuple):
    """The residuals and the predictions at one point u, or the error that prevented them."""

    residuals: Array
    predictions: dict[str, Prediction]
    failure: Exception | None = None

    @property
    def is_solved(self) -> bool:
        return bool(np.isfinite(self.residuals).all())

    @property
    def mixtures(self) -> list[Mixture]:
        return [prediction.mixture for prediction in self.predictions.values()]


class Problem:
    """The residuals of the data and then of the priors, as a function of u.

    u is a point of the unit cube, with one coordinate for each free parameter. The residuals are
    NaN where there is no solution, or where a bound allows what no mixture can be, such as a
    diameter of 0. The optimiser then backs off.

    A poor fit is taken to mean that the data's variances are too small, by the factor `variance`.
    That does not apply to the priors, so their residuals are multiplied by its square root.
    """

    def __init__(
        self,
        curves: Mapping[str, Mapping[str, Any]],
        vary: Any,
        ties: Any = None,
        priors: Any = None,
        weights: Any = None,
        loss: Any = "linear",
    ) -> None:
        self.curves: dict[str, Curve] = {}
        remembered = 2 + sum(len(each) for each in (vary, priors) if isinstance(each, Mapping))
        priors, of_states = known.split(priors, curves)
        for name, given in curves.items():
            with naming_curve(name):
                self.curves[name] = Curve(given, remembered, of_states[name])
        self.unknowns = Unknowns(self.curves, vary, ties, priors)
        self.priors = self.unknowns.priors | known.joined(of_states)
        self.objective = Objective(self.curves, weights, loss)
        self.free, self.start = self.unknowns.free, self.unknowns.start
        # A shared form factor and free scales could trade a common factor, so the mean of the
        # scales is held fixed.
        shared = self.objective.shared
        self._scales = self.unknowns.scales_without_anchor(shared.names) if shared else []
        self._mean_scale = self._mean_of_scales(self.unknowns.values(self.start))
        self.size = self.objective.size + len(self.priors) + bool(self._scales)
        self.freedom = self.size - self.start.size - self.objective.unknowns
        sizes = [curve.size_of_data() for curve in self.curves.values()]
        self.size_of_data = float(np.linalg.norm(sizes)) or 1
        self._choose_theories()
        self.noise, self.evaluations = Solution.noise, 0
        self.first_failure: Exception | None = None
        self.stuck: dict[str, Exception] = {}  # why the last Jacobian could not move a parameter
        self.executor: Executor | None = None
        self.advance: Advance | None = None
        guess = (0.03 * self.size_of_data) ** 2 / self.size
        self.set_variance(1 if self.objective.has_uncertainties else guess)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the problem without its executor and its progress bar."""
        return vars(self) | {"executor": None, "advance": None}

    @property
    def needs_variance(self) -> bool:
        """Whether the best point depends on how large the errors of the data are."""
        is_robust = self.objective.loss != "linear" and not self.objective.has_uncertainties
        return bool(self.priors) or is_robust

    def set_variance(self, variance: float) -> None:
        """Set the variance of a data residual, and forget the points found under the old one."""
        self.variance = variance
        if not self.objective.has_uncertainties:
            self.objective.scatter = variance**0.5 or 1
        self.best: tuple[Array, Array] | None = None  # u, and the residuals there
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def variance_from(self, residuals: Array) -> float:
        """The variance of a data residual: the reduced χ², but at least 1 if errors are given."""
        scatter = float(np.sum(residuals[: self.objective.size] ** 2)) / self.freedom
        return max(scatter, 1) if self.objective.has_uncertainties else scatter

    def reduced_chi_squared(self, residuals: Array) -> float:
        of_data, of_priors = np.split(residuals**2, [self.objective.size])
        widened = self.variance if self.objective.has_uncertainties else 1
        return float(of_data.sum() + of_priors.sum() / widened) / self.freedom

    def check_freedom(self) -> None:
        """Refuse to fit more parameters than the data and the priors can fix."""
        if self.freedom < 1:
            count = self.size - self.freedom
            raise InputError(f"data has too few points for {count} free parameters.")

    def changes(self, u: Array) -> dict[str, Changes]:
        """The values of each curve's parameters at the point u."""
        return self.unknowns.changes(self.unknowns.values(u))

    def models_afresh(self, u: Array) -> dict[str, CurveModel]:
        """Each curve's model at u as `compare` would give it, whatever path the search took."""
        return {name: self.curves[name].afresh(own) for name, own in self.changes(u).items()}

    def evaluate(self, points: Sequence[Array]) -> list[Point]:
        """Evaluate many points at once, which is quicker with batches or an executor."""
        found, values = list[Point](), dict[int, dict[str, Measure]]()
        for k, u in enumerate(points):
            found.append(self._failed(None))
            try:
                values[k] = self.unknowns.values(u)
            except InputError as error:
                found[k] = self._failed(error)
        outcomes = self._outcomes([self.unknowns.changes(own) for own in values.values()])
        for (k, own), each in zip(values.items(), outcomes, strict=True):
            found[k] = self._point(own, each)
            self.count(points[k], found[k].residuals)
        return found

    def count(self, u: Array, residuals: Array, evaluations: int = 1) -> None:
        """Keep the best point, and show the progress."""
        least = np.inf if self.best is None else self.best[1] @ self.best[1]
        if residuals @ residuals < least:
            self.best = u.copy(), residuals
        self.evaluations += evaluations
        if self.advance:
            best = (
                self.best
                and f"best reduced chi-squared {self.reduced_chi_squared(self.best[1]):.4g}"
            )
            self.advance(evaluations, best or "no solution yet")

    def residuals(self, u: Array) -> Array:
        if u.tobytes() != self._last[0]:
            self._last = u.tobytes(), self.evaluate([u])[0].residuals
        return self._last[1]

    def solvable(self, points: Iterable[Array], count: int) -> list[Array]:
        """The first `count` of these points that have a solution, if there are so many."""
        found, rest = list[Array](), iter(points)
        while some := list(islice(rest, count - len(found))):
            found += compress(some, (point.is_solved for point in self.evaluate(some)))
        return found

    def jacobian(self, u: Array) -> Array:
        """The Jacobian by forward differences, or backward ones at a bound or a failed solution.

        The column of a parameter without effect is exactly zero.
        """
        columns, left = np.zeros((u.size, self.size)), np.ones(u.size, bool)
        failures = {}
        first = np.where(u + self.noise**0.5 <= 1, 1, -1) * self.noise**0.5
        for nudges in first, -first:
            if not (tried := np.flatnonzero(left & (u + nudges >= 0) & (u + nudges <= 1))).size:
                break
            here, *nearby = self.evaluate([u, *(u + np.diag(nudges)[tried])])
            for k, there in zip(tried, nearby, strict=True):
                failures[self.free[k].name] = there.failure
                if here.is_solved and there.is_solved:
                    columns[k], left[k] = (there.residuals - here.residuals) / nudges[k], False
        self.stuck = {name: error for name, error in failures.items() if error}
        columns[np.linalg.norm(columns, axis=1) <= _IDLE * self.size_of_data] = 0
        return columns.T

    def advice(self) -> str:
        return max(curve.theory.advice(curve.mixture) for curve in self.curves.values())

    def _outcomes(self, many: list[dict[str, Changes]]) -> list[dict[str, Outcome]]:
        """The outcome of every curve, for each of the `many` points."""
        each = {name: [changes[name] for changes in many] for name in self.curves}
        if self.executor:
            self._send_out(self.executor, each)
        found = {name: curve.outcomes(each[name]) for name, curve in self.curves.items()}
        return [{name: own[k] for name, own in found.items()} for k in range(len(many))]

    def _send_out(self, executor: Executor, each: dict[str, list[Changes]]) -> None:
        """Have the workers compute the outcomes that are not cached, in a portion for each core."""
        portions = -(-(os.cpu_count() or 1) // len(self.curves))
        tasks = [
            (self.curves[name], new[first::portions])
            for name, wanted in each.items()
            if (new := self.curves[name].unknown(wanted))
            for first in range(min(portions, len(new)))
        ]
        copies = [(copy.copy(curve), some) for curve, some in tasks]
        found = workers.results(executor, Curve.outcomes, copies)
        for (curve, some), outcomes in zip(tasks, found, strict=True):
            curve.learn(some, outcomes)

    def _point(self, values: dict[str, Measure], outcomes: dict[str, Outcome]) -> Point:
        """Join the outcomes of all curves and the priors into the residuals of one point."""
        predictions = {}
        for name, outcome in outcomes.items():
            if isinstance(outcome, Exception):
                try:
                    with naming_curve(name):
                        raise outcome
                except (InputError, NoSolutionError) as error:
                    return self._failed(error)
            predictions[name], self.noise = outcome, max(self.noise, outcome.noise)
        priors = self.unknowns.prior_residuals(values)
        priors += [x for prediction in predictions.values() for x in prediction.known]
        if self._scales:
            priors.append((self._mean_of_scales(values) / self._mean_scale - 1) / _ANCHOR)
        widened = self.variance**0.5 * np.array(priors)
        return Point(np.r_[self.objective.residuals(predictions), widened], predictions)

    def _failed(self, error: Exception | None) -> Point:
        self.first_failure = self.first_failure or error
        return Point(np.full(self.size, np.nan), {}, error)

    def _mean_of_scales(self, values: Mapping[str, Measure]) -> float:
        return sum(float(values[key].to(None, key)) for key in self._scales)

    def _choose_theories(self) -> None:
        """Fix one theory for each curve, which covers both its given state and the fit's start."""
        nearby = self.changes(self.start + 1e-4 * np.cos(np.arange(self.start.size)))
        for name, curve in self.curves.items():
            typical = [curve.mixture]
            with suppress(InputError):
                typical.append(curve.state(nearby[name])[0])
            curve.theory = OneTheory.covering(typical, curve.provider)
