"""What analyses read from a Dataset: each variable in its own unit, or a clear error."""

import numpy as np
import xarray as xr

from ..errors import InputError
from ..results.layout import known_variables
from ..results.stored import converted, unit_of
from ..state import units
from ..state.stored import has_hard_cores


def get(ds: xr.Dataset, name: str) -> xr.DataArray:
    if name not in ds.variables:
        hint = " Compute the structure with r=... or q=... as needed."
        raise InputError(f"This Dataset has no {name}.{hint if name in known_variables() else ''}")
    return ds[name]


def pure(ds: xr.Dataset, name: str) -> xr.DataArray:
    """A dimensionless variable as a bare number, even if it was converted to percent."""
    return converted(get(ds, name), None)


def per_volume_of_h_tilde(ds: xr.Dataset) -> xr.DataArray:
    """ρ in the inverse of the unit of h̃. As the axis of a sweep it may even be molar."""
    rho, volume = get(ds, "number_density"), unit_of(get(ds, "h_tilde"))
    if volume is None:
        return converted(rho, None)
    per_m3 = units.number_density(units.Measure(np.ones(()), unit_of(rho)), "m")
    return rho * float(per_m3 * units.Measure(np.ones(()), volume).to("m**3", "h_tilde"))


def fractions(ds: xr.Dataset) -> xr.DataArray:
    """The mole fractions. It is an error if some species have been selected away."""
    x = pure(ds, "mole_fraction")
    square = "species_i" in x.dims and np.array_equal(ds["species_i"], get(ds, "species_j"))
    if not square or (abs(x.sum("species_i", skipna=False) - 1) > 1e-9).any():
        raise InputError("This needs all the species. Call it first, and select species after.")
    return x


def jumps_of_g(ds: xr.Dataset) -> xr.DataArray:
    """Where g jumps, in the unit of r, along a dimension `jump`. Measured data have none.

    For sticky spheres g_ij also jumps at σ_ij + σ_k, where a third sphere k touches both.
    """
    if "contact_distance" not in ds and "mixture_kind" not in ds.attrs:
        return xr.DataArray(np.empty(0), dims="jump")

    def length(name: str) -> xr.DataArray:
        return converted(get(ds, name), unit_of(ds["r"])).compute()

    if not has_hard_cores(ds):
        return length("jump_distance")
    contact = length("contact_distance")
    ends = [contact.expand_dims("jump"), length("shell_range").expand_dims("jump")]
    if "jump_distance" in ds:
        ends.append(length("jump_distance"))
    if "delta_weight" in ds:
        sigma = length("diameter")
        if "species" not in sigma.dims:
            fractions(ds)
        (along,) = {"species", "species_i"} & set(sigma.dims)
        ends.append(contact + sigma.drop_vars(along).rename({along: "jump"}))
    return xr.concat(ends, "jump")
