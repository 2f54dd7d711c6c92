"""One curve or table of a fit: its data, and its states for any values of the parameters."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr

from ...errors import InputError
from ...observations.tables.base import parameter_of
from ...properties.second_virial import second_virials
from ...results.automatic import OneTheory
from ...results.choice import FITTED_WITH, as_fitted, check_mixture, named
from ...results.measured import Points
from ...scattering.background import DEFAULTS, measured_background
from ...scattering.scatterers import shape_of
from ...solution import Variables
from ...state import parameters
from ...state.mixture import Mixture, with_values
from ...state.parameters import Parameter
from ...state.units import Measure, measure
from ..ties.rows import RowTies, one_value, reading
from .data import observed

# The values of parameters, and under plain names those that the ties of rows read.
Changes: TypeAlias = Mapping[Parameter | str, Measure]

SHARED = "shared"
_SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("background_scale", "power_law", "power_law_exponent"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_DEFAULTS = {"scale": 1, "size_ratio": 1, "background": 0, **DEFAULTS}
_REMEMBERED = 128  # mixtures, which is more than the points of one Jacobian


class CurveState(NamedTuple):
    """A curve at some values of the parameters."""

    mixture: Mixture
    arguments: dict[str, Any]  # those besides the mixture
    row_ties: RowTies = RowTies()
    tied: Mapping[str, Measure] = {}  # the values of those ties in the `mixture`
    conditions: Mapping[str, Measure] = {}  # what they read there that is no parameter


class Curve:
    """One measured curve or table with its mixture, provider and arguments."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.provider, rest = as_fitted(given.get("provider", "auto"), given)
        others = "mixture", "data", "provider", "pairs"
        self.arguments = {name: value for name, value in rest.items() if name not in others}
        self.mixture, fitted = given["mixture"], given.get(FITTED_WITH) or {}
        check_mixture(self.mixture)
        self.data = data = observed(given["data"], given.get("pairs"), fitted)
        self.row_ties = RowTies(**fitted.get("rows", {}))
        self.theory = OneTheory(self.provider)
        own, _ = data.split(self.arguments)
        self.shape = shape_of(own.get("shape"))
        of_shape = {f"shape.{name}": 1 for name in (self.shape.given if self.shape else ())}
        self.ranks = _SCATTERING_RANKS | of_shape
        self.columns = {p.argument for p in data.rows(self.mixture)[0]}  # what a table sets itself
        self.background: Points | None = None  # a measured one, at the points of the data
        self.form_factor = _measured_form_factor(own.get("form_factor"), data.x)
        if isinstance(own.get("background"), xr.Dataset):
            self.background = measured_background(own["background"], data.x, data.unit)
        for name, curve in ("form factor", self.form_factor), ("background", self.background):
            if curve:
                data.keep_within(curve.values + (0 if curve.sigma is None else curve.sigma), name)
        self._mixtures: dict[object, Mixture] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_mixtures": {}}

    def parameter(self, name: str) -> Parameter:
        return Parameter.parse(name, self.mixture, self.ranks)

    def present(
        self, parameter: Parameter, unit: str | None, changes: Changes | None = None
    ) -> float | None:
        """The value of a parameter in `unit`, as given or after `changes`. None if it has none."""
        argument = parameter.argument
        if argument not in self.ranks:
            whole = parameters.current(self._mixture(changes or {}), argument, unit)
        elif (given := self._given(argument)) is not None:
            whole = given.to(unit, argument)
        elif parameter.index:
            raise InputError(f"Varying {parameter.name} needs {argument} for the other species.")
        elif (whole := _DEFAULTS.get(argument)) is None:
            return None
        return one_value(parameter, whole, self.mixture)

    def value(self, parameter: Parameter, changes: Changes | None = None) -> Measure:
        """The `present` value, in the unit in which the user gave it."""
        if parameter.argument in self.ranks:
            given = self._given(parameter.argument)
            unit = given.unit if given else None
        else:
            unit = parameters.own_unit(self.mixture, parameter.argument)
        if (value := self.present(parameter, unit, changes)) is None:
            raise InputError(f"{parameter.name} has not been given a value.")
        return Measure(np.array(value), unit)

    def conditions(self, row: int = 0) -> dict[str, Measure]:
        """What the data say of the state of one row, or of a whole curve."""
        return {k: x[row] if x.values.ndim else x for k, x in self.data.conditions.items()}

    def by_row(self, name: str) -> list[Measure] | None:
        """The value of a name in each row, if the rows of this table set it, directly or not."""
        with suppress(InputError):
            if not self.data.runs_along:
                found = [
                    reading(name, self.mixture, with_values(self.mixture, row), self.conditions(k))
                    for k, row in enumerate(self.data.rows(self.mixture))
                ]
                own = parameter_of(name, self.mixture)
                if own is None or own.argument in self.columns:
                    return found
                here = reading(name, self.mixture, self.mixture, {}).values
                return None if np.allclose([x.values for x in found], here, 1e-9, 0) else found
        return None

    def idle_columns(self) -> list[str]:
        """The columns of a table that are no parameter, which only a tie can put to use."""
        names = [] if self.data.runs_along else self.data.conditions
        return [name for name in names if parameter_of(name, self.mixture) is None]

    def state(self, changes: Changes) -> CurveState:
        """The mixture and the further arguments with these values.

        Ties that follow the rows take the mixture's own state, or failing that the first row's.
        """
        mixture, arguments = self._mixture(changes), self._arguments(changes)
        inputs = {name: value for name, value in changes.items() if isinstance(name, str)}
        ties = self.row_ties._replace(inputs={**self.row_ties.inputs, **inputs})
        if not ties.ties:
            return CurveState(mixture, arguments, ties)
        first = self.conditions()
        try:
            mixture, tied = ties.follow(mixture, {}, first)
        except InputError:
            mixture, tied = ties.follow(mixture, self.data.rows(mixture)[0], first)
        read = {
            k: x
            for k, x in first.items()
            if k.lower() in ties.reads and not parameter_of(k, mixture)
        }
        return CurveState(mixture, arguments, ties, tied, read)

    def states(self, state: CurveState) -> list[Mixture]:
        """The mixture of each row of a table, or the one of a curve."""
        if self.data.runs_along:
            return [state.mixture]
        rows = enumerate(self.data.rows(state.mixture))
        return [state.row_ties.follow(state.mixture, row, self.conditions(k))[0] for k, row in rows]

    def second_virials(self, mixture: Mixture) -> Variables:
        """B₂ of the potential that meets the data, which the provider may have simplified."""
        treated = None if self.provider == "auto" else named(self.provider, {}).potential(mixture)
        return second_virials(mixture, treated)

    def _mixture(self, changes: Changes) -> Mixture:
        own = {
            p: value
            for p, value in changes.items()
            if isinstance(p, Parameter) and p.argument not in self.ranks
        }
        if (key := key_of(own)) not in self._mixtures:
            if len(self._mixtures) >= _REMEMBERED:
                self._mixtures.clear()
            self._mixtures[key] = with_values(self.mixture, own) if own else self.mixture
        return self._mixtures[key]

    def _arguments(self, changes: Changes) -> dict[str, Any]:
        scattering: dict[str, Measure] = {}
        own = [p for p in changes if isinstance(p, Parameter) and p.argument in self.ranks]
        for parameter in sorted(own, key=lambda p: len(p.index)):
            name, value = parameter.argument, changes[parameter]
            if parameter.index:
                if (old := scattering.get(name) or self._given(name)) is None:
                    raise InputError(f"{parameter.name} needs {name} for the other species.")
                whole, n = old.to(value.unit, name), len(self.mixture.species)
                value = Measure(parameter.set(whole, value.values, n), value.unit)
            scattering[name] = value
        arguments = self.arguments | {k: v for k, v in scattering.items() if "." not in k}
        if self.shape:
            of_shape = {k.removeprefix("shape."): v for k, v in scattering.items() if "." in k}
            arguments["shape"] = self.shape.replace(**of_shape)
        return arguments

    def _given(self, argument: str) -> Measure | None:
        if self.shape and argument.startswith("shape."):
            return self.shape.given[argument.removeprefix("shape.")]
        given = self.arguments.get(argument)
        if isinstance(given, xr.Dataset) or callable(given):
            raise InputError(f"{argument} is a curve, and no number. Vary background_scale.")
        return None if given is None else measure(argument, given)


def key_of(changes: Mapping[Any, Measure]) -> object:
    return tuple((name, x.unit, x.values.tobytes()) for name, x in changes.items())


def _measured_form_factor(given: Any, q: Measure) -> Points | None:
    """A measured form factor at q, with its noise traced. None for a shared one, or for none."""
    if given is None or (isinstance(given, str) and given == SHARED):
        return None
    if not isinstance(given, xr.Dataset):
        raise InputError(
            f'form_factor must be a measured curve from read_data, or "shared", not {given!r:.60}. '
            'In a state file a curve is a table, as in { data = "dilute.dat" }.'
        )
    if "intensity" not in given:
        raise InputError("form_factor is an intensity, and serves data that are intensities.")
    points = Points.along_q(given, "form_factor")
    if np.count_nonzero(np.nan_to_num(points.values)) < 2:
        raise InputError("form_factor needs at least two points, which are not all 0.")
    return points.traced().at(q, "form_factor")
