"""Measured curves as Datasets: what they hold, how to interpolate them, and their *seal*.

The seal shows whether plain arithmetic has spoilt a curve.

`sample - buffer` in xarray subtracts the uncertainties and the resolution as well. So the attribute
`as_read` records a few points of every variable. Arithmetic on two Datasets drops that attribute,
since theirs differ, and arithmetic with numbers or arrays shows in those points. `sample -= buffer`
drops all the attributes of the Dataset, so the axis has a copy of the record.
"""

import json
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError
from ..state.units import Measure
from ..theory import Array
from .stored import plain, unit_of

OBSERVABLES = {"intensity": "q", "g": "r", "S": "q"}  # in the order in which one is picked
TABLES = ("osmotic_second_virial", "second_virial", "reduced_second_virial", "S0", "Kc_over_R")
RESOLUTION = ("q_resolution", "slit_length", "slit_width")
BESIDE = (*RESOLUTION, "bin_start", "bin_end")
SEAL = ("as_read", "sealed")
_UNLIKE = 0.25  # the share by which two resolutions may differ
_PROBES = 24  # how many points the seal records
_SAME_POINT = 1e-4  # two q that differ by less than this share are one, rounded in printing


class Points(NamedTuple):
    """One curve in plain arrays."""

    x: Measure
    values: Array
    sigma: Array | None
    unit: str | None

    @classmethod
    def of(cls, curve: Any, name: str) -> "Points":
        kind, axis = kind_and_axis(curve, name)
        check_seal(curve := plain(curve))
        if curve[kind].dims != (axis,):
            raise InputError(f"{name} must be one curve along {axis}. Select one pair or state.")
        if "units" not in curve[axis].attrs:
            raise InputError(f'{name}.{axis} has no attribute `units`. Set it, to "1" if reduced.')
        unit, sigma = unit_of(curve[kind]), None
        if "uncertainty" in curve:
            given = curve["uncertainty"].broadcast_like(curve[kind])
            own = unit_of(given) if "units" in given.attrs else unit
            sigma = Measure(given.values.astype(float), own).to(unit, f"{name}.uncertainty")
        x = Measure(curve[axis].values.astype(float), unit_of(curve[axis]))
        return cls(x, curve[kind].values.astype(float), sigma, unit)

    def at(self, x: Measure, name: str) -> tuple[Array, Array]:
        """The values at `x` and their variance, by straight lines. Both are NaN beyond the ends."""
        own, at = self.x.to(x.unit, f"The axis of {name}"), x.values
        variance = np.zeros_like(own) if self.sigma is None else self.sigma**2
        if own.shape == at.shape and np.allclose(own, at, _SAME_POINT, 0):
            return self.values, variance
        own, first = np.unique(own, return_index=True)
        if own.size < 2:
            raise InputError(f"{name} has fewer than two points, and cannot be interpolated.")
        place = np.interp(at, own, np.arange(own.size))
        is_on_it = np.isclose(own[nearest := place.round().astype(int)], at, _SAME_POINT, 0)
        place = np.where(is_on_it, nearest, place)
        below, above, share = first[place.astype(int)], first[np.ceil(place).astype(int)], place % 1
        blank = np.where(is_on_it | ((at > own[0]) & (at < own[-1])), 1, np.nan)
        return (
            blank * ((1 - share) * self.values[below] + share * self.values[above]),
            blank * ((1 - share) ** 2 * variance[below] + share**2 * variance[above]),
        )


def kind_and_axis(curve: Any, name: str = "data") -> tuple[str, str]:
    """The name of a curve's observable, and of its axis. The axis of a table is a parameter."""
    kind = next((k for k in (*OBSERVABLES, *TABLES) if k in getattr(curve, "data_vars", ())), None)
    if kind is None:
        raise InputError(
            f"{name} must be a Dataset of a curve or a table, as read_data returns it."
        )
    if kind in TABLES and curve[kind].ndim != 1:
        raise InputError(f"{name}.{kind} must run along one dimension, which names a parameter.")
    return kind, OBSERVABLES.get(kind) or str(curve[kind].dims[0])


def is_table_of_states(data: Any) -> bool:
    names = set(getattr(data, "data_vars", ()))
    return names.isdisjoint(OBSERVABLES) and not names.isdisjoint(TABLES)


