"""Least-squares fits of named parameters to measured data."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Executor

import xarray as xr

from ..hookspecs import Provider
from ..observations.curves.base import Pairs
from ..progress import progress as progress_bar
from ..state import checks
from ..state.mixture import Mixture
from ..state.units import Value, Values
from . import workers
from .problem import Problem
from .report import report
from .result import Fit
from .search.least_squares import minimise
from .series import by_curve
from .ties.values import Tie


def fit(
    mixture: Mixture | Mapping[str, Mixture],
    data: xr.Dataset | Mapping[str, xr.Dataset],
    vary: Mapping[str, Values],
    *,
    ties: Mapping[str, Tie] | None = None,
    priors: Mapping[str, tuple[Value | None, Value]] | None = None,
    weights: Mapping[str, float] | None = None,
    loss: str = "linear",
    starts: int = 1,
    seed: int = 0,
    progress: bool = True,
    executor: Executor | workers.Client | None = None,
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
        A curve or a table, as for `compare`. For a series, give a dict by curve. The
        mixture and each of `arguments` is then one for all curves, or such a dict.
    vary
        The lower and upper bound of each free parameter. A parameter is a numerical argument of
        the mixture or of `intensity`, or one element, as in "diameters[a]" or "energies[a,b]".
        In a series it is shared, unless it is one curve's, "a:scale", or free in each, "*:scale".
        To choose the start, give (lower, start, upper). Across temperatures, `energies` shares ε,
        with kT at the temperature of the first mixture, and `reduced_energies` shares βε.
    ties
        Parameters that follow from others: formulas such as "2 * {a:packing_fraction}", or
        functions of a mapping of the values. `vary` may hold names that only ties use. A formula
        may name fixed parameters too, and a plain value holds a parameter there. A tie that names
        a column of a table, such as {pH}, has a value of its own in each row.
    priors
        For any parameter, the mean and the standard deviation that are known beforehand. A mean of
        None is the value that was given, and a deviation such as "3%" is a share of the mean. A
        parameter that is neither in `vary` nor tied becomes free. A prior may also be on a tie of
        any name, or on a variable of `thermodynamics`: "pressure", "reduced_pressure",
        "compressibility_factor", "isothermal_compressibility" or "reduced_compressibility".
    weights
        For each curve of a series that it names, a factor on that curve's χ².
    loss
        "linear" is least squares. Under "huber", "soft_l1" or "cauchy", points that are off by over
        two standard errors count for less.
    starts
        How many searches to run. The first starts as given, and the others are spread over the
        bounds.
    seed
        The seed of the random starts.
    progress
        Whether a slow fit shows its evaluations and its best χ².
    executor
        An executor of `concurrent.futures`, or a dask client. It runs the starts in parallel, or
        with one start the curves and the points of a Jacobian.
    provider, pairs, **arguments
        As for `compare`.

    Returns
    -------
    Fit
        A result with `values`, `errors`, `correlation`, the fitted `mixture` and its `comparison`.
        Print it for a table. After Ctrl-C it is that of the best point so far.
    """
    curves = by_curve(mixture, data, arguments | {"provider": provider, "pairs": pairs})
    problem = Problem(curves, vary, ties, priors, weights, loss)
    starts, seed = checks.whole("starts", starts, 1, 1000), checks.whole("seed", seed, 0, 2**32)
    problem.check_freedom()
    problem.executor = workers.checked(executor, problem)
    with progress_bar("fit", "evaluation", shown=progress) as problem.advance:
        return report(problem, minimise(problem, starts, seed))
