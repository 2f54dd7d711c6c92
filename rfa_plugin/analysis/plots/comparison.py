"""Data, model and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...results.stored import converted, unit_of
from .data import draw_points, each_pair
from .labels import OBSERVED, label, legend, text


def draw_comparison(ds: xr.Dataset, figure: Any) -> Any:
    figure.set_size_inches(6.4, 5.4)
    return _on_axes(ds, *figure.subplots(2, sharex=True, height_ratios=[3, 1]))


def draw_series(curves: Mapping[str, xr.Dataset], figure: Any) -> Any:
    """Each curve in a panel of its own, three to a row. Returns the axes [curve, 2]."""
    rows, columns = -(-len(curves) // 3), min(len(curves), 3)
    figure.set_size_inches(4.2 * columns, 4.3 * rows)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    axes = []
    for k, (name, ds) in enumerate(curves.items()):
        top = figure.add_subplot(grid[2 * (k // 3), k % 3], title=text(name))
        top.tick_params(labelbottom=False, which="both")
        axes.append(
            _on_axes(ds, top, figure.add_subplot(grid[2 * (k // 3) + 1, k % 3], sharex=top))
        )
    return np.array(axes)


def _on_axes(ds: xr.Dataset, top: Any, bottom: Any) -> Any:
    x, kind, unit = ds["r" if "r" in ds.dims else "q"], ds.attrs["observable"], unit_of(ds.measured)
    columns = each_pair(ds)
    handles, words = [], []
    for k, one in enumerate(columns):
        pair = next((one[name].item() for name in ("model_pair", "pair") if name in one.coords), "")
        colour = f"C{k % 10}"
        handles.append(draw_points(top, x, one.measured, one.get("uncertainty"), color=colour))
        (line,) = top.plot(
            x,
            converted(one.model, unit),
            color=colour if len(columns) > 1 else "k",
            lw=1.1,
            zorder=3,
            drawstyle="steps-mid" if "bin_start" in ds else "default",
        )
        bottom.plot(x, one.residual, "o", ms=2.5, color=colour)
        words.append(f"data {text(pair)}".strip())
    bottom.axhline(0, color="k", lw=0.6)
    top.set(ylabel=label(ds.measured, OBSERVED[kind]))
    bottom.set(xlabel=label(x), ylabel="residual / σ" if "uncertainty" in ds else "residual")
    if kind == "intensity":
        top.set(xscale="log", yscale="log")
    legend(top, [*handles, line], [*words, "model"])
    return top, bottom
