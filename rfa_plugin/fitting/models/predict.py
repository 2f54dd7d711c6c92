"""Solve the states of an observation, and ask each solution what would have been measured."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...observations import Observation
from ...observations.curves.along_q import CurveAlongQ
from ...results.automatic import OneTheory, choose, single_call
from ...results.batches import solved_together
from ...results.choice import Method, Options, named
from ...solution import Solution
from ...state.batch import Batch, can_stack
from ...state.mixture import Mixture
from ...theory import Array

_WORTH_A_BATCH = 3  # the fewest mixtures for which a batch is faster


class CurveModel(NamedTuple):
    """The model of one curve or table, with the method and the solutions that gave it."""

    method: Method
    solutions: Sequence[Solution]  # one for each state
    signal: Array  # without a background or a form factor, in the shape of the data
    had_help: bool = False  # whether a solution started from a nearby one

    @property
    def noise(self) -> float:
        return max(solution.noise for solution in self.solutions)


def predict(
    data: Observation,
    states: Sequence[Mixture],
    theory: OneTheory,
    arguments: Mapping[str, Any],
    earlier: Sequence[CurveModel] = (),
) -> CurveModel:
    """The model of the data. `arguments` describe the scatterers, and hold the provider's options.

    A solution of an `earlier` model is used again if its state is the same, and otherwise the last
    one may give the provider a start.
    """
    options = data.split(arguments)[1]
    solutions, had_help = [], False
    for k, state in enumerate(states):
        if not data.needs_theory:
            method, solution = named("dilute", {}), unsolved(state, theory.provider, options)
        else:
            method = theory.method(state, options)
            known = [model.solutions[k] for model in earlier]
            same = next((j for j, each in enumerate(known) if each.mixture == state), None)
            is_alike = known and earlier[-1].method.provenance() == method.provenance()
            near = method.solve_near(state, known[-1]) if is_alike and same is None else None
            solution = near or method.solve(state) if same is None else known[same]
            had_help |= bool(near) if same is None else earlier[same].had_help
        solutions.append(solution)
    return model_of(data, method, solutions, arguments)._replace(had_help=had_help)


def model_of(
    data: Observation, method: Method, solutions: Sequence[Solution], arguments: Mapping[str, Any]
) -> CurveModel:
    """The model of the data, from one solution for each of its states."""
    own = data.split(arguments)[0]
    signal = data.spread_out(np.array([data.model(solution, own) for solution in solutions]))
    return CurveModel(method, solutions, signal)


def predict_beside(
    data: Observation, states: Sequence[Mixture], arguments: Mapping[str, Any], base: CurveModel
) -> CurveModel | None:
    """A rough model for a slope, from the linear response of the `base`. None if it has none."""
    solutions = []
    for state, known in zip(states, base.solutions, strict=True):
        if not (
            found := known if known.mixture == state else base.method.solve_beside(state, known)
        ):
            return None
        solutions.append(found)
    return model_of(data, base.method, solutions, arguments)


def predict_once(
    data: Observation, states: Sequence[Mixture], provider: Any, arguments: Mapping[str, Any]
) -> CurveModel:
    """`predict` outside a fit. For a curve, "auto" may then turn to `oz` where the RFA fails."""
    if not data.runs_along:
        return predict(data, states, OneTheory.covering(states, provider), arguments)
    own, options = data.split(arguments)
    method, solution, values = single_call(
        states[0], provider, options, lambda x: data.model(x, own)
    )
    return CurveModel(method, [solution], data.spread_out(values))


def unsolved(state: Mixture, provider: Any, options: Options) -> Solution:
    """A solution that knows only the potential which the provider would treat."""
    solution = Solution(state, choose(state, provider, options).potential(state))
    solution.noise = 1e-9 if state.potential.tail else solution.noise  # that of its quadrature
    return solution


def predict_together(
    data: Observation, states: Sequence[tuple[Mixture, Mapping[str, Any]]], theory: OneTheory
) -> dict[int, Array]:
    """The signal of `predict` for those of these mixtures and arguments that a batch can take.

    The signals are keyed by position in `states`, and are NaN where there is no solution. The
    states share their options.
    """
    mixtures = list(dict.fromkeys(mixture for mixture, _ in states))
    is_worth_it = len(mixtures) >= _WORTH_A_BATCH and can_stack(mixtures)
    if not (is_worth_it and isinstance(data, CurveAlongQ)):
        return {}
    place = {mixture: k for k, mixture in enumerate(mixtures)}
    splits = [data.split(arguments) for _, arguments in states]

    def ask(positions: Array, solution: Solution) -> dict[int, Array]:
        rows = {position: row for row, position in enumerate(positions.tolist())}
        found, wanted = {}, dict[int, Any]()
        for k, (mixture, _) in enumerate(states):
            if (row := rows.get(place[mixture])) is not None and not solution.deferred[row]:
                found[k] = np.full(data.measured.shape, np.nan)
                wanted |= {} if solution.unsolvable[row] else {k: (row, mixture, splits[k][0])}
        values = data.models(solution, list(wanted.values())) if wanted else ()
        return found | dict(zip(wanted, map(data.spread_out, values), strict=True))

    together = solved_together(Batch(mixtures), theory, splits[0][1], ask)
    return {k: values for _, _, found in together for k, values in found.items()}
