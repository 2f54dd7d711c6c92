"""Anderson's acceleration of state = image(state)."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import dposv

from .. import Array, Tick

_MEMORY = 24  # steps
_MIXING = 0.3


class Anderson:
    """It keeps count over all its runs."""

    def __init__(self, tick: Tick = lambda _: None) -> None:
        self.tick, self.count, self.residual = tick, 0, math.inf

    def __call__(
        self, image: Callable[[Array], Array], start: Array, tolerance: float, most: int
    ) -> Array | None:
        """The fixed point, or None if the iteration diverges or does not reach the tolerance."""
        residual_changes, guess_changes = np.empty((2, _MEMORY, start.size))
        normal = np.empty((_MEMORY, _MEMORY))
        state, previous = start.ravel(), None
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            for k in range(most):
                self.count += 1
                self.tick(1)
                residual = image(state.reshape(start.shape)).ravel() - state
                self.residual = float(np.abs(residual).max())
                if self.residual < tolerance:
                    return state.reshape(start.shape)
                if not self.residual < 1e4:
                    break
                state = guess = state + _MIXING * residual
                if previous is not None:
                    row, known = (k - 1) % _MEMORY, min(k, _MEMORY)
                    change = residual - previous[0]
                    scale = 1 / (math.sqrt(change @ change) + 1e-300)
                    residual_changes[row], guess_changes[row] = (
                        change * scale,
                        (guess - previous[1]) * scale,
                    )
                    past = residual_changes[:known]
                    normal[row, :known] = normal[:known, row] = past @ past[row]
                    normal[row, row] = 1 + 1e-12
                    weights = dposv(normal[:known, :known], past @ residual)[1]
                    state = guess - weights @ guess_changes[:known]
                previous = residual, guess
        return None
