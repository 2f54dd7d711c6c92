"""The curves of an inversion: checked, with the error of the closure added, and sketched."""

from contextlib import suppress

import numpy as np
import xarray as xr

from ..builtin import oz
from ..errors import InputError, NoSolutionError
from ..observations.curves.base import MeasuredCurve, pair_of
from ..state.mixture import Mixture
from ..theory import Array
from . import sketch
from .sketch import Sketch

_CLOSURE = 0.004, 0.003  # the closure's error in g or S: a constant, and a share of |value - 1|
_CORRELATED = {"r": 0.1, "q": 0.5}  # the width over which that error is correlated, in σ and 1/σ
# How far the end of g may be from 1, and how high g may be inside a hard core.
_OFF_ONE, _IN_A_CORE = 0.02, 0.1


def noise(data: MeasuredCurve) -> Array:
    """The data's own errors, or else the scatter of each point about its neighbours."""
    if "uncertainty" in data.data:
        return data.sigma
    rows = np.atleast_2d(data.measured)
    # The fourth differences of a smooth curve are nearly all noise.
    fourth = abs(np.diff(rows[:, data.present], 4)) / 70**0.5
    if data.name == "intensity":
        return 1.5 * np.nanmedian(fourth / abs(rows[:, data.present][:, 2:-2])) * abs(data.measured)
    typical = 1.5 * np.nanmedian(np.where(fourth > 0, fourth, np.nan))
    return np.nan_to_num(typical) * np.sqrt(abs(data.measured) + 0.01)


def _rows(data: MeasuredCurve) -> list[Array]:
    """The values and their noise, each [column, point]."""
    return [np.atleast_2d(y)[:, data.present] for y in (data.measured, noise(data))]


def with_closure_error(data: MeasuredCurve, mixture: Mixture) -> xr.Dataset:
    """The data with the error of the closure added to their uncertainty.

    That error grows with the bridge function, and so with the density. Neighbouring points share
    it, so it is enlarged until they count together as one independent point.
    """
    x = data.points(mixture)[data.axis]
    size = mixture.mole_fractions @ mixture.diameters
    shared = _CORRELATED[data.axis] * size ** (1 if data.axis == "r" else -1)
    crowding = np.ones(data.present.size)
    crowding[data.present] = np.sqrt(
        np.maximum(shared / np.maximum(abs(np.gradient(x)), 1e-3 * shared), 1)
    )
    values = abs(data.measured)
    if data.name == "intensity":
        closure = sum(_CLOSURE) * values
    else:
        closure = _CLOSURE[0] + _CLOSURE[1] * np.minimum(abs(data.measured - 1), values)
    with suppress(NoSolutionError):  # the search will move away from such a state
        closure = closure * (1 + oz.bridge_size(mixture, np.zeros(1)).max() ** 2)
    error = np.hypot(noise(data), crowding * closure)
    return data.data.assign(uncertainty=(data.data[data.name].dims, error))


def check(data: MeasuredCurve, mixture: Mixture, reach: float) -> None:
    """Refuse too few points, or a g that is too short, enters a core, or does not tend to 1."""
    points = data.points(mixture)
    x = points[data.axis]
    if x.size < 10:
        raise InputError(f"The data have {x.size} points, which are too few for a potential.")
    if data.name != "g":
        return
    ends = points.get("bin_end", x)
    if (end := ends.max()) < reach * (1 - 1e-9):
        raise InputError(
            f"g ends at r = {end:.4g}, and is too short for reach = {reach:.4g}. Measure it "
            f"further out, or shorten the reach."
        )
    curves, errors = _rows(data)
    for label, g in zip(data.labels, curves, strict=True):
        pair = pair_of(label, mixture.species)
        core = mixture.potential.core.min() if pair is None else mixture.potential.core[pair]
        if (inside := (ends < 0.995 * core) & (x > 0.1 * core) & (g > _IN_A_CORE)).any():
            raise InputError(
                f"g is {g[inside][0]:.2g} at r = {x[inside][0]:.4g}, within the hard core of "
                f"{core:.4g}. Give a smaller diameter, or hard_core=False."
            )
    far = x > x.max() - max(0.25 * x.max(), min(mixture.number_density ** (-1 / 3), x.max() / 2))
    for g, error in zip(curves[:, far], errors[:, far], strict=True):
        slack = _OFF_ONE + np.nanstd(g) + 3 * np.nanmean(error) / far.sum() ** 0.5
        if abs(np.nanmean(g) - 1) > min(slack, 0.3):
            raise InputError(
                f"g does not tend to 1: its last points have a mean of {np.nanmean(g):.3g}. Check "
                "how it was normalised, and that the sample is one uniform fluid."
            )


def sketches(data: MeasuredCurve, mixture: Mixture, reach: float) -> dict[tuple[int, int], Sketch]:
    """A first guess of the potential, for each pair that has a column of its own in the data."""
    if data.name == "intensity" or (len(mixture.species) > 1 and not data.names_pairs(mixture)):
        return {}
    x, found = data.points(mixture)[data.axis], {}
    for label, values, error in zip(data.labels, *_rows(data), strict=True):
        if (
            pair := (0, 0) if len(mixture.species) == 1 else pair_of(label, mixture.species)
        ) is None:
            continue
        is_known = np.isfinite(values)
        r, g, error = x[is_known], values[is_known], error[is_known]
        if data.name == "S":
            if mixture.hard_core:
                continue
            r, g, error = _transformed(r, g, mixture, pair, reach)
        known = mixture.potential.energy(r)[pair]
        found[min(pair), max(pair)] = sketch.from_g(
            r, g, error, known, mixture.potential.jumps[pair], reach
        )
    return found


def _transformed(
    q: Array, S: Array, mixture: Mixture, pair: tuple[int, int], reach: float
) -> tuple[Array, Array, Array]:
    """A rough g from S, with Lorch's window against the ripples of a finite range of q."""
    r = np.linspace(0, reach, 101)[1:]
    rho = mixture.number_density * np.sqrt(mixture.mole_fractions[list(pair)].prod())
    weights = q * q * (S - (pair[0] == pair[1])) * np.sinc(q / q.max()) * np.gradient(q)
    g = 1 + np.sinc(np.outer(r, q) / np.pi) @ weights / (2 * np.pi**2 * rho)
    return r, g, np.full(r.size, 0.03)


def blind(mixture: Mixture, pair: tuple[int, int], reach: float) -> Sketch:
    """A first guess for a pair without a measured g, from the g of a dilute gas.

    Soft particles get a wall at their diameter, unless they repel already.
    """
    r, u = np.linspace(0, reach, 401)[1:], mixture.potential
    known = u.energy(r)[pair]
    wall = (
        0
        if mixture.hard_core or known[0] > 1
        else (u.sigma[pair] / np.maximum(r, reach / 100)) ** 12
    )
    return sketch.from_g(
        r, np.exp(-np.maximum(known, 0) - wall), 0 * r, known.clip(min=0), u.jumps[pair], reach
    )
