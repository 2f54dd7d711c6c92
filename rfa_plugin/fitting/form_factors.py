"""Form factors without a model: I(q) = scale × amount × P(q) × S(q) + background.

P is a measured curve, or is found from the curves that share it. Either way the model is linear in
P. So for any values of the other parameters, least squares give the best P, or the best correction
to the measured one within its errors. That is the variable projection of Golub and Pereyra (1973).
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.sparse.linalg import spsolve

from ..errors import InputError
from ..results.measured import Points, sealed
from ..state import units
from ..state.mixture import Mixture
from ..state.parameters import current
from ..state.units import about
from ..theory import Array
from .measurement import Measurement

SHARED = "shared"
MOST_KNOTS = 4000
_AMOUNTS = ("1/cm**3", "mol/l", "g/l")  # the concentrations per which a form factor may be given


def check(given: Any, data: Measurement) -> None:
    if not (isinstance(given, xr.Dataset) or (isinstance(given, str) and given == SHARED)):
        raise InputError(
            f'form_factor must be a measured curve from read_data, or "shared", not {given!r:.60}. '
            'In a state file a curve is a table, as in { data = "dilute.dat" }.'
        )
    if data.kind != "intensity" or (isinstance(given, xr.Dataset) and "intensity" not in given):
        raise InputError("form_factor is an intensity, and serves data that are intensities.")


def amount(given: Any, data: Measurement, mixture: Mixture) -> float:
    """The factor from P to the unit of the data. It includes the concentration if P is per one."""
    is_shared = isinstance(given, str)
    if mixture.length_unit is None and (is_shared or "per_particle" in given.attrs):
        return mixture.number_density
    unit = _shared_unit(data) if is_shared else units.labelled(given["intensity"]).unit
    for per in (None, *_AMOUNTS) if mixture.length_unit else [None]:
        factor, product = units.product(unit, per)
        if to_data := units.factor(product or "1", data.unit or "1"):
            return factor * to_data * (current(mixture, "concentrations", per).sum() if per else 1)
    if is_shared:
        raise InputError(
            f'form_factor="shared" needs curves that are not in {data.unit}, but absolute or '
            f"without a unit. It divides by the concentration itself."
        )
    raise InputError(
        f"form_factor is in {unit or 'no unit'}, and the data in {data.unit or 'no unit'}. It must "
        "be in their unit, or in that over a concentration."
    )


def _shared_unit(data: Measurement) -> str:
    """The unit of a shared form factor, which is the cross section of one particle."""
    return "cm**2" if data.unit else "cm**3"


class FormFactor:
    """A form factor P(q) that some curves have in common, as a spline through `knots`.

    Arrays over points hold the points of all those curves, one curve after another. For a measured
    P the spline is a correction to it, and each knot adds a residual that holds the correction near
    0.
    """

    def __init__(self, given: Any, curves: Mapping[str, Measurement]) -> None:
        self.names, self.first = list(curves), next(iter(curves.values()))
        self.q_unit = self.first.x.unit
        each = [data.x.to(self.q_unit, "data.q")[data.used] for data in curves.values()]
        q = np.concatenate(each)
        if isinstance(given, str):
            if len({data.unit is None for data in curves.values()}) > 1:
                raise InputError(
                    "Some of the curves that share a form factor have a unit and some have none. "
                    "Give intensity_unit= to read_data, or a factor with a unit to .rfa.scale."
                )
            self.knots, self.base, self.sigma = _common_points(each), 0 * q, np.empty(0)
        else:
            self.knots, values, self.sigma = _measured(given, self.q_unit)
            self.base = np.interp(q, self.knots, values)
        if self.knots.size > MOST_KNOTS:
            raise InputError(
                f"The form factor has {self.knots.size:,} points, and the limit is {MOST_KNOTS:,}. "
                "Rebin the curves."
            )
        self.degree = 3 if isinstance(given, str) and self.knots.size > 3 else 1
        self.basis = self._basis(q)

    def best(self, slopes: Array, targets: Array, weights: Array | float) -> Array:
        """The coefficients with which slopes × P comes nearest to the `targets`."""
        rest = weights * slopes * (targets - slopes * self.base)
        return spsolve(self._normal(weights * slopes**2), self.basis.T @ rest)

    def at_points(self, coefficients: Array) -> Array:
        return self.base + self.basis @ coefficients

    def own_residuals(self, coefficients: Array) -> Array:
        """The correction at each knot of a measured P, over its error. A shared P has none."""
        return coefficients[: self.sigma.size] / self.sigma

    def at_knots(self, coefficients: Array) -> Array:
        return self._basis(self.knots) @ coefficients

    def variance(self, slopes: Array) -> Array:
        """The variance of `at_knots`, for exact other parameters and targets of variance 1."""
        basis = self._basis(self.knots).toarray()
        return np.vecdot(basis, np.linalg.solve(self._normal(slopes**2).toarray(), basis.T).T)

    def labelled(self, values: Array, errors: Array) -> xr.Dataset:
        unit = self.q_unit and _shared_unit(self.first)
        variables = {
            "intensity": ("q", values, about("form factor of one particle", unit)),
            "uncertainty": ("q", errors, about("standard uncertainty", unit)),
        }
        q = "q", self.knots, about("wavenumber q", self.q_unit)
        return sealed(xr.Dataset(variables, {"q": q}, {"per_particle": 1}))

    def _basis(self, q: Array) -> Any:
        """The B-splines at q, one for each knot. Cubics have no joint next to either end."""
        k, (low, high), skipped = self.degree, self.knots[[0, -1]], (self.degree + 1) // 2
        joints = np.r_[[low] * (k + 1), self.knots[skipped:-skipped], [high] * (k + 1)]
        return BSpline.design_matrix(q.clip(low, high), joints, k)

    def _normal(self, squares: Array) -> Any:
        """The matrix of the normal equations, with the weights `squares` on the points.

        Its diagonal also gets the weights of a measured P, or else a tiny number, which keeps it
        regular where a knot has no points nearby.
        """
        matrix = self.basis.T @ (sparse.diags_array(squares) @ self.basis)
        held = self.sigma**-2 if self.sigma.size else 1e-14 * matrix.diagonal().max() + 1e-300
        return sparse.csc_array(matrix + sparse.diags_array(held + np.zeros(self.knots.size)))


def _measured(given: xr.Dataset, q_unit: str | None) -> tuple[Array, Array, Array]:
    """The q, values and errors of a measured P. Without errors, P counts as nearly exact."""
    points = Points.of(given, "form_factor")
    sigma = 0 * points.values if points.sigma is None else points.sigma
    known = np.isfinite(points.values + sigma)
    q, first = np.unique(points.x.to(q_unit, "form_factor.q")[known], return_index=True)
    values = points.values[known][first]
    if q.size < 2 or not values.any():
        raise InputError("form_factor needs at least two points, which are not all 0.")
    return q, values, np.maximum(sigma[known][first], 1e-12 * abs(values).max())


def _common_points(each: list[Array]) -> Array:
    """The knots of a shared P: the curves' q if all agree, or else spaced as an average curve's."""
    q = np.sort(np.concatenate(each))
    covering = np.sum([(q > 0.9999 * own.min()) & (q < 1.0001 * own.max()) for own in each], 0)
    if covering.max() < 2:
        raise InputError(
            'form_factor="shared" needs a series of at least two curves, whose ranges of q overlap.'
        )
    _, first = np.unique(np.floor(np.cumsum(1 / covering) - 0.5 / covering), return_index=True)
    return np.unique(np.r_[q[first[:-1]], q[-1]])
