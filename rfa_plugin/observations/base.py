"""What every kind of observation is: measured values with their errors, and a model of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..results.choice import Options, for_S_alone
from ..results.measured import recorded
from ..results.noise import Noise
from ..results.stored import unit_of
from ..scattering.scatterers import SCATTERING
from ..solution import Solution
from ..state import checks
from ..state.mixture import Mixture
from ..state.parameters import Parameter
from ..state.units import Measure
from ..theory import Array

KINDS: dict[str, type[Observation]] = {}
OF_SCATTERERS = (*SCATTERING, "form_factor")  # all the arguments that some kind accepts
_CLEAR = 10  # standard errors from zero at which a point stands clear of its noise


class Observation(ABC):
    """Measured data, checked once and ready to meet many models. A subclass is one kind of them.

    Points that are NaN, as `where` leaves them, stay in `data` and are ignored. The mask `present`
    marks the points of the axis that have any value, and `used` the values that enter χ².
    """

    name: ClassVar[str]  # the variable that holds the values in a Dataset
    title: ClassVar[str]  # their long name
    symbol: ClassVar[str]  # their label in a plot
    headings: ClassVar[str]  # a pattern for the heading of their column, in lower case
    accepts: ClassVar[tuple[str, ...]] = ()  # its arguments, besides the provider's options
    runs_along: ClassVar[str | None] = None  # "q" or "r", or None for a table
    needs_theory: ClassVar[bool] = True  # False if the pair potential alone gives its model

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls

    def __init__(self, data: xr.Dataset, pairs: Any = None) -> None:
        self.axis = self.runs_along or str(data[self.name].dims[-1])
        if set(data[self.name].dims) - {"pair"} != {self.axis} or not data[self.name].size:
            raise InputError(
                f"data.{self.name} must hold points along {self.axis}, or pair and {self.axis}, "
                f"not {data[self.name].dims}. Of a sweep, select one state."
            )
        if "units" not in data[self.axis].attrs:
            raise InputError(
                f'data.{self.axis} has no attribute `units`. Set it, to "1" for reduced units.'
            )
        self.data = data = data.transpose(..., self.axis)
        self.measured, self.unit = data[self.name].values.astype(float), unit_of(data[self.name])
        self.x, self.notes = self._along_axis(self.axis), list[str]()
        self.has_errors = "uncertainty" in data
        self.sigma = self._uncertainty()
        self.shared = (
            recorded(data["uncertainty"], self.x, self.sigma) if self.has_errors else Noise()
        )
        self.used = np.isfinite(self.measured) & (self.sigma > 0)
        self.present = np.isfinite(self.measured).reshape(-1, data.sizes[self.axis]).any(0)
        self.own_labels = np.atleast_1d(data["pair"]).tolist() if "pair" in data.coords else [None]
        self.pairs, self.labels = pairs, self._labels(pairs)
        self.conditions = {  # what the data say of their state, such as a temperature or a pH
            str(name): Measure(x.values.astype(float), unit_of(x))
            for name, x in data.coords.items()
            if not x.ndim and x.dtype.kind in "iuf"
        }

    @abstractmethod
    def model(self, solution: Solution, arguments: Options) -> Array:
        """The values at the `present` points of one state, without a background or form factor."""

    def rows(self, mixture: Mixture) -> list[dict[Parameter, Measure]]:
        """For each state that was measured, what sets it apart from the `mixture`."""
        return [{}]

    def split(self, arguments: Mapping[str, Any]) -> tuple[Options, Options]:
        """Split the arguments into this kind's own and the provider's options."""
        own = {k: v for k, v in arguments.items() if k in OF_SCATTERERS and v is not None}
        if useless := own.keys() - set(self.accepts):
            what = f"{self.name}({self.runs_along}) data" if self.runs_along else "a table"
            raise InputError(f"{', '.join(sorted(useless))} has no meaning for {what}.")
        return own, self.options({k: v for k, v in arguments.items() if k not in OF_SCATTERERS})

    def options(self, given: Options) -> Options:
        """The provider's options, with the defaults that suit this kind."""
        return for_S_alone(given)

    def keep_within(self, values: Array, name: str) -> None:
        """Leave out the points at which the `values` of another curve are NaN."""
        if lost := np.count_nonzero(self.used & np.isnan(values)):
            self.used = self.used & ~np.isnan(values)
            self.notes.append(f"{lost} points lie beyond the {name}, and are left out of χ².")
        if not self.used.any():
            raise InputError(f"The {name} has no range in common with the data.")

    def spread_out(self, model: Array) -> Array:
        """Values at the `present` points in the shape of the data, with NaN elsewhere."""
        whole = np.full(self.measured.shape, np.nan)
        whole[..., self.present] = model.reshape(*whole.shape[:-1], -1)
        return whole

    def rms_relative_residual(self, model: Array) -> float:
        """The rms of model / measured - 1, over the points that stand clear of their noise.

        Without uncertainties, negative values show how far the points scatter about zero.
        """
        measured, model = self.measured[self.used], model[self.used]
        if self.has_errors:
            floor = _CLEAR * self.sigma[self.used]
        else:
            scatter = np.sqrt(np.sum(measured.clip(max=0) ** 2) / max(np.sum(measured < 0), 1))
            floor = np.minimum(_CLEAR * scatter, 0.3 * np.abs(measured).max())
        if (clear := np.abs(measured) > floor).any():
            return float(np.sqrt(np.mean((model[clear] / measured[clear] - 1) ** 2)))
        return float(np.linalg.norm(model - measured) / (np.linalg.norm(measured) or np.nan))

    def _uncertainty(self) -> Array:
        known = np.isfinite(self.measured)
        if not known.any():
            raise InputError(f"data.{self.name} is NaN or masked everywhere.")
        if not self.has_errors:
            return np.ones_like(self.measured)
        given = self.data["uncertainty"].broadcast_like(self.data[self.name])
        unit = unit_of(given) if "units" in given.attrs else self.unit
        sigma = Measure(given.transpose(..., self.axis).values, unit).to(self.unit, "uncertainty")
        sigma = np.nan_to_num(sigma.astype(float), posinf=0) * known
        if not checks.positive("uncertainty", sigma, zero=True).any():
            raise InputError(
                "Every uncertainty is zero. Drop that variable to weigh all points alike."
            )
        # An empty bin of a simulation, as inside the core, is no cause for a warning.
        if zeros := np.count_nonzero(known & (sigma == 0) & (self.measured != 0)):
            self.notes.append(
                f"{zeros} points have an uncertainty of zero or none, and are left out of χ²."
            )
        return sigma

    def _labels(self, pairs: Any) -> list[Any]:
        """The pair of species that each column holds. None stands for the whole mixture."""
        if pairs is not None:
            warn(
                "pairs has no meaning for intensities or tables, which hold all pairs.", UserWarning
            )
        return self.own_labels

    def _along_axis(self, name: str) -> Measure:
        """A variable with one value for each point, in the axis's unit unless it names its own."""
        variable, axis = self.data[name], self.data[self.axis]
        unit = unit_of(variable if "units" in variable.attrs else axis)
        return Measure(along_axis(variable.broadcast_like(axis), self.axis).astype(float), unit)


def kind_of(data: Any, name: str = "data") -> type[Observation]:
    """The kind of a Dataset of data. If it holds several, that is the first in `kinds_in`."""
    if not (kinds := kinds_in(data)):
        raise InputError(
            f"{name} must be a Dataset of a curve or a table, as read_data returns it."
        )
    return kinds[0]


def kinds_in(data: Any) -> list[type[Observation]]:
    """The kinds that a Dataset holds: intensity, g and S in that order, or else its tables."""
    found = [kind for name, kind in KINDS.items() if name in getattr(data, "data_vars", ())]
    return [kind for kind in found if kind.runs_along] or found


def along_axis(variable: xr.DataArray, axis: str) -> Array:
    """A variable along `axis` alone, after `where` may have spread it over other dimensions."""
    others = [dim for dim in variable.dims if dim != axis]
    return (variable.max(others) if others else variable).values
