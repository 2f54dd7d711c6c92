"""What a measurement would show of a mixture: the theory at its points, as its instrument sees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..hookspecs import Provider
from ..results.automatic import OneTheory, single_call
from ..results.batches import solved_together
from ..results.choice import FITTED_WITH, Method, Options, as_fitted, check_mixture, for_S_alone
from ..results.evaluation import evaluate, judge, need
from ..scattering.resolution import smear
from ..scattering.scatterers import SCATTERING, Scatterers
from ..scattering.slit import smear_slit
from ..solution import Solution, Variables
from ..state import checks, units
from ..state.batch import Batch, can_stack
from ..state.mixture import Mixture
from ..state.units import Measure, measure
from ..theory import Array
from ..theory.quadrature import Curve
from .measurement import Measurement

_WORTH_A_BATCH = 3  # mixtures


@dataclass(frozen=True)
class Model:
    method: Method
    solution: Solution
    values: Array  # in the shape and unit of the data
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
    earlier: Sequence[Model] = (),
) -> Model:
    """`arguments` are those of the scatterers, and the provider's options.

    The solution of an `earlier` model with the same mixture is used again, and otherwise the last
    one may give the provider a start.
    """
    scattering, options = _split(data, arguments)
    points = data.points(mixture)

    def ask(solution: Solution) -> Array:
        if data.kind == "g":
            return data.spread_out(data.columns(mixture, _g(solution, points)))
        view = _View(data, mixture, scattering, solution.warn)
        return data.spread_out(
            _smeared(lambda q: view(q, evaluate(solution, None, q)), points, view.size)
        )

    if not isinstance(provider, OneTheory):
        return Model(*single_call(mixture, provider, options, ask))
    method = provider.method(mixture, options)
    if same := next((m for m in earlier if m.solution.mixture == mixture), None):
        return replace(same, values=ask(same.solution))
    is_alike = earlier and earlier[-1].method.provenance() == method.provenance()
    if is_alike and (near := method.solve_near(mixture, earlier[-1].solution)):
        return Model(method, near, ask(near), had_help=True)
    solution = method.solve(mixture)
    return Model(method, solution, ask(solution))


def predict_together(
    data: Measurement,
    states: Sequence[tuple[Mixture, Mapping[str, Any]]],
    theory: OneTheory,
) -> dict[int, Array]:
    """The values of `predict` for those of these mixtures and arguments that a batch can take.

    They are NaN without a solution. The states share their options, and the nodes of any smearing.
    """
    mixtures = list(dict.fromkeys(mixture for mixture, _ in states))
    if data.kind == "g" or len(mixtures) < _WORTH_A_BATCH or not can_stack(mixtures):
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
                curves, points, lambda: max(view.size() for _, view in wanted.values())
            )
            found |= dict(zip(wanted, map(data.spread_out, values), strict=True))
        return found

    together = solved_together(Batch(mixtures), theory, splits[0][1], ask)
    return {k: values for _, _, found in together for k, values in found.items()}


def _split(data: Measurement, arguments: Mapping[str, Any]) -> tuple[Options, Options]:
    """Those of the scatterers, and the provider's options."""
    scattering = {k: v for k, v in arguments.items() if k in SCATTERING and v is not None}
    options = {k: v for k, v in arguments.items() if k not in SCATTERING}
    if data.kind == "g" and scattering:
        raise InputError(f"{', '.join(sorted(scattering))} has no meaning for g(r) data.")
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


def _smeared(curve: Curve, points: dict[str, Array], size: Callable[[], float]) -> Array:
    q = points["q"]
    sigma, length, width = (
        points.get(k, 0 * q) for k in ("q_resolution", "slit_length", "slit_width")
    )
    if length.any() or width.any():
        return smear_slit(curve, q, length, width, sigma, size())
    return smear(curve, q, sigma, size()) if sigma.any() else curve(q)


class _View:
    """From q and the structure there to the sharp curve: scale × (I, or S) + background.

    S is the measurable structure factor if the scatterers are described. So it is for a size
    distribution, then of uniform spheres, unless the data name pairs.
    """

    def __init__(
        self, data: Measurement, mixture: Mixture, arguments: Options, warn: Callable[[str], None]
    ) -> None:
        self.data, self.mixture, self.warn = data, mixture, warn
        own, length = dict(arguments), mixture.length_unit
        scale, background = own.pop("scale", None), own.pop("background", 0)
        if data.kind == "intensity" and data.unit is None and length and scale is None:
            raise InputError(
                "The intensities have no unit. Pass intensity_unit= to read_data, or pass scale= "
                "to say how many of their units make 1/cm."
            )
        unit = length and data.unit and "1/cm" if data.kind == "intensity" else None
        self.factor = Measure(np.ones(()), unit).to(data.unit, data.kind)
        self.factor = self.factor * (
            1 if scale is None else checks.number("scale", scale, zero=True)
        )
        self.offset = checks.scalar(
            "background", measure("background", background).to(data.unit, "background")
        )
        is_unnamed = data.labels == [None] and mixture.mean_diameter is not None
        self.has_scatterers = data.kind == "intensity" or bool(own) or is_unnamed
        if data.kind == "S" and own.keys() <= {"size_ratio", "scattering_diameters"}:
            own["sld"] = Measure(np.ones(()), units.power(length, -2))  # any contrast will do
        if self.has_scatterers and data.names_pairs(mixture):
            raise InputError(
                "The data name pairs of species, but scatterers give one curve for all. Leave out "
                f"pairs, or {', '.join(sorted(arguments.keys() - {'scale', 'background'}))}."
            )
        self.scatterers = Scatterers(**own)

    def __call__(self, q: Array, structure: Variables) -> Array:
        if not self.has_scatterers:
            return self.factor * self.data.columns(self.mixture, need(structure, "S")) + self.offset
        name = "measurable_structure_factor" if self.data.kind == "S" else "intensity"
        curves = self.scatterers.curves(self.mixture, q, structure, self.warn)
        return self.factor * curves[name] + self.offset

    def size(self) -> float:
        """That of the particles which scatter most. It sets the length of the fringes."""
        mixture = self.mixture
        outer = self.scatterers.particles(mixture).diameters(mixture.diameters)
        sizes = np.maximum(mixture.potential.size.diagonal(), outer)
        weights = mixture.mole_fractions * sizes**6
        return weights @ sizes / weights.sum()
