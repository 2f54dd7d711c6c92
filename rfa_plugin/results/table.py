"""The variables of a grid of states, filled in at once or lazily, with one warning for all."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..errors import gist, require, warn
from ..progress import progress
from ..theory import Tick
from . import layout

SOLVED, NO_SOLUTION, OVERPACKED = 0, 1, 2
_FLAGS = ("status", "warned")


class StateTable:
    """Results of many states, which are the first axis. What is never written stays NaN."""

    def __init__(self, shapes: Mapping[str, tuple[int, ...]], count: int, advance: Tick) -> None:
        self.values = {name: np.full((count, *shape), np.nan) for name, shape in shapes.items()}
        self.values |= {name: np.zeros(count, "int8") for name in _FLAGS}
        self.advance, self.advice = advance, ""
        self.written, self.examples = set[str](), dict[str, str]()

    def write(self, at: Any, found: Mapping[str, Any], which: Any = ...) -> None:
        """Store results in the rows `at`. Of a batch's results, `which` picks the states."""
        for name in found.keys() & self.values.keys():
            self.values[name][at] = np.asarray(found[name])[which]
        self.written |= found.keys()

    def finish(self, at: Any, status: Any, warned: Any, messages: Sequence[str]) -> None:
        self.values["status"][at], self.values["warned"][at] = status, warned
        for message in messages if np.any(warned) else ():
            self.examples.setdefault(gist(message), message)
        self.advance(np.size(at))

    def report(self) -> list[str]:
        """Raise the warning, if there is one, and return its lines."""
        failed, warned = (np.count_nonzero(self.values[name]) for name in _FLAGS)
        of_all, lines = f"of {self.values['status'].size} states have", []
        if failed:
            lines.append(f"{failed} {of_all} no solution and are NaN: see `status`.")
        if warned:
            lines += [
                f"{warned} {of_all} warnings: see `warned`. For example:",
                *self.examples.values(),
            ]
        if lines:
            lines += [self.advice] * bool(self.advice)
            warn(" ".join(lines))
        return lines


def tabulate(
    states: xr.Dataset,
    dims: Sequence[str],
    shapes: Mapping[str, tuple[int, ...]],
    unit: layout.Units,
    fill: Callable[[xr.Dataset, StateTable], None],
    job: str | None,
) -> tuple[dict[Any, Any], StateTable]:
    """The variables of these `shapes` along `dims`, as `fill` writes them for some of the `states`.

    If the states are lazy, so are the variables, and the table is empty. `job` names a progress
    bar.
    """

    def labelled(arrays: Mapping[str, Any]) -> dict[str, Any]:
        about = {name: layout.describe(name, unit) for name in arrays}
        return {k: ((*dims, *about[k][0]), values, about[k][1]) for k, values in arrays.items()}

    def filled(part: xr.Dataset, job: str | None = None) -> tuple[dict[str, Any], StateTable]:
        shape = tuple(part.sizes[dim] for dim in dims)
        with progress(job or "", "state", math.prod(shape), bool(job)) as advance:
            fill(part, table := StateTable(shapes, math.prod(shape), advance))
        return labelled({k: v.reshape(shape + v.shape[1:]) for k, v in table.values.items()}), table

    if not any(variable.chunks for variable in states.variables.values()):
        return filled(states, job)
    states = states.chunk({dim: -1 for dim in states.dims if dim not in dims}).unify_chunks()
    chunks, table = (
        tuple(states.chunksizes[dim] for dim in dims),
        StateTable(shapes, 0, lambda _: None),
    )
    empty, shape = require("dask.array", "dask").empty, tuple(map(sum, chunks))
    template = {
        name: empty(shape + x.shape[1:], chunks=chunks + x.shape[1:], dtype=x.dtype)
        for name, x in table.values.items()
    }
    found = states.map_blocks(
        lambda part: xr.Dataset(filled(part)[0]), template=xr.Dataset(labelled(template))
    )
    return labelled({name: found[name].data for name in template}), table
