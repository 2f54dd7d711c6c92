"""Figures of structures, sweeps and comparisons."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, unknown
from . import jumps
from .variables import jumps_of_g

_SYMBOLS = {
    "g": "$g_{ij}(r)$",
    "y": "$y_{ij}(r)$",
    "S": "$S_{ij}(q)$",
    "r": "$r$",
    "q": "$q$",
    "intensity": "$I(q)$",
    "h_tilde": r"$\tilde h_{ij}(q)$",
}
_MOST_LABELS = 15


def draw(ds: xr.Dataset, variable: str | None, ax: Any = None, figure: Any = None) -> Any:
    """See `Accessor.plot`. Without axes or a figure, it makes a pyplot figure."""
    if ax is None and figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    if "residual" in ds:
        if ax is not None:
            raise InputError("A comparison makes its own two panels: leave out ax.")
        return _comparison(ds, figure)
    names = [variable] if variable else [name for name in ("g", "S", "intensity") if name in ds]
    if not names or (ax is not None and len(names) > 1):
        raise InputError("Name the variable to plot.")
    if ax is None:
        figure.set_size_inches(5.2 * len(names), 3.9)
    axes = [ax] if ax is not None else figure.subplots(1, len(names), squeeze=False)[0]
    for name, axis in zip(names, axes, strict=True):
        _curves(ds, name, axis)
    return axes if len(names) > 1 else axes[0]


def text(name: Any) -> str:
    """A user's name, safe from mathtext."""
    return str(name).replace("$", r"\$")


def label(variable: xr.DataArray, symbol: str | None = None) -> str:
    unit = variable.attrs.get("units", "1")
    symbol = symbol or _SYMBOLS.get(
        str(variable.name), variable.attrs.get("long_name", variable.name)
    )
    if unit == "1":
        return f"{symbol} (reduced units)" if variable.name in ("r", "q") else str(symbol)
    return f"{symbol} ({unit.replace('angstrom', 'Å').replace('**3', '³')})"


def _curves(ds: xr.Dataset, name: str, ax: Any) -> None:
    if name not in ds.data_vars:
        raise unknown("variable", name, map(str, ds.data_vars))
    by = [dim for dim in ds[name].dims if dim in ("species_i", "species_j", "pair")]
    symmetric = len(by) == 2 and np.array_equal(ds.species_i, ds.species_j)
    along = [dim for dim in ds[name].dims if dim not in by]
    if along not in (["r"], ["q"]):
        raise InputError(
            f"{name} must run along r or q alone, not {along}. Select one state first."
        )
    x = ds[along[0]]
    breaks = jumps_of_g(ds) if x.name == "r" else None
    lines, labels = [], []
    for index in np.ndindex(*(ds.sizes[dim] for dim in by)):
        if symmetric and index[0] > index[1]:
            continue
        where = dict(zip(by, index, strict=True))
        one = ds.isel(where)
        edges = np.empty(0) if breaks is None else breaks.isel(where).values
        lines.append(broken_line(ax, x.values, one[name].values, edges))
        labels.append(
            "–".join(
                text(one[dim].item())
                for dim in ("species_i", "species_j")
                if dim in one[name].coords
            )
        )
        if name == "g" and "delta_weight" in one and one.delta_weight.item() > 0:
            arrow = {"arrowstyle": "->", "color": lines[-1].get_color()}
            start = (edges[0], one.g_contact.item())
            ax.annotate(
                "", (edges[0], 1), start, ("data", "axes fraction"), "data", arrowprops=arrow
            )
    ax.set(xlabel=label(x), ylabel=label(ds[name]))
    if name == "intensity":
        ax.set(xscale="log", yscale="log")
    if any(labels) and len(labels) <= _MOST_LABELS:
        legend = ax.legend(lines, ["x"] * len(lines), frameon=False, ncols=1 + len(lines) // 6)
        for entry, words in zip(legend.get_texts(), labels, strict=True):
            entry.set_text(words)  # set afterwards, or a name that starts with _ would be dropped


def broken_line(ax: Any, x: Any, values: Any, edges: Any, **style: Any) -> Any:
    """A curve that runs up to each jump, crosses it as a dotted vertical, and goes on."""
    xs: list[float] = []
    ys: list[float] = []
    risers = []
    for start, stop, points, known in jumps.pieces(x, values, edges[np.isfinite(edges)]):
        if not points.size:
            continue
        ends = np.array([max(start, x.min()), min(stop, x.max())])
        first, last = jumps.spline(points, known, ends) if points.size > 1 else (known[0], known[0])
        if xs and xs[-2] == ends[0]:
            risers.append((ends[0], ys[-2], first))
        xs += [ends[0], *points, ends[1], np.nan]
        ys += [first, *known, last, np.nan]
    (line,) = ax.plot(xs, ys, **({"linewidth": 1.3} | style))
    for at, low, high in risers:
        ax.plot([at, at], [low, high], ":", color=line.get_color(), linewidth=0.9)
    return line


def _comparison(ds: xr.Dataset, figure: Any) -> Any:
    figure.set_size_inches(6.4, 5.4)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    x, kind = ds["r" if "r" in ds.dims else "q"], ds.attrs["observable"]
    columns = [ds.isel(pair=k) for k in range(ds.sizes["pair"])] if "pair" in ds.dims else [ds]
    for k, one in enumerate(columns):
        name, colour = (f" {text(one.pair.item())}" if "pair" in one.coords else ""), f"C{k % 10}"
        top.errorbar(
            x,
            one.measured,
            one.get("uncertainty"),
            fmt="o",
            ms=2.5,
            mfc="none",
            lw=0.6,
            color=colour,
            label=f"data{name}",
        )
        top.plot(
            x,
            one.model,
            color=colour if name else "k",
            lw=1.1,
            label=None if name else "model",
            zorder=3,
            drawstyle="steps-mid" if "bin_start" in ds else "default",
        )
        bottom.plot(x, one.residual, "o", ms=2.5, color=colour)
    bottom.axhline(0, color="k", lw=0.6)
    top.set(ylabel=label(ds.measured, {"g": "$g(r)$", "S": "$S(q)$", "intensity": "$I(q)$"}[kind]))
    bottom.set(xlabel=label(x), ylabel="residual / σ" if "uncertainty" in ds else "residual")
    if kind == "intensity":
        top.set(xscale="log", yscale="log")
    top.legend(frameon=False, ncols=1 + len(columns) // 6)
    return top, bottom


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
            edges = (
                jumps_of_g(one).isel(species_i=0, species_j=0).values
                if name == "g"
                else np.empty(0)
            )
            words = ", ".join(f"{one[dim].item():.4g}" for dim in dims)
            broken_line(ax, x.values, one[name].values[0, 0], edges, label=words)
        ax.set(xlabel=label(x), ylabel=f"{label(ds[name])} of {first}–{first}")
    if len(shown):
        ax.legend(title=", ".join(label(ds[dim]) for dim in dims), frameon=False, fontsize="small")
