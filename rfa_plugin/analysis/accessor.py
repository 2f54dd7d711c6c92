"""`ds.rfa`: other conventions, unit-aware selection, and plots."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

import xarray as xr

from ..deferred import Deferred
from ..results.stored import is_quantified, plain
from ..state.units import Unit, Value, Values
from ..theory import Array
from . import arithmetic, averages, conventions, plots, posterior, selection
from .equation_of_state import EquationOfState

if TYPE_CHECKING:
    from matplotlib import axes
else:
    axes = Deferred("matplotlib.axes")

DatasetOrArray = TypeVar("DatasetOrArray", xr.Dataset, xr.DataArray)


class Accessor:
    """The methods of `ds.rfa`, for results, sweeps, measured data and saved files.

    Each variable is read in its own unit. If pint-xarray has quantified the Dataset, what is
    returned is quantified too.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        self._given = dataset

    @property
    def _ds(self) -> xr.Dataset:
        """The Dataset without quantities. It is not cached, as the Dataset may change in place."""
        return plain(self._given)

    def _as_given(self, found: DatasetOrArray) -> DatasetOrArray:
        if is_quantified(self._given) and hasattr(found, "pint"):
            return found.pint.quantify()
        return found

    def faber_ziman(self) -> xr.DataArray:
        """The partial structure factors a_ij = 1 + ρ h̃_ij of Faber and Ziman (1965).

        They tend to 1 at large q.
        """
        return self._as_given(conventions.faber_ziman(self._ds))

    def bhatia_thornton(self) -> xr.Dataset:
        """The structure factors S_NN, S_NC and S_CC of a binary (Bhatia and Thornton 1970).

        N is the total number density and C the mole fraction of species 1. At large q they tend to
        1, 0 and x₁x₂.
        """
        return self._as_given(conventions.bhatia_thornton(self._ds))

    def total_structure_factor(self, weights: Values = 1) -> xr.DataArray:
        """The total structure factor Σ √(x_i x_j) b_i b_j S_ij / Σ x_i b_i², which tends to 1.

        Parameters
        ----------
        weights
            The scattering length b of each species, in any one unit.
        """
        return self._as_given(conventions.total_structure_factor(self._ds, weights))

    def direct_correlation(self) -> xr.DataArray:
        """c̃_ij(q), a volume, from the Ornstein-Zernike relation h̃ = c̃ + c̃ ρx h̃."""
        return self._as_given(conventions.direct_correlation(self._ds))

    def potential_of_mean_force(self) -> xr.DataArray:
        """w_ij(r) / kT = -ln g_ij(r), which is infinite inside the core."""
        return self._as_given(conventions.potential_of_mean_force(self._ds))

    def pair_potential(self) -> xr.DataArray:
        """u_ij(r) / kT of the mixture, which is infinite inside the core."""
        return self._as_given(conventions.pair_potential(self._ds))

    def pairs(self) -> xr.Dataset:
        """A view with one dimension `pair`, labelled "a-b", that holds each pair once."""
        return self._as_given(conventions.by_pair(self._ds))

    def to_length_unit(self, unit: str | Unit) -> xr.Dataset:
        """The same result with every length, volume and wavenumber in another unit.

        Parameters
        ----------
        unit
            A unit of length, such as "nm" or "A".
        """
        return self._as_given(conventions.to_length_unit(self._ds, unit))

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
        return self._as_given(ds)

    def interp(self, *, r: Values | None = None, q: Values | None = None) -> xr.Dataset:
        """Cubic interpolation at quantities. Each r uses only points on its side of the jumps.

        Parameters
        ----------
        r, q
            The new points, within the old grids.
        """
        ds = self._ds if r is None else selection.interpolate(self._ds, "r", r)
        return self._as_given(ds if q is None else selection.interpolate(ds, "q", q))

    def subtract(self, other: xr.Dataset | Value, scale: Value = 1) -> xr.Dataset:
        """A measured curve less `scale` times another, with the errors of both.

        The result has the points, the unit and the resolution of this curve. The other is
        interpolated by straight lines, and points beyond its ends are dropped. A fit knows which
        curves have had the same buffer subtracted, and counts its noise once.

        Parameters
        ----------
        other
            A curve, such as that of the buffer, or a constant.
        scale
            The factor on `other`, such as the share of the sample's volume that is buffer.
        """
        return self._as_given(arithmetic.subtract(self._ds, other, scale))

    def scale(self, factor: Value) -> xr.Dataset:
        """A measured curve and its errors times a factor. Its resolution stays.

        Parameters
        ----------
        factor
            A number. With a unit it calibrates a curve that has none, as "0.02 1/cm" does, or
            divides by a concentration, as "0.5 mL/mg" does.
        """
        return self._as_given(arithmetic.scale(self._ds, factor))

    def divide(self, other: xr.Dataset) -> xr.Dataset:
        """A measured curve over another, as in `subtract`. The ratio of two intensities is `S`.

        Parameters
        ----------
        other
            A curve, such as a dilute one that has been scaled to this one's concentration.
        """
        return self._as_given(arithmetic.divide(self._ds, other))

    def average(self, others: xr.Dataset | Iterable[xr.Dataset]) -> xr.Dataset:
        """The mean of this measured curve and of other frames of the same sample, with its errors.

        Each frame is weighted by its typical error. Without errors, their scatter gives them.

        Parameters
        ----------
        others
            The other frames. They are interpolated to the points of this one, where they differ.
        """
        return self._as_given(averages.average(self._ds, others))

    def rebin(self, points: int, log: bool = False) -> xr.Dataset:
        """A measured curve with fewer points, each the mean of those in one bin, with its errors.

        The width of a bin joins the resolution, so that a model is averaged as the data were.

        Parameters
        ----------
        points
            The number of bins. Those without any data are left out.
        log
            Whether the bins are even in the logarithm of q or r.
        """
        return self._as_given(averages.rebin(self._ds, points, log))

    def intervals(self, probability: float = 0.95) -> xr.Dataset:
        """The credible intervals of a posterior: "lower" end, "median" and "upper" end.

        Parameters
        ----------
        probability
            The share of the draws between the ends, with as many beyond each.
        """
        return posterior.intervals(self._ds, probability)

    def free_energy(self) -> EquationOfState:
        """The excess free energy of a phase diagram, as a function f(densities, value) = βA_ex/V.

        `densities` lists the number density of each species, per unit of `effective_volume`.
        `value` is that of the parameter, in its unit, and a binary takes none. Both are plain or
        dual numbers. For the searches of feos, dual numbers may leave a range of temperatures,
        with a warning.
        """
        return EquationOfState(self._ds)

    def plot(
        self, variable: str | None = None, ax: axes.Axes | None = None
    ) -> axes.Axes | Array | tuple[axes.Axes, axes.Axes]:
        """Draw a curve for each pair, or for many species the total, and return the axes.

        Parameters
        ----------
        variable
            "g", "y", "S", the potential "u", or another. By default g and S are drawn side by side,
            and of a comparison the data, the model and the residuals. A posterior gets a corner
            plot. A phase diagram is drawn by "packing_fraction" or "concentration".
        ax
            Where to draw one variable. By default in a new figure.
        """
        return plots.draw(self._ds, variable, ax)
