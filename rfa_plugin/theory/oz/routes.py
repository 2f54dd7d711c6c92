"""Thermodynamics from a solution on the grid."""

import numpy as np

from .. import Array, virial
from .closures.local import HypernettedChain
from .closures.reference import Reference
from .solution import GridSolution


def pressure(found: GridSolution) -> float:
    """βP by the virial route."""
    fluid, grid = found.equation.fluid, found.grid
    W = virial.of_jumps(fluid.edges, found.rises[..., 1])
    if fluid.tail is not None:
        r = np.maximum(grid.r, fluid.core[:, None] - 2 * grid.step)
        W += virial.of_tail(fluid.tail, r, found.grid_g, grid.volumes)
    return float(fluid.rho.sum() + 2 * np.pi / 3 * fluid.pair_weights @ W)


def bulk_modulus(found: GridSolution) -> float:
    """ρ ∂βP/∂ρ by the compressibility route."""
    root = np.sqrt(found.equation.fluid.rho)
    return float(root @ found.stiffness_at_zero @ root)


def chemical_potentials(found: GridSolution) -> Array | None:
    """The excess βμ_i, as the work of growing a particle's h and γ in proportion.

    That path gives the exact answer of HNC and of a bridge functional. It does not suit the other
    closures, for which this is None.
    """
    fluid, grid, closure = found.equation.fluid, found.grid, found.equation.closure
    g, gamma = found.grid_g, found.state[0]
    work = (g - 1) * gamma / 2 - found.grid_c
    if fluid.ions:  # the far part of c itself adds up to 0 in a neutral fluid
        work += (g - 1) * fluid.ions.far(grid.r) / 2
    if isinstance(closure, Reference):
        mean = closure.bridge_while_growing(fluid, grid, found.grid_h_tilde, gamma, found.grid_c)
        work += g * found.state[1] - (g - 1) * mean
    elif not isinstance(closure, HypernettedChain):
        return None
    return grid.integral(work)[fluid.pairs] @ fluid.rho
