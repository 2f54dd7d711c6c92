"""A form factor without a model, which is found from the curves that share it.

In I(q) = scale × amount × P(q) × S(q) + background, P is a spline whose coefficients are free
sources of the `Objective`.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import BSpline

from ...errors import InputError
from ...results.noise import Noise
from ...results.seal import sealed
from ...state.units import about
from ...theory import Array

MOST_KNOTS = 4000


class SharedFormFactor:
    """The spline of a P(q) that these intensities have in common."""

    def __init__(self, curves: Mapping[str, Any]) -> None:
        self.curves, self.first = curves, next(iter(curves.values()))
        if len({data.unit is None for data in curves.values()}) > 1:
            raise InputError(
                "Some of the curves that share a form factor have a unit and some have none. "
                "Give intensity_unit= to read_data, or a factor with a unit to .rfa.scale."
            )
        self.q = {name: data.x.to(self.first.x.unit, "data.q") for name, data in curves.items()}
        self.knots = _common_points([self.q[name][data.used] for name, data in curves.items()])
        if self.knots.size > MOST_KNOTS:
            raise InputError(
                f"The form factor has {self.knots.size:,} points, and the limit is {MOST_KNOTS:,}. "
                "Use .rfa.rebin on the curves."
            )

    def as_noise(self, name: str) -> Noise:
        """What each coefficient takes from the P of one curve, which starts at 0."""
        basis = self.basis(self.q[name], np.arange(-self.knots.size, 0)).tocoo()
        return Noise(basis.row.astype(int), basis.col.astype(int) - self.knots.size, -basis.data)

    def basis(self, q: Array, sources: Array) -> Any:
        """The B-splines at q of the free ones among the `sources`.

        Cubics have no joint next to either end.
        """
        k, (low, high) = 3 if self.knots.size > 3 else 1, self.knots[[0, -1]]
        joints = np.r_[[low] * (k + 1), self.knots[(k + 1) // 2 : -(k + 1) // 2], [high] * (k + 1)]
        whole = BSpline.design_matrix(np.nan_to_num(q).clip(low, high), joints, k)
        return whole[:, sources[sources < 0] + self.knots.size]

    def labelled(self, values: Array, errors: Array) -> xr.Dataset:
        unit = self.first.x.unit and self.first.shared_unit
        variables = {
            "intensity": ("q", values, about("form factor of one particle", unit)),
            "uncertainty": ("q", errors, about("standard uncertainty", unit)),
        }
        q = "q", self.knots, about("wavenumber q", self.first.x.unit)
        return sealed(xr.Dataset(variables, {"q": q}, {"per_particle": 1}), "intensity")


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
