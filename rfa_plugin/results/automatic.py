"""What provider="auto" does: the simplest theory, and `oz` where the RFA fails."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..errors import InputError, NoSolutionError
from ..hookspecs import Provider
from ..progress import no_progress
from ..solution import Solution
from ..state.batch import Batch, States
from ..state.mixture import Mixture
from .choice import REAL_SPACE, Method, Options, as_fitted, check_mixture, named
from .discovery import installed

T = TypeVar("T")

TRY_OZ = 'Sweeps and fits keep to one theory: where the RFA fails, try provider="oz".'
_AUTO = {"shell_correction": REAL_SPACE}  # the options that "auto" sets


def choose(mixture: Mixture, provider: str | Provider, options: Options) -> Method:
    """The named provider, or for "auto" the simplest that can treat the mixture."""
    check_mixture(mixture)
    if provider != "auto":
        return named(provider, options)
    return named(_simplest(mixture), _AUTO | dict(options), is_automatic=True)


def single_call(
    mixture: Mixture, provider: str | Provider, options: Options, ask: Callable[[Solution], T]
) -> tuple[Method, Solution, T]:
    """Solve one state, and `ask` its solution. Where the RFA fails, "auto" tries `oz`."""

    def attempt(method: Method) -> tuple[Method, Solution, T]:
        with no_progress(not options.get("progress", True)):
            solution = method.solve(mixture)
            return method, solution, ask(solution)

    provider, options = as_fitted(provider, options)
    first = choose(mixture, provider, options)
    if provider != "auto" or first.provider.name != "rfa":
        return attempt(first)
    found, failure = None, None
    try:
        found = attempt(first)
    except NoSolutionError as error:
        failure = error
    fault = found[1].impossible if found else "it has no solution"
    if found and not fault:
        return found
    try:
        second = attempt(named("oz", {}))
    except (NoSolutionError, InputError):
        if found is None:
            raise NoSolutionError(
                f'{failure} provider="oz" was tried, and has none either.'
            ) from None
        found[1].warn('provider="oz" was tried, and has no solution.')
        return found
    second[1].warn(f'This result is from provider="oz", because the RFA fails here: {fault}.')
    return second


@dataclass(frozen=True)
class OneTheory:
    """The provider for all states of a sweep or fit, whose curves must not jump between theories.

    "auto" stands for the RFA with the Percus-Yevick solutions, which are its limits.
    """

    provider: str | Provider

    @classmethod
    def covering(cls, mixtures: Iterable[Mixture], provider: str | Provider) -> "OneTheory":
        """The theory for states like these `mixtures`. "auto" becomes `oz` if any needs it."""
        needs_oz = provider == "auto" and any(_simplest(m) == "oz" for m in mixtures)
        return cls("oz" if needs_oz else provider)

    def method(self, mixture: Mixture, options: Options) -> Method:
        method = choose(mixture, self.provider, options)
        if self.provider == "auto" and method.provider.name == "oz":
            raise NoSolutionError(f"The RFA cannot represent {mixture!r}.")
        return method

    @property
    def solves_batches(self) -> bool:
        return self.provider == "auto" or named(self.provider, {}).solves_batches

    @property
    def responds(self) -> bool:
        """Whether the provider gives the linear response of a solution."""
        return self.provider != "auto" and hasattr(
            named(self.provider, {}).provider, "solve_beside"
        )

    def batch_method(self, batch: Batch, options: Options) -> Method:
        """The method for a batch of states that are all alike, as `groups` makes them."""
        if self.provider != "auto":
            return named(self.provider, options)
        return named(_analytic(batch), _AUTO | dict(options), is_automatic=True)

    def provenance(self, method: Method) -> dict[str, str]:
        """The provenance of all the states, from the `method` of one of them."""
        return method.provenance() | ({"provider": "auto"} if self.provider == "auto" else {})

    def advice(self, mixture: Mixture) -> str:
        """What to try if states like this one fail."""
        is_rfa = self.provider in ("auto", "rfa") and not mixture.potential.is_sticky
        is_rfa = is_rfa and not mixture.potential.tail
        return TRY_OZ if is_rfa else ""


def _simplest(mixture: Mixture) -> str:
    if mixture.potential.tail:
        return "oz"
    name = _analytic(mixture)
    return "oz" if name == "rfa" and installed()["rfa"].why_not(mixture) else name


def _analytic(states: States) -> str:
    if states.kind == "sticky":  # even at zero stickiness, so that it has a `delta_weight`
        return "py-shs"
    u = states.potential
    return "py-ahs" if u.is_additive and not (u.has_points or u.has_shells) else "rfa"
