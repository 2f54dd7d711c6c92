"""The *seal* of measured data, which shows whether plain arithmetic has spoilt their errors.

`sample - buffer` in xarray subtracts the uncertainties and the resolution as well, and `mean`
leaves the uncertainties as large as they were. So the axis has a record of the data as they were
read, in its attribute `as_read`. Three habits of xarray then tell what has happened since:

- An operator on two Datasets drops the attributes in which they differ, and `-=` drops all.
- A ufunc, `where`, `coarsen` and `rolling` drop the `encoding` of a Dataset.
- Any computation on a variable drops its `encoding`.

Values that a user has changed by hand keep those marks, and are taken to be meant.
"""

import hashlib
import json
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..theory import Array
from .noise import packed, places, unpacked

RESOLUTION = ("q_resolution", "slit_length", "slit_width")
BESIDE = (*RESOLUTION, "bin_start", "bin_end")
_MARKS = ("as_read", "sealed")
_MOST_RECORDED = 5000  # points. Of a longer curve, the record holds a sample.


def sealed(data: xr.Dataset, kind: str) -> xr.Dataset:
    """The data with a fresh seal, if they have anything that arithmetic would spoil."""
    data, axis = unsealed(data), str(data[kind].dims[-1])
    names = [k for k in ("uncertainty", *BESIDE) if k in data and axis in data[k].dims][:2]
    if not names:
        return data
    step = -(-data.sizes[axis] // _MOST_RECORDED)
    rows = packed([_first_column(data[k], axis)[::step] for k in (axis, kind, *names)])
    record = {"names": [axis, kind, *names], "unit": data[axis].attrs.get("units"), "rows": rows}
    data[axis].attrs["as_read"] = json.dumps(record | {"is_whole": step == 1})
    data[names[0]].attrs["sealed"] = 1  # a variable that is built by hand lacks this mark
    data.encoding["sealed"] = data[names[0]].encoding["sealed"] = 1
    return data.assign_attrs(sealed=1, as_read=hashlib.sha256(rows.encode()).hexdigest()[:16])


def unsealed(data: xr.Dataset) -> xr.Dataset:
    data = data.copy()
    owners: list[Any] = [data, *data.variables.values()]
    for each in owners:
        each.attrs = {name: value for name, value in each.attrs.items() if name not in _MARKS}
    return data


def check_seal(data: xr.Dataset) -> None:
    """Refuse data whose uncertainties or resolution have been through plain arithmetic."""
    if data.attrs.get("sealed", 1) and data.keys() & {"uncertainty", *BESIDE} and _is_spoilt(data):
        raise InputError(
            "Arithmetic on the whole Dataset, as in sample - buffer, mean or coarsen, has left it "
            "with wrong uncertainties or a wrong resolution. Use sample.rfa.subtract(buffer), "
            ".rfa.scale(factor), .rfa.divide(other), .rfa.average(others) or .rfa.rebin(points). "
            'If they are right as they are, set data.attrs["sealed"] = 0.'
        )


def _is_spoilt(data: xr.Dataset) -> bool:
    has_mark, owners = "sealed" in data.attrs, data.variables.values()
    if has_mark and "as_read" not in data.attrs:
        return True
    texts = [x.attrs["as_read"] for x in owners if "as_read" in x.attrs]
    if not texts or not (has_mark or any("sealed" in x.attrs for x in owners)):
        return False
    record = json.loads(texts[0])
    if is_old := "rows" not in record:  # up to version 0.3.0, it had 24 points by name
        record = {"names": list(record), "rows": packed(list(record.values()))}
    (axis, *names), rows = record["names"], unpacked(record["rows"], len(record["names"]))
    is_there = [name in data and axis in data[name].dims for name in names]
    unit = data[axis].attrs.get("units") if axis in data.coords else None
    if sum(is_there) < 2 or record.get("unit", unit) != unit:
        return False
    names, x = np.compress(is_there, names).tolist(), data[axis].values
    at, is_recomputed = places(x, rows[0]), not is_old and "sealed" not in data.encoding
    then = rows[1:][is_there][:, at >= 0]
    now = np.array([_first_column(data[name], axis)[at[at >= 0]] for name in names])
    is_known = np.isfinite(now + then).all(0)
    then, now = then[:, is_known], now[:, is_known]
    moved = ~np.isclose(now, then, 1e-6, 0)
    within = np.count_nonzero((rows[0] >= x.min()) & (rows[0] <= x.max()))
    is_thinned = is_recomputed and record["is_whole"] and x.size < 0.75 * within
    if is_thinned and 2 * (np.count_nonzero(at >= 0) - moved[0].sum()) < x.size:
        return True  # as after `coarsen`: fewer points, most of which were never read
    if names[-1] in BESIDE and moved.all(0).any():
        return True
    if names[1] != "uncertainty" or np.allclose(now[0] * then[1], now[1] * then[0], 1e-6, 0):
        return False  # scaling the values and their errors alike is right
    if (both := moved[:2].all(0)).any() and _is_shifted(then[:, both], now[:, both], has_mark):
        return True
    values, errors = (data[name].encoding for name in names[:2])
    is_by_hand = is_old or "sealed" in errors or (errors and not values)
    if is_by_hand or not has_mark or moved[0].mean() < 0.8 or not then[1].any():
        return False
    return _has_wrong_errors(then[:, then[1] > 0], now[:, then[1] > 0], is_recomputed)


def _is_shifted(then: Array, now: Array, has_mark: bool) -> bool:
    """Whether the values and their errors, which are the first two rows, both became a x + b."""
    if not has_mark:  # errors that were added by hand, in quadrature, can only have grown
        return bool((now[1] < then[1]).any())
    before, after = then[0] - then[1], now[0] - now[1]
    a = after @ before / (before @ before or 1) if before.size > 1 else 1
    return bool(np.allclose(after, a * before, 1e-5, 1e-9 * abs(now[:2]).max()))


def _has_wrong_errors(then: Array, now: Array, is_recomputed: bool) -> bool:
    """Whether the errors fail to follow values that have changed nearly everywhere."""
    growth, change = np.median(now[1] / then[1]), (now[0] - then[0]) / then[1]
    if np.mean(change[1:] * change[:-1] < 0) > 0.25 if change.size > 1 else False:
        return bool(growth > 0.8)  # the noise has changed, as in a mean, so the errors must fall
    if not is_recomputed or np.ptp(then[0]) == 0:
        return False
    slope = abs(np.polyfit(then[0], now[0], 1)[0])
    is_sum = (change > 0).all() and 0.8 < slope < growth / 1.01
    return bool(is_sum or not 0.99 * slope < growth < 10 * slope)


def _first_column(variable: xr.DataArray, axis: str) -> Array:
    """A value for each point. `where` may have spread a variable over pairs."""
    return variable.transpose(axis, ...).values.reshape(variable.sizes[axis], -1)[:, 0]
