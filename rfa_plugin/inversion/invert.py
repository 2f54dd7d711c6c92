"""`invert`: a fit of one spline for each pair, under a prior that keeps it smooth."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..builtin import oz
from ..errors import InputError, warn
from ..fitting import workers
from ..fitting.models.data import observed
from ..fitting.problem import Problem
from ..fitting.report import report
from ..fitting.result import Fit
from ..fitting.search.least_squares import INTERRUPTED, minimise
from ..fitting.series import by_curve, naming_curve
from ..fitting.ties.values import Tie
from ..observations.curves.base import MeasuredCurve, Pairs
from ..progress import progress as progress_bar
from ..results.choice import check_mixture, named
from ..state import checks, units
from ..state.arguments import SIZES
from ..state.mixture import Mixture, arguments_of
from ..state.terms.spline import Spline
from ..state.units import Measure, Value, Values
from ..theory.pairs import upper_pairs
from . import known, measured
from .sketch import Sketch
from .splines import Unknown

_MOST_SPECIES = 3
_POOR = 3  # the reduced χ² above which a fit is poor
_DENSE = 1.4  # the |B| of the bridge function above which a fluid counts as dense
_STIFF, _WIDE = 0.15, 0.1  # about twice the S(0) of coarse-grained water, and half its band in kT
_TABLES = "vary", "ties", "priors"


def invert(
    mixture: Mixture | Mapping[str, Mixture],
    data: xr.Dataset | Mapping[str, xr.Dataset],
    reach: Value,
    progress: bool = True,
    *,
    pressure: Values | Mapping[str, Values] | None = None,
    compressibility: Values | Mapping[str, Values] | None = None,
    pairs: Pairs | Mapping[str, Pairs] | None = None,
    vary: Mapping[str, Values] | None = None,
    ties: Mapping[str, Tie] | None = None,
    priors: Mapping[str, tuple[Value | None, Value]] | None = None,
    **arguments: object,
) -> Fit:
    """Find the pair potential that gives a measured g(r), S(q) or I(q), with `oz`.

        invert(mixture, read_data("rdf.xvg"), reach="1.2 nm").potential.rfa.plot()

    Parameters
    ----------
    mixture
        The density, the composition and all that is known of one to three species, or of a size
        distribution, whose pairs then share one function of the gap between them. Its cores and
        terms are kept, and the rest of the potential is found. For particles without a hard core,
        give hard_core=False and a rough diameter.
    data
        A curve, as for `fit`. For several densities or temperatures at once, give a dict by curve,
        and likewise for the mixture.
    reach
        The distance between centres from which the unknown part of the potential is zero.
    progress
        Whether to show the evaluations and the best χ².
    pressure
        The pressure of the fluid, or a pair of it and its error. For a solution it is the osmotic
        pressure. It settles the attraction of a dense liquid, which g alone does not. For a series,
        give a dict for the curves that have one.
    compressibility
        Given like `pressure`. With a unit it is the isothermal compressibility, and as a bare
        number it is ρkT times that, which is S(0).
    vary, ties, priors
        As for `fit`, for parameters that are fitted along with the potential. With S or I alone,
        each hard core has a prior of 5%, unless one of these names the diameters. A tie to a plain
        value holds them fixed.
    pairs, **arguments
        As for `fit`, such as the scatterers. It takes no other provider than "oz", and no starts.

    Returns
    -------
    Fit
        A fit whose `potential` has `reduced_potential` and `reduced_potential_error` by pair and r.
        Its `mixture` holds the potential as `Spline` terms, and serves like any other.
    """
    provider = arguments.get("provider", "oz")
    if all(
        x in ("auto", "oz")
        for x in (provider.values() if isinstance(provider, Mapping) else [provider])
    ):
        arguments.pop("provider", None)
    for name in arguments.keys() & {"provider", "closure", "starts", "seed"}:
        raise InputError(
            f'invert takes no other {name}. It finds its own start, and its band is that of "oz".'
        )
    more: dict[str, Any] = {"vary": vary or {}, "ties": ties or {}, "priors": priors or {}}
    for table in (table for table in _TABLES if not isinstance(more[table], Mapping)):
        raise InputError(f"{table} must be a dict by parameter.")
    executor = arguments.pop("executor", None)
    settings = {name: arguments.pop(name) for name in arguments.keys() & {"weights", "loss"}}
    curves, points = by_curve(mixture, data, arguments | {"pairs": pairs, "provider": "oz"}), {}
    mixtures = {name: own["mixture"] for name, own in curves.items()}
    for name, own in curves.items():
        with naming_curve(name):
            length = _checked(own["mixture"], next(iter(mixtures.values())), reach)
            if isinstance(each := observed(own["data"], own.get("pairs")), MeasuredCurve):
                measured.check(each, own["mixture"], length)
                points[name] = each
    if not points:
        raise InputError("invert needs a curve of g, S or I, and not only tables.")
    listed = {
        re.split(r"[\[.]", str(key).rpartition(":")[2])[0]
        for table in more.values()
        for key in table
    }
    sizes = {} if listed & {*SIZES} else known.diameters(mixtures, points)
    unknowns = _unknowns(mixtures, points, reach, bool(sizes or listed & {*SIZES}))
    more["priors"] = (
        known.priors(mixtures, pressure, compressibility) | sizes | dict(more["priors"])
    )
    each_resolution = [measured.resolution(x, mixtures[k], length) for k, x in points.items()]
    resolution = {key: min(x[key] for x in each_resolution) for key in ("step", "first")}

    def arguments_of_problem(freedom: float, trust: float) -> dict[str, Any]:
        """Put the splines into the `curves`, and return the other arguments of a `Problem`."""
        tables: dict[str, Any] = {table: {} for table in _TABLES}
        for table, key, value in (x for each in unknowns for x in each.entries()):
            tables[table][key] = value
        for name, own in curves.items():
            given = mixtures[name]
            own["mixture"] = given.replace(
                interactions=[*given.interactions, *(x.term() for x in unknowns)]
            )
            if name in points:
                own["data"] = measured.with_closure_error(points[name], own["mixture"])
        return (
            {table: tables[table] | dict(more[table]) for table in _TABLES}
            | settings
            | {"sums": [each.bends(freedom, trust) for each in unknowns]}
        )

    # A first search under a loose prior finds the features of u. The second has a tighter prior,
    # which is widened at those features.
    with progress_bar("invert", "evaluation", shown=progress) as advance:
        first = Problem(curves, **arguments_of_problem(freedom=3, trust=1))
        first.check_freedom()
        first.advance, first.executor = advance, workers.checked(executor, first)
        end = minimise(first, 1, 0, gain=0.03, is_final=False)
        if end.trouble == INTERRUPTED:
            return _completed(report(first, end, is_inversion=True), resolution)
        values = first.unknowns.values(end.u)
        unknowns = [each.moved_to(values) for each in unknowns]
        last = arguments_of_problem(freedom=1, trust=0.3)
        for key, bounds in (
            (x.name, x.bounds) for x in first.free if not x.name.startswith(Spline.kind)
        ):
            last["vary"][key] = [bounds[0], values[key], bounds[1]]
        problem = Problem(curves, **last)
        problem.advance, problem.executor = advance, first.executor
        found = _completed(
            report(problem, minimise(problem, 1, 0, gain=0.003), is_inversion=True), resolution
        )
    doubts = tuple(_doubts(found, is_settled=any(x.properties for x in problem.outcomes.values())))
    for doubt in doubts:
        warn(doubt)
    return replace(found, warnings=found.warnings + doubts)


def _completed(found: Fit, resolution: dict[str, float]) -> Fit:
    """The fit with the resolution of its data, and citing the theorem that it rests on."""
    for comparison in found._comparisons.values():
        references.add(comparison.attrs, "inversion")
    return replace(found, _setup=found._setup._replace(resolution=resolution))


def _doubts(found: Fit, is_settled: bool) -> Iterator[str]:
    if found.reduced_chi_squared > _POOR:
        yield (
            f"No smooth potential within the reach gives these data: the reduced χ² is "
            f"{found.reduced_chi_squared:.3g}. Check the density, the cores, the reach, "
            "and any pressure or compressibility."
        )
    if first := found._setup.resolution["first"]:
        yield (
            f"g starts only at r = {first:.4g}, beyond the core. What lies nearer is a guess, and "
            "acts on g everywhere, so u may lie outside its band. Measure g from contact on."
        )
    states = list(found.mixture.values()) if isinstance(found.mixture, dict) else [found.mixture]
    if not is_settled and all(_is_dense(x) or _is_stiff_and_loose(x, found) for x in states):
        yield (
            "In so dense a fluid the structure hardly fixes the attraction, and the band is wide. "
            "Give its pressure or its compressibility, or add a curve at a lower density."
        )


def _is_dense(state: Mixture) -> bool:
    return oz.bridge_size(state, np.zeros(1)).max() > _DENSE


def _is_stiff_and_loose(state: Mixture, found: Fit) -> bool:
    """A smooth change of u barely moves a fluid that is hard to compress, such as water."""
    if state.hard_core:  # charged colloids are stiff too, but invert well
        return False
    curves = found.potential
    curves = next(iter(curves.values())) if isinstance(curves, dict) else curves
    size = state.contact_distances.max()
    band = curves["reduced_potential_error"].sel(r=slice(1.2 * size, 1.8 * size)).median()
    if band < _WIDE:
        return False
    x, integrals = state.mole_fractions, named("oz", {}).solve(state).kirkwood_buff()
    return bool(1 + state.number_density * x @ integrals @ x < _STIFF)


def _unknowns(
    mixtures: Mapping[str, Mixture],
    points: Mapping[str, MeasuredCurve],
    reach: Value,
    sizes_vary: bool,
) -> list[Unknown]:
    """The spline of each pair, sketched from the hottest and densest curve that shows it.

    A size distribution has one spline, which is that of its mean diameter.
    """
    if is_spread := next(iter(mixtures.values())).mean_diameter is not None:
        mixtures = {name: _of_mean_size(mixture) for name, mixture in mixtures.items()}

    def heat(name: str) -> tuple[float, float]:
        return mixtures[name].temperature or 0, mixtures[name].packing_fraction

    drawn, found = dict[tuple[int, int], tuple[Sketch, Mixture]](), []
    for name in sorted(points, key=heat):
        mixture = mixtures[name]
        length = checks.number("reach", reach, mixture.length_unit)
        own = {} if is_spread else measured.sketches(points[name], mixture, length)
        drawn |= {pair: (x, mixture) for pair, x in own.items()}
    earlier = sum(term.kind == Spline.kind for term in mixture.interactions)
    pairs = zip(*upper_pairs(len(mixture.species)), strict=True)
    for number, pair in enumerate(pairs, earlier + 1):
        sketch, state = drawn.get(pair) or (measured.blind(mixture, pair, length), mixture)
        label = Spline.kind + f"_{number}" * (number > 1)
        follows = (is_spread or sizes_vary) and bool(
            np.isclose(sketch.knots[0], state.potential.core[pair] or -1)
        )
        found.append(Unknown(label, pair, sketch, state, _thermal_energy(state, mixtures), follows))
    return found


def _of_mean_size(mixture: Mixture) -> Mixture:
    kept = {k: x for k, x in arguments_of(mixture).items() if k in ("temperature", "interactions")}
    size = Measure(np.array(mixture.mean_diameter), mixture.length_unit)
    return Mixture(diameters=size, packing_fraction=mixture.packing_fraction, **kept)


def _checked(mixture: Mixture, first: Mixture, reach: Value) -> float:
    """Check that a mixture can be inverted beside the `first`, and return the reach in its unit."""
    check_mixture(mixture)
    if mixture.mean_diameter is None and len(mixture.species) > _MOST_SPECIES:
        raise InputError(f"invert takes up to {_MOST_SPECIES} species, or a size distribution.")
    if mixture.mean_diameter is not None and not mixture.hard_core:
        raise InputError("invert needs hard cores in a size distribution, to measure gaps from.")
    if not mixture.number_density:
        raise InputError("invert needs the density of the sample, which is 0 here.")
    if mixture.potential.is_sticky:
        raise InputError(
            "invert finds the attraction itself. Give it hard spheres, and not sticky ones."
        )
    splines = {sum(term.kind == Spline.kind for term in x.interactions) for x in (mixture, first)}
    if (mixture.species, mixture.hard_core) != (first.species, first.hard_core) or len(splines) > 1:
        raise InputError(
            "All curves must have the same species, the same hard_core, and as many splines."
        )
    length = checks.number("reach", reach, mixture.length_unit)
    core = mixture.mean_diameter or mixture.potential.core.max()
    if length < 1.02 * core:
        raise InputError(
            f"reach = {length:.4g} is a distance between centres, and must lie beyond the cores, "
            f"which touch at {core:.4g}."
        )
    return length


def _thermal_energy(first: Mixture, mixtures: Mapping[str, Mixture]) -> Measure:
    """kT of the `first`, in a unit that means one energy in all the mixtures."""
    temperatures = {(x.temperature, x.temperature_unit) for x in mixtures.values()}
    if temperatures == {(None, None)}:
        return Measure(np.ones(()), units.THERMAL)
    if any(value is None or unit != first.temperature_unit for value, unit in temperatures):
        raise InputError(
            "Give every curve a temperature, in units or reduced alike, or give none one."
        )
    return Measure(np.array(first.temperature), first.temperature_unit)
