"""How far a theory's contact values may be from the real fluid's, without simulating it.

The estimate is a sum of three power laws: one for the hard cores, and one for each of two further
causes. tests/benchmarks/fit_trust.py fits them, and docs/accuracy.md tests them.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..solution import Solution
from ..state.mixture import Mixture
from ..theory.pairs import pair_mean

FITTED = Path(__file__).with_suffix(".json")
LARGEST_ERROR = 0.25  # beyond this estimate, a warning
_CORELESS = 0.2  # what it gains if a pair has no core: near demixing, errors of 17% were seen
_WEAKENED = 0.1  # what the estimate gains where the reference functional had to be left out


class Traits(NamedTuple):
    """The packing fraction, and the strength and the extent of two causes of error."""

    packing: float
    first: tuple[float, float] = 0, 0
    second: tuple[float, float] = 0, 0


def record(solution: Solution, theory: str) -> None:
    notes: Mapping[str, Any] = solution.diagnostics
    error = estimate(_coefficients()[theory], traits(solution.mixture, notes))
    error += _WEAKENED * (1 - notes.get("functional_share", 1))
    error += _CORELESS * solution.mixture.potential.has_points
    solution.diagnostics["contact_error_estimate"] = error
    if error > LARGEST_ERROR:
        advice = '"monte-carlo"' if theory == "reference" else '"oz" with its default closure'
        solution.warn(
            f"Contact values of this theory may be off by {error:.0%} here. Use provider={advice}."
        )


def estimate(coefficients: list[list[float]], state: Traits) -> float:
    (floor, hard, power), *causes = coefficients
    error = floor + hard * state.packing**power
    for (factor, a, b, c), (strength, extent) in zip(causes, state[1:], strict=True):
        error += factor * strength**a * (state.packing + 0.05) ** b * (extent + 0.05) ** c
    return error


def traits(mixture: Mixture, notes: Mapping[str, Any]) -> Traits:
    """The reference closure errs where its spheres are unlike the fluid, and says how unlike.

    For other theories the causes are attraction, and soft or nonadditive repulsion. Each has the
    strength ρ ∫ |f| dV around the species that has most, and extends over its mean relative width.
    """
    if "reference_mismatch" in notes:
        unlike = notes["reference_mismatch"], notes["mismatch_spread"]
        return Traits(notes["reference_packing_fraction"], unlike, (notes["nonadditivity"], 0))
    u, rho = mixture.potential, mixture.number_density * mixture.mole_fractions
    if u.is_additive and not u.has_shells and not u.is_sticky and not u.tail:
        return Traits(mixture.packing_fraction)
    volumes, width, packing = np.array(u.mayer_volumes()), u.size - u.core, mixture.packing_fraction
    if not u.is_additive or (u.core > u.sigma).any():  # a barrier may make it nonadditive
        cores = u.core.diagonal()
        packing, additive = float(np.pi / 6 * rho @ cores**3), pair_mean(cores)
        volumes[1] += 4 * np.pi / 3 * abs(u.core**3 - additive**3)
        width += abs(u.core - additive)
    width /= np.maximum(u.core, u.smallest_core)
    neighbours = volumes @ rho
    widths = (
        (volumes * (np.minimum(width, 1) if u.tail else width))
        @ rho
        @ rho
        / (neighbours @ rho + 1e-300)
    )
    return Traits(packing, *zip(neighbours.max(1).tolist(), widths.tolist(), strict=True))


@cache
def _coefficients() -> dict[str, list[list[float]]]:
    return json.loads(FITTED.read_text())
