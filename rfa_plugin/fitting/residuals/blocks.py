"""Blocks: numbers that a model should meet, be they the points of a curve, or priors."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...results.noise import Noise
from ...theory import Array
from ..models.curve import Curve
from ..models.outcomes import Prediction

# The ways in which noise that a block shares can enter it: through its own numbers, as after the
# subtraction of a buffer, or through a measured curve that is part of its model.
WAYS = ("data", "background", "form_factor")


class Block(NamedTuple):
    """Some numbers, in a flat array, with the mask of those that count and with their covariance.

    That is diagonal, but for the `shared` noise of each way.
    """

    measured: Array
    used: Array
    sigma: Array  # the standard errors, with the noise of the way "data"
    shared: Mapping[str, Noise] = {}
    weight: float = 1
    is_prior: bool = False

    @classmethod
    def of_priors(cls, means: Any, deviations: Any) -> "Block":
        means = np.array(means, float)
        return cls(means, np.ones(means.size, bool), np.array(deviations, float), is_prior=True)

    @classmethod
    def of_curve(cls, curve: Curve, weight: float) -> "Block":
        """Without errors in the data, those of a background or a form factor cannot be weighed."""
        data, shared = curve.data, {"data": curve.data.shared}
        for way, measured in ("background", curve.background), ("form_factor", curve.form_factor):
            if measured and data.has_errors:
                points, sources, sizes = measured.shared
                starts = np.arange(0, data.measured.size, data.present.size)  # of each pair
                shared[way] = Noise.total(Noise(points + k, sources, sizes) for k in starts)
        return cls(data.measured.ravel(), data.used.ravel(), data.sigma.ravel(), shared, weight)


class BlockModel(NamedTuple):
    """The model of a block, and the factor by which each way's noise moves measured - model."""

    values: Array
    factors: Mapping[str, Array | float] = {}

    @classmethod
    def of_curve(cls, curve: Curve, found: Prediction) -> "BlockModel":
        """A shared form factor is 0 here, since the `Objective` finds it."""
        P: Any = curve.arguments.get("form_factor") is None
        P = curve.form_factor.values if curve.form_factor else P
        return cls(
            (found.signal * P + found.background).ravel(),
            {"background": -found.background_scale, "form_factor": -found.signal.ravel()},
        )
