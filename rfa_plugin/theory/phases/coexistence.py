"""The spinodal and the binodal of one species, as packing fractions of its effective diameter.

No state inside the spinodal is ever solved, so there the series may wiggle. Only its outermost
branches count, and that leaves no room for a false second transition.
"""

from typing import NamedTuple

import numpy as np

from .. import Array
from .free_energy import DENSEST, FreeEnergy

_ETA = np.r_[np.geomspace(1e-12, 0.01, 300)[:-1], np.linspace(0.01, DENSEST, 521)]
_NONE = np.full(2, np.nan)


class Phases(NamedTuple):
    """The η of two phases. A value is NaN if there is no such phase below `DENSEST`."""

    spinodal: Array = _NONE  # the dilute and the dense end
    binodal: Array = _NONE
    pressure: float = np.nan  # βP


def least_stiffness(energy: FreeEnergy) -> tuple[float, float]:
    """The lowest ∂βP/∂ρ, which is 0 at the critical point, and the η at which it lies."""
    stiffness = _stiffness(energy, _ETA)
    k = stiffness.argmin()
    near = np.linspace(_ETA[max(k - 1, 0)], _ETA[min(k + 1, _ETA.size - 1)], 41)
    stiffness = _stiffness(energy, near)
    return float(stiffness.min()), float(near[stiffness.argmin()])


def phases(energy: FreeEnergy) -> Phases:
    least, where = least_stiffness(energy)
    if least >= 0:
        return Phases()
    eta = np.union1d(_ETA, where)
    first, last = np.flatnonzero(_stiffness(energy, eta) < 0)[[0, -1]]

    def end(k: int) -> float:
        near = np.linspace(eta[k], eta[k + 1], 41)
        stiffness = _stiffness(energy, near)
        order = np.argsort(stiffness)
        return float(np.interp(0, stiffness[order], near[order]))

    if last == eta.size - 1:
        return Phases(np.array([end(first - 1), np.nan]))
    low, high = spinodal = np.array([end(first - 1), end(last)])
    crowded = np.geomspace(1e-5, 1, 500)  # towards the spinodal, where the branches are flat
    dilute = np.union1d(np.geomspace(1e-12, low, 1000), low * (1 - crowded[:-1]))
    dense = np.union1d(np.linspace(high, DENSEST, 500), high + (DENSEST - high) * crowded)
    return Phases(spinodal, *_common_tangent(energy, dilute, dense))


def _common_tangent(energy: FreeEnergy, *branches: Array) -> tuple[Array, float]:
    """The η on the dilute and on the dense branch with equal μ and P, and that βP."""
    volume = energy.volumes.item()
    along = [energy.chemical_potentials(eta[None] / volume)[0] for eta in branches]

    def states(mu: Array) -> tuple[Array, Array]:
        logs = [np.interp(mu, own, np.log(eta)) for own, eta in zip(along, branches, strict=True)]
        rho = np.exp(logs)[None] / volume
        return np.exp(logs), mu * rho[0] - energy.total(rho)

    mu = np.union1d(*along)
    mu = mu[(mu >= along[0][0]) & (mu <= along[1][-1])][::4]
    imbalance = np.diff(states(mu)[1], axis=0)[0]
    if not mu.size or not imbalance[0] < 0 < imbalance[-1]:
        return _NONE, np.nan
    best = mu[np.argmax(imbalance > 0)]
    for _ in range(3):  # Newton's steps, since ∂P/∂μ = ρ
        eta, pressures = states(best)
        best -= volume * np.diff(pressures).item() / np.diff(eta).item()
    eta, pressures = states(best)
    return eta, float(pressures[0])


def _stiffness(energy: FreeEnergy, eta: Array) -> Array:
    rho = eta[None] / energy.volumes.item()
    higher, lower = energy.chemical_potentials(rho[:, None] * [[1 + 1e-5], [1 - 1e-5]])[0]
    return (higher - lower) / 2e-5
