"""g, S or another variable of one state, with a curve for each pair."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, unknown
from ...results.layout import PAIR
from ...results.stored import converted, unit_of
from ...state.stored import has_hard_cores
from ...theory import Array
from .. import conventions, jumps
from ..variables import jumps_of_g
from .labels import label, legend, log_axes, text

_MOST_PAIRS = 15
_TOTALS = {"g": conventions.total_g, "S": conventions.total_structure_factor}
_WIDE_SIZE_RATIO = 3
_HIGHEST_U = 12  # kT

Where = dict[Any, int]  # the index of a pair
Sides = dict[float, tuple[float, float]]  # at a jump: the values just inside and just outside


def draw_curves(ds: xr.Dataset, name: str, ax: Any) -> None:
    if name == "u":
        ds = ds.assign(u=conventions.pair_potential(ds).where(np.isfinite))
    if name not in ds.data_vars:
        raise unknown("variable", name, map(str, ds.data_vars))
    by = [dim for dim in ds[name].dims if dim in (*PAIR, "pair")]
    along = [dim for dim in ds[name].dims if dim not in by]
    if along not in (["r"], ["q"]):
        raise InputError(
            f"{name} must run along r or q alone, not {along}. Select one state first."
        )
    x = ds[along[0]]
    square = len(by) == 2 and np.array_equal(ds.species_i, ds.species_j)
    indices = [k for k in np.ndindex(*(ds.sizes[dim] for dim in by)) if not square or k[0] <= k[1]]
    many = square and len(indices) > _MOST_PAIRS and "mole_fraction" in ds
    pairs = [dict(zip(by, k, strict=True)) for k in (_typical_pairs(ds) if many else indices)]
    lines = [draw_pair(ax, ds, name, where, linewidth=0.9 if many else 1.3) for where in pairs]
    words = [_pair_name(ds, name, where) for where in pairs]
    if many and name in _TOTALS and abs(converted(ds.mole_fraction, None).sum() - 1) < 1e-9:
        total = _TOTALS[name](ds).sortby(x)
        lines[:0], words[:0] = ax.plot(total[x.name], total, "k", linewidth=1.8), ["total"]
    ax.set(xlabel=label(x), ylabel=label(ds[name]))
    if name == "u":
        ax.axhline(0, color="0.7", linewidth=0.6, zorder=0)
        if ds.u.max() > _HIGHEST_U:
            ax.set_ylim(1.1 * min(ds.u.min().item(), 0) - 0.3, _HIGHEST_U)
    if name == "intensity":
        log_axes(ax)
    elif x.name == "q" and "diameter" in ds:
        _widen_low_q(ax, ds)
    elif many:  # the grid suits the largest species, which may be a mere trace
        largest = converted(ds.shell_range, unit_of(x)).isel(pairs[-1]).item()
        ax.set_xlim(x.min().item(), min(x.max().item(), 4 * largest))
    if any(words):
        legend(ax, lines, words)


def draw_pair(ax: Any, ds: xr.Dataset, name: str, where: Where, **style: Any) -> Any:
    """Draw the variable `name` for one pair, with its jumps and any sticky delta as an arrow."""
    one = ds.isel(where)
    if "r" not in one[name].dims:
        curve = one[name].sortby("q")
        return ax.plot(curve["q"].values, curve.values, **style)[0]
    edges = jumps_of_g(ds).isel(where, missing_dims="ignore").values
    sides = _known_sides(one, name, edges) if edges.size else {}
    line = _broken_line(ax, one["r"].values, one[name].values, edges, sides, style)
    if name == "g" and "delta_weight" in one and one.delta_weight.item() > 0:
        arrow = {"arrowstyle": "->", "color": line.get_color()}
        start = (edges[0], one.g_contact.item())
        ax.annotate("", (edges[0], 1), start, ("data", "axes fraction"), "data", arrowprops=arrow)
    return line


def _typical_pairs(ds: xr.Dataset) -> list[tuple[int, int]]:
    """The like pairs of a small, a middling and a large species, none of them a mere trace."""
    order = np.argsort(ds.diameter.values)
    below = ds.mole_fraction.values[order].cumsum()
    picked = order[np.searchsorted(below / below[-1], [0.1, 0.5, 0.9])]
    return [(k, k) for k in dict.fromkeys(picked.tolist())]


def _pair_name(ds: xr.Dataset, name: str, where: Where) -> str:
    one = ds[name].isel(where)
    if "polydispersity" in ds and "species_i" in where:  # the species have no names, so use sizes
        unit = (unit_of(ds.diameter) or "").replace("angstrom", "Å")
        return f"{'–'.join(f'{ds.diameter[k].item():.3g}' for k in where.values())} {unit}".strip()
    names = [dim for dim in PAIR if dim in one.coords] or ["pair"] * ("pair" in one.coords)
    return "–".join(text(one[dim].item()) for dim in names)


def _widen_low_q(ax: Any, ds: xr.Dataset) -> None:
    """If the sizes differ much, make the axis logarithmic beyond the largest spheres' features."""
    present = ds.diameter.values
    if "polydispersity" in ds or not present.max() > _WIDE_SIZE_RATIO * present.min():
        return
    per_q = unit_of(ds["q"])
    largest = converted(ds.diameter, per_q and f"1/({per_q})").max().item()
    ax.set_xscale(
        "symlog", linthresh=10 ** np.round(np.log10(2 / largest)), linscale=0.4, subs=range(2, 10)
    )
    ax.set_xlim(ds["q"].min().item(), ds["q"].max().item())


