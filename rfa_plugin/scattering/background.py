"""The background that adds to the particles' scattering. It is never smeared."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..state import checks, units
from ..state.units import Measure, measure
from ..theory import Array

BACKGROUND = ("background", "background_scale", "power_law", "power_law_exponent", "power_law_q")
DEFAULTS = {"background_scale": 1, "power_law_exponent": 4}
_ACTS_ON = {
    "background_scale": "background",
    "power_law_exponent": "power_law",
    "power_law_q": "power_law",
}


def background(arguments: Mapping[str, Any], q: Measure, unit: str | None) -> Any:
    """The background at q in `unit`. It is NaN beyond the ends of a measured curve."""
    given = {name: arguments[name] for name in BACKGROUND if arguments.get(name) is not None}
    for name in given.keys() & _ACTS_ON.keys():
        if _ACTS_ON[name] not in given:
            raise InputError(f"{name} needs {_ACTS_ON[name]}.")
    values = _curve(given["background"], q, unit) * scale_of(given) if "background" in given else 0
    return values + _power_law(DEFAULTS | given, q, unit) if "power_law" in given else values


def scale_of(arguments: Mapping[str, Any]) -> float:
    given = arguments.get("background_scale")
    return 1 if given is None else checks.finite("background_scale", given, None)


def measured_background(given: Any, q: Measure, unit: str | None) -> Any:
    """A measured background as `Points` at q in `unit`, with its noise traced."""
    from ..results.measured import Points  # not at the top, since SasView may lack xarray

    points = Points.along_q(given, "background")
    factor = Measure(np.ones(()), points.unit).to(unit, "The unit of background")
    return points.traced().at(q, "background").times(factor, unit)


def _curve(given: Any, q: Measure, unit: str | None) -> Any:
    """The values of a constant, a measured curve or a function of q."""
    if hasattr(given, "data_vars"):
        return measured_background(given, q, unit).values
    if hasattr(given, "columns"):
        raise InputError(
            "A measured background must be a Dataset. Pass a DataFrame to read_data first."
        )
    if not callable(given):
        return checks.finite("background", given, unit)
    try:
        returned = given(units.quantity(q.values, q.unit))
    except TypeError as error:  # pint's errors of units are TypeErrors
        raise InputError(
            f"The function background is given q with its unit, and fails: {error}"
        ) from error
    values = measure("background", returned).to(unit, "background")
    if values.shape not in ((), q.values.shape) or not np.isfinite(values).all():
        raise InputError("The function background must return a finite value for each q.")
    return values


def _power_law(given: Mapping[str, Any], q: Measure, unit: str | None) -> Array:
    at = checks.number("power_law_q", given.get("power_law_q", "0.01 1/A" if q.unit else 1), q.unit)
    exponent = checks.number("power_law_exponent", given["power_law_exponent"], zero=True)
    if not q.values.all():
        raise InputError("power_law is infinite at q = 0. Leave that point out.")
    return checks.finite("power_law", given["power_law"], unit) * (q.values / at) ** -exponent
