"""The first diagram of the bridge function B, with h as its bonds (Hansen and McDonald, 2013).

    D_ij(r) = ½ Σ_kl ρ_k ρ_l ∬ a_ik(r₃) a_il(r₄) h_jk(|r₃ - r|) h_jl(|r₄ - r|) h_kl(|r₃ - r₄|)

Particle i sits at the origin, and a are its bonds.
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
from ...linear import q_first
from ...pairs import diagonal, pair_numbers, symmetrise, upper_pairs
from ..grid import Grid

_SIZE, _LENGTH = 90, 6  # the size of the grid in points, and its length in diameters
_ORDERS = 24  # the most Legendre polynomials
_SOURCES = 56  # the first points of the grid, beyond which the bonds to the origin have died out
_POINTS = np.r_[3:12:4, 13:28:2, 30, 34, 39, 46]  # the points at which D is computed
_NEGLECTED = 0.015  # it sets where the integral over q ends: see `_detail`
_ORDERS_PER_WAVE = 0.4


def _first_diagrams(rho: Array, a: Array, h_tilde: Array, grid: Grid) -> Array:
    """D [set, i, j, point] at `_POINTS`, from a [i, k, r] and sets of bonds h̃ [set, j, k, q]."""
    sets, n = h_tilde.shape[:2]
    precision = np.float64 if n <= 3 else np.float32  # twice as quick, with a noise of 1e-8
    detail = _detail(rho, h_tilde, grid)
    wave_weights = _fading(np.arange(1, _SIZE) / detail)
    order_weights = _fading(np.arange(_ORDERS) / (_ORDERS_PER_WAVE * detail))
    count = wave_weights.size

    spectra = h_tilde * grid.q**2 * grid.q[0] / (2 * np.pi**2)
    to_end = spectra[:, *upper_pairs(n), None, :].astype(precision)  # [set, pair, 1, q]
    between = q_first(spectra[..., :count] * wave_weights).astype(precision)  # [set, q, k, l]
    sources = (4 * np.pi * grid.step * rho[:, None] * a * grid.r**2)[..., :_SOURCES]
    sources = sources.swapaxes(0, 1)[:, None].astype(precision)  # [k, 1, i, r₃]
    D = np.zeros((sets, n * n * _POINTS.size))
    for order, (weight, bessel) in enumerate(zip(order_weights, _bessel(precision), strict=False)):
        near = bessel[:, :_SOURCES]  # [q, r₃]
        bonds = (to_end * bessel[_POINTS]).reshape(-1, grid.q.size) @ near
        bonds = bonds.reshape(sets, -1, _POINTS.size, _SOURCES)[:, pair_numbers(n)]
        weighted = (sources * near[:count, None]).reshape(n, -1, _SOURCES)  # [k, (q, i), r₃]
        waves = weighted @ bonds.reshape(sets, n, -1, _SOURCES).mT
        waves = waves.reshape(sets, n, count, -1).swapaxes(1, 2)  # [set, q, k, (i, j, point)]
        linked = between @ waves if n > 1 else between * waves
        D += weight * (order + 0.5) * np.einsum("sqkm,sqkm->sm", waves, linked)
    return D.reshape(sets, n, n, -1)


def _detail(rho: Array, h_tilde: Array, grid: Grid) -> float:
    """How many of the grid's wavenumbers matter: fewer for soft bonds than for narrow wells.

    The integrand over q falls off like a ring of three bonds. If Σ (q/Q)⁴ ring is `_NEGLECTED`,
    the part beyond Q is far less. Unlike a threshold, this Q changes smoothly with the state.
    """
    bonds = q_first(np.linalg.norm(h_tilde, axis=0))
    rings = diagonal(bonds * rho @ bonds * rho @ bonds)  # [q, i]
    moments = (grid.q**2 * np.arange(1.0, _SIZE) ** 4) @ rings * grid.q[0] / (2 * np.pi**2)
    return float(moments.max() / _NEGLECTED + 20**4) ** (1 / 4)


def _fading(x: Array) -> Array:
    """Weights that fall smoothly from 1 at x = 2/3 to 0 at x = 1, where they end."""
    return np.sin(np.pi / 2 * np.minimum(3 * (1 - x[x < 1]), 1)) ** 2


@cache
def _bessel(precision: type) -> Array:
    """j_n(qr), which is symmetric, and the same on every grid of `_SIZE`."""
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
    """Computes D with a solved fluid's h as the bonds to the origin, and any other bonds."""

    def __init__(self, rho: Array, h_tilde: Callable[[Array], Array], diameter: float) -> None:
        self.rho, self.grid = rho, Grid(_LENGTH * diameter / _SIZE, _SIZE)
        self.q = self.grid.q
        self.h_tilde = h_tilde(self.q)
        self.to_origin = self.grid.inverse(self._smoothed(self.h_tilde))

    def beyond(self, bonds: Array, r: Array) -> Array:
        """D [pair, r] with its own bonds, less that with the transforms `bonds` [j, k, q]."""
        both = self._smoothed(np.array([self.h_tilde, bonds]))
        own, other = _first_diagrams(self.rho, self.to_origin, both, self.grid)
        spline = _spline()
        weights = spline(np.clip(r / self.grid.step - 1, *spline.x[[0, -1]]))  # [r, point]
        return symmetrise(own - other, 0)[upper_pairs(len(own))] @ weights.T

    def _smoothed(self, h_tilde: Array) -> Array:
        """h̃ without the short waves that this coarse grid cannot hold."""
        return h_tilde * np.exp(-4 * (self.q / self.q[-1]) ** 4)