def _known_sides(one: xr.Dataset, name: str, edges: Array) -> Sides:
    """The values of g or y on both sides of the jumps, where the result determines them.

    The result holds the contact values. At the end of the shell they follow from the continuity of
    y.
    """
    from scipy.interpolate import PchipInterpolator

    if name not in ("g", "y") or f"{name}_contact" not in one or not has_hard_cores(one):
        return {}
    core, end, at_contact = *edges[:2], one[f"{name}_contact"].item()
    sides = {core: (0 if name == "g" else np.nan, at_contact)}
    r, first = np.unique(one["r"].values, return_index=True)
    is_flat = "interaction_parameters" not in one
    if end > core and is_flat and "y_contact" in one and one.g_contact.item() > 0:
        inside = one.g_contact.item() / one.y_contact.item() if name == "g" else 1
        y = one[name].values[first] / np.where(jumps.side(r, edges[1:2]), 1, inside)
        clear = (r > core * (1 + 1e-9)) & np.isfinite(y)
        if "bin_start" in one:  # a bin across a jump belongs to neither side
            clear &= abs(r - end) >= np.ptp([one.bin_start[first], one.bin_end[first]], axis=0) / 2
        if clear.any() and r[clear][-1] >= end:
            at_end = PchipInterpolator([core, *r[clear]], [one.y_contact.item(), *y[clear]])(end)
            sides[end] = inside * at_end, float(at_end)
    return sides


def _broken_line(
    ax: Any, x: Array, values: Array, edges: Array, sides: Sides, style: dict[str, Any]
) -> Any:
    """A curve that runs up to each jump, crosses it as a dotted vertical, and goes on."""
    xs: list[float] = []
    ys: list[float] = []
    risers = []
    for start, stop, points, known in jumps.pieces(x, values, edges[np.isfinite(edges)]):
        ends = np.array([max(start, x.min()), min(stop, x.max())])
        if ends[0] > ends[1]:
            continue
        first, last = jumps.spline(points, known, ends)  # NaN from fewer than two points
        first, last = sides.get(ends[0], (0, first))[1], sides.get(ends[1], (last, 0))[0]
        if xs:
            risers.append((ends[0], ys[-2], first))
        xs += [ends[0], *points, ends[1], np.nan]
        ys += [first, *known, last, np.nan]
    (line,) = ax.plot(xs, ys, **style)
    for at, low, high in risers:
        ax.plot([at, at], [low, high], ":", color=line.get_color(), linewidth=0.9)
    return line
