"""What I(q) and S(q) share: scatterers, and the smearing by an instrument."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np

from ...errors import InputError
from ...results.choice import Options
from ...results.evaluation import evaluate, need
from ...results.seal import RESOLUTION
from ...scattering.background import BACKGROUND
from ...scattering.resolution import smear
from ...scattering.scatterers import SCATTERING, Scatterers
from ...scattering.slit import smear_slit
from ...solution import Solution, Variables
from ...state import checks, units
from ...state.mixture import Mixture
from ...state.units import Measure
from ...theory import Array
from ...theory.quadrature import Function
from .base import MeasuredCurve


class CurveAlongQ(MeasuredCurve):
    runs_along = "q"
    accepts: ClassVar[tuple[str, ...]] = SCATTERING

    @property
    def is_smeared(self) -> bool:
        return not self._points.keys().isdisjoint(RESOLUTION)

    def meaning(self, mixture: Mixture, arguments: Options) -> tuple[bool, float]:
        """Whether the model is a structure factor, and its factor to the unit of the data."""
        return True, float(Measure(np.ones(()), None).to(self.unit, self.name))

    def model(self, solution: Solution, arguments: Options) -> Array:
        points = self.points(solution.mixture)
        view = _View(self, solution.mixture, arguments, solution.warn)
        return self._smeared(lambda q: view(q, evaluate(solution, None, q)), points, [view])

    def models(self, batch: Solution, wanted: Sequence[tuple[int, Mixture, Options]]) -> Array:
        """`model` for some states of a batch, each given by its row, mixture and arguments.

        They share the nodes of any smearing.
        """
        views = [
            _View(self, mixture, arguments, lambda _: None) for _, mixture, arguments in wanted
        ]

        def curves(q: Array) -> Array:
            S = need(evaluate(batch, None, q), "S")
            return np.array([x(q, {"S": S[k]}) for x, (k, *_) in zip(views, wanted, strict=True)])

        return self._smeared(curves, self.points(wanted[0][1]), views)

    def _smeared(self, curve: Function, points: Variables, views: Sequence["_View"]) -> Array:
        """The curve at the points, smeared by any slit or Gaussian resolution that they have."""
        q = points["q"]
        sigma, length, width = (points.get(name, 0 * q) for name in RESOLUTION)
        if not (sigma.any() or length.any() or width.any()):
            return curve(q)
        size = max(view.size() for view in views)
        if not (length.any() or width.any()):
            return smear(curve, q, sigma, size)
        profile = self.data["slit_length"].attrs.get("profile") if length.any() else None
        return smear_slit(curve, q, length, width, sigma, size, profile)


class _View:
    """The unsmeared curve, scale × I(q) or scale × S(q), as a function of q and the structure.

    S is the measurable structure factor if the scatterers are described. For a size distribution it
    is that of uniform spheres by default, unless the data name pairs.
    """

    def __init__(
        self, data: CurveAlongQ, mixture: Mixture, arguments: Options, warn: Callable[[str], None]
    ) -> None:
        self.data, self.mixture, self.warn = data, mixture, warn
        own = {k: v for k, v in arguments.items() if k not in (*BACKGROUND, "scale", "form_factor")}
        self.is_S, self.factor = data.meaning(mixture, arguments)
        self.factor *= checks.number("scale", arguments.get("scale", 1), zero=True)
        is_unnamed = data.labels == [None] and mixture.mean_diameter is not None
        is_whole = "form_factor" in arguments and len(mixture.species) > 1
        self.has_scatterers = not self.is_S or bool(own) or is_unnamed or is_whole
        if self.is_S and own.keys() <= {"size_ratio", "scattering_diameters"}:
            own["sld"] = Measure(np.ones(()), units.power(mixture.length_unit, -2))  # any will do
        if self.has_scatterers and data.names_pairs(mixture):
            raise InputError(
                "The data name pairs of species, but scatterers give one curve for all. Leave out "
                f"pairs, or {', '.join(sorted(arguments.keys() - {'scale', *BACKGROUND}))}."
            )
        self.scatterers = Scatterers(**own)

    def __call__(self, q: Array, structure: Variables) -> Array:
        mixture = self.mixture
        if not self.has_scatterers:
            weights = np.sqrt(mixture.mole_fractions)
            return self.factor * self.data.columns(mixture, need(structure, "S"), weights)
        name = "measurable_structure_factor" if self.is_S else "intensity"
        return self.factor * self.scatterers.curves(mixture, q, structure, self.warn)[name]

    def size(self) -> float:
        """The size of the particles that scatter most, which sets the length of the fringes."""
        mixture = self.mixture
        outer = self.scatterers.particles(mixture).diameters(mixture.diameters)
        sizes = np.maximum(mixture.potential.size.diagonal(), outer)
        weights = mixture.mole_fractions * sizes**6
        return weights @ sizes / weights.sum()
