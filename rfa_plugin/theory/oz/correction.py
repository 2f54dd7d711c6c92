"""What B lacks because the fluid's bonds are not those of its reference spheres."""

import numpy as np

from .. import Array
from ..pairs import pair_mean, upper_pairs
from .closures.diagram import Diagrams
from .closures.white_bear import BeyondSecondOrder
from .grid import Grid
from .solution import Solution


def terms(found: Solution, spheres: Solution, larger: Solution) -> tuple[Array, Array]:
    """Five terms of B, [term, pair, r], and how unlike its sphere each species is.

    `spheres` is the solution of the reference spheres, and `larger` that with 1% more diameter.
    """
    fluid, grid = found.equation.fluid, found.grid
    rho, upper = fluid.rho, upper_pairs(fluid.rho.size)
    d, cores = (each.equation.fluid.core[fluid.pairs].diagonal() for each in (spheres, found))
    apart = _distance(found, spheres)[fluid.pairs] @ rho
    mismatch, own = np.sqrt(rho @ apart / rho.sum()), np.sqrt(apart)  # of all, and each species
    B = grid.inverse(BeyondSecondOrder(rho, d, grid).transform(found.grid_h_tilde))
    skew = (B - B.swapaxes(0, 1)) / 2 * (own - own[:, None])[..., None]
    size = np.maximum(d, cores)
    diagram = Diagrams(rho, found.h_tilde, rho @ size**2 / (rho @ size))
    D = diagram.beyond(spheres.h_tilde(diagram.q), grid.r)
    departure = found.state[1] - spheres.state[1]
    five = [
        D,
        mismatch * departure,
        mismatch * D * np.tanh(-3 * departure),
        mismatch * pair_mean(own)[upper][:, None] * (larger.state[1] - spheres.state[1]) * 10,
        skew[upper],
    ]
    return np.array(five), own


def _distance(fluid: Solution, spheres: Solution) -> Array:
    """∫ (g - g_ref)² dV of each pair, with differences beyond 1 cut off.

    It is sampled between the grid's points too, or it would ripple as a jump moves past them.
    """
    grid = fluid.grid
    finer = Grid(grid.step / 4, 4 * grid.size)
    g, g_ref = (
        each.equation.closure.g(
            each.equation.fluid.on_grid(finer.r, grid.step), grid.at(each.state.sum(0), finer.r)
        )
        for each in (fluid, spheres)
    )
    return finer.integral((g - g_ref).clip(-1, 1) ** 2)
