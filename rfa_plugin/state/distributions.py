"""Gauss quadrature of size distributions: a few species that stand for a continuum."""

import numpy as np

from ..errors import InputError, unknown
from ..theory import Array

DISTRIBUTIONS = ("schulz", "lognormal", "gaussian")


def size_classes(distribution: str, polydispersity: float, count: int) -> tuple[Array, Array]:
    """Diameters over their mean, and number fractions, for a relative standard deviation.

    The nodes are the eigenvalues of the Jacobi matrix of the Laguerre (Schulz) or Hermite
    polynomials, which unlike the polynomials themselves cannot overflow for a narrow distribution.
    """
    if distribution not in DISTRIBUTIONS:
        raise unknown("distribution", distribution, DISTRIBUTIONS)
    skew = polydispersity if distribution == "schulz" else 0.0
    k = np.arange(count)
    jacobi = np.diag(2.0 * k * skew) + np.diag(np.sqrt(k * (1 + (k - 1) * skew**2))[1:], -1)
    nodes, vectors = np.linalg.eigh(jacobi)
    fractions = vectors[0] ** 2
    if distribution == "lognormal":
        variance = np.log1p(polydispersity**2)
        return np.exp(np.sqrt(variance) * nodes - variance / 2), fractions
    sizes = 1 + polydispersity * nodes
    keep = sizes > 1e-3
    if distribution == "gaussian" and fractions[~keep].sum() > 1e-3:
        raise InputError(
            f"polydispersity = {polydispersity:g} gives {fractions[~keep].sum():.1%} of a "
            "Gaussian's "
            'spheres a negative diameter. Use distribution="schulz" or "lognormal".'
        )
    # A class without a size stays, empty, so that a sweep keeps its number of species.
    return np.maximum(sizes, sizes[keep].min()), fractions * keep / fractions[keep].sum()
