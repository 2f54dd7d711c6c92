"""What analyses read from a Dataset, with a clear error if it is not there."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..results.layout import known_variables
from ..state import units


def get(ds: xr.Dataset, name: str) -> xr.DataArray:
    if name not in ds.variables:
        hint = " Compute the structure with r=... or q=... as needed."
        raise InputError(f"This Dataset has no {name}.{hint if name in known_variables() else ''}")
    return ds[name]


def density(ds: xr.Dataset) -> xr.DataArray:
    """ρ in the Dataset's length unit: as the axis of a sweep it may be in any."""
    rho = get(ds, "number_density")
    own, length = (units.parse_unit(x.attrs["units"], "units") for x in (rho, get(ds, "diameter")))
    return rho * units.number_density(units.Measure(np.ones(()), own), length)


def fractions(ds: xr.Dataset) -> xr.DataArray:
    """The mole fractions, if no species has been selected away."""
    x = get(ds, "mole_fraction")
    square = "species_i" in x.dims and np.array_equal(ds["species_i"], get(ds, "species_j"))
    if not square or (abs(x.sum("species_i", skipna=False) - 1) > 1e-9).any():
        raise InputError("This needs all the species. Call it first, and select species after.")
    return x


def jumps_of_g(ds: xr.Dataset) -> xr.DataArray:
    """Where g jumps, along a dimension `jump`. Sticky spheres jump at each chain of two bonds."""
    contact, ranges = (get(ds, name).compute() for name in ("contact_distance", "shell_range"))
    ends = [contact.expand_dims("jump"), ranges.expand_dims("jump")]
    if "delta_weight" in ds:
        fractions(ds)
        sigma = ds["diameter"].compute().drop_vars("species_i")
        ends.append(contact + sigma.rename(species_i="jump"))
    return xr.concat(ends, "jump")
