"""The tie lines of a binary as plain arrays, with their errors.

Each density has a last axis with its two `measures`: the packing fraction and the concentration.
"""

from collections.abc import Sequence

import numpy as np

from ..fitting.errors import propagation
from ..solution import Variables
from ..theory import Array
from ..theory.phases.critical import critical_point
from ..theory.phases.free_energy import FREEZING
from ..theory.phases.tie_lines import TieLines
from .labels import ONE_PHASE, OUT_OF_REACH, TWO_PHASES
from .model import PhaseModel
from .particles import Particles
from .solving import Solver

_THEORY = 0.05, 0.15  # relative errors of the densities: far from a critical point, and at one


def tie_lines(model: PhaseModel, fractions: Array) -> Variables:
    """The tie lines through these mole fractions, with their pressures and errors.

    Each array has those of the axes [fraction, transition, phase, i, measure] that apply to it.
    """
    energy = model.energy()
    lines, measures = TieLines(energy), model.particles.measures
    rho = np.array([lines.through(x) for x in fractions])
    separates = [lines.separates(x) for x in fractions]
    # If one order of the series lacks a tie line, each end is in doubt by half its length.
    length = abs(rho[..., :1, :] - rho[..., 1:, :])
    moved = np.array([abs(_lines(each, fractions) - rho) for each in model.each_order()])
    spread = np.where(np.isnan(moved), length / 2, moved).max(0)
    apart = length.sum(-1, keepdims=True) / rho.sum((-2, -1), keepdims=True)
    theory = np.interp(apart, [0, 1], _THEORY[::-1]) * rho
    with np.errstate(invalid="ignore"):
        pressure = energy.pressure(np.moveaxis(rho[..., 0, :], -1, 0))
    has_line = np.isfinite(rho).any((1, 2, 3))
    may_separate = np.array(separates) | (model.particles.is_penetrable & (fractions % 1 > 0))
    status = np.select([has_line, may_separate], [TWO_PHASES, OUT_OF_REACH], ONE_PHASE)
    return _critical(model) | {
        "number_density": rho,
        "densities": rho[..., None] * measures,
        "status": status.astype("int8"),
        "spread": spread,
        "densities_error_estimate": np.hypot(spread, theory)[..., None] * measures,
        "reduced_pressure": pressure,
        "beyond_freezing": (rho[..., 1, :] @ energy.volumes > FREEZING).astype("int8"),
    }


def _critical(model: PhaseModel) -> Variables:
    """The critical point. An order of the series that lacks it puts it in doubt by a half."""
    rho, measures = critical_point(model.energy()), model.particles.measures
    orders = [critical_point(x.energy()) for x in model.each_order() if np.isfinite(rho).all()]
    spread = np.nan_to_num(abs(np.array([rho, *orders]) / rho - 1), nan=0.5).max(0)
    with np.errstate(invalid="ignore"):
        pressure = model.energy().pressure(rho[:, None])[0]
    return {
        "critical_number_density": rho,
        "critical_density": rho[:, None] * measures,
        "critical_density_error_estimate": (np.hypot(spread, _THEORY[1]) * rho)[:, None] * measures,
        "critical_reduced_pressure": pressure,
    }


def band(
    neighbours: Sequence[Sequence[Particles]], fractions: Array, best: Variables, solver: Solver
) -> Variables:
    """The errors that the `best` densities inherit from a fit. Each step is solved on one side."""
    models = [PhaseModel(x, solver.surface(x)) for x, *_ in neighbours]
    moved = {
        "densities": [_lines(x, fractions) for x in models],
        "critical_density": [critical_point(x.energy()) for x in models],
    }
    return {
        name: propagation.spread(
            best[name],
            ([rho[..., None] * x.particles.measures] for rho, x in zip(each, models, strict=True)),
        )
        for name, each in moved.items()
    }


def _lines(model: PhaseModel, fractions: Array) -> Array:
    lines = TieLines(model.energy())
    return np.array([lines.through(x) for x in fractions])
