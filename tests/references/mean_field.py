"""A free energy with a closed form, for tests of all that follows once `oz` has been solved.

Without its series, the free energy of a diagram is that of hard spheres with the exact B₂. Its
phases are found here by other means than the package's.
"""

import numpy as np
from scipy.optimize import brentq, fsolve, minimize_scalar

from rfa_plugin.phases.solving import Solver
from rfa_plugin.theory.phases.surface import STRONGEST, Surface


def use(monkeypatch, series=lambda mixture: [0, 0]):
    """Give every diagram the term c η² in place of solutions of `oz`, with one c for each order.

    Returns a list that gathers the mixtures for which a series was asked.
    """
    solved = []

    def surface(self, particles):
        solved.append(particles.mixture)
        return Surface(np.reshape(series(particles.mixture), (-1, 1, 1, 1)) * 1.0, STRONGEST)

    monkeypatch.setattr(Solver, "surface", surface)
    return solved


def pressure(eta, s, c=0):
    """βP times a sphere's volume, at the strength of attraction s = 1 - B₂ / B₂ of the core."""
    Z = (1 + eta + eta**2 - 2 / 3 * eta**3 * (1 + eta)) / (1 - eta) ** 3  # Kolafa
    return eta * (Z - 4 * s * eta + 2 * c * eta**2)


def stiffness(eta, s, c=0):
    return pressure(eta + 1e-20j, s, c).imag / 1e-20


def critical(c=0):
    """η and s at the critical point."""
    found = minimize_scalar(lambda x: stiffness(x, 0, c) / (8 * x), (0.05, 0.13, 0.4), tol=1e-12)
    return found.x, found.fun


def ising(c=0):
    """η and s at the top of a dome whose width goes as (1/s_c - 1/s)^0.326, as in the manual."""

    def width(s):
        return np.ptp(eta := binodal(s, c)) / eta.sum()

    low = critical(c)[1]
    s = np.array([brentq(lambda x, w=w: width(x) - w, 1.02 * low, 1.4 * low) for w in (0.6, 0.72)])
    eta = np.array([binodal(x, c) for x in s])
    top = np.polyfit(np.ptp(eta, axis=1) ** (1 / 0.326), 1 / s, 1)[1]
    return np.polyval(np.polyfit(1 / s, eta.mean(1), 1), top), 1 / top


def spinodal(s, c=0):
    top = critical(c)[0]
    return np.array([brentq(stiffness, end, top, (s, c)) for end in (1e-6, 0.7)])


def binodal(s, c=0):
    """By Maxwell's rule of equal areas."""
    nodes, weights = np.polynomial.legendre.leggauss(80)

    def imbalance(logs):
        eta = np.exp(logs.mean() + np.diff(logs) / 2 * nodes)
        P = pressure(np.exp(logs), s, c)
        return P[1] / P[0] - 1, weights @ ((pressure(eta, s, c) / P[0] - 1) / eta)

    (low, high), top = spinodal(s, c), critical(c)[0]
    return np.exp(fsolve(imbalance, np.log([low**2 / top, top + 1.6 * (high - top)]), xtol=1e-12))
