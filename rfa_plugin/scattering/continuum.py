"""I(q) of a continuous size distribution, from the structure of its few classes.

The classes are the nodes of a Gauss rule, which cannot average over sizes once q times the spread
is large: that gives false fringes. But as a function of one sphere's size d, a correlation function
is a combination of a few *waves*, cos(qd/2) and sin(qd/2) times powers of d. For hard spheres that
is exact. So we find on a fine grid what the Gauss rule misses of the waves' averages, and add it:
in the amplitudes, and in the sums over third particles of the Ornstein-Zernike relation.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ..errors import InputError
from ..state.distributions import Distribution
from ..theory import Array
from ..theory.ball import sine_and_cosine, wave
from ..theory.linear import identity

# From core diameters and q to ⟨F⟩ and ⟨F²⟩ over orientations, each [diameter, q].
Moments: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]

LARGEST_PHASE = 1e5  # q times the standard deviation of the diameters
_POWERS = 3  # the number of powers of d in the waves: 1, d and d²
# The ridge regularises the fit of the waves. They are nearly dependent at low q, and on six classes
# at some higher q too, which would give I(q) false spikes. The higher powers are damped most, as
# they matter least.
_RIDGE = np.diag([1e-7, 1e-5, 3e-2] * 2)
_TRIALS = np.linspace(0, 2, 11)  # frequencies that `_exact_up_to` tries, times the spread
_NOTHING = 1e-8  # an error of the Gauss rule that needs no correction
_BLOCK = 200_000  # the most values of sizes × q in one block


def dilute(sizes: Distribution, q: Array, moments: Moments, extent: float) -> Array:
    """The mean of F² over the continuous distribution, at each q.

    `extent` is the rate at which a scatterer's diameter grows with that of its core.
    """
    out = np.empty(q.size)
    for block, (fine, fractions) in _blocks(sizes, q, extent):
        out[block] = fractions @ moments(sizes.mean * fine, q[block])[1]
    return out


def correct(
    sizes: Distribution,
    q: Array,
    S: Array,
    moments: Moments,
    extent: float,
    sums: Array,
    weighted: Array,
) -> None:
    """Correct `sums` in place, from sums over the classes to those over the continuum.

    The two rows of `sums` are I(q) with interference and without. `S` [i, j, q] and the amplitudes
    `weighted` by √x [i, q] are those of the classes.
    """
    (classes, x), (full, alone) = sizes.size_classes, sums
    for block, (fine, fractions) in _blocks(sizes, q, extent, _exact_up_to(sizes)):
        F, squares = (each.T for each in moments(sizes.mean * fine, q[block]))  # [q, size]
        own = weighted.T[block]  # √x F of the classes
        waves = _Waves.at(np.concatenate([classes, fine]), q[block] * sizes.mean, sizes.spread)
        missed_in_F = waves.sums(np.hstack([-np.sqrt(x) * own, fractions * F]))
        missed_in_sums = waves.products(np.concatenate([-x, fractions]))
        # Weighted least squares from values at the classes, times √x, to the waves' coefficients.
        at_classes = waves.values(slice(x.size))
        to_waves = np.linalg.inv((at_classes * np.sqrt(x)) @ at_classes.mT + _RIDGE) @ at_classes
        weights = own[..., None] + to_waves.mT @ missed_in_F  # [q, class, 1]
        h = S.transpose(2, 0, 1)[block] - identity(x.size)  # ρ √(x_i x_j) h̃_ij
        h_weights, h_waves = h @ weights, to_waves @ h @ to_waves.mT
        ends = to_waves @ h_weights
        chains = np.linalg.solve(
            identity(2 * _POWERS) - missed_in_sums @ h_waves, missed_in_sums @ ends
        )
        alone[block] = squares @ fractions
        full[block] = alone[block] + (weights.mT @ h_weights + ends.mT @ chains).ravel()


def _exact_up_to(sizes: Distribution) -> float:
    """The highest frequency k at which the classes give ⟨d⁶ exp(ikd)⟩ exactly, or -1 if none."""
    trials = _TRIALS / sizes.spread
    (classes, x), (fine, fractions) = sizes.size_classes, sizes.fine_grid(trials[-1])
    both = np.concatenate([classes, fine])
    missed = wave(trials[:, None] * (both - 1)) @ (both**6 * np.concatenate([-x, fractions]))
    return trials[np.maximum.accumulate(abs(missed)) < _NOTHING].max(initial=-1)


class _Waves(NamedTuple):
    """The waves at some sizes and q: the cosine times each power of size, then the sine."""

    cosine: Array  # [q, size]
    sine: Array
    powers: Array  # [size, power], up to the highest power in a product of two waves

    @classmethod
    def at(cls, sizes: Array, k: Array, spread: float) -> "_Waves":
        sine, cosine = sine_and_cosine(k[:, None] / 2 * (sizes - 1))
        return cls(cosine, sine, np.vander((sizes - 1) / (3 * spread), 2 * _POWERS - 1, True))

    def values(self, sizes: slice) -> Array:
        """The value of each wave at these sizes: [q, wave, size]."""
        powers = self.powers[sizes, :_POWERS].T
        return np.hstack([each[:, None, sizes] * powers for each in (self.cosine, self.sine)])

    def sums(self, weights: Array) -> Array:
        """Σ weights × wave, [q, wave, 1], for weights [q, size]."""
        powers = self.powers[:, :_POWERS]
        return np.hstack([weights * each @ powers for each in (self.cosine, self.sine)])[..., None]

    def products(self, weights: Array) -> Array:
        """Σ weights × wave × wave, [q, wave, wave], for weights [size]."""
        cosine, sine, weighted = self.cosine, self.sine, weights[:, None] * self.powers
        moments = np.stack([cosine**2 @ weighted, cosine * sine @ weighted, sine**2 @ weighted], 1)
        sines, power = np.divmod(np.arange(2 * _POWERS), _POWERS)
        return moments[:, sines + sines[:, None], power + power[:, None]]


def _blocks(
    sizes: Distribution, q: Array, extent: float, lowest: float = -1
) -> list[tuple[Array, tuple[Array, Array]]]:
    """The indices of q in blocks, from the highest down, each with a grid that is fine enough.

    Any q whose frequency, in units of 1 / mean diameter, is not above `lowest` is left out.
    """
    frequency = q * sizes.mean * max(extent, 1)
    if frequency.max() * sizes.spread > LARGEST_PHASE:
        raise InputError(
            f"q times the standard deviation of the diameters reaches "
            f"{frequency.max() * sizes.spread:.3g}; the limit is {LARGEST_PHASE:g}."
        )
    left, blocks = np.argsort(-q)[: np.count_nonzero(frequency > lowest)], []
    while left.size:
        grid = sizes.fine_grid(frequency[left[0]])
        count = 1 + _BLOCK // grid[0].size
        blocks.append((left[:count], grid))
        left = left[count:]
    return blocks
