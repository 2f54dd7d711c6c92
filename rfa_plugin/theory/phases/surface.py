"""The series of `free_energy.py` for every strength of attraction, fitted to isochores.

The work of switching on the attraction is the most accurate number that `oz` gives. So each
coefficient is a polynomial in z = ln(1 + s/3), whose derivative is fitted to that work. Its value
at z = 0 is fitted to the pressure without the attraction. Several orders are fitted: their mean is
the result, and their spread tells how far the series can be trusted across the two-phase region.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import chebfit, chebint, chebpts1, chebval, chebvander

from .. import Array, Unsolvable
from ..pairs import pair_sum
from .coupling import Coupling
from .free_energy import DENSEST, hard_spheres
from .isochores import Isochore

LAST_SOLVED = 0.52  # the highest packing fraction η that is solved
STRONGEST = 8.0  # the highest strength s (see coupling.py). Simple liquids freeze before that.
_STRENGTHS = np.array([0, 0.08, 0.3, 0.75, 1.3, 1.7, 2.05, 2.35, 2.7, 3.2, 4, 5, 6.3, STRONGEST])
_PACKING = np.array(
    [0.02, 0.05, 0.09, 0.13, 0.17, 0.21, 0.25, 0.29, 0.33, 0.38, 0.43, 0.48, LAST_SOLVED]
)
_ORDERS = (4, 1), (5, 1), (7, 1), (8, 1)  # for each series, its numbers of terms in η and in φ
_BINARY_PACKING = np.array([0.02, 0.06, 0.11, 0.17, 0.24, 0.31, 0.37, 0.43, 0.48, LAST_SOLVED])
_BINARY_SHARES = np.array([0.002, 0.06, 0.25, 0.5, 0.75, 0.94, 0.998])
_BINARY_ORDERS = (4, 4), (5, 3), (6, 4)
_BINARY_COUPLINGS = 6
_TERMS_IN_Z, _TERMS_OF_REPULSION = 7, 5
_BEST_PRESSURE = 0.485  # η, beyond which the pressure of `oz` is off by over 1%
_NUDGE = 1e-4
# By the width of an attraction: the share by which `oz` overrates the work at η = 0.45. That is
# little, but such a liquid is so soft that it would be 8% too dense. Below 0.1 a well of that width
# stands in, and the error makes up for the denser liquid of the real fluid. The shares are fitted
# to the training set of tests/references/short_ranges.py.
_OVERRATED = [0.08, 0.1, 0.2], [0.0008, 0.0021, 0]
# By the same width: the share by which s must be larger in that well, for the same critical point.
# Our simulations of wells give s_c = 2.2 + 1.6 × width, and the very narrowest count as sticky.
_STRONGER = [0.015, 0.1], [0.06, 0]


@dataclass(frozen=True, eq=False)
class Plan:
    """The states to solve: for one composition if `fractions` are given, or else for a binary."""

    fluid: Coupling
    widths: Array  # [pair]: those of the real attractions, in diameters
    fractions: Array | None = None

    @cached_property
    def volumes(self) -> Array:
        return np.pi / 6 * self.fluid.diameters**3

    @cached_property
    def densities(self) -> Array:
        """The density of each species on each isochore: [isochore, i]."""
        if self.fractions is not None:
            return np.outer(_PACKING, self.fractions) / (self.fractions @ self.volumes)
        states = product(_BINARY_PACKING, _BINARY_SHARES)
        return np.array([[eta * phi, eta * (1 - phi)] for eta, phi in states]) / self.volumes

    @cached_property
    def couplings(self) -> Array:
        """The λ to solve: up to `STRONGEST` for one species, and up to 1 for a binary."""
        strengths = _STRENGTHS[1:]
        if self.fractions is None:
            top = _z(self.strength(1))
            strengths = 3 * np.expm1(
                np.linspace(0, top, _BINARY_COUPLINGS if top > 1e-6 else 1)[1:]
            )
        return np.array([0, *(self.fluid.coupling_for(s, self._mix) for s in strengths)])

    def strength(self, coupling: float) -> float:
        return self.fluid.strength(coupling, self._mix)

    @cached_property
    def overrated(self) -> Array:
        """The share by which the work on each isochore is too large."""
        shares = np.interp(self.widths, *_OVERRATED)[self.fluid.fluid.pairs]
        x = self.densities / self.densities.sum(1, keepdims=True)
        return pair_sum(x, shares) * (self.densities @ self.volumes / 0.45) ** 8

    @property
    def _mix(self) -> Array:
        return np.full(2, 0.5) if self.fractions is None else self.fractions


@dataclass(frozen=True)
class Surface:
    """The fitted series, of each order, as functions of the strength s."""

    coefficients: Array  # [order, m, k, n]
    strongest: float  # the s at which z is scaled to 1

    def series(self, strength: float) -> Array:
        """The coefficients c_mk at this strength: [order, m, k]."""
        z = _z(strength) / (_z(self.strongest) or 1)
        return chebval(2 * z - 1, np.moveaxis(self.coefficients, -1, 0))


def fit(plan: Plan, isochores: Sequence[Isochore]) -> Surface:
    """Fit the series to the `isochores`, which are at the densities of the plan."""
    orders = _BINARY_ORDERS if plan.fractions is None else _ORDERS
    count = min(_TERMS_IN_Z, plan.couplings.size - 1)
    most = max(_TERMS_OF_REPULSION, *(m for m, _ in orders))
    found = np.zeros((len(orders), most, max(k for _, k in orders), count + 1))
    for own, (m, k) in zip(found, orders, strict=True):
        if count:
            own[:m, :k] = chebint(
                _attraction(plan, isochores, m, k, count), 1, lbnd=-1, scl=0.5, axis=2
            )
        terms = _TERMS_OF_REPULSION if count else m
        own[:terms, :k, 0] += _repulsion(plan, isochores, terms, k)
    surface = Surface(found, plan.strength(plan.couplings[-1]))
    return surface if plan.fractions is None else _stronger(plan, plan.fractions, surface)


def _stronger(plan: Plan, x: Array, surface: Surface) -> Surface:
    """The surface of a narrower attraction than the well that was solved in its place.

    That is the well's at a larger s. To keep B₂ exact, the series takes over the well's further
    term in η, by a polynomial η² P(η) that is close to η at all but the lowest densities.
    """
    if not (share := pair_sum(x, np.interp(plan.widths, *_STRONGER)[plan.fluid.fluid.pairs])):
        return surface
    _, terms, _, count = surface.coefficients.shape
    eta, z = np.linspace(0.04, DENSEST, 100), chebpts1(count)
    like_eta = chebfit(2 * eta / DENSEST - 1, 1 / eta, terms - 1, w=eta**3)[:, None]
    further = share * pair_sum(x, plan.fluid.repulsive) / (x @ plan.volumes) * like_eta
    strengths = 3 * np.expm1((z + 1) / 2 * _z(surface.strongest))
    each = np.array([surface.series(s * (1 + share)) - s * further for s in strengths])
    found = chebfit(z, each.reshape(count, -1), count - 1).T
    return Surface(found.reshape(surface.coefficients.shape), surface.strongest)


def _z(strength: float) -> float:
    return float(np.log1p(strength / 3))


def _basis(plan: Plan, rho: Array, m: int, k: int) -> Array:
    """η² T_m T_k of the isochores at these densities: [isochore, m, k]."""
    eta = rho @ plan.volumes
    in_eta = eta[:, None] ** 2 * chebvander(2 * eta / DENSEST - 1, m - 1)
    return in_eta[..., None] * chebvander(2 * rho[:, 0] * plan.volumes[0] / eta - 1, k - 1)[:, None]


def _attraction(plan: Plan, isochores: Sequence[Isochore], m: int, k: int, n: int) -> Array:
    """The coefficients of ∂/∂z of the series."""
    rho, top = plan.densities, _z(plan.strength(plan.couplings[-1]))
    rows, targets = [], []
    for j, coupling in enumerate(plan.couplings):
        ends = max(coupling - _NUDGE, 0), coupling + _NUDGE
        z, lower, higher = (_z(plan.strength(x)) / top for x in (coupling, *ends))
        slope = (higher - lower) / (ends[1] - ends[0])
        dB = (plan.fluid.second_virial(ends[1]) - plan.fluid.second_virial(ends[0])) / (
            higher - lower
        )
        work, stiffness = np.array([(each.work[j], each.stiffness[j]) for each in isochores]).T
        work *= 1 - plan.overrated
        weights = np.minimum(stiffness, 1) / (rho @ plan.volumes)
        basis = _basis(plan, rho, m, k)[..., None] * chebvander(2 * z - 1, n - 1)[0]
        rows.append(weights[:, None] * basis.reshape(len(rho), -1))
        targets.append(weights * (work / slope - pair_sum(rho, dB) / rho.sum(1)))
    return _least_squares(np.vstack(rows), np.hstack(targets)).reshape(m, k, n)


def _repulsion(plan: Plan, isochores: Sequence[Isochore], m: int, k: int) -> Array:
    """The coefficients at z = 0, from βP/ρ = 1 + ρ ∂(βA_ex/N)/∂ρ."""
    rho, B = plan.densities, plan.fluid.repulsive
    if B.size == 1 and np.isclose(B.item(), 4 * plan.volumes.item(), rtol=1e-6):  # hard spheres
        return np.zeros((m, k))
    eta, up, down = rho @ plan.volumes, 1 + _NUDGE, 1 - _NUDGE
    Z, stiffness = np.array([(x.compressibility_factor, x.stiffness[0]) for x in isochores]).T
    known = 1 + (hard_spheres(up * eta) - hard_spheres(down * eta)) / (2 * _NUDGE)
    known += pair_sum(rho, B) / rho.sum(1)
    rows = (_basis(plan, up * rho, m, k) - _basis(plan, down * rho, m, k)) / (2 * _NUDGE)
    weights = np.minimum(stiffness, 1) / Z * np.where(eta < _BEST_PRESSURE, 1, 0.1)
    found = _least_squares(weights[:, None] * rows.reshape(len(rho), -1), weights * (Z - known))
    return found.reshape(m, k)


def _least_squares(rows: Array, targets: Array) -> Array:
    solved = np.isfinite(targets)
    if solved.sum() < 1.2 * rows.shape[1]:
        raise Unsolvable(f"only {solved.sum()} of {solved.size} states have a solution")
    return np.linalg.lstsq(rows[solved], targets[solved], rcond=1e-7)[0]
