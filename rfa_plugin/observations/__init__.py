"""What an experiment or a simulation measures. Each kind is one class, in a file of its own.

Every module of `curves/` and `tables/` is imported here, so a new kind needs only its file.
"""

import importlib
import pkgutil

from . import curves, tables
from .base import KINDS, Observation, kind_of

__all__ = ["KINDS", "Observation", "kind_of"]

for _folder in curves, tables:
    for _module in pkgutil.iter_modules(_folder.__path__):
        importlib.import_module(f"{_folder.__name__}.{_module.name}")
