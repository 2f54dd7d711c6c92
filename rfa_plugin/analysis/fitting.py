"""Least-squares fits of named parameters to measured data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import least_squares
from scipy.stats import qmc
from tqdm.auto import tqdm

from .. import checks, units
from ..errors import InputError, NoSolutionError, warn
from ..mixture import Mixture, Overpacked
from ..theory import Array
from ..units import Measure, measure
from . import parameters
from .comparison import Comparison
from .parameters import Parameter

_SCATTERING_RANKS = {
    **dict.fromkeys(("scale", "background", "size_ratio", "solvent_sld"), 0),
    **dict.fromkeys(("sld", "shell_sld", "shell_thickness", "scattering_diameters"), 1),
}
_DEGENERATE = 0.99  # correlation
_NUDGE = 1e-6  # of the range between the bounds


@dataclass(frozen=True)
class Fit:
    """The outcome of `fit`. Values and errors are quantities in the units of their bounds."""

    values: dict[str, Any]
    errors: dict[str, Any]
    correlation: xr.DataArray
    degenerate: tuple[str, ...]
    at_bound: tuple[str, ...]
    reduced_chi_squared: float
    mixture: Mixture
    comparison: xr.Dataset
    warnings: tuple[str, ...]
    _found: dict[str, tuple[Measure, float]]
    _arguments: dict[str, Any]

    def __str__(self) -> str:
        width = max(9, *map(len, self._found))
        lines = [f"{'parameter':{width}}  {'value':>12}  {'std. error':>10}  unit"]
        for name, (value, error) in self._found.items():
            notes = ["degenerate"] * (name in self.degenerate) + ["on a bound"] * (
                name in self.at_bound
            )
            row = f"{name:{width}}  {value.values:12.6g}  {error:10.2g}  {value.unit or '':12}  {', '.join(notes)}"
            lines.append(row.rstrip())
        lines.append(
            f"{len(self._found)} free parameters, reduced χ² {self.reduced_chi_squared:.4g}, "
            f"rms relative residual {self.comparison['rms_relative_residual'].item():.2%}"
        )
        return "\n".join(lines)

    __repr__ = __str__


def fit(
    mixture: Mixture,
    data: xr.Dataset,
    vary: Mapping[str, Any],
    *,
    starts: int = 1,
    seed: int = 0,
    progress: bool = True,
    provider: str = "auto",
    pairs: Any = None,
    **arguments: Any,
) -> Fit:
    """Fit the parameters in `vary`, each between its two bounds, by minimising χ² of `compare`.

        fit(mixture, data, {"mean_diameter": ("10 nm", "40 nm"), "scale": (0.1, 10)}, sld=...)

    The first start is the mixture and `arguments` as given; further `starts` are spread over the
    bounds. docs/fitting.md lists the parameters, and says how the errors are found.
    """
    problem = _Problem(mixture, Comparison(data, provider, pairs), vary, arguments)
    size = len(problem.free)
    if problem.comparison.used.sum() <= size:
        raise InputError(f"data has too few points for {size} free parameters.")
    spread = qmc.Halton(size, seed=checks.whole("seed", seed, 0, 2**32)).random(
        50 * checks.whole("starts", starts, 1, 1000)
    )
    first = np.array([free.start for free in problem.free])
    # A start without a solution is replaced, and the first by its nearest solvable neighbour.
    nearby = [first + share * (point - first) for share in (0.1, 0.3) for point in spread[:8]]
    candidates = [iter([first, *nearby, *spread]), *[iter(spread)] * (starts - 1)]
    runs = []
    with tqdm(
        total=starts, desc="fit", unit="start", delay=2, disable=not progress, miniters=0
    ) as bar:

        def jacobian(u: Array) -> Array:
            bar.update(0)
            return problem.jacobian(u)

        for points in candidates:
            start = next((u for u in points if np.isfinite(problem.residuals(u)).all()), None)
            if start is not None:
                runs.append(
                    least_squares(
                        problem.residuals,
                        start,
                        jacobian,
                        (0, 1),
                        max_nfev=60 * size,
                        xtol=1e-9,
                        ftol=1e-9,
                        gtol=None,
                    )
                )
            bar.update()
    if not runs:
        raise problem.last_failure or NoSolutionError(
            "The model is not finite anywhere within the bounds."
        )
    return _report(problem, min(runs, key=lambda run: run.cost))


class _Free:
    """A parameter, mapped onto [0, 1]: logarithmically if its bounds span over two decades."""

    def __init__(self, name: str, bounds: Any, mixture: Mixture, arguments: dict[str, Any]) -> None:
        self.parameter = Parameter.parse(name, mixture, parameters.RANKS | _SCATTERING_RANKS)
        ends = measure(f"vary[{name!r}]", bounds)
        if ends.values.shape != (2,) or not -np.inf < ends.values[0] < ends.values[1] < np.inf:
            raise InputError(
                f"vary[{name!r}] = {ends} must be a finite lower and a higher upper bound."
            )
        self.unit, (low, high) = ends.unit, ends.values
        self.log = low > 0 and high > 100 * low
        self.low, self.high = np.log(ends.values) if self.log else ends.values
        argument = self.parameter.argument
        if argument not in _SCATTERING_RANKS:
            whole = parameters.current(mixture, argument, self.unit)
        elif arguments.get(argument) is not None:
            whole = measure(argument, arguments[argument]).to(self.unit, argument)
        elif self.parameter.index:
            raise InputError(f"Varying {name} needs {argument} for the other species.")
        else:
            default = {"scale": 1, "size_ratio": 1, "background": 0}.get(argument, (low + high) / 2)
            whole = np.clip(default, low, high)
        self.whole = np.broadcast_to(
            whole, (len(mixture.species),) * len(self.parameter.index) or np.shape(whole)
        )
        now = np.ravel(self.whole[self.parameter.index])
        if not np.allclose(now, now[0], rtol=1e-9, atol=0) or name == "mole_fractions":
            raise InputError(
                f"{name} differs between species. Vary one element, as in {name}[{mixture.species[0]}...]."
            )
        value = np.clip(now[0], low, high)
        self.start = float(
            np.clip(
                ((np.log(value) if self.log else value) - self.low) / (self.high - self.low),
                1e-3,
                1 - 1e-3,
            )
        )

    def value(self, u: float) -> Measure:
        x = self.low + u * (self.high - self.low)
        return Measure(np.asarray(np.exp(x) if self.log else x), self.unit)

    def slope(self, u: float) -> float:
        return float((self.high - self.low) * (self.value(u).values if self.log else 1))


class _Problem:
    """Residuals on the unit cube. They are NaN where there is no solution, so the optimiser backs off."""

    def __init__(
        self,
        mixture: Mixture,
        comparison: Comparison,
        vary: Mapping[str, Any],
        arguments: dict[str, Any],
    ) -> None:
        if not isinstance(vary, Mapping) or not vary:
            raise InputError(
                'vary must map parameters to bounds, as in {"packing_fraction": (0.1, 0.4)}.'
            )
        self.mixture, self.comparison, self.arguments = mixture, comparison, arguments
        self.free = [_Free(name, bounds, mixture, arguments) for name, bounds in vary.items()]
        self.last_failure: Exception | None = None
        self.last: tuple[bytes, Array] = b"", np.empty(0)

    def state(self, u: Array) -> tuple[Mixture, dict[str, Any]]:
        changes, arguments = {}, dict(self.arguments)
        for free, position in zip(self.free, u, strict=True):
            parameter, value = free.parameter, free.value(position)
            if parameter.argument not in _SCATTERING_RANKS:
                changes[parameter] = value
            elif parameter.index:
                whole = measure(parameter.argument, arguments[parameter.argument]).to(
                    free.unit, parameter.name
                )
                arguments[parameter.argument] = Measure(
                    parameter.set(np.broadcast_to(whole, free.whole.shape), value.values), free.unit
                )
            else:
                arguments[parameter.argument] = value
        return parameters.apply(self.mixture, changes), arguments

    def residuals(self, u: Array) -> Array:
        if u.tobytes() != self.last[0]:
            try:
                found = self.comparison.residuals(self.comparison.model(*self.state(u))[0])
            except (NoSolutionError, Overpacked) as error:
                self.last_failure, found = error, np.full(self.comparison.used.sum(), np.nan)
            self.last = u.tobytes(), found
        return self.last[1]

    def jacobian(self, u: Array) -> Array:
        """Differences, taken backwards where a bound or the edge of the solutions is ahead."""
        here = self.residuals(u)
        columns = np.zeros((u.size, here.size))
        for k, direction in enumerate(np.eye(u.size)):
            for nudge in _NUDGE, -_NUDGE:
                if (
                    0 <= u[k] + nudge <= 1
                    and np.isfinite(there := self.residuals(u + nudge * direction)).all()
                ):
                    columns[k] = (there - here) / nudge
                    break
        return columns.T


def _report(problem: _Problem, best: Any) -> Fit:
    names = [free.parameter.name for free in problem.free]
    reduced = 2 * best.cost / (best.fun.size - len(names))
    # A poor fit widens the errors. Without uncertainties the scatter itself is the estimate.
    variance = max(reduced, 1) if "uncertainty" in problem.comparison.data else reduced
    norms = np.linalg.norm(best.jac, axis=0)
    idle = norms <= 1e-9 * np.linalg.norm(
        problem.comparison.residuals(0 * problem.comparison.measured)
    )
    _, singular, directions = np.linalg.svd(
        best.jac * ~idle / np.where(idle, 1, norms), full_matrices=False
    )
    covariance = (directions.T / np.maximum(singular, 1e-8) ** 2) @ directions
    inflation = np.sqrt(covariance.diagonal())
    correlation = covariance / inflation / inflation[:, None]
    spread = np.where(inflation > 1e5, np.inf, inflation * variance**0.5 / np.where(idle, 1, norms))
    partners = (np.abs(correlation - np.eye(len(names))) > _DEGENERATE).any(0)
    degenerate = tuple(np.compress(partners | (inflation > 100) | (spread > 1), names).tolist())
    margin = np.minimum(best.x, 1 - best.x)
    at_bound = tuple(np.compress(margin < np.clip(0.02 * spread, 1e-6, 1e-4), names).tolist())
    messages = []
    if degenerate:
        messages.append(
            f"The data do not fix {', '.join(degenerate)} independently: degenerate. Hold one fixed."
        )
    if at_bound:
        messages.append(
            f"On a bound, so that the standard error does not apply: {', '.join(at_bound)}."
        )
    if not best.success:
        messages.append("The fit ran out of steps before it converged.")
    if any(
        not np.isfinite(problem.residuals((best.x + step).clip(0, 1))).all()
        for step in 1e-4 * np.r_[np.eye(len(names)), -np.eye(len(names))]
    ):
        messages.append("The fit ended at the edge of the states that have a solution.")
    for message in messages:
        warn(message)
    mixture, arguments = problem.state(best.x)
    found = {
        name: (free.value(u), float(error * free.slope(u)))
        for name, free, u, error in zip(names, problem.free, best.x, spread, strict=True)
    }

    def public(number: float, unit: str | None) -> Any:
        if unit in ("degree_Celsius", "degree_Fahrenheit", units.THERMAL):
            return number  # pint has no kT, and would misread an error in degrees
        return units.quantity(number, unit)

    return Fit(
        values={
            name: public(float(value.values), value.unit) for name, (value, _) in found.items()
        },
        errors={name: public(error, value.unit) for name, (value, error) in found.items()},
        correlation=xr.DataArray(
            correlation, {"parameter_i": names, "parameter_j": names}, name="correlation"
        ),
        degenerate=degenerate,
        at_bound=at_bound,
        reduced_chi_squared=float(reduced),
        mixture=mixture,
        comparison=problem.comparison.dataset(mixture, arguments),
        warnings=tuple(messages),
        _found=found,
        _arguments=arguments,
    )
