"""Modules that load on first use."""

import importlib
from typing import Any


class Deferred:
    """A stand-in for a module, which imports it when one of its classes is asked for.

    In an annotation it lets `typing.get_type_hints` find a type that is slow to import.
    """

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if not name[0].isupper():  # not a class: pluggy and others probe a module's globals
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)
