"""What the bundle puts in place of `np.vecdot`, which the numpy 1 of an older SasView lacks."""

import numpy as np

from ...theory import Array


def _sum_of_products(a: Array, b: Array, axis: int = -1) -> Array:
    return np.add.reduce(a * b, axis)


vecdot = getattr(np, "vecdot", _sum_of_products)
