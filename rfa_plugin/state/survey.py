"""Look at a tail on a fine grid: how far it reaches, what it hides, and whether it is stable.

Arrays are [i, j, sample], and each pair is sampled in proportion to its σ_ij.
"""

from dataclasses import replace

import numpy as np

from ..errors import InputError, NoState
from ..theory import Array
from .energies import DEEPEST
from .tail import Tail

BARRIER = 20  # βu that no pair crosses in the time of an experiment
CEILING = 1e6  # βu at which a wall is cut off
_MOST_SAMPLES = 2_000_000  # of all pairs together, which take about a second
_FARTHEST = 1e4  # diameters
_NEGLIGIBLE = 1e-3  # a negligible βu (r/σ)³, which is about the share of B₂ from beyond r
# Steps of βu above this are too shallow to let pairs into a smooth repulsion.
_SHALLOW = -3
# The factor by which a grid may be coarser without a hard core. Sums over a grid converge far
# sooner for a smooth wall than beside a jump.
_WALL_DETAIL = 2.5
_INSIDE = np.r_[np.geomspace(1e-4, 0.02, 20)[:-1], np.linspace(0.02, 1, 197)[:-1]]
_OUTSIDE = np.r_[
    1,
    1 + np.geomspace(1e-6, 0.05, 100)[:-1],
    np.linspace(1.05, 5, 791)[:-1],
    np.geomspace(5, _FARTHEST, 300),
]


