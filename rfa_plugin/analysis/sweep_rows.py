"""Compute the states of a sweep: together where the provider can, and otherwise one by one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ..errors import InputError, NoSolutionError, NoState, Overpacked
from ..properties import thermodynamics as thermo
from ..results.automatic import OneTheory
from ..results.batches import portions, solved_together
from ..results.evaluation import evaluate
from ..results.table import NO_SOLUTION, OVERPACKED, SOLVED, StateTable
from ..solution import ESTIMATES, Solution, Variables
from ..state.batch import state_variables, varied
from ..state.mixture import Mixture, with_values
from ..state.parameters import Parameter
from ..state.units import Measure
from ..theory import Array

Settings: TypeAlias = Mapping[Parameter, Measure]


@dataclass(frozen=True)
class Job:
    """Everything needed to compute any state of a sweep. It is sent to dask's workers."""

    mixture: Mixture
    axes: dict[Parameter, Measure]
    theory: OneTheory
    options: dict[str, Any]
    r: Array | None
    q: Array | None
    thermodynamics: bool

    def fill(self, indices: xr.Dataset, table: StateTable) -> None:
        """Compute the state at every combination of the `indices`, and write it to `table`.

        `indices` has one variable for each axis of the sweep, named by the number of the axis.
        """
        axes = {p: self.axes[p][indices.variables[k].values] for k, p in enumerate(self.axes)}
        shape = [len(axis.values) for axis in axes.values()]
        in_batches = self.theory.solves_batches and self.r is None
        in_batches &= not self.mixture.potential.tail
        points = 0 if self.q is None else self.q.size
        for part in portions(math.prod(shape), len(self.mixture.species), points):
            at = np.arange(part.start, part.stop)
            settings = {
                p: axes[p][k] for p, k in zip(axes, np.unravel_index(at, shape), strict=True)
            }
            for k in self._together(settings, at, table) if in_batches else range(at.size):
                self._alone({p: values[k] for p, values in settings.items()}, at.item(k), table)

    def _together(self, settings: Settings, at: Array, table: StateTable) -> Array:
        """Solve as many of the states as possible in batches, and return the others' positions."""
        left, (valid, batch) = np.ones(at.size, bool), varied(self.mixture, settings)
        for positions, solution, found in solved_together(
            batch, self.theory, self.options, lambda _, solution: self._ask(solution)
        ):
            rows, done, failed = at[valid[positions]], ~solution.deferred, solution.unsolvable
            solved = ... if (done & ~failed).all() else done & ~failed
            table.write(rows, state_variables(solution.states))
            table.write(rows[solved], found, solved)
            status, warned = np.where(failed, NO_SOLUTION, SOLVED), solution.warned & ~failed
            table.finish(rows[done], status[done], warned[done], solution.warnings)
            left[valid[positions][done]] = False
            if solution.impossible or failed.any():
                table.advice = self.theory.advice(self.mixture)
        return np.flatnonzero(left)

    def _alone(self, settings: Settings, at: int, table: StateTable) -> None:
        """Solve one state, and write it to the row `at` of the table."""
        status, messages, is_impossible = SOLVED, list[str](), False
        try:
            mixture = with_values(self.mixture, settings)
            table.write(at, _with_as_many_jumps(state_variables(mixture), table))
            solution = self.theory.method(mixture, self.options).solve(mixture)
            table.write(at, self._ask(solution))
            messages, is_impossible = solution.warnings, bool(solution.impossible)
        except (NoSolutionError, NoState) as error:
            status = OVERPACKED if isinstance(error, Overpacked) else NO_SOLUTION
        table.finish(at, status, bool(messages), messages)
        if is_impossible or status == NO_SOLUTION:
            table.advice = self.theory.advice(self.mixture)

    def _ask(self, solution: Solution) -> Variables:
        found = evaluate(solution, self.r, self.q)
        each = np.zeros_like(solution.states.number_density)
        found |= {k: each + solution.diagnostics[k] for k in ESTIMATES if k in solution.diagnostics}
        return found | thermo.of_solution(solution, self.options) if self.thermodynamics else found


def _with_as_many_jumps(state: Variables, table: StateTable) -> Variables:
    """The state's variables with as many jump distances as the table has room for.

    A `Custom` term may have fewer jumps in some states. The last one is then repeated.
    """
    room = table.values["jump_distance"].shape[-1] if "jump_distance" in table.values else 2
    ends = state["contact_distance"], state["shell_range"]
    jumps = state.get("jump_distance", np.stack(ends, -1))
    if jumps.shape[-1] > room:
        raise InputError(
            "The potential has more jumps within this sweep than at its ends. Sweep it in parts."
        )
    return state | {"jump_distance": jumps.take(np.arange(room), -1, mode="clip")}
