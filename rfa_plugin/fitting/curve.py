"""One curve of a fit: its data, its state for any values of the parameters, and its residuals."""

from collections import OrderedDict, deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from ..errors import InputError, NoSolutionError
from ..results.automatic import OneTheory
from ..results.batches import portions
from ..results.measured import Points
from ..scattering.background import DEFAULTS, background
from ..scattering.scatterers import shape_of
from ..solution import Solution
from ..state import parameters
from ..state.mixture import Mixture, with_values
from ..state.parameters import Parameter
from ..state.units import Measure, measure
from ..theory import Array
from . import form_factors, known
from .model import CurveModel, posed, predict, predict_together
from .priors import Prior

Changes: TypeAlias = Mapping[Parameter, Measure]
Posed: TypeAlias = tuple[Mixture, dict[str, Any]]  # a mixture, and the curve's other arguments

_SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("background_scale", "power_law", "power_law_exponent"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_DEFAULTS = {"scale": 1, "size_ratio": 1, "background": 0, **DEFAULTS}
_KNOWN = 64  # the number of outcomes that a curve caches, beyond those last asked for


class Prediction(NamedTuple):
    """The parts of a curve's model, which is signal × any form factor + background."""

    mixture: Mixture
    signal: Array
    background: Array | float
    variance: Array | float  # the variance of the background
    noise: float  # the relative numerical noise of the solution
    known: Sequence[float] = ()  # the residuals of priors on its thermodynamics


Outcome: TypeAlias = Prediction | InputError | NoSolutionError


class Curve:
    """One measured curve with its mixture, provider and arguments.

    It caches its latest models, so that only what has changed is computed again. `remembered` is
    the number of models to keep.
    """

    def __init__(
        self, given: Mapping[str, Any], remembered: int, priors: Mapping[str, Prior] = {}
    ) -> None:
        self.priors = priors  # priors on the state's pressure or compressibility
        self.mixture, self.data, self.provider, self.arguments = posed(given)
        if priors and self.data.is_table:
            raise InputError(f"A table has many states, and so no one {next(iter(priors))}.")
        self.theory = OneTheory(self.provider)
        self.shape = shape_of(self.arguments.get("shape"))
        of_shape = {f"shape.{name}": 1 for name in (self.shape.given if self.shape else ())}
        self.ranks = _SCATTERING_RANKS | of_shape
        self._recent: deque[tuple[object, CurveModel]] = deque(maxlen=remembered)
        self._known: OrderedDict[object, Outcome] = OrderedDict()
        self.measured_form_factor: tuple[Any, Any] = 1, 0  # P and its variance at the data's q
        if (given_form := self.arguments.get("form_factor")) is not None:
            form_factors.check(given_form, self.data)
        if isinstance(given_form, xr.Dataset):
            points = Points.of(given_form, "form_factor")
            self.measured_form_factor = points.at(self.data.x, "form_factor")
            self.data.keep_within(np.add(*self.measured_form_factor), "form factor")
        if isinstance(self.arguments.get("background"), xr.Dataset) and self.data.axis == "q":
            measured = {k: self.arguments.get(k) for k in ("background", "background_scale")}
            values, variance = background(measured, self.data.x, self.data.unit)
            self.data.keep_within(values + variance, "background")

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the curve without its caches, since solutions cannot be sent to a worker."""
        return vars(self) | {"_recent": deque(maxlen=self._recent.maxlen), "_known": OrderedDict()}

    def parameter(self, name: str) -> Parameter:
        return Parameter.parse(name, self.mixture, self.ranks)

    def present(self, parameter: Parameter, unit: str | None) -> float | None:
        """The value that the user gave a parameter, in `unit`, or None if there is none."""
        name, argument = parameter.name, parameter.argument
        if argument not in self.ranks:
            whole = parameters.current(self.mixture, argument, unit)
        elif (given := self._given(argument)) is not None:
            whole = given.to(unit, argument)
        elif parameter.index:
            raise InputError(f"Varying {name} needs {argument} for the other species.")
        elif (whole := _DEFAULTS.get(argument)) is None:
            return None
        now = np.ravel(parameter.spread(whole, len(self.mixture.species))[parameter.index])
        if not np.allclose(now, now[0], rtol=1e-9, atol=0) or name == "mole_fractions":
            is_list = parameters.is_numbered(self.mixture, argument)
            example = "1" if is_list else f"{self.mixture.species[0]}..."
            fault = "has several values" if is_list else "differs between species"
            raise InputError(f"{name} {fault}. Vary one element, as in {name}[{example}].")
        return float(now[0])

    def as_given(self, parameter: Parameter) -> Measure:
        """The value that the user gave a parameter, in the unit in which it was given."""
        if parameter.argument in self.ranks:
            given = self._given(parameter.argument)
            unit = given.unit if given else None
        else:
            unit = parameters.own_unit(self.mixture, parameter.argument)
        if (value := self.present(parameter, unit)) is None:
            raise InputError(f"{parameter.name} has not been given a value.")
        return Measure(np.array(value), unit)

    def state(self, changes: Changes) -> Posed:
        """The mixture and the further arguments with these values."""
        of_mixture = {p: value for p, value in changes.items() if p.argument not in self.ranks}
        return with_values(self.mixture, of_mixture), self.arguments_with(changes)

    def arguments_with(self, changes: Changes) -> dict[str, Any]:
        """The curve's arguments other than the mixture, with these values."""
        scattering: dict[str, Measure] = {}
        for parameter, value in sorted(changes.items(), key=lambda item: len(item[0].index)):
            if (name := parameter.argument) not in self.ranks:
                continue
            if parameter.index:
                if (old := scattering.get(name) or self._given(name)) is None:
                    raise InputError(f"{parameter.name} needs {name} for the other species.")
                whole, n = old.to(value.unit, name), len(self.mixture.species)
                value = Measure(parameter.set(whole, value.values, n), value.unit)
            scattering[name] = value
        arguments = self.arguments | {k: v for k, v in scattering.items() if "." not in k}
        if self.shape:
            of_shape = {k.removeprefix("shape."): v for k, v in scattering.items() if "." in k}
            arguments["shape"] = self.shape.replace(**of_shape)
        return arguments

    def model(self, changes: Changes) -> CurveModel:
        """The model at these values, from the cache or with the help of recent solutions."""
        key = _key(changes)
        found = next((entry for entry in self._recent if entry[0] == key), None)
        if found is None:
            mixture, arguments = self.state(changes)
            earlier = [model for _, model in self._recent]
            found = key, predict(self.data, mixture, self.theory, arguments, earlier)
            self._recent.append(found)
        return found[1]

    def afresh(self, changes: Changes) -> CurveModel:
        """The model as `model` gives it, but solved without starting from a nearby solution."""
        if not (found := self.model(changes)).had_help:
            return found
        mixture, arguments = self.state(changes)
        try:
            return predict(self.data, mixture, self.theory, arguments)
        except NoSolutionError:
            found.solution.warn("The provider reaches this solution only from a nearby state.")
            return found

    def prediction(
        self, mixture: Mixture, arguments: Mapping[str, Any], signal: Array, noise: float
    ) -> Prediction:
        if self.data.axis != "q":
            return Prediction(mixture, signal, 0, 0, noise)
        zeros = np.zeros(signal[..., self.data.present].shape)
        found = background(arguments, self.data.x[self.data.present], self.data.unit)
        values, variance = (self.data.spread_out(x + zeros) for x in found)
        return Prediction(mixture, signal, values, variance, noise)

    def outcomes(self, many: Sequence[Changes]) -> list[Outcome]:
        """For each set of values its prediction, or the error that says why there is none."""
        new = self.unknown(many)
        self.learn(new, [*map(self._outcome, new, self._together(new))])
        found = [self._known[_key(changes)] for changes in many]
        for changes in many:
            self._known.move_to_end(_key(changes))
        while len(self._known) > len(many) + _KNOWN:
            self._known.popitem(last=False)
        return found

    def unknown(self, many: Sequence[Changes]) -> list[Changes]:
        """The sets of values whose outcome is not cached, without repeats."""
        return list({key: c for c in many if (key := _key(c)) not in self._known}.values())

    def learn(self, many: Sequence[Changes], outcomes: Sequence[Outcome]) -> None:
        """Cache these outcomes, which a worker may have computed."""
        self._known.update(zip(map(_key, many), outcomes, strict=True))

    def _outcome(self, changes: Changes, found: tuple[Posed, Array] | None) -> Outcome:
        try:
            if found:
                return self.prediction(*found[0], found[1], Solution.noise)
            model = self.model(changes)
            arguments = self.arguments_with(changes)
            solution = model.solution
            own = self.prediction(solution.mixture, arguments, model.signal, solution.noise)
            return own._replace(known=known.residuals(self.priors, solution))
        except (InputError, NoSolutionError) as error:
            return error.with_traceback(None)

    def _together(self, many: Sequence[Changes]) -> list[tuple[Posed, Array] | None]:
        """The state and the signal for each set of values, solved in batches.

        An entry is None where a batch cannot serve, and `model` must be called.
        """
        states, keys = {}, [_key(changes) for changes in many]
        if len(many) > 1 and self.theory.solves_batches and not self.priors:
            for key, changes in dict(zip(keys, many, strict=True)).items():
                with suppress(InputError):
                    states[key] = self.state(changes)
        found, valid = {}, list(states)
        for part in portions(len(valid), len(self.mixture.species), self.data.measured.size):
            with suppress(InputError):  # the state at fault raises it again when solved alone
                some = [states[key] for key in valid[part]]
                for k, values in predict_together(self.data, some, self.theory).items():
                    found[valid[part][k]] = some[k], values
        return [found.get(key) for key in keys]

    def size_of_data(self) -> float:
        """The norm of the data, in units of their standard errors."""
        return float(np.linalg.norm(self.data.residuals(0 * self.data.measured)))

    def _given(self, argument: str) -> Measure | None:
        if self.shape and argument.startswith("shape."):
            return self.shape.given[argument.removeprefix("shape.")]
        given = self.arguments.get(argument)
        if isinstance(given, xr.Dataset) or callable(given):
            raise InputError(f"{argument} is a curve, and no number. Vary background_scale.")
        return None if given is None else measure(argument, given)


def _key(changes: Changes) -> object:
    return tuple((value.unit, value.values.tobytes()) for value in changes.values())
