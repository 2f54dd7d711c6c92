"""Priors on results of a state, such as its pressure or compressibility."""

from collections.abc import Mapping
from typing import Any

from ..analysis.thermodynamics import of_solution
from ..errors import InputError, unknown
from ..results import layout
from ..solution import Solution
from ..state.mixture import Mixture
from ..state.units import Measure, parse_unit
from .priors import Prior
from .series import ALONE

NAMES = (
    *("pressure", "reduced_pressure", "compressibility_factor"),
    *("isothermal_compressibility", "reduced_compressibility"),
)


def split(priors: Any, curves: Mapping[str, Any]) -> tuple[Any, dict[str, dict[str, Prior]]]:
    """Split the priors into those on parameters and, by curve, those on thermodynamics."""
    known: dict[str, dict[str, Prior]] = {name: {} for name in curves}
    if not isinstance(priors, Mapping):
        return priors, known
    others = {}
    for key, given in priors.items():
        curve, _, name = str(key).rpartition(":")
        if name not in NAMES:
            others[key] = given
        elif curve not in curves:
            if curve == ALONE:
                raise InputError(
                    f"In a series, name the curve that has this {name}: "
                    f'"{next(iter(curves))}:{name}".'
                )
            raise unknown(f"curve in {key!r}:", curve, curves)
        else:
            known[curve][name] = Prior.checked(key, given, _needs_a_mean)
    return others, known


def joined(known: Mapping[str, Mapping[str, Prior]]) -> dict[str, Prior]:
    """The thermodynamic priors of all curves, under the names that the user gave them."""
    return {
        name if curve == ALONE else f"{curve}:{name}": prior
        for curve, own in known.items()
        for name, prior in own.items()
    }


def residuals(priors: Mapping[str, Prior], solution: Solution) -> list[float]:
    """For each prior, its mean less the solution's value, in standard deviations."""
    found = of_solution(solution, {}) if priors else {}
    for name in priors.keys() - found.keys():
        raise InputError(
            f"{name} has a prior, but this mixture has none. It may lack a temperature."
        )
    return [
        prior.residual(name, Measure(found[name], unit_of(name, solution.mixture)))
        for name, prior in priors.items()
    ]


def unit_of(name: str, mixture: Mixture) -> str | None:
    return parse_unit(layout.describe(name, layout.units_of(mixture))[1].get("units", "1"), name)


def _needs_a_mean() -> Measure:
    raise InputError("The prior of a pressure or a compressibility needs a mean.")
