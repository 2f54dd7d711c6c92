"""What the sasmodels models share."""

import logging
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from ...builtin import py_ahs, rfa
from ...errors import InputError, NoSolutionError, gist, warn
from ...progress import no_progress
from ...results.evaluation import judge
from ...scattering.scatterers import Scatterers
from ...solution import Solution, Variables
from ...state.mixture import Mixture
from ...theory import Array, Unsolvable

_LOG = logging.getLogger("rfa_plugin.sasview")  # SasView shows the log, and no Python warnings
_SAID: set[str] = set()


def kernel(model: str) -> Callable[[Callable[..., Array]], Any]:
    """Make a function of q and floats into a vectorised `Iq` that gives NaN for impossible states.

    sasmodels passes reused 0-d arrays, and does not enforce the limits of the parameters.
    """

    def vectorise(function: Callable[..., Array]) -> Any:
        @wraps(function)
        def Iq(q: Array, *parameters: Any) -> Array:
            try:
                with no_progress():
                    return function(np.abs(np.asarray(q, float)), *map(float, parameters))
            except (InputError, NoSolutionError, Unsolvable) as error:
                log_once(f"{model} gives NaN: {error}")
                return np.full(np.shape(q), np.nan)

        Iq.vectorized = True  # type: ignore[attr-defined]
        return Iq

    return vectorise


def need(condition: object, reason: str) -> None:
    if not condition:
        raise InputError(f"{reason}.")


def analytic(mixture: Mixture) -> Solution:
    """The RFA, or for hard spheres its quicker limit."""
    if mixture.potential.is_additive and not mixture.potential.has_shells:
        return py_ahs.solve(mixture)
    return rfa.solve(mixture, shell_correction="real-space")


def structure(model: str, solution: Solution, q: Array) -> Variables:
    """The structure at q, checked, with the solution's warnings sent to the log."""
    found = solution.structure(None, solution.mixture.grids(q=q)[1])
    judge(solution, found)
    for message in solution.warnings:
        doubt(model, message)
    return found


def intensity(model: str, solution: Solution, q: Array, scatterers: Scatterers) -> Array:
    """I(q) in 1/cm, for a mixture in bare ångström and densities in 1e-6/Å²."""
    found = structure(model, solution, q)
    curves = scatterers.curves(solution.mixture, q, found, lambda message: doubt(model, message))
    return 1e-4 * curves["intensity"]


def doubt(model: str, message: str) -> None:
    """Log a warning. The Python warning has a fixed text, so that a fit shows it only once."""
    log_once(f"{model}: {message}")
    warn("An rfa model was evaluated outside its tested range. The log has the reason.")


def log_once(message: str) -> None:
    """Log a message, unless it has been logged with other numbers.

    Advice on providers is left out, since a user of SasView cannot choose one.
    """
    message = re.sub(r" for Mixture\(.*\):", ":", message)
    sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
    message = " ".join([sentences[0], *(s for s in sentences[1:] if "provider" not in s)])
    if (kind := " ".join(gist(message).split())) not in _SAID:
        _SAID.add(kind)
        _LOG.warning("%s", message)
