"""Measures of the sizes in a mixture, from mole fractions x and diameters d, each [..., i]."""

import numpy as np

from . import Array


def typical(x: Array, d: Array) -> Array:
    """The mean of the diameters by surface area."""
    return np.vecdot(x, d**3) / (np.vecdot(x, d * d) + 1e-300)


def asymmetry(x: Array, d: Array) -> Array:
    """The diameter of the largest species that is more than a trace, over the typical one.

    That is the mean of d with the weights x d⁶, which moves smoothly as a species dies out.
    """
    d = d / (typical(x, d)[..., None] + 1e-300)
    return np.vecdot(x, d**7) / (np.vecdot(x, d**6) + 1e-300)
