"""The models of one curve for many values of the parameters, with what is known kept."""

from collections import OrderedDict, deque
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...errors import InputError, NoSolutionError
from ...properties.thermodynamics import of_solution
from ...results import layout
from ...results.batches import portions
from ...scattering.background import background, scale_of
from ...solution import Solution
from ...state.mixture import Mixture
from ...state.units import Measure, parse_unit
from ...theory import Array
from .curve import Changes, Curve, CurveState, key_of
from .predict import CurveModel, predict, predict_beside, predict_together

_KEPT = 64  # the number of outcomes that are cached, beyond those last asked for


class Prediction(NamedTuple):
    """The parts of a curve's model, which is signal × any form factor + background."""

    mixture: Mixture
    signal: Array
    background: Array | float = 0
    background_scale: float = 1
    noise: float = Solution.noise  # the relative numerical noise of the solution
    properties: Mapping[str, Measure] = {}  # those of the state that have a prior

    @classmethod
    def of(cls, curve: Curve, state: CurveState, signal: Array) -> "Prediction":
        data, arguments = curve.data, state.arguments
        if "background" not in data.accepts:
            return cls(state.mixture, signal)
        scale, added = scale_of(arguments), np.zeros(data.present.size)
        if curve.background:
            added, arguments = scale * curve.background.values, arguments | {"background": 0}
        added[data.present] += background(arguments, data.x[data.present], data.unit)
        return cls(state.mixture, signal, added, scale)


Outcome: TypeAlias = Prediction | InputError | NoSolutionError


class Outcomes:
    """Computes the predictions of a curve, and only those that have changed.

    `remembered` is the number of whole models to keep, and `properties` are the names of
    `thermodynamics` that each prediction should have.
    """

    def __init__(self, curve: Curve, remembered: int, properties: Collection[str] = ()) -> None:
        if properties and not curve.data.runs_along:
            raise InputError(f"A table has many states, and so no one {next(iter(properties))}.")
        self.curve, self.properties = curve, properties
        self._recent: deque[tuple[object, CurveModel]] = deque(maxlen=remembered)
        self._cached: OrderedDict[object, Outcome] = OrderedDict()

    def __getstate__(self) -> dict[str, Any]:
        """Pickle it without its caches, since solutions cannot be sent to a worker."""
        return vars(self) | {"_recent": deque(maxlen=self._recent.maxlen), "_cached": OrderedDict()}

    def model(self, changes: Changes) -> CurveModel:
        """The model at these values, from the cache or with the help of recent solutions."""
        key = key_of(changes)
        found = next((entry for entry in self._recent if entry[0] == key), None)
        if found is None:
            found = key, self._predict(changes, [model for _, model in self._recent])
            self._recent.append(found)
        return found[1]

    def afresh(self, changes: Changes) -> CurveModel:
        """The model as `model` gives it, but solved without starting from a nearby solution."""
        if not (found := self.model(changes)).had_help:
            return found
        try:
            return self._predict(changes, [])
        except NoSolutionError:
            found.solutions[0].warn("The provider reaches this solution only from a nearby state.")
            return found

    def at(self, many: Sequence[Changes]) -> list[Outcome]:
        """For each set of values its prediction, or the error that says why there is none."""
        new = self.missing(many)
        together = self._together(new)
        self.learn(new, [together.get(k) or self._outcome(x) for k, x in enumerate(new)])
        keys = [key_of(changes) for changes in many]
        for key in keys:
            self._cached.move_to_end(key)
        while len(self._cached) > len(many) + _KEPT:
            self._cached.popitem(last=False)
        return [self._cached[key] for key in keys]

    def beside(self, many: Sequence[Changes]) -> list[Outcome]:
        """`at` for values very near the first, from its linear response where there is one."""
        curve, found = self.curve, {key_of(many[0]): self.at(many[:1])[0]}
        for changes in many:
            if (key := key_of(changes)) in found:
                continue
            with suppress(InputError, NoSolutionError):
                state, base = curve.state(changes), self.model(many[0])
                if model := predict_beside(curve.data, curve.states(state), state.arguments, base):
                    found[key] = self.prediction(state, model)
            found[key] = found.get(key) or self.at([changes])[0]
        return [found[key_of(changes)] for changes in many]

    def missing(self, many: Sequence[Changes]) -> list[Changes]:
        """The sets of values whose outcome is not cached, without repeats."""
        return list({key: c for c in many if (key := key_of(c)) not in self._cached}.values())

    def learn(self, many: Sequence[Changes], outcomes: Sequence[Outcome]) -> None:
        """Cache these outcomes, which a worker may have computed."""
        self._cached.update(zip(map(key_of, many), outcomes, strict=True))

    def prediction(self, state: CurveState, model: CurveModel) -> Prediction:
        found = of_solution(model.solutions[0], {}) if self.properties else {}
        for name in set(self.properties) - found.keys():
            raise InputError(
                f"{name} has a prior, but this mixture has none. It may lack a temperature."
            )
        unit = layout.units_of(state.mixture)
        properties = {
            k: Measure(found[k], parse_unit(layout.describe(k, unit)[1].get("units", "1"), k))
            for k in self.properties
        }
        own = Prediction.of(self.curve, state, model.signal)
        return own._replace(noise=model.noise, properties=properties)

    def _predict(self, changes: Changes, earlier: Sequence[CurveModel]) -> CurveModel:
        curve, state = self.curve, self.curve.state(changes)
        return predict(curve.data, curve.states(state), curve.theory, state.arguments, earlier)

    def _outcome(self, changes: Changes) -> Outcome:
        try:
            return self.prediction(self.curve.state(changes), self.model(changes))
        except (InputError, NoSolutionError) as error:
            return error.with_traceback(None)

    def _together(self, many: Sequence[Changes]) -> dict[int, Prediction]:
        """By position, the predictions for those sets of values that batches can solve."""
        curve, states, found = self.curve, dict[int, CurveState](), {}
        is_possible = curve.data.runs_along and curve.theory.solves_batches and not self.properties
        for k, changes in enumerate(many if is_possible and len(many) > 1 else ()):
            with suppress(InputError):
                states[k] = curve.state(changes)
        valid = list(states)
        for part in portions(len(valid), len(curve.mixture.species), curve.data.measured.size):
            with suppress(InputError):  # the state at fault raises it again when solved alone
                some = [states[k] for k in valid[part]]
                signals = predict_together(curve.data, [x[:2] for x in some], curve.theory)
                for k, signal in signals.items():
                    found[valid[part][k]] = Prediction.of(curve, some[k], signal)
        return found
