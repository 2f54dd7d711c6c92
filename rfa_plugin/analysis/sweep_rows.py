"""Compute the states of a sweep, each into a flat row of numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from ..errors import NoSolutionError, Overpacked
from ..results.automatic import OneTheory
from ..results.batches import portions, solved_together
from ..results.evaluation import evaluate
from ..results.tally import Tally
from ..solution import Solution, Variables
from ..state import parameters
from ..state.batch import state_variables
from ..state.mixture import Mixture
from ..state.parameters import Parameter
from ..state.units import Measure
from ..state.variation import varied
from ..theory import Array, Tick
from . import thermodynamics as thermo

Places: TypeAlias = dict[str, tuple[slice, tuple[int, ...]]]  # the place in a row, and the shape
Settings: TypeAlias = Mapping[Parameter, Measure]

SOLVED, NO_SOLUTION, OVERPACKED = 0, 1, 2


@dataclass
class Outcome:
    """What is to be said of the states so far."""

    advance: Tick = lambda _: None
    tally: Tally = field(default_factory=Tally)
    theory_failed: bool = False


@dataclass(frozen=True)
class Job:
    """All that it takes to compute any of the states. It travels to the workers."""

    mixture: Mixture
    axes: dict[Parameter, Measure]
    theory: OneTheory
    options: dict[str, Any]
    r: Array | None
    q: Array | None
    thermodynamics: bool
    places: Places
    in_batches: bool

    @property
    def width(self) -> int:
        return max(place.stop for place, _ in self.places.values())

    def block(self, *indices: Array, outcome: Outcome | None = None) -> Array:
        """The rows of every combination of these indices, one array of them for each axis."""
        shape, outcome = tuple(map(len, indices)), outcome or Outcome()
        rows = np.empty((math.prod(shape), self.width))
        points = 0 if self.q is None else self.q.size
        for part in portions(len(rows), len(self.mixture.species), points):
            some, local = rows[part], np.unravel_index(np.arange(part.start, part.stop), shape)
            settings = {
                parameter: axis[index[k]]
                for (parameter, axis), index, k in zip(
                    self.axes.items(), indices, local, strict=True
                )
            }
            left = np.ones(len(some), bool)
            if self.in_batches:
                self._together(settings, some, left, outcome)
            for k in np.flatnonzero(left):
                self._alone({p: values[k] for p, values in settings.items()}, some[k], outcome)
        return rows.reshape(*shape, self.width)

    def _together(self, settings: Settings, rows: Array, left: Array, outcome: Outcome) -> None:
        """Fill what rows a batch can, and strike them from `left`."""
        valid, batch = varied(self.mixture, settings)
        if batch is None:
            return
        for positions, solution, found in solved_together(
            batch, self.theory, self.options, lambda _, solution: self._ask(solution)
        ):
            at, failed = np.flatnonzero(valid)[positions], solution.unsolvable
            settled, state = ~solution.deferred, state_variables(solution.states)
            warned = solution.warned & settled & ~failed
            flags = {"status": np.where(failed, NO_SOLUTION, SOLVED), "warned": warned}
            self._write(rows, at, state | found | flags)
            if failed.any():
                self._write(rows, at[failed], {k: v[failed] for k, v in (state | flags).items()})
            left[at[settled]] = False
            done, fails, warns = (int(flag.sum()) for flag in (settled, failed & settled, warned))
            outcome.tally.add_many(done, fails, warns, solution.warnings if warns else [])
            outcome.theory_failed |= bool(solution.impossible) or bool(failed.any())
            outcome.advance(done)

    def _alone(self, settings: Settings, row: Array, outcome: Outcome) -> None:
        found: dict[str, Any] = {"status": SOLVED}
        messages = list[str]()
        try:
            mixture = parameters.apply(self.mixture, settings)
            found |= state_variables(mixture)
            solution = self.theory.method(mixture, self.options).solve(mixture)
            found |= self._ask(solution)
            messages = solution.warnings
            outcome.theory_failed |= bool(solution.impossible)
        except NoSolutionError:
            found["status"], outcome.theory_failed = NO_SOLUTION, True
        except Overpacked:
            found["status"] = OVERPACKED
        self._write(row[None], np.zeros(1, int), found | {"warned": bool(messages)})
        outcome.tally.add(messages, failed=found["status"] != SOLVED)
        outcome.advance(1)

    def _ask(self, solution: Solution) -> Variables:
        found = evaluate(solution, self.r, self.q)
        return found | thermo.of_solution(solution, self.options) if self.thermodynamics else found

    def _write(self, rows: Array, at: Array, found: Mapping[str, Any]) -> None:
        """What was not found is NaN."""
        which = slice(None) if len(at) == len(rows) else at
        for name, (place, _) in self.places.items():
            values = found.get(name)
            rows[which, place] = (
                np.nan if values is None else np.asarray(values).reshape(len(at), -1)
            )
