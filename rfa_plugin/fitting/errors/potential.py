"""The pair potential of a fit, with its band."""

from collections.abc import Mapping, Sequence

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
from ...theory import Array
from . import band
from .neighbours import Neighbours
from .propagation import spread

_POINTS = 801
_NEAR_CONTACT = np.geomspace(1e-4, 0.05, 40)  # more points, in diameters, for very short tails
_MARGIN = 1.4  # on the standard errors of a spline, whose prior is known only roughly


def with_band(
    mixture: Mixture,
    neighbours: Neighbours,
    states: Sequence[Mixture],
    end: float,
    resolution: Mapping[str, float],
) -> xr.Dataset:
    """A potential that was fitted to `states`, with data up to the distance `end`."""
    u, splines = mixture.potential, [x for x in mixture.interactions if isinstance(x, Spline)]
    if u.is_sticky:
        raise InputError("A sticky contact has no width, so it has no curve u(r). See the values.")
    size = max([u.size.max(), *(x.knots(mixture.length_unit)[-1] for x in splines)])
    r = np.linspace(u.core.min(), np.clip(max(end, u.reach.max()), 2 * size, 8 * size), _POINTS)
    near = np.outer(np.unique(u.core), 1 + _NEAR_CONTACT * (u.tail is not None and not splines))
    more = np.r_[u.jumps.ravel(), (u.jumps * (1 - 1e-9)).ravel(), near.ravel()]
    r = np.union1d(r, more.clip(r[0], r[-1]))
    best = u.energy(r)

    def energy(other: Mixture) -> Array:
        """Where its core has grown, the potential is taken at contact."""
        found = other.potential.energy(np.maximum(r, other.potential.core[..., None]))
        return np.where(np.isinf(best), best, found)

    error, estimate = (
        spread(best, ([energy(x.mixture) for x in sides] for sides in steps or ()))
        for steps in neighbours[:2]
    )
    if splines:
        estimate = band.of_splines(mixture, states, r, resolution)
        B = max(oz.bridge_size(state, r[:1]).max() for state in states)
        error = np.hypot((_MARGIN + B) * error, estimate)
    elif neighbours.of_theory is None:
        estimate += np.inf
    variables = {
        "reduced_potential": (best, "pair potential over kT"),
        "reduced_potential_error": (error, "error of the pair potential over kT"),
        "reduced_potential_error_estimate": (estimate, "its error from the theory"),
    }
    return xr.Dataset(
        {k: ((*layout.PAIR, "r"), x, about(words)) for k, (x, words) in variables.items()},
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
