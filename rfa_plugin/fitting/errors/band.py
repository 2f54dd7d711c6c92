"""What the band of an inversion holds beyond the standard errors of its splines."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...builtin import oz
from ...state.mixture import Mixture
from ...state.terms.spline import Spline
from ...theory import Array

# These were chosen with tests/benchmarks/error_bars.py, on other potentials than it reports.
_CLOSURE = 0.025, 0.05  # the error of the bridge function B is the first + the second × |B|
_OF_SLOPE, _OF_ROUGHNESS = 0.35, 0.2  # the shares of the first and of the fourth difference


def of_splines(
    mixture: Mixture, states: Sequence[Mixture], r: Array, resolution: Mapping[str, float]
) -> Array:
    """The error [i, j, r] of βu that is not due to noise.

    A spline absorbs whatever the closure has missed in the `states`. In g = e^{-βu + γ + B}, where
    γ = h - c, an error of the bridge function B is an equal error of βu.
    """
    u, B = mixture.potential, np.max([oz.bridge_size(state, r) for state in states], 0)
    variance = (_CLOSURE[0] + _CLOSURE[1] * B) ** 2 + unresolved(mixture, r, resolution) ** 2
    for spline in (x for x in mixture.interactions if isinstance(x, Spline)):
        # Where g is 0 the wall is a guess, so its error is its height.
        first = spline.knots(mixture.length_unit)[0] * ("start" not in spline.chosen)
        is_own = (spline.given["factor"].values != 0)[..., None] & ~u.inside_core(r)
        variance += np.where((r < first * (1 - 1e-9)) & is_own, u.energy(r) ** 2, 0)
    return np.sqrt(variance)


def unresolved(mixture: Mixture, r: Array, resolution: Mapping[str, float]) -> Array:
    """The error [i, j, r] of βu from what it does between the steps that the data resolve.

    There the prior has drawn it. That is safe where u is smooth from step to step, which its fourth
    difference measures. Elsewhere u may be anywhere between its values a step apart. `resolution`
    has the `step`, and the distance of the `first` data.
    """
    found = np.zeros((*mixture.contact_distances.shape, r.size))
    for spline in (x for x in mixture.interactions if isinstance(x, Spline)) if resolution else ():
        step, knots = resolution["step"], spline.knots(mixture.length_unit)
        x = np.arange(knots[0], knots[-1] + 5 * step, step / 8)
        u = np.interp(x + step * np.arange(5)[:, None], x, spline.smooth_part(mixture, x))
        slope, roughness = abs(u[1] - u[0]), abs(np.diff(u, 4, axis=0)[0])
        # Each difference speaks for the distances that it spans.
        slope, roughness = (
            maximum_filter1d(y, n, mode="nearest", origin=(n - 1) // 2)
            for y, n in ((slope, 13), (roughness, 25))
        )
        error = np.minimum(_OF_SLOPE * slope, _OF_ROUGHNESS * roughness)
        error = np.where(x < resolution["first"] - step, np.maximum(abs(u[0]), 1), error)
        at = r - spline.shifts(mixture.potential.sigma, mixture.length_unit)[..., None]
        found = np.hypot(
            found, abs(spline.given["factor"].values)[..., None] * np.interp(at, x, error)
        )
    return found
