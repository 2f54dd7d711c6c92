"""A phase diagram: the dome of one species, or the tie lines of a binary."""

from textwrap import fill
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...results.stored import converted, unit_of
from ...state import units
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
    (_tie_lines if "transition" in ds.coords else _dome)(ds, variable, ax)
    ax.set_title("Crystals are not considered", loc="right", fontsize="small", color="0.4")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")
    if ds["binodal"].isnull().all():
        ax.text(0.5, 0.5, fill(text(ds.attrs["summary"]), 45), ha="center", transform=ax.transAxes)
    return ax


def _dome(ds: xr.Dataset, variable: str, ax: Any) -> None:
    """Draw the binodal, the spinodal and the critical point of one species, with error bands."""
    dim, kind = ds.attrs["parameter"], "_concentration" * (variable == "concentration")
    if dim not in ds.dims:
        raise InputError(f"A phase diagram needs its dimension {dim} to be drawn.")
    ds = _in_one_unit(ds.sortby(dim), dim)
    values, top = ds[dim].values, ds["critical_value"].item()
    x_top = ds[f"critical_{variable}"].item()
    k = np.searchsorted(values, top) if values[0] <= top <= values[-1] else None

    def closed(y: Any, at_top: float) -> Any:
        """`y` with the critical point's value `at_top` inserted in its place."""
        return y if k is None else np.insert(y, k, at_top, axis=0)

    y, binodal = closed(values, top), closed(ds[f"binodal{kind}"].values, x_top)
    bands = (
        ("_error_estimate", "C0", "estimated error"),
        ("_error", "C1", "standard error of the fit"),
    )
    for suffix, colour, words in (band for band in bands if f"binodal{band[0]}" in ds):
        error = closed(
            ds[f"binodal{kind}{suffix}"].values, ds[f"critical_{variable}{suffix}"].item()
        )
        words += ": unknown" * bool(np.isinf(error).any())
        for side in 0, 1:
            x, style = binodal[:, side], {"color": colour, "alpha": 0.2, "lw": 0}
            low, high = np.maximum(x - error[:, side], 0), x + error[:, side]
            ax.fill_betweenx(y, low, high, **style, label=None if side else words)
    ax.plot(binodal, y, "C0", marker="o" if values.size < 8 else "", ms=3, label=["binodal", None])
    ax.plot(closed(ds[f"spinodal{kind}"].values, x_top), y, "C0--", lw=1, label=["spinodal", None])
    if k is not None:
        spread = np.hypot(
            ds.get("critical_value_error", 0), ds["critical_value_error_estimate"]
        ).item()
        ax.errorbar(x_top, top, spread, fmt="ko", ms=4, lw=1, label="critical point")
    frozen = ((ds["beyond_freezing"] == 1) & (ds["status"] == 1)).values
    if frozen.any():
        ax.plot(
            ds[f"binodal{kind}"][frozen, 1], values[frozen], "kx", ms=4, label="beyond freezing"
        )
    if (lost := ds["status"].values == 2).any():
        across = {"transform": ax.get_yaxis_transform(), "color": "0.93", "zorder": 0}
        ax.fill_betweenx(values, 0, 1, lost, step="mid", **across, label="out of reach")
    ax.update_datalim([(0, values[0]), (0, values[-1])])
    ax.set(xlabel=label(ds[f"binodal{kind}"], variable.replace("_", " ")), ylabel=label(ds[dim]))
    ax.set_xlim(left=0)
    if 0 < 30 * values[0] < values[-1] and unit_of(ds[dim]) not in units.DEGREES:
        ax.set_yscale("log")


def _in_one_unit(ds: xr.Dataset, dim: str) -> xr.Dataset:
    """The diagram in consistent units, since the user may have converted only some variables."""
    found, along = ds.copy(), unit_of(ds[dim])
    for name in map(str, ds.data_vars):
        if "_concentration" in name:
            found[name] = converted(ds[name], unit_of(ds["binodal_concentration"]))
        elif name.startswith("critical_value"):
            convert = units.difference if "error" in name else units.on_scale
            if np.isfinite(ds[name]):
                found[name] = convert(
                    units.Measure(ds[name].values, unit_of(ds[name])), along, name
                )
    return found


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
    names = (f"{variable.replace('_', ' ')} of {text(name)}" for name in ds["species"].values)
    xlabel, ylabel = (label(ends, name) for name in names)
    ax.set(xlabel=xlabel, ylabel=ylabel)
