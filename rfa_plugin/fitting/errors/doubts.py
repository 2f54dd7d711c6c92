"""What is doubtful about a fit, in sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import chdtrc, ndtr, stdtrit

from ...errors import InputError
from ...properties.second_virial import second_virials
from ...state.mixture import Mixture
from ...theory import Array
from ..problem import Problem, Quality
from ..series import about_curve
from .theory import TheoryError
from .uncertainty import Uncertainty

_NEAR = 2.2  # standard errors within which a state without a solution is warned of
_LOOSEST = 2  # the parameters that are tried for that, where solutions are slow
_CHANCE = 1e-3  # a sign of a poor fit is warned of if chance gives it less often than this
_FEW = 5.5  # degrees of freedom, below which two standard errors cover under 90% (Student)
_POOR = 1.5  # the least reduced χ² that is warned of, however many points there are


def about_parameters(
    problem: Problem, idle: list[str], degenerate: tuple[str, ...], at_bound: tuple[str, ...]
) -> Iterator[str]:
    """Warnings of parameters that are stuck, without effect, degenerate, or on a bound."""
    for name in (name for name in idle if name in problem.stuck):
        yield f"{name} cannot move, and is not fitted: {problem.stuck[name]}"
    if without_effect := [name for name in idle if name not in problem.stuck]:
        yield (
            f"No effect on the model, and so not fitted: {', '.join(without_effect)}. Hold it "
            "fixed, or give the mixture what it acts on."
        )
    if tied := [name for name in degenerate if name not in idle]:
        yield f"The data do not fix {', '.join(tied)} independently: degenerate. Hold one fixed."
    if at_bound:
        yield f"On a bound, so that the standard error does not apply: {', '.join(at_bound)}."


def about_the_state(
    problem: Problem, u: Array, spread: Uncertainty, impossible: str
) -> Iterator[str]:
    """Warnings of a fit that is unphysical or near failure, or whose curves lack errors in part."""
    steps, advice = 1e-4 * np.r_[np.eye(u.size), -np.eye(u.size)], problem.advice()
    near = _near_the_edge(problem, u, spread)
    beside = list((u + steps).clip(1e-9, 1 - 1e-9)) if near or not problem.has_rough_slopes else []
    if not all(point.is_solved for point in problem.evaluate(beside)):
        yield f"The fit ended at the edge of the states that have a solution. {advice}".strip()
    elif near:
        yield (
            f"The edge of the states that have a solution is within two standard errors of "
            f"{', '.join(near)}. The theory changes steeply there, so the errors may be far too "
            f"small. {advice}"
        ).strip()
    if impossible:
        yield f"The fitted state is impossible: {impossible}. {advice}".strip()
    if len({curve.data.has_errors for curve in problem.curves.values()}) > 1:
        yield "Some curves have uncertainties and some have none, so their weights are arbitrary."
    if any(
        measured and measured.sigma is not None and not curve.data.has_errors
        for curve in problem.curves.values()
        for measured in (curve.background, curve.form_factor)
    ):
        yield (
            "The data have no uncertainties, so the noise of the measured form factor or "
            "background cannot be weighed, and the errors are too small. Give the data theirs."
        )


def about_the_residuals(
    problem: Problem, residuals: Array, quality: Quality, comparisons: Mapping[str, xr.Dataset]
) -> Iterator[str]:
    """Warnings of a χ² that is too large for chance, and of residuals that run together."""
    reduced, freedom = quality.reduced_chi_squared, quality.freedom
    if problem.has_errors and reduced > _POOR and chdtrc(freedom, reduced * freedom) < _CHANCE:
        yield (
            f"The fit is poor: its reduced χ² is {reduced:.3g}. The model misses the data or a "
            "prior, or the uncertainties are too small. The errors have been widened for the last, "
            "but hold only if the model is right."
        )
    if not problem.has_errors and freedom < _FEW:
        yield (
            f"The data have no uncertainties, and only {freedom:.2g} degrees of freedom to tell "
            f"their scatter. So a 95% interval is {stdtrit(freedom, 0.975):.2g} standard errors to "
            "each side, and not 2."
        )
    for (name, curve), span in zip(problem.curves.items(), problem.objective.spans, strict=False):
        own, ds = residuals[span], comparisons[name]
        # Residuals far below the errors, or at the level of rounding, may run as they like.
        is_felt = (
            own @ own > 0.3 * own.size if curve.data.has_errors else ds.rms_relative_residual > 1e-3
        )
        together = own[1:] @ own[:-1] / (own @ own or 1)  # chance gives it a variance of 1/n
        if (
            is_felt
            and together > 0.3
            and ndtr(-together * own.size**0.5) < _CHANCE / len(comparisons)
        ):
            yield about_curve(
                name,
                f"The residuals run together: neighbours have a correlation of {together:.2f}. The "
                "model misses a feature, or the points are not independent, so the errors are too "
                "small.",
            )


def about_the_theory(
    problem: Problem, found: Mapping[str, Any], estimates: Mapping[str, float], theory: TheoryError
) -> tuple[str, bool]:
    """A sentence if the theory's error dominates or is unknown, and whether it is a warning.

    It is one from twice the standard error on, which people would quote as all of their error.
    """
    if theory.steps is None:
        return (
            "The error of the theory is unknown here, so the parameters may be off by far more "
            "than their standard errors.",
            True,
        )
    ratios = {x.name: estimates[x.name] / (found[x.name][1] or np.inf) for x in problem.free}
    if (largest := max(ratios.values())) <= 1:
        return "", False
    names = sorted((name for name in ratios if ratios[name] > 1), key=ratios.__getitem__)[::-1]
    listed = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
    cure = ' Fit with provider="oz" and its default closure to lower it.' * theory.is_curable
    message = f"The error of the theory dominates that of {listed}, so quote both.{cure}"
    return message, largest > 2


def about_second_virials(
    mixtures: Mapping[str, Mixture], virials: Mapping[str, xr.Dataset]
) -> Iterator[str]:
    """A warning where the theory has met the data with another B₂ than the fitted mixture has."""
    form = "reduced_second_virial_mixture"
    for name, ds in virials.items():
        met, own = ds[form].item(), float(second_virials(mixtures[name])[form])
        if abs(met - own) > max(ds[f"{form}_error"].item(), 1e-3):
            yield about_curve(
                name,
                f"This theory simplifies the potential, and met the data with a reduced B₂ of "
                f"{met:.3g}, which is the fit's. The fitted mixture itself has {own:.3g}, so do "
                "not carry its parameters to another theory or to a phase diagram.",
            )
            return


def _near_the_edge(problem: Problem, u: Array, spread: Uncertainty) -> list[str]:
    """The parameters that lead to a state without a solution within `_NEAR` standard errors.

    Each is moved in turn, and the others follow it as the covariance says. Where solutions are
    slow, only the loosest are moved.
    """
    tried, names = {}, problem.unknowns.names
    pairs = zip(problem.free, spread.one_error_each(), strict=True)
    moves = [(free, step) for free, step in pairs if names.moves_a_mixture(free.name)]
    if problem.has_rough_slopes:
        moves = sorted(moves, key=lambda move: -abs(move[1]).max())[:_LOOSEST]
    for free, step in moves:
        for sign in (1, -1) if step.any() else ():
            room = np.where(sign * step > 0, 1 - u, u) / np.maximum(abs(step), 1e-300)
            tried[free.name, sign] = u + sign * min(_NEAR, 0.999 * room.min()) * step
    points = problem.evaluate(list(tried.values()))
    lost = [
        name
        for (name, _), point in zip(tried, points, strict=True)
        if not point.is_solved and not isinstance(point.failure, InputError)
    ]
    return list(dict.fromkeys(lost))
