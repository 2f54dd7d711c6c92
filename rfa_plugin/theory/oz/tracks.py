"""Solve one equation after another, each with the help of the last of its kind.

One solution of a closure takes several equations, such as one for each grid. A *track* is a named
place in that sequence, and remembers the last solution found there. When a fit moves on to a nearby
state, each equation starts from the last solution of its track. That shortens the way to the
solution, and does not change the solution.

Tracks whose names agree up to a comma, as "fluid" and "fluid, corrected", respond alike to a
change. So they also share the past steps of Anderson's iteration.
"""

import math
from collections.abc import Callable

import numpy as np

from .. import Array, Tick
from .anderson import Anderson
from .equation import Equation
from .solution import GridSolution

CLOSE, ROUGHLY = 1e-6, 1e-3  # tolerances, of a result and of a step on the way to one
_LARGEST_KEPT = 100_000  # numbers in a state; the steps of a larger one would fill the memory
_PATIENCE = 30  # iterations with the steps of other equations, before starting without them
_LEAST_STIFFNESS = 0.4  # nearer to a spinodal, only continuation tells which branch is ours
_SIMILAR = 1.5  # the factor by which S may differ from that of the last solution


class Tracks:
    """The last solution of each track, and a count of the iterations over all of them."""

    def __init__(self) -> None:
        self.tick: Tick = lambda _: None
        self.count, self.residual = 0, math.inf
        self.last: dict[str, GridSolution] = {}
        self._steps: dict[tuple[str, int], Anderson] = {}

    def solve(
        self, name: str, equation: Equation, start: Array, tolerance: float, most: int
    ) -> GridSolution | None:
        """Iterate from `start`, for `most` steps at most. The result is None if that fails."""

        def image(state: Array) -> Array:
            self.count += 1
            self.tick(1)
            return equation.image(state)

        kind = name.partition(",")[0]
        iterate, state = self._steps.get((kind, start.size)) or Anderson(start.size), None
        if start.size <= _LARGEST_KEPT:
            self._steps = {k: v for k, v in self._steps.items() if k[0] != kind}
            self._steps[kind, start.size] = iterate
        if iterate.steps:
            state = iterate(image, start, tolerance, _PATIENCE)
        if state is None:
            state = iterate(image, start, tolerance, most)
        self.residual = iterate.residual
        return None if state is None else GridSolution(equation, state)

    def resume(
        self, name: str, equation: Equation, tolerance: float = CLOSE
    ) -> GridSolution | None:
        """Solve from this track's last solution. Return None unless the two are plainly alike."""
        if (old := self.last.get(name)) is None or old.stiffness[0] < _LEAST_STIFFNESS:
            return None
        new = self.solve(name, equation, old.state_on(equation.grid), tolerance, _PATIENCE)
        if new is None or new.stiffness[0] < _LEAST_STIFFNESS:
            return None
        q, old_q = (each.grid.q[: each.stiffness.size] for each in (new, old))
        ratio = new.stiffness / np.interp(q, old_q, old.stiffness)
        if not 1 / _SIMILAR < ratio.min() <= ratio.max() < _SIMILAR:
            return None
        self.last[name] = new
        return new

    def follow(
        self,
        name: str,
        found: GridSolution,
        equation_at: Callable[[float], Equation],
        step: float = 1,
        least: float = 1e-9,
        tolerance: float = CLOSE,
        between: float = CLOSE,
        slope: Array | float = 0,
    ) -> tuple[GridSolution, float]:
        """Continuation from t = 0, where `found` holds, to t = 1 or as far as it goes, and that t.

        A step may at most triple S, or it could land on another branch.
        `slope` guesses d state / dt at 0.
        """
        t, limit = 0.0, self.count + 10_000
        while t < 1 and step > 1e-3 * t + least and self.count < limit:
            target = min(t + step, 1)
            start = found.state + slope * (target - t)
            most = 40 if target - t > 0.2 else 120  # a long step is better shortened than awaited
            new = self.solve(
                name, equation_at(target), start, tolerance if target == 1 else between, most
            )
            if new is None or (new.stiffness < found.stiffness / 3).any():
                step = (target - t) / 3
            else:
                slope = (new.state - found.state) / (target - t)
                t, step, found = target, 1.5 * step, new
        if t == 1:
            self.last[name] = found
        return found, t
