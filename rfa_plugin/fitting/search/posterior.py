"""Sample the posterior of a problem with emcee."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...console import spelt_out
from ...errors import NoSolutionError, require, warn
from ...progress import progress
from ...state import checks, units
from ...theory import Array
from ..problem import Point, Problem

_ENOUGH = 25  # the autocorrelation times that a chain needs to count as converged
_B2 = "reduced_second_virial"
_MOST_DRAWS = 10_000_000


class SamplerSettings(NamedTuple):
    steps: int
    walkers: int
    seed: int
    progress: bool

    @classmethod
    def checked(
        cls, steps: int, walkers: int | None, seed: int, shown: bool, free: int
    ) -> "SamplerSettings":
        count = max(12, 4 * free) if walkers is None else walkers
        count = checks.whole("walkers", count, max(6, 2 * free + 2), 10_000)
        steps = checks.whole("steps", steps, 8, _MOST_DRAWS // count)
        return cls(steps, count, checks.whole("seed", seed, 0, 2**32 - 1), shown)


def sample(
    problem: Problem, best: Sequence[float], errors: Sequence[float], run: SamplerSettings
) -> xr.Dataset:
    """Draws from the posterior, with the walkers starting near the `best` values.

    The walkers move on the optimiser's unit cube. The Jacobian of that map enters the density, so
    that the prior is uniform in the parameters themselves.
    """
    emcee, random = require("emcee", "emcee"), np.random.RandomState(run.seed)
    centre = np.array([free.position(x) for free, x in zip(problem.free, best, strict=True)])
    units_of = {name: value.unit for name, value in problem.unknowns.all_values(centre).items()}
    virials = [f"{name}:{_B2}".lstrip(":") for name in problem.curves]

    def log_density(u: Array, point: Point | None) -> tuple[float, Array]:
        if point is None or not point.is_solved:
            return -np.inf, np.full(len(units_of) + len(virials), np.nan)
        values, chi_squared = problem.unknowns.all_values(u), point.residuals @ point.residuals
        numbers = [values[name].to(unit, name) for name, unit in units_of.items()]
        for name, found in point.predictions.items():
            numbers.append(problem.curves[name].second_virials(found.mixture)[f"{_B2}_mixture"])
        return np.log(problem.slopes(u)).sum() - chi_squared / (2 * problem.variance), np.array(
            numbers
        )

    def log_densities(walkers: Array) -> list[tuple[float, Array]]:
        inside = np.flatnonzero(((walkers > 0) & (walkers < 1)).all(1))
        points = dict(zip(inside, problem.evaluate(list(walkers[inside])), strict=True))
        return [log_density(u, points.get(k)) for k, u in enumerate(walkers)]

    scatter = np.clip(0.1 * np.array(errors) / problem.slopes(centre), 1e-9, 1e-3)
    tries = np.abs(centre + scatter * random.standard_normal((20 * run.walkers, centre.size)))
    start = problem.solvable(1 - np.abs(1 - tries), run.walkers)  # reflected at the bounds
    if len(start) < run.walkers:
        raise problem.first_failure or NoSolutionError("No state near the fit has a solution.")
    moves = [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(
        run.walkers, centre.size, log_densities, moves=moves, vectorize=True
    )
    first = emcee.State(np.array(start), random_state=random.get_state())
    messages = _advance(sampler, first, run)
    dropped = sampler.iteration // 4
    draws = sampler.get_blobs(discard=dropped).T  # [quantity, chain, draw]
    time = float(np.nan_to_num(sampler.get_autocorr_time(discard=dropped, tol=0), nan=np.inf).max())
    if not draws.shape[-1] >= _ENOUGH * time:
        messages.append(
            f"The chains have not converged: they are {draws.shape[-1] / time:.0f} autocorrelation "
            f"times long, and need {_ENOUGH}. Raise steps."
        )
    for message in messages:
        warn(message)
    each = zip((units_of | dict.fromkeys(virials)).items(), draws, strict=True)
    found = {name: (("chain", "draw"), x, _about(name, unit)) for (name, unit), x in each}
    if all(np.allclose(found[name][1], draws[-1], 1e-9, 0) for name in virials):
        found[_B2] = ("chain", "draw"), draws[-1], _about(_B2, None)  # all curves have the same B₂
    return xr.Dataset(
        _named_for_files(found),
        {"chain": np.arange(run.walkers), "draw": np.arange(draws.shape[-1])},
        {
            "seed": run.seed,
            "acceptance": float(sampler.acceptance_fraction.mean()),
            "autocorrelation_time": time,
            "accuracy_warning": "\n".join(messages),
        },
    )


def _named_for_files(variables: dict[str, Any]) -> dict[str, Any]:
    """The variables under names that netCDF allows: no slash, and for scipy only ASCII.

    The user's own name stays in `long_name`.
    """
    found: dict[str, Any] = {}
    for name, variable in variables.items():
        plain = re.sub(r"/|^\W| $", "_", spelt_out(name))
        while plain != name and (plain in found or plain in variables):
            plain += "_"
        found[plain] = variable
    return found


def _advance(sampler: Any, first: Any, run: SamplerSettings) -> list[str]:
    """Run the sampler, and return a warning if Ctrl-C has cut it short."""
    try:
        with progress("sample", "step", run.steps, run.progress) as advance:
            for _ in sampler.sample(first, iterations=run.steps):
                advance(1)
    except KeyboardInterrupt:
        if sampler.iteration < 8:
            raise
        return [f"Sampling was interrupted after {sampler.iteration} steps."]
    return []


def _about(name: str, unit: str | None) -> dict[str, str]:
    """A variable's attributes. A unit of kT goes into the name, as pint reads it as kilotesla."""
    return units.about(f"{name} / kT") if unit == units.THERMAL else units.about(name, unit)
