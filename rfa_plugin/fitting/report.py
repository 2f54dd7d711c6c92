"""From the best point of a problem to a `Fit`, with its errors and its warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..analysis.second_virial import second_virials
from ..errors import InputError, warn
from ..results import layout
from ..results.automatic import choose
from ..state.units import Measure
from ..theory import Array
from .comparison import compared
from .curve import Curve
from .model import CurveModel
from .problem import Problem
from .result import Fit, Setup, values_and_errors
from .search import INTERRUPTED, End
from .series import ALONE, alone_or_all, fitted_arguments
from .uncertainty import Uncertainty

_NEAR = 2.2  # standard errors within which a state without a solution is warned of


def report(problem: Problem, end: End) -> Fit:
    """The `Fit` at the end of a search. Its warnings are raised here."""
    names, u = [free.name for free in problem.free], end.u
    unknowns, variance = problem.unknowns, problem.variance_from(end.residuals)
    reduced = problem.reduced_chi_squared(end.residuals)
    jacobian = np.zeros((problem.size, u.size)) if end.jacobian is None else end.jacobian
    spread = Uncertainty(jacobian, variance)
    models = problem.models_afresh(u)
    on_bound = np.minimum(u, 1 - u) < np.clip(0.02 * spread.spread, 1e-8, 1e-4)
    is_loose = spread.degenerate & [name not in unknowns.priors for name in names]
    degenerate, at_bound = (tuple(np.compress(x, names).tolist()) for x in (is_loose, on_bound))
    messages = [end.trouble] * bool(end.trouble)
    if end.trouble != INTERRUPTED:
        idle = np.compress(spread.idle, names).tolist()
        stuck = [name for name in idle if name in problem.stuck]
        messages[:0] = _about_parameters(
            [k for k in idle if k not in stuck], idle, degenerate, at_bound
        )
        messages[:0] = [
            f"{name} cannot move, and is not fitted: {problem.stuck[name]}" for name in stuck
        ]
        messages += _about_the_state(
            problem, u, spread, [m.solution.impossible for m in models.values()]
        )
    for message in messages:
        warn(message)
    values = problem.unknowns.values(u)
    errors = [s * free.slope(x) for s, free, x in zip(spread.spread, problem.free, u, strict=True)]
    errors += (
        list(spread.of(lambda x: _tied(problem, x, values), u)) if problem.unknowns.ties else []
    )
    found = {
        k: (value, float(error)) for (k, value), error in zip(values.items(), errors, strict=True)
    }
    states = {name: problem.curves[name].state(own) for name, own in problem.changes(u).items()}
    comparisons = compared(problem.objective, models, {k: s[1] for k, s in states.items()})
    virials = {name: _second_virial(problem, name, u, spread) for name in problem.curves}
    settings = {name: _settings(problem.curves[name], model) for name, model in models.items()}
    for name, comparison in comparisons.items():  # these warnings have been raised already
        lines = comparison.attrs["accuracy_warning"].splitlines()
        messages += [line if name == ALONE else f"Curve {name!r}: {line}" for line in lines]
    return Fit(
        **values_and_errors(found),
        correlation=xr.DataArray(
            spread.correlation, {"parameter_i": names, "parameter_j": names}, name="correlation"
        ),
        degenerate=degenerate,
        at_bound=at_bound,
        reduced_chi_squared=float(reduced),
        mixture=alone_or_all({name: state[0] for name, state in states.items()}),
        comparison=alone_or_all(comparisons),
        warnings=tuple(messages),
        _found=found,
        arguments=fitted_arguments({k: state[1] for k, state in states.items()}, settings),
        second_virial=alone_or_all(virials),
        _setup=Setup(
            {free.name: free.bounds for free in problem.free},
            problem.unknowns.ties,
            settings,
            float(variance),
            problem.priors,
            {name: x for name, x in problem.objective.weights.items() if x != 1},
            problem.objective.loss,
        ),
        form_factor=_form_factor(problem, u, spread, variance),
    )


def _settings(curve: Curve, model: CurveModel) -> dict[str, Any]:
    """The provider and the pairs that reproduce this model.

    The provider is named if "auto" alone might choose another theory.
    """
    provider, name = curve.provider, model.method.provider.name
    if provider == "auto" and not curve.data.is_table:
        alone = choose(model.solution.mixture, provider, {}).provider.name
        provider = name if alone != name or model.solution.impossible else provider
    return {"provider": provider, "pairs": curve.data.pairs, "columns": curve.data.own_labels}


def _about_parameters(
    without_effect: list[str],
    idle: list[str],
    degenerate: tuple[str, ...],
    at_bound: tuple[str, ...],
) -> Iterator[str]:
    """Warnings of parameters that have no effect, are degenerate, or rest on a bound."""
    if without_effect:
        yield (
            f"No effect on the model, and so not fitted: {', '.join(without_effect)}. Hold it "
            "fixed, or give the mixture what it acts on."
        )
    if tied := [name for name in degenerate if name not in idle]:
        yield f"The data do not fix {', '.join(tied)} independently: degenerate. Hold one fixed."
    if at_bound:
        yield f"On a bound, so that the standard error does not apply: {', '.join(at_bound)}."


def _about_the_state(
    problem: Problem, u: Array, spread: Uncertainty, impossible: list[str]
) -> Iterator[str]:
    """Warnings of a fit that is unphysical or near failure, or whose curves lack errors in part."""
    steps, advice = 1e-4 * np.r_[np.eye(u.size), -np.eye(u.size)], problem.advice()
    if not all(p.is_solved for p in problem.evaluate(list((u + steps).clip(1e-9, 1 - 1e-9)))):
        yield f"The fit ended at the edge of the states that have a solution. {advice}".strip()
    elif near := _near_the_edge(problem, u, spread):
        yield (
            f"The edge of the states that have a solution is within two standard errors of "
            f"{', '.join(near)}. The theory changes steeply there, so the errors may be far too "
            f"small. {advice}"
        ).strip()
    if any(impossible):
        yield f"The fitted state is impossible: {max(impossible)}. {advice}".strip()
    if len({"uncertainty" in curve.data.data for curve in problem.curves.values()}) > 1:
        yield "Some curves have uncertainties and some have none, so their weights are arbitrary."


def _near_the_edge(problem: Problem, u: Array, spread: Uncertainty) -> list[str]:
    """The parameters that lead to a state without a solution within `_NEAR` standard errors.

    Each is moved in turn, and the others follow it as the covariance says.
    """
    tried = {}
    for free, step in zip(problem.free, spread.one_error_each(), strict=True):
        for sign in (1, -1) if problem.unknowns.moves_a_mixture(free.name) and step.any() else ():
            room = np.where(sign * step > 0, 1 - u, u) / np.maximum(abs(step), 1e-300)
            tried[free.name, sign] = u + sign * min(_NEAR, 0.999 * room.min()) * step
    points = problem.evaluate(list(tried.values()))
    lost = [
        name
        for (name, _), point in zip(tried, points, strict=True)
        if not point.is_solved and not isinstance(point.failure, InputError)
    ]
    return list(dict.fromkeys(lost))


def _form_factor(
    problem: Problem, u: Array, spread: Uncertainty, variance: float
) -> xr.Dataset | None:
    """The shared form factor, if any, with errors from the noise and from the parameters."""
    if (form := problem.objective.shared) is None:
        return None

    def values(x: Array) -> Array:
        (point,) = problem.evaluate([x])
        if not point.is_solved:
            raise InputError("There is no form factor without a solution.")
        return problem.objective.shared_form_factor(point.predictions)

    own = variance * problem.objective.shared_variance(problem.evaluate([u])[0].predictions)
    inherited = spread.of(values, u, problem.noise**0.5)
    return form.labelled(values(u), np.sqrt(own + inherited**2))


def _tied(problem: Problem, u: Array, best: Mapping[str, Measure]) -> Array:
    """The values of the tied parameters at u, in the units that they have in `best`."""
    values = problem.unknowns.values(u)
    return np.array([values[name].to(best[name].unit, name) for name in problem.unknowns.ties])


def _second_virial(problem: Problem, name: str, u: Array, spread: Uncertainty) -> xr.Dataset:
    """The forms of B₂ of the curve `name`, each with its standard error."""

    def mixture_at(x: Array) -> Any:
        return problem.curves[name].state(problem.changes(x)[name])[0]

    def flat(x: Array) -> Array:
        return np.concatenate([np.ravel(v) for v in second_virials(mixture_at(x)).values()])

    mixture, errors, variables = mixture_at(u), spread.of(flat, u), {}
    unit = layout.units_of(mixture)
    for key, value in second_virials(mixture).items():
        dims, attrs = layout.describe(key, unit)
        error, errors = np.split(errors, [np.size(value)])
        about_error = attrs | {"long_name": f"standard error of the {attrs['long_name']}"}
        variables[key] = dims, value, attrs
        variables[f"{key}_error"] = dims, error.reshape(np.shape(value)), about_error
    return xr.Dataset(variables, layout.coordinates(mixture.species, unit, {}))
