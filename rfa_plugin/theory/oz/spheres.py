"""The additive hard spheres that stand for a fluid in the reference functional."""

import numpy as np

from .. import Array
from ..pairs import pair_mean
from .fluid import Fluid
from .grid import Grid


def packing(rho: Array, diameters: Array) -> float:
    return float(np.pi / 6 * rho @ diameters**3)


def nearest_spheres(fluid: Fluid, grid: Grid) -> tuple[Array, float]:
    """Diameters by least squares, and the share of the excluded volume that they get wrong."""
    contacts, rho = _barker_henderson(fluid, grid)[fluid.pairs], fluid.rho
    x = rho / rho.sum() if rho.any() else np.full(rho.size, 1 / rho.size)
    diameters = np.maximum(2 * contacts @ x - x @ contacts @ x, 0)
    missed = x @ (contacts**3 - pair_mean(diameters) ** 3) ** 2 @ x
    return diameters, float(np.sqrt(missed / (x @ contacts**6 @ x or 1)))


def _barker_henderson(fluid: Fluid, grid: Grid) -> Array:
    """∫ (1 - e^{-βu}) dr over the repulsive part of each pair's potential."""
    if fluid.tail is None and fluid.steps.max() <= 0:
        return fluid.core
    excluded = 1 - fluid.weakened(1, 0).on_grid(grid.r, grid.step).times_exp(np.zeros(1))
    return grid.step * (excluded.sum(1) + (fluid.core > 0) / 2)
