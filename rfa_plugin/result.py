"""A provider's answer as plain arrays, before it is labelled."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .mixture import Mixture
from .theory import Array


@dataclass
class Result:
    """Variables are named as in the Dataset, and are in the mixture's length unit."""

    variables: dict[str, Any] = field(default_factory=dict)
    diagnostics: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def state_variables(mixture: Mixture) -> dict[str, Any]:
    """The variables that describe the mixture.

    A provider that treats another potential than the mixture's overrides the last two.
    """
    variables: dict[str, Any] = {
        "diameter": mixture.diameters,
        "mole_fraction": mixture.mole_fractions,
        "number_density": mixture.number_density,
    }
    if mixture.temperature is not None:
        variables["temperature"] = mixture.temperature
    if mixture.kind == "shells":
        variables |= {
            "shell_width": mixture.shell_widths,
            "reduced_energy": mixture.reduced_energies,
        }
    elif mixture.kind == "sticky":
        variables["stickiness"] = mixture.stickiness
    return variables | {
        "contact_distance": mixture.contact_distances,
        "shell_range": mixture.shell_ranges,
    }


def structure_factor(mixture: Mixture, h_tilde: Array) -> Array:
    """Ashcroft-Langreth: δ_ij + ρ √(x_i x_j) h̃_ij, with axes [i, j, ...]."""
    root = np.sqrt(mixture.number_density * mixture.mole_fractions)
    S = (root[:, None] * root).reshape(h_tilde.shape[:2] + (1,) * (h_tilde.ndim - 2)) * h_tilde
    for i in range(root.size):
        S[i, i] += 1
    return S
