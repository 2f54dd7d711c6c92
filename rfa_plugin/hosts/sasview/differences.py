"""Finite differences that are not spoilt by the noise of a numerical solver.

SasView's optimiser takes steps of 1e-8, and gets its standard errors from them. In a dense fluid
the solver's own noise is as large, and the errors would come out several times too small.
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import wraps

import numpy as np

from ...errors import InputError, NoSolutionError
from ...theory import Array

_TINY, _STEP = 1e-7, 3e-4  # relative changes of a parameter


def smooth_over_tiny_steps(function: Callable[..., Array]) -> Callable[..., Array]:
    """Wrap a model so that a tiny step from a recent call is interpolated from a larger one."""
    recent: deque[tuple[bytes, Array, Array]] = deque(maxlen=16)  # q, the parameters, the result

    @wraps(function)
    def smoothed(q: Array, *values: float) -> Array:
        for grid, anchor, found in tuple(recent):
            step = np.array(values) - anchor
            size = np.max(abs(step) / (abs(anchor) + 1e-100))
            if grid == q.tobytes() and size == 0:
                return found.copy()
            if grid == q.tobytes() and size < _TINY:
                with suppress(InputError, NoSolutionError):
                    further = function(q, *(anchor + _STEP / size * step).tolist())
                    return found + size / _STEP * (further - found)
        found = function(q, *values)
        recent.append((q.tobytes(), np.array(values), found.copy()))
        return found

    return smoothed
