"""`ds.rfa`: other conventions, unit-aware selection, and plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..deferred import Deferred
from ..errors import InputError
from ..state import checks, units
from ..state.units import Unit, Values, measure
from ..theory import Array
from . import plots, selection
from .variables import density, fractions, get

if TYPE_CHECKING:
    from matplotlib import axes
else:
    axes = Deferred("matplotlib.axes")

PAIR = ["species_i", "species_j"]


class Accessor:
    """Works on the result of any provider, on sweeps, and on saved files."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._ds = dataset

    def faber_ziman(self) -> xr.DataArray:
        """a_ij = 1 + ρ h̃_ij, which tends to 1."""
        return _named(
            1 + get(self._ds, "h_tilde") * density(self._ds),
            "faber_ziman",
            "Faber-Ziman structure factor",
        )

    def bhatia_thornton(self) -> xr.Dataset:
        """S_NN, S_NC and S_CC of a binary, which tend to 1, 0 and x₁x₂. C is that of species 1."""
        x = fractions(self._ds)
        if x.sizes["species_i"] != 2:
            raise InputError(
                f"Bhatia-Thornton factors need two species, not {x.sizes['species_i']}."
            )
        number = x**0.5
        concentration = number * (
            xr.DataArray([1, 0], dims="species_i") - x.isel(species_i=0, drop=True)
        )
        weights = {"N": number, "C": concentration}
        factors = [
            _named(self._contract(weights[a], weights[b]), f"S_{a}{b}", f"Bhatia-Thornton S_{a}{b}")
            for a, b in ("NN", "NC", "CC")
        ]
        return xr.Dataset({factor.name: factor for factor in factors})

    def total_structure_factor(self, weights: Values = 1) -> xr.DataArray:
        """Σ √(x_i x_j) b_i b_j S_ij / Σ x_i b_i². It tends to 1.

        Parameters
        ----------
        weights
            The scattering length b of each species, in any one unit.
        """
        x = fractions(self._ds)
        b = checks.per_species("weights", measure("weights", weights).values, x.sizes["species_i"])
        if not b.any():
            raise InputError("weights must not all be zero.")
        amplitude = x**0.5 * xr.DataArray(b, dims="species_i")
        total = self._contract(amplitude, amplitude) / (amplitude**2).sum("species_i", skipna=False)
        return _named(total, "S_total", "total structure factor")

    def direct_correlation(self) -> xr.DataArray:
        """c̃_ij(q), a volume, from the Ornstein-Zernike relation h̃ = c̃ + c̃ ρx h̃."""

        def invert(h: Array, rho: Array) -> Array:
            return np.linalg.solve(np.eye(h.shape[-1]) + h * rho[..., None, :], h)

        h, rho = get(self._ds, "h_tilde"), fractions(self._ds) * density(self._ds)
        dims = {"input_core_dims": [PAIR, PAIR[:1]], "output_core_dims": [PAIR]}
        c = xr.apply_ufunc(invert, h, rho, dask="parallelized", output_dtypes=[float], **dims)  # type: ignore[arg-type]
        return _named(
            c.transpose(*h.dims), "c_tilde", "direct correlation function", h.attrs["units"]
        )

    def potential_of_mean_force(self) -> xr.DataArray:
        """w_ij(r) / kT = -ln g_ij(r), which is infinite inside the core."""
        g: Any = get(self._ds, "g")
        with np.errstate(divide="ignore", invalid="ignore"):
            return _named(-np.log(g), "potential_of_mean_force", "potential of mean force / kT")

    def pairs(self) -> xr.Dataset:
        """A view with one dimension `pair`, labelled "a-b", that holds each pair once."""
        names = fractions(self._ds)["species_i"].values
        i, j = (xr.DataArray(index, dims="pair") for index in np.triu_indices(len(names)))
        labels = [f"{a}-{b}" for a, b in zip(names[i], names[j], strict=True)]
        if len(set(labels)) < len(labels):
            raise InputError("The species names give two pairs the same label. Avoid '-' in them.")
        single = [
            k for k, v in self._ds.items() if "species_i" in v.dims and "species_j" not in v.dims
        ]
        view = self._ds.drop_vars(single).isel(species_i=i, species_j=j).assign_coords(pair=labels)
        return view.assign({k: self._ds[k].rename(species_i="species") for k in single})

    def to_length_unit(self, unit: str | Unit) -> xr.Dataset:
        """The same result with every length, volume and wavenumber in another unit.

        Parameters
        ----------
        unit
            A unit of length, such as "nm" or "A".
        """
        new = units.unit_name("unit", unit)
        if new is None or units.factor(new, "m") is None:
            raise InputError(f"unit must be a unit of length, not {unit!r}.")
        if get(self._ds, "diameter").attrs["units"] == "1":
            raise InputError("A result in reduced units has no length unit to convert from.")
        ds = self._ds.copy()
        for name, variable in self._ds.variables.items():
            old = variable.attrs.get("units", "1")
            if old == "1" or name in ("intensity", "dilute_intensity"):  # these stay in 1/cm
                continue
            for target in filter(None, (units.power(new, k) for k in (1, -1, 3, -3))):
                if scale := units.factor(old, target):
                    attrs = variable.attrs | {"units": target}
                    ds[name] = variable.dims, np.multiply(variable.data, scale), attrs
        return ds

    def sel(self, **indexers: Values | slice) -> xr.Dataset:
        """Select the nearest points, or a slice, by quantities. Labels select as usual.

        The r that is picked is the nearest one with no jump of any pair in between.

        Parameters
        ----------
        **indexers
            For each dimension a value, a list or a slice, as in q=slice("0.01 1/A", None).
        """
        ds = self._ds
        for name in sorted(indexers, key=lambda name: name == "r"):
            ds = selection.select(ds, name, indexers[name])
        return ds

    def interp(self, *, r: Values | None = None, q: Values | None = None) -> xr.Dataset:
        """Cubic interpolation at quantities. Each r uses only points on its side of the jumps.

        Parameters
        ----------
        r, q
            The new points, within the old grids.
        """
        ds = self._ds if r is None else selection.interpolate(self._ds, "r", r)
        return ds if q is None else selection.interpolate(ds, "q", q)

    def plot(
        self, variable: str | None = None, ax: axes.Axes | None = None
    ) -> axes.Axes | Array | tuple[axes.Axes, axes.Axes]:
        """Draw a curve for each pair, and return the axes.

        Parameters
        ----------
        variable
            "g", "y", "S" or another. By default g and S are drawn side by side, and of a
            comparison the data, the model and the residuals.
        ax
            Where to draw one variable. By default in a new figure.
        """
        return plots.draw(self._ds, variable, ax)

    def _contract(self, left: xr.DataArray, right: xr.DataArray) -> xr.DataArray:
        return (get(self._ds, "S") * left * right.rename(species_i="species_j")).sum(
            PAIR, skipna=False
        )


def _named(array: xr.DataArray, name: str, long_name: str, unit: str = "1") -> xr.DataArray:
    array = array.rename(name)
    array.attrs = units.about(long_name, unit)
    return array
