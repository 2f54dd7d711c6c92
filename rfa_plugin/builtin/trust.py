"""How far a theory's contact values may be from the real fluid's, estimated from the state alone.

The estimate is a sum of three power laws: for the hard cores, for attraction and for soft or
nonadditive repulsion. tests/benchmarks/fit_trust.py fits them, and docs/accuracy.md tests them.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..solution import Solution
from ..state.mixture import Mixture
from ..theory.pairs import pair_mean

FITTED = Path(__file__).with_suffix(".json")
LARGEST_ERROR = 0.25  # beyond this estimate, a warning
_WEAKENED = 0.1  # what the estimate gains where the reference functional had to be left out


class Traits(NamedTuple):
    packing: float
    attraction: float = 0  # ρ ∫ f dV over wells, around the species that has most
    well_width: float = 0  # their mean, over the core
    repulsion: float = 0  # the same for shoulders and nonadditivity
    shoulder_width: float = 0


def record(solution: Solution, theory: str, functional_share: float = 1) -> None:
    error = estimate(_coefficients()[theory], traits(solution.mixture))
    error += _WEAKENED * (1 - functional_share)
    solution.diagnostics["contact_error_estimate"] = error
    if error > LARGEST_ERROR:
        advice = '"monte-carlo"' if theory == "reference" else '"oz" with its default closure'
        solution.warn(
            f"Contact values of this theory may be off by {error:.0%} here. Use provider={advice}."
        )


def estimate(coefficients: list[list[float]], state: Traits) -> float:
    (floor, hard, power), *shells = coefficients
    error = floor + hard * state.packing**power
    for (factor, a, b, c), strength, width in zip(shells, state[1::2], state[2::2], strict=True):
        error += factor * strength**a * (state.packing + 0.05) ** b * (width + 0.05) ** c
    return error


def traits(mixture: Mixture) -> Traits:
    u, rho = mixture.potential, mixture.number_density * mixture.mole_fractions
    if u.is_additive and not u.has_shells and not u.is_sticky:
        return Traits(mixture.packing_fraction)
    additive = pair_mean(u.core.diagonal())
    wells, shoulders = u.mayer_volumes()
    shoulders = shoulders + 4 * np.pi / 3 * abs(u.core**3 - additive**3)
    width = (u.shell_end - u.core + abs(u.core - additive)) / np.maximum(u.core, u.smallest_core)
    found = [float(np.pi / 6 * rho @ u.core.diagonal() ** 3)]
    for volumes in wells, shoulders:
        neighbours = volumes @ rho
        found += [
            float(neighbours.max()),
            float(rho @ (volumes * width) @ rho / (rho @ neighbours or 1)),
        ]
    return Traits(*found)


@cache
def _coefficients() -> dict[str, list[list[float]]]:
    return json.loads(FITTED.read_text())
