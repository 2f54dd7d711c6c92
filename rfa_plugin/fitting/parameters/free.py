"""A free parameter, and its position u on [0, 1], where the optimiser works."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...state.units import Measure, measure

_WIDE = 100  # bounds this many times a typical value get a logarithmic map
_ORDER = "The order is (lower, upper), or (lower, start, upper)."


class Free:
    """A free parameter, with the map between its bounds and the interval [0, 1].

    The map is linear, unless the bounds are so wide that its steps would be too coarse. It is then
    logarithmic, or for bounds that include 0 an arcsinh, which is linear near 0. Such bounds keep
    the linear map if the start is midway between them.
    """

    def __init__(
        self, name: str, given: Any, present: Callable[[str | None], float | None]
    ) -> None:
        """`given` holds the bounds and any start. The default start is `present(unit)`."""
        ends = measure(f"vary[{name!r}]", given)
        if (
            ends.values.shape not in ((2,), (3,))
            or not -np.inf < ends.values[0] < ends.values[-1] < np.inf
        ):
            raise InputError(
                f"vary[{name!r}] = {ends} must be a finite lower and a higher upper bound. {_ORDER}"
            )
        self.name, self.bounds, self.unit = name, ends[[0, -1]], ends.unit
        low, high = self.bounds.values
        if not low <= ends.values[1] <= high:
            raise InputError(
                f"vary[{name!r}] = {ends} must have its start between its bounds. {_ORDER}"
            )
        start = ends.values[1] if ends.values.size == 3 else present(self.unit)
        start = float(np.clip((low + high) / 2 if start is None else start, low, high))
        self._linear_below = None
        if low > 0 and high > _WIDE * low:
            self._linear_below = 1e-9 * low
        elif start and high - low > _WIDE * abs(start) and not np.isclose(start, (low + high) / 2):
            self._linear_below = max(abs(start), 1e-9 * (high - low))
        self._low, self._high = self._stretched(self.bounds.values)
        self.given = self.position(start)
        self.start = float(np.clip(self.given, 1e-3, 1 - 1e-3))  # a search cannot leave a bound

    def position(self, value: Any) -> float:
        return float((self._stretched(value) - self._low) / (self._high - self._low))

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
