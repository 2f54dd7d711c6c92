"""A fitted pair potential with its band."""

from typing import Any

import numpy as np
import xarray as xr

from ..conventions import by_pair
from .labels import label, legend, text

_HIGHEST = 5  # kT


def draw_potential(ds: xr.Dataset, ax: Any) -> Any:
    ds = by_pair(ds) if "species_i" in ds.dims and "species_j" in ds.dims else ds
    r, lines = ds["r"].values, []
    u, error = (
        np.atleast_2d(ds[name]) for name in ("reduced_potential", "reduced_potential_error")
    )
    for own, spread in zip(u, error, strict=True):
        is_seen = np.isfinite(own) & ((spread < abs(own)) | (own < _HIGHEST))
        own, spread = np.where(is_seen, [own, spread], np.nan)
        lines += ax.plot(r, own)
        ax.fill_between(
            r, own - spread, own + spread, color=lines[-1].get_color(), alpha=0.25, lw=0
        )
    theory = np.atleast_2d(ds.get("reduced_potential_error_estimate", 0 * error))
    if np.isinf(theory).any():
        ax.set_title("The error of the theory is unknown", fontsize="small")
    elif (theory > error).any():  # an inversion's band holds it already
        for line, own in zip(lines, theory, strict=True):
            y = line.get_ydata()
            ax.fill_between(r, y - own, y + own, color=line.get_color(), alpha=0.1, lw=0)
    if len(lines) > 1 and "pair" in ds.dims:
        legend(ax, lines, [text(pair) for pair in ds["pair"].values])
    low, high = ax.get_ylim()
    ax.axhline(0, color="0.6", lw=0.6)
    low = min(u.min(), 0) - 0.3 if high > _HIGHEST else low
    ax.set(xlabel=label(ds["r"]), ylabel="$u(r) / kT$", ylim=(low, min(high, _HIGHEST)))
    return ax
