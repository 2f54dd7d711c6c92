"""The critical point of a binary, by the conditions of Heidemann and Khalil (1980).

There the matrix √ρ_i (∂βμ_i/∂ρ_j) √ρ_j has an eigenvalue of 0, which stays 0 to first order when
the densities move along its eigenvector.
"""

import numpy as np
from scipy.optimize import root

from .. import Array
from .free_energy import DENSEST, FreeEnergy
from .tie_lines import TieLines

_LOGS = np.meshgrid(np.log(np.linspace(0.01, DENSEST, 53)), np.linspace(-6, 6, 48), indexing="ij")
_NUDGE = 1e-3


def critical_point(energy: FreeEnergy) -> Array:
    """The densities [i] of the most dilute critical point that is stable, or NaN without one."""

    def densities(logs: Array) -> Array:
        """From ln η, and the logarithm of the ratio of the species' shares of it."""
        shares = 1 / (1 + np.exp(np.multiply.outer([-1, 1], logs[1])))
        return (np.exp(logs[0]) * shares).reshape(2, -1) / energy.volumes[:, None]

    def conditions(logs: Array, along: Array) -> Array:
        rho = densities(logs)
        value, vector = _softest(energy, rho)
        step = _NUDGE * vector * np.sign(along @ vector) * np.sqrt(rho * rho.min(0))
        slope = _softest(energy, rho + step)[0] - _softest(energy, rho - step)[0]
        return np.array([value, slope / _NUDGE]).reshape(logs.shape)

    found, lines = [], TieLines(energy)
    for along in np.array([[1.0, 1], [1, -1]]):  # It gives the eigenvectors their sign.
        signs = np.sign(conditions(grid := np.array(_LOGS), along))
        corners = signs[:, 1:, 1:] + signs[:, 1:, :-1] + signs[:, :-1, 1:] + signs[:, :-1, :-1]
        for start in grid[:, 1:, 1:][:, (abs(corners) < 4).all(0)].T:
            with np.errstate(all="ignore"):
                solved = root(conditions, start, (along,))
            is_inside = solved.x[0] < np.log(DENSEST) and abs(solved.x[1]) < 8
            if abs(solved.fun).max() < 1e-5 and is_inside:
                found.append(densities(solved.x))
    stable = [rho[:, 0] for rho in found if not lines.is_unstable(rho, 1e-6).any()]
    return min(stable, key=lambda rho: rho @ energy.volumes, default=np.full(2, np.nan))


def _softest(energy: FreeEnergy, rho: Array) -> tuple[Array, Array]:
    """The lowest eigenvalue at each of the densities [i, state], and its eigenvector [i, state]."""
    steps = 1e-4 * np.eye(2)[..., None] * rho
    slopes = [
        energy.chemical_potentials(rho + x) - energy.chemical_potentials(rho - x) for x in steps
    ]
    matrix = np.array(slopes) / 2e-4 * np.sqrt(rho[None] / rho[:, None])
    values, vectors = np.linalg.eigh(np.nan_to_num(np.moveaxis(matrix, -1, 0), posinf=0, neginf=0))
    return values[:, 0], vectors[..., 0].T
