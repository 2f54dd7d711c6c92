"""`phase_diagram`: its arguments, and the steps to a diagram of one species or of two."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..analysis import sweeps
from ..errors import InputError, gist, require, unknown, warn
from ..fitting.models.curve import CurveState
from ..fitting.result import Fit
from ..fitting.series import ALONE
from ..progress import progress as progress_bar
from ..results import dataset
from ..results.choice import check_mixture, named
from ..state import checks
from ..state.arguments import DENSITIES
from ..state.mixture import Mixture, arguments_of
from ..state.parameters import Parameter
from ..state.units import Measure, Values, about
from ..theory import Array
from . import datasets, particles, two_species
from .family import Family
from .labels import widen
from .model import PhaseModel
from .particles import Bands, Particles
from .solving import Solver

_MOST_VALUES = 2000
_MOST_BINARIES = 50
_CLASSES = 3  # classes for a size distribution, enough to keep its first six moments
_TRACES = np.array([0.002, 0.005, 0.01, 0.02, 0.035])
_FRACTIONS = np.sort(np.r_[np.linspace(0, 1, 21), _TRACES, 1 - _TRACES]).round(3)
_CRYSTALS = (
    "Crystals are not considered. With an attraction shorter than about a quarter of the "
    "diameter, the whole diagram is metastable against them."
)


def phase_diagram(
    mixture: Mixture | Fit,
    over: Mapping[str, Values] | None = None,
    progress: bool = True,
    *,
    curve: str | None = None,
    chunks: int | None = None,
) -> xr.Dataset:
    """Where a fluid separates into two, from one free energy that is fitted to many states of `oz`.

        phase_diagram(protein, {"screened_coulomb.salt_concentration": salts}).rfa.plot()

    Parameters
    ----------
    mixture
        One species, a size distribution or a binary. Its density only sets the unit of the
        concentrations. For the result of a fit, the diagram also has its standard errors.
    over
        The values of one parameter of a sweep, such as the temperature, a depth or the salt. A
        binary needs none, and also takes the "mole_fractions" at which its tie lines end.
    progress
        Whether to show a count of the states that are solved.
    curve
        For the fit of a series whose curves differ in their potential, the one to take.
    chunks
        A number of states for each task of dask, which then solves them. The result is not lazy.

    Returns
    -------
    xarray.Dataset
        A Dataset with the `binodal` and the `spinodal` as packing fractions, along the parameter
        and `phase`. They are NaN where there is one phase. It also has their concentrations, the
        pressure, `critical_value`, `critical_packing_fraction`, estimates of error, and the
        attribute `summary`. A binary has its critical point, and its tie lines along
        `mole_fraction` and `transition`.
    """
    fit = mixture if isinstance(mixture, Fit) else None
    curves = _curves(mixture, curve)
    name, given = next((name, state.mixture) for name, state in curves.items())
    particles.check(given)
    is_binary = Particles(given).is_binary
    axes, fractions = _axes(given, over, is_binary)
    if chunks is not None:
        require("dask", "dask")
        chunks = checks.whole("chunks", chunks, 1, sweeps.MOST_STATES)
    coord = sweeps.coordinates(axes) or {"state": ("state", np.zeros(1), {})}
    ((dim, (_, values, _)),) = coord.items()
    at = _along(curves[name], axes)

    def particles_of(state: CurveState) -> tuple[Mixture, ...]:
        return tuple(_along(state, axes)(x).mixture for x in values[[0, -1]])

    if len(set(map(particles_of, curves.values()))) > 1:
        raise InputError(
            f"The curves differ in their potential. Pass curve=, one of {list(curves)}."
        )
    doubts = [doubt for x in values for doubt in at(x).doubts()]
    if others := ", ".join(f"{k} = {x}" for k, x in curves[name].conditions.items()):
        doubts.append(
            f"The fit's ties follow columns that no mixture has. Here they have {others}."
        )
    neighbours: Bands = {}
    if fit:
        *sides, moved = fit._neighbours(name, particles_of)
        if loose := ", ".join(k for k in moved if k in (*fit.degenerate, *fit.at_bound)):
            doubts.append(f"The fit leaves {loose} loose or on a bound, so the band is only rough.")
        for suffix, steps in zip(("_error", "_error_estimate"), sides, strict=True):
            neighbours[suffix] = (
                None if steps is None else [[_along(x, axes) for x in pair] for pair in steps]
            )
        if neighbours["_error_estimate"] is None:
            doubts.append("The theory's error in the fit is unknown, and so is the diagram's.")
    with progress_bar("phase diagram", "state", shown=progress) as advance:
        solver = Solver(chunks, advance)
        if is_binary:
            found, own = _of_binary(given, at, coord, fractions, neighbours, solver)
            found = found if axes else found.isel(state=0, drop=True)
        else:
            found, own = datasets.of_one_species(
                given, Family(at, values, solver), coord, neighbours
            )
    messages = list({gist(x): x for x in [*doubts, *solver.doubts, *own]}.values())
    for message in messages:
        warn(message)
    method = named("oz", {})
    works = dataset.provenance(given, method)["references"], references.of("phase diagram")
    return found.assign_attrs(
        parameter=dim if axes else "",
        given_as="packing_fraction"
        if "packing_fraction" in arguments_of(given)
        else "concentration",
        crystals=_CRYSTALS,
        mixture=repr(given),
        **method.provenance(),
        references=references.merged(*works, fit.references if fit else ""),
        phase_diagram_version=1,
        accuracy_warning="\n".join(messages),
    )


def _curves(given: Any, curve: str | None) -> dict[str, CurveState]:
    """The candidates by curve: the mixture that was given, or the states of a fit."""
    states = given._states() if isinstance(given, Fit) else {ALONE: CurveState(given, {})}
    check_mixture(next(iter(states.values())).mixture)
    if curve is not None and ALONE in states:
        raise InputError("curve is only for the fit of a series.")
    if curve is not None and curve not in states:
        raise unknown("curve", curve, states)
    return states if curve is None else {curve: states[curve]}


def _axes(mixture: Mixture, over: Any, is_binary: bool) -> tuple[dict[Parameter, Measure], Array]:
    """The parameter, if there is one, and the mole fractions of a binary's first species."""
    if over is None and not is_binary:
        raise InputError('over must name a parameter, as in {"temperature": temperatures}.')
    axes, fractions = {} if over is None else sweeps.axes_of(mixture, over), _FRACTIONS
    for parameter, values in list(axes.items()):
        if values.values.ndim > 1 or not np.isfinite(values.values).all():
            raise InputError(f"over[{parameter.name!r}] must be a list of single, finite values.")
        checks.whole(
            f"The number of values of {parameter.name}", values.values.size, 1, _MOST_VALUES
        )
        if parameter.argument == "mole_fractions" and is_binary:
            x = axes.pop(parameter).to(None, parameter.name)
            if x.min() < 0 or x.max() > 1:
                raise InputError(f"{parameter.name} must be from 0 to 1.")
            fractions = 1 - x if parameter.index == (1,) else x
        elif parameter.argument in (*DENSITIES, "mole_fractions", "molar_masses"):
            raise InputError(
                f"A phase diagram covers every density, so over cannot hold {parameter.name}. Give "
                "what changes the potential, such as the temperature, a depth or the salt."
            )
        elif is_binary:
            checks.whole(
                f"For a binary, the number of values of {parameter.name}",
                values.values.size,
                1,
                _MOST_BINARIES,
            )
    if len(axes) > 1:
        raise InputError(f"over takes one parameter, not {', '.join(p.name for p in axes)}.")
    return axes, fractions


