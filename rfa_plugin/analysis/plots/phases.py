"""A phase diagram: the dome of one species, or the tie lines of a binary."""

from textwrap import fill
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...results.stored import converted, unit_of
from .dome import draw_dome
from .labels import label, text


def draw_phases(ds: xr.Dataset, variable: str | None, ax: Any) -> Any:
    """Draw a phase diagram by "packing_fraction" or "concentration".

    The default `variable` is the one in which the mixture's density was given.
    """
    variable = variable or ds.attrs["given_as"]
    if variable not in ("packing_fraction", "concentration"):
        raise InputError('A phase diagram is drawn by "packing_fraction" or by "concentration".')
    for dim in ("phase", "species")[: 1 + ("transition" in ds.coords)]:
        if ds.sizes.get(dim) != 2:
            raise InputError(f"A phase diagram needs both ends of its dimension {dim} to be drawn.")
    (_tie_lines if "transition" in ds.coords else draw_dome)(ds, variable, ax)
    ax.set_title("Crystals are not considered", loc="right", fontsize="small", color="0.4")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")
    if ds["binodal"].isnull().all():
        ax.text(0.5, 0.5, fill(text(ds.attrs["summary"]), 45), ha="center", transform=ax.transAxes)
    return ax


def _tie_lines(ds: xr.Dataset, variable: str, ax: Any) -> None:
    """Draw the tie lines of a binary, in the plane of the amounts of its two species."""
    if (dim := ds.attrs["parameter"]) in ds.dims:
        if ds.sizes[dim] > 1:
            raise InputError(f"Select one {dim} to draw, as in diagram.isel({dim}=0).")
        ds = ds.isel({dim: 0})
    ends = ds[f"binodal_{variable}"]
    for kind, colour in zip(np.atleast_1d(ds["transition"]), ("C0", "C3"), strict=False):
        own = ends.sel(transition=kind) if "transition" in ends.dims else ends
        lines = own.values.reshape(-1, 2, 2)
        if (lines := lines[np.isfinite(lines).all((1, 2))]).size:
            drawn = ax.plot(*lines.T, "o-", color=colour, lw=0.6, ms=3)
            drawn[0].set_label(kind)
    if (frozen := ends.isel(phase=1).values[ds["beyond_freezing"].values == 1]).size:
        ax.plot(*frozen.T, "kx", label="beyond freezing")
    if "critical_mole_fraction" in ds and np.isfinite(x := ds["critical_concentration"]).all():
        top = converted(x, unit_of(ds["binodal_concentration"]))
        if variable == "packing_fraction":
            top = ds["critical_species_packing_fraction"]
        ax.plot(*top.values, "ko", ms=5, label="critical point")
    names = (f"{variable.replace('_', ' ')} of {text(name)}" for name in ds["species"].values)
    xlabel, ylabel = (label(ends, name) for name in names)
    ax.set(xlabel=xlabel, ylabel=ylabel)
