"""Newton's method for z = image(z), on the scaled residual F = (z - image(z)) / scale."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import Array

Map: TypeAlias = Callable[[Array], Array]  # z -> image(z), for one matrix z or a batch of them

DENSE_UP_TO = 64  # unknowns; a dense Jacobian costs n⁶, so larger systems take Krylov steps
_NUDGE = 1e-7  # of the finite differences, relative
_CONTRACTION = 0.3  # each step must be shorter than this share of the one before
_MOST_DIRECTIONS = 60
_FAILED = np.array(np.inf)  # in place of a step


class Root(NamedTuple):
    z: Array
    iterations: int
    error: float  # estimated, relative; infinite if the search failed


def newton(image: Map, z: Array, scale: Array, tolerance: float) -> tuple[Root, int]:
    """The root near z, and its falling modes: the Jacobian's eigenvalues of negative real part.

    It gives up as soon as it fails to contract. Large systems have no Jacobian, and report none.
    """
    dense = z.size <= DENSE_UP_TO
    longest_step, previous = 1.0 if dense else 0.2, 0.0
    for count in range(1, 15):
        if dense:
            F, jacobian = _residual_and_jacobian(image, z, scale)
            step, accuracy = _solve(jacobian, F), _NUDGE
        else:
            step, accuracy = _krylov_step(image, z, scale)
        size = float(np.abs(step).max())
        if not size <= longest_step:
            break
        z = z - step.reshape(z.shape) * scale
        # The next step would be curvature × size², unless the Jacobian's accuracy limits it.
        curvature = min(1.0, 3 * size / previous**2) if previous else 1.0
        error = size * max(curvature * size, accuracy)
        if error <= tolerance:
            falling = _falling_modes(jacobian) if dense else 0
            return Root(z, count, error), falling
        longest_step, previous = _CONTRACTION * size, size
    return Root(z, count, np.inf), 0


def _falling_modes(jacobian: Array) -> int:
    """None falls if a power of I - J is small, which is far quicker to see than eigenvalues."""
    power = np.eye(len(jacobian)) - jacobian
    for _ in range(3):
        power = power @ power
    if np.vdot(power, power) < 1:
        return 0
    return int((np.linalg.eigvals(jacobian).real < 0).sum())


def _residual_and_jacobian(image: Map, z: Array, scale: Array) -> tuple[Array, Array]:
    """Both from one batch: z itself, and z with each unknown nudged in turn."""
    batch = z + _nudges(z.shape) * scale
    F = ((batch - image(batch)) / scale).reshape(-1, z.size)
    here, nudged = F[0], F[1:]
    return here, (nudged - here).T / _NUDGE


@cache
def _nudges(shape: tuple[int, int]) -> Array:
    size = shape[0] * shape[1]
    return _NUDGE * np.vstack([np.zeros(size), np.eye(size)]).reshape(-1, *shape)


def _solve(matrix: Array, vector: Array) -> Array:
    try:
        return np.linalg.solve(matrix, vector)
    except np.linalg.LinAlgError:
        return _FAILED


def _krylov_step(image: Map, z: Array, scale: Array) -> tuple[Array, float]:
    """A Newton step and its relative accuracy, by generalised conjugate residuals.

    This is GMRES without its overhead. `slopes` are the Jacobian times `directions`, orthonormal.
    """
    F = z - image(z)
    unexplained = (F / scale).ravel()
    norm = np.sqrt(unexplained @ unexplained)
    size = float(np.abs(unexplained).max())
    accuracy = min(0.03, max(size, 1e-14 / (size + 1e-300), 1e-6))  # no more than Newton can use
    step = np.zeros(z.size)
    directions, slopes = np.empty((2, _MOST_DIRECTIONS, z.size))
    for k in range(_MOST_DIRECTIONS + 1):
        if np.sqrt(unexplained @ unexplained) <= accuracy * norm:
            return step, accuracy
        if k == _MOST_DIRECTIONS or not np.isfinite(unexplained[0]):
            break
        nudge = _NUDGE / np.abs(unexplained).max()
        moved = z + nudge * unexplained.reshape(z.shape) * scale
        slope = ((moved - image(moved) - F) / scale).ravel() / nudge
        overlap = slopes[:k] @ slope
        slope -= overlap @ slopes[:k]
        length = np.sqrt(slope @ slope)
        slopes[k] = slope / length
        directions[k] = (unexplained - overlap @ directions[:k]) / length
        share = slopes[k] @ unexplained
        step += share * directions[k]
        unexplained = unexplained - share * slopes[k]
    return _FAILED, 1.0
