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
_ORDERS = 32
_SOURCES = 90  # the first points of the grid, beyond which the bonds to the origin have died out
_POINTS = np.r_[2:50:3, 54, 60, 68, 78]  # where D is found


def _first_diagram(rho: Array, a: Array, h_tilde: Array, grid: Grid, points: Array) -> Array:
    """D [i, j, point] at those points of a grid of `_SIZE`, from a [i, k, r] and h̃ [j, k, q]."""
    n, bessel = rho.size, _bessel()  # [order, q, r]
    near = bessel[..., :_SOURCES]
    spectrum = (h_tilde * grid.q**2 * grid.q[0] / (2 * np.pi**2)).astype(np.float32)
    sources = (4 * np.pi * grid.step * rho[:, None] * a * grid.r**2)[..., :_SOURCES].astype(
        np.float32
    )
    at_points = bessel[..., points].swapaxes(1, 2)  # [order, point, q]
    D = np.empty((n, n, points.size))
    for j in range(n):
        bonds = (spectrum[j][:, None, None] * at_points) @ near  # [k, order, point, r₃]
        for i in range(n):
            waves = (sources[i][:, None, None] * bonds) @ near.swapaxes(
                1, 2
            )  # [k, order, point, q]
            closed = np.einsum("knpq,klq,lnpq->np", waves, spectrum, waves, optimize=n > 3)
            D[i, j] = (np.arange(_ORDERS) + 0.5) @ closed
    return D


@cache
def _bessel() -> Array:
    """j_n(qr), which is the same on every grid of `_SIZE`."""
    k = np.arange(1, _SIZE)
    return spherical_jn(np.arange(_ORDERS)[:, None, None], np.pi / _SIZE * np.outer(k, k)).astype(
        np.float32
    )


class Diagrams:
    """D of one solved fluid's bonds to the origin, with any other bonds."""

    def __init__(self, rho: Array, h_tilde: Callable[[Array], Array], diameter: float) -> None:
        self.rho, self.grid = rho, Grid(7 * diameter / _SIZE, _SIZE)
        self.q = self.grid.q
        self.h_tilde = h_tilde(self.q)
        self.to_origin = self.grid.inverse(self._smoothed(self.h_tilde))

    def __call__(self, bonds: Array, r: Array) -> Array:
        """D [pair, r] for the transforms `bonds` [j, k, q]."""
        D = _first_diagram(self.rho, self.to_origin, self._smoothed(bonds), self.grid, _POINTS)
        D = np.pad(symmetrise(D, 0)[upper_pairs(len(D))], ((0, 0), (0, 1)))
        known = self.grid.r[np.r_[_POINTS, _SOURCES]]
        spline = CubicSpline(known, D, axis=1, bc_type="clamped")
        return spline(np.clip(r, known[0], known[-1]))

    def _smoothed(self, h_tilde: Array) -> Array:
        """Without the detail that this coarse grid cannot hold."""
        return h_tilde * np.exp(-4 * (self.q / self.q[-1]) ** 4)
