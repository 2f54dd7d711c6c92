"""The first diagram of the bridge function, in h-bonds.

    D_ij(r) = ½ Σ_kl ρ_k ρ_l ∬ a_ik(r₃) a_il(r₄) h_jk(|r₃ - r|) h_jl(|r₄ - r|) h_kl(|r₃ - r₄|)

With a = h this is all of B at second order in the density. Each bond that does not start at the
origin is a series in Legendre polynomials, with the terms (2n + 1)/2π² ∫ q² h̃ j_n(qr) j_n(qr′) dq,
so that the double integral becomes two matrix products for each order n.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import spherical_jn

from ... import Array
from ...pairs import symmetrise, upper_pairs
from ..grid import Grid

_SIZE = 144  # of the grid
_ORDERS = 32  # with 24, S(0) near a phase boundary is off by 2%
_SOURCES = 90  # the first points of the grid, beyond which the bonds to the origin have died out
_POINTS = np.r_[2:50:3, 54, 60, 68, 78]  # where D is found


def _first_diagram(rho: Array, a: Array, h_tilde: Array, grid: Grid, points: Array) -> Array:
    """D [i, j, point] at those points of a grid of `_SIZE`, from a [i, k, r] and h̃ [j, k, q]."""
    n, count = rho.size, grid.q.size
    precision = np.float64 if n <= 3 else np.float32  # twice as quick, with a noise of 1e-8
    spectrum = (h_tilde * grid.q**2 * grid.q[0] / (2 * np.pi**2)).astype(precision)
    sources = (4 * np.pi * grid.step * rho[:, None] * a * grid.r**2)[..., :_SOURCES]
    sources = sources.T[..., None].astype(precision, order="C")  # [r₃, k, i, 1]
    by_q, D = spectrum.T.copy(), np.zeros(n * n * points.size)
    for order, bessel in enumerate(_bessel(precision)):  # [q, r]
        near = bessel[:, :_SOURCES]
        bonds = near.T @ (by_q[..., None] * bessel[:, None, None, points]).reshape(count, -1)
        weighted = sources * bonds.reshape(_SOURCES, n, 1, -1)  # [r₃, k, i, (j, point)]
        waves = (near @ weighted.reshape(_SOURCES, -1)).reshape(count, n, -1)
        D += (order + 0.5) * np.einsum("qkm,qkm->m", waves, by_q @ waves if n > 1 else by_q * waves)
    return D.reshape(n, n, -1)


@cache
def _bessel(precision: type) -> Array:
    """j_n(qr), which is the same on every grid of `_SIZE`."""
    k = np.arange(1, _SIZE)
    products, where = np.unique(np.outer(k, k), return_inverse=True)
    values = spherical_jn(np.arange(_ORDERS)[:, None], np.pi / _SIZE * products)
    values[abs(values) < 1e-9] = 0  # or their products would be subnormal, and slow
    return values.astype(precision)[:, where.reshape(k.size, k.size)].copy()


@cache
def _spline() -> CubicSpline:
    """From the index in the grid to the weight of each of `_POINTS`. D is 0 at `_SOURCES`."""
    return CubicSpline(
        [*_POINTS, _SOURCES], np.eye(_POINTS.size + 1, _POINTS.size), bc_type="clamped"
    )


class Diagrams:
    """D of one solved fluid's bonds to the origin, with any other bonds."""

    def __init__(self, rho: Array, h_tilde: Callable[[Array], Array], diameter: float) -> None:
        self.rho, self.grid = rho, Grid(7 * diameter / _SIZE, _SIZE)
        self.q = self.grid.q
        self.h_tilde = h_tilde(self.q)
        self.to_origin = self.grid.inverse(self._smoothed(self.h_tilde))

    def beyond(self, bonds: Array, r: Array) -> Array:
        """D [pair, r] with its own bonds, less that with the transforms `bonds` [j, k, q]."""
        own, other = (
            _first_diagram(self.rho, self.to_origin, self._smoothed(h), self.grid, _POINTS)
            for h in (self.h_tilde, bonds)
        )
        spline = _spline()
        weights = spline(np.clip(r / self.grid.step - 1, *spline.x[[0, -1]]))  # [r, point]
        return symmetrise(own - other, 0)[upper_pairs(len(own))] @ weights.T

    def _smoothed(self, h_tilde: Array) -> Array:
        """Without the detail that this coarse grid cannot hold."""
        return h_tilde * np.exp(-4 * (self.q / self.q[-1]) ** 4)
