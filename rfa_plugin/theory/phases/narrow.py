"""A narrow attraction is replaced by a square well of 0.1 diameters with the same B₂.

All such fluids have nearly one phase diagram in terms of B₂ (Noro and Frenkel, 2000), and at high
densities `oz` overrates the bonds of narrower wells, so much that it finds a false transition.
"""

from dataclasses import replace

import numpy as np

from .. import Array
from ..pairs import upper_pairs
from .coupling import Coupling

_WIDTH = 0.1  # the width of the well that stands in, in diameters
# A well whose Mayer function exceeds this counts as narrow up to twice that width.
_DEEP = 9.5


def widened(fluid: Coupling, typical: float, stickiness: Array) -> Coupling:
    """The fluid with such a well in place of each narrow attraction.

    Widths are judged at the `typical` coupling. `stickiness` [pair] is Baxter's length α.
    """
    r, weights = fluid.nodes
    repels = fluid.boltzmann(0)
    sizes = fluid.pair_diameters
    mayer = fluid.boltzmann(typical) - repels
    bonds = mayer * r * r * weights
    width = 2 * (bonds * (r - sizes[:, None])).sum(1) / np.maximum(bonds.sum(1), 1e-300)
    limit = np.where(mayer.max(1) > _DEEP, 2, 0.95) * _WIDTH * sizes
    is_narrow = (stickiness > 0) | ((bonds.sum(1) > 0) & (width < limit))
    if not is_narrow.any():
        return fluid
    ends = np.where(is_narrow, (1 + _WIDTH) * sizes, fluid.fluid.core)
    rest = fluid.at(np.where(is_narrow, 0.0, 1.0)[:, None], fluid.fluid.rho)
    if rest.tail and abs(rest.at(r).energy - replace(rest, tail=None).at(r).energy).max() < 1e-12:
        rest = replace(rest, tail=None, tail_reach=0, tail_detail=np.inf)  # which is quicker

    def with_wells(depths: Array) -> Coupling:
        edges = np.sort(np.c_[rest.edges, ends], 1)
        steps = np.take_along_axis(
            rest.steps, (edges[..., None] >= rest.edges[:, None]).sum(2) - 1, 1
        )
        steps -= depths[:, None] * (edges < ends[:, None])
        return Coupling(replace(rest, edges=edges, steps=steps), sizes)

    pairs = upper_pairs(fluid.fluid.rho.size)
    wanted = (fluid.repulsive - fluid.second_virial(1))[pairs] + 2 * np.pi * sizes**2 * stickiness
    each = (fluid.repulsive - with_wells(np.log(2) * is_narrow).second_virial(1))[pairs]
    return with_wells(np.log1p(np.divide(wanted, each, out=0 * each, where=is_narrow)))
