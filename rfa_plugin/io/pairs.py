"""One curve for each pair of species, given as a dict by pair, becomes one Dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..observations import kind_of
from ..results.measured import Points, beside
from ..results.seal import BESIDE, sealed
from ..state.units import Measure


def label_of(key: Any) -> str | None:
    """The label "a-b" of such a key or of ("a", "b"), or None if it names no pair."""
    if isinstance(key, tuple):
        return "-".join(map(str, key)) if len(key) == 2 else None
    return key if isinstance(key, str) and "-" in key.strip("-") else None


def joined(curves: Mapping[Any, xr.Dataset]) -> xr.Dataset:
    """The curves as the columns of one. Each is NaN at the points that only the others have."""
    first, parts, places = next(iter(curves.values())), [], []
    kind = kind_of(first)
    names = [name for name in BESIDE if name in first]
    for key, curve in curves.items():
        if kind_of(curve) is not kind or kind.name not in ("g", "S"):
            raise InputError("A dict by pair must hold g for every pair, or S for every pair.")
        if set(curve) & {"uncertainty", *BESIDE} != set(first) & {"uncertainty", *BESIDE}:
            raise InputError(
                f"The curve of {key!r} differs from the first in whether it has uncertainties, "
                "bins or a resolution. Give them to all pairs, or to none."
            )
        parts.append(
            one := Points.of(curve.squeeze(curve.sizes.keys() & {"pair"}), kind.name, repr(key))
        )
        unit = parts[0].x.unit
        widths = [beside(curve, name, unit).values for name in names]
        places.append(np.transpose([one.x.to(unit, f"The axis of {key!r}"), *widths]))
    # Single precision forgives the rounding of a change of units.
    _, kept, rows = np.unique(np.float32(np.vstack(places)), True, True, axis=0)
    values, sigma = np.full((2, len(parts), kept.size), np.nan)
    ends = np.cumsum([one.values.size for one in parts])[:-1]
    for k, (one, at) in enumerate(zip(parts, np.split(rows.ravel(), ends), strict=True)):
        factor = Measure(np.ones(()), one.unit).to(parts[0].unit, kind.name)
        values[k, at], sigma[k, at] = (
            factor * one.values,
            np.nan if one.sigma is None else factor * one.sigma,
        )
    axis, (x, *widths) = str(kind.runs_along), np.vstack(places)[kept].T
    attrs = {name: first[name].attrs | {"units": unit or "1"} for name in (axis, *names)}
    found = xr.Dataset(
        {kind.name: (("pair", axis), values, first[kind.name].attrs)},
        {"pair": np.array([*map(label_of, curves)]), axis: (axis, x, attrs[axis])},
        {"dropped_rows": sum(curve.attrs.get("dropped_rows", 0) for curve in curves.values())},
    )
    if parts[0].sigma is not None:
        found["uncertainty"] = (
            ("pair", axis),
            sigma,
            first[kind.name].attrs | {"long_name": "standard uncertainty"},
        )
    found = found.assign({k: (axis, each, attrs[k]) for k, each in zip(names, widths, strict=True)})
    return sealed(found, kind.name)
