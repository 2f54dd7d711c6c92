"""How our providers say that they cannot treat a mixture, or have no solution for it."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeAlias

from ..errors import InputError, NoSolutionError
from ..solution import Solution
from ..state.batch import Batch, States
from ..state.mixture import Mixture
from ..theory import Unsolvable

NOT_STICKY = 'a sticky contact has no width. Use provider="py-shs", or give it a narrow well'

P = ParamSpec("P")
Solve: TypeAlias = Callable[Concatenate[Mixture, P], Solution]

_MACROION = 4  # the ratio of charges beyond that of any simple salt


def beyond_analytic(mixture: States) -> str | None:
    """Why none of the analytic theories can treat the mixture, or None."""
    if mixture.interactions:
        kinds = ", ".join(term.kind for term in mixture.interactions)
        return f'it has no place for the tail of the interactions ({kinds}). Use provider="oz"'
    if not mixture.hard_core:
        return 'it has no hard core. Use provider="oz"'
    if mixture.potential.has_points:
        return 'some of its pairs have no core. Use provider="oz"'
    return None


def beyond_percus_yevick(mixture: States) -> str | None:
    """Why neither of the Percus-Yevick solutions can treat the mixture, or None."""
    if reason := beyond_analytic(mixture):
        return reason
    if not mixture.potential.is_additive:
        return 'its contact distances are not additive. Use provider="rfa" or "oz"'
    return None


def guarded(name: str, why_not: Callable[[Mixture], str | None]) -> Callable[[Solve[P]], Solve[P]]:
    """Make a `solve` safe for any host: it refuses what it cannot treat, and explains a failure."""

    def guard(solve: Solve[P]) -> Solve[P]:
        @wraps(solve)
        def checked(mixture: Mixture, *args: P.args, **options: P.kwargs) -> Solution:
            if reason := why_not(mixture):
                raise InputError(f"provider {name!r} cannot treat this mixture: {reason}.")
            try:
                return solve(mixture, *args, **options)
            except Unsolvable as error:
                raise no_solution(name, mixture, error) from None

        return checked

    return guard


def all_deferred(batch: Batch) -> Solution:
    """A solution that hands every state back, so that `why_not` gets to refuse each in turn."""
    solution = Solution(batch)
    solution.deferred[:] = True
    return solution


def no_solution(name: str, mixture: Mixture, cause: Unsolvable) -> NoSolutionError:
    return NoSolutionError(
        f"{name} has no physical solution for {mixture!r}: {cause}. {_advice(name, mixture)}"
    )


def _advice(name: str, mixture: Mixture) -> str:
    """The likely reason for a failure, and remedies that can treat this kind of mixture."""
    u = mixture.potential
    if ions := u.tail and u.tail.ions:
        squares = abs(ions.strength[..., 0].diagonal())
        if squares.max() > _MACROION**2 * squares[squares > 0].min():
            return (
                "The theory ends where many counterions cling to a large charge, which does not "
                "mean that the fluid separates. Leave the small ions out as species, and give the "
                "large ones a ScreenedCoulomb term with their effective charge."
            )
        return (
            "Ions that attract this strongly form pairs, or two phases. Try lower charges, a "
            "higher permittivity or another density."
        )
    others = ['"dilute"'] * (name != "dilute" and mixture.packing_fraction < 0.05)
    others += ['"monte-carlo"'] * (name != "monte-carlo" and not u.is_sticky)
    other = f", or another provider, such as {' or '.join(others)}" * bool(others)
    if len(mixture.species) == 1 and not u.mayer_volumes()[0].any():
        return f"These particles only repel, so the state is too dense. Try a lower density{other}."
    return (
        "The state may lie in a two-phase region or be too dense. Try a weaker interaction or "
        f"another density{other}."
    )
