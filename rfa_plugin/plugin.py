"""Our entry point. Hosts import it to list providers, so it must stay free of numpy."""

import importlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pluggy

from . import __version__
from .hookspecs import PROJECT

if TYPE_CHECKING:
    import xarray

    from .mixture import Mixture


@dataclass(frozen=True)
class Builtin:
    """A provider whose work is done by a module of `builtin/`, imported on first use."""

    name: str
    description: str
    version: str = __version__

    @cached_property
    def module(self) -> Any:
        return importlib.import_module(f"rfa_plugin.builtin.{self.name.replace('-', '_')}")

    def __reduce__(self) -> tuple[Any, ...]:
        return Builtin, (self.name, self.description)  # a module cannot be pickled

    def why_not(self, mixture: "Mixture") -> str | None:
        return self.module.why_not(mixture)

    def compute(
        self, mixture: "Mixture", r: Any = None, q: Any = None, **options: Any
    ) -> "xarray.Dataset":
        from .host import compute

        return compute(self, mixture, r, q, options)


@pluggy.HookimplMarker(PROJECT)
def structure_providers() -> list[Builtin]:
    return [
        Builtin("rfa", "Rational-function approximation: narrow wells, shoulders, nonadditivity"),
        Builtin("py-shs", "Percus-Yevick solution for sticky hard spheres"),
        Builtin("py-ahs", "Percus-Yevick solution for additive hard spheres"),
        Builtin("oz", "Numerical Ornstein-Zernike: any width or nonadditivity, three closures"),
        Builtin("monte-carlo", "Canonical Monte Carlo simulation, with standard errors"),
    ]
