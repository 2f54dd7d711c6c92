"""B₂, as a volume, over that of the hard cores, or per mass squared."""

import numpy as np

from ...errors import InputError
from ...properties.second_virial import second_virials
from ...solution import Solution
from ...state import units
from ...state.units import Measure
from .base import TableOfStates


class SecondVirial(TableOfStates):
    """A measured B₂ is that of the whole mixture, in the limit of no particles."""

    name, title, symbol, written = "second_virial", "measured B₂", "$B_2$", "B2 (nm^3)"
    headings = r"[ab]22?|(osmotic)?secondvirial(coefficient)?"
    needs_theory = False

    def value(self, solution: Solution) -> Measure:
        forms, name = second_virials(solution.mixture, solution.potential), f"{self.name}_mixture"
        if name not in forms:
            raise InputError("B₂₂ per mass squared needs molar_masses, and diameters with a unit.")
        if np.isnan(found := forms.get(f"dilute_{name}", forms[name])):
            raise InputError(
                "B₂ diverges in a row of the table, where nothing screens the charges."
            )
        is_volume = self.name == SecondVirial.name
        unit = units.power(solution.mixture.length_unit, 3) if is_volume else self.usual_unit
        return Measure(found, unit)


class OsmoticSecondVirial(SecondVirial):
    name, title, symbol = "osmotic_second_virial", "measured B₂₂", "$B_{22}$"
    written, usual_unit = "B22 (mol mL/g^2)", "mol*ml/g**2"


class ReducedSecondVirial(SecondVirial):
    name, title = "reduced_second_virial", "measured B₂ over that of the hard cores"
    symbol, written = r"$B_2 / B_2^\mathrm{HS}$", "B2/B2HS"
    headings = r"b22?(\*|/b22?\(?hs\)?)|reduced(b22?|secondvirial(coefficient)?)"
