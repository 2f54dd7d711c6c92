"""The structure of square-well, square-shoulder, sticky and hard-sphere mixtures.

Describe a `Mixture`, and ask for its `structure`, `thermodynamics` or `intensity`. `sweep` runs a
grid of states. `read_data`, `compare` and `fit` meet an experiment.

Names load on first use, so that a host which only lists providers never imports numpy.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from . import hookspecs
from .errors import AccuracyWarning, InputError, NoSolutionError

if TYPE_CHECKING:
    from . import interactions as interactions
    from .analysis.sweeps import sweep
    from .examples import example
    from .fitting.comparison import compare
    from .fitting.fit import fit
    from .fitting.result import Fit, read_fit
    from .inversion.invert import invert
    from .io.data import read_data
    from .io.dynamics.write import write_potential
    from .phases.diagram import phase_diagram
    from .properties.second_virial import second_virial
    from .properties.thermodynamics import thermodynamics
    from .results.discovery import providers
    from .results.structure import structure
    from .scattering.intensity import intensity
    from .scattering.shapes import Shape
    from .solution import Solution
    from .state.batch import Batch
    from .state.mixture import Mixture

__version__ = "0.4.0"
__all__ = [
    "AccuracyWarning",
    "Batch",
    "Fit",
    "InputError",
    "Mixture",
    "NoSolutionError",
    "Shape",
    "Solution",
    "compare",
    "example",
    "fit",
    "hookspecs",
    "intensity",
    "invert",
    "phase_diagram",
    "providers",
    "read_data",
    "read_fit",
    "second_virial",
    "structure",
    "sweep",
    "thermodynamics",
    "write_potential",
]

_HOMES = {
    "Batch": "state.batch",
    "Fit": "fitting.result",
    "Mixture": "state.mixture",
    "Shape": "scattering.shapes",
    "Solution": "solution",
    "compare": "fitting.comparison",
    "example": "examples",
    "fit": "fitting.fit",
    "intensity": "scattering.intensity",
    "invert": "inversion.invert",
    "phase_diagram": "phases.diagram",
    "providers": "results.discovery",
    "read_data": "io.data",
    "read_fit": "fitting.result",
    "second_virial": "properties.second_virial",
    "structure": "results.structure",
    "sweep": "analysis.sweeps",
    "thermodynamics": "properties.thermodynamics",
    "write_potential": "io.dynamics.write",
}


def __getattr__(name: str) -> Any:
    if name == "interactions":
        return importlib.import_module(".interactions", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    _register_accessor()
    return value


def __dir__() -> list[str]:
    return list(__all__)


def _register_accessor() -> None:
    """Give Datasets `ds.rfa`, as soon as there can be any."""
    if "xarray" in sys.modules:
        importlib.import_module(".hosts.xarray", __name__)


_register_accessor()
