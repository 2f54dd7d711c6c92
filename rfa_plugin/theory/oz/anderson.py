"""The iteration of Anderson (1965) for state = image(state).

Each new state is the mix of past guesses whose residuals, image(state) - state, best cancel.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dposv

from .. import Array

_MEMORY = 24  # how many past steps are mixed
_FIRST_STEP = 0.3  # the share of the residual that a step takes, while there are no past steps
_STALE = 1e-3  # the square of the relative error that a step gains when the equation changes


class Anderson:
    """A solver that keeps its past steps between calls, which speeds up a similar equation."""

    def __init__(self, size: int) -> None:
        self.residual_changes, self.guess_changes = np.empty((2, _MEMORY, size))
        self.normal = np.zeros((_MEMORY, _MEMORY))  # the products of the residual changes
        self.steps, self.residual = 0, math.inf

    def __call__(
        self, image: Callable[[Array], Array], start: Array, tolerance: float, most: int
    ) -> Array | None:
        """The fixed point, or None if the iteration diverges or does not reach the tolerance."""
        self.normal.ravel()[:: _MEMORY + 1] += _STALE  # so that newer steps count for more
        state, previous = start.ravel(), None
        with np.errstate(all="ignore"):
            for _ in range(most):
                guess = image(state.reshape(start.shape)).ravel()
                residual = guess - state
                self.residual = float(np.maximum.reduce(np.abs(residual)))
                if self.residual < tolerance:
                    return state.reshape(start.shape)
                if not self.residual < 1e4:
                    break
                if previous is not None:
                    self._remember(residual - previous[0], guess - previous[1])
                if known := min(self.steps, _MEMORY):
                    overlaps = self.residual_changes[:known].dot(residual)
                    weights = dposv(self.normal[:known, :known], overlaps)[1]
                    state = guess - weights.dot(self.guess_changes[:known])
                else:
                    state = guess - (1 - _FIRST_STEP) * residual
                previous = residual, guess
        self.steps = 0
        return None

    def _remember(self, residual_change: Array, guess_change: Array) -> None:
        row, self.steps = self.steps % _MEMORY, self.steps + 1
        scale = 1 / (math.sqrt(residual_change.dot(residual_change)) + 1e-300)
        np.multiply(residual_change, scale, out=self.residual_changes[row])
        np.multiply(guess_change, scale, out=self.guess_changes[row])
        past = self.residual_changes[: self.steps]
        self.normal[row, : len(past)] = self.normal[: len(past), row] = past.dot(past[row])
        self.normal[row, row] = 1 + 1e-12
