"""How far the error of the theory may have moved the parameters of a fit.

Each doubt about the theory is another set of solutions, and so other residuals. The step of the
parameters that would make up for those is one step of the error.

- The reference closure of `oz` is the closest to simulation. So for any other theory, one step
  leads to the fit that this closure would give.
- Two more steps come from the estimates of error of that closure, as `shifted.py` shapes them.
  Where it cannot be solved, they come from the estimates of the theory itself.
- Those two shapes may happen to spare a parameter. So the last steps stand for any other shape.
"""

from typing import NamedTuple

import numpy as np

from ...errors import InputError, NoSolutionError
from ...progress import no_progress
from ...results.choice import Method, named
from ...solution import Solution
from ...state.mixture import Mixture, arguments_of
from ...state.units import Measure
from ...theory import Array
from ..models.predict import CurveModel, model_of
from ..problem import Problem
from .shifted import Shifted, estimates

# The share of the closure's estimates that a fit feels. Those hold for the worst pair of the worst
# family of fluids, and a fit averages over pairs and points. The benchmark error_bars.py sets it.
_SHARE = 0.5
_OTHER_SHAPES = 0.4  # the size of an error of unknown shape, over that of the known two
_MARGIN = 1.1  # on the step to the closure's fit, which is found with the first theory's slopes
_NUDGE = 1e-2  # the part of an estimate by which a solution is shifted, to stay linear
_MOST_SPECIES, _MOST_STATES = 6, 60  # beyond these, `oz` would take longer than the fit did
_CLASSES = 3  # of a size distribution, which keep its first six moments
_WORSE = 9  # the rise of χ² from which the closure fits worse, which is three standard errors

Solved = dict[str, list[Solution]]


class TheoryError(NamedTuple):
    steps: Array | None  # [step, parameter] on the unit cube, or None where it is unknown
    is_curable: bool = False  # whether `oz` would lower it, and fits the data no worse


def theory_error(
    problem: Problem, u: Array, jacobian: Array, models: dict[str, CurveModel], variance: float
) -> TheoryError:
    """`variance` is that of a residual."""
    own = {k: list(x.solutions) for k, x in models.items() if problem.curves[k].data.needs_theory}
    if not own:
        return TheoryError(np.zeros((0, u.size)))
    norms = np.linalg.norm(jacobian, axis=0) + 1e-300
    inverse = np.linalg.pinv(jacobian / norms, 1e-6) / norms[:, None]
    here, steps, is_curable = problem.residuals(u), [], False
    is_closure = all(_is_the_closure(models[name].method) for name in own)
    best = own
    if not is_closure and (closer := _with_the_closure(problem, u, models)):
        best, change = closer
        step = -inverse @ change
        rest = here + change + jacobian @ step
        is_long = np.sum((jacobian @ step) ** 2) > variance
        if is_long:  # so it is refined where it ends
            there = (u + step).clip(1e-6, 1 - 1e-6)
            if again := _there(problem, there):
                rest = problem.residuals(there) + again[1]
                step = there - u - inverse @ (rest - here)
                rest = rest - jacobian @ (inverse @ rest)
        steps, is_closure = [_MARGIN * step], True
        is_curable = bool(is_long and rest @ rest < here @ here + _WORSE * variance)
    sizes = {k: [estimates(x, is_closure) for x in each] for k, each in best.items()}
    if not all(np.isfinite(each).all() for each in sizes.values()):
        return TheoryError(None)
    changes = []
    for part in np.eye(2) * _NUDGE * (_SHARE if is_closure else 1):
        shifted: Solved = {
            k: [Shifted(x, *(part * size)) for x, size in zip(each, sizes[k], strict=True)]
            for k, each in best.items()
        }
        try:
            changes.append(_change(problem, u, models, best, shifted) / _NUDGE)
        except InputError:  # the provider lacks what the shift needs
            return TheoryError(None)
    steps += [-inverse @ change for change in changes]
    # A change of the residuals by x moves no parameter by more than |x| standard errors.
    felt = inverse.T * np.any(changes, 0)[:, None]  # a prior, or a table of B₂, feels no theory
    steps += list(_OTHER_SHAPES * np.linalg.norm(changes) * np.linalg.qr(felt, "r"))
    return TheoryError(np.array(steps), is_curable)


def _is_the_closure(method: Method) -> bool:
    return method.provider.name == "oz" and method.options["closure"].lower() == "reference"


def _there(problem: Problem, u: Array) -> tuple[Solved, Array] | None:
    if not np.isfinite(problem.residuals(u)).all():
        return None
    models = {k: problem.outcomes[k].model(own) for k, own in problem.changes(u).items()}
    return _with_the_closure(problem, u, models)


def _with_the_closure(
    problem: Problem, u: Array, models: dict[str, CurveModel]
) -> tuple[Solved, Array] | None:
    """The closure's solutions at u, and how they change the residuals. None if it has none."""
    closure, known = named("oz", {"tolerance": 1e-2}), dict[Mixture, Solution]()
    own: Solved = {}
    theirs: Solved = {}
    try:
        for name, model in models.items():
            for solution in model.solutions if problem.curves[name].data.needs_theory else ():
                mixture = solution.mixture
                if (
                    mixture.mean_diameter
                    and arguments_of(mixture).get("classes", np.inf) > _CLASSES
                ):
                    solution = model.method.solve(mixture := mixture.replace(classes=_CLASSES))
                if len(mixture.species) > _MOST_SPECIES or len(known) > _MOST_STATES:
                    return None
                if mixture not in known:
                    with no_progress():
                        near = known and closure.solve_near(mixture, next(reversed(known.values())))
                        known[mixture] = near or closure.solve(mixture)
                own.setdefault(name, []).append(solution)
                theirs.setdefault(name, []).append(known[mixture])
        return theirs, _change(problem, u, models, own, theirs)
    except (InputError, NoSolutionError):
        return None


def _change(
    problem: Problem, u: Array, models: dict[str, CurveModel], before: Solved, after: Solved
) -> Array:
    """How the residuals at u change, if the models change as they do from `before` to `after`."""
    values, (point,) = problem.unknowns.values(u), problem.evaluate([u])
    predictions, changes = dict(point.predictions), problem.unknowns.changes(values)
    for name in after:
        curve, own = problem.curves[name], predictions[name]
        state, method = curve.state(changes[name]), models[name].method
        old, new = (
            problem.outcomes[name].prediction(
                state, model_of(curve.data, method, each[name], state.arguments)
            )
            for each in (before, after)
        )
        # Fewer classes of sizes have other fringes, so only the ratio of two such curves counts.
        is_fewer = before[name][0].mixture != models[name].solutions[0].mixture
        with np.errstate(all="ignore"):
            share = (
                np.nan_to_num(own.signal / old.signal)
                if is_fewer and curve.data.name == "intensity"
                else 1
            )
        properties = {
            k: Measure(x.values + new.properties[k].values - old.properties[k].values, x.unit)
            for k, x in own.properties.items()
        }
        signal = own.signal + share * (new.signal - old.signal)
        predictions[name] = own._replace(signal=signal, properties=properties)
    if not np.isfinite(
        change := problem.point(values, predictions).residuals - point.residuals
    ).all():
        raise InputError("The other solutions give no model.")
    return change
