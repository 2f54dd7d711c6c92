"""Selection and interpolation by quantities, which never cross a jump of g."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..results.stored import unit_of
from ..state import units
from ..state.units import measure
from ..theory import Array
from . import jumps
from .variables import get, jumps_of_g


def select(ds: xr.Dataset, name: str, value: Any) -> xr.Dataset:
    """Select along one dimension, as `Accessor.sel` describes."""
    grid = get(ds, name).values
    if name not in ds.dims and grid.ndim == 1:  # a column of a table, whose values may repeat
        column = xr.Dataset(coords={name: (name, grid, ds[name].attrs)})
        return ds.isel({ds[name].dims[0]: np.isin(grid, select(column, name, value)[name])})
    if grid.dtype.kind != "f":
        return ds.sel({name: value})
    if not isinstance(value, slice):
        return ds.isel({name: _nearest(ds, name, _within(ds, name, value))})
    low: Any = -np.inf if value.start is None else _plain(ds, name, value.start)
    high: Any = np.inf if value.stop is None else _plain(ds, name, value.stop)
    return ds.isel({name: (grid >= low - 1e-12 * abs(low)) & (grid <= high + 1e-12 * abs(high))})


def interpolate(ds: xr.Dataset, name: str, value: Any) -> xr.Dataset:
    """Interpolate along r or q, as `Accessor.interp` describes."""
    at, grid = _within(ds, name, value), ds[name]
    breaks = jumps_of_g(ds) if name == "r" else xr.DataArray(np.empty(0), dims="jump")

    def one(variable: xr.DataArray) -> xr.DataArray:
        core = np.nan if variable.name == "y" else 0.0
        found = xr.apply_ufunc(
            jumps.interpolate,
            variable.compute(),
            breaks,
            kwargs={"grid": grid.values, "at": at.ravel(), "core": core},
            input_core_dims=[[name], ["jump"]],
            output_core_dims=[[name]],
            exclude_dims={name},
            vectorize=True,
            keep_attrs=True,
        )
        return found.transpose(*variable.dims).assign_attrs(variable.attrs)

    curves = ds.drop_vars(["bin_start", "bin_end", "q_box"], errors="ignore")
    ds = ds.drop_dims(name).assign({k: one(v) for k, v in curves.items() if name in v.dims})
    ds = ds.assign_coords({name: (name, at.ravel(), grid.attrs)})
    return ds if at.ndim else ds.squeeze(name)


def _plain(ds: xr.Dataset, name: str, value: Any) -> Array:
    """A quantity in the unit of a coordinate."""
    given, unit = measure(name, value), unit_of(ds[name])
    if name == "temperature" and unit:
        return np.asarray(units.quantity(units.kelvin(given), "K").m_as(unit))
    if given.unit == units.THERMAL and "energies" in name and not unit:
        return given.values
    if name == "number_density" and unit:  # either may be molar
        return units.number_density(given, "m") / units.number_density(
            units.Measure(np.ones(()), unit), "m"
        )
    return given.to(unit, name)


def _within(ds: xr.Dataset, name: str, value: Any) -> Array:
    """The values in the unit of a coordinate, checked to lie within its range."""
    grid, at = get(ds, name).values, _plain(ds, name, value)
    slack = 1e-12 * np.abs(grid[np.isfinite(grid)]).max(initial=0)
    if at.ndim > 1 or at.min() < grid.min() - slack or at.max() > grid.max() + slack:
        raise InputError(
            f"{name} = {measure(name, value)} must be one value or a list within the grid, "
            f"{grid.min():g} to {grid.max():g} in the Dataset's unit."
        )
    return at


def _nearest(ds: xr.Dataset, name: str, at: Array) -> Any:
    """The indices of the grid points nearest to `at`. Along r, no jump may lie in between."""
    grid = ds[name].values
    breaks = np.unique(jumps_of_g(ds)) if name == "r" and "contact_distance" in ds else np.empty(0)
    sides, index = jumps.side(grid, breaks), []
    for point in at.ravel():
        allowed = np.flatnonzero(sides == jumps.side(point, breaks))
        if not allowed.size:
            raise InputError(
                f"No grid point is on the same side of the jumps as r = {point:g}. Compute g there."
            )
        distance = -grid[allowed] if point == np.inf else np.abs(grid[allowed] - point)
        index.append(allowed[distance.argmin()])
    return index if at.ndim else index[0]
