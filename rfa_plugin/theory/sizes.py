"""Measures of the sizes in a mixture, from mole fractions x and diameters d, each [..., i]."""

import numpy as np

from . import Array

_POWERS = np.array([[2], [3], [6], [7]])


def typical(x: Array, d: Array) -> Array:
    """The mean of the diameters by surface area."""
    return np.vecdot(x, d**3) / (np.vecdot(x, d * d) + 1e-300)


def asymmetry(x: Array, d: Array) -> Array:
    """The diameter of the largest species that is more than a trace, over the typical one.

    That is the mean of d with the weights x d⁶, which moves smoothly as a species dies out.
    """
    second, third, sixth, seventh = np.vecdot(x[..., None, :], d[..., None, :] ** _POWERS).T
    return seventh * second / (sixth * third + 1e-300)
