"""What a measurement would show of a mixture: the theory at its points, with its smearing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..hookspecs import Provider
from ..results.automatic import OneTheory, single_call
from ..results.batches import solved_together
from ..results.choice import (
    FITTED_WITH,
    Method,
    Options,
    as_fitted,
    check_mixture,
    for_S_alone,
    named,
)
from ..results.evaluation import evaluate, judge, need
from ..scattering.background import BACKGROUND
from ..scattering.resolution import smear
from ..scattering.scatterers import SCATTERING, Scatterers
from ..scattering.slit import smear_slit
from ..solution import Solution, Variables
from ..state import checks, units
from ..state.batch import Batch, can_stack
from ..state.mixture import Mixture
from ..state.units import Measure
from ..theory import Array
from ..theory.quadrature import Function
from . import form_factors, tables
from .measurement import Measurement

_WORTH_A_BATCH = 3  # the fewest mixtures for which a batch is faster
_OF_VIEW = (*SCATTERING, "form_factor")


@dataclass(frozen=True)
class CurveModel:
    """The model of one curve, with the method and the solution that gave it."""

    method: Method
    solution: Solution
    signal: Array  # without a background or a form factor, in the shape of the data
    had_help: bool = False  # whether its solution started from a nearby one


def posed(curve: Mapping[str, Any]) -> tuple[Mixture, Measurement, Any, dict[str, Any]]:
    """The mixture, the data, the provider and the further arguments of a curve."""
    provider, rest = as_fitted(curve.get("provider", "auto"), curve)
    arguments = {k: v for k, v in rest.items() if k not in ("mixture", "data", "provider", "pairs")}
    check_mixture(curve["mixture"])
    data = Measurement(curve["data"], curve.get("pairs"), curve.get(FITTED_WITH) or {})
    return curve["mixture"], data, provider, arguments


def predict(
    data: Measurement,
    mixture: Mixture,
    provider: str | Provider | OneTheory,
    arguments: Mapping[str, Any],
    earlier: Sequence[CurveModel] = (),
) -> CurveModel:
    """The model of the data. `arguments` describe the scatterers, and hold the provider's options.

    The solution of an `earlier` model with the same mixture is used again, and otherwise the last
    one may give the provider a start.
    """
    scattering, options = _split(data, arguments)
    if data.is_table:
        return _of_table(data, mixture, provider, scattering, options)
    points = data.points(mixture)

    def ask(solution: Solution) -> Array:
        if data.kind == "g":
            return data.spread_out(data.columns(mixture, _g(solution, points)))
        view = _View(data, mixture, scattering, solution.warn)
        return data.spread_out(
            _smeared(lambda q: view(q, evaluate(solution, None, q)), data, points, view.size)
        )

    if not isinstance(provider, OneTheory):
        return CurveModel(*single_call(mixture, provider, options, ask))
    method = provider.method(mixture, options)
    if same := next((m for m in earlier if m.solution.mixture == mixture), None):
        return replace(same, signal=ask(same.solution))
    is_alike = earlier and earlier[-1].method.provenance() == method.provenance()
    if is_alike and (near := method.solve_near(mixture, earlier[-1].solution)):
        return CurveModel(method, near, ask(near), had_help=True)
    solution = method.solve(mixture)
    return CurveModel(method, solution, ask(solution))


def _of_table(
    data: Measurement, mixture: Mixture, provider: Any, scattering: Options, options: Options
) -> CurveModel:
    """The model of a table of B₂, S(0) or Kc/R, in which each row is a state of its own.

    The model's solution is an empty one, which gathers the warnings of all rows. B₂ needs no
    theory.
    """
    states, whole = tables.states(data, mixture), Solution(mixture)
    if data.kind.endswith("second_virial"):
        method, values = named("dilute", {}), [tables.second_virial(data, s) for s in states]
        solutions = [Solution(state) for state in states]
    else:
        theory = (
            provider if isinstance(provider, OneTheory) else OneTheory.covering(states, provider)
        )
        solutions = [(method := theory.method(state, options)).solve(state) for state in states]
        values = [tables.forward_scattering(data, solution) for solution in solutions]
    for solution in solutions[::-1]:
        whole.noise = max(whole.noise, solution.noise, 1e-9 * bool(mixture.potential.tail))
        for message in solution.warnings:
            whole.warn(message)
    scale = checks.number("scale", scattering.get("scale", 1), zero=True)
    return CurveModel(method, whole, data.spread_out(scale * np.array(values)))


def predict_together(
    data: Measurement,
    states: Sequence[tuple[Mixture, Mapping[str, Any]]],
    theory: OneTheory,
) -> dict[int, Array]:
    """The signal of `predict` for those of these mixtures and arguments that a batch can take.

    The signals are keyed by position in `states`, and are NaN where there is no solution. The
    states share their options, and the nodes of any smearing.
    """
    mixtures = list(dict.fromkeys(mixture for mixture, _ in states))
    if data.axis != "q" or len(mixtures) < _WORTH_A_BATCH or not can_stack(mixtures):
        return {}
    place = {mixture: k for k, mixture in enumerate(mixtures)}
    splits = [_split(data, arguments) for _, arguments in states]
    points, nothing = data.points(mixtures[0]), np.full(data.measured.shape, np.nan)

    def ask(positions: Array, solution: Solution) -> dict[int, Array]:
        rows = {position: row for row, position in enumerate(positions.tolist())}
        found, wanted = {}, {}
        for k, (mixture, _) in enumerate(states):
            if (row := rows.get(place[mixture])) is None or solution.deferred[row]:
                continue
            found[k] = nothing
            if not solution.unsolvable[row]:
                wanted[k] = row, _View(data, mixture, splits[k][0], lambda _: None)

        def curves(q: Array) -> Array:
            S = need(evaluate(solution, None, q), "S")
            return np.array([view(q, {"S": S[row]}) for row, view in wanted.values()])

        if wanted:
            values = _smeared(
                curves, data, points, lambda: max(view.size() for _, view in wanted.values())
            )
            found |= dict(zip(wanted, map(data.spread_out, values), strict=True))
        return found

    together = solved_together(Batch(mixtures), theory, splits[0][1], ask)
    return {k: values for _, _, found in together for k, values in found.items()}


def _split(data: Measurement, arguments: Mapping[str, Any]) -> tuple[Options, Options]:
    """Split the arguments into those of the scatterers and the provider's options."""
    scattering = {k: v for k, v in arguments.items() if k in _OF_VIEW and v is not None}
    options = {k: v for k, v in arguments.items() if k not in _OF_VIEW}
    if data.axis != "q" and (
        useless := scattering.keys() - ({"scale"} if data.is_table else set())
    ):
        what = "a table" if data.is_table else "g(r) data"
        raise InputError(f"{', '.join(sorted(useless))} has no meaning for {what}.")
    return scattering, options if data.kind == "g" else for_S_alone(options)


