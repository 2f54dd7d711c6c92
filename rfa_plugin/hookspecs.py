"""The contract between hosts and providers of liquid structure. It must stay free of numpy."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol

import pluggy

from .deferred import Deferred

if TYPE_CHECKING:
    import xarray

    from . import solution as solutions
    from .state import batch as batches
    from .state import mixture as mixtures
    from .state import units
else:
    xarray = Deferred("xarray")
    solutions = Deferred("rfa_plugin.solution")
    batches = Deferred("rfa_plugin.state.batch")
    mixtures = Deferred("rfa_plugin.state.mixture")
    units = Deferred("rfa_plugin.state.units")

PROJECT = "liquid_structure"  # the pluggy project name and the entry-point group


class Provider(Protocol):
    """One way to compute the structure of a mixture.

    It may also have a `version`, which is stored with each result, and `extra_variables`, the
    names of variables such as "g_error" that a sweep should keep beyond the usual ones. If
    `gives_free_energy` is true, a sweep with thermodynamics keeps chemical potentials too. Only if
    `treats_interactions` is true is it given a mixture with `interactions`.

    Its `references` are the works that its results cite. They are a list of citations, a text with
    one a line, or a method that takes the options as keywords and returns either.
    """

    @property
    def name(self) -> str:
        """What users pass as `provider`."""

    @property
    def description(self) -> str:
        """One line for `rfa providers`."""

    def why_not(self, mixture: mixtures.Mixture) -> str | None:
        """The reason why this provider cannot treat `mixture`, or None if it can."""

    def compute(
        self,
        mixture: mixtures.Mixture,
        r: units.Values | None = None,
        q: units.Values | None = None,
        **options: object,
    ) -> xarray.Dataset:
        """The structure of `mixture` at `r` and `q`, laid out as `rfa_plugin.structure` returns it.

        The `options` are the provider's own keyword parameters.
        """


class SolvingProvider(Provider, Protocol):
    """A provider that solves a state once, however often it is then asked."""

    def solve(self, mixture: mixtures.Mixture, **options: object) -> solutions.Solution:
        """The `rfa_plugin.Solution` of `mixture`, with the same `options` as `compute`.

        Where there is none, raise `rfa_plugin.NoSolutionError`.
        """


class BatchProvider(SolvingProvider, Protocol):
    """A provider that also solves many states at once, for sweeps and fits."""

    def solve_batch(self, batch: batches.Batch, **options: object) -> solutions.Solution:
        """One `rfa_plugin.Solution` of the whole `batch`, with the same `options` as `solve`.

        `why_not` is not asked first. Flag the states that have no solution as `unsolvable`, and
        any that `why_not` and `solve` should see as `deferred`.
        """


class IterativeProvider(SolvingProvider, Protocol):
    """A provider that is faster when it starts from a nearby solution, as it can in a fit."""

    def solve_near(
        self, mixture: mixtures.Mixture, solution: solutions.Solution
    ) -> solutions.Solution | None:
        """The solution of `mixture`, starting from a similar `solution` and with its options.

        The result must equal that of `solve`, within its `noise`. Return None to make the host call
        `solve` instead.
        """


@pluggy.HookspecMarker(PROJECT)
def structure_providers() -> Iterable[Provider]:
    """Return the providers of this plugin."""
    raise NotImplementedError
