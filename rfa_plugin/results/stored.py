"""A Dataset that comes back from a user: quantified, converted, selected, or a whole sweep."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..errors import NoSolutionError
from ..solution import ESTIMATES, Variables
from ..state import stored, units
from ..state.mixture import Mixture, from_arguments
from . import layout
from .table import NO_SOLUTION, SOLVED, StateTable, tabulate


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


def units_in(dataset: xr.Dataset) -> layout.Units:
    """The units of the mixtures that a Dataset describes."""
    in_kelvin = "temperature" in dataset and unit_of(dataset["temperature"])
    return unit_of(dataset["diameter"]), "K" if in_kelvin else None


def stored_mixture(dataset: xr.Dataset) -> Mixture:
    """`Mixture.from_dataset`, without its warning that a table stands for a `Custom` function."""
    return from_arguments(stored.stored_arguments(dataset))


def for_each_state(
    swept: xr.Dataset,
    inputs: Sequence[str],
    names: Sequence[str],
    compute: Callable[[Mixture, Variables], tuple[Variables, list[str]]],
    job: str,
) -> xr.Dataset:
    """A sweep's state and status, with the variables `names` in place of its structure.

    `compute` gives them, and any warnings, from a mixture and its own values of the `inputs`. They
    are NaN for a state without a solution. A lazy sweep gives a lazy result, which raises no
    warning, and keeps the variables that turn out not to be supplied.
    """
    dims, sizes = stored.state_dims(swept), dict[Any, int](swept.sizes)
    shapes = {name: tuple(sizes[dim] for dim in layout.dims_of(name)) for name in names}
    unused = {"r", "q"} - {dim for name in names for dim in layout.dims_of(name)}
    kept = {*layout.STATE, *ESTIMATES, *inputs, "status", "warned"}
    swept = swept.drop_vars(swept.data_vars.keys() - kept).drop_dims(unused, errors="ignore")

    def fill(part: xr.Dataset, table: StateTable) -> None:
        given = {k: part[k].transpose(*dims, ...).values for k in (*inputs, "status") if k in part}
        for at, (index, arguments) in enumerate(stored.each_state(part)):
            status, messages = given["status"][index] if "status" in given else SOLVED, list[str]()
            try:
                if arguments and not status:
                    own = {name: given[name][index] for name in inputs}
                    found, messages = compute(from_arguments(arguments), own)
                    table.write(at, found)
            except NoSolutionError:
                status = NO_SOLUTION
            table.finish(at, status, bool(messages), messages)

    variables, table = tabulate(swept, dims, shapes, units_in(swept), fill, job)
    unwritten = set(names) - table.written if table.written else ()
    found = swept.drop_vars(inputs).assign(
        {k: v for k, v in variables.items() if k not in unwritten}
    )
    if "warned" in swept:
        found["warned"].data |= swept["warned"].transpose(*dims).data.astype("int8")
    lines = [*swept.attrs.get("accuracy_warning", "").splitlines(), *table.report()]
    return found.assign_attrs(accuracy_warning="\n".join(dict.fromkeys(lines)))
