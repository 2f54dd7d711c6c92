"""Sums and ratios of measured curves. They remember the noise that the other curve brought."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..observations import KINDS, kind_of
from ..results.measured import Points, total, unlike_resolution
from ..results.noise import Noise
from ..results.seal import BESIDE, sealed
from ..results.stored import plain
from ..state import checks, units
from ..state.units import about, measure


def subtract(curve: xr.Dataset, other: Any, scale: Any) -> xr.Dataset:
    own, share = points_of(curve), checks.finite("scale", scale)
    if hasattr(other, "columns"):
        raise InputError(
            "other must be a number or a Dataset. Pass a DataFrame to read_data first."
        )
    if not isinstance(other, xr.Dataset):
        constant = share * checks.finite("other", other, own.unit)
        return with_points(curve, own._replace(values=own.values - constant))
    theirs = in_unit_of(curve, other, _beside(curve, own, other), own.unit)
    found = total([own, theirs.times(-share, own.unit)])
    return with_points(curve, found, np.isfinite(theirs.values))


def scale(curve: xr.Dataset, factor: Any) -> xr.Dataset:
    own, given = points_of(curve), measure("factor", factor)
    if not (number := checks.finite("factor", given, given.unit)):
        raise InputError("factor must not be 0.")
    conversion, unit = units.product(own.unit, given.unit)
    return with_points(curve, own.times(number * conversion, unit))


def divide(curve: xr.Dataset, other: Any) -> xr.Dataset:
    own = points_of(curve)
    theirs = _beside(curve, own, other)
    below = np.where(theirs.values == 0, np.nan, theirs.values)
    factor, unit = units.product(own.unit, units.power(theirs.unit, -1))
    ratio = factor * own.values / below
    found = total([own.times(factor / below, unit), theirs.times(-ratio / below, unit)])
    if "intensity" in curve and "intensity" in other:
        if unit:
            raise InputError(
                f"Their ratio has the unit {unit}, and so is no S(q). Scale both to one unit first."
            )
        curve = curve.rename(intensity="S")
        curve["S"].attrs = about(KINDS["S"].title)
    return with_points(curve, found._replace(values=ratio), np.isfinite(below))


def points_of(curve: Any, name: str = "data") -> Points:
    return Points.of(curve, kind_of(curve, name).name, name)


def in_unit_of(curve: xr.Dataset, other: xr.Dataset, theirs: Points, unit: str | None) -> Points:
    """The points of the `other` curve in the `unit` of this one, whose quantity they must be."""
    kind = kind_of(curve)
    if kind_of(other) is not kind or curve[kind.name].dims != other[kind.name].dims:
        raise InputError("The two curves must hold the same quantity, along the same axis.")
    if (factor := units.factor(theirs.unit or "1", unit or "1")) is None:
        raise InputError(
            f"The curves are in {unit or 'no unit'} and in {theirs.unit or 'no unit'}. Give "
            "intensity_unit= to read_data, or a factor with a unit to .rfa.scale."
        )
    return theirs.times(factor, unit)


def _beside(curve: xr.Dataset, own: Points, other: Any) -> Points:
    """The other curve at the points of this one, with its noise traced."""
    theirs = points_of(other, "other").traced().at(own.x, "other")
    if not np.isfinite(theirs.values).any():
        raise InputError("The two curves have no range in common. Check the units of their axes.")
    if name := unlike_resolution(curve, plain(other)):
        warn(f"The curves differ in {name}. The result has that of the first.", UserWarning)
    if (own.sigma is None) != (theirs.sigma is None):
        warn("Only one of the curves has uncertainties. The other counts as exact.", UserWarning)
    # Samples without errors would claim to be exact against each other, if they shared the rest.
    return theirs._replace(shared=Noise()) if own.sigma is None else theirs


def with_points(curve: xr.Dataset, new: Points, kept: Any = True) -> xr.Dataset:
    """A curve with these values and errors, and with the axis and the resolution of `curve`."""
    kind = kind_of(curve).name
    (axis,), found = curve[kind].dims, curve[[kind, *(name for name in BESIDE if name in curve)]]
    found[kind] = axis, new.values, curve[kind].attrs | {"units": new.unit or "1"}
    if new.sigma is not None:
        found["uncertainty"] = (
            axis,
            new.sigma,
            about("standard uncertainty", new.unit) | new.record(),
        )
    if lost := np.count_nonzero(np.logical_not(kept)):
        warn(f"{lost} points were dropped, where the other curve has no value.", UserWarning)
        found = found.isel({axis: kept})
    return sealed(found, kind)
