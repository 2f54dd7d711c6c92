"""Free parameters and residuals, as an optimiser sees them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, NoSolutionError, Overpacked
from ..hookspecs import Provider
from ..state import parameters
from ..state.mixture import Mixture
from ..state.parameters import Parameter
from ..state.units import Measure, measure
from ..theory import Array
from .measurement import Measurement
from .model import Model, predict

_SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_NUDGE = 1e-6  # of the range between the bounds


class _Free:
    """A parameter, mapped onto [0, 1]: logarithmically if its bounds span over two decades."""

    def __init__(self, name: str, bounds: Any, mixture: Mixture, arguments: dict[str, Any]) -> None:
        self.parameter = Parameter.parse(name, mixture, parameters.RANKS | _SCATTERING_RANKS)
        ends = measure(f"vary[{name!r}]", bounds)
        if ends.values.shape != (2,) or not -np.inf < ends.values[0] < ends.values[1] < np.inf:
            raise InputError(
                f"vary[{name!r}] = {ends} must be a finite lower and a higher upper bound."
            )
        self.unit, (low, high) = ends.unit, ends.values
        self.log = low > 0 and high > 100 * low
        self.low, self.high = np.log(ends.values) if self.log else ends.values
        argument = self.parameter.argument
        if argument not in _SCATTERING_RANKS:
            whole = parameters.current(mixture, argument, self.unit)
        elif arguments.get(argument) is not None:
            whole = measure(argument, arguments[argument]).to(self.unit, argument)
        elif self.parameter.index:
            raise InputError(f"Varying {name} needs {argument} for the other species.")
        else:
            default = {"scale": 1, "size_ratio": 1, "background": 0}.get(argument, (low + high) / 2)
            whole = np.clip(default, low, high)
        self.whole = np.broadcast_to(
            whole, (len(mixture.species),) * len(self.parameter.index) or np.shape(whole)
        )
        now = np.ravel(self.whole[self.parameter.index])
        if not np.allclose(now, now[0], rtol=1e-9, atol=0) or name == "mole_fractions":
            raise InputError(
                f"{name} differs between species. Vary one element, as in "
                f"{name}[{mixture.species[0]}...]."
            )
        value = np.clip(now[0], low, high)
        self.start = float(
            np.clip(
                ((np.log(value) if self.log else value) - self.low) / (self.high - self.low),
                1e-3,
                1 - 1e-3,
            )
        )

    def value(self, u: float) -> Measure:
        x = self.low + u * (self.high - self.low)
        return Measure(np.asarray(np.exp(x) if self.log else x), self.unit)

    def slope(self, u: float) -> float:
        return float((self.high - self.low) * (self.value(u).values if self.log else 1))


class Problem:
    """Residuals on the unit cube: NaN where there is no solution, so the optimiser backs off."""

    def __init__(
        self,
        mixture: Mixture,
        data: Measurement,
        provider: str | Provider,
        vary: Mapping[str, Any],
        arguments: dict[str, Any],
    ) -> None:
        if not isinstance(vary, Mapping) or not vary:
            raise InputError(
                'vary must map parameters to bounds, as in {"packing_fraction": (0.1, 0.4)}.'
            )
        self.mixture, self.data, self.provider, self.arguments = mixture, data, provider, arguments
        self.free = [_Free(name, bounds, mixture, arguments) for name, bounds in vary.items()]
        self.last_failure: Exception | None = None
        self.last: tuple[bytes, Array] = b"", np.empty(0)

    def state(self, u: Array) -> tuple[Mixture, dict[str, Any]]:
        changes, arguments = {}, dict(self.arguments)
        for free, position in zip(self.free, u, strict=True):
            parameter, value = free.parameter, free.value(position)
            if parameter.argument not in _SCATTERING_RANKS:
                changes[parameter] = value
            elif parameter.index:
                whole = measure(parameter.argument, arguments[parameter.argument]).to(
                    free.unit, parameter.name
                )
                arguments[parameter.argument] = Measure(
                    parameter.set(np.broadcast_to(whole, free.whole.shape), value.values), free.unit
                )
            else:
                arguments[parameter.argument] = value
        return parameters.apply(self.mixture, changes), arguments

    def model(self, u: Array) -> Model:
        mixture, arguments = self.state(u)
        return predict(self.data, mixture, self.provider, arguments)

    def residuals(self, u: Array) -> Array:
        if u.tobytes() != self.last[0]:
            try:
                found = self.data.residuals(self.model(u).values)
            except (NoSolutionError, Overpacked) as error:
                self.last_failure, found = error, np.full(self.data.used.sum(), np.nan)
            self.last = u.tobytes(), found
        return self.last[1]

    def jacobian(self, u: Array) -> Array:
        """Differences, taken backwards where a bound or the edge of the solutions is ahead."""
        here = self.residuals(u)
        columns = np.zeros((u.size, here.size))
        for k, direction in enumerate(np.eye(u.size)):
            for nudge in _NUDGE, -_NUDGE:
                if (
                    0 <= u[k] + nudge <= 1
                    and np.isfinite(there := self.residuals(u + nudge * direction)).all()
                ):
                    columns[k] = (there - here) / nudge
                    break
        return columns.T
