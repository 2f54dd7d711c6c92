"""The curves of an inversion: checked, with the error of the closure added, and sketched."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import xarray as xr

from ..builtin import oz
from ..errors import InputError, NoSolutionError
from ..observations.curves.base import MeasuredCurve, pair_of
from ..results.measured import Points
from ..state.mixture import Mixture
from ..theory import Array
from . import sketch
from .sketch import Sketch

_CLOSURE = 0.004, 0.003  # the closure's error in g or S: a constant, and a share of |value - 1|
_CORRELATED = {"r": 0.1, "q": 0.5}  # the width over which that error is correlated, in σ and 1/σ
_RIPPLE = 0.1  # the relative error of S or I beyond which a point resolves nothing
# How far the end of g may be from 1, and how high g may be inside a hard core.
_OFF_ONE, _IN_A_CORE = 0.02, 0.1


def noise(data: MeasuredCurve) -> Array:
    """The data's own errors, or else the scatter of each point about its neighbours.

    A point whose error is unknown or infinite has NaN, and counts for nothing.
    """
    if data.has_errors:
        given = data.data["uncertainty"].broadcast_like(data.data[data.name])
        return np.where(np.isfinite(given.transpose(..., data.axis).values), data.sigma, np.nan)
    rows = [row[np.isfinite(row)] for row in np.atleast_2d(data.measured)]
    # The fourth differences of a smooth curve are nearly all noise. For Gaussian noise, their
    # median is √70 / 1.5 of its deviation.
    fourth = np.concatenate([abs(np.diff(row, 4)) for row in rows]) * 1.5 / 70**0.5
    if data.name == "intensity":
        return np.nanmedian(fourth / abs(rows[0][2:-2])) * abs(data.measured)
    typical = np.median(fourth[fourth > 0]) if fourth.any() else 0
    return typical * np.sqrt(abs(data.measured) + 0.01)


def _columns(data: MeasuredCurve, x: Array) -> Iterator[tuple[object, Array, Array, Array]]:
    """For each column: its label, and `x`, its values and their noise where it has those."""
    rows = (np.atleast_2d(y)[:, data.present] for y in (data.measured, noise(data)))
    for label, values, error in zip(data.labels, *rows, strict=True):
        is_known = np.isfinite(values + error)
        yield label, x[is_known], values[is_known], error[is_known]


def resolution(data: MeasuredCurve, mixture: Mixture, reach: float) -> dict[str, float]:
    """The finest `step` in r that the data resolve, and the `first` r at which they have g.

    For S and I the step is π/q, where q is the last at which the noise would not hide a ripple.
    """
    points, steps, first = data.points(mixture), [], 0.0
    for label, x, values, error in _columns(data, points[data.axis]):
        if data.axis == "r":
            width = np.median(points["bin_end"] - points["bin_start"]) if "bin_end" in points else 0
            steps.append(max(float(np.median(np.diff(x))), width))
            core = _core(label, mixture)
            first = max(first, x[0] if core and x[0] > core + 2 * steps[-1] else 0)
        else:
            scale = abs(values) if data.name == "intensity" else 1
            steps.append(np.pi / x[error <= _RIPPLE * scale].max(initial=np.pi / reach))
    return {"step": max(steps), "first": float(first)}


def _core(label: object, mixture: Mixture) -> float:
    pair = pair_of(label, mixture.species)
    return float(mixture.potential.core.min() if pair is None else mixture.potential.core[pair])


def with_closure_error(data: MeasuredCurve, mixture: Mixture) -> xr.Dataset:
    """The data with the error of the closure added to their uncertainty.

    That error grows with the bridge function, and so with the density. Neighbouring points share
    it, so it is enlarged until they count together as one independent point.
    """
    x = data.points(mixture)[data.axis]
    size = mixture.mole_fractions @ mixture.diameters
    width = _CORRELATED[data.axis] * size ** (1 if data.axis == "r" else -1)
    crowding = np.ones((len(data.labels), x.size))
    for own, (_, points, *_) in zip(crowding, _columns(data, x), strict=True):
        spacing = np.interp(x, points, abs(np.gradient(points)))
        own[:] = np.sqrt(np.maximum(width / np.maximum(spacing, 1e-3 * width), 1))
    values = abs(data.measured)
    if data.name == "intensity":
        closure = sum(_CLOSURE) * values
    else:
        closure = _CLOSURE[0] + _CLOSURE[1] * np.minimum(abs(data.measured - 1), values)
    with suppress(NoSolutionError):  # the search will move away from such a state
        closure = closure * (1 + oz.bridge_size(mixture, np.zeros(1)).max() ** 2)
    error = np.hypot(noise(data), data.spread_out(crowding) * closure)
    shared = Points(data.x, data.measured, error, data.unit, data.shared).record()
    return data.data.assign(uncertainty=(data.data[data.name].dims, error, shared))


def check(data: MeasuredCurve, mixture: Mixture, reach: float) -> None:
    """Refuse too few points, or a g that misses its ends, enters a core, or does not tend to 1."""
    points = data.points(mixture)
    half = np.median(points.get("bin_end", points[data.axis]) - points[data.axis])  # of a bin
    for label, x, values, error in _columns(data, points[data.axis]):
        if x.size < 10:
            raise InputError(f"The data have {x.size} points, which are too few for a potential.")
        if data.axis == "r":
            _check_g(x, values, error, half, _core(label, mixture), mixture, reach)


def _check_g(
    r: Array, g: Array, error: Array, half: float, core: float, mixture: Mixture, reach: float
) -> None:
    if (end := r.max() + half) < reach * (1 - 1e-9):
        raise InputError(
            f"g ends at r = {end:.4g}, and is too short for reach = {reach:.4g}. Measure it "
            f"further out, or shorten the reach."
        )
    if (inside := (r + half < 0.995 * core) & (r > 0.1 * core) & (g > _IN_A_CORE)).any():
        raise InputError(
            f"g is {g[inside][0]:.2g} at r = {r[inside][0]:.4g}, within the hard core of "
            f"{core:.4g}. Give a smaller diameter, or hard_core=False."
        )
    u = mixture.potential
    has_wall = core or u.energy(r[:1] * 0.8).min() > 3  # e⁻³ is next to nothing
    if not has_wall and g[0] > 0.5 and r[0] > max(0.4 * u.sigma.min(), 3 * (r[1] - r[0])):
        raise InputError(
            f"g starts too late: at r = {r[0]:.4g} it is {g[0]:.2g} already, so the repulsion that "
            "shapes the fluid is not seen. Measure it from r = 0, or give the mixture a hard core."
        )
    far = r > r.max() - max(0.25 * r.max(), min(mixture.number_density ** (-1 / 3), r.max() / 2))
    allowed = _OFF_ONE + g[far].std() + 3 * error[far].mean() / far.sum() ** 0.5
    if abs(g[far].mean() - 1) > min(allowed, 0.3):
        raise InputError(
            f"g does not tend to 1: its last points have a mean of {g[far].mean():.3g}. Check "
            "how it was normalised, and that the sample is one uniform fluid."
        )


def sketches(data: MeasuredCurve, mixture: Mixture, reach: float) -> dict[tuple[int, int], Sketch]:
    """A first guess of the potential, for each pair that has a column of its own in the data."""
    if data.name == "intensity" or (len(mixture.species) > 1 and not data.names_pairs(mixture)):
        return {}
    found = {}
    for label, r, g, error in _columns(data, data.points(mixture)[data.axis]):
        pair = (0, 0) if len(mixture.species) == 1 else pair_of(label, mixture.species)
        if pair is None or (data.name == "S" and mixture.hard_core):
            continue
        if data.name == "S":
            r, g, error = _transformed(r, g, mixture, pair, reach)
        known, jumps = mixture.potential.energy(r)[pair], mixture.potential.jumps[pair]
        found[min(pair), max(pair)] = sketch.from_g(r, g, error, known, jumps, reach)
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
