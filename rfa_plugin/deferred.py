"""Modules that load on first use."""

import importlib
from typing import Any


class Deferred:
    """Stands for a module. In an annotation it lets `typing.get_type_hints` find a heavy type."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if not name[0].isupper():  # no type: tools such as pluggy probe a module's globals
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)
