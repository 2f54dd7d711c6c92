"""What the sasmodels models share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from ...errors import InputError, NoSolutionError, warn
from ...results.automatic import OneTheory
from ...results.evaluation import evaluate
from ...scattering.scatterers import Scatterers
from ...state.mixture import Mixture
from ...theory import Array, Unsolvable


def kernel(function: Callable[..., Array]) -> Any:
    """Make a function of q and floats into a vectorised `Iq` that gives NaN for impossible states.

    sasmodels passes reused 0-d arrays, and does not enforce the limits of the parameters.
    """

    @wraps(function)
    def Iq(q: Array, *parameters: Any) -> Array:
        try:
            return function(np.abs(np.asarray(q, float)), *map(float, parameters))
        except (InputError, NoSolutionError, Unsolvable):
            return np.full(np.shape(q), np.nan)

    Iq.vectorized = True  # type: ignore[attr-defined]
    return Iq


def intensity(mixture: Mixture, q: Array, scatterers: Scatterers) -> Array:
    """I(q) in 1/cm, for a mixture in bare ångström and densities in 1e-6/Å²."""
    solution = OneTheory("auto").method(mixture, {}).solve(mixture)
    curves = scatterers.curves(mixture, q, evaluate(solution, None, q), solution.warn)
    if solution.warnings:
        warn_once()
    return 1e-4 * curves["intensity"]


def warn_once() -> None:
    """One wording, so that Python shows it once and not at every step of a fit."""
    warn(
        "An rfa model was evaluated outside its tested range: the shell is wide, the fluid dense, "
        "or the classes too few."
    )
