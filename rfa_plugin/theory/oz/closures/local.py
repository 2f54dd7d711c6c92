"""Closures in which g depends only on γ and βu at the same distance.

Here γ = h - c is the indirect correlation function, and y = g e^{βu} is the cavity function.
"""

from dataclasses import dataclass

import numpy as np

from ... import Array
from ..fluid import Sites
from .base import Closure


def verlet_bridge(gamma: Array) -> Array:
    """The bridge function of Verlet (1980), with |γ| in place of γ below, to keep it finite."""
    return -(gamma**2) / (2 + 1.6 * np.abs(gamma))


class HypernettedChain(Closure):
    """y = exp γ, which leaves out the bridge function (Hansen and McDonald, 2013)."""

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma)


class PercusYevick(Closure):
    """y = 1 + γ (Percus and Yevick, 1958)."""

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(np.zeros(1)) * (1 + gamma)


class ModifiedVerlet(Closure):
    """y = exp(γ - γ²/(2 + 1.6|γ|)), after Verlet (1980)."""

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.times_exp(gamma + verlet_bridge(gamma))


class MeanSpherical(Closure):
    """c = -βu outside the core, so that g = 1 + γ - βu there (Lebowitz and Percus, 1966)."""

    def g(self, sites: Sites, gamma: Array) -> Array:
        return sites.outside * (1 + gamma) - sites.energy

    def y(self, sites: Sites, gamma: Array) -> Array:
        return self.g(sites, gamma) * np.exp(np.minimum(sites.energy, 700))


@dataclass(frozen=True)
class RogersYoung(Closure):
    """y = 1 + (e^{fγ} - 1) / f, with f = 1 - e^{-αr} (Rogers and Young, 1984).

    It is the closure of Percus and Yevick close by, and the hypernetted chain far away.
    """

    alpha: float

    def g(self, sites: Sites, gamma: Array) -> Array:
        f = -np.expm1(-self.alpha * sites.r) + 1e-7
        return sites.times_exp(f * gamma) / f + sites.times_exp(np.zeros(1)) * (1 - 1 / f)
