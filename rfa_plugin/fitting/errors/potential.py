"""The pair potential of a fit, with its band."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from ...builtin import oz
from ...errors import InputError
from ...results import layout
from ...results.stored import converted
from ...state import survey
from ...state.mixture import Mixture
from ...state.terms.spline import Spline
from ...state.units import about
from .propagation import spread

_POINTS = 801
_NEAR_CONTACT = np.geomspace(1e-4, 0.05, 40)  # more points, in diameters, for very short tails
_CLOSURE = 0.025, 0.05  # the error of the bridge function B is the first + the second × |B|
_MARGIN = 1.4  # the factor on the standard errors in a dilute fluid, where B is 0


def with_band(
    mixture: Mixture, neighbours: Sequence[Sequence[Mixture]], states: Sequence[Mixture], end: float
) -> xr.Dataset:
    """The Dataset of a fitted potential and its error.

    `neighbours` are the mixtures one standard error to either side. The data end at the distance
    `end`.

    A spline absorbs whatever the closure has missed in the `states`. In g = e^{-βu + γ + B}, where
    γ = h - c and B is the bridge function, an error of B is an equal error of βu. Where B is large
    the prior decides more than the data do, so the standard errors are widened too.
    """
    u, splines = mixture.potential, [x for x in mixture.interactions if isinstance(x, Spline)]
    if u.is_sticky:
        raise InputError("A sticky contact has no width, so it has no curve u(r). See the values.")
    size = max([u.size.max(), *(x.knots(mixture.length_unit)[-1] for x in splines)])
    r = np.linspace(u.core.min(), np.clip(max(end, u.reach.max()), 2 * size, 8 * size), _POINTS)
    near = np.outer(np.unique(u.core), 1 + _NEAR_CONTACT * (u.tail is not None and not splines))
    r = np.union1d(
        r, np.r_[u.jumps.ravel(), (u.jumps * (1 - 1e-9)).ravel(), near.ravel()].clip(r[0], r[-1])
    )
    best = u.energy(r)
    variance = spread(best, ([x.potential.energy(r) for x in sides] for sides in neighbours)) ** 2
    if splines:
        B = np.max([oz.bridge_size(state, r) for state in states], 0)
        variance = (_MARGIN + B.max()) ** 2 * variance + (_CLOSURE[0] + _CLOSURE[1] * B) ** 2
    for spline in splines:  # where g is 0 the wall is a guess, so its error is its height
        is_hidden = (r < spline.knots(mixture.length_unit)[0] * (1 - 1e-9)) & ~u.inside_core(r)
        variance += np.where(
            is_hidden & (spline.given["factor"].values != 0)[..., None], best**2, 0
        )
    dims = (*layout.PAIR, "r")
    return xr.Dataset(
        {
            "reduced_potential": (dims, best, about("pair potential over kT")),
            "reduced_potential_error": (
                dims,
                np.sqrt(variance),
                about("error of the pair potential over kT"),
            ),
        },
        layout.coordinates(mixture.species, layout.units_of(mixture), {"r": r}),
    )


def fingerprint(mixture: Mixture) -> bytes:
    """Numbers that are equal for mixtures with the same pair potential, however narrow it is."""
    u = mixture.potential
    r = np.concatenate([survey.samples(u.sigma, u.hard_core), u.jumps * (1 - 1e-9)], axis=-1)
    return np.float32(np.r_[r.ravel(), u.energy(r).clip(-1e30, 1e30).ravel()]).tobytes()


def last_distance(comparison: xr.Dataset, mixture: Mixture) -> float:
    """The largest r of the data, or 0 if they do not run along r."""
    return (
        float(converted(comparison["r"], mixture.length_unit).max())
        if "r" in comparison.dims
        else 0
    )
