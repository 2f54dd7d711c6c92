"""Sums and ratios of measured curves. The errors of different curves are taken as independent."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..results.measured import BESIDE, Points, kind_and_axis, sealed, unlike_resolution
from ..results.stored import plain
from ..state import checks, units
from ..state.units import about, measure
from ..theory import Array


def subtract(curve: xr.Dataset, other: Any, scale: Any) -> xr.Dataset:
    own, share = Points.of(curve, "data"), checks.finite("scale", scale)
    if hasattr(other, "columns"):
        raise InputError(
            "other must be a number or a Dataset. Pass a DataFrame to read_data first."
        )
    if not isinstance(other, xr.Dataset):
        values = own.values - share * checks.finite("other", other, own.unit)
        return _with(curve, values, own.sigma, own.unit)
    if kind_and_axis(other, "other") != kind_and_axis(curve, "data"):
        raise InputError("The two curves must hold the same quantity, along the same axis.")
    theirs, values, variance = _other(curve, own, other)
    if (factor := units.factor(theirs.unit or "1", own.unit or "1")) is None:
        raise InputError(
            f"The curves are in {own.unit or 'no unit'} and in {theirs.unit or 'no unit'}. Give "
            "intensity_unit= to read_data, or a factor with a unit to .rfa.scale."
        )
    share *= factor
    sigma = _combined(own, theirs, share**2 * variance)
    return _with(curve, own.values - share * values, sigma, own.unit, np.isfinite(values))


def scale(curve: xr.Dataset, factor: Any) -> xr.Dataset:
    own, given = Points.of(curve, "data"), measure("factor", factor)
    if not (number := checks.finite("factor", given, given.unit)):
        raise InputError("factor must not be 0.")
    conversion, unit = units.product(own.unit, given.unit)
    number *= conversion
    sigma = None if own.sigma is None else abs(number) * own.sigma
    return _with(curve, number * own.values, sigma, unit)


def divide(curve: xr.Dataset, other: Any) -> xr.Dataset:
    own = Points.of(curve, "data")
    theirs, values, variance = _other(curve, own, other)
    values = np.where(values == 0, np.nan, values)
    factor, unit = units.product(own.unit, units.power(theirs.unit, -1))
    ratio = own.values / values
    sigma = _combined(own, theirs, ratio**2 * variance)
    sigma = None if sigma is None else factor * sigma / abs(values)
    if "intensity" in curve and "intensity" in other:
        if unit:
            raise InputError(
                f"Their ratio has the unit {unit}, and so is no S(q). Scale both to one unit first."
            )
        curve = curve.rename(intensity="S")
        curve["S"].attrs = about("measured structure factor")
    return _with(curve, factor * ratio, sigma, unit, np.isfinite(values))


def _other(curve: xr.Dataset, own: Points, other: Any) -> tuple[Points, Array, Array]:
    """The other curve's points, and its values and their variance at the points of `curve`."""
    theirs, other = Points.of(other, "other"), plain(other)
    values, variance = theirs.at(own.x, "other")
    if not np.isfinite(values).any():
        raise InputError("The two curves have no range in common. Check the units of their axes.")
    if name := unlike_resolution(curve, other):
        warn(f"The curves differ in {name}. The result has that of the first.", UserWarning)
    return theirs, values, variance


def _combined(own: Points, theirs: Points, variance: Array) -> Array | None:
    """The standard errors of this curve, with the other's `variance` added in quadrature."""
    if (own.sigma is None) != (theirs.sigma is None):
        warn("Only one of the curves has uncertainties. The other counts as exact.", UserWarning)
    if own.sigma is None:
        return None if theirs.sigma is None else np.sqrt(variance)
    return np.sqrt(own.sigma**2 + variance)


def _with(
    curve: xr.Dataset, values: Array, sigma: Array | None, unit: str | None, kept: Any = True
) -> xr.Dataset:
    """A curve with these values, and with the points and the resolution of `curve`."""
    kind, axis = kind_and_axis(curve, "data")
    found = curve[[kind, *(name for name in BESIDE if name in curve)]]
    found[kind] = axis, values, curve[kind].attrs | {"units": unit or "1"}
    if sigma is not None:
        found["uncertainty"] = axis, sigma, about("standard uncertainty", unit)
    if lost := np.count_nonzero(np.logical_not(kept)):
        warn(f"{lost} points were dropped, where the other curve has no value.", UserWarning)
        found = found.isel({axis: kept})
    return sealed(found)
