"""From a curve as read to its Dataset: in one unit, sorted, and with notes of dropped rows."""

from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..observations import KINDS
from ..state import checks
from ..state.units import Measure, about
from ..theory import Array
from .curve import Column, RawCurve

BESIDE = {
    "uncertainty": "standard uncertainty",
    "q_resolution": "standard deviation of q",
    "slit_length": "slit length",
    "slit_width": "slit width",
    "bin_start": "inner edge of the bin",
    "bin_end": "outer edge of the bin",
}
_MARKERS = (-999, -999.9, -999.99, -9999, -99999)  # numbers that files use for a missing value


def to_dataset(
    curve: RawCurve, kind: str, x_unit: str | None, value_unit: str | None
) -> xr.Dataset:
    """The Dataset of a curve. What the user must be told is added to the curve's notes."""
    axis = str(KINDS[kind].runs_along)
    values = np.array([without_markers(column.values) for column in curve.values.values()])
    has_one_error = "uncertainty" in curve.beside and curve.beside["uncertainty"].values.ndim == 1
    if len(values) > 1 and (kind == "intensity" or has_one_error):
        raise InputError(
            'It holds several curves that cannot be told apart. Pass columns=, with "skip" for the '
            "others."
        )
    keep = _rows(curve, axis, values)
    if kind == "intensity" and (count := np.count_nonzero(is_padding(curve)[keep])):
        curve.notes.append(
            f"{count} rows have I = dI = 0, as where nothing was measured. They are kept, but "
            "count for nothing in χ². Leave them out before you subtract or divide."
        )
    x, values = curve.x.values[keep], values[:, keep]
    _refuse_interleaved(x, values, axis)
    if kind == "g":
        _refuse_other_distributions(values)
    unit_of = {name: value_unit if name == "uncertainty" else x_unit for name in BESIDE}
    beside = {k: _in_unit(column, unit_of[k], k)[..., keep] for k, column in curve.beside.items()}
    coords: dict[str, Any] = {
        axis: (axis, x, about("distance r" if kind == "g" else "wavenumber q", x_unit))
    }
    variables: dict[str, Any] = {kind: (axis, values[0], about(KINDS[kind].title, value_unit))}
    if list(curve.values) != [None]:
        coords["pair"] = np.array(list(curve.values), str)
        variables[kind] = ("pair", axis), values, variables[kind][2]
    for name, column in _completed(beside, values[0], curve.notes).items():
        variables[name] = ("pair", axis)[-column.ndim :], column, about(BESIDE[name], unit_of[name])
    return xr.Dataset(
        variables, coords, curve.attrs | {"dropped_rows": curve.x.values.size - keep.size}
    )


def even_bins(r: Array, width: float | None) -> dict[str, Column]:
    """The edges of bins centred on r. Without a `width` there are none unless r is evenly spaced.

    The test of that is tolerant, because printed values are rounded and rows may be missing.
    """
    if width is None:
        points = np.unique(r[np.isfinite(r)])
        steps = np.diff(points) / np.median(np.diff(points)) if points.size > 2 else np.array([0.5])
        even = np.abs(steps - steps.round()).max() < 0.06 and np.mean(steps.round() == 1) > 0.7
        width = np.ptp(points) / steps.round().sum() if even else 0
    edges = {"bin_start": np.maximum(r - width / 2, 0), "bin_end": r + width / 2} if width else {}
    return {name: Column(edge, None, "the spacing of r") for name, edge in edges.items()}


def is_padding(curve: RawCurve) -> Array:
    """For each row, whether its value and its error are both 0, while other rows have errors."""
    values, errors = next(iter(curve.values.values())).values, curve.beside.get("uncertainty")
    if errors is None or errors.values.ndim > 1 or not (errors.values > 0).any():
        return np.zeros(values.shape, bool)
    return (values == 0) & (errors.values == 0)


def without_markers(values: Array) -> Array:
    """The values with NaN in place of the markers of a missing value."""
    if values.min() > max(_MARKERS) and values.max() < 1e30:
        return values
    return np.where(np.isin(values, _MARKERS) | (np.abs(values) >= 1e30), np.nan, values)


def _in_unit(column: Column, unit: str | None, name: str) -> Array:
    """A column's values in `unit`. If it states no unit, it is taken to be in that one."""
    values = without_markers(column.values)
    return Measure(values, column.unit).to(unit, name) if column.unit and unit else values


