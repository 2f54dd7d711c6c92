"""The Fourier transform of Mayer's function f = e^{-βu} - 1."""

import numpy as np

from ..theory import ROUNDING, Array
from ..theory.ball import ball_shape, sinc_and_cosine
from .potential import PairPotential, nodes

_MOST_WAVES = 40_000  # the largest q × reach at which the continuous part of f is integrated
_AT_ONCE = 1_000_000  # the most values of q r in one block


def mayer_transform(u: PairPotential, q: Array) -> Array:
    """The transform of f at the wavenumbers `q`, with axes [i, j, q].

    Each jump of f is transformed exactly, as a uniform ball. The rest of f is continuous, and is
    integrated numerically.
    """
    R, core = u.jumps[..., None], u.core[..., None]
    within = u.boltzmann(np.maximum(u.jumps * (1 - 1e-10), core)) * (u.jumps > core)
    is_new = np.diff(u.jumps, prepend=-1) > 0
    drops = ((within - u.boltzmann(u.jumps)) * is_new)[..., None]
    found = (4 * np.pi / 3 * drops * R**3 * ball_shape(R * q)).sum(-2)
    if u.is_sticky:
        found += 4 * np.pi * u.stickiness[..., None] * core**2 * sinc_and_cosine(core * q)[0]
    if not (u.tail and u.tail.is_smooth):
        return found
    highest = _MOST_WAVES / u.reach.max()
    r, volume = nodes(u, 2 / np.clip(q.max(), 1e-300, highest))
    rest = np.expm1(-u.treated_energy(r)) - (drops * (r * (1 + ROUNDING) < R)).sum(-2)
    inner = u.core.min()  # within this distance the rest of f is constant
    level = -1 - drops.sum(-2)
    found += 4 * np.pi / 3 * level * inner**3 * ball_shape(inner * q)
    for block in np.array_split(np.flatnonzero(q <= highest), 1 + q.size * r.size // _AT_ONCE):
        phases = np.outer(r, q[block])
        # Beyond the reach the nodes are far apart, and can follow only the longest waves.
        is_seen = (r[:, None] < 1.02 * u.reach.max()) | (phases < 30)
        found[..., block] += (rest * volume) @ (sinc_and_cosine(phases)[0] * is_seen)
    return found
