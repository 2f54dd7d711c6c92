"""A free parameter, and its place on [0, 1], where the optimiser works."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..state import parameters
from ..state.mixture import Mixture
from ..state.parameters import Parameter
from ..state.units import Measure, measure

SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_DEFAULTS = {"scale": 1, "size_ratio": 1, "background": 0}
_WIDE = 100  # bounds this many times a typical value get a logarithmic map


class Free:
    """The map is linear, unless the bounds are so wide that its steps would be too coarse.

    It is then logarithmic, or for bounds that include 0 an arcsinh, which is linear near 0.
    """

    def __init__(
        self, name: str, bounds: Any, mixture: Mixture, arguments: Mapping[str, Any]
    ) -> None:
        self.parameter = Parameter.parse(name, mixture, parameters.RANKS | SCATTERING_RANKS)
        ends = measure(f"vary[{name!r}]", bounds)
        if ends.values.shape != (2,) or not -np.inf < ends.values[0] < ends.values[1] < np.inf:
            raise InputError(
                f"vary[{name!r}] = {ends} must be a finite lower and a higher upper bound."
            )
        self.unit, (low, high) = ends.unit, ends.values
        start = float(np.clip(self._present(mixture, arguments, (low + high) / 2), low, high))
        self._linear_below = None
        if low > 0 and high > _WIDE * low:
            self._linear_below = 1e-9 * low
        elif start and high - low > _WIDE * abs(start):
            self._linear_below = max(abs(start), 1e-9 * (high - low))
        self._low, self._high, at = self._stretched(np.array([low, high, start]))
        self.start = float(np.clip((at - self._low) / (self._high - self._low), 1e-3, 1 - 1e-3))

    def value(self, u: float) -> Measure:
        x = self._low + u * (self._high - self._low)
        return Measure(
            np.asarray(self._linear_below * np.sinh(x) if self._linear_below else x), self.unit
        )

    def slope(self, u: float) -> float:
        """d value / du."""
        stretch = np.hypot(self._linear_below, self.value(u).values) if self._linear_below else 1
        return float((self._high - self._low) * stretch)

    def _stretched(self, values: Any) -> Any:
        return np.arcsinh(values / self._linear_below) if self._linear_below else values

    def _present(self, mixture: Mixture, arguments: Mapping[str, Any], middle: float) -> float:
        """The value that the user gave, in the unit of the bounds."""
        name, argument, index = self.parameter.name, self.parameter.argument, self.parameter.index
        if argument not in SCATTERING_RANKS:
            whole = parameters.current(mixture, argument, self.unit)
        elif arguments.get(argument) is not None:
            whole = measure(argument, arguments[argument]).to(self.unit, argument)
        elif index:
            raise InputError(f"Varying {name} needs {argument} for the other species.")
        else:
            whole = _DEFAULTS.get(argument, middle)
        now = np.ravel(self.parameter.spread(whole, len(mixture.species))[index])
        if not np.allclose(now, now[0], rtol=1e-9, atol=0) or name == "mole_fractions":
            raise InputError(
                f"{name} differs between species. Vary one element, as in "
                f"{name}[{mixture.species[0]}...]."
            )
        return now[0]
