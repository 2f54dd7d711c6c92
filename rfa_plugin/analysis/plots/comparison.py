"""Data, model and residuals."""

from typing import Any

import xarray as xr

from ...results.stored import converted, unit_of
from .labels import OBSERVED, label, legend, text


def draw_comparison(ds: xr.Dataset, figure: Any) -> Any:
    figure.set_size_inches(6.4, 5.4)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    x, kind, unit = ds["r" if "r" in ds.dims else "q"], ds.attrs["observable"], unit_of(ds.measured)
    columns = [ds.isel(pair=k) for k in range(ds.sizes["pair"])] if "pair" in ds.dims else [ds]
    handles, words = [], []
    for k, one in enumerate(columns):
        pair = next((one[name].item() for name in ("model_pair", "pair") if name in one.coords), "")
        colour = f"C{k % 10}"
        bars = one.get("uncertainty")
        if bars is not None and "units" in bars.attrs:
            bars = converted(bars, unit)
        dots = top.errorbar(
            x, one.measured, bars, fmt="o", ms=2.5, mfc="none", lw=0.6, color=colour
        )
        (line,) = top.plot(
            x,
            converted(one.model, unit),
            color=colour if len(columns) > 1 else "k",
            lw=1.1,
            zorder=3,
            drawstyle="steps-mid" if "bin_start" in ds else "default",
        )
        bottom.plot(x, one.residual, "o", ms=2.5, color=colour)
        handles.append(dots)
        words.append(f"data {text(pair)}".strip())
    bottom.axhline(0, color="k", lw=0.6)
    top.set(ylabel=label(ds.measured, OBSERVED[kind]))
    bottom.set(xlabel=label(x), ylabel="residual / σ" if "uncertainty" in ds else "residual")
    if kind == "intensity":
        top.set(xscale="log", yscale="log")
    legend(top, [*handles, line], [*words, "model"])
    return top, bottom