def samples(sigma: Array, hard_core: bool) -> Array:
    """The distances to sample: 0.005 σ apart, but closer near contact and wider beyond 5 σ.

    From 38 species on there are fewer for each pair.
    """
    ratios = _OUTSIDE if hard_core else np.r_[_INSIDE, _OUTSIDE]
    return sigma[..., None] * ratios[:: -(-sigma.size * ratios.size // _MOST_SAMPLES)]


def with_reach(tail: Tail, sigma: Array) -> Tail:
    """The tail with its `reach` measured from its curves, unless it states one."""
    if tail.reach or not tail.curves:
        return tail
    r = samples(sigma, hard_core=True)
    u = np.broadcast_to(tail.smooth(r), r.shape)
    if not np.isfinite(u).all():
        raise InputError(f"Its βu is not finite at r = {r[~np.isfinite(u)].max():.4g}.")
    ratios = r[0, 0] / sigma[0, 0]
    rest = np.abs(u) * ratios**3
    nearer = rest[..., np.searchsorted(ratios, ratios[-1] / 4.5)]
    matters, is_slow = rest >= _NEGLIGIBLE, rest[..., -1] > 0.9 * nearer + 1e-9
    if matters[..., -1].any() or is_slow.any():
        raise InputError(
            f"Its βu does not decay faster than 1/r³, up to {_FARTHEST:g} diameters, so the energy "
            "of the fluid would diverge. Cut it off, or for bare charges use Coulomb."
        )
    return replace(tail, reach=1.01 * float(r.max(where=matters, initial=sigma.max())))


def where_pairs_go(
    tail: Tail, sigma: Array, shell: Tail, hard_core: bool, states_detail: bool
) -> Tail:
    """The tail of all terms, cut down to the distances that pairs can reach.

    What lies behind a barrier is left out, and the `detail` of the rest is measured.
    `states_detail` says whether the terms have stated their own.
    """
    is_plain = hard_core and states_detail
    deepest_step = sum(min(height.min(), 0) for _, height in (*tail.steps, *shell.steps))
    if not tail.is_smooth or (is_plain and tail.highest < BARRIER and deepest_step > _SHALLOW):
        return tail
    r = samples(sigma, hard_core)
    smooth = np.broadcast_to(tail.as_given(r), r.shape)
    tail = _behind_barriers(tail, r, smooth, smooth + tail.stepped(r) + shell.stepped(r), hard_core)
    u, steps = tail.screened(r), tail.stepped(tail.reached(r)) + shell.stepped(tail.reached(r))
    if hard_core and u.min() < DEEPEST:
        raise InputError(f"interactions give βu = {u.min():.3g}, and the limit is {DEEPEST}.")
    if is_plain and not tail.has_barrier and deepest_step > _SHALLOW:
        return tail
    return replace(tail, detail=_detail(r, u, steps, sigma, hard_core))


def _behind_barriers(tail: Tail, r: Array, smooth: Array, u: Array, hard_core: bool) -> Tail:
    """The tail with `innermost` set to where an approaching pair stops.

    That is the outermost maximum of u above `BARRIER`, or without a core where u reaches `CEILING`.
    A barrier that is made of steps does not count, because it can be treated exactly at no cost.
    """
    is_summit = (u[..., 1:] > BARRIER) & (u[..., :-1] < u[..., 1:] * (1 - 1e-9))
    is_summit[..., :-1] &= u[..., 1:-1] >= u[..., 2:]
    is_summit &= smooth[..., 1:] > BARRIER / 2
    stops = is_summit if hard_core else is_summit | (smooth[..., 1:] >= CEILING)
    innermost = r[..., 1:].max(-1, where=stops, initial=0, keepdims=True)
    tops = u[..., 1:].max(-1, where=is_summit & (r[..., 1:] == innermost), initial=0)
    wells = u.min(-1, where=r < innermost, initial=np.inf)
    if not hard_core:
        is_open = (wells < DEEPEST) & (tops > 0) & (tops < -DEEPEST)  # such a fluid collapses
        innermost = np.maximum(innermost * ~is_open[..., None], r[..., :1])
    elif not tops.any():
        return tail
    doubt = (
        f"A well of {wells.min():.3g} kT lies behind a barrier of over {BARRIER} kT, and is left "
        "out. This is the fluid that the barrier keeps stable, and not its equilibrium."
    )
    doubts = tail.doubts + (doubt,) * bool(((wells < 0) & (tops > 0)).any())
    return replace(tail, innermost=innermost, has_barrier=bool(tops.any()), doubts=doubts)


def _detail(r: Array, u: Array, steps: Array, sigma: Array, hard_core: bool) -> float:
    """The shortest length over which the smooth βu changes by 1, where pairs can be.

    If |βu| stays below 1, its largest value takes the place of 1. A grid spreads each jump over its
    neighbours, so pairs count as being on both sides of a jump.
    """
    from scipy.ndimage import minimum_filter1d

    lowest = u + minimum_filter1d(steps, 5)
    seen = np.exp(-np.maximum(lowest, 0)) * np.minimum(r / sigma[..., None], 1) ** 2
    steepest = (np.abs(np.diff(u) / np.diff(r)) * seen[..., 1:]).max()
    if not steepest:
        return np.inf
    return (1 if hard_core else _WALL_DETAIL) * min(1, np.abs(u).max()) / steepest


def refuse_collapse(tail: Tail, sigma: Array, shell: Tail, names: tuple[str, ...]) -> None:
    """Refuse a potential without cores in which N particles can gain an energy of order N².

    That is Ruelle's condition of stability. It is tried on Gaussian clouds of one or two species
    and of any width, from a point to the uniform fluid.
    """
    r = samples(sigma, hard_core=False)
    u = np.broadcast_to(tail.smooth(r) + (tail + shell).stepped(tail.reached(r)), r.shape)
    cause = "lets the fluid collapse: without a hard core, {}. Add a repulsion, or keep the core."
    if u.min() < DEEPEST:
        i, j, _ = np.unravel_index(u.argmin(), u.shape)
        raise NoState(
            f"The potential of {names[i]}-{names[j]} "
            + cause.format(f"βu falls below {DEEPEST} as they come close")
        )
    if u.min() >= 0:
        return
    weighted = u * r**2 * np.gradient(r, axis=-1)
    for width in np.geomspace(0.01 * sigma.min(), 100 * sigma.max(), 12):
        energy = np.vecdot(weighted, np.exp(-np.minimum((r / width) ** 2, 700)))
        own = np.maximum(energy.diagonal(), 0)
        if (gains := energy < -1.01 * np.sqrt(np.outer(own, own)) - 1e-12 * width**3).any():
            i, j = np.argwhere(gains)[0]
            raise NoState(
                f"The potential of {names[i]}-{names[j]} "
                + cause.format("its attraction outweighs the repulsion in a dense cluster")
            )
