"""A Dataset that comes back from a user: quantified, converted, selected, or a whole sweep."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, NoSolutionError
from ..progress import progress
from ..solution import Variables
from ..state import stored, units
from ..state.mixture import Mixture, from_arguments
from . import layout
from .tally import Tally


def plain(dataset: xr.Dataset) -> xr.Dataset:
    """Plain arrays with the attribute `units`, in place of any quantities of pint-xarray."""
    if not is_quantified(dataset):
        return dataset

    def strip(variable: xr.Variable) -> tuple[Any, ...]:
        if not hasattr(variable.data, "magnitude"):
            return variable.dims, variable.data, variable.attrs
        one = units.measure("units", 1 * variable.data.units)
        data = variable.data.magnitude * float(one.values)
        return variable.dims, data, variable.attrs | {"units": one.unit or "1"}

    parts = {name: strip(variable) for name, variable in dataset.variables.items()}
    coords = {name: parts.pop(name) for name in dataset.coords}
    return xr.Dataset(parts, coords, dataset.attrs)


def is_quantified(dataset: xr.Dataset) -> bool:
    return any(hasattr(variable.data, "magnitude") for variable in dataset.variables.values())


def unit_of(variable: xr.DataArray) -> str | None:
    return units.parse_unit(str(variable.attrs.get("units", "")), str(variable.name))


def converted(variable: xr.DataArray, unit: str | None) -> xr.DataArray:
    """A plain variable in another unit."""
    scale = units.Measure(np.ones(()), unit_of(variable)).to(unit, str(variable.name))
    found = variable if scale == 1 else variable.copy(data=variable.data * float(scale))
    return found.assign_attrs(units=unit or "1")


def for_each_state(
    dataset: xr.Dataset,
    names: Sequence[str],
    compute: Callable[[Mixture, tuple[int, ...]], tuple[Variables, list[str]]],
    job: str,
) -> xr.Dataset:
    """A sweep's state and status, with the variables `names` in place of its structure.

    `compute` gives them, and any warnings, for the mixture at an index. They are NaN for a state
    without a solution. Variables along q keep the sweep's grid.
    """
    dims = stored.state_dims(dataset)
    shape = tuple(dataset.sizes[dim] for dim in dims)
    sizes: Mapping[Any, int] = dataset.sizes
    values = {k: np.full((*shape, *(sizes[d] for d in layout.dims_of(k))), np.nan) for k in names}
    status, warned = (
        np.array(dataset[name].transpose(*dims)) if name in dataset else np.zeros(shape, "int8")
        for name in ("status", "warned")
    )
    tally, mixture, supplied = Tally(), None, set[str]()
    with progress(job, "state", status.size) as advance:
        for index, arguments in stored.each_state(dataset):
            advance(1)
            mixture = mixture if arguments is None else from_arguments(arguments)
            if mixture is None or arguments is None or status[index]:
                tally.add(failed=True)
                continue
            try:
                found, messages = compute(mixture, index)
            except NoSolutionError:
                found, messages, status[index] = {}, [], 1
            for name in found.keys() & values.keys():
                values[name][index] = found[name]
            supplied |= found.keys()
            warned[index] |= bool(messages)
            tally.add(messages, failed=bool(status[index]))
    if mixture is None:
        raise InputError("No state of this sweep is a mixture: all are overpacked.")
    unit = layout.units_of(mixture)
    variables = {k: v for k, v in values.items() if k in supplied or not supplied}
    labelled = {
        name: ((*dims, *layout.dims_of(name)), value, layout.describe(name, unit)[1])
        for name, value in (variables | {"status": status, "warned": warned}).items()
    }
    unused = {"r", "q"} - {dim for name in variables for dim in layout.dims_of(name)}
    state = dataset.drop_dims(unused, errors="ignore")
    state = state.drop_vars([name for name in state.data_vars if name not in layout.STATE])
    lines = [*dataset.attrs.get("accuracy_warning", "").splitlines(), *tally.report()]
    return state.assign(labelled).assign_attrs(accuracy_warning="\n".join(dict.fromkeys(lines)))
