"""A first look at g of one pair: where u can be seen, whether it jumps, and roughly what it is."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..theory import Array

_UNSEEN = 0.01  # the g below which the data say little of u
_SEEN = 0.2  # the g from which its logarithm is clear of noise
_KNOTS = 13
_LEAST_JUMP = 0.12  # the smallest jump of βu that is looked for


@dataclass(frozen=True)
class Sketch:
    """A first guess of one pair's spline. Energies are βu beyond what the mixture has already."""

    knots: Array
    energies: Array  # at all knots but the last
    jumps: Array  # the distances at which u jumps
    drops: Array  # the fall of βu across each jump, going outwards
    spacing: float  # the step in r of the data


def from_g(r: Array, g: Array, noise: Array, known: Array, breaks: Array, reach: float) -> Sketch:
    """Sketch the potential from g and its `noise`.

    `known` is the βu that the mixture has already, and `breaks` are its core and its jumps.

    The first guess is the repulsive part of -ln g, since a repulsion always has a solution.
    """
    core, spacing = breaks[0], float(np.median(np.diff(r[: max(np.sum(r < reach), 3)])))
    outside = r > core + 0.49 * spacing
    r, g, noise, known = r[outside], g[outside], noise[outside], known[outside]
    peak = np.flatnonzero(g >= min(1, g.max()))[0]
    hidden = np.flatnonzero(g[:peak] < np.maximum(_UNSEEN, 2 * noise[:peak]))
    if not hidden.size and g[0] < 0.5 and r[0] > core + 3 * spacing:  # the data begin on the wall
        hidden = np.zeros(1, int)
    hidden = hidden[r[hidden] > 3 * spacing]  # the first bins of a soft fluid hold few pairs
    start = r[hidden[-1]] if hidden.size else core
    if reach <= start or np.count_nonzero(r < reach) < 2:
        raise InputError(
            f"reach = {reach:.4g} is too short: the particles hardly come so near in these data. "
            "It is the distance between centres at which the potential ends."
        )
    width = (r[peak] - start) / 4 if hidden.size or not core else 0
    knots = spread(start, reach, max(width, 0.04 * core, spacing))
    w = -np.log(np.maximum(g, _UNSEEN / 3)) - known
    guess = np.where(r < r[peak], w - max(w[peak], 0) * (r[peak] < reach), 0).clip(min=0)
    is_clear = (g > _SEEN) & (abs(r[:, None] - breaks) > spacing).all(1) & (r < reach + 2 * spacing)
    jumps, drops = _jumps(r, np.where(is_clear, w, np.nan), noise / np.maximum(g, _SEEN))
    return Sketch(knots, np.interp(knots[:-1], r, guess), jumps, drops, spacing)


def spread(start: float, reach: float, first: float) -> Array:
    """Knots from `start` to `reach`, whose steps grow in a fixed ratio from about `first`."""
    count = int(np.clip((reach - start) / first, 3, _KNOTS))
    ratios = np.linspace(1, 2, 201)[:, None]
    steps = ratios ** np.arange(count)
    best = steps[abs(steps.sum(1) * first - (reach - start)).argmin()]
    return start + (reach - start) * np.r_[0, best.cumsum()] / best.sum()


def _jumps(r: Array, w: Array, noise: Array) -> tuple[Array, Array]:
    """The distances and the drops of the jumps in w = -ln g.

    A jump is a change over two bins that is far larger than the changes on either side.
    """
    before, across, after = w[1:-3] - w[:-4], w[3:-1] - w[1:-3], w[4:] - w[3:-1]
    excess = np.nan_to_num(across - before - after)
    needed = np.fmax(2 * (abs(before) + abs(after)), np.maximum(_LEAST_JUMP, 12 * noise[2:-2]))
    found: list[int] = []
    for k in np.argsort(-abs(excess)):
        if abs(excess[k]) > needed[k] and all(abs(k - other) > 2 for other in found):
            found.append(k)
    at = np.sort(np.array(found, int))
    inner = (w[at + 3] - after[at] - w[at + 2]) / excess[at]  # the share of the bin inside the jump
    return r[at + 2] + (inner.clip(0, 1) - 0.5) * (r[at + 3] - r[at + 1]) / 2, -excess[at]
