"""Robust losses, under which a point far from the model counts for less than its square."""

from collections.abc import Callable

import numpy as np

from ...theory import Array

THRESHOLD = 2  # the residual, in standard errors, from which a point counts for less

# Each loss gives ρ(z) / z and ρ′(z). Here z is (residual / THRESHOLD)², and ρ is the loss function
# of the same name in scipy's `least_squares`.
LOSSES: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "linear": lambda z: (np.ones_like(z), np.ones_like(z)),
    "huber": lambda z: ((w := np.maximum(z, 1) ** -0.5) * (2 - w), w),
    "soft_l1": lambda z: (2 / (1 + np.sqrt(1 + z)), 1 / np.sqrt(1 + z)),
    "cauchy": lambda z: (np.log1p(z + 1e-30) / (z + 1e-30), 1 / (1 + z)),
}
