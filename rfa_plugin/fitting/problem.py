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
from ..state.units import Measure
from ..theory import Array
from . import workers
from .models.curve import Changes, Curve
from .models.outcomes import Outcome, Outcomes, Prediction
from .parameters.unknowns import Unknowns
from .residuals.blocks import BlockModel
from .residuals.objective import Objective
from .residuals.priors import PriorBlocks, of_properties
from .residuals.series import CurveBlocks
from .series import naming_curve

_IDLE = 1e-9  # a slope of the model below this share of the data's norm counts as no effect
_ANCHOR = 1e-3  # the relative standard deviation of the prior that holds the mean of the scales
_WORTH_A_RESPONSE = 3  # parameters; with fewer, rough slopes add as many steps as they save
_EXAMPLES = {
    "vary": 'bounds, as in {"packing_fraction": (0.1, 0.4)}',
    "ties": 'formulas, as in {"b:scale": "{a:scale}"}',
    "priors": 'a mean and a standard deviation, as in {"diameters": ("4 nm", "0.1 nm")}',
}


class Quality(NamedTuple):
    """How well a point fits. The counts are effective ones, as `Objective.freedom` explains."""

    chi_squared: float  # of the data alone
    points: float
    parameters: float
    freedom: float  # with that of the priors
    reduced_chi_squared: float  # with the priors
    variance: float  # of a data residual: its scatter, but at least 1 if errors are given


