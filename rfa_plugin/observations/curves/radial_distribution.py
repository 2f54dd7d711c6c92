"""g(r), at points or as a histogram."""

from ...errors import InputError
from ...results.choice import Options
from ...results.evaluation import evaluate, judge, need
from ...solution import Solution
from ...theory import Array
from .base import MeasuredCurve


class RadialDistribution(MeasuredCurve):
    name, title, symbol, runs_along = "g", "measured g(r)", "$g(r)$", "r"
    headings = r"g|gr|gofr|rdf( histogram)?|(radial distribution|pair correlation)( function)?"

    def model(self, solution: Solution, arguments: Options) -> Array:
        mixture = solution.mixture
        points = self.points(mixture)
        if "bin_start" in points:
            start, end = points["bin_start"], points.get("bin_end", points["bin_start"])
            if not (end > start).all():
                raise InputError("data.bin_end must lie above data.bin_start.")
            judge(solution, {"g": (g := solution.histogram(start, end))})
        else:
            g = need(evaluate(solution, points["r"], None), "g")
        return self.columns(mixture, g, mixture.mole_fractions)

    def options(self, given: Options) -> Options:
        return given
