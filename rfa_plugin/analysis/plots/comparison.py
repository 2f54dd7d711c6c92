"""Data, model and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...results.stored import converted, unit_of
from .data import draw_points, each_pair
from .labels import OBSERVED, label, legend, log_axes, text


def draw_comparison(ds: xr.Dataset, figure: Any) -> Any:
    figure.set_size_inches(6.4, 5.4)
    return _on_axes(ds, *figure.subplots(2, sharex=True, height_ratios=[3, 1]))


def draw_series(curves: Mapping[str, xr.Dataset], figure: Any) -> Any:
    """Each curve in a panel of its own, up to three to a row. Returns the axes [curve, 2]."""
    columns = 2 if len(curves) == 4 else min(len(curves), 3)
    rows = -(-len(curves) // columns)
    figure.set_size_inches(4.2 * columns, 4.3 * rows)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    axes = []
    for k, (name, ds) in enumerate(curves.items()):
        top = figure.add_subplot(grid[2 * (k // columns), k % columns], title=text(name))
        top.tick_params(labelbottom=False, which="both")
        axes.append(
            _on_axes(
                ds, top, figure.add_subplot(grid[2 * (k // columns) + 1, k % columns], sharex=top)
            )
        )
    return np.array(axes)


def _on_axes(ds: xr.Dataset, top: Any, bottom: Any) -> Any:
    """Draw the data and the model on the axes `top`, and the residuals on `bottom`."""
    x, kind, unit = ds[ds.measured.dims[-1]], ds.attrs["observable"], unit_of(ds.measured)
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
    top.set(ylabel=label(ds.measured, OBSERVED.get(kind)))
    bottom.set(xlabel=label(x), ylabel="residual / σ" if "uncertainty" in ds else "residual")
    if kind == "intensity":
        log_axes(top)
    legend(top, [*handles, line], [*words, "model"])
    return top, bottom
