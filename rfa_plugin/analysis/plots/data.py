"""Measured data alone."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...observations import kind_of
from ...observations.tables.base import ROW, state_columns
from ...results.stored import converted, unit_of
from .labels import label, legend, log_axes, text


def draw_data(datasets: Mapping[str, xr.Dataset], figure: Any) -> Any:
    """Draw several data sets, given by title, on the axes and in the units of the first."""
    figure.set_size_inches(6.4, 4.4)
    ax, first = figure.subplots(), next(iter(datasets.values()))
    kind = kind_of(first).name
    axis = main_axis(first, kind)
    handles, words = [], []
    for title, data in datasets.items():
        if kind not in data or (unit_of(data[kind]) is None) != (unit_of(first[kind]) is None):
            continue
        for name, one in each_line(data, kind).items():
            x, y = (converted(one[k], unit_of(first[k])) for k in (axis, kind))
            handles.append(draw_points(ax, x, y, one.get("uncertainty")))
            words.append(text(f"{title:.60} {name}".strip()))
    ax.set(xlabel=label(first[axis]), ylabel=label(first[kind], kind_of(first).symbol))
    if kind == "intensity":
        log_axes(ax)
    if any(words):
        legend(ax, handles, words)
    return ax


def main_axis(ds: xr.Dataset, values: str) -> str:
    """The axis of a curve, or the column of a table that has the most different values."""
    if (dim := str(ds[values].dims[-1])) != ROW:
        return dim
    return max((columns := state_columns(ds)), key=lambda name: np.unique(columns[name]).size)


def each_line(ds: xr.Dataset, values: str) -> dict[str, xr.Dataset]:
    """By their labels: the pairs of a curve, or the rows that differ only in the `main_axis`."""
    if ROW not in ds.dims:
        lines = [ds.isel(pair=k) for k in range(ds.sizes["pair"])] if "pair" in ds.dims else [ds]
        pair = next((name for name in ("model_pair", "pair") if name in ds.coords), None)
        return {one[pair].item() if pair else "": one for one in lines}
    axis, rows = main_axis(ds, values), dict[str, list[int]]()
    others = [x for k, x in state_columns(ds).items() if k != axis and np.ptp(x.values)]
    for k in np.argsort(ds[axis].values):
        rows.setdefault(", ".join(f"{label(x)} {x.values[k]:g}" for x in others), []).append(k)
    return {name: ds.isel({ROW: own}) for name, own in rows.items()}


def draw_points(ax: Any, x: xr.DataArray, y: xr.DataArray, bars: Any, **style: Any) -> Any:
    if bars is not None and "units" in bars.attrs:
        bars = converted(bars, unit_of(y))
    return ax.errorbar(x, y, bars, fmt="o", ms=2.5, mfc="none", lw=0.6, **style)