class Point(NamedTuple):
    """The residuals and the predictions at one point u, or the error that prevented them."""

    residuals: Array
    predictions: dict[str, Prediction]
    models: Sequence[BlockModel] = ()
    failure: Exception | None = None

    @property
    def is_solved(self) -> bool:
        return bool(np.isfinite(self.residuals).all())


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
        sums: Sequence[Mapping[str, Any]] = (),
        has_old_kT: bool = False,
    ) -> None:
        """`sums` are priors as `PriorBlocks` takes them, and `has_old_kT` is as for `Unknowns`."""
        ties, priors, self.sums = ties or {}, priors or {}, list(sums)
        for (name, example), given in zip(_EXAMPLES.items(), (vary, ties, priors), strict=True):
            if not isinstance(given, Mapping) or not (vary or priors):
                raise InputError(f"{name} must map parameters to {example}.")
        of_states = of_properties(priors, curves)
        self.curves, self.outcomes = dict[str, Curve](), dict[str, Outcomes]()
        for name, given in curves.items():
            wanted = [k for curve, _, k in (x.rpartition(":") for x in of_states) if curve == name]
            with naming_curve(name):
                self.curves[name] = curve = Curve(given)
                self.outcomes[name] = Outcomes(curve, 2 + len(vary) + len(priors), wanted)
        others = {key: given for key, given in priors.items() if key not in of_states}
        self.unknowns = Unknowns(self.curves, vary, ties, others, has_old_kT)
        self.priors = self.unknowns.priors | of_states
        self.free, self.start = self.unknowns.free, self.unknowns.start
        self.curve_blocks = CurveBlocks(self.curves, weights)
        self.prior_blocks = PriorBlocks(self.priors, [*sums, *self._anchor()])
        self.objective = Objective([*self.curve_blocks.blocks, *self.prior_blocks.blocks], loss)
        self.size = self.objective.size
        self.has_errors = all(curve.data.has_errors for curve in self.curves.values())
        scaled = [(x.measured[x.used] / x.sigma[x.used]) for x in self.curve_blocks.blocks]
        self.size_of_data = float(np.linalg.norm(np.concatenate(scaled))) or 1
        self._choose_theories()
        self._responds = {
            k: x.data.needs_theory and x.theory.responds for k, x in self.curves.items()
        }
        self.noise, self.evaluations = Solution.noise, 0
        self.first_failure: Exception | None = None
        self.stuck: dict[str, Exception] = {}  # why the last Jacobian could not move a parameter
        self.executor: Executor | None = None
        self.advance: Advance | None = None
        guess = (0.03 * self.size_of_data) ** 2 / self.size
        self.set_variance(1 if self.has_errors else guess)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the problem without its executor and its progress bar."""
        return vars(self) | {"executor": None, "advance": None}

    @property
    def needs_variance(self) -> bool:
        """Whether the best point depends on how large the errors of the data are."""
        is_robust = self.objective.loss != "linear" and not self.has_errors
        return bool(self.priors or self.sums) or is_robust

    @property
    def has_rough_slopes(self) -> bool:
        """Whether linear response gives a Jacobian, and for enough parameters to be worth it."""
        count = sum(self.unknowns.names.moves_a_mixture(free.name) for free in self.free)
        return count >= _WORTH_A_RESPONSE and any(self._responds.values())

    def set_variance(self, variance: float) -> None:
        """Set the variance of a data residual, and forget the points found under the old one."""
        self.variance = variance
        if not self.has_errors:
            self.objective.scatter = variance**0.5 or 1
        self.best: tuple[Array, Array] | None = None  # u, and the residuals there
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def quality(self, residuals: Array, jacobian: Array | None) -> Quality:
        objective, squares = self.objective, residuals**2
        of_data, of_priors = objective.freedom(_leverage(jacobian, residuals.size))
        if of_data < 0.5 and not self.has_errors:
            raise InputError(
                "data has too few points for these parameters. It has no uncertainties, and no "
                "point is left to tell its scatter."
            )
        chi_squared, freedom = (
            float(squares[~objective.is_prior].sum()),
            max(of_data + of_priors, 1),
        )
        scatter = chi_squared / max(of_data, 1)
        widened = self.variance if self.has_errors else 1
        reduced = float(chi_squared + squares[objective.is_prior].sum() / widened) / freedom
        variance = max(scatter, 1) if self.has_errors else scatter
        points = objective.points
        return Quality(chi_squared, points, points - of_data, freedom, reduced, variance)

    def check_freedom(self) -> None:
        """Refuse to fit more parameters than the data and the priors can fix."""
        if self.size <= (count := self.start.size + self.objective.sources.size):
            count -= int(np.sum(self.objective.sources >= 0))
            raise InputError(f"data has too few points for {count} free parameters.")

    def changes(self, u: Array) -> dict[str, Changes]:
        """The values of each curve's parameters at the point u."""
        return self.unknowns.changes(self.unknowns.values(u))

    def slopes(self, u: Array) -> Array:
        """How fast each free parameter changes with its coordinate of u."""
        return np.array([free.slope(x) for free, x in zip(self.free, u, strict=True)])

    def evaluate(self, points: Sequence[Array], roughly: bool = False) -> list[Point]:
        """Evaluate many points at once, which is quicker with batches or an executor.

        `roughly` is for points very near the first, which may then follow from its linear response.
        """
        found, values = list[Point](), dict[int, dict[str, Measure]]()
        for k, u in enumerate(points):
            found.append(self._failed(None))
            try:
                values[k] = self.unknowns.values(u)
            except InputError as error:
                found[k] = self._failed(error)
        outcomes = self._outcomes([self.unknowns.changes(own) for own in values.values()], roughly)
        for (k, own), each in zip(values.items(), outcomes, strict=True):
            found[k] = self.point(own, each)
            self.count(points[k], found[k].residuals + (np.nan if roughly else 0))
        return found

    def count(self, u: Array, residuals: Array, evaluations: int = 1) -> None:
        """Keep the best point, and show the progress."""
        least = np.inf if self.best is None else self.best[1] @ self.best[1]
        if residuals @ residuals < least:
            self.best = u.copy(), residuals
        self.evaluations += evaluations
        if self.advance:
            freedom = max(self.size - self.start.size - self.objective.sources.size, 1)
            best = (
                self.best and f"best reduced chi-squared {(self.best[1] ** 2).sum() / freedom:.4g}"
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

    def jacobian(self, u: Array, roughly: bool = False) -> Array:
        """The Jacobian by forward differences, or backward ones at a bound or a failed solution.

        The column of a parameter without effect is exactly zero.
        """
        columns, left = np.zeros((u.size, self.size)), np.ones(u.size, bool)
        failures = {}
        first = np.where(u + self.noise**0.5 <= 1, 1, -1) * self.noise**0.5
        for nudges in first, -first:
            if not (tried := np.flatnonzero(left & (u + nudges >= 0) & (u + nudges <= 1))).size:
                break
            here, *nearby = self.evaluate([u, *(u + np.diag(nudges)[tried])], roughly)
            for k, there in zip(tried, nearby, strict=True):
                failures[self.free[k].name] = there.failure
                if here.is_solved and there.is_solved:
                    columns[k], left[k] = (there.residuals - here.residuals) / nudges[k], False
        self.stuck = {name: error for name, error in failures.items() if error}
        columns[np.linalg.norm(columns, axis=1) <= _IDLE * self.size_of_data] = 0
        return columns.T

    def advice(self) -> str:
        return max(curve.theory.advice(curve.mixture) for curve in self.curves.values())

    def _outcomes(self, many: list[dict[str, Changes]], roughly: bool) -> list[dict[str, Outcome]]:
        """The outcome of every curve, for each of the `many` points."""
        each = {name: [changes[name] for changes in many] for name in self.curves}
        if self.executor and not roughly:
            self._send_out(self.executor, each)
        found = {
            name: (outcomes.beside if roughly and self._responds[name] else outcomes.at)(each[name])
            for name, outcomes in self.outcomes.items()
        }
        return [{name: own[k] for name, own in found.items()} for k in range(len(many))]

    def _send_out(self, executor: Executor, each: dict[str, list[Changes]]) -> None:
        """Have the workers compute the outcomes that are not cached, in a portion for each core."""
        portions = -(-(os.cpu_count() or 1) // len(self.curves))
        tasks = [
            (self.outcomes[name], new[first::portions])
            for name, wanted in each.items()
            if (new := self.outcomes[name].missing(wanted))
            for first in range(min(portions, len(new)))
        ]
        copies = [(copy.copy(curve), some) for curve, some in tasks]
        found = workers.results(executor, Outcomes.at, copies)
        for (curve, some), outcomes in zip(tasks, found, strict=True):
            curve.learn(some, outcomes)

    def point(self, values: dict[str, Measure], outcomes: Mapping[str, Outcome]) -> Point:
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
        models = self.curve_blocks.models(predictions) + self.prior_blocks.models(
            values, predictions
        )
        return Point(self.objective.residuals(models, self.variance), predictions, models)

    def _failed(self, error: Exception | None) -> Point:
        self.first_failure = self.first_failure or error
        return Point(np.full(self.size, np.nan), {}, failure=error)

    def _anchor(self) -> list[dict[str, Any]]:
        """A shared form factor and free scales could trade a factor, so their mean is held."""
        form, start = self.curve_blocks.form_factor, self.unknowns.values(self.start)
        if not (names := self.unknowns.scales_without_anchor(form.curves) if form else []):
            return []
        weights = [1 / sum(float(start[name].values) for name in names)] * len(names)
        return [{"names": names, "weights": [weights], "means": [1], "deviations": [_ANCHOR]}]

    def _choose_theories(self) -> None:
        """Fix one theory for each curve, which covers both its given state and the fit's start."""
        nearby = self.changes(self.start + 1e-4 * np.cos(np.arange(self.start.size)))
        for name, curve in self.curves.items():
            typical = [curve.mixture]
            with suppress(InputError):
                typical += curve.states(curve.state(nearby[name]))
            curve.theory = OneTheory.covering(typical, curve.provider)


def _leverage(jacobian: Array | None, rows: int) -> Array:
    """The diagonal of the matrix that projects residuals onto what the parameters can change."""
    if jacobian is None or not (norms := np.linalg.norm(jacobian, axis=0)).any():
        return np.zeros(rows)
    return np.sum(np.linalg.qr(jacobian[:, norms > 0] / norms[norms > 0])[0] ** 2, axis=1)