def _along(state: CurveState, axes: dict[Parameter, Measure]) -> Callable[[float], Particles]:
    """A cached function from the value of the parameter to the particles there.

    Ties that follow the rows of a fitted table follow the parameter too.
    """
    mixture, ties = state.mixture, state.row_ties._replace(kept=())
    # The density is made tiny, so that a larger diameter cannot overpack the mixture. It is not yet
    # 0, since charges without salt would then have nothing to screen them.
    thin, unit = mixture.replace(packing_fraction=1e-9), particles.unit_of_concentrations(mixture)
    if mixture.mean_diameter is not None and "classes" not in arguments_of(mixture):
        thin = thin.replace(classes=_CLASSES)

    @cache
    def at(value: float) -> Particles:
        values = {p: Measure(np.array(value), axis.unit) for p, axis in axes.items()}
        return Particles(
            particles.without_particles(ties.follow(thin, values, state.conditions)[0]), unit
        )

    return at


def _of_binary(
    given: Mixture,
    at: Callable[[float], Particles],
    coord: dict[str, Any],
    fractions: Array,
    neighbours: Bands,
    solver: Solver,
) -> tuple[xr.Dataset, list[str]]:
    """The Dataset of a binary and its warnings, solving each value of the parameter in turn."""
    ((_, values, _),) = coord.values()
    rows = []
    for value in values:
        model = PhaseModel(at(value), solver.surface(at(value)))
        rows.append(two_species.tie_lines(model, fractions) | vars(model.energy()))
        for suffix, steps in neighbours.items():
            others = [[each(value) for each in sides] for sides in steps or ()]
            for name, band in two_species.band(others, fractions, rows[-1], solver).items():
                widen(rows[-1], name + suffix, band, is_unknown=steps is None)
    found = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    words = about(
        f"mole fraction of {given.species[0]} at one end of a tie line".replace("$", r"\$")
    )
    coords = coord | {"mole_fraction": ("mole_fraction", fractions, words)}
    return datasets.of_two_species(given, [at(x) for x in values], found, coords)
