"""The starters, and the 20 systems of the paper, each named after the first figure to show it."""

from copy import deepcopy
from typing import Any

from ..errors import unknown
from ..state.mixture import Mixture, from_arguments
from . import starters


def _symmetric(like: float, unlike: float, width: float, density: float) -> dict[str, Any]:
    """An equimolar binary of equal spheres, with a shell between like or between unlike pairs."""
    energy, pairs = (like, "like") if like else (unlike, "unlike")
    shape = "well" if energy < 0 else "shoulder"
    return {
        "title": f"Binary, {pairs} {shape} of {energy:g} kT, width {width:g}, density {density:g}",
        "mixture": {
            "diameters": [1, 1],
            "mole_fractions": [0.5, 0.5],
            "number_density": density,
            "shell_widths": width,
            "reduced_energies": [[like, unlike], [unlike, like]],
        },
    }


def _nonadditive(d12: float, density: float, d22: float = 1, x1: float = 0.5) -> dict[str, Any]:
    return {
        "title": f"Nonadditive spheres of 1 and {d22:g} that touch at {d12:g}, density {density:g}",
        "mixture": {
            "contact_distances": [[1, d12], [d12, d22]],
            "mole_fractions": [x1, 1 - x1],
            "number_density": density,
        },
    }


_DOCUMENTS = {
    "fig-1": _symmetric(0, -2.234, 0.05, 0.764),
    "fig-2": _symmetric(0, -2.5, 0.1, 0.5),
    "fig-4": _symmetric(0, 1, 0.05, 0.8),
    "fig-5": _symmetric(1, 0, 0.1, 0.8),
    "fig-6": _nonadditive(0.9, 1),
    "fig-7": _nonadditive(1.05, 0.8),
    "fig-s1": _symmetric(0, -1.466, 0.05, 0.764),
    "fig-s2": _symmetric(0, -2.5, 0.1, 0.1),
    "fig-s3": _symmetric(0, -2.5, 0.1, 0.2),
    "fig-s4": _symmetric(0, -2.5, 0.1, 0.3),
    "fig-s5": _symmetric(0, -2.5, 0.1, 0.4),
    "fig-s10": _symmetric(0, -0.5, 1, 0.2),
    "fig-s11": _symmetric(0, -0.667, 1, 0.2),
    "fig-s14": _symmetric(0, 1, 0.25, 0.3),
    "fig-s15": _symmetric(1, 0, 0.5, 0.3),
    "fig-s16": _nonadditive(0.5, 1),
    "fig-s17": _nonadditive(1.25, 0.3),
    "fig-s18": _nonadditive(0.456, 1, 0.8, 1 / 3),
    "fig-s19": _nonadditive(1.15, 0.3, 0.8, 1 / 3),
    "fig-s20": {
        "title": "Ternary square-well mixture, density 0.2",  # the caption's 2 is a misprint
        "mixture": {
            "diameters": [1, 1.5, 2],
            "mole_fractions": [0.7, 0.2, 0.1],
            "number_density": 0.2,
            "shell_widths": 0.1,
            "reduced_energies": [[-1, -0.9, -0.8], [-0.9, -0.7, -0.6], [-0.8, -0.6, -0.5]],
        },
    },
}
NAMES = tuple(_DOCUMENTS)  # the systems of the paper
ALL = (*NAMES, *starters.NAMES)


def document(name: str) -> dict[str, Any]:
    """The content of an example's state file."""
    if name not in ALL:
        raise unknown("example", name, ALL)
    return deepcopy(_DOCUMENTS[name]) if name in NAMES else starters.document(name)


def example(name: str) -> Mixture:
    """A system of the paper in reduced units, or the mixture of a starter file.

    Parameters
    ----------
    name
        The first figure that shows it, such as "fig-2", or a starter, such as "protein". The
        command `rfa examples` lists them all.
    """
    return from_arguments(document(name)["mixture"])
