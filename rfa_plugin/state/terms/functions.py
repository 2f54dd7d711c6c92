"""From a plain function for each pair to a tail, or to a table that a file can hold."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...errors import InputError
from ...theory import ROUNDING, Array
from ...theory.pairs import pair_numbers, upper_pairs
from .. import survey
from ..energies import DEEPEST
from ..tail import Tail
from .base import Surroundings
from .steps import MOST_STEPS

PairFunction: TypeAlias = Callable[[Array], Array]  # βu of one pair, at a list of distances

_ROWS = 1000  # the number of rows in a table
_LEAST_JUMP, _LARGEST_JUMP = 1e-5, 1000  # the jumps of βu that are noticed, and that are allowed


class _CheckedFunction(NamedTuple):
    """A function that has been checked, and whose jumps have been found."""

    function: PairFunction
    r: Array  # samples, from the nearest distance at which it is needed
    ends: Array  # the first distance beyond each jump
    drops: Array  # by how much βu falls there
    slope: float  # βu goes on with this slope into a hard core, where the function need not hold

    @classmethod
    def of(cls, function: PairFunction, sigma: float, hard_core: bool) -> "_CheckedFunction":
        r = survey.samples(np.array(sigma * (1 + 1e-10)), hard_core)
        u = function(r)
        if (walls := np.flatnonzero(u >= survey.CEILING)).size:  # what lies behind does not matter
            first = min(walls[-1], r.size - 4)
            r, u = r[first:], u[first:]
        if np.isnan(u).any():
            raise InputError(f"Its function returns NaN at r = {r[np.isnan(u)][-1]:.4g}.")

        def bounded(r: Array) -> Array:
            return function(r).clip(-1e30, 1e30)

        u = u.clip(-1e30, 1e30)
        return cls(bounded, r, *_jumps(bounded, r, u), hard_core * (u[1] - u[0]) / (r[1] - r[0]))

    def whole(self, r: Array) -> Array:
        outside = self.function(np.maximum(r * (1 + ROUNDING), self.r[0]))
        return outside + self.slope * np.minimum(r - self.r[0], 0)

    def smooth(self, r: Array) -> Array:
        is_within = np.maximum(r * (1 + ROUNDING), self.r[0])[:, None] < self.ends
        return self.whole(r) - is_within @ self.drops


def _pairs(functions: Sequence[PairFunction], spheres: Surroundings) -> list[_CheckedFunction]:
    sigma = spheres.sigma[upper_pairs(spheres.rho.size)]
    return [
        _CheckedFunction.of(*each, spheres.hard_core) for each in zip(functions, sigma, strict=True)
    ]


def _jumps(function: PairFunction, r: Array, u: Array) -> tuple[Array, Array]:
    """The places and sizes of the jumps, by bisecting each interval whose slope stands out."""
    width = np.diff(r)
    slope = np.diff(u) / width
    before, after = np.r_[slope[1], slope[:-1]], np.r_[slope[1:], slope[-2]]
    trend = (before + after) / 2
    excess = abs(slope - trend)
    k = np.flatnonzero((excess > 2 * abs(after - before)) & (excess * width > _LEAST_JUMP))
    low, high, at_low, at_high, trend = r[k], r[k + 1], u[k], u[k + 1], trend[k]
    while (np.nextafter(low, np.inf) < high).any():
        at_middle = function(middle := (low + high) / 2)
        expected = trend * (high - low) / 2
        is_low = abs(at_middle - at_low - expected) > abs(at_high - at_middle - expected)
        is_low = (is_low & (middle > low)) | (middle == high)
        low, at_low = np.where(is_low, [low, at_low], [middle, at_middle])
        high, at_high = np.where(is_low, [middle, at_middle], [high, at_high])
    drops = at_low - at_high
    is_jump = abs(drops) > _LEAST_JUMP * np.maximum(abs(at_high), 1)
    if (is_wall := is_jump & (abs(drops) > _LARGEST_JUMP)).any():
        raise InputError(
            f"Its function jumps by over {_LARGEST_JUMP} kT at r = {high[is_wall][-1]:.4g}. Give a "
            "hard core as the diameters of the mixture."
        )
    if is_jump.sum() > MOST_STEPS:
        raise InputError(f"Its function has {is_jump.sum()} jumps, and the limit is {MOST_STEPS}.")
    return high[is_jump], drops[is_jump]


def as_tail(functions: Sequence[PairFunction], spheres: Surroundings) -> Tail:
    """The tail that these functions describe, with each of their jumps as a step."""
    pairs, n = _pairs(functions, spheres), spheres.rho.size
    upper, whole = upper_pairs(n), pair_numbers(n)

    def curve(r: Array) -> Array:
        r = np.broadcast_to(r, (n, n, r.shape[-1]))[upper]
        return np.array([pair.smooth(own) for pair, own in zip(pairs, r, strict=True)])[whole]

    ends, drops = np.zeros((2, max(pair.ends.size for pair in pairs), len(pairs)))
    for k, pair in enumerate(pairs):
        ends[: pair.ends.size, k], drops[: pair.ends.size, k] = pair.ends, pair.drops
    steps = list(zip(ends[:, whole], drops[:, whole], strict=True))
    is_flat = all(abs(pair.smooth(pair.r)).max() < 1e-12 for pair in pairs)

    def sample() -> bytes:
        return b"".join(pair.function(pair.r).tobytes() for pair in pairs)

    return Tail([] if is_flat else [curve], steps=steps, samples=[(sample(), sample)])


def as_table(functions: Sequence[PairFunction], spheres: Surroundings) -> tuple[Array, Array]:
    """`_ROWS` distances, crowded where βu bends and twice at each jump, and βu [i, j, r]."""
    pairs = _pairs(functions, spheres)
    jumps = np.unique(np.concatenate([pair.ends for pair in pairs]))
    if jumps.size > MOST_STEPS:
        raise InputError(f"custom has {jumps.size} jumps, and a file can hold {MOST_STEPS}.")
    reach = survey.with_reach(as_tail(functions, spheres), spheres.sigma).reach
    end = max(3 * reach, 1.01 * jumps.max(initial=spheres.sigma.max()))
    fine = np.unique(np.concatenate([pair.r for pair in pairs] + [[end]]).clip(max=end))
    share = np.sum([np.interp(fine, pair.r, _rows_needed(pair)) for pair in pairs], 0)
    r = np.interp(np.linspace(share[0], share[-1], _ROWS - 2 * jumps.size), share, fine)
    rows, asked = np.r_[jumps, r, jumps], np.r_[jumps * (1 - 1e-10), r, jumps]
    order = np.argsort(asked, kind="stable")
    u = np.array([pair.whole(asked[order]) for pair in pairs]).clip(DEEPEST, survey.CEILING)
    return np.sort(rows), (u * (rows[order] < end))[pair_numbers(spheres.rho.size)]


def _rows_needed(pair: _CheckedFunction) -> Array:
    """A measure of how many rows a table needs up to each sample.

    A straight line between rows h apart errs by |u''| h², so the number goes as ∫ √|u''| dr.
    """
    r, u = pair.r, pair.smooth(pair.r)
    bend = np.sqrt(abs(np.gradient(np.gradient(u, r), r)) / (1 + (u / 10) ** 2))
    return np.cumsum(bend * np.gradient(r)) + np.log(r)
