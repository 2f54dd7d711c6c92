"""What a measurement would show of a mixture: the theory at its points, as its instrument sees."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..hookspecs import Provider
from ..results.automatic import OneTheory, single_call
from ..results.choice import Method, Options, check_mixture, for_S_alone
from ..results.evaluation import evaluate, judge, need
from ..scattering.resolution import smear
from ..scattering.scatterers import SCATTERING, Scatterers
from ..scattering.slit import smear_slit
from ..solution import Solution, Variables
from ..state import checks
from ..state.mixture import Mixture
from ..state.units import Measure, measure
from ..theory import Array
from ..theory.quadrature import Curve
from .measurement import Measurement


@dataclass(frozen=True)
class Model:
    method: Method
    solution: Solution
    values: Array  # in the shape and unit of the data


def predict(
    data: Measurement,
    mixture: Mixture,
    provider: str | Provider | OneTheory,
    arguments: Mapping[str, Any],
    earlier: Iterable[Model] = (),
) -> Model:
    """`arguments` are those of the scatterers, and the provider's options.

    The solution of an `earlier` model with the same mixture is used again.
    """
    scattering = {k: v for k, v in arguments.items() if k in SCATTERING}
    options: Options = {k: v for k, v in arguments.items() if k not in SCATTERING}
    if data.kind == "g" and scattering:
        raise InputError(f"{', '.join(sorted(scattering))} has no meaning for g(r) data.")
    check_mixture(mixture)
    options, points = options if data.kind == "g" else for_S_alone(options), data.points(mixture)

    def ask(solution: Solution) -> Array:
        if data.kind == "g":
            return data.spread_out(data.columns(mixture, _g(solution, points)))
        return data.spread_out(_smeared(data, solution, Scatterers(**scattering), points))

    if not isinstance(provider, OneTheory):
        return Model(*single_call(mixture, provider, options, ask))
    method = provider.method(mixture, options)
    same = (m.solution for m in earlier if m.solution.mixture == mixture)
    solution = next(same, None) or method.solve(mixture)
    return Model(method, solution, ask(solution))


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
    data: Measurement, solution: Solution, scatterers: Scatterers, points: dict[str, Array]
) -> Array:
    mixture, curve = solution.mixture, _of_q(data, solution, scatterers)
    q = points["q"]
    sigma, length, width = (
        points.get(k, 0 * q) for k in ("q_resolution", "slit_length", "slit_width")
    )
    if not (sigma.any() or length.any() or width.any()):
        return curve(q)
    sizes = np.maximum(mixture.potential.size.diagonal(), scatterers.diameters(mixture))
    weights = mixture.mole_fractions * sizes**6
    size = weights @ sizes / weights.sum()
    if length.any() or width.any():
        return smear_slit(curve, q, length, width, sigma, size)
    return smear(curve, q, sigma, size)


def _of_q(data: Measurement, solution: Solution, scatterers: Scatterers) -> Curve:
    """The sharp curve, in the data's unit."""
    mixture = solution.mixture

    def curves(scatterers: Scatterers, q: Array) -> Variables:
        return scatterers.curves(mixture, q, evaluate(solution, None, q), solution.warn)

    if data.kind == "S":
        if scatterers.sld is None and scatterers.amplitudes is None:
            return lambda q: data.columns(mixture, need(evaluate(solution, None, q), "S"))
        return lambda q: curves(scatterers, q)["measurable_structure_factor"]
    if data.unit is None and mixture.length_unit and scatterers.scale is None:
        raise InputError(
            "The intensities have no unit. Pass intensity_unit= to read_data, or pass scale= "
            "to say how many of their units make 1/cm."
        )
    background = measure(
        "background", 0 if scatterers.background is None else scatterers.background
    )
    offset = checks.scalar("background", background.to(data.unit, "background"))
    one = Measure(np.ones(()), mixture.length_unit and data.unit and "1/cm")
    per_cm, bare = one.to(data.unit, "intensity"), replace(scatterers, background=None)
    return lambda q: per_cm * curves(bare, q)["intensity"] + offset
