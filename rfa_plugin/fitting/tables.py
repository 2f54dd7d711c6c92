"""Models of tables, in which each row is a state: B₂, S(0) or Kc/R against a parameter."""

import re

import numpy as np

from ..analysis.second_virial import second_virials
from ..errors import InputError, unknown
from ..solution import Solution
from ..state import units
from ..state.arguments import ARGUMENTS
from ..state.batch import densities
from ..state.mixture import Mixture, with_values
from ..state.parameters import Parameter, current
from ..state.terms.base import by_label
from ..state.units import Measure
from ..theory import Array
from ..theory.pairs import structure_factor_at
from .measurement import Measurement


def states(data: Measurement, mixture: Mixture) -> list[Mixture]:
    """The mixture of each row. A concentration is the total one, at a fixed composition."""
    parameter, x = axis_parameter(data.axis, mixture), data.x[data.present]
    if parameter.name == "concentrations" and mixture.mean_diameter is None:
        each = current(mixture, "concentrations", x.unit)
        x = Measure(np.outer(x.values, each / each.sum() if each.size > 1 else 1), x.unit)
    return [with_values(mixture, {parameter: x[k]}) for k in range(len(x.values))]


def axis_parameter(axis: str, mixture: Mixture) -> Parameter:
    """The parameter that a table's axis names.

    The name may lack the label of its term, or be spelt as the dimension of a sweep.
    """
    of_terms = [
        f"{k}.{name}" for k, t in by_label(mixture.interactions).items() for name in t.ranks
    ]
    if axis in ARGUMENTS or re.search(r"[.\[]", axis):
        return Parameter.parse(axis, mixture)
    named = [name for name in of_terms if axis in (name.replace(".", "_"), name.partition(".")[2])]
    if len(named) > 1:
        raise InputError(f"The table's axis {axis!r} may be {' or '.join(named)}. Rename it.")
    if not named:
        raise unknown(
            "parameter of this mixture, as the table's axis:", axis, [*ARGUMENTS, *of_terms]
        )
    return Parameter.parse(named[0], mixture)


def second_virial(data: Measurement, state: Mixture) -> float:
    """B₂ in the data's form and unit. A measured B₂ is compared with the limit of no particles."""
    forms, name = second_virials(state), f"{data.kind}_mixture"
    if name not in forms:
        raise InputError("B₂₂ per mass squared needs molar_masses, and diameters with a unit.")
    value = forms.get(f"dilute_{name}", forms[name])
    if np.isnan(value):
        raise InputError("B₂ diverges in a row of the table, where nothing screens the charges.")
    unit = {"osmotic_second_virial": "mol*ml/g**2", "reduced_second_virial": None}.get(
        data.kind, units.power(state.length_unit, 3)
    )
    return _in_unit(value, unit, data)


def forward_scattering(data: Measurement, solution: Solution) -> float:
    """S(0), or Kc/R = 1 / (M_w S(0)) of light scattering, where M_w is the mean mass by weight.

    A particle's amplitude is proportional to its mass, or without molar masses to its volume.
    """
    state = solution.mixture
    x, masses = state.mole_fractions, state.molar_masses
    amplitudes = np.sqrt(x) * (state.diameters**3 if masses is None else masses)
    S: Array = structure_factor_at(densities(state), solution.kirkwood_buff())
    total = amplitudes @ S @ amplitudes
    if data.kind == "S0":
        return _in_unit(total / (amplitudes @ amplitudes), None, data)
    if masses is None:
        raise InputError('Kc/R needs the molar_masses of the mixture, such as "14.3 kDa".')
    return _in_unit(x @ masses / total, "mol/g", data)


def _in_unit(value: Array, unit: str | None, data: Measurement) -> float:
    """A value in the data's unit, which may be per mole where ours is per particle."""
    for per, factor in (None, 1), ("1/mol", units.AVOGADRO):
        conversion, product = units.product(unit, per)
        if to_data := units.factor(product or "1", data.unit or "1"):
            return float(value * factor * conversion * to_data)
    raise InputError(
        f"data.{data.kind} is in {data.unit or 'no unit'}, which does not convert to "
        f"{unit or 'a bare number'}."
    )
