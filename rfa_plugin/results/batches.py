"""Solve a batch in the groups that a provider can take at once."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ..errors import OneAtATime
from ..solution import Solution
from ..state.batch import Batch, groups
from ..theory import Array
from .automatic import OneTheory
from .choice import Options

T = TypeVar("T")

_MOST_STATES = 512
_MOST_VALUES = 1_000_000  # of one variable


def states_at_once(species: int, points: int) -> int:
    """Enough to share the overhead of numpy's calls, and few enough to bound the memory."""
    return max(1, min(_MOST_STATES, _MOST_VALUES // (species**2 * max(points, 200))))


def solved_together(
    batch: Batch, theory: OneTheory, options: Options, ask: Callable[[Array, Solution], T]
) -> Iterator[tuple[Array, Solution, T]]:
    """The positions of some states in the batch, their solution, and what `ask` makes of those.

    The states that never turn up, or are flagged as deferred, are left to the caller.
    """
    for positions in groups(batch):
        alike = batch if len(positions) == len(batch) else batch[positions]
        if not (method := theory.batch_method(alike, options)).solves_batches:
            continue
        try:
            with np.errstate(all="ignore"):  # states without a solution may hold any values
                solution = method.solve_batch(alike)
                if solution.deferred.all():
                    continue
                answer = ask(positions, solution)
        except (OneAtATime, np.linalg.LinAlgError):
            continue
        yield positions, solution, answer