def unlike_resolution(curve: xr.Dataset, other: xr.Dataset) -> str:
    """The name of a resolution in which two curves differ, or "".

    A pinhole resolution that only one of them states is no difference, but such a slit is.
    """
    for name in RESOLUTION:
        if name in curve and name in other:
            x, unit = Measure(curve["q"].values, unit_of(curve["q"])), unit_of(curve["q"])
            ours, theirs = (_width(each, name, unit).at(x, name)[0] for each in (curve, other))
            apart = np.nan_to_num(abs(ours - theirs))
            if np.median(apart) > _UNLIKE * np.median(np.nan_to_num(ours)):
                return name
        elif name != "q_resolution" and (name in curve or name in other):
            return name
    return ""


def _width(curve: xr.Dataset, name: str, unit: str | None) -> Points:
    own = curve[name] if "units" in curve[name].attrs else curve["q"]
    values = Measure(curve[name].broadcast_like(curve["q"]).values, unit_of(own)).to(unit, name)
    return Points(Measure(curve["q"].values, unit_of(curve["q"])), values, None, unit)


def sealed(curve: xr.Dataset) -> xr.Dataset:
    """The curve with a fresh seal, if it has anything that arithmetic would spoil."""
    curve, (kind, axis) = unsealed(curve), kind_and_axis(curve, "data")
    if not (
        names := [
            name for name in ("uncertainty", *BESIDE) if name in curve and axis in curve[name].dims
        ]
    ):
        return curve
    probes = np.unique(np.linspace(0, curve.sizes[axis] - 1, _PROBES).astype(int))
    record = {
        name: [float(f"{x:.10g}") for x in _first_column(curve[name], axis)[probes]]
        for name in (axis, kind, *names)
    }
    curve[axis].attrs["as_read"] = text = json.dumps(record)
    curve[names[0]].attrs["sealed"] = 1  # a variable that is built by hand lacks this mark
    return curve.assign_attrs(sealed=1, as_read=text)


def unsealed(curve: xr.Dataset) -> xr.Dataset:
    curve = curve.copy()
    owners: list[Any] = [curve, *curve.variables.values()]
    for each in owners:
        each.attrs = {name: value for name, value in each.attrs.items() if name not in SEAL}
    return curve


def check_seal(curve: xr.Dataset) -> None:
    """Refuse a curve whose uncertainties or resolution have been through plain arithmetic."""
    if (
        curve.attrs.get("sealed", 1)
        and curve.keys() & {"uncertainty", *BESIDE}
        and _is_spoilt(curve)
    ):
        raise InputError(
            "Arithmetic on the whole Dataset, as in sample - buffer, has also changed its "
            "uncertainties or its resolution. Use sample.rfa.subtract(buffer), .rfa.scale(factor) "
            'or .rfa.divide(other). If they are right as they are, set data.attrs["sealed"] = 0.'
        )


def _is_spoilt(curve: xr.Dataset) -> bool:
    is_sealed, owners = "sealed" in curve.attrs, curve.variables.values()
    records = [
        x.attrs["as_read"] for x in ([curve] if is_sealed else owners) if "as_read" in x.attrs
    ]
    if not records or not (is_sealed or any("sealed" in x.attrs for x in owners)):
        return is_sealed
    (axis, probes), *columns = json.loads(records[0]).items()
    columns = [
        (name, values) for name, values in columns if name in curve and axis in curve[name].dims
    ]
    if len(columns) < 2:
        return False
    x = curve[axis].values
    matches = [np.flatnonzero(np.isclose(x, probe, 1e-9, 0)) for probe in probes]
    kept = [k for k, rows in enumerate(matches) if rows.size == 1]
    then = np.array([values for _, values in columns])[:, kept]
    rows = [matches[k].item() for k in kept]
    now = np.array([_first_column(curve[name], axis)[rows] for name, _ in columns])
    moved = (np.isfinite(now + then) & ~np.isclose(now, then, 1e-6, 0)).all(0)
    if not moved.any() or any(name in BESIDE for name, _ in columns):
        return bool(moved.any())
    then, now = then[:, moved], now[:, moved]  # the values, and their uncertainties
    if np.allclose(now[0] * then[1], now[1] * then[0], 1e-6, 0):  # scaling both is right
        return False
    slopes = np.diff(now, axis=0) / np.diff(then, axis=0)  # a x + b on both makes these all a
    if not is_sealed:  # errors that were added by hand, in quadrature, can only have grown
        return bool((now[1] < then[1]).any())
    return bool(np.allclose(slopes, slopes.mean() if slopes.size > 1 else 1, 1e-5, 0))


def _first_column(variable: xr.DataArray, axis: str) -> Array:
    """A value for each point. `where` may have spread a variable over pairs."""
    return variable.transpose(axis, ...).values.reshape(variable.sizes[axis], -1)[:, 0]
