"""`ds.rfa`: other conventions, unit-aware selection, and plots."""

from typing import Any

import numpy as np
import xarray as xr

from .. import checks, units
from ..dataset import known_variables
from ..errors import InputError
from ..theory import Array
from ..units import measure
from . import jumps

PAIR = ["species_i", "species_j"]


class Accessor:
    """Works on the result of any provider, on sweeps, and on saved files."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._ds = dataset

    def faber_ziman(self) -> xr.DataArray:
        """a_ij = 1 + ρ h̃_ij, which tends to 1."""
        return _named(
            1 + self._get("h_tilde") * self._density(),
            "faber_ziman",
            "Faber-Ziman structure factor",
        )

    def bhatia_thornton(self) -> xr.Dataset:
        """S_NN, S_NC and S_CC of a binary, which tend to 1, 0 and x₁x₂. C is that of species 1."""
        x = self._fractions()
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

    def total_structure_factor(self, weights: Any = 1) -> xr.DataArray:
        """Σ √(x_i x_j) b_i b_j S_ij / Σ x_i b_i² for scattering lengths b. It tends to 1."""
        x = self._fractions()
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

        h, rho = self._get("h_tilde"), self._fractions() * self._density()
        dims = {"input_core_dims": [PAIR, PAIR[:1]], "output_core_dims": [PAIR]}
        c = xr.apply_ufunc(invert, h, rho, dask="parallelized", output_dtypes=[float], **dims)  # type: ignore[arg-type]
        return _named(
            c.transpose(*h.dims), "c_tilde", "direct correlation function", h.attrs["units"]
        )

    def potential_of_mean_force(self) -> xr.DataArray:
        """w_ij(r) / kT = -ln g_ij(r), which is infinite inside the core."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return _named(
                -self._get("g").pipe(np.log),
                "potential_of_mean_force",
                "potential of mean force / kT",
            )

    def pairs(self) -> xr.Dataset:
        """A view with one dimension `pair`, labelled "a-b", that holds each pair once."""
        names = self._fractions()["species_i"].values
        i, j = (xr.DataArray(index, dims="pair") for index in np.triu_indices(len(names)))
        labels = [f"{a}-{b}" for a, b in zip(names[i], names[j], strict=True)]
        if len(set(labels)) < len(labels):
            raise InputError("The species names give two pairs the same label. Avoid '-' in them.")
        single = [
            k for k, v in self._ds.items() if "species_i" in v.dims and "species_j" not in v.dims
        ]
        view = self._ds.drop_vars(single).isel(species_i=i, species_j=j).assign_coords(pair=labels)
        return view.assign({k: self._ds[k].rename(species_i="species") for k in single})

    def to_length_unit(self, unit: Any) -> xr.Dataset:
        """The same result with every length, volume and wavenumber in another unit."""
        new = (
            units.parse_unit(unit, "unit")
            if isinstance(unit, str)
            else measure("unit", 1 * unit).unit
        )
        if new is None or units.factor(new, "m") is None:
            raise InputError(f"unit must be a unit of length, not {unit!r}.")
        if self._get("diameter").attrs["units"] == "1":
            raise InputError("A result in reduced units has no length unit to convert from.")
        ds = self._ds.copy()
        for name, variable in self._ds.variables.items():
            old = variable.attrs.get("units", "1")
            if old == "1" or name in ("intensity", "dilute_intensity"):  # these stay in 1/cm
                continue
            for target in filter(None, (units.power(new, k) for k in (1, -1, 3, -3))):
                if scale := units.factor(old, target):
                    ds[name] = (
                        variable.dims,
                        variable.data * scale,
                        variable.attrs | {"units": target},
                    )
        return ds

    def sel(self, **indexers: Any) -> xr.Dataset:
        """Select the nearest points, or a slice, by quantities. Labels select as usual.

        The r that is picked is the nearest one with no jump of any pair in between.
        """
        ds = self._ds
        for name in sorted(indexers, key=lambda name: name == "r"):
            value, own = indexers[name], Accessor(ds)
            grid = own._get(name).values
            if grid.dtype.kind != "f":
                ds = ds.sel({name: value})
            elif isinstance(value, slice):
                low = -np.inf if value.start is None else own._plain(name, value.start)
                high = np.inf if value.stop is None else own._plain(name, value.stop)
                ds = ds.isel(
                    {name: (grid >= low - 1e-12 * abs(low)) & (grid <= high + 1e-12 * abs(high))}
                )
            else:
                ds = ds.isel({name: own._nearest(name, own._within(name, value))})
        return ds

    def interp(self, *, r: Any = None, q: Any = None) -> xr.Dataset:
        """Cubic interpolation at quantities. Each r uses only points on its own side of the jumps."""
        ds = self._ds
        for name, value in {"r": r, "q": q}.items():
            if value is None:
                continue
            at, grid = self._within(name, value), self._get(name)
            breaks = self._jumps() if name == "r" else xr.DataArray(np.empty(0), dims="jump")
            found = {
                key: xr.apply_ufunc(
                    jumps.interpolate,
                    variable.compute(),
                    breaks,
                    kwargs={
                        "grid": grid.values,
                        "at": at.ravel(),
                        "core": np.nan if key == "y" else 0.0,
                    },
                    input_core_dims=[[name], ["jump"]],
                    output_core_dims=[[name]],
                    exclude_dims={name},
                    vectorize=True,
                )
                .transpose(*variable.dims)
                .assign_attrs(variable.attrs)
                for key, variable in ds.items()
                if name in variable.dims and key not in ("bin_start", "bin_end", "q_box")
            }
            ds = (
                ds.drop_dims(name)
                .assign(found)
                .assign_coords({name: (name, at.ravel(), grid.attrs)})
            )
            ds = ds if at.ndim else ds.squeeze(name)
        return ds

    def plot(self, variable: str | None = None, ax: Any = None) -> Any:
        """Draw "g", "y", "S" or another curve for each pair, and return the axes.

        Without a variable: g and S side by side, or for a comparison data, model and residuals.
        """
        from . import plots

        return plots.draw(self._ds, variable, ax)

    def _get(self, name: str) -> xr.DataArray:
        if name not in self._ds.variables:
            hint = " Compute the structure with r=... or q=... as needed." * (
                name in known_variables()
            )
            raise InputError(f"This Dataset has no {name}.{hint}")
        return self._ds[name]

    def _density(self) -> xr.DataArray:
        """ρ in the Dataset's length unit: as the axis of a sweep it may be in any."""
        rho, length = self._get("number_density"), self._get("diameter").attrs["units"]
        values = units.number_density(
            measure("number_density", rho.fillna(0).assign_attrs(rho.attrs)),
            units.parse_unit(length, "diameter"),
        )
        return (
            rho.copy(data=values)
            if rho.name not in rho.dims
            else xr.DataArray(values, rho.coords, rho.dims)
        )

    def _fractions(self) -> xr.DataArray:
        x = self._get("mole_fraction")
        same = np.array_equal(self._get("species_i"), self._get("species_j"))
        if (
            "species_i" not in x.dims
            or not same
            or (abs(x.sum("species_i", skipna=False) - 1) > 1e-9).any()
        ):
            raise InputError("This needs all the species. Call it first, and select species after.")
        return x

    def _contract(self, left: xr.DataArray, right: xr.DataArray) -> xr.DataArray:
        return (self._get("S") * left * right.rename(species_i="species_j")).sum(PAIR, skipna=False)

    def _jumps(self) -> xr.DataArray:
        """The jumps of g, along a dimension `jump`."""
        ends = [
            self._get(name).compute().expand_dims("jump")
            for name in ("contact_distance", "shell_range")
        ]
        if "delta_weight" in self._ds:
            self._fractions()
            sigma = self._get("diameter").compute().drop_vars("species_i").rename(species_i="jump")
            ends.append(self._get("contact_distance").compute() + sigma)
        return xr.concat(ends, "jump")

    def _plain(self, name: str, value: Any) -> Array:
        """A quantity in the unit of a coordinate."""
        given, unit = (
            measure(name, value),
            units.parse_unit(self._get(name).attrs.get("units", ""), name),
        )
        if name == "temperature" and unit:
            return np.asarray(units.quantity(units.kelvin(given), "K").m_as(unit))
        return (
            given.values
            if given.unit == units.THERMAL and "energies" in name and not unit
            else given.to(unit, name)
        )

    def _within(self, name: str, value: Any) -> Array:
        at, grid = self._plain(name, value), self._get(name).values
        slack = 1e-12 * np.abs(grid[np.isfinite(grid)]).max(initial=0)
        if at.ndim > 1 or at.min() < grid.min() - slack or at.max() > grid.max() + slack:
            raise InputError(
                f"{name} = {measure(name, value)} must be one value or a list within the grid, "
                f"{grid.min():g} to {grid.max():g} in the Dataset's unit."
            )
        return at

    def _nearest(self, name: str, at: Array) -> Any:
        grid = self._get(name).values
        has_jumps = name == "r" and "contact_distance" in self._ds
        breaks = np.unique(self._jumps()) if has_jumps else np.empty(0)
        sides, index = jumps.side(grid, breaks), []
        for point in at.ravel():
            allowed = np.flatnonzero(sides == jumps.side(point, breaks))
            if not allowed.size:
                raise InputError(
                    f"No grid point is on the same side of the jumps as r = {point:g}. Compute g there."
                )
            index.append(
                allowed[
                    np.argmax(grid[allowed])
                    if point == np.inf
                    else np.abs(grid[allowed] - point).argmin()
                ]
            )
        return index if at.ndim else index[0]


def _named(array: xr.DataArray, name: str, long_name: str, unit: str = "1") -> xr.DataArray:
    array = array.rename(name)
    array.attrs = {"long_name": long_name, "units": unit}
    return array
