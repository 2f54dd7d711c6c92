"""A known pressure or compressibility becomes a prior, which also holds the closure's own error."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..fitting.series import ALONE
from ..properties.thermodynamics import pressure_unit
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Measure, measure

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