def _rows(curve: RawCurve, axis: str, values: Array) -> Array:
    """The rows to keep, in the order of the axis."""
    x = curve.x.values
    if np.mean(x < 0) > 0.3:
        raise InputError(
            f"{axis} must be finite and not negative, but is negative in {np.sum(x < 0)} of "
            f"{x.size} rows, as in a map of the detector or a scan across the beam."
        )
    good = np.ones(x.size, bool)
    for bad, words in (
        (False if curve.masked is None else curve.masked, "that the file masks"),
        (~(np.isfinite(x) & np.isfinite(values).all(0)), "with a missing value"),
        (x < 0, f"with a negative {axis}"),
    ):
        if count := np.count_nonzero(good & bad):
            curve.notes.append(f"{count} rows {words} were dropped.")
        good &= np.logical_not(bad)
    if not good.any():
        raise InputError("Every row is masked or has a missing value.")
    steps = np.diff(x[good])
    if 0 < np.sum(steps < 0) < 0.1 * steps.size:
        curve.notes.append(
            f"{axis} steps back {np.sum(steps < 0)} times, as where ranges overlap. "
            "The rows were sorted into one curve."
        )
    return np.flatnonzero(good)[np.argsort(x[good], kind="stable")]


def _refuse_interleaved(x: Array, values: Array, axis: str) -> None:
    """Refuse data in which every q or r comes several times, as from several curves."""
    if np.diff(x).all():
        return
    repeats = (np.diff(x) == 0) & (np.diff(values).any(0))
    counts = np.diff(np.flatnonzero(np.r_[True, np.diff(x) > 0, True]))
    is_regular = counts.size > 1 and np.mean(counts == counts[0]) > 0.9 and counts[0] < 100
    if is_regular and repeats.sum() >= 0.9 * counts.size:
        raise InputError(
            f"Each {axis} comes {counts[0]} times, so it holds several curves among each other. "
            "Keep one to a file."
        )


def _refuse_other_distributions(g: Array) -> None:
    """Refuse a g(r) that does not settle at 1, if it is long enough to have settled."""
    if g.shape[1] < 20:
        return
    tail = g[:, -g.shape[1] // 4 :]
    level, scatter = tail.mean(1), tail.std(1)
    if ((np.abs(level) < 0.3) & (g.min(1) < -0.1)).all():
        raise InputError(
            "Its values swing about 0, as the reduced G(r) or g - 1 does. They are not g(r)."
        )
    if ((scatter < 0.05 * level) & ((level > 2) | (level < 0.5))).all():
        raise InputError(
            f"Its values settle at {level[0]:.3g} and not at 1: this rdf is not normalised, "
            "and is not g(r)."
        )


def _completed(beside: dict[str, Array], values: Array, notes: list[str]) -> dict[str, Array]:
    """The columns of errors, resolutions and bins, less any that hold only zeros or markers.

    Missing values are reported in `notes`.
    """
    if "uncertainty" in beside:
        sigma = beside["uncertainty"] = np.where(
            beside["uncertainty"] < 0, np.nan, beside["uncertainty"]
        )
        lacking = ~np.isfinite(sigma)
        if lacking.any() and np.nan_to_num(sigma, posinf=0).any():
            negative = (
                " Their values are all negative, so leaving them out biases a fit upwards."
                if (np.broadcast_to(values, lacking.shape)[lacking] < 0).all()
                else ""
            )
            notes.append(
                f"{lacking.sum()} rows lack only their uncertainty dI. They are kept, but count "
                f"for nothing in χ² until you fill it in, or skip that column.{negative}"
            )
            sigma[lacking] = np.nan
    if "q_resolution" in beside and (beside["q_resolution"] == -1).all():
        del beside["q_resolution"]
    if "q_resolution" in beside and (beside["q_resolution"] < 0).any():  # NIST's mark for a slit
        beside.setdefault("slit_length", np.maximum(-beside["q_resolution"], 0))
        beside["q_resolution"] = np.maximum(beside["q_resolution"], 0)
    kept = {name: column for name, column in beside.items() if (np.abs(column) > 0).any()}
    resolutions = [name for name in ("q_resolution", "slit_length", "slit_width") if name in kept]
    if resolutions and (count := np.isnan([kept[name] for name in resolutions]).all(0).sum()):
        notes.append(f"{count} rows lack a resolution, and will not be smeared.")
    for name in resolutions:
        kept[name] = checks.positive(name, np.where(np.isnan(kept[name]), 0, kept[name]), zero=True)
    return kept
