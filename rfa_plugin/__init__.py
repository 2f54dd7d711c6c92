"""The structure of square-well, square-shoulder, sticky and hard-sphere mixtures.

Names load on first use, so that a host which only lists providers never imports numpy.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from . import hookspecs
from .errors import AccuracyWarning, InputError, NoSolutionError

if TYPE_CHECKING:
    from .analysis.comparison import compare
    from .analysis.fitting import fit
    from .analysis.scattering import intensity
    from .analysis.sweeps import sweep
    from .analysis.thermodynamics import thermodynamics
    from .examples import example
    from .host import providers, structure
    from .io.data import read_data
    from .mixture import Mixture

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "InputError",
    "Mixture",
    "NoSolutionError",
    "compare",
    "example",
    "fit",
    "hookspecs",
    "intensity",
    "providers",
    "read_data",
    "structure",
    "sweep",
    "thermodynamics",
]

_HOMES = {
    "Mixture": "mixture",
    "compare": "analysis.comparison",
    "example": "examples",
    "fit": "analysis.fitting",
    "intensity": "analysis.scattering",
    "providers": "host",
    "read_data": "io.data",
    "structure": "host",
    "sweep": "analysis.sweeps",
    "thermodynamics": "analysis.thermodynamics",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)


if "xarray" in sys.modules:  # so that `ds.rfa` works on a Dataset that was opened from a file
    importlib.import_module(".hosts.xarray", __name__)
