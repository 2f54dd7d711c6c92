"""The osmotic pressure, as a membrane osmometer measures it."""

from ...errors import InputError
from ...properties.thermodynamics import from_g, pressure_unit
from ...results.choice import Options
from ...solution import Solution
from ...state.units import Measure
from .base import TableOfStates


class OsmoticPressure(TableOfStates):
    """The model is the `pressure` of `thermodynamics`, which takes the virial route."""

    name, title, symbol = "osmotic_pressure", "measured osmotic pressure", r"$\Pi$"
    headings, written = r"osm(otic|\.)?pressure|π|pi|(p|π|pi)osm", "osmotic pressure (kPa)"

    def value(self, solution: Solution) -> Measure:
        state = solution.mixture
        if (kT := pressure_unit(state)) is None:
            raise InputError("An osmotic pressure needs the temperature of the mixture.")
        return Measure(kT * from_g(solution)["reduced_pressure"], state.length_unit and "Pa")

    def options(self, given: Options) -> Options:
        return given
