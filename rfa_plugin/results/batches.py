"""Solve a batch in the groups that a provider can take at once."""

import math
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

_MOST_STATES = 320
_MOST_VALUES = 1_000_000  # the most numbers in one variable of a batch


def portions(count: int, species: int, points: int) -> list[slice]:
    """Split `count` states into batches that share numpy's overhead, and yet fit the memory."""
    most = max(1, min(_MOST_STATES, _MOST_VALUES // (species**2 * max(points, 200))))
    size = math.ceil(count / math.ceil(count / most)) if count else 1
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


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
