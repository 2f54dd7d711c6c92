"""Our own results as data: a simulation, a theory's curves, or an earlier comparison."""

import numpy as np
import xarray as xr

from ..analysis.conventions import by_pair
from ..errors import InputError
from ..observations.base import KINDS, along_axis, kinds_in
from ..observations.tables.base import ROW
from ..results import layout
from ..results.seal import BESIDE
from ..results.stored import converted, unit_of


def as_data(found: xr.Dataset, kind: str | None = None) -> xr.Dataset:
    """Any Dataset as `read_data` would give it: one observable, a column a pair, and no state."""
    if "measured" in found and "observable" in found.attrs:
        found = found.rename(measured=found.attrs["observable"])
    kinds = [each for each in kinds_in(found) if kind in (None, each.name)]
    if not kinds or (len(kinds) > 1 and not (kinds[0].runs_along and "provider" in found.attrs)):
        raise InputError(
            f"data must be a Dataset with {kind or 'one of ' + ', '.join(KINDS)}, as read_data and "
            f"structure return."
        )
    kind, axis = kinds[0].name, kinds[0].runs_along
    if axis is None:
        return _table(found, kind)
    if f"{kind}_error" in found and "uncertainty" not in found:
        found = found.rename({f"{kind}_error": "uncertainty"})
    if set(layout.PAIR) <= set(found[kind].dims):
        found = by_pair(found)
    elif "pair" not in found.coords and all(
        k in found.coords and not found[k].ndim for k in layout.PAIR
    ):
        found = found.assign_coords(pair="-".join(found[name].item() for name in layout.PAIR))
    if "q_box" in found and axis == "q":  # where a simulation sampled S
        q_box = along_axis(converted(found["q_box"], unit_of(found["q"])), "q")
        found = found.assign_coords(
            q=("q", np.where(np.isnan(q_box), found["q"], q_box), found["q"].attrs)
        )
    ours = layout.known_variables().keys() - {kind, axis, *BESIDE}
    other_axis = {"r", "q"} - {axis}
    found = found.drop_dims({*other_axis, "species"}, errors="ignore").drop_vars(
        ours, errors="ignore"
    )
    return found.drop_attrs(deep=False) if "provider" in found.attrs else found


def _table(found: xr.Dataset, kind: str) -> xr.Dataset:
    """A table alone. Without a parameter as its dimension, its other variables are its state."""
    dims, outputs = found[kind].dims, {kind, "uncertainty", "model", "residual"}
    if len(dims) == 1 and (dims == (ROW,) or dims[0] not in found.coords):
        found = found.set_coords([k for k in found if found[k].dims == dims and k not in outputs])
    found = found[[kind, *found.data_vars.keys() & {"uncertainty"}]]
    found.attrs = {name: found.attrs[name] for name in ("sealed", "as_read") if name in found.attrs}
    return found
