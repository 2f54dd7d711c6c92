"""Ties that follow the rows of a table, and so have a value of their own in each state."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...observations.tables.base import TOTAL, parameter_of
from ...state import parameters, units
from ...state.mixture import Mixture, with_values
from ...state.parameters import Parameter
from ...state.units import Measure, measure
from .values import Tie, settled


class RowTies(NamedTuple):
    """What a fit does to each row of a table, beyond what its columns say."""

    ties: Mapping[str, Tie] = {}
    targets: Mapping[str, str] = {}  # the tie that sets each parameter
    inputs: Mapping[str, Any] = {}  # the values that the ties read from outside the row
    kept: Sequence[str] = ()  # energies whose βε is the same at every temperature
    reads: Sequence[str] = ()  # all the names that the ties read, in lower case

    def follow(
        self, mixture: Mixture, row: Mapping[Parameter, Measure], conditions: Mapping[str, Measure]
    ) -> tuple[Mixture, dict[str, Measure]]:
        """The state of a row, and the values of the ties there.

        The `row` changes parameters of the `mixture`, and its `conditions` may be no parameters.
        """
        kept = {Parameter.parse(k, mixture): reading(k, mixture, mixture, {}) for k in self.kept}
        state = with_values(mixture, kept | dict(row)) if row else mixture
        if not self.ties:
            return state, {}
        inputs = {name: measure(name, value) for name, value in self.inputs.items()}

        def tied(values: Mapping[str, Measure]) -> Mixture:
            changes = {Parameter.parse(name, state): key for name, key in self.targets.items()}
            return with_values(state, {
                p: in_its_kT(p, values[key], inputs.get(temperature_of(key)), state.temperature)
                for p, key in changes.items()
            })  # fmt: skip

        def held(name: str, values: Mapping[str, Measure] | None) -> Measure:
            now = state if values is None else tied(values)
            return reading(name.rpartition(":")[2], mixture, now, conditions)

        values = settled(inputs, self.ties, held)
        return tied(values), {key: values[key] for key in self.ties}


def temperature_of(key: str) -> str:
    """The name of the input that says at which temperature the tie `key` counts its kT."""
    return f"temperature of {key}"


def in_its_kT(parameter: Parameter, value: Measure, then: Any, now: float | None) -> Measure:
    """An energy in kT at the temperature `then`, as the same energy in kT at the one `now`."""
    is_reduced = parameter.argument.rpartition(".")[2].startswith("reduced_")
    if value.unit != units.THERMAL or is_reduced or not (then and now):
        return value
    return Measure(value.values * getattr(then, "values", then) / now, value.unit)


def reading(
    name: str, given: Mixture, state: Mixture, conditions: Mapping[str, Measure]
) -> Measure:
    """The value of a name in one state, in the unit that it has in the mixture as `given`."""
    column = {k.lower(): x for k, x in conditions.items()}.get(name.lower())
    parameter = None if name == TOTAL else parameter_of(name, given)
    if parameter is None:
        if column is None:
            raise InputError(
                f"These data do not say their {name}. Give it, as with assign_coords({name}=7)."
            )
        return column
    unit, other = (parameters.own_unit(each, parameter.argument) for each in (given, state))
    unit = unit or other
    whole = parameters.current(state, parameter.argument, unit)
    return Measure(np.array(one_value(parameter, whole, state)), unit)


def one_value(parameter: Parameter, whole: Any, mixture: Mixture) -> float:
    """The parameter's element of the `whole` argument, or the value that all its elements have."""
    name = parameter.name
    now = np.ravel(parameter.spread(whole, len(mixture.species))[parameter.index])
    if not np.allclose(now, now[0], rtol=1e-9, atol=0) or name == "mole_fractions":
        is_list = parameters.is_numbered(mixture, parameter.argument)
        example = "1" if is_list else f"{mixture.species[0]}..."
        fault = "has several values" if is_list else "differs between species"
        raise InputError(f"{name} {fault}. Vary one element, as in {name}[{example}].")
    return float(now[0])
