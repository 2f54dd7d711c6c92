"""How far a theory's contact values and S(0) may be from the real fluid's, without simulating it.

Each estimate is a sum of power laws, one for each cause of error in `Traits`. Beyond the traits of
the simulated fluids it is infinite, which means unknown. tests/benchmarks/fit_trust.py fits them,
and docs/accuracy.md tests them.
"""

import json
import operator
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..solution import CONTACT, ESTIMATES, Solution
from ..state.batch import States, densities, packing_of_cores
from ..theory import Array
from ..theory.pairs import diagonal, pair_mean, pair_sum
from ..theory.sizes import asymmetry

FITTED = Path(__file__).with_suffix(".json")
LARGEST_ERROR = 0.3  # a larger estimate gives a warning
UNKNOWN = 0.5  # a larger estimate is reported as unknown, since the power laws then say nothing
_SPARSE = 0.3  # a crowding below which the sizes hardly matter
_BEYOND = [  # in the order of `Traits.limited`, and last what has no limit
    "is so crowded",
    "has such unlike sizes",
    "has so large an S(0)",
    "has such strong interactions",
    "has such strong interactions",
    "has particles without a core",
]


class Traits(NamedTuple):
    """What the error of a theory depends on. Each is a number, or for a batch one for each state.

    `first` and `second` are the strengths of two causes of error that `traits` describes.
    """

    packing: Any
    asymmetry: Any  # see theory/sizes.py
    fluctuation: Any  # the largest S_ii(0)
    first: Any = 0
    second: Any = 0
    first_extent: Any = 0
    second_extent: Any = 0

    @property
    def crowding(self) -> Any:
        """The packing fraction of equal spheres whose contact value is that of the largest ones."""
        return self.packing * self.asymmetry / (1 + self.packing * (self.asymmetry - 1))

    @property
    def limited(self) -> list[Any]:
        """What must stay within the range of the simulated fluids."""
        crowding = self.crowding
        unlike = self.asymmetry * (crowding > _SPARSE)
        return [crowding, unlike, self.fluctuation, self.first, self.second]


def record(solution: Solution, theory: str, S_zero: Array | None = None) -> None:
    """Add the estimates to the diagnostics, and warn. `S_zero` is [state, i, j]."""
    fitted, u = _fitted()[theory], solution.states.potential
    state = traits(solution.states, solution.diagnostics, S_zero)
    if solution.states.mole_fractions.ndim == 1:  # plain numbers are quicker
        state = Traits(*map(float, state))
    is_simulated = not u.is_sticky and not (u.tail and u.tail.ions)
    advice = ' Check it with provider="monte-carlo".' if is_simulated else ""
    is_unknown = _judge_evidence(solution, state, fitted["limits"], advice)
    contact, S = (estimate(fitted[name], state) for name in ESTIMATES)
    for name, error in zip(ESTIMATES, (contact, S), strict=True):
        error = np.where(is_unknown | (error > UNKNOWN), np.inf, error)
        solution.diagnostics[name] = error if error.ndim else error.item()
    if np.count_nonzero(is_poor := contact > LARGEST_ERROR):
        if theory != "reference" and not u.is_sticky:
            advice = ' Use provider="oz" with its default closure.'
        values = "Contact values" if u.hard_core else "The first peak of g"
        solution.warn_where(
            is_poor & np.invert(is_unknown),
            f"{values} of this theory may be off by {{:.0%}} or more here.{advice}",
            np.minimum(contact, UNKNOWN),
            topic=CONTACT,
        )


def _judge_evidence(solution: Solution, state: Traits, limits: list[float], advice: str) -> Any:
    """Which states are unlike any simulated fluid. Each warns once, of its last cause."""
    beyond = [*map(operator.gt, state.limited, limits), solution.states.potential.has_points]
    is_unknown: Any = False
    if np.count_nonzero(sum(beyond)):
        for cause, is_beyond in reversed([*zip(_BEYOND, beyond, strict=True)]):
            message = f"The error is unknown here: no fluid that this theory was tested on {cause}."
            solution.warn_where(is_beyond & np.invert(is_unknown), message + advice, topic=CONTACT)
            is_unknown = is_unknown | is_beyond
    return is_unknown


def estimate(coefficients: list[list[float]], state: Traits) -> Any:
    (floor, hard, power), (near, growth), *causes = coefficients
    error = floor + hard * state.crowding**power + near * state.fluctuation**growth
    for (factor, a, b, c), strength, extent in zip(causes, state[3:5], state[5:], strict=True):
        error += factor * strength**a * (state.packing + 0.05) ** b * (extent + 0.05) ** c
    return error * (state.packing + state.first + state.second) ** 0.1  # an ideal gas is exact


def traits(states: States, notes: Mapping[str, Any], S_zero: Array | None) -> Traits:
    """The traits of some states, given the `notes` that their theory has made.

    For the reference closure, the causes of error are a large mismatch between the fluid and its
    reference spheres, and a large first diagram (see theory/oz/correction.py).

    For other theories the causes are attraction, and soft or nonadditive repulsion. Each has the
    strength ρ ∫ |f| dV around the species that has most, and extends over its mean relative width.
    """
    u, x = states.potential, states.mole_fractions
    fluctuation: Any = (
        0 if S_zero is None else abs(diagonal(S_zero).reshape(x.shape) * (x > 0)).max(-1)
    )
    if "reference_mismatch" in notes:
        names = "packing_fraction", "asymmetry", "mismatch", "diagram", "misfit", "softness"
        packing, unlike, *others = (notes[f"reference_{name}"] for name in names)
        return Traits(packing, unlike, fluctuation, *others)
    hard = packing_of_cores(states), asymmetry(x, diagonal(u.contact)), fluctuation
    if u.is_additive and not u.has_shells and not u.is_sticky and not u.tail:
        return Traits(*hard)
    core, rho = u.impenetrable, densities(states)
    volumes, width = np.array(u.mayer_volumes()), u.size - core
    if not u.hard_core:  # a steep wall counts as a core
        volumes[1] = np.maximum(volumes[1] - 4 * np.pi / 3 * (core**3 - u.core**3), 0)
    if not u.is_additive or u.has_barriers:  # a barrier may make it nonadditive
        additive = pair_mean(diagonal(core))
        volumes[1] += 4 * np.pi / 3 * abs(core**3 - additive**3)
        width += abs(core - additive)
    width /= np.maximum(u.contact, u.smallest_core) if u.has_points else u.contact
    neighbours = np.vecdot(volumes, rho[..., None, :])
    extent = pair_sum(rho, volumes * (np.minimum(width, 1) if u.tail else width))
    widths = extent / (np.vecdot(neighbours, rho) + 1e-300)
    return Traits(*hard, *(neighbours * (x > 0)).max(-1), *widths)


@cache
def _fitted() -> dict[str, dict[str, Any]]:
    return json.loads(pkgutil.get_data(__package__, FITTED.name) or "")  # also from a zip file
