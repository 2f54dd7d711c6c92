"""Measures of the sizes in a mixture, from mole fractions x and diameters d, each [..., i]."""

import numpy as np

from . import Array

_TRACE = 1e-3  # of the number of particles, and of their volume


def typical(x: Array, d: Array) -> Array:
    """The mean of the diameters by surface area."""
    return np.vecdot(x, d**3) / (np.vecdot(x, d * d) + 1e-300)


def is_no_trace(x: Array, d: Array) -> Array:
    """Whether each species has a share of the number or of the volume that counts."""
    return (x > _TRACE) | (x * d**3 > _TRACE * np.vecdot(x, d**3)[..., None])


def asymmetry(x: Array, d: Array) -> Array:
    """The largest diameter that counts, over the typical one."""
    return (d * is_no_trace(x, d)).max(-1) / (typical(x, d) + 1e-300)
