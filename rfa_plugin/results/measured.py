"""One measured curve in plain arrays, and the linear maps that carry its errors along."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError
from ..state import units
from ..state.units import Measure
from ..theory import Array
from .noise import Noise, packed, places, unpacked
from .seal import RESOLUTION, check_seal
from .stored import plain, unit_of

SHARED_NOISE = "shared_noise"  # the attribute of `uncertainty` that `Points.record` fills
_UNLIKE = 0.25  # the share by which two resolutions may differ
_SAME_POINT = 1e-4  # two q that differ by less than this share are one, rounded in printing


class Points(NamedTuple):
    """Values along an axis x. Their errors `sigma` include the noise that is `shared`."""

    x: Measure
    values: Array
    sigma: Array | None
    unit: str | None
    shared: Noise = Noise()

    @classmethod
    def of(cls, curve: xr.Dataset, kind: str, name: str) -> Points:
        """The variable `kind` of a curve. Errors call the curve by its `name`."""
        check_seal(curve := plain(curve))
        axis = curve[kind].dims[-1]
        if curve[kind].ndim != 1:
            raise InputError(f"{name} must be one curve along {axis}. Select one pair or state.")
        if "units" not in curve[axis].attrs:
            raise InputError(f'{name}.{axis} has no attribute `units`. Set it, to "1" if reduced.')
        x, unit = (
            Measure(curve[axis].values.astype(float), unit_of(curve[axis])),
            unit_of(curve[kind]),
        )
        if "uncertainty" not in curve:
            return cls(x, curve[kind].values.astype(float), None, unit)
        given = curve["uncertainty"].broadcast_like(curve[kind])
        own = unit_of(given) if "units" in given.attrs else unit
        sigma = Measure(given.values.astype(float), own).to(unit, f"{name}.uncertainty")
        return cls(x, curve[kind].values.astype(float), sigma, unit, recorded(given, x, sigma))

    @classmethod
    def along_q(cls, curve: xr.Dataset, name: str) -> Points:
        """A measured background or form factor."""
        for kind in (kind for kind in ("intensity", "S") if kind in curve):
            return cls.of(curve, kind, name)
        raise InputError(f"{name} must be a Dataset of a curve along q, as read_data returns it.")

    @property
    def own_variance(self) -> Array:
        """The variance that each point has alone."""
        if self.sigma is None:
            return np.zeros(self.values.size)
        with np.errstate(invalid="ignore"):  # an infinite error becomes an unknown one
            return (self.sigma**2 - self.shared.variance(self.values.size)).clip(0)

    def traced(self, salt: int = 0) -> Points:
        """These points with all their noise as shared, under sources that their numbers name.

        So a buffer is known again when it is read a second time, or has been scaled. Curves with a
        different `salt` never count as the same.
        """
        known = np.nan_to_num(self.values)
        largest = known[abs(known).argmax()] or 1
        own = np.sqrt(self.own_variance)
        name = np.array([known / largest, own / abs(largest)], "f4").tobytes() + b"%d" % salt
        whole = Noise.total([self.shared, Noise.independent(np.sign(largest) * own, name)])
        return self._replace(shared=whole)

    def times(self, factors: Any, unit: str | None) -> Points:
        """The product with one number, or with one for each point."""
        from scipy.sparse import diags_array

        matrix = diags_array(factors + np.zeros(self.values.size)).tocsr()  # 0 × NaN is 0 here
        return self.mapped(matrix)._replace(unit=unit)

    def mapped(self, matrix: Any, x: Measure | None = None) -> Points:
        """The points `matrix @ values`, for a sparse matrix. They lie at `x`, if that is new."""
        shared = self.shared.mapped(matrix)
        variance = matrix.power(2) @ self.own_variance + shared.variance(matrix.shape[0])
        sigma = None if self.sigma is None else np.sqrt(variance)
        return Points(x or self.x, matrix @ self.values, sigma, self.unit, shared)

    def lies_at(self, x: Measure, name: str) -> bool:
        own = self.x.to(x.unit, f"The axis of {name}")
        return own.shape == x.values.shape and np.allclose(own, x.values, _SAME_POINT, 0)

    def at(self, x: Measure, name: str) -> Points:
        """The points at `x`, by straight lines. They are NaN beyond the ends."""
        from scipy.sparse import csr_array

        if self.lies_at(x, name):
            return self
        (own, first), at = np.unique(self.x.to(x.unit, name), return_index=True), x.values
        if own.size < 2:
            raise InputError(f"{name} has fewer than two points, and cannot be interpolated.")
        place = np.interp(at, own, np.arange(own.size))
        is_on_it = np.isclose(own[nearest := place.round().astype(int)], at, _SAME_POINT, 0)
        place = np.where(is_on_it, nearest, place)
        blank = np.where(is_on_it | ((at > own[0]) & (at < own[-1])), 1, np.nan)
        weights = (blank * [1 - place % 1, place % 1]).ravel()
        ends = first[np.r_[np.floor(place), np.ceil(place)].astype(int)]
        rows = np.tile(np.arange(at.size), 2)
        return self.mapped(csr_array((weights, (rows, ends)), (at.size, self.values.size)), x)

    def record(self) -> dict[str, str]:
        """The shared noise as an attribute of `uncertainty`, or nothing if there is none.

        It holds each entry's place on the axis and its share of the error. So it stays right when
        points are selected, or when all errors are multiplied by a factor.
        """
        if self.sigma is None or not self.shared.points.size:
            return {}
        points, sources, sizes = self.shared.where(self.sigma[self.shared.points] > 0)
        rows = _in_standard_unit(self.x)[points], sources, sizes / self.sigma[points]
        return {SHARED_NOISE: packed(rows)} if points.size else {}


def total(parts: Iterable[Points]) -> Points:
    """The sum of curves that have the points and the unit of the first."""
    first, *_ = parts = list(parts)
    shared, values = Noise.total(x.shared for x in parts), np.sum([x.values for x in parts], 0)
    variance = sum(x.own_variance for x in parts) + shared.variance(values.size)
    sigma = None if all(x.sigma is None for x in parts) else np.sqrt(variance)
    return Points(first.x, values, sigma, first.unit, shared)


def recorded(uncertainty: xr.DataArray, x: Measure, sigma: Array) -> Noise:
    """The noise that `Points.record` has noted, at those of the points `x` that are still there."""
    if SHARED_NOISE not in uncertainty.attrs or sigma.ndim > 1:
        return Noise()
    where, sources, shares = unpacked(uncertainty.attrs[SHARED_NOISE], 3)
    points = places(_in_standard_unit(x), where)
    found = Noise(points, sources.astype(int), shares * sigma[points])
    return found.where((points >= 0) & np.isfinite(found.sizes))


def _in_standard_unit(x: Measure) -> Array:
    factors = (units.factor(x.unit or "1", unit) for unit in ("nm", "1/nm"))
    return x.values * next(filter(None, factors), 1)


def unlike_resolution(curve: xr.Dataset, other: xr.Dataset) -> str:
    """The name of a resolution in which two curves differ, or "".

    A pinhole resolution that only one of them states is no difference, but such a slit is.
    """
    for name in RESOLUTION:
        if name in curve and name in other:
            ours, theirs = (beside(each, name, unit_of(curve["q"])) for each in (curve, other))
            apart = np.nan_to_num(abs(ours.values - theirs.at(ours.x, name).values))
            if np.median(apart) > _UNLIKE * np.median(np.nan_to_num(ours.values)):
                return name
        elif name != "q_resolution" and (name in curve or name in other):
            return name
    return ""


def beside(curve: xr.Dataset, name: str, unit: str | None) -> Points:
    """A resolution or an edge of the bins, in `unit`. Without its own it has that of the axis."""
    axis = curve["q" if name in RESOLUTION else "r"]
    own = curve[name] if "units" in curve[name].attrs else axis
    values = Measure(curve[name].broadcast_like(axis).values, unit_of(own)).to(unit, name)
    return Points(Measure(axis.values, unit_of(axis)), values, None, unit)
