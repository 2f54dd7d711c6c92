"""What is known of a parameter before the fit: a mean and a standard deviation."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...state import checks, units
from ...state.units import Measure, measure

_BOUNDS = 8  # the bounds of a parameter that has only a prior, in standard deviations


class Prior(NamedTuple):
    """A Gaussian prior."""

    mean: Measure
    deviation: Measure  # in the unit of the mean

    @classmethod
    def checked(cls, name: str, given: Any, present: Callable[[], Measure]) -> "Prior":
        """The prior that the user gave as a mean and a standard deviation.

        A mean of None is the `present` value, and a deviation in % is a share of the mean.
        """
        label = f"priors[{name!r}]"
        if isinstance(given, str) or not np.iterable(given) or len(pair := list(given)) != 2:
            raise InputError(
                f'{label} must be a mean and a standard deviation, as in ("4 nm", "0.1 nm").'
            )
        is_present = pair[0] is None or (isinstance(pair[0], str) and pair[0] == "given")
        mean, deviation = (
            present() if is_present else measure(label, pair[0]),
            measure(label, pair[1]),
        )
        if deviation.unit == "%" and mean.unit != "%":
            if mean.unit in units.DEGREES:
                raise InputError(f"{label} must give the deviation of a temperature in degrees.")
            deviation = Measure(deviation.values / 100 * abs(mean.values), mean.unit)
        elif mean.unit_free:
            mean = Measure(mean.values, deviation.unit)
        size = units.difference(deviation, mean.unit, label)
        if not np.isfinite(checks.scalar(label, mean.values)):
            raise InputError(f"{label} must have a finite mean.")
        size = np.array(checks.number(f"The deviation in {label}", size))
        return cls(Measure(mean.values.reshape(()), mean.unit), Measure(size, mean.unit))

    @property
    def bounds(self) -> Measure:
        """The default (lower, start, upper) of the parameter, with the mean as the start."""
        steps = _BOUNDS * np.array([-1, 0, 1])
        return Measure(self.mean.values + steps * self.deviation.values, self.mean.unit)

    def on_its_scale(self, name: str, value: Measure) -> float:
        return float(units.on_scale(value, self.mean.unit, f"{name}, which has a prior,"))
