"""What all tables share: columns of state, from which each row gets its mixture."""

import re
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from ...errors import InputError
from ...results.choice import Options
from ...results.stored import unit_of
from ...solution import Solution
from ...state import checks, units
from ...state.arguments import ARGUMENTS
from ...state.mixture import Mixture
from ...state.parameters import Parameter, current
from ...state.terms.base import by_label
from ...state.units import Measure, about
from ...theory import Array
from ..base import Observation

ROW = "row"  # the dimension of a table with several columns of state
TOTAL = "total_concentration"  # a column that says outright what `concentrations` means here
MOST_ROWS = 10_000


class TableOfStates(Observation):
    """One number for each of some states. Its numerical coordinates are its columns of state."""

    written: ClassVar[str]  # a heading as users may write it, for messages
    usual_unit: ClassVar[str | None] = None  # it tells apart kinds that have the same headings
    accepts = ("scale",)

    def __init__(self, data: xr.Dataset, pairs: Any = None) -> None:
        super().__init__(self._as_rows(data), pairs)
        checks.whole("The number of rows of a table", self.measured.size, 1, MOST_ROWS)
        self.conditions = {
            name: Measure(np.broadcast_to(x.values, self.present.shape)[self.present], unit_of(x))
            for name, x in state_columns(self.data).items()
        }
        if not self.conditions:
            raise InputError(f"data.{self.name} needs a coordinate that names a parameter.")

    @abstractmethod
    def value(self, solution: Solution) -> Measure:
        """The number for one state, in any unit."""

    def model(self, solution: Solution, arguments: Options) -> Array:
        """The value in the data's unit, which may be per mole where ours is per particle."""
        value, scale = self.value(solution), arguments.get("scale", 1)
        for per, factor in (None, 1), ("1/mol", units.AVOGADRO):
            conversion, product = units.product(value.unit, per)
            if to_data := units.factor(product or "1", self.unit or "1"):
                factor *= conversion * to_data * checks.number("scale", scale, zero=True)
                return factor * value.values
        raise InputError(
            f"data.{self.name} is in {self.unit or 'no unit'}, which does not convert to "
            f"{value.unit or 'a bare number'}."
        )

    def rows(self, mixture: Mixture) -> list[dict[Parameter, Measure]]:
        """A concentration is that of all species together, at the composition of the mixture."""
        columns = {}
        for name, x in self.conditions.items():
            if (parameter := parameter_of(name, mixture)) is None:
                continue
            if parameter.name == "concentrations" and mixture.mean_diameter is None:
                each = current(mixture, "concentrations", x.unit)
                x = Measure(np.outer(x.values, each / each.sum() if each.size > 1 else 1), x.unit)
            columns[parameter] = x
        return [{p: x[k] for p, x in columns.items()} for k in range(self.present.sum())]

    def _as_rows(self, data: xr.Dataset) -> xr.Dataset:
        """The table along one dimension. A grid of states, as from a sweep, becomes a list."""
        dims = data[self.name].dims
        if len(dims) == 1 and dims[0] in data.coords and dims[0] != ROW:
            if data[dims[0]].dtype.kind in "iuf":
                return data
            return data.swap_dims({dims[0]: ROW}).pipe(numbered)
        if len(dims) != 1:
            if not dims:
                raise InputError(f"data.{self.name} must run along a parameter, or along rows.")
            return data.stack({ROW: dims}, create_index=False).pipe(numbered)
        data = data if dims[0] == ROW else data.rename_dims({dims[0]: ROW})
        return data if "units" in data[ROW].attrs else numbered(data)


def numbered(table: xr.Dataset) -> xr.Dataset:
    return table.assign_coords({ROW: (ROW, np.arange(1.0, table.sizes[ROW] + 1), about(ROW))})


def state_columns(table: xr.Dataset) -> dict[str, xr.DataArray]:
    return {str(k): x for k, x in table.coords.items() if k != ROW and x.dtype.kind in "iuf"}


def parameter_of(column: str, mixture: Mixture) -> Parameter | None:
    """The parameter that a column names, or None if the mixture has no such parameter.

    The name may lack the label of its term, or be spelt as the dimension of a sweep.
    """
    column = "concentrations" if column == TOTAL else column
    if column in ARGUMENTS or re.fullmatch(r"\w+\.\w+|[\w.]+\[.+\]", column):
        return Parameter.parse(column, mixture)
    names = [f"{k}.{name}" for k, t in by_label(mixture.interactions).items() for name in t.ranks]
    named = [name for name in names if column in (name.replace(".", "_"), name.partition(".")[2])]
    if len(named) > 1:
        raise InputError(f"The table's column {column!r} may be {' or '.join(named)}. Rename it.")
    return Parameter.parse(named[0], mixture) if named else None
