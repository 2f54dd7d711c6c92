"""The diagram of one species as plain arrays, with its errors.

Each density has a last axis with its two `measures`: the packing fraction and the concentration.
The strength of attraction s, and its critical value s_c, are defined in `model.py`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..fitting.errors.propagation import spread
from ..solution import Variables
from ..theory import Array
from ..theory.phases.free_energy import FREEZING
from ..theory.phases.surface import STRONGEST, Surface
from .family import Family, are_alike, may_separate
from .labels import CLOUD_POINT, ONE_PHASE, OUT_OF_REACH, TWO_PHASES
from .model import PhaseModel
from .particles import Particles

# Relative errors of the theory. Each is about the largest in our training set and in published
# simulations.
_THEORY, _CRITICAL_DENSITY = 0.035, 0.07  # of s_c, and of the density there
_LEAST_ERROR = np.array([0.07, 0.02])  # of the dilute and the dense phase
# The share by which the fall of βμ beyond the reach may be off. It grows with the neighbours in
# the dense phase, of which there are about 8 at the end of the reach, and 10 in a glass.
_CONTINUED = 0.25

At = Callable[[float], Particles]


def boundaries(family: Family, values: Array) -> Variables:
    """The binodal, the spinodal, the pressure and the status at each value of the parameter."""
    nothing = np.full((values.size, 2, 2), np.nan)
    names = "spinodal", "binodal", "binodal_error_estimate", "spread"
    found = {name: nothing.copy() for name in names} | {"reduced_pressure": nothing[:, 0, 0].copy()}
    status, frozen, near = np.zeros((3, values.size), "int8")
    for k, value in enumerate(values):
        status[k], particles = _status(family, value), family.at(value)
        if status[k] == TWO_PHASES:
            model = family.model(value)
            phases, (orders, error) = model.phases(particles.strength), _errors(model)
            near[k] = model.dome.is_near_top(particles.strength)
        elif status[k] == CLOUD_POINT:
            phases, fall = family.model(value).cloud_point()
            error = np.expm1(np.hypot(_CONTINUED * fall, 2 * _LEAST_ERROR[0])) * phases.binodal
            orders = 0 * error
            status[k] = CLOUD_POINT if np.isfinite(error[0]) else OUT_OF_REACH
        else:
            continue
        for name, rho in zip(names, (phases.spinodal, phases.binodal, error, orders), strict=True):
            found[name][k] = rho[:, None] * particles.measures
        found["reduced_pressure"][k] = phases.pressure
        frozen[k] = phases.binodal[1] * particles.volumes.item() > FREEZING
    frozen |= status >= OUT_OF_REACH
    return found | {"status": status, "beyond_freezing": frozen, "near_critical": near}


def _status(family: Family, value: float) -> int:
    particles = family.at(value)
    if family.margin(value) <= 0:
        is_unknown = may_separate(particles) and particles.is_penetrable
        is_unknown = is_unknown and family.model(value).dome.classical_strength > STRONGEST
        return OUT_OF_REACH if is_unknown or particles.strength > STRONGEST else ONE_PHASE
    dome = family.model(value).dome
    if dome.is_near_top(particles.strength) or particles.strength <= dome.reach(particles.strength):
        return TWO_PHASES
    return CLOUD_POINT if dome.reach() > 1.002 * dome.critical_strength else OUT_OF_REACH


def _errors(model: PhaseModel) -> Array:
    """Two errors of the binodal: the spread between orders of the series, and the total error."""
    best, s, dome = model.binodal(), model.particles.strength, model.dome
    # The error of s_c acts as a shift of s, which fades away from the critical point.
    shift = _THEORY * s * (dome.classical_strength / s) ** 4
    theory = spread(best, [[model.phases(min(s + x, STRONGEST)).binodal for x in (shift, -shift)]])
    # The top has the spread of the state from which it starts.
    below = dome.top.strengths[1] if dome.is_near_top(s) and dome.top else s
    mean = dome.classical(below).binodal
    moved = np.array([x.dome.classical(below).binodal / mean - 1 for x in model.each_order()])
    orders = np.sqrt(np.mean(np.nan_to_num(moved) ** 2, 0)) * best
    return np.array([orders, np.sqrt(orders**2 + theory**2 + (_LEAST_ERROR * best) ** 2)])


def critical_point(family: Family, value: float) -> Variables:
    """The density and the pressure at the critical `value`, with estimates of error."""
    model = family.model(value)
    (rho, pressure), measures = model.critical_point(), model.particles.measures[0]
    orders = np.array([[x.margin, x.critical_point()[0] - rho] for x in model.each_order()])
    apart = np.sqrt(np.mean(orders**2, 0))
    bump = model.dome.bump
    apart[1] = max(apart[1], bump * rho)
    return {
        "critical_value": np.array(value),
        "critical_value_error_estimate": np.hypot(apart[0], _THEORY) / _slope(family, value),
        "critical_density": rho * measures,
        "critical_density_error_estimate": np.hypot(apart[1], _CRITICAL_DENSITY * rho) * measures,
        "critical_reduced_pressure": np.array(pressure),
        "critical_spread": apart[0],
        "bump": np.array(bump),
    }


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
    critical, status = float(found.get("critical_value", np.nan)), found["status"]
    rows = np.flatnonzero(np.isin(status, (TWO_PHASES, CLOUD_POINT)))
    has_top = not np.isnan(critical)
    if not (rows.size or has_top):
        return {"binodal": found["binodal"]}

    def results(model: Callable[[float], PhaseModel]) -> Array:
        """The binodal in the rows that have one, and any critical margin and density."""
        lines = [_line(model(values[k]), status[k]) for k in rows]
        top = [model(critical)] if has_top else []
        at_top = [np.r_[x.margin, x.critical_point()[0] * x.particles.measures[0]] for x in top]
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


def _line(model: PhaseModel, status: int) -> Array:
    rho = model.cloud_point()[0].binodal if status == CLOUD_POINT else model.binodal()
    return rho[:, None] * model.particles.measures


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
