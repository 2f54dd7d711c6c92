"""Size limits, and checks of shape and sign whose errors name the argument."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from ..theory import Array
from .units import MOST_POINTS as MOST_POINTS
from .units import MOST_VALUES as MOST_VALUES
from .units import measure

MOST_SPECIES = 200
LARGEST_SIZE_RATIO = 1e4


def positive(name: str, values: Array, zero: bool = False) -> Array:
    """The values, if all are finite and above zero (or at zero, if `zero`)."""
    if values.size <= 4 and all(0 < x < np.inf for x in values.ravel().tolist()):  # faster
        return values
    good = (values >= 0 if zero else values > 0) & (values < np.inf)
    if np.count_nonzero(good) < values.size:
        need = "not negative" if zero else "positive"
        raise InputError(f"{name} must be finite and {need}, but holds {values[~good].flat[0]:g}.")
    return values


def scalar(name: str, values: Array, states: tuple[int, ...] = ()) -> Any:
    """One float, or one for each state of a batch.

    Here and in the checks below, `states` is the shape of a batch's first axes.
    """
    if values.size != math.prod(states):
        raise InputError(f"{name} must be one value, not {values.size // math.prod(states)}.")
    return values.reshape(states) if states else float(values.item())


def number(name: str, value: Any, unit: str | None = None, zero: bool = False) -> float:
    """One finite, positive value in `unit`."""
    return scalar(name, positive(name, measure(name, value).to(unit, name), zero))


def finite(name: str, value: Any, unit: str | None = None) -> float:
    """One value of either sign in `unit`."""
    found = scalar(name, measure(name, value).to(unit, name))
    if not math.isfinite(found):
        raise InputError(f"{name} must be finite.")
    return found


def between(name: str, value: Any, least: float, most: float) -> float:
    found = number(name, value)
    if not least <= found <= most:
        raise InputError(f"{name} must be from {least:g} to {most:g}, not {found:g}.")
    return found


def whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():  # as in sweeps=1e5
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | np.integer)
        or not least <= value <= most
    ):
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def shell_correction(value: Any) -> bool | str:
    """The option `shell_correction`, checked: True, False or "real-space"."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str) and value.lower().replace("_", "-") == "real-space":
        return "real-space"
    raise InputError(f'shell_correction must be "real-space", True or False, not {value!r}.')


def per_species(name: str, values: Array, n: int, states: tuple[int, ...] = ()) -> Array:
    """A vector, from one value for all species or one each."""
    if (shape := values.shape[len(states) :]) not in ((), (n,)):
        raise InputError(f"{name} must be one value or one per species ({n}), not {shape}.")
    return values.copy() if shape else values[..., None].repeat(n, -1)


def per_pair(name: str, values: Array, n: int, states: tuple[int, ...] = ()) -> Array:
    """A symmetric matrix, from one value for all pairs or a matrix."""
    if not (shape := values.shape[len(states) :]) or math.prod(shape) == n == 1:
        return np.full((*states, n, n), values.reshape(*states, 1, 1))
    if shape != (n, n):
        raise InputError(f"{name} must be one value or a {n} × {n} matrix, not {shape}.")
    if not np.count_nonzero(values != values.mT):
        return values.copy()
    if (differs := ~np.isclose(values, values.mT, rtol=1e-10, atol=0)).any():
        i, j = np.argwhere(differs)[0, -2:]
        raise InputError(
            f"{name} must be symmetric, but row {i + 1}, column {j + 1} differs from "
            f"row {j + 1}, column {i + 1}."
        )
    return (values + values.mT) / 2


def grid(name: str, value: Any, unit: str | None, n: int) -> Array:
    """A grid of distances or wavenumbers in `unit`, checked for its size with n species."""
    count = getattr(value, "size", None) or (
        len(value[: 10**12]) if isinstance(value, list | range) else 1
    )
    if count > MOST_POINTS or count * n * n > MOST_VALUES:
        raise InputError(
            f"{name} has {count:,} points for {n} species. The limits are {MOST_POINTS:,} points "
            f"and {MOST_VALUES:,} for points × species². Compute it in parts."
        )
    values = np.atleast_1d(measure(name, value).to(unit, name))
    if values.ndim != 1 or not values.size:
        raise InputError(f"{name} must be a non-empty list of values, not of shape {values.shape}.")
    return positive(name, values, zero=True)
