"""The diagram of one species as plain arrays, with its errors.

Each density has a last axis with its two `measures`: the packing fraction and the concentration.
The strength of attraction s, and its critical value s_c, are defined in `family.py`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..fitting.errors.propagation import spread
from ..solution import Variables
from ..theory import Array
from ..theory.phases import coexistence
from ..theory.phases.free_energy import FREEZING
from ..theory.phases.surface import STRONGEST, Surface
from .family import Family, PhaseModel, are_alike, may_separate
from .labels import OUT_OF_REACH, TWO_PHASES
from .particles import Particles

# Near its critical point `oz` misses the large fluctuations, which moves s_c by up to about 8%.
_THEORY = 0.08
_LEAST_ERROR = np.array([0.05, 0.01])  # relative errors of the dilute and the dense phase

At = Callable[[float], Particles]


def boundaries(family: Family, values: Array) -> Variables:
    """The binodal, the spinodal, the pressure and the status at each value of the parameter."""
    nothing = np.full((values.size, 2, 2), np.nan)
    names = "spinodal", "binodal", "binodal_error_estimate", "spread"
    found = {name: nothing.copy() for name in names} | {"reduced_pressure": nothing[:, 0, 0].copy()}
    status, frozen = np.zeros((2, values.size), "int8")
    for k, value in enumerate(values):
        particles = family.at(value)
        if particles.strength > STRONGEST:
            status[k] = OUT_OF_REACH
        elif family.margin(value) > 0:
            model, per_eta = family.model(value), particles.measures[0] / particles.volumes
            status[k] = TWO_PHASES if model.reaches(particles.strength) else OUT_OF_REACH
            if status[k] == TWO_PHASES:
                phases = coexistence.phases(model.energy())
                found["spinodal"][k], found["binodal"][k] = np.multiply.outer(phases[:2], per_eta)
                found["reduced_pressure"][k], frozen[k] = (
                    phases.pressure,
                    phases.binodal[1] > FREEZING,
                )
                found["spread"][k], found["binodal_error_estimate"][k] = (
                    _errors(model)[..., None] * particles.measures
                )
    return found | {"status": status, "beyond_freezing": frozen | (status == OUT_OF_REACH)}


def _errors(model: PhaseModel) -> Array:
    """Two errors of the binodal: the spread between orders of the series, and the total error."""
    best, s = model.binodal(), model.particles.strength
    # The error of s_c acts as a shift of s, which fades away from the critical point.
    shift = _THEORY * s * (model.critical_strength / s) ** 4
    orders = _largest(each.binodal() - best for each in model.each_order())
    theory = spread(best, [[model.binodal(min(s + x, STRONGEST)) for x in (shift, -shift)]])
    return np.array([orders, np.sqrt(orders**2 + theory**2 + (_LEAST_ERROR * best) ** 2)])


def _largest(differences: Iterable[Array]) -> Array:
    """The largest of the absolute differences, ignoring NaN."""
    return np.fmax.reduce(np.abs(list(differences)), initial=0)


def critical_point(family: Family, value: float) -> Variables:
    """The density and the pressure at the critical `value`, with estimates of error."""
    model = family.model(value)
    rho, critical = _critical_density(model), model.critical_strength
    orders = model.each_order()
    apart = _largest(np.array([x.margin, _critical_density(x) - rho]) for x in orders)
    below = model.binodal(min(1.1 * critical, STRONGEST)).mean()  # the rectilinear diameter
    return {
        "critical_value": np.array(value),
        "critical_value_error_estimate": np.hypot(apart[0], _THEORY) / _slope(family, value),
        "critical_density": rho * model.particles.measures[0],
        "critical_density_error_estimate": np.hypot(np.fmax(apart[1], abs(below - rho)), 0.15 * rho)
        * model.particles.measures[0],
        "critical_reduced_pressure": model.energy().pressure(np.array([rho])),
        "critical_spread": apart[0],
    }


def _critical_density(model: PhaseModel) -> float:
    energy = model.energy(min(model.critical_strength, STRONGEST))
    return coexistence.least_stiffness(energy)[1] / energy.volumes.item()


def _slope(family: Family, value: float) -> float:
    """How fast the margin changes with the parameter, between the knots on either side."""
    k = np.clip(np.searchsorted(family.knots, value), 1, family.knots.size - 1)
    low, high = family.knots[k - 1 : k + 1]
    return abs(family.model(high).margin - family.model(low).margin) / (high - low)


def band(
    family: Family, neighbours: Sequence[Sequence[At]], values: Array, found: Variables
) -> Variables:
    """The errors that the diagram inherits from a fit.

    `neighbours` give the particles to either side of the fit, for each step of its error.
    """
    critical, is_drawn = float(found.get("critical_value", np.nan)), found["status"] == TWO_PHASES
    rows, has_top = np.flatnonzero(is_drawn), bool(np.isfinite(critical))
    if not (rows.size or has_top):
        return {"binodal": found["binodal"]}

    def results(model: Callable[[float], PhaseModel]) -> Array:
        """The binodal in the rows that have one, and any critical margin and density."""
        lines = [x.binodal()[:, None] * x.particles.measures for x in map(model, values[rows])]
        top = [model(critical)] if has_top else []
        at_top = [np.r_[x.margin, _critical_density(x) * x.particles.measures[0]] for x in top]
        return np.r_[np.ravel(lines), *at_top]

    anchor = critical if has_top else values[rows[0]]
    moved = ([results(_neighbour(family, at, anchor)) for at in sides] for sides in neighbours)
    lines, top = np.split(spread(results(family.model), moved), [4 * rows.size])
    errors = {"binodal": found["binodal"].copy()}
    errors["binodal"][rows] = lines.reshape(-1, 2, 2)
    if has_top:
        errors["critical_value"] = top[0] / _slope(family, critical)
        errors["critical_density"] = top[1:]
    return errors


def _neighbour(family: Family, at: At, anchor: float) -> Callable[[float], PhaseModel]:
    """The models of a neighbour of the fit, as a function of the parameter.

    If its potential has a new shape, it is solved at the value `anchor` alone. The difference from
    the family's surface there is added at every value.
    """
    particles, change = at(anchor), np.zeros(())
    if may_separate(particles) and not are_alike(particles, family.at(anchor)):
        change = (
            family.solver.surface(particles).coefficients - family.surface(particles).coefficients
        )

    def model(value: float) -> PhaseModel:
        surface: Surface = family.surface(at(value))
        return PhaseModel(at(value), replace(surface, coefficients=surface.coefficients + change))

    return model


def free_energies(family: Family) -> Iterator[tuple[float, Array, Array, Array]]:
    """At each knot within reach: the value, and the three arrays of its `FreeEnergy`."""
    for value in family.knots if family.is_solved else ():
        if family.at(value).strength <= STRONGEST and family.at(value).volumes.all():
            energy = family.model(value).energy()
            yield value, energy.volumes, energy.second_virial, energy.series
