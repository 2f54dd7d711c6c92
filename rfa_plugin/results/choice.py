"""Every use of a provider goes through here, to find it, settle its options, and solve."""

import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError, unknown, warn
from ..hookspecs import Provider
from ..solution import Solution
from ..state import checks
from ..state.batch import Batch
from ..state.mixture import Mixture
from ..state.potential import PairPotential
from .adapter import ComputedSolution
from .discovery import installed, missing_member

Options = Mapping[str, Any]

FITTED_WITH = "fitted_with"  # the key in `Fit.arguments` that holds the fit's provider and pairs


class _Default(str):
    """An option that we set, and the user did not."""


REAL_SPACE = _Default("real-space")


class _Door:
    """A provider as we use it: one that only has `compute` gets a `solve` here."""

    def __init__(self, provider: Any) -> None:
        self.provider = provider
        solves = hasattr(provider, "solve")
        self.solve = provider.solve if solves else self._solve_by_computing
        self.solve_batch: Any = getattr(provider, "solve_batch", None)
        parameters = inspect.signature(
            self.solve if solves else provider.compute
        ).parameters.values()
        self.defaults = {
            p.name: p.default
            for p in parameters
            if p.default is not p.empty and p.name not in ("mixture", "r", "q")
        }
        self.takes_any_option = any(p.kind is p.VAR_KEYWORD for p in parameters)

    def takes(self, option: str) -> bool:
        return option in self.defaults or self.takes_any_option

    def _solve_by_computing(self, mixture: Mixture, **options: Any) -> Solution:
        return ComputedSolution(mixture, self.provider, options, self.takes("shell_correction"))


@dataclass(frozen=True)
class Method:
    """A provider with all its options."""

    _door: _Door
    options: dict[str, Any]

    @property
    def provider(self) -> Provider:
        return self._door.provider

    def provenance(self) -> dict[str, str]:
        """The attributes of a Dataset that say how it was computed."""
        return {
            "provider": self.provider.name,
            "provider_version": str(getattr(self.provider, "version", "unknown")),
            "provider_options": as_json(self.options),
        }

    def references(self) -> str:
        """The works that the provider names for these options, one a line."""
        works: Any = getattr(self.provider, "references", None)
        if callable(works):
            with suppress(TypeError):  # it does not take the options, which is reported below
                works = works(**self.options)
        if isinstance(works, list | tuple):
            works = "\n".join(map(str, works))
        if not isinstance(works, str | None):
            warn(
                f"The references of provider {self.provider.name!r} are left out. They must be a "
                "text, a list of texts, or a method that takes the options and returns one.",
                UserWarning,
            )
        return works if isinstance(works, str) else ""

    def solve(self, mixture: Mixture) -> Solution:
        name = self.provider.name
        reason = self.provider.why_not(mixture)
        if mixture.potential.tail and not getattr(self.provider, "treats_interactions", False):
            reason = reason or 'it does not say that it treats interactions. Use provider="oz"'
        if reason:
            raise InputError(f"provider {name!r} cannot treat this mixture: {reason}.")
        return self._checked(self._door.solve(mixture, **self.options))

    def potential(self, mixture: Mixture) -> PairPotential:
        """The pair potential that the provider treats for this mixture, without solving it."""
        treated = getattr(self.provider, "treated_potential", None)
        return (
            treated(mixture)
            if treated and not self.provider.why_not(mixture)
            else mixture.potential
        )

    def solve_near(self, mixture: Mixture, solution: Solution) -> Solution | None:
        """Solve from a nearby `solution`. None if the provider takes no start, or fails from it."""
        if not hasattr(self.provider, "solve_near") or self.provider.why_not(mixture):
            return None
        found = self.provider.solve_near(mixture, solution)
        return None if found is None else self._checked(found)

    def solve_beside(self, mixture: Mixture, solution: Solution) -> Solution | None:
        """A rough solution for a slope, from one that is very near. None if there is none."""
        respond = getattr(self.provider, "solve_beside", None)
        return respond(mixture, solution) if respond else None

    @property
    def solves_batches(self) -> bool:
        return self._door.solve_batch is not None

    def solve_batch(self, batch: Batch) -> Solution:
        return self._checked(self._door.solve_batch(batch, **self.options))

    def _checked(self, solution: object) -> Solution:
        name = self.provider.name
        if not isinstance(solution, Solution):
            raise InputError(
                f"Provider {name!r} returned a bad result. It is a {type(solution).__name__}, not "
                "an rfa_plugin.Solution."
            )
        return solution


def named(provider: str | Provider, options: Options, is_automatic: bool = False) -> Method:
    """A provider, with these options in place of its defaults.

    Only some providers have a shell correction. The others warn if the user asks for one.
    """
    door = _door(provider)
    settled = dict(door.defaults)
    for name, value in options.items():
        if door.takes(name):
            settled[name] = checks.shell_correction(value) if name == "shell_correction" else value
        elif name == "progress":  # which `single_call` heeds for every provider
            continue
        elif name != "shell_correction":
            raise unknown(f"option of provider {door.provider.name!r}:", name, door.defaults)
        elif (
            not isinstance(value, _Default) and checks.shell_correction(value) and not is_automatic
        ):
            warn(f"provider {door.provider.name!r} has no shell_correction, so none is applied.")
    return Method(door, settled)


def as_fitted(provider: Any, options: Options) -> tuple[Any, dict[str, Any]]:
    """The provider and the options. If these came from a fit, "auto" means the fit's provider."""
    rest = dict(options)
    fitted = rest.pop(FITTED_WITH, None) or {}
    return fitted.get("provider", provider) if provider == "auto" else provider, rest


def for_S_alone(options: Options) -> Options:
    """The options for work with S(q) alone, which the shell correction spoils at low q."""
    return {"shell_correction": REAL_SPACE, **options}


def jsonable(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


as_json = json.JSONEncoder(default=jsonable).encode


def check_mixture(mixture: object) -> None:
    if not isinstance(mixture, Mixture):
        raise InputError(f"mixture must be an rfa_plugin.Mixture, not a {type(mixture).__name__}.")
    if mixture._tail:
        mixture._tail.check_functions()


def _door(provider: str | Provider) -> _Door:
    if isinstance(provider, str):
        return _installed_door(provider)
    if missing_member(provider):
        raise unknown("provider", provider, ["auto", *installed()])
    return _Door(provider)


@cache
def _installed_door(name: str) -> _Door:
    if name not in installed():
        raise unknown("provider", name, ["auto", *installed()])
    return _Door(installed()[name])
