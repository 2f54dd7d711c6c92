"""The free energy of one species at every value of a parameter, from a few solved potentials.

A solved potential serves every other that differs from it only in size and depth. Where the shape
changes too, as it does with salt, up to three are solved, and their series are interpolated by the
distance between shapes. The second virial coefficient and the diameter are always the exact ones.

The strength s and the surface are defined in `model.py`.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from ..theory import Array
from ..theory.phases.surface import STRONGEST, Surface
from .model import PhaseModel
from .particles import TYPICAL, WEAK, Particles
from .solving import Solver

_WEAKEST = 1.0  # the drop of B₂, over that of hard spheres, below which no fluid separates
_SAME_SHAPE = 0.03  # the distance between wells whose widths differ by about 0.02 diameters
_MOST_SOLVED = 3
# An attraction of under this width, in diameters, gets one solution less. Each takes twice as long,
# and its dome is so shallow that its shape hardly changes within it.
_SHORT = 0.25
_STEP = 0.05  # the largest step between knots, in ln(3 + s) and in ln B₂ of the repulsion
_FIRST_KNOTS, _HALVINGS = 13, 12


class Family:
    """The free energies of one species along a parameter.

    `at` gives the particles at a value of the parameter. The `knots` are values that span the
    user's, closely enough to follow every change of the potential.
    """

    def __init__(self, at: Callable[[float], Particles], values: Array, solver: Solver) -> None:
        self.at, self.solver = at, solver
        self.knots = _knots(at, values)
        self._solved: list[tuple[Particles, Surface]] = []
        self._models: dict[float, PhaseModel] = {}
        if attractive := [x for x in map(at, self.knots) if may_separate(x)]:
            self._solve(attractive)

    def _solve(self, attractive: list[Particles]) -> None:
        """Solve the potential nearest a typical critical point, then those least like it."""
        first = min(attractive, key=lambda x: abs(np.log(x.strength / TYPICAL)))
        model = PhaseModel(first, self.solver.surface(first))
        self._solved.append((first, model.surface))
        lowest = 0.85 * min(model.dome.classical_strength, STRONGEST)
        highest = min(1.3 * model.dome.reach(), STRONGEST)
        wanted = [x for x in attractive if lowest < x.strength <= highest]
        most = _MOST_SOLVED - (first.plan.widths.min() < _SHORT)
        while wanted and len(self._solved) < most:
            farthest = max(wanted, key=self._nearest)
            if self._nearest(farthest) < _SAME_SHAPE:
                break
            self._solved.append((farthest, self.solver.surface(farthest)))

    @property
    def is_solved(self) -> bool:
        return bool(self._solved)

    def _nearest(self, particles: Particles) -> float:
        """The distance from the nearest shape that is solved."""
        return float(self._distances(particles).min())

    def model(self, value: float) -> PhaseModel:
        if value not in self._models:
            self._models[value] = PhaseModel(self.at(value), self.surface(self.at(value)))
        return self._models[value]

    def surface(self, particles: Particles) -> Surface:
        """The surface of these particles, interpolated between the solved ones.

        The weights come from kriging on the distances between shapes. For shapes along one line,
        that is linear between the solved ones and constant beyond them.
        """
        count, weights = len(self._solved), np.ones(1)
        if count > 1:
            system = 1 - np.diag(np.arange(count + 1) == count) * 1.0
            system[:count, :count] = [self._distances(each) for each, _ in self._solved]
            own = self._distances(particles) if particles.strength > WEAK else system[0, :count]
            weights = np.linalg.solve(system, np.r_[own, 1])[:count]
        each = [surface.coefficients for _, surface in self._solved]
        return Surface(np.tensordot(weights, each, 1), STRONGEST)

    def margin(self, value: float) -> float:
        """ln(s / s_c) at a value of the parameter, or -1 if the attraction is far too weak."""
        particles = self.at(value)
        return self.model(value).margin if may_separate(particles) else -1.0

    def critical_values(self) -> list[float]:
        """The values of the parameter at which there is a critical point."""
        margins = [self.margin(x) for x in self.knots]
        ends = [self.knots[k : k + 2] for k in np.flatnonzero(np.diff(np.sign(margins)))]
        return [brentq(self.margin, a, b, xtol=1e-7 * (b - a)) for a, b in ends]

    def _distances(self, particles: Particles) -> Array:
        return np.array([_distance(particles, each) for each, _ in self._solved])


def are_alike(one: Particles, other: Particles) -> bool:
    return _distance(one, other) < _SAME_SHAPE


def _distance(one: Particles, other: Particles) -> float:
    return float(abs(one.shape - other.shape).sum())


def may_separate(particles: Particles) -> bool:
    return particles.strength * particles.repulsion > _WEAKEST


def _knots(at: Callable[[float], Particles], values: Array) -> Array:
    """Values of the parameter that are close enough to interpolate the potential between.

    An interval is halved while the potential changes much across it and may separate, or while it
    lies beside a maximum of s.
    """
    knots = np.union1d(np.linspace(values.min(), values.max(), _FIRST_KNOTS), values)
    is_apart = np.r_[np.diff(knots) > 1e-6 * np.maximum(abs(knots[1:]), abs(knots[:-1])), True]
    knots = np.r_[knots[0], knots[is_apart][1:]]  # values that differ by rounding count once
    for halving in range(_HALVINGS):
        s, b = np.array([(min(at(x).strength, 1.1 * STRONGEST), at(x).repulsion) for x in knots]).T
        is_strong, is_peak = s * b > _WEAKEST, np.zeros(s.size, bool)
        is_peak[1:-1] = (s[1:-1] > s[:-2]) & (s[1:-1] >= s[2:]) & (s[1:-1] < STRONGEST)
        matters = (is_strong[1:] | is_strong[:-1]) & (np.minimum(s[1:], s[:-1]) < STRONGEST)
        is_wide = matters & (abs(np.diff(np.log([3 + s, b]))).max(0) > _STEP)
        is_wide |= (
            (is_peak[1:] | is_peak[:-1]) & (abs(np.diff(s)) > 1e-6) & (halving < _HALVINGS / 2)
        )
        knots = np.union1d(knots, (knots[1:] + knots[:-1])[is_wide] / 2)
    return knots
