"""From the best point of a problem to a `Fit`, with its errors and its warnings."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..results import layout
from ..results.automatic import choose
from ..theory import Array
from .comparison import compared
from .errors import doubts
from .errors.theory import TheoryError, theory_error
from .errors.uncertainty import Uncertainty
from .models.curve import Curve, CurveState
from .models.predict import CurveModel
from .problem import Problem
from .result import Fit, Setup, TheoryRecord, criteria, values_and_errors
from .search.least_squares import INTERRUPTED, End
from .series import about_curve, alone_or_all, fitted_arguments

_ERRORS = {"_error": "standard error", "_error_estimate": "error, from the theory,"}


def report(problem: Problem, end: End, is_inversion: bool = False) -> Fit:
    """The `Fit` at the end of a search. Its warnings are raised here.

    An inversion judges its own residuals, and has the error of the theory in its band.
    """
    names, u, unknowns = [free.name for free in problem.free], end.u, problem.unknowns
    jacobian = np.zeros((problem.size, u.size)) if end.jacobian is None else end.jacobian
    quality = problem.quality(end.residuals, jacobian)
    changes = problem.changes(u)
    states = {name: problem.curves[name].state(own) for name, own in changes.items()}
    models = {name: problem.outcomes[name].afresh(own) for name, own in changes.items()}
    comparisons = compared(
        problem.curve_blocks, states, models, problem.objective.loss, problem.objective.scatter
    )
    theory = TheoryError(None)
    if end.trouble != INTERRUPTED:
        theory = theory_error(problem, u, jacobian, models, quality.variance)
    spread = Uncertainty(jacobian, quality.variance, theory.steps)
    found, estimates = _values(problem, u, spread)
    verdict, is_urgent = doubts.about_the_theory(problem, found, estimates, theory)
    virials = {name: _second_virial(problem, name, u, spread) for name in problem.curves}
    mixtures = {name: state.mixture for name, state in states.items()}

    on_bound = np.minimum(u, 1 - u) < np.clip(0.02 * spread.spread, 1e-8, 1e-4)
    is_loose = spread.degenerate & [name not in unknowns.priors for name in names]
    degenerate, at_bound = (tuple(np.compress(x, names).tolist()) for x in (is_loose, on_bound))
    messages = [end.trouble] * bool(end.trouble)
    if end.trouble != INTERRUPTED:
        idle = np.compress(spread.idle, names).tolist()
        impossible = max(x.impossible for model in models.values() for x in model.solutions)
        messages[:0] = doubts.about_parameters(problem, idle, degenerate, at_bound)
        messages += doubts.about_the_state(problem, u, spread, impossible)
        if not is_inversion:
            messages += [verdict] * is_urgent
            messages += doubts.about_the_residuals(problem, end.residuals, quality, comparisons)
        messages += doubts.about_second_virials(mixtures, virials)
    for message in messages:
        warn(message)
    for name, comparison in comparisons.items():  # these warnings have been raised already
        messages += [
            about_curve(name, x) for x in comparison.attrs["accuracy_warning"].splitlines()
        ]

    settings = {k: _settings(problem.curves[k], states[k], model) for k, model in models.items()}
    return Fit(
        **values_and_errors(found, estimates),
        **criteria(quality.chi_squared, quality.points, quality.parameters, problem.has_errors),
        correlation=xr.DataArray(
            spread.correlation, {"parameter_i": names, "parameter_j": names}, name="correlation"
        ),
        degenerate=degenerate,
        at_bound=at_bound,
        reduced_chi_squared=quality.reduced_chi_squared,
        mixture=alone_or_all(mixtures),
        comparison=alone_or_all(comparisons),
        warnings=tuple(messages),
        _found=found,
        _theory=TheoryRecord(
            estimates,
            None if theory.steps is None else (theory.steps * problem.slopes(u)).tolist(),
            verdict * (not is_inversion),
        ),
        arguments=fitted_arguments({k: state.arguments for k, state in states.items()}, settings),
        second_virial=alone_or_all(virials),
        _setup=Setup(
            {free.name: free.bounds for free in problem.free},
            unknowns.all_ties,
            settings,
            quality.variance,
            problem.priors,
            {name: x for name, x in problem.curve_blocks.weights.items() if x != 1},
            problem.objective.loss,
            problem.sums,
        ),
        form_factor=_form_factor(problem, u, spread, quality.variance),
    )


def _values(problem: Problem, u: Array, spread: Uncertainty) -> tuple[Any, dict[str, float]]:
    """By name: each parameter's value with its standard error, and its estimate of error."""
    best = problem.unknowns.all_values(u)
    tied = list(best)[u.size :]

    def numbers(x: Array) -> Array:
        values = problem.unknowns.all_values(x)
        return np.array([values[name].to(best[name].unit, name) for name in tied])

    both = spread.along(np.diag(problem.slopes(u)))
    both[0] = spread.spread * problem.slopes(u)
    errors, estimates = (np.c_[both, spread.of(numbers, u)] if tied else both).tolist()
    found = {k: (value, error) for (k, value), error in zip(best.items(), errors, strict=True)}
    return found, dict(zip(best, estimates, strict=True))


