"""The size distribution of the polydisperse models."""

from contextlib import suppress
from math import inf
from typing import Any

from ...errors import InputError
from ...state.mixture import Mixture
from .kernels import need

SHAPES = ("schulz", "lognormal", "gaussian")


def mixture(
    diameter: float, core_ratio: float, spread: float, shape: float, classes: float, **state: Any
) -> Mixture:
    """The polydisperse mixture of a model's parameters.

    `diameter` is the mean diameter of the scatterers, and `shape` is an index into `SHAPES`.
    """
    need(shape in (0, 1, 2), "distribution must be 0, 1 or 2")
    need(core_ratio > 0, "core_ratio must be positive")
    need(0 <= classes < inf, "classes must not be negative")
    state |= {"mean_diameter": diameter * core_ratio, "polydispersity": spread}
    state |= {"distribution": SHAPES[int(shape)], "classes": round(classes) or None}
    if state["distribution"] == "gaussian":
        with suppress(InputError):  # raised if the cut at a diameter of 0 matters
            return Mixture.polydisperse(**state)
        state["distribution"] = "truncated-gaussian"
    return Mixture.polydisperse(**state)
