"""Measured data alone."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from ...results.stored import converted, unit_of
from .labels import OBSERVED, label, legend, log_axes, text


def draw_data(datasets: Mapping[str, xr.Dataset], figure: Any) -> Any:
    """Draw several data sets, given by title, on the axes and in the units of the first."""
    figure.set_size_inches(6.4, 4.4)
    ax, first = figure.subplots(), next(iter(datasets.values()))
    kind = next(name for name in OBSERVED if name in first)
    axis = first[kind].dims[-1]
    handles, words = [], []
    for title, data in datasets.items():
        if kind not in data or (unit_of(data[kind]) is None) != (unit_of(first[kind]) is None):
            continue
        for one in each_pair(data):
            x, y = (converted(one[name], unit_of(first[name])) for name in (axis, kind))
            handles.append(draw_points(ax, x, y, one.get("uncertainty")))
            words.append(
                text(f"{title:.60} {one.pair.item() if 'pair' in one.coords else ''}".strip())
            )
    ax.set(xlabel=label(first[axis]), ylabel=label(first[kind], OBSERVED[kind]))
    if kind == "intensity":
        log_axes(ax)
    if any(words):
        legend(ax, handles, words)
    return ax


def each_pair(ds: xr.Dataset) -> list[xr.Dataset]:
    return [ds.isel(pair=k) for k in range(ds.sizes["pair"])] if "pair" in ds.dims else [ds]


def draw_points(ax: Any, x: xr.DataArray, y: xr.DataArray, bars: Any, **style: Any) -> Any:
    if bars is not None and "units" in bars.attrs:
        bars = converted(bars, unit_of(y))
    return ax.errorbar(x, y, bars, fmt="o", ms=2.5, mfc="none", lw=0.6, **style)