def _settings(curve: Curve, state: CurveState, model: CurveModel) -> dict[str, Any]:
    """The provider, the pairs and the ties of rows that reproduce this model.

    The provider is named if "auto" alone might choose another theory.
    """
    provider, name = curve.provider, model.method.provider.name
    if provider == "auto" and curve.data.runs_along:
        alone = choose(state.mixture, provider, {}).provider.name
        provider = name if alone != name or model.solutions[0].impossible else provider
    found = {"provider": provider, "pairs": curve.data.pairs, "columns": curve.data.own_labels}
    has_rows = not curve.data.runs_along and (state.row_ties.ties or state.row_ties.kept)
    return found | ({"rows": state.row_ties._asdict()} if has_rows else {})


def _form_factor(
    problem: Problem, u: Array, spread: Uncertainty, variance: float
) -> xr.Dataset | None:
    """The shared form factor, if any, with errors from the noise and from the parameters."""
    if (form := problem.curve_blocks.form_factor) is None:
        return None
    basis = form.basis(form.knots, problem.objective.sources).toarray()

    def models(x: Array) -> Any:
        (point,) = problem.evaluate([x])
        if not point.is_solved:
            raise InputError("There is no form factor without a solution.")
        return point.models

    def values(x: Array) -> Array:
        return basis @ problem.objective.free_values(models(x))

    own = variance * np.vecdot(basis @ problem.objective.free_covariance(models(u)), basis)
    return form.labelled(values(u), np.sqrt(own + spread.of(values, u, problem.noise**0.5)[0] ** 2))


def _second_virial(problem: Problem, name: str, u: Array, spread: Uncertainty) -> xr.Dataset:
    """The forms of B₂ of the curve `name`, each with its standard error and its estimate."""
    curve, variables = problem.curves[name], {}

    def forms(x: Array) -> dict[str, Array]:
        return curve.second_virials(curve.state(problem.changes(x)[name]).mixture)

    errors = spread.of(lambda x: np.concatenate([*map(np.ravel, forms(x).values())]), u)
    mixture = curve.state(problem.changes(u)[name]).mixture
    unit = layout.units_of(mixture)
    for key, value in forms(u).items():
        dims, attrs = layout.describe(key, unit)
        own, errors = np.split(errors, [np.size(value)], axis=1)
        variables[key] = dims, value, attrs
        for (suffix, words), error in zip(_ERRORS.items(), own, strict=True):
            about_error = attrs | {"long_name": f"{words} of the {attrs['long_name']}"}
            variables[key + suffix] = dims, error.reshape(np.shape(value)), about_error
    return xr.Dataset(variables, layout.coordinates(mixture.species, unit, {}))
