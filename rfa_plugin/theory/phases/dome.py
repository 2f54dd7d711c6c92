"""The phases of one species at every strength of attraction s, with a real critical point on top.

A smooth free energy gives the dome a parabolic top, too high and often bumpy. So near the top the
lines follow the Ising model. With t = 1/s_c - 1/s, the width of the binodal goes as t^0.326
(Pelissetto and Vicari, 2002), while its middle and the logarithm of its pressure are linear in t.
Two states of the free energy below the top fix all of that, and s_c too.

Densities are packing fractions of the effective spheres, whose volume is 1.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .. import Array
from . import coexistence
from .coexistence import Phases
from .free_energy import FreeEnergy
from .surface import LAST_SOLVED, STRONGEST, Surface

ISING = 0.326
# The widths (η_l - η_v) / (η_l + η_v) of those two states, at about 0.97 and 0.94 T_c. Of four
# pairs from 0.5 to 0.78, these gave the best T_c for our training set and for Mie fluids.
_WIDTHS = 0.6, 0.72


class Top(NamedTuple):
    """The Ising form through two states of the free energy."""

    strengths: Array
    states: tuple[Phases, Phases]

    def _line(self, values: Array, strength: float) -> Array:
        """What has these two values at the two states, and is linear in 1/s."""
        near, far = 1 / self.strengths
        return values[0] + (values[1] - values[0]) * (1 / strength - near) / (far - near)

    @property
    def _powers(self) -> Array:
        return np.ptp([x.binodal for x in self.states], axis=1) ** (1 / ISING)

    @property
    def critical_strength(self) -> float:
        (near, far), (narrow, wide) = 1 / self.strengths, self._powers
        return float(1 / (near - narrow * (far - near) / (wide - narrow)))

    def phases(self, strength: float) -> Phases:
        """The binodal and its pressure, without a spinodal."""
        middle = self._line(np.mean([x.binodal for x in self.states], 1), strength)
        width = max(float(self._line(self._powers, strength)), 0) ** ISING
        pressure = np.exp(self._line(np.log([x.pressure for x in self.states]), strength))
        return Phases(binodal=middle + np.array([-0.5, 0.5]) * width, pressure=float(pressure))


@dataclass(frozen=True, eq=False)
class Dome:
    """The dome of a `surface`, for a `repulsion` whose B₂ is this times that of the spheres."""

    surface: Surface
    repulsion: float
    _known: dict[float, Phases] = field(default_factory=dict)

    @staticmethod
    def of(surface: Surface, repulsion: float) -> "Dome":
        """The dome, which all potentials of one shape share."""
        numbers = surface.coefficients
        return _shared(numbers.tobytes(), numbers.shape, surface.strongest, round(repulsion, 9))

    def energy(self, strength: float) -> FreeEnergy:
        series = self.surface.series(min(strength, STRONGEST)).mean(0)
        return FreeEnergy(np.ones(1), np.full((1, 1), 4 * self.repulsion * (1 - strength)), series)

    def classical(self, strength: float) -> Phases:
        """The phases of the free energy itself."""
        if strength not in self._known:
            self._known[strength] = coexistence.phases(self.energy(strength))
        return self._known[strength]

    def _beyond_top(self, strength: float) -> float:
        """A number that passes 0 at the far one of the two states."""
        eta = self.classical(strength).binodal
        shares = np.ptp(eta) / eta.sum() / _WIDTHS[1], eta[1] / (LAST_SOLVED - 0.01)
        return np.nan_to_num(max(shares), nan=2) - 1

    @cached_property
    def classical_strength(self) -> float:
        """The least s at which the free energy has two phases, or inf if that is out of reach."""

        def stiffness(s: float) -> float:
            return coexistence.least_stiffness(self.energy(s))[0]

        for low, high in pairwise([0, 1, 2, 2.5, 3, 3.5, 4, 5, 6, STRONGEST]):
            if stiffness(high) < 0:
                return brentq(stiffness, low, high, xtol=1e-7)
        return np.inf

    @cached_property
    def top(self) -> Top | None:
        """The two states move up the dome if the far one is out of reach. None if both are."""
        if (start := 1.001 * self.classical_strength) >= STRONGEST:
            return None

        def width(s: float) -> float:
            return np.nan_to_num(np.ptp(eta := self.classical(s).binodal) / eta.sum(), nan=1)

        beyond = self._beyond_top
        if beyond(start) >= 0:
            return None
        far = min(1.3 * start, STRONGEST)
        while (is_short := beyond(far) < 0) and far < STRONGEST:
            far = min(1.3 * far, STRONGEST)
        far = far if is_short else brentq(beyond, start, far, xtol=1e-4)
        wanted = width(far) * _WIDTHS[0] / _WIDTHS[1]
        near = start
        if width(start) < wanted:
            near = brentq(lambda s: width(s) - wanted, start, far, xtol=1e-4)
        top = Top(np.array([near, far]), (self.classical(near), self.classical(far)))
        return top if near < far and 0 < top.critical_strength < near else None

    @property
    def critical_strength(self) -> float:
        return self.top.critical_strength if self.top else self.classical_strength

    def is_near_top(self, strength: float) -> bool:
        """Whether the lines are not those of the free energy."""
        if strength > 1.1 * self.classical_strength and self._beyond_top(strength) > 0:
            return False  # which saves finding the top
        return bool(self.top and strength < self.top.strengths[1])

    def phases(self, strength: float) -> Phases:
        """Between the two states the lines go over smoothly from one form to the other.

        If there is one phase, both of each line are the critical density.
        """
        if not self.is_near_top(strength) or not (top := self.top):
            if strength > self.classical_strength:
                return self.classical(strength)
            energy = self.energy(min(self.classical_strength, STRONGEST))
            eta = np.full(2, coexistence.least_stiffness(energy)[1])
            return Phases(eta, eta, energy.pressure(eta[:1]).item())
        _, binodal, pressure = top.phases(max(strength, top.critical_strength))
        if x := float(np.interp(strength, top.strengths, [0, 1])):
            own, share = self.classical(strength), x * x * (3 - 2 * x)
            binodal = binodal + share * (own.binodal - binodal)
            pressure += share * (own.pressure - pressure)
        far = top.states[1]  # The spinodal keeps the place within the binodal that it has there.
        return Phases(np.interp(far.spinodal, far.binodal, binodal), binodal, pressure)

    @property
    def bump(self) -> float:
        """How far the free energy's own critical density lies from ours, as a share of that."""
        energy = self.energy(min(self.classical_strength, STRONGEST))
        return abs(coexistence.least_stiffness(energy)[1] / self.phases(0).binodal[0] - 1)

    def reach(self, wanted: float = STRONGEST) -> float:
        """The s up to `wanted` for which the dense phase grows denser, among the solved states."""
        good, dense, step = self.classical_strength, 0.0, 0.8
        while step > 0.002 and good < (end := min(wanted, STRONGEST)):
            s = min(good + step, end)
            if dense < (eta := self.classical(s).binodal[1]) < LAST_SOLVED:
                good, dense = s, eta
            else:
                step = (s - good) / 3
        return min(good, wanted, STRONGEST)

    def chemical_potential(self, strength: float) -> float:
        """βμ of the two phases."""
        dilute = self.phases(strength).binodal[None, :1]
        return self.energy(strength).chemical_potentials(dilute).item()

    def dilute(self, strength: float, mu: float) -> Phases:
        """The dilute phase with this βμ, which must be below that at the end of the `reach`."""
        energy, mu = self.energy(strength), max(mu, -600)  # which averts an underflow
        eta = np.geomspace(1e-3, 1e3, 600) * np.exp(mu)
        eta = eta[eta < LAST_SOLVED]
        own = energy.chemical_potentials(eta[None])[0]
        rises = np.r_[True, np.diff(own) > 0].cumprod() > 0
        found = np.exp(np.interp([mu], own[rises], np.log(eta[rises]), np.nan, np.nan))
        with np.errstate(invalid="ignore"):
            pressure = energy.pressure(found[None]).item()
        return Phases(binodal=np.r_[found, np.nan], pressure=pressure)


@lru_cache(maxsize=256)
def _shared(numbers: bytes, shape: tuple[int, ...], strongest: float, repulsion: float) -> Dome:
    return Dome(Surface(np.frombuffer(numbers).reshape(shape), strongest), repulsion)
