"""I(q) of a continuous size distribution, from the structure of its few classes.

The classes are the nodes of a Gauss rule, which cannot average over sizes once q times the spread
is large: that gives false fringes. But as a function of one sphere's size d, a correlation function
is a combination of a few *waves*, cos(qd/2) and sin(qd/2) times powers of d. For hard spheres that
is exact. So we find on a fine grid what the Gauss rule misses of the waves' averages, and add it:
in the amplitudes, and in the sums over third particles of the Ornstein-Zernike relation.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..errors import InputError
from ..state.distributions import Distribution
from ..theory import Array
from ..theory.ball import sine_and_cosine

Amplitude: TypeAlias = Callable[[Array, Array], Array]  # core diameters, q -> F [diameter, q]

LARGEST_PHASE = 1e5  # q times the standard deviation of the diameters
_POWERS = 3  # of d
# The waves are nearly dependent at low q, and on six classes at some higher q too, which would give
# I(q) false spikes. This holds back the higher powers most, as they matter least.
_RIDGE = np.diag([1e-7, 1e-5, 3e-2] * 2)
_BLOCK = 200_000  # values of a fine grid at once


def dilute(sizes: Distribution, q: Array, amplitude: Amplitude, extent: float) -> Array:
    """⟨F²⟩. `extent` is the largest ratio of a scatterer's diameter to its core's."""
    out = np.empty(q.size)
    for block, (fine, fractions) in _blocks(sizes, q, extent):
        out[block] = fractions @ amplitude(sizes.mean * fine, q[block]) ** 2
    return out


def intensities(
    sizes: Distribution, q: Array, S: Array, amplitude: Amplitude, extent: float
) -> tuple[Array, Array]:
    """I(q) of a particle, with interference and without, from S [i, j, q] of the classes."""
    classes, x = sizes.size_classes()
    full, alone = np.empty((2, q.size))
    for block, (fine, fractions) in _blocks(sizes, q, extent):
        k = q[block] * sizes.mean
        F_fine, F = (amplitude(sizes.mean * d, q[block]).T for d in (fine, classes))  # [q, size]
        waves_fine, waves = (_waves(d, k, sizes.spread) for d in (fine, classes))  # [q, wave, size]
        missed_in_F = waves_fine @ (fractions * F_fine)[..., None] - waves @ (x * F)[..., None]
        missed_in_sums = (waves_fine * fractions) @ waves_fine.mT - (waves * x) @ waves.mT
        # Weighted least squares from values at the classes, times √x, to the waves' coefficients.
        normal = (waves * np.sqrt(x)) @ waves.mT + _RIDGE
        to_waves = np.linalg.solve(normal, waves)
        weights = (np.sqrt(x) * F)[..., None] + to_waves.mT @ missed_in_F  # [q, class, 1]
        h = S[..., block].transpose(2, 0, 1) - np.eye(x.size)  # ρ √(x_i x_j) h̃_ij
        h_weights, h_waves = h @ weights, to_waves @ h @ to_waves.mT
        ends = to_waves @ h_weights
        chains = np.linalg.solve(
            np.eye(2 * _POWERS) - missed_in_sums @ h_waves, missed_in_sums @ ends
        )
        alone[block] = F_fine**2 @ fractions
        full[block] = alone[block] + (weights.mT @ h_weights + ends.mT @ chains).ravel()
    return full, alone


def _waves(sizes: Array, k: Array, spread: float) -> Array:
    powers = ((sizes - 1) / (3 * spread)) ** np.arange(_POWERS)[:, None]
    sine, cosine = sine_and_cosine(k[:, None, None] * (sizes - 1) / 2)
    return np.concatenate([cosine * powers, sine * powers], axis=1)


def _blocks(
    sizes: Distribution, q: Array, extent: float
) -> list[tuple[Array, tuple[Array, Array]]]:
    """The indices of q in blocks, from the highest down, each with a grid that is fine enough."""
    frequency = q * sizes.mean * max(extent, 1)
    if frequency.max() * sizes.spread > LARGEST_PHASE:
        raise InputError(
            f"q times the standard deviation of the diameters reaches "
            f"{frequency.max() * sizes.spread:.3g}; the limit is {LARGEST_PHASE:g}."
        )
    left, blocks = np.argsort(-q), []
    while left.size:
        grid = sizes.fine_grid(frequency[left[0]])
        count = 1 + _BLOCK // grid[0].size
        blocks.append((left[:count], grid))
        left = left[count:]
    return blocks
