"""The dome of one species, with smooth lines and bands through the rows of its diagram."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...errors import InputError
from ...results.stored import converted, unit_of
from ...state import units
from ...theory import Array
from ...theory.phases.dome import ISING
from .labels import label

_BANDS = ("_error_estimate", "C0", "estimated error"), ("_error", "C1", "standard error of the fit")


class _Summit(NamedTuple):
    """The critical point. The `side` is 1 if the dome lies at larger values, or else -1."""

    density: float
    value: float
    side: float


def draw_dome(ds: xr.Dataset, variable: str, ax: Any) -> None:
    """Draw the binodal, the spinodal and the critical point, with bands of error."""
    dim, kind = ds.attrs["parameter"], "_concentration" * (variable == "concentration")
    if dim not in ds.dims:
        raise InputError(f"A phase diagram needs its dimension {dim} to be drawn.")
    ds = _in_one_unit(ds.sortby(dim), dim)
    values, status, binodal = ds[dim].values, ds["status"].values, ds[f"binodal{kind}"].values
    top = _top(ds, variable, values, np.isfinite(binodal[:, 0]))
    for suffix, colour, words in (band for band in _BANDS if f"binodal{band[0]}" in ds):
        error, at_top = ds[f"binodal{kind}{suffix}"].values, ds[f"critical_value{suffix}"].item()
        words += ": unknown" * bool(np.isinf(error).any())
        _band(ax, values, binodal, error, top, at_top, color=colour, label=words)
    for side in 0, 1:
        x, y = _branch(values, binodal[:, side], top)
        is_solved = np.interp(y, values, status == 3) == 0
        solved = np.where(is_solved, x, np.nan)
        ax.plot(solved, y, "C0", label=None if side or np.isnan(solved).all() else "binodal")
        if (status == 3).any() and not side:
            ax.plot(x, y, "C0:", label="binodal, extrapolated")
        x, y = _branch(values, ds[f"spinodal{kind}"].values[:, side], top)
        ax.plot(x, y, "C0--", lw=1, label=None if side or np.isnan(x).all() else "spinodal")
    if np.count_nonzero(status == 1) < 8:
        ax.plot(binodal, values, "C0o", ms=3)
    if top:
        error = np.hypot(ds.get("critical_value_error", 0), ds["critical_value_error_estimate"])
        ax.errorbar(*top[:2], error.item(), fmt="ko", ms=4, lw=1, label="critical point")
    if (frozen := (ds["beyond_freezing"].values == 1) & (status == 1)).any():
        ax.plot(binodal[frozen, 1], values[frozen], "kx", ms=4, label="beyond freezing")
    if (status >= 2).any():
        across = {"transform": ax.get_yaxis_transform(), "color": "0.95", "zorder": 0, "lw": 0}
        words = "dense phase " * (not (status == 2).any()) + "out of reach"
        ax.fill_betweenx(values, 0, 1, status >= 2, step="mid", **across, label=words)
    ax.update_datalim([(0, values[0]), (0, values[-1])])
    ax.set(xlabel=label(ds[f"binodal{kind}"], variable.replace("_", " ")), ylabel=label(ds[dim]))
    ax.set_xlim(0, max(ax.get_xlim()[1], 2 * top.density if top else 0))
    if 0 < 30 * values[0] < values[-1] and unit_of(ds[dim]) not in units.DEGREES:
        ax.set_yscale("log")


def _top(ds: xr.Dataset, variable: str, values: Array, has_phases: Array) -> _Summit | None:
    if not values[0] <= (value := ds["critical_value"].item()) <= values[-1]:
        return None
    side = 1 if has_phases[min(np.searchsorted(values, value), values.size - 1)] else -1
    return _Summit(ds[f"critical_{variable}"].item(), value, side)


def _branch(values: Array, x: Array, top: _Summit | None) -> tuple[Array, Array]:
    """A smooth line through the densities `x` to the `top`, in the order of the `values`.

    It is a monotonic cubic in |value - critical value|^0.326, in which the top is straight. Rows
    beyond a gap, as those of a second dome, are joined by straight lines.
    """
    from scipy.interpolate import PchipInterpolator

    away = (values - top.value) * top.side if top else 0 * values
    rows = np.flatnonzero(away > 0)[np.argsort(away[away > 0])]
    rows = rows[np.isfinite(x[rows]).cumprod() > 0]
    if not top or not rows.size:
        return x, values
    knots, first = np.unique(np.r_[0, away[rows] ** ISING], return_index=True)
    fine = np.union1d(np.linspace(0, knots[-1], 150), knots)
    curve = PchipInterpolator(knots, np.r_[top.density, x[rows]][first])(fine)
    y = np.r_[np.delete(values, rows), top.value + top.side * fine ** (1 / ISING)]
    return np.r_[np.delete(x, rows), curve][np.argsort(y)], np.sort(y)


def _band(
    ax: Any,
    values: Array,
    binodal: Array,
    error: Array,
    top: _Summit | None,
    at_top: float,
    **style: Any,
) -> None:
    """Shade between an outer and an inner dome, whose tops lie one error to either side.

    Near the top the error of the density only mirrors that of the top's place, so the rows there
    are left to the smooth lines.
    """
    style |= {"alpha": 0.2, "lw": 0}
    tops: list[_Summit | None] = [None, None]
    if top and np.isfinite(at_top):
        tops = [top._replace(value=top.value + x * top.side * at_top) for x in (-1, 1)]
        is_kept = abs(values - top.value) > 1.5 * at_top
        if not np.isfinite(binodal[is_kept]).any():  # The whole picture is of the top.
            is_kept = np.arange(values.size) == ((values - top.value) * top.side).argmax()
            tops[1] = None
        values, binodal, error = values[is_kept], binodal[is_kept], error[is_kept]
    for side, outwards in enumerate((-1, 1)):
        edges = [binodal[:, side] + x * outwards * error[:, side] for x in (1, -1)]
        if top:  # The inner edge ends at the middle of the dome.
            edges[1] = (np.minimum, np.maximum)[side](edges[1], top.density)
        lines = [_branch(values, x.clip(0), each) for x, each in zip(edges, tops, strict=True)]
        y = np.union1d(lines[0][1], lines[1][1])
        outer, inner = (np.interp(y, own, x) for x, own in lines)
        if top:
            inner = np.where(np.isnan(inner), top.density, inner)
        ax.fill_betweenx(y, outer, inner, **style)
        style.pop("label", None)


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
