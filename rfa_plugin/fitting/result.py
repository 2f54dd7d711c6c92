"""The outcome of a fit."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .. import references
from ..files import atomic, existing, naming, writable
from ..state.mixture import Mixture
from ..state.units import Measure, Quantity
from ..theory import Array
from . import storage, summary, workers
from .comparison import Comparisons
from .errors import neighbours, potential
from .models.curve import CurveState
from .problem import Problem
from .search import posterior
from .series import ALONE, by_curve
from .ties.values import Tie, public


class Setup(NamedTuple):
    """The settings that a `Fit` keeps so that it can pose its problem again."""

    bounds: Mapping[str, Measure]
    ties: Mapping[str, Tie]
    settings: Mapping[str, Mapping[str, Any]]  # each curve's provider and pairs
    variance: float  # the estimated variance of a data residual
    priors: Mapping[str, Any] = {}
    weights: Mapping[str, float] = {}
    loss: str = "linear"
    sums: Sequence[Mapping[str, Any]] = []
    has_old_kT: bool = False
    resolution: Mapping[str, float] = {}  # of an inversion's data, as `errors/band.py` takes it


class TheoryRecord(NamedTuple):
    """What a `Fit` keeps of the error of the theory, in the units of the bounds."""

    estimates: Mapping[str, float]
    steps: Sequence[Sequence[float]] | None = None  # of the free parameters, or None if unknown
    verdict: str = ""


@dataclass(frozen=True)
class Fit:
    """The outcome of `fit`.

    For a series, `mixture`, `comparison`, `second_virial` and each of `arguments` are dicts by
    curve.

    Attributes
    ----------
    values, errors
        The best values and their standard errors by name, in the units of the bounds. Those in kT
        or degrees are plain numbers. Tied parameters follow the free ones.
    error_estimates
        How far the error of the theory may have moved each value, or inf where that is unknown.
        The truth should lie within two standard errors plus this.
    correlation
        The matrix of correlations between the free parameters.
    degenerate
        The parameters that the data do not fix independently.
    at_bound
        The parameters that rest on a bound, whose errors do not apply.
    reduced_chi_squared
        χ² over the effective degrees of freedom.
    aic, bic
        The information criteria of Akaike and of Schwarz. Of two fits to the same data, prefer the
        one where they are lower.
    warnings
        What was doubtful about the fit, and about the fitted state.
    mixture, arguments
        The fitted mixture, and the further arguments with which `compare` gives the fitted curve.
        Any provider and pairs are among them, under the name "fitted_with".
    comparison
        The result of that comparison.
    second_virial
        B₂ in the forms of `thermodynamics`, each with its `..._error` and `..._error_estimate`.
    form_factor
        The form factor of one particle with its uncertainty, if the fit had form_factor="shared".
        It can be the `form_factor` of another fit.
    """

    values: dict[str, float | Quantity]
    errors: dict[str, float | Quantity]
    error_estimates: dict[str, float | Quantity]
    correlation: xr.DataArray
    degenerate: tuple[str, ...]
    at_bound: tuple[str, ...]
    reduced_chi_squared: float
    aic: float
    bic: float
    mixture: Mixture | dict[str, Mixture]
    comparison: xr.Dataset | Comparisons
    warnings: tuple[str, ...]
    _found: dict[str, tuple[Measure, float]]
    arguments: dict[str, object]
    second_virial: xr.Dataset | dict[str, xr.Dataset]
    _setup: Setup
    _theory: TheoryRecord
    form_factor: xr.Dataset | None = None

    def __post_init__(self) -> None:
        """B₂ is often saved by itself, so it gets the fit's citations too."""
        virials = self.second_virial
        if self.references:
            for virial in virials.values() if isinstance(virials, dict) else [virials]:
                virial.attrs["references"] = self.references

    def sample(
        self,
        steps: int = 1500,
        *,
        walkers: int | None = None,
        seed: int = 0,
        progress: bool = True,
        executor: Executor | workers.Client | None = None,
    ) -> xr.Dataset:
        """Draw from the posterior with emcee. Priors are the fit's, or flat between the bounds.

        Parameters
        ----------
        steps
            The number of steps of each walker. The first quarter is dropped.
        walkers
            The number of walkers; by default 12, or four for each parameter if that is more.
        seed
            The seed of the random numbers.
        progress
            Whether to show a progress bar.
        executor
            An executor of `concurrent.futures`, or a dask client, to share the walkers among.

        Returns
        -------
        xarray.Dataset
            A Dataset along `chain` and `draw`, which ArviZ opens, with the parameters and the
            reduced B₂. `ds.rfa.intervals()` gives intervals, and `ds.rfa.plot()` a corner plot.
        """
        problem = self._problem()
        problem.executor = workers.checked(executor, problem)
        vary = self._setup.bounds
        errors = [self._found[name][1] for name in vary]
        start = [float(self._found[name][0].values) for name in vary]
        run = posterior.SamplerSettings.checked(steps, walkers, seed, progress, len(vary))
        works = references.extended(self.references, "posterior")
        return posterior.sample(problem, start, errors, run).assign_attrs(references=works)

    def plot(self) -> Array | tuple[Any, Any]:
        """Draw the data, the model and the residuals, and return the axes, a row for each curve."""
        return self.comparison.rfa.plot()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole fit to one netCDF file, which `read_fit` opens.

        Parameters
        ----------
        path
            A name that ends in .nc.
        """
        defaults = Setup._field_defaults  # not saved, since older files lack them too
        setup = {k: v for k, v in self._setup._asdict().items() if v != defaults.get(k)}
        curves = by_curve(self.mixture, self.comparison, self.arguments)
        virials = self.second_virial if ALONE not in curves else {ALONE: self.second_virial}
        notes = {name: getattr(self, name) for name in storage.NOTES} | {"theory": self._theory}
        packed = storage.pack(
            self._found, self.correlation, curves, virials, setup, notes, self.form_factor
        )
        with atomic(writable(os.fspath(path), (".nc",))) as scratch:
            packed.to_netcdf(scratch, engine="scipy")

    @property
    def references(self) -> str:
        """The works that the fit rests on, with one citation a line."""
        return self._comparisons.references

    @property
    def _comparisons(self) -> Comparisons:
        if isinstance(self.comparison, Comparisons):
            return self.comparison
        return Comparisons({ALONE: self.comparison})

    @cached_property
    def potential(self) -> xr.Dataset | dict[str, xr.Dataset]:
        """u/kT by pair and r, as `reduced_potential`, with `..._error` and `..._error_estimate`.

        The error of an inversion is its whole band, which includes the estimate.

        For a series whose curves differ in u/kT, as at two temperatures, it is a dict by curve.
        """
        curves, found = by_curve(self.mixture, self.comparison, {}), dict[str, xr.Dataset]()
        states = [own["mixture"] for own in curves.values()]
        end = max(potential.last_distance(own["data"], own["mixture"]) for own in curves.values())
        differ = len(set(map(potential.fingerprint, states))) > 1
        for name in list(curves)[: None if differ else 1]:
            sides = self._neighbours(name, lambda state: potential.fingerprint(state.mixture))
            found[name] = potential.with_band(
                curves[name]["mixture"], sides, states, end, self._setup.resolution
            )
            found[name].attrs["references"] = self.references
        return found if len(found) > 1 else found.popitem()[1]

    def _neighbours(
        self, curve: str, aspect: Callable[[CurveState], object]
    ) -> neighbours.Neighbours:
        found = self._found, self.correlation.values, self._theory.steps
        return neighbours.one_error_away(self._problem(), *found, curve, aspect)

    def _states(self) -> dict[str, CurveState]:
        problem = self._problem()
        u = np.array([free.position(self._found[free.name][0].values) for free in problem.free])
        return {k: problem.curves[k].state(own) for k, own in problem.changes(u).items()}

    def _problem(self) -> Problem:
        """The problem again, with its start at the best point."""
        setup = self._setup
        curves = by_curve(self.mixture, self.comparison, self.arguments)
        vary = {
            name: [b[0], Measure(self._found[name][0].values.clip(*b.values), b.unit), b[1]]
            for name, b in setup.bounds.items()
        }
        storage.check_whole([setup.ties, setup.settings, curves])
        with warnings.catch_warnings(action="ignore"):  # the fit has given them already
            problem = Problem(curves, vary, setup.ties, *setup[4:9])
        problem.set_variance(setup.variance)
        return problem

    def __str__(self) -> str:
        return summary.as_text(self)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return summary.as_html(self)


def read_fit(path: str | os.PathLike[str]) -> Fit:
    """Open a fit that its method `save` wrote.

    Parameters
    ----------
    path
        The file.
    """
    with naming(file := existing(path)):
        parts = storage.unpack(file)
    parts["_setup"] = Setup(**parts["_setup"])
    if "aic" not in parts:  # a file up to version 0.3.0
        curves = (
            parts["comparison"].values()
            if isinstance(parts["mixture"], dict)
            else [parts["comparison"]]
        )
        count = len(parts["_setup"].bounds) + (parts["form_factor"] or xr.Dataset()).sizes.get(
            "q", 0
        )
        chi_squared, points = np.sum([(x.chi_squared, x.residual.count()) for x in curves], 0)
        parts |= criteria(chi_squared, points, count, all("uncertainty" in x for x in curves))
    unknown = (
        dict.fromkeys(parts["_found"], np.inf),
        None,
        "This fit was saved without an estimate of the theory's error.",
    )
    parts["_theory"] = TheoryRecord(*parts.pop("theory", unknown))
    return Fit(**values_and_errors(parts["_found"], parts["_theory"].estimates), **parts)


def criteria(chi_squared: float, points: float, count: float, has_errors: bool) -> dict[str, Any]:
    """AIC and BIC for `count` parameters. Without errors, the scatter takes their place."""
    misfit = chi_squared if has_errors else points * np.log(max(chi_squared / points, 1e-300))
    return {"aic": float(misfit + 2 * count), "bic": float(misfit + np.log(points) * count)}


def values_and_errors(
    found: Mapping[str, tuple[Measure, float]], estimates: Mapping[str, float]
) -> dict[str, Any]:
    """The values of a `Fit` and their two errors, as quantities or plain numbers."""
    return {
        "values": {name: public(float(x.values), x.unit) for name, (x, _) in found.items()},
        "errors": {name: public(error, x.unit) for name, (x, error) in found.items()},
        "error_estimates": {
            name: public(estimates[name], x.unit) for name, (x, _) in found.items()
        },
    }
