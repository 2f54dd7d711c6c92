"""How far a theory's contact values may be from the real fluid's, without simulating it.

The estimate is a sum of three power laws: one for the hard cores, and one for each of two further
causes. tests/benchmarks/fit_trust.py fits them, and docs/accuracy.md tests them.
"""

import json
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..solution import CONTACT, Solution
from ..state.batch import States, densities, packing_of_cores
from ..theory import Array
from ..theory.pairs import diagonal, pair_mean, pair_sum

FITTED = Path(__file__).with_suffix(".json")
LARGEST_ERROR = 0.25  # beyond this estimate, a warning
_CORELESS = 0.2  # what it gains if a pair has no core: near demixing, errors of 17% were seen
_WEAKENED = 0.1  # what the estimate gains where the reference functional had to be left out


Number: TypeAlias = float | Array  # one for each state of a batch


class Traits(NamedTuple):
    """The packing fraction, and the strength and the extent of two causes of error."""

    packing: Number
    first: tuple[Number, Number] = 0, 0
    second: tuple[Number, Number] = 0, 0


def record(solution: Solution, theory: str) -> None:
    notes: Mapping[str, Any] = solution.diagnostics
    error = estimate(_coefficients()[theory], traits(solution.states, notes))
    error += _WEAKENED * (1 - notes.get("functional_share", 1))
    error += _CORELESS * solution.states.potential.has_points
    solution.diagnostics["contact_error_estimate"] = error if np.ndim(error) else float(error)
    advice = '"monte-carlo"' if theory == "reference" else '"oz" with its default closure'
    solution.warn_where(
        error > LARGEST_ERROR,
        f"Contact values of this theory may be off by {{:.0%}} here. Use provider={advice}.",
        error,
        topic=CONTACT,
    )


def estimate(coefficients: list[list[float]], state: Traits) -> Number:
    (floor, hard, power), *causes = coefficients
    error = floor + hard * state.packing**power
    for (factor, a, b, c), (strength, extent) in zip(causes, state[1:], strict=True):
        error += factor * strength**a * (state.packing + 0.05) ** b * (extent + 0.05) ** c
    return error


def traits(states: States, notes: Mapping[str, Any]) -> Traits:
    """The reference closure errs where its spheres are unlike the fluid, and says how unlike.

    For other theories the causes are attraction, and soft or nonadditive repulsion. Each has the
    strength ρ ∫ |f| dV around the species that has most, and extends over its mean relative width.
    """
    if "reference_mismatch" in notes:
        unlike = notes["reference_mismatch"], notes["mismatch_spread"]
        return Traits(notes["reference_packing_fraction"], unlike, (notes["nonadditivity"], 0))
    u, packing = states.potential, packing_of_cores(states)
    if u.is_additive and not u.has_shells and not u.is_sticky and not u.tail:
        return Traits(packing)
    volumes, width, rho = np.array(u.mayer_volumes()), u.size - u.core, densities(states)
    if not u.is_additive or u.has_barriers:  # a barrier may make it nonadditive
        additive = pair_mean(diagonal(u.core))
        volumes[1] += 4 * np.pi / 3 * abs(u.core**3 - additive**3)
        width += abs(u.core - additive)
    width /= np.maximum(u.core, u.smallest_core) if u.has_points else u.core
    neighbours = np.vecdot(volumes, rho[..., None, :])
    extent = pair_sum(rho, volumes * (np.minimum(width, 1) if u.tail else width))
    widths = extent / (np.vecdot(neighbours, rho) + 1e-300)
    return Traits(packing, *zip(neighbours.max(-1), widths, strict=True))


@cache
def _coefficients() -> dict[str, list[list[float]]]:
    return json.loads(
        pkgutil.get_data(__package__, FITTED.name) or ""
    )  # also from within a zip file
