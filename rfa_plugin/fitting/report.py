"""From the best point of a problem to a `Fit`, with its errors and its warnings."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..analysis.second_virial import second_virials
from ..errors import warn
from ..results import layout
from ..results.automatic import choose
from ..state.units import Measure
from ..theory import Array
from .comparison import Comparisons, side_by_side
from .curve import Curve
from .model import Model
from .problem import Problem
from .result import Fit, Setup, values_and_errors
from .series import ALONE, alone_or_all, fitted_arguments
from .uncertainty import Uncertainty

INTERRUPTED = "The fit was interrupted: this is its best point so far, and its errors are rough."


class End(NamedTuple):
    """Of a search."""

    u: Array
    chi_squared: float
    jacobian: Array | None
    trouble: str = ""


def report(problem: Problem, end: End) -> Fit:
    names, u = [free.name for free in problem.free], end.u
    reduced = end.chi_squared / (problem.size - u.size)
    # A poor fit widens the errors. Without uncertainties the scatter itself is the estimate.
    weighted = all("uncertainty" in curve.data.data for curve in problem.curves.values())
    variance = max(reduced, 1) if weighted else reduced
    jacobian = np.zeros((problem.size, u.size)) if end.jacobian is None else end.jacobian
    spread = Uncertainty(jacobian, variance)
    models = problem.models_afresh(u)
    on_bound = np.minimum(u, 1 - u) < np.clip(0.02 * spread.spread, 1e-8, 1e-4)
    degenerate, at_bound = (
        tuple(np.compress(x, names).tolist()) for x in (spread.degenerate, on_bound)
    )
    messages = [end.trouble] * bool(end.trouble)
    if end.trouble != INTERRUPTED:
        idle = np.compress(spread.idle, names).tolist()
        messages[:0] = _about_parameters(idle, degenerate, at_bound)
        messages += _about_the_state(problem, u, [m.solution.impossible for m in models.values()])
    for message in messages:
        warn(message)
    values = problem.values(u)
    errors = [s * free.slope(x) for s, free, x in zip(spread.spread, problem.free, u, strict=True)]
    errors += list(spread.of(lambda x: _tied(problem, x, values), u)) if problem.ties else []
    found = {
        k: (value, float(error)) for (k, value), error in zip(values.items(), errors, strict=True)
    }
    states = {name: problem.curves[name].state(own) for name, own in problem.changes(u).items()}
    comparisons = Comparisons(
        {name: side_by_side(problem.curves[name].data, model) for name, model in models.items()}
    )
    virials = {name: _second_virial(problem, name, u, spread) for name in problem.curves}
    settings = {name: _settings(problem.curves[name], model) for name, model in models.items()}
    for name, comparison in comparisons.items():  # which has raised its warnings itself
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
            problem.ties,
            settings,
            float(variance),
        ),
    )


def _settings(curve: Curve, model: Model) -> dict[str, Any]:
    """The provider and the pairs that give this model. "auto" alone might take another theory."""
    provider, name = curve.provider, model.method.provider.name
    if provider == "auto":
        alone = choose(model.solution.mixture, provider, {}).provider.name
        provider = name if alone != name or model.solution.impossible else provider
    return {"provider": provider, "pairs": curve.data.pairs, "columns": curve.data.own_labels}


def _about_parameters(
    idle: list[str], degenerate: tuple[str, ...], at_bound: tuple[str, ...]
) -> Iterator[str]:
    if idle:
        yield (
            f"No effect on the model, and so not fitted: {', '.join(idle)}. Hold it "
            "fixed, or give the mixture what it acts on."
        )
    if tied := [name for name in degenerate if name not in idle]:
        yield f"The data do not fix {', '.join(tied)} independently: degenerate. Hold one fixed."
    if at_bound:
        yield f"On a bound, so that the standard error does not apply: {', '.join(at_bound)}."


def _about_the_state(problem: Problem, u: Array, impossible: list[str]) -> Iterator[str]:
    steps, advice = 1e-4 * np.r_[np.eye(u.size), -np.eye(u.size)], problem.advice()
    if not all(p.is_solved for p in problem.evaluate(list((u + steps).clip(1e-9, 1 - 1e-9)))):
        yield f"The fit ended at the edge of the states that have a solution. {advice}".strip()
    if any(impossible):
        yield f"The fitted state is impossible: {max(impossible)}. {advice}".strip()
    if len({"uncertainty" in curve.data.data for curve in problem.curves.values()}) > 1:
        yield "Some curves have uncertainties and some have none, so their weights are arbitrary."


def _tied(problem: Problem, u: Array, best: Mapping[str, Measure]) -> Array:
    values = problem.values(u)
    return np.array([values[name].to(best[name].unit, name) for name in problem.ties])


def _second_virial(problem: Problem, name: str, u: Array, spread: Uncertainty) -> xr.Dataset:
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
