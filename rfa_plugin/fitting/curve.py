"""One curve of a fit: its data, its state for any values of the parameters, and its residuals."""

from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, NoSolutionError
from ..results.automatic import OneTheory
from ..results.batches import portions
from ..scattering.scatterers import shape_of
from ..state import parameters
from ..state.mixture import Mixture, with_values
from ..state.parameters import Parameter
from ..state.units import Measure, measure
from ..theory import Array
from .model import Model, posed, predict, predict_together

Changes: TypeAlias = Mapping[Parameter, Measure]

_SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_DEFAULTS = {"scale": 1, "size_ratio": 1, "background": 0}


class Curve:
    """It remembers its latest models, so that only what has changed is computed again."""

    def __init__(self, given: Mapping[str, Any], remembered: int) -> None:
        self.mixture, self.data, self.provider, self.arguments = posed(given)
        self.theory = OneTheory(self.provider)
        self.shape = shape_of(self.arguments.get("shape"))
        of_shape = {f"shape.{name}": 1 for name in (self.shape.given if self.shape else ())}
        self.ranks = _SCATTERING_RANKS | of_shape
        self._recent: deque[tuple[object, Model]] = deque(maxlen=remembered)

    def parameter(self, name: str) -> Parameter:
        return Parameter.parse(name, self.mixture, self.ranks)

    def present(self, parameter: Parameter, unit: str | None) -> float | None:
        """The value that the user gave, if any."""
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
            example = "1" if name.startswith("steps") else f"{self.mixture.species[0]}..."
            raise InputError(
                f"{name} differs between species. Vary one element, as in {name}[{example}]."
            )
        return float(now[0])

    def state(self, changes: Changes) -> tuple[Mixture, dict[str, Any]]:
        """The mixture and the further arguments with these values."""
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
        of_mixture = {p: value for p, value in changes.items() if p.argument not in self.ranks}
        return with_values(self.mixture, of_mixture), arguments

    def model(self, changes: Changes) -> Model:
        key = _key(changes)
        found = next((entry for entry in self._recent if entry[0] == key), None)
        if found is None:
            mixture, arguments = self.state(changes)
            earlier = [model for _, model in self._recent]
            found = key, predict(self.data, mixture, self.theory, arguments, earlier)
            self._recent.append(found)
        return found[1]

    def afresh(self, changes: Changes) -> Model:
        """`model`, without the help of a nearby solution."""
        if not (found := self.model(changes)).had_help:
            return found
        mixture, arguments = self.state(changes)
        try:
            return predict(self.data, mixture, self.theory, arguments)
        except NoSolutionError:
            found.solution.warn("The provider reaches this solution only from a nearby state.")
            return found

    def together(self, many: Sequence[Changes]) -> list[tuple[Mixture, Array] | None]:
        """The mixture and the model's values for each, or None where it takes a call of `model`."""
        states, keys = {}, [_key(changes) for changes in many]
        if len(many) > 1 and self.theory.solves_batches:
            for key, changes in dict(zip(keys, many, strict=True)).items():
                with suppress(InputError):
                    states[key] = self.state(changes)
        found, valid = {}, list(states)
        for part in portions(len(valid), len(self.mixture.species), self.data.measured.size):
            with suppress(InputError):  # of one state, which will raise it again
                some = [states[key] for key in valid[part]]
                for k, values in predict_together(self.data, some, self.theory).items():
                    found[valid[part][k]] = some[k][0], values
        return [found.get(key) for key in keys]

    def size_of_data(self) -> float:
        return float(np.linalg.norm(self.data.residuals(0 * self.data.measured)))

    def _given(self, argument: str) -> Measure | None:
        if self.shape and argument.startswith("shape."):
            return self.shape.given[argument.removeprefix("shape.")]
        given = self.arguments.get(argument)
        return None if given is None else measure(argument, given)


def _key(changes: Changes) -> object:
    return tuple((value.unit, value.values.tobytes()) for value in changes.values())
