"""Means of measured curves, over frames or over neighbouring points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..observations import kind_of
from ..results.measured import beside, total, unlike_resolution
from ..results.seal import BESIDE, check_seal, sealed, unsealed
from ..results.stored import plain, unit_of
from ..state import checks
from ..state.units import Measure, about
from ..theory import Array
from .arithmetic import in_unit_of, points_of, with_points

_FEW = 10  # frames, below which their scatter gives each error to no better than a quarter


def average(curve: xr.Dataset, others: Any) -> xr.Dataset:
    others = [others] if isinstance(others, xr.Dataset) else others
    if isinstance(others, str | dict) or not np.iterable(others):
        raise InputError("others must be a curve, or a list of curves.")
    frames = [curve, *(plain(each) for each in others if kind_of(each, "Each of others"))]
    return _pair_by_pair(_mean, frames)


def rebin(curve: xr.Dataset, points: Any, log: Any) -> xr.Dataset:
    if not (axis := kind_of(curve).runs_along):
        raise InputError("Only a curve can be rebinned. Each row of a table is another state.")
    if not isinstance(log, bool | np.bool_):
        raise InputError(f"log must be True or False, not {log!r}.")
    count, x = checks.whole("points", points, 1, 10_000_000), curve[axis].values
    if log and not (x > 0).all():
        raise InputError(f"With log=True every {axis} must be above 0. Leave out {axis} = 0.")
    x = np.log(x) if log else x
    # Half a step of room at each end keeps the points of an even grid away from the edges.
    half = np.ptp(x) / max(x.size - 1, 1) / 2 or 1
    bins = (count * (x - x.min() + half) / (np.ptp(x) + 2 * half) - 1e-9).astype(int)
    return _pair_by_pair(lambda one: _binned(one[0], bins), [curve])


def _pair_by_pair(job: Callable[[list[xr.Dataset]], xr.Dataset], curves: list[Any]) -> xr.Dataset:
    """Do a job on curves that may have a column for each pair of species."""
    first, kind = curves[0], kind_of(curves[0]).name
    if "pair" not in first[kind].dims:
        return job(curves)
    for curve in curves:
        check_seal(curve)
        if set(np.atleast_1d(curve.get("pair"))) != set(first["pair"].values):
            raise InputError("The curves must hold the same pairs.")
    each = [job([unsealed(x).sel(pair=pair) for x in curves]) for pair in first["pair"].values]
    own = [name for name in (kind, "uncertainty") if name in each[0]]
    return sealed(xr.concat(each, "pair", own, "minimal", "no_conflicts", join="outer"), kind)


def _mean(frames: Sequence[xr.Dataset]) -> xr.Dataset:
    """Each frame has one weight, from its typical error.

    Weights for each point would favour the counts that happened to be low.
    """
    own, parts = points_of(frames[0]), []
    for k, frame in enumerate(frames):
        if name := unlike_resolution(frames[0], frame):
            raise InputError(
                f"The curves differ in {name}, and have no mean. Fit them as a series."
            )
        one = in_unit_of(frames[0], frame, points_of(frame, "others"), own.unit)
        if not _has_the_same_states(frames[0], frame):
            raise InputError("Tables must have the same rows, and histograms the same bins.")
        parts.append(one if one.lies_at(own.x, "others") else one.traced(k).at(own.x, "others"))
    if len({one.sigma is None for one in parts}) > 1:
        raise InputError(
            "Only some of the curves have uncertainties, so their weights are unknown."
        )
    values = np.array([one.values for one in parts])
    sigma = np.array([np.ones(values.shape[1]) if x.sigma is None else x.sigma for x in parts])
    is_known = np.isfinite(values + sigma)
    if not is_known.any(1).all():
        raise InputError("The curves have no range in common. Check the units of their axes.")
    own_parts = np.array([one.own_variance for one in parts])  # without a buffer that all share
    alone = np.where(own_parts > 1e-6 * sigma**2, own_parts, sigma**2)
    common = is_known.all(0) & (alone > 0).all(0)
    typical = np.median(alone[:, common] / alone[0, common], 1) if common.any() else 1
    weights = is_known / np.reshape(typical, (-1, 1))
    with np.errstate(invalid="ignore"):
        weights = weights / weights.sum(0)
    mean = total(x.times(w, own.unit) for x, w in zip(parts, weights, strict=True))
    if own.sigma is None:
        return with_points(frames[0], mean._replace(sigma=_scatter(values, mean.values)))
    misses = ((values - mean.values)[:, common] ** 2 / alone[:, common]).sum()
    freedom = (len(frames) - 1) * common.sum()
    if misses > 1.5 * freedom + 4 * np.sqrt(2 * freedom):
        warn(
            f"The curves differ by {np.sqrt(misses / freedom):.2g} times their uncertainties, so "
            "those of the mean are too small. The sample may have changed between them.",
            UserWarning,
        )
    return with_points(frames[0], mean)


def _has_the_same_states(first: xr.Dataset, other: xr.Dataset) -> bool:
    """Only values at points can be interpolated, and not bins or the rows of a table."""
    if kind_of(first).runs_along is None:
        return first.coords.equals(other.coords)
    if "bin_start" not in first or "bin_start" not in other:
        return ("bin_start" in first) == ("bin_start" in other)
    ours, theirs = (
        np.median(np.subtract(*(beside(x, k, unit_of(first["r"])).values for k in BESIDE[-2:])))
        for x in (first, other)
    )
    return bool(np.isclose(ours, theirs, rtol=0.01))


def _scatter(values: Array, mean: Array) -> Array | None:
    """The standard error of the mean of frames that have no errors, if they are three or more."""
    count = np.isfinite(values).sum(0)
    if len(values) < _FEW:
        found = "gives only rough ones" if len(values) > 2 else "gives none"
        warn(f"The curves have no uncertainties, and the scatter of so few {found}.", UserWarning)
    with np.errstate(all="ignore"):
        variance = np.nansum((values - mean) ** 2, 0) / (count * (count - 1))
    return np.sqrt(np.where(count > 2, variance, np.nan)) if len(values) > 2 else None


def _binned(curve: xr.Dataset, bins: Array) -> xr.Dataset:
    """The mean of the points in each bin, with the resolution or the edges that suit it."""
    from scipy.sparse import csr_array

    own, kind = points_of(curve), kind_of(curve)
    x, unit, axis = own.x.values, own.x.unit, str(kind.runs_along)
    widths = {name: beside(curve, name, unit).values for name in BESIDE if name in curve}
    if axis == "r":  # a histogram holds averages over volume
        edges = np.r_[x[0], (x[1:] + x[:-1]) / 2, x[-1]]
        start, end = widths.get("bin_start", edges[:-1]), widths.get("bin_end", edges[1:])
        weights = (end**3 - start**3) * np.isfinite(own.values)
    else:
        with np.errstate(divide="ignore"):
            weights = np.isfinite(own.values) / (1 if own.sigma is None else own.sigma**2)
    if not (kept := np.flatnonzero(np.isfinite(weights) & (weights > 0))).size:
        raise InputError("The curve has no point with a value and an uncertainty.")
    _, rows = np.unique(bins[kept], return_inverse=True)
    shares = weights[kept] / np.bincount(rows, weights[kept])[rows]
    mean = csr_array((shares, (rows, kept)), (rows.max() + 1, x.size))
    centres = mean @ x
    if axis == "r":
        ends = np.full((2, centres.size), np.inf)
        np.minimum.at(ends.T, rows, np.c_[start, -end][kept])
        widths, centres = {"bin_start": ends[0], "bin_end": -ends[1]}, (ends[0] - ends[1]) / 2
    else:  # the spread of q within a bin smears the curve as the instrument does
        spread = np.bincount(rows, shares * (x[kept] - centres[rows]) ** 2)
        variance = mean @ widths.get("q_resolution", 0 * x) ** 2 + spread
        widths = {name: mean @ each for name, each in widths.items()}
        widths |= (
            {"q_resolution": np.sqrt(variance)} if variance.max() > 1e-20 * x.max() ** 2 else {}
        )
    found = curve[[kind.name]].isel({axis: np.zeros(centres.size, int)})
    found = found.assign_coords({axis: (axis, centres, curve[axis].attrs)})
    for name, each in widths.items():
        attrs = curve[name].attrs if name in curve else about(name.replace("_", " "))
        found[name] = axis, each, attrs | {"units": unit or "1"}
    return with_points(found, own.mapped(mean, Measure(centres, unit)))
