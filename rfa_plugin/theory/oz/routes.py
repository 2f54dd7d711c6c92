"""Thermodynamics from a solution on the grid."""

import numpy as np

from .. import Array
from .closures.local import HypernettedChain
from .closures.reference import Reference
from .solution import Solution


def pressure(found: Solution) -> float:
    """βP by the virial route."""
    fluid, grid, closure = found.equation.fluid, found.grid, found.equation.closure
    virial, zero = np.zeros(fluid.core.size), np.zeros(1)
    for edge, R in enumerate(fluid.edges.T):
        outer, gamma = found.beside(edge, 1, zero)
        jump = closure.g(outer, gamma) - closure.g(fluid.beside(edge, 0, zero), gamma)
        virial += 4 * np.pi * R**3 * jump[:, 0]
    if fluid.tail is not None:
        r = np.maximum(grid.r, fluid.core[:, None] - 2 * grid.step)
        virial -= (
            grid.integral(found.grid_g * (fluid.tail(1.0001 * r) - fluid.tail(0.9999 * r))) / 2e-4
        )
    return float(fluid.rho.sum() + fluid.pair_weights @ virial / 6)


def bulk_modulus(found: Solution) -> float:
    """ρ ∂βP/∂ρ by the compressibility route."""
    fluid, c = found.equation.fluid, found.grid_g - 1 - found.state[0]
    return float(fluid.rho.sum() - fluid.pair_weights @ found.grid.integral(c))


def chemical_potentials(found: Solution) -> Array | None:
    """The excess βμ_i, as the work of growing a particle's h and γ in proportion.

    That path gives the exact answer of HNC and of a bridge functional. It does not suit the other
    closures, for which this is None.
    """
    fluid, grid, closure = found.equation.fluid, found.grid, found.equation.closure
    g, gamma = found.grid_g, found.state[0]
    work = (g - 1) * gamma / 2 - (g - 1 - gamma)
    if isinstance(closure, Reference):
        mean = closure.bridge_while_growing(fluid, grid, found.grid_h_tilde, gamma)
        work += g * found.state[1] - (g - 1) * mean
    elif not isinstance(closure, HypernettedChain):
        return None
    return grid.integral(work)[fluid.pairs] @ fluid.rho
