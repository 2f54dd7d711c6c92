"""The phases that coexist with a binary mixture of a given composition.

A state is stable if the plane that touches βA/V there lies below it at all other densities. Along
a line of one composition that ends where the plane touches a second time, at the other phase.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.optimize import root

from .. import Array
from .free_energy import DENSEST, FREEZING, FreeEnergy

TRANSITIONS = "condensation", "demixing"
_ETA = np.r_[np.geomspace(1e-9, 0.02, 60)[:-1], np.linspace(0.02, DENSEST, 103)]
_PHI = 1 / (1 + np.exp(-np.sinh(np.linspace(-4, 4, 121))))  # crowded towards the pure species
_TRACE = 1e-10  # the mole fraction that stands for none


class TieLines:
    """Finds coexistence by comparing a state with *rivals*, a grid of all other densities."""

    def __init__(self, energy: FreeEnergy) -> None:
        self.energy = energy
        shares = np.array([np.outer(_ETA, _PHI), np.outer(_ETA, _PHI[::-1])]).reshape(2, -1)
        self._rivals = shares / energy.volumes[:, None]
        self._theirs = energy.total(self._rivals)

    def through(self, fraction: float) -> Array:
        """The densities [transition, phase, i], NaN without one, for a mole fraction of species 1.

        In condensation that is the mole fraction of the liquid, and in demixing that of either
        phase. The dilute phase comes first.
        """
        found = np.full((len(TRANSITIONS), 2, 2), np.nan)
        for own, other in self._boundaries(self._states(fraction)):
            eta = np.array([own, other]) @ self.energy.volumes
            phi = np.array([own[0], other[0]]) * self.energy.volumes[0] / eta
            is_demixing = abs(phi[0] - phi[1]) > abs(eta[0] - eta[1]) / eta.mean()
            is_denser = eta[0] > eta[1] * (1 - 1e-6)
            if (is_demixing or is_denser) and np.isnan(found[int(is_demixing)]).all():
                found[int(is_demixing)] = (other, own) if is_denser else (own, other)
        return found

    def separates(self, fraction: float) -> bool:
        """Whether a mixture of this composition is unstable at any density."""
        return bool(self.is_unstable(self._states(fraction)).any())

    def is_unstable(self, rho: Array, tolerance: float = 1e-9) -> Array:
        """Whether a rival lies below the plane of each of these states [i, state]."""
        return self._heights(rho).min(1) < -tolerance * rho.sum(0)

    def _heights(self, rho: Array) -> Array:
        """The height of each rival above the plane of each state."""
        mu = self.energy.chemical_potentials(rho)
        return self._theirs - mu.T @ self._rivals + self.energy.pressure(rho)[:, None]

    def _states(self, fraction: float) -> Array:
        x = np.clip([fraction, 1 - fraction], _TRACE, 1)
        return np.outer(x, _ETA) / (x @ self.energy.volumes)

    def _boundaries(self, rho: Array) -> Iterator[tuple[Array, Array]]:
        """The densities of a phase among these states and of its partner, from low η to high."""
        is_unstable = self.is_unstable(rho)
        for k in np.flatnonzero(np.diff(is_unstable)):
            stable, unstable = (k + 1, k) if is_unstable[k] else (k, k + 1)
            other = self._rivals[:, self._heights(rho[:, [unstable]]).argmin()]
            with suppress(ArithmeticError):
                yield self._polished(rho[:, stable], other)

    def _polished(self, own: Array, other: Array) -> tuple[Array, Array]:
        """Refine two guessed phases until their μ_i and P agree. `own` keeps its composition."""

        def both(logs: Array) -> Array:
            return np.array([own * np.exp(logs[0]), np.exp(logs[1:])]).T

        def imbalance(logs: Array) -> Array:
            rho = both(logs)
            mu, P = self.energy.chemical_potentials(rho), self.energy.pressure(rho)
            return np.r_[mu[:, 0] - mu[:, 1], (P[0] - P[1]) / rho.sum()]

        with np.errstate(all="ignore"):
            found = root(imbalance, np.r_[0, np.log(other)])
            rho = both(found.x)
        is_trivial = np.allclose(rho[:, 0], rho[:, 1], rtol=1e-2, atol=0)
        if (
            not abs(found.fun).max() < 1e-7
            or is_trivial
            or (self.energy.volumes @ rho).max() > DENSEST
        ):
            raise ArithmeticError
        # A dense phase that would collapse at a higher density is only a wiggle of the series.
        dense = rho[:, (eta := self.energy.volumes @ rho).argmax()]
        denser = np.outer(dense, np.linspace(1, max(FREEZING / eta.max(), 1), 30))
        if (np.diff(self.energy.pressure(denser)) < 0).any():
            raise ArithmeticError
        return rho[:, 0], rho[:, 1]
