"""Other conventions for the same structure. The accessor documents each."""

from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..errors import InputError
from ..results.layout import PAIR
from ..results.stored import converted, stored_mixture, unit_of
from ..state import checks, units
from ..theory import Array
from ..theory.pairs import upper_pairs
from .variables import fractions, get, per_volume_of_h_tilde, pure

_ABSOLUTE = (
    "intensity",
    "dilute_intensity",
    "intensity_error",
    "measured",
    "model",
    "uncertainty",
    "residual",
)


def faber_ziman(ds: xr.Dataset) -> xr.DataArray:
    a = 1 + get(ds, "h_tilde") * per_volume_of_h_tilde(ds)
    works = references.extended(references.recorded(ds.attrs), "faber_ziman")
    return _named(a, "faber_ziman", "Faber-Ziman structure factor").assign_attrs(references=works)


def bhatia_thornton(ds: xr.Dataset) -> xr.Dataset:
    x = fractions(ds)
    if x.sizes["species_i"] != 2:
        raise InputError(f"Bhatia-Thornton factors need two species, not {x.sizes['species_i']}.")
    is_first = xr.DataArray([1, 0], dims="species_i")
    weights = {"N": x**0.5, "C": x**0.5 * (is_first - x.isel(species_i=0, drop=True))}
    S = pure(ds, "S")
    factors = {f"S_{a}{b}": _contract(S, weights[a], weights[b]) for a, b in ("NN", "NC", "CC")}
    named = {k: _named(v, k, f"Bhatia-Thornton {k}") for k, v in factors.items()}
    works = references.extended(references.recorded(ds.attrs), "bhatia_thornton")
    return xr.Dataset(named, attrs={"references": works})


def total_structure_factor(ds: xr.Dataset, weights: units.Values = 1) -> xr.DataArray:
    x = fractions(ds)
    b = checks.per_species(
        "weights", units.measure("weights", weights).values, x.sizes["species_i"]
    )
    if not b.any():
        raise InputError("weights must not all be zero.")
    amplitude = x**0.5 * xr.DataArray(b, dims="species_i")
    norm = (amplitude**2).sum("species_i", skipna=False)
    return _named(
        _contract(pure(ds, "S"), amplitude, amplitude) / norm, "S_total", "total structure factor"
    )


def total_g(ds: xr.Dataset) -> xr.DataArray:
    x = fractions(ds)
    return _named(_contract(pure(ds, "g"), x, x), "g_total", "total radial distribution function")


def direct_correlation(ds: xr.Dataset) -> xr.DataArray:
    def invert(h: Array, rho: Array) -> Array:
        return np.linalg.solve(np.eye(h.shape[-1]) + h * rho[..., None, :], h)

    h, rho = get(ds, "h_tilde"), fractions(ds) * per_volume_of_h_tilde(ds)
    dims: dict[str, Any] = {"input_core_dims": [PAIR, PAIR[:1]], "output_core_dims": [PAIR]}
    # Without `keep_attrs` an older xarray strips the units from the coordinates of `ds` itself.
    c = xr.apply_ufunc(
        invert, h, rho, dask="parallelized", output_dtypes=[float], keep_attrs=True, **dims
    )
    return _named(c.transpose(*h.dims), "c_tilde", "direct correlation function", unit_of(h))


def potential_of_mean_force(ds: xr.Dataset) -> xr.DataArray:
    g: Any = pure(ds, "g")
    with np.errstate(divide="ignore", invalid="ignore"):
        return _named(-np.log(g), "potential_of_mean_force", "potential of mean force / kT")


def pair_potential(ds: xr.Dataset) -> xr.DataArray:
    mixture, r = stored_mixture(ds), get(ds, "r")
    energy = mixture.potential.energy(np.atleast_1d(converted(r, mixture.length_unit).values))
    names = np.array(mixture.species)
    coords = {"species_i": names, "species_j": names, "r": r if r.ndim else r.expand_dims("r")}
    return _named(xr.DataArray(energy, coords), "u", "pair potential over kT")


def by_pair(ds: xr.Dataset) -> xr.Dataset:
    names = get(ds, "species_i").values
    if not names.ndim or not np.array_equal(names, get(ds, "species_j")):
        raise InputError("This needs all the species. Call it first, and select species after.")
    i, j = (xr.DataArray(index, dims="pair") for index in upper_pairs(len(names)))
    labels = [f"{a}-{b}" for a, b in zip(names[i], names[j], strict=True)]
    if len(set(labels)) < len(labels):
        raise InputError("The species names give two pairs the same label. Avoid '-' in them.")
    single = [k for k, v in ds.items() if "species_i" in v.dims and "species_j" not in v.dims]
    view = ds.drop_vars(single).isel(species_i=i, species_j=j).assign_coords(pair=labels)
    return view.assign({k: ds[k].rename(species_i="species") for k in single})


def to_length_unit(ds: xr.Dataset, unit: str | units.Unit) -> xr.Dataset:
    new = units.unit_name("unit", unit)
    if new is None or units.factor(new, "m") is None:
        raise InputError(f"unit must be a unit of length, not {unit!r}.")
    out, found_any = ds.copy(), False
    for name, variable in ds.variables.items():
        old = unit_of(ds[name])
        if old is None or name in _ABSOLUTE:  # intensities stay as they are, usually in 1/cm
            continue
        for target in filter(None, (units.power(new, k) for k in (1, -1, 3, -3))):
            if scale := units.factor(old, target):
                attrs, found_any = variable.attrs | {"units": target}, True
                out[name] = variable.dims, np.multiply(variable.data, scale), attrs
    if not found_any:
        raise InputError("A result in reduced units has no length unit to convert from.")
    return out


def _contract(matrix: xr.DataArray, left: xr.DataArray, right: xr.DataArray) -> xr.DataArray:
    """The sum over both species of left_i × matrix_ij × right_j."""
    return (matrix * left * right.rename(species_i="species_j")).sum(PAIR, skipna=False)


def _named(array: xr.DataArray, name: str, long_name: str, unit: str | None = None) -> xr.DataArray:
    array = array.rename(name)
    array.attrs = units.about(long_name, unit)
    return array
