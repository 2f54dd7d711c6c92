"""Measured data alone."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from ...results.stored import converted, unit_of
from .labels import OBSERVED, label, legend, text


def draw_data(datasets: Mapping[str, xr.Dataset], figure: Any) -> None:
    """Several data sets, by title, on the axes and in the units of the first."""
    figure.set_size_inches(6.4, 4.4)
    ax, first = figure.subplots(), next(iter(datasets.values()))
    kind = next(name for name in OBSERVED if name in first)
    axis = "r" if kind == "g" else "q"
    handles, words = [], []
    for title, data in datasets.items():
        if kind not in data or (unit_of(data[kind]) is None) != (unit_of(first[kind]) is None):
            continue
        for one in (
            [data.isel(pair=k) for k in range(data.sizes["pair"])]
            if "pair" in data.dims
            else [data]
        ):
            x, y = (converted(one[name], unit_of(first[name])) for name in (axis, kind))
            bars = converted(one.uncertainty, unit_of(y)) if "uncertainty" in one else None
            handles.append(ax.errorbar(x, y, bars, fmt="o", ms=2.5, mfc="none", lw=0.6))
            words.append(
                text(f"{title:.60} {one.pair.item() if 'pair' in one.coords else ''}".strip())
            )
    ax.set(xlabel=label(first[axis]), ylabel=label(first[kind], OBSERVED[kind]))
    if kind == "intensity":
        ax.set(xscale="log", yscale="log")
    if any(words):
        legend(ax, handles, words)
