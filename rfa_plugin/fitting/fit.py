"""Least-squares fits of named parameters to measured data."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import xarray as xr
from scipy.optimize import least_squares
from scipy.stats import qmc

from ..errors import InputError, NoSolutionError
from ..hookspecs import Provider
from ..progress import progress as progress_bar
from ..state import checks
from ..state.mixture import Mixture
from ..state.units import Values
from ..theory import Array, Tick
from .measurement import Pairs
from .problem import Problem
from .report import INTERRUPTED, End, report
from .result import Fit
from .series import by_curve
from .ties import Tie


def fit(
    mixture: Mixture | Mapping[str, Mixture],
    data: xr.Dataset | Mapping[str, xr.Dataset],
    vary: Mapping[str, Values],
    *,
    ties: Mapping[str, Tie] | None = None,
    starts: int = 1,
    seed: int = 0,
    progress: bool = True,
    provider: str | Provider | Mapping[str, str | Provider] = "auto",
    pairs: Pairs | Mapping[str, Pairs] | None = None,
    **arguments: object,
) -> Fit:
    """Fit parameters to measured data, by minimising the χ² of `compare`.

        fit(mixture, data, {"mean_diameter": ("10 nm", "40 nm"), "scale": (0.1, 10)}, sld=...)

    Parameters
    ----------
    mixture
        The state at which to start, and the values of all that is not varied.
    data
        I(q), S(q) or g(r), as `read_data` returns it. For a series, give a dict by curve. The
        mixture and each of `arguments` is then one for all curves, or such a dict.
    vary
        The lower and upper bound of each free parameter. A parameter is a numerical argument of
        the mixture or of `intensity`, or one element, as in "diameters[a]" or "energies[a,b]".
        In a series it is shared, unless it is one curve's, "a:scale", or free in each, "*:scale".
        A third value between the bounds is the start.
    ties
        Parameters that follow from others: formulas such as "2 * {a:packing_fraction}", or
        functions of a mapping of the values. `vary` may hold names that only ties use.
    starts
        How many searches to run. The first starts as given, and the others are spread over the
        bounds.
    seed
        Fixes those starts.
    progress
        Whether a slow fit shows a progress bar.
    provider, pairs, **arguments
        As for `compare`.

    Returns
    -------
    Fit
        A result with `values`, `errors`, `correlation`, the fitted `mixture` and its `comparison`.
        Print it for a table. After Ctrl-C it is that of the best point so far.
    """
    curves = by_curve(mixture, data, arguments | {"provider": provider, "pairs": pairs})
    problem = Problem(curves, vary, ties)
    size, starts = len(problem.free), checks.whole("starts", starts, 1, 1000)
    if problem.size <= size:
        raise InputError(f"data has too few points for {size} free parameters.")
    spread = qmc.Halton(size, seed=checks.whole("seed", seed, 0, 2**32)).random(50 * starts)
    first = problem.start
    # A start without a solution is replaced, and the first by its nearest solvable neighbour.
    nearby = [first + share * (point - first) for share in (0.1, 0.3) for point in spread[:8]]
    ends: list[End] = []
    with progress_bar("fit", "start", starts, progress) as advance:
        search = _Search(problem, advance)
        try:
            for points, count in ([first, *nearby, *spread], 1), (list(spread), starts - 1):
                for start in problem.solvable(points, count):
                    ends.append(search.run(start))
                    advance(1)
        except KeyboardInterrupt:
            chi_squared, u = problem.best
            if chi_squared == np.inf:
                raise
            ends = [End(u, chi_squared, search.best_jacobian, INTERRUPTED)]
    if ends:
        return report(problem, min(ends, key=lambda end: end.chi_squared))
    if isinstance(problem.first_failure, InputError):
        raise problem.first_failure
    cause = problem.first_failure or "The model is not finite anywhere within the bounds."
    raise NoSolutionError(f"{cause} {problem.advice()}".strip())


class _Search:
    """It keeps the Jacobian of its best step, for errors after an interruption."""

    def __init__(self, problem: Problem, advance: Tick) -> None:
        self.problem, self.advance = problem, advance
        self.size = problem.size_of_data  # so that a gradient counts as zero only if it is
        self.best_jacobian: Array | None = None
        self._least = np.inf

    def run(self, start: Array) -> End:
        close = max(1e-9, 1e3 * self.problem.noise)
        stops = {"max_nfev": 60 * start.size, "xtol": close, "ftol": close, "gtol": 1e-15}
        found = least_squares(self._residuals, start, self._jacobian, (0, 1), **stops)
        trouble = "" if found.success else "The fit ran out of steps before it converged."
        return End(found.x, 2 * found.cost * self.size**2, found.jac * self.size, trouble)

    def _residuals(self, u: Array) -> Array:
        return self.problem.residuals(u) / self.size

    def _jacobian(self, u: Array) -> Array:
        self.advance(0)
        distance, jacobian = np.linalg.norm(self._residuals(u)), self.problem.jacobian(u)
        if distance < self._least:
            self._least, self.best_jacobian = float(distance), jacobian
        return jacobian / self.size
