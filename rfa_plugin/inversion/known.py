"""What is known beside the curves becomes priors: the diameters, a pressure, a compressibility."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..fitting.series import ALONE
from ..properties.thermodynamics import pressure_unit
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Measure, measure
from ..theory.pairs import upper_pairs

_DIAMETER = "5%"  # about how much the diameters of one protein differ between methods
_PRESSURE = 0.01, 3  # the closure's error in Z = βP/ρ is 0.01 Z and 3 η⁴, in quadrature
_COMPRESSIBILITY = 0.05  # the closure's relative error in S(0)


def priors(mixtures: Mapping[str, Mixture], pressure: Any, compressibility: Any) -> dict[str, Any]:
    found = {}
    for name, given in ("pressure", pressure), ("compressibility", compressibility):
        if given is not None and isinstance(given, Mapping) == (ALONE in mixtures):
            raise InputError(f"{name} must be a dict by curve for a series, and otherwise not.")
        for curve, value in (given if isinstance(given, Mapping) else {ALONE: given}).items():
            if value is None:
                continue
            if curve not in mixtures:
                raise unknown(f"curve in {name}:", curve, mixtures)
            key, prior = _prior(name, measure(name, value), mixtures[curve])
            found[key if curve == ALONE else f"{curve}:{key}"] = prior
    return found


def diameters(mixtures: Mapping[str, Mixture], curves: Mapping[str, Any]) -> dict[str, Any]:
    """The priors of the hard cores, unless a g shows them, or the curves differ in them."""
    first, *others = mixtures.values()
    is_shown = any(data.axis == "r" for data in curves.values())
    cores = [Measure(x.diameters, x.length_unit).to(first.length_unit, "diameters") for x in others]
    if (
        is_shown
        or not first.hard_core
        or not np.allclose(cores or first.diameters, first.diameters)
    ):
        return {}
    if first.kind == "nonadditive":
        pairs = zip(*upper_pairs(len(first.species)), strict=True)
        names = [f"contact_distances[{first.species[i]},{first.species[j]}]" for i, j in pairs]
    elif first.mean_diameter is None and len(first.species) > 1:
        names = [f"diameters[{name}]" for name in first.species]
    else:
        names = ["diameters" if first.mean_diameter is None else "mean_diameter"]
    return dict.fromkeys(names, (None, _DIAMETER))


def _prior(name: str, given: Measure, mixture: Mixture) -> tuple[str, tuple[float, float]]:
    """The name of a dimensionless variable, and the mean and the deviation of its prior."""
    if given.values.shape not in ((), (2,)):
        raise InputError(f"{name} must be one value, or a value and its error.")
    if name == "compressibility" and given.unit is None:
        values = given.values
    elif name == "pressure":
        values = given.to(mixture.length_unit and "Pa", name) / _ideal_pressure(mixture, name)
    else:
        values = given.to(mixture.length_unit and units.power("Pa", -1), name) * _ideal_pressure(
            mixture, name
        )
    mean, error = np.r_[values, 0][:2]
    if name == "pressure":
        closure = np.hypot(
            _PRESSURE[0] * max(mean, 1), _PRESSURE[1] * min(mixture.packing_fraction, 0.5) ** 4
        )
        return "compressibility_factor", (mean, np.hypot(error, closure))
    return "reduced_compressibility", (
        checks.number(name, mean),
        np.hypot(error, _COMPRESSIBILITY * mean),
    )


def _ideal_pressure(mixture: Mixture, name: str) -> float:
    """ρkT. In reduced units without a temperature, kT is 1."""
    if (kT := pressure_unit(mixture)) is None and mixture.length_unit:
        raise InputError(f"{name} needs the temperature of the mixture.")
    return float(mixture.number_density * (kT or 1))
