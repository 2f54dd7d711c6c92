"""Solve the closure of Rogers and Young (1984).

Its parameter α is chosen so that the virial pressure and S(0) give the same compressibility.
"""

import math
from collections.abc import Callable

from scipy.optimize import brentq

from .. import Unsolvable
from . import routes, solver
from .closures.local import RogersYoung
from .equation import Equation
from .fluid import Fluid
from .solution import GridSolution
from .tracks import Tracks

_WIDEST = math.log(1000)  # α lies within this factor of its first guess
_AGREED = 1e-4  # the two agree if they differ by less than this share of the ideal gas's modulus
_NO_ALPHA = "no mixing parameter of Rogers and Young makes its two compressibilities agree"


def solve(fluid: Fluid, tolerance: float, tracks: Tracks) -> tuple[GridSolution, solver.Report]:
    first = math.log(fluid.rho.sum() + 1e-30) / 3 - 1
    found, _ = solver.solve(fluid, 1e-2, tracks, RogersYoung(math.exp(first)))

    def moved(start: GridSolution, share: float, alpha: float) -> GridSolution:
        equation = Equation(fluid.diluted(share), RogersYoung(alpha), start.grid)
        if (new := tracks.solve("mixing", equation, start.state, 1e-9, 600)) is None:
            raise Unsolvable(_NO_ALPHA)
        return new

    def miss(log_alpha: float) -> float:
        nonlocal found
        found = moved(found, 1, alpha := math.exp(log_alpha))
        lower, higher = (routes.pressure(moved(found, share, alpha)) for share in (0.999, 1.001))
        return (higher - lower) / 0.002 - routes.bulk_modulus(found)

    alpha = math.exp(_root(miss, first, _AGREED * fluid.rho.sum()))
    found, report = solver.refine(moved(found, 1, alpha), tolerance, tracks)
    return found, report._replace(notes={"mixing_parameter": alpha})


def _root(miss: Callable[[float], float], first: float, negligible: float) -> float:
    """The ln α at which the difference of the two routes, `miss`, is 0.

    The virial route is too soft for α = 0 (Percus-Yevick) and too stiff for a large α (HNC). So the
    sign of `miss` at the `first` guess says which way to search.
    """
    if abs(at_first := miss(first)) <= negligible:  # so dilute that α does not matter
        return first
    near, step = first, -math.copysign(0.7, at_first)
    while miss(near + step) * step < 0:
        near += step
        if abs(near - first) > _WIDEST:
            raise Unsolvable(_NO_ALPHA)
    return brentq(miss, near, near + step, xtol=1e-5)
