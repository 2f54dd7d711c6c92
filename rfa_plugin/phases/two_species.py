"""The tie lines of a binary as plain arrays, with their errors.

Each density has a last axis with its two `measures`: the packing fraction and the concentration.
"""

from collections.abc import Sequence

import numpy as np

from ..fitting.errors import propagation
from ..solution import Variables
from ..theory import Array
from ..theory.phases.free_energy import FREEZING
from ..theory.phases.tie_lines import TieLines
from .family import PhaseModel
from .labels import ONE_PHASE, OUT_OF_REACH, TWO_PHASES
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
    status = np.select([has_line, np.array(separates)], [TWO_PHASES, OUT_OF_REACH], ONE_PHASE)
    return {
        "number_density": rho,
        "densities": rho[..., None] * measures,
        "status": status.astype("int8"),
        "spread": spread,
        "densities_error_estimate": np.hypot(spread, theory)[..., None] * measures,
        "reduced_pressure": pressure,
        "beyond_freezing": (rho[..., 1, :] @ energy.volumes > FREEZING).astype("int8"),
    }


def band(
    neighbours: Sequence[Sequence[Particles]], fractions: Array, best: Array, solver: Solver
) -> Array:
    """The standard errors of the densities `best`. Each direction is solved on one side."""
    moved = (
        [_lines(PhaseModel(x, solver.surface(x)), fractions)[..., None] * x.measures]
        for x, *_ in neighbours
    )
    return propagation.spread(best, moved)


def _lines(model: PhaseModel, fractions: Array) -> Array:
    lines = TieLines(model.energy())
    return np.array([lines.through(x) for x in fractions])
