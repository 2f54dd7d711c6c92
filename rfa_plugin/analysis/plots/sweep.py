"""The figure that the command draws of a sweep."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from .curves import draw_pair
from .labels import label, text


def sweep_figure(ds: xr.Dataset, figure: Any) -> None:
    """g and S of one pair for each state of a sweep, or else a map of its compressibility."""
    dims = ds["status"].dims
    names = [name for name in ("g", "S") if name in ds]
    if not names:
        if len(dims) > 2:
            raise InputError("--plot can map a sweep over two parameters at most.")
        chi: Any = ds["reduced_compressibility"]
        ax, name = figure.subplots(), "log₁₀ of ρkT times the compressibility"
        np.log10(chi).drop_attrs().rename(name).plot(ax=ax)
        ax.set(xlabel=label(ds[dims[-1]]), ylabel=label(ds[dims[0]]) if len(dims) == 2 else name)
        return
    figure.set_size_inches(5.2 * len(names), 3.9)
    solved = np.argwhere(ds["status"].values == 0)
    shown = (
        solved[np.unique(np.linspace(0, len(solved) - 1, 8).round().astype(int))]
        if len(solved)
        else []
    )
    first = text(ds.species_i[0].item())
    for name, ax in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        x = ds[ds[name].dims[-1]]
        for index in shown:
            one = ds.isel(dict(zip(dims, index, strict=True)))
            words = ", ".join(f"{one[dim].item():.4g}" for dim in dims)
            draw_pair(ax, one, name, {"species_i": 0, "species_j": 0}, label=words)
        ax.set(xlabel=label(x), ylabel=f"{label(ds[name])} of {first}–{first}")
    if len(shown):
        ax.legend(title=", ".join(label(ds[dim]) for dim in dims), frameon=False, fontsize="small")
