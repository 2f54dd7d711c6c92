"""Size distributions, and their Gauss quadrature: a few species that stand for a continuum."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from ..errors import InputError, unknown
from ..theory import Array

DISTRIBUTIONS = ("schulz", "lognormal", "gaussian", "truncated-gaussian")
DEFAULT_CLASSES = 12
FEW_CLASSES = 6  # the default with interactions, where the cost grows as the cube of the classes

_NEGLIGIBLE = -26  # the logarithm of a relative weight


@dataclass(frozen=True)
class Distribution:
    """A number distribution of diameters. Sizes here are diameters over `mean`."""

    shape: str
    mean: float
    spread: float  # the standard deviation over the mean
    classes: int  # the number of species
    is_continuous: bool  # whether the species stand for a continuum, or are the mixture itself

    def __post_init__(self) -> None:
        if self.shape not in DISTRIBUTIONS:
            raise unknown("distribution", self.shape, DISTRIBUTIONS)

    @cached_property
    def size_classes(self) -> tuple[Array, Array]:
        """The sizes and the number fractions of the species."""
        spread, count = self.spread, self.classes
        k = np.arange(count)
        if self.shape == "schulz":  # the Gauss-Laguerre rule
            nodes, fractions = _gauss(2.0 * k * spread, np.sqrt(k * (1 + (k - 1) * spread**2))[1:])
            return 1 + spread * nodes, fractions
        nodes, fractions = _gauss(0.0 * k, np.sqrt(k[1:]))  # the Gauss-Hermite rule
        if self.shape == "lognormal":
            variance = np.log1p(spread**2)
            return np.exp(np.sqrt(variance) * nodes - variance / 2), fractions
        sizes = 1 + spread * nodes
        real = sizes > 1e-3
        if self.shape == "gaussian" and fractions[~real].sum() > 1e-3:
            raise InputError(
                f"polydispersity = {spread:g} gives {fractions[~real].sum():.1%} of a Gaussian's "
                'spheres a negative diameter. Use distribution="schulz", "lognormal" or '
                '"truncated-gaussian".'
            )
        if self.is_continuous or self.shape != "gaussian":
            nodes, fractions = _truncated_normal(-1 / max(spread, 1 / 12), count)
            sizes = 1 + spread * nodes
            # With very many classes, the smallest would otherwise exceed the limit on size ratios.
            return np.maximum(sizes, 2e-4 * sizes.max()), fractions
        # A class of size 0 or less is kept empty, so that a sweep keeps its number of species.
        return np.maximum(sizes, sizes[real].min()), fractions * real / fractions[real].sum()

    def fine_grid(self, frequency: float) -> tuple[Array, Array]:
        """Evenly spaced sizes and their number fractions, for averages over the distribution.

        The grid is fine and wide enough to average size⁶ × exp(i frequency × size).
        """
        spread = self.spread
        trial = np.exp(spread * np.linspace(-16, 16, 129))
        log_density = self._log_density(trial)
        low = trial[max(int(np.argmax(log_density > _NEGLIGIBLE)) - 1, 0)]
        high = trial[log_density + 6 * np.log(trial) > _NEGLIGIBLE].max() * np.exp(spread / 4)
        step = 2 * np.pi / (frequency + 10 / spread + 80)  # also resolves the distribution itself
        sizes = step * (np.arange(low // step, high / step) + 0.5)
        fractions = np.exp(self._log_density(sizes))
        return sizes, fractions / fractions.sum()

    def _log_density(self, sizes: Array) -> Array:
        """The logarithm of the probability density, shifted to be near 0 at the mean."""
        log, spread = np.log(sizes), self.spread
        if self.shape == "schulz":
            return (log - (sizes - 1)) / spread**2 - log
        if self.shape == "lognormal":
            variance = np.log1p(spread**2)
            return -((log + variance / 2) ** 2) / (2 * variance) - log
        return -(((sizes - 1) / spread) ** 2) / 2


def _gauss(diagonal: Array, beside: Array) -> tuple[Array, Array]:
    """A Gauss rule from the diagonal and off-diagonal of its Jacobi matrix.

    This is the method of Golub and Welsch (1969). Unlike the polynomials, it cannot overflow.
    """
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return nodes, vectors[0] ** 2


def _truncated_normal(lowest: float, count: int) -> tuple[Array, Array]:
    """The Gauss rule of a standard normal above `lowest`, whose nodes never cross that end."""
    x, weights = _legendre(max(80, 4 * count))
    z = lowest + (12 - lowest) * (x + 1) / 2
    polynomials = np.zeros((count, z.size))  # orthonormal, times the root of the weight
    new = np.sqrt(weights * np.exp(-z * z / 2))
    for k in range(count):  # Lanczos's recurrence, which stays stable where powers of z do not
        for _ in range(2):
            new = new - polynomials @ new @ polynomials
        polynomials[k] = new / np.sqrt(new @ new)
        new = z * polynomials[k]
    nodes, vectors = np.linalg.eigh(polynomials * z @ polynomials.T)
    return nodes, vectors[0] ** 2


_legendre = cache(legendre.leggauss)
