"""Data, model and residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...observations import KINDS
from ...observations.tables.base import ROW
from ...results.stored import converted, unit_of
from .data import draw_points, each_line, main_axis
from .labels import label, legend, log_axes, text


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
    axis, kind, unit = main_axis(ds, "measured"), ds.attrs["observable"], unit_of(ds.measured)
    columns = each_line(ds, "measured")
    handles, words = [], []
    for k, (name, one) in enumerate(columns.items()):
        if "pair" in ds.dims:  # each pair may have points of its own
            one = one.dropna(axis, subset=["measured"])
        x, colour = one[axis], f"C{k % 10}"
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
        words.append(text(name) if ROW in ds.dims and name else f"data {text(name)}".strip())
    bottom.axhline(0, color="k", lw=0.6)
    top.set(ylabel=label(ds.measured, KINDS[kind].symbol))
    bottom.set(xlabel=label(ds[axis]), ylabel="residual / σ" if "uncertainty" in ds else "residual")
    if kind == "intensity":
        log_axes(top)
    legend(top, [*handles, line], [*words, "model"])
    return top, bottom
