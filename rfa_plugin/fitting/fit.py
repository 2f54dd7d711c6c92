"""Least-squares fits of named parameters to measured data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares
from scipy.stats import qmc

from ..errors import InputError, NoSolutionError, warn
from ..hookspecs import Provider
from ..progress import progress as progress_bar
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Measure, Quantity, Values
from ..theory import Array, Tick
from .comparison import side_by_side
from .measurement import Measurement, Pairs
from .problem import Problem

_DEGENERATE = 0.99  # correlation


@dataclass(frozen=True)
class Fit:
    """The outcome of `fit`.

    Attributes
    ----------
    values, errors
        The best values and their standard errors by name, in the units of the bounds. Those in kT
        or degrees are plain numbers.
    correlation
        The matrix of correlations between the parameters.
    degenerate
        The parameters that the data do not fix independently.
    at_bound
        Those that rest on a bound, whose errors do not apply.
    reduced_chi_squared
        χ² over the degrees of freedom.
    mixture, arguments
        The fitted mixture, and the further arguments with which `compare` gives the fitted curve.
    comparison
        The result of that comparison.
    warnings
        What was doubtful about the fit itself.
    """

    values: dict[str, float | Quantity]
    errors: dict[str, float | Quantity]
    correlation: xr.DataArray
    degenerate: tuple[str, ...]
    at_bound: tuple[str, ...]
    reduced_chi_squared: float
    mixture: Mixture
    comparison: xr.Dataset
    warnings: tuple[str, ...]
    _found: dict[str, tuple[Measure, float]]
    arguments: dict[str, object]

    def __str__(self) -> str:
        width = max(9, *map(len, self._found))
        lines = [f"{'parameter':{width}}  {'value':>12}  {'std. error':>10}  unit"]
        for name, (value, error) in self._found.items():
            notes = ["degenerate"] * (name in self.degenerate) + ["on a bound"] * (
                name in self.at_bound
            )
            numbers = f"{value.values:12.6g}  {error:10.2g}  {value.unit or '':12}"
            row = f"{name:{width}}  {numbers}  {', '.join(notes)}"
            lines.append(row.rstrip())
        lines.append(
            f"{len(self._found)} free parameters, reduced χ² {self.reduced_chi_squared:.4g}, "
            f"rms relative residual {self.comparison['rms_relative_residual'].item():.2%}"
        )
        return "\n".join(lines)

    __repr__ = __str__


def fit(
    mixture: Mixture,
    data: xr.Dataset,
    vary: Mapping[str, Values],
    *,
    starts: int = 1,
    seed: int = 0,
    progress: bool = True,
    provider: str | Provider = "auto",
    pairs: Pairs | None = None,
    **arguments: object,
) -> Fit:
    """Fit parameters to measured data, by minimising the χ² of `compare`.

        fit(mixture, data, {"mean_diameter": ("10 nm", "40 nm"), "scale": (0.1, 10)}, sld=...)

    Parameters
    ----------
    mixture
        The state at which to start, and the values of all that is not varied.
    data
        I(q), S(q) or g(r), as `read_data` returns it.
    vary
        The lower and upper bound of each free parameter. A parameter is a numerical argument of
        the mixture or of `intensity`, or one element, as in "diameters[a]" or "energies[a,b]".
    starts
        How many searches to run. The first starts as given, and the others are spread over the
        bounds.
    seed
        Fixes those starts.
    progress
        Whether a slow fit shows a progress bar.
    provider, pairs, **arguments
        As for `compare`.

    Returns
    -------
    A result with `values`, `errors`, `correlation`, the fitted `mixture` and its `comparison`.
    Print it for a table.
    """
    problem = Problem(mixture, Measurement(data, pairs), provider, vary, arguments)
    size, starts = len(problem.free), checks.whole("starts", starts, 1, 1000)
    if problem.data.used.sum() <= size:
        raise InputError(f"data has too few points for {size} free parameters.")
    spread = qmc.Halton(size, seed=checks.whole("seed", seed, 0, 2**32)).random(50 * starts)
    first = problem.start
    # A start without a solution is replaced, and the first by its nearest solvable neighbour.
    nearby = [first + share * (point - first) for share in (0.1, 0.3) for point in spread[:8]]
    candidates = [iter([first, *nearby, *spread]), *[iter(spread)] * (starts - 1)]
    runs = []
    with progress_bar("fit", "start", starts, progress) as advance:
        for points in candidates:
            if (start := next(filter(problem.is_solvable, points), None)) is not None:
                runs.append(_minimise(problem, start, advance))
            advance(1)
    if runs:
        return _report(problem, min(runs, key=lambda run: run.cost))
    if isinstance(problem.first_failure, InputError):
        raise problem.first_failure
    cause = problem.first_failure or "The model is not finite anywhere within the bounds."
    raise NoSolutionError(f"{cause} {problem.theory.advice(mixture)}".strip())


def _minimise(problem: Problem, start: Array, advance: Tick) -> Any:
    size = problem.size_of_data  # so that a gradient counts as zero only if it is

    def jacobian(u: Array) -> Array:
        advance(0)
        return problem.jacobian(u) / size

    close = max(1e-9, 1e3 * problem.noise)
    stops = {"max_nfev": 60 * start.size, "xtol": close, "ftol": close, "gtol": 1e-15}
    run = least_squares(lambda u: problem.residuals(u) / size, start, jacobian, (0, 1), **stops)
    run.update(cost=run.cost * size**2, jac=run.jac * size)
    return run


def _report(problem: Problem, best: Any) -> Fit:
    names = [free.parameter.name for free in problem.free]
    reduced = 2 * best.cost / (best.fun.size - len(names))
    # A poor fit widens the errors. Without uncertainties the scatter itself is the estimate.
    variance = max(reduced, 1) if "uncertainty" in problem.data.data else reduced
    norms = np.linalg.norm(best.jac, axis=0)
    idle = norms == 0
    _, singular, directions = np.linalg.svd(
        best.jac / np.where(idle, 1, norms), full_matrices=False
    )
    covariance = (directions.T / np.maximum(singular, 1e-8) ** 2) @ directions
    inflation = np.sqrt(covariance.diagonal())
    correlation = covariance / inflation / inflation[:, None]
    spread = np.where(
        idle | (inflation > 1e5), np.inf, inflation * variance**0.5 / np.where(idle, 1, norms)
    )
    partners = (np.abs(correlation - np.eye(len(names))) > _DEGENERATE).any(0)
    degenerate = tuple(np.compress(partners | (inflation > 100) | (spread > 1), names).tolist())
    margin = np.minimum(best.x, 1 - best.x)
    at_bound = tuple(np.compress(margin < np.clip(0.02 * spread, 1e-8, 1e-4), names).tolist())
    messages = []
    if without_effect := np.compress(idle, names).tolist():
        messages.append(
            f"No effect on the model, and so not fitted: {', '.join(without_effect)}. Hold it "
            "fixed, or give the mixture what it acts on."
        )
    if tied := [name for name in degenerate if name not in without_effect]:
        messages.append(
            f"The data do not fix {', '.join(tied)} independently: degenerate. Hold one fixed."
        )
    if at_bound:
        messages.append(
            f"On a bound, so that the standard error does not apply: {', '.join(at_bound)}."
        )
    if not best.success:
        messages.append("The fit ran out of steps before it converged.")
    model, steps = problem.model(best.x), 1e-4 * np.r_[np.eye(len(names)), -np.eye(len(names))]
    advice = problem.theory.advice(problem.mixture)
    if not all(map(problem.is_solvable, (best.x + steps).clip(1e-9, 1 - 1e-9))):
        messages.append(
            f"The fit ended at the edge of the states that have a solution. {advice}".strip()
        )
    if model.solution.impossible:
        messages.append(
            f"The fitted state is impossible: {model.solution.impossible}. {advice}".strip()
        )
    for message in messages:
        warn(message)
    mixture, arguments = problem.state(best.x)
    found = {
        name: (free.value(u), float(error * free.slope(u)))
        for name, free, u, error in zip(names, problem.free, best.x, spread, strict=True)
    }

    def public(number: float, unit: str | None) -> Any:
        if unit in ("degree_Celsius", "degree_Fahrenheit", units.THERMAL):
            return number  # pint has no kT, and would misread an error in degrees
        return units.quantity(number, unit)

    return Fit(
        values={
            name: public(float(value.values), value.unit) for name, (value, _) in found.items()
        },
        errors={name: public(error, value.unit) for name, (value, error) in found.items()},
        correlation=xr.DataArray(
            correlation, {"parameter_i": names, "parameter_j": names}, name="correlation"
        ),
        degenerate=degenerate,
        at_bound=at_bound,
        reduced_chi_squared=float(reduced),
        mixture=mixture,
        comparison=side_by_side(problem.data, model),
        warnings=tuple(messages),
        _found=found,
        arguments=arguments,
    )
