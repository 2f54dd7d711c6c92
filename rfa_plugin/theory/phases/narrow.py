"""What is too thin for `oz` is replaced by a hard core and one step, with the same B₂.

The step is a tenth of the diameter wide. All narrower attractions have nearly one phase diagram in
terms of B₂ (Noro and Frenkel, 2000), and at high densities `oz` overrates their bonds, so much that
it finds a false transition. A thin repulsion acts as a core, and would only make the grid vast.
"""

from dataclasses import replace

import numpy as np

from .. import Array
from ..oz.fluid import Fluid
from ..pairs import upper_pairs
from .coupling import Coupling

_WIDTH = 0.1  # the width of the step that stands in, in diameters
_FINEST = 0.015  # the shortest detail of a tail, in diameters, that a diagram's grid follows
_FAINT = 1e-3  # a βu for which a tail is not worth its time


def widened(fluid: Coupling, widths: Array, stickiness: Array) -> Coupling:
    """The fluid with such a core and step for each pair that needs them.

    A narrow attraction goes into the step as a whole. Any other potential stays as it is beyond.
    `widths` [pair] are those of the attractions, and `stickiness` [pair] is Baxter's length α.
    """
    sizes, is_narrow = fluid.pair_diameters, widths < 0.99 * _WIDTH
    is_thin = is_narrow | (fluid.fluid.tail_detail < _FINEST * sizes)
    if not is_thin.any():
        return fluid
    cores = np.where(is_thin, sizes, fluid.fluid.core)
    ends = cores * (1 + _WIDTH * is_thin)
    rest = fluid.at(np.where(is_narrow, 0.0, 1.0)[:, None], fluid.fluid.rho)
    level = _levelled(rest, fluid.nodes[0], cores, ends, is_thin)
    pairs, within = upper_pairs(level.rho.size), level.edges < ends[:, None]
    lacking = (Coupling(level).second_virial(1) - fluid.second_virial(1))[pairs]
    lacking += 2 * np.pi * sizes**2 * stickiness
    own = 2 * np.pi / 3 * (ends**3 - cores**3)
    own *= level.at(cores[:, None]).times_exp(np.zeros(1))[:, 0]
    factor = 1 + np.divide(lacking, own, out=0 * own, where=is_thin)
    steps = level.steps - np.log(factor.clip(1e-3))[:, None] * within
    return Coupling(replace(level, steps=steps), sizes)


def _levelled(old: Fluid, r: Array, cores: Array, ends: Array, is_thin: Array) -> Fluid:
    """The fluid with these cores, and with u constant from them to the `ends`. `r` samples it."""
    edges = np.sort(
        np.c_[np.where(is_thin[:, None], old.edges.clip(ends[:, None]), old.edges), cores], 1
    )
    at = np.maximum(edges, ends[:, None])
    steps = np.take_along_axis(old.steps, (at[..., None] >= old.edges[:, None]).sum(2) - 1, 1)
    found = replace(old, contact=np.where(is_thin, cores, old.contact), edges=edges, steps=steps)
    if (whole := old.tail) is None:
        return found

    def tail(r: Array) -> Array:
        return whole(np.where(is_thin[:, None], np.maximum(r, ends[:, None]), r))

    u = tail(np.maximum(r, cores[:, None]))
    if abs(u).max() < _FAINT:
        return replace(found, tail=None, tail_reach=0, tail_detail=np.inf)
    detail = old.tail_detail
    if is_thin.all():  # the length over which what is left changes by half of kT
        detail = max(detail, min(0.5 / (abs(np.diff(u) / np.diff(r)).max() + 1e-9), 0.25))
    return replace(found, tail=tail, tail_detail=detail)
