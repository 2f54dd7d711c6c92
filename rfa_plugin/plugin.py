"""Our entry point. Hosts import it to list providers, so it must stay free of numpy."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pluggy

import rfa_plugin

from .deferred import Deferred
from .hookspecs import PROJECT

if TYPE_CHECKING:
    import xarray

    from .state import units
else:
    xarray, units = Deferred("xarray"), Deferred("rfa_plugin.state.units")


@dataclass(frozen=True)
class Builtin:
    """A provider whose work is done by a module of `builtin/`, imported on first use."""

    name: str
    description: str
    extra_variables: tuple[str, ...] = ()
    version: str = rfa_plugin.__version__
    gives_free_energy: bool = False
    treats_interactions: bool = False

    def why_not(self, mixture: rfa_plugin.Mixture) -> str | None:
        """The reason why this provider cannot treat `mixture`, or None if it can."""
        return _module(self.name).why_not(mixture)

    def references(self, **options: object) -> str:
        """The works that its results rest on, one a line, given the `options` of `solve`."""
        from . import references

        return references.of(self.name, f"closure {options.get('closure')}".lower())

    @property
    def solve(self) -> Callable[..., rfa_plugin.Solution]:
        """The module's own function, whose signature and help give the options."""
        return _module(self.name).solve

    @property
    def solve_batch(self) -> Callable[..., rfa_plugin.Solution]:
        """Like `solve`, for a `Batch`. Only the analytic theories have it."""
        return _module(self.name).solve_batch

    @property
    def solve_near(self) -> Callable[..., rfa_plugin.Solution | None]:
        """Like `solve`, from a similar state's solution. Only `oz` has it."""
        return _module(self.name).solve_near

    @property
    def solve_beside(self) -> Callable[..., rfa_plugin.Solution | None]:
        """The linear response of a solution, for the slopes of a fit. Only `oz` has it."""
        return _module(self.name).solve_beside

    @property
    def treated_potential(self) -> Callable[[rfa_plugin.Mixture], Any]:
        """The potential that it solves in place of a mixture's. Percus-Yevick theories have it."""
        return _module(self.name).treated_potential

    def compute(
        self,
        mixture: rfa_plugin.Mixture,
        r: units.Values | None = None,
        q: units.Values | None = None,
        **options: object,
    ) -> xarray.Dataset:
        """`rfa_plugin.structure` of `mixture` at `r` and `q`, with the `options` of `solve`."""
        return rfa_plugin.structure(mixture, self, r=r, q=q, **options)


@cache
def _module(name: str) -> ModuleType:
    return importlib.import_module(f"rfa_plugin.builtin.{name.replace('-', '_')}")


@pluggy.HookimplMarker(PROJECT)
def structure_providers() -> list[Builtin]:
    sampled = ("g_error", "S_error", "g_contact_error", "bin_start", "bin_end", "q_box")
    return [
        Builtin("rfa", "Rational-function approximation: narrow wells, shoulders, nonadditivity"),
        Builtin("py-shs", "Percus-Yevick solution for sticky hard spheres", ("delta_weight",)),
        Builtin(
            "py-ahs", "Percus-Yevick solution for additive hard spheres", gives_free_energy=True
        ),
        Builtin(
            "oz",
            "Numerical Ornstein-Zernike: close to simulation, for any potential",
            gives_free_energy=True,
            treats_interactions=True,
        ),
        Builtin(
            "monte-carlo",
            "Canonical Monte Carlo simulation, with standard errors",
            sampled,
            gives_free_energy=True,
            treats_interactions=True,
        ),
        Builtin(
            "dilute",
            "First order in the density: 1/S(0) = 1 + 2 B2 rho, for any attraction",
            gives_free_energy=True,
            treats_interactions=True,
        ),
    ]