def _g(solution: Solution, points: dict[str, Array]) -> Array:
    """g at the points, or its average over their bins."""
    if "bin_start" not in points:
        return need(evaluate(solution, points["r"], None), "g")
    start, end = points["bin_start"], points.get("bin_end", points["bin_start"])
    if not (end > start).all():
        raise InputError("data.bin_end must lie above data.bin_start.")
    g = solution.histogram(start, end)
    judge(solution, {"g": g})
    return g


def _smeared(
    curve: Function, data: Measurement, points: dict[str, Array], size: Callable[[], float]
) -> Array:
    """The curve at the data's points, smeared by any slit or Gaussian resolution that they have."""
    q = points["q"]
    sigma, length, width = (
        points.get(k, 0 * q) for k in ("q_resolution", "slit_length", "slit_width")
    )
    if length.any() or width.any():
        return smear_slit(curve, q, length, width, sigma, size(), data.slit_profile)
    return smear(curve, q, sigma, size()) if sigma.any() else curve(q)


class _View:
    """The unsmeared curve, scale × I(q) or scale × S(q), as a function of q and the structure.

    S is the measurable structure factor if the scatterers are described. For a size distribution it
    is that of uniform spheres by default, unless the data name pairs. With a `form_factor`, which
    is multiplied in later, the curve is S times the amount of particles.
    """

    def __init__(
        self, data: Measurement, mixture: Mixture, arguments: Options, warn: Callable[[str], None]
    ) -> None:
        self.data, self.mixture, self.warn = data, mixture, warn
        own, length = (
            {k: v for k, v in arguments.items() if k not in BACKGROUND},
            mixture.length_unit,
        )
        scale, form_factor = own.pop("scale", None), own.pop("form_factor", None)
        self.is_S = data.kind == "S" or form_factor is not None
        if not self.is_S and data.unit is None and length and scale is None:
            raise InputError(
                "The intensities have no unit. Pass intensity_unit= to read_data, or pass scale= "
                "to say how many of their units make 1/cm."
            )
        if form_factor is None:
            unit = None if self.is_S else length and data.unit and "1/cm"
            self.factor = float(Measure(np.ones(()), unit).to(data.unit, data.kind))
        else:
            self.factor = form_factors.amount(form_factor, data, mixture)
        self.factor *= 1 if scale is None else checks.number("scale", scale, zero=True)
        is_unnamed = data.labels == [None] and mixture.mean_diameter is not None
        is_whole = form_factor is not None and len(mixture.species) > 1
        self.has_scatterers = not self.is_S or bool(own) or is_unnamed or is_whole
        if self.is_S and own.keys() <= {"size_ratio", "scattering_diameters"}:
            own["sld"] = Measure(np.ones(()), units.power(length, -2))  # any contrast will do
        if self.has_scatterers and data.names_pairs(mixture):
            raise InputError(
                "The data name pairs of species, but scatterers give one curve for all. Leave out "
                f"pairs, or {', '.join(sorted(arguments.keys() - {'scale', *BACKGROUND}))}."
            )
        self.scatterers = Scatterers(**own)

    def __call__(self, q: Array, structure: Variables) -> Array:
        if not self.has_scatterers:
            return self.factor * self.data.columns(self.mixture, need(structure, "S"))
        name = "measurable_structure_factor" if self.is_S else "intensity"
        curves = self.scatterers.curves(self.mixture, q, structure, self.warn)
        return self.factor * curves[name]

    def size(self) -> float:
        """The size of the particles that scatter most, which sets the length of the fringes."""
        mixture = self.mixture
        outer = self.scatterers.particles(mixture).diameters(mixture.diameters)
        sizes = np.maximum(mixture.potential.size.diagonal(), outer)
        weights = mixture.mole_fractions * sizes**6
        return weights @ sizes / weights.sum()
