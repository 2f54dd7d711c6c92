"""The names and units of what the diagrams of one and of two species share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..properties.thermodynamics import pressure_unit
from ..results import layout
from ..state import units
from ..state.mixture import Mixture
from ..state.units import about
from ..theory import Array

ONE_PHASE, TWO_PHASES, OUT_OF_REACH, CLOUD_POINT = range(4)  # the values of `status`
PHASES = np.array(["dilute", "dense"])
SUFFIXES = {  # the suffix of a variable's name, and the start of its long name
    "": "",
    "_error_estimate": "estimated error of the ",
    "_error": "standard error, from the fit, of the ",
}


def pressures(
    prefix: str, dims: tuple[str, ...], reduced: Array, mixtures: Sequence[Mixture]
) -> dict[str, Any]:
    """The variables βP and, given a temperature, P. `reduced` has a row for each mixture."""
    found, unit = {"reduced_pressure": reduced}, layout.units_of(mixtures[0])
    if pressure_unit(mixtures[0]) is not None:
        found["pressure"] = (reduced.T * np.array([pressure_unit(x) for x in mixtures])).T
    return {
        prefix + name: (
            dims,
            values if dims else values.item(),
            about(
                "pressure of coexistence" + " over kT" * name.startswith("reduced"),
                layout.describe(name, unit)[1]["units"],
            ),
        )
        for name, values in found.items()
    }


def free_energy(dim: tuple[str, ...], parts: Sequence[Array], length: str | None) -> dict[str, Any]:
    """The variables from which `ds.rfa.free_energy` builds its function."""
    volume, (volumes, second_virial, series) = units.power(length, 3), parts
    return {
        "effective_volume": (
            (*dim, "component_i"),
            volumes,
            about("volume of an effective sphere", volume),
        ),
        "effective_second_virial": (
            (*dim, "component_i", "component_j"),
            second_virial,
            about("B₂ in the free energy", volume),
        ),
        "free_energy_series": (
            (*dim, "density_term", "composition_term"),
            series,
            about("coefficients of the free energy"),
        ),
    }


def widen(found: dict[str, Array], name: str, error: Array, is_unknown: bool) -> None:
    """Add an error that a fit brings, in quadrature, to any that the diagram has of its own."""
    found[name] = np.hypot(found.get(name, 0), error) + (np.inf if is_unknown else 0)
