"""Our own results as data: a simulation, a theory's curves, or an earlier comparison."""

import numpy as np
import xarray as xr

from ..analysis.conventions import by_pair
from ..errors import InputError
from ..results import layout
from ..results.measured import BESIDE, OBSERVABLES, TABLES
from ..results.stored import converted, unit_of
from ..theory import Array


def as_data(found: xr.Dataset, kind: str | None = None) -> xr.Dataset:
    """Any Dataset as `read_data` would give it: one observable, a column a pair, and no state."""
    if "measured" in found and "observable" in found.attrs:
        found = found.rename(measured=found.attrs["observable"])
    kinds = [name for name in OBSERVABLES if name in found.data_vars and kind in (None, name)]
    if not kinds and not kind and len(tables := found.data_vars.keys() & set(TABLES)) == 1:
        return found[[*tables, *found.data_vars.keys() & {"uncertainty"}]].drop_attrs(deep=False)
    if not kinds or (len(kinds) > 1 and "provider" not in found.attrs):
        raise InputError(
            f"data must be a Dataset with {kind or 'one of intensity, S and g'}, as read_data and "
            f"structure return, or a table of one of {', '.join(TABLES)}."
        )
    kind, axis = kinds[0], OBSERVABLES[kinds[0]]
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


def along_axis(variable: xr.DataArray, axis: str) -> Array:
    """A variable along `axis` alone, after `where` may have spread it over other dimensions."""
    return variable.max([dim for dim in variable.dims if dim != axis]).values
