"""Newton's method for z = image(z), on the scaled residual F = (z - image(z)) / scale.

z has axes [state, row, j]. Each state takes its own steps, and drops out when it is done.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import Array
from ..linear import identity

Map: TypeAlias = Callable[[Array], Array]  # gives image(z); z may have a further axis in front

DENSE_UP_TO = 64  # unknowns; a dense Jacobian costs n⁶, so larger systems take Krylov steps
_NUDGE = 1e-7  # the relative step of finite differences
_CONTRACTION = 0.3  # each step must be shorter than this share of the one before
_MOST_STEPS = 14
_MOST_DIRECTIONS = 60


class Root(NamedTuple):
    """The outcome of a search for z = image(z), for each state of a batch."""

    z: Array
    iterations: Array
    error: Array  # estimated, relative; infinite where the search failed

    @classmethod
    def not_found(cls, start: Array) -> "Root":
        return cls(start.copy(), np.zeros(len(start), int), np.zeros(len(start)) + np.inf)

    def put(self, which: Array, *parts: Array | int) -> None:
        """Set z, the iterations and the error of some states."""
        self.z[which], self.iterations[which], self.error[which] = parts


def newton(
    image_of: Callable[[Array], Map], z: Array, scale: Array, tolerance: Array
) -> tuple[Root, Array]:
    """The roots near z, and their falling modes: the Jacobian's eigenvalues of negative real part.

    `image_of` gives the map of some of the states. A state is given up as soon as it fails to
    contract. Large systems come one at a time, have no Jacobian, and report no modes.
    """
    root, falling, going = Root.not_found(z), np.zeros(len(z), int), np.arange(len(z))
    image, dense = image_of(going), z[0].size <= DENSE_UP_TO
    previous: Array | None = None  # the size of the last step
    for count in range(1, _MOST_STEPS + 1):
        if dense:
            F, jacobian = _residual_and_jacobian(image, z, scale)
            step, accuracy = _solve(jacobian, F), _NUDGE
        else:
            step, accuracy = _krylov_step(image, z, scale)
        size = np.maximum.reduce(np.abs(step), 1)
        z = z - step.reshape(z.shape) * scale
        # The next step would be curvature × size², unless the Jacobian's accuracy limits it.
        if previous is None:
            contracts, shrinkage = size <= (1.0 if dense else 0.2), size
        else:
            ratio = size / previous
            contracts, shrinkage = ratio <= _CONTRACTION, np.minimum(size, 3 * ratio * ratio)
        error = size * np.maximum(shrinkage, accuracy)
        goes_on, previous = contracts & (error > tolerance), size
        if (left := np.count_nonzero(goes_on)) == going.size and count < _MOST_STEPS:
            continue
        done = contracts ^ goes_on
        root.put(going, z, count, np.where(done, error, np.inf))
        if dense:
            falling[going] = _falling_modes(jacobian, done)
        if not left:
            break
        going, z, scale, tolerance, previous = (
            each[goes_on] for each in (going, z, scale, tolerance, previous)
        )
        image = image_of(going)
    return root, falling


def _falling_modes(jacobian: Array, wanted: Array) -> Array | int:
    """How many eigenvalues of the Jacobian J have a negative real part, in the `wanted` states.

    If the eighth power of I - J is small there are none, which spares computing the eigenvalues.
    """
    power = identity(jacobian.shape[-1]) - jacobian
    for _ in range(3):
        power = power @ power
    power = power.reshape(len(power), -1)
    if not np.count_nonzero(unclear := wanted & ~(np.vecdot(power, power) < 1)):
        return 0
    modes = np.zeros(len(power), int)
    modes[unclear] = (np.linalg.eigvals(jacobian[unclear]).real < 0).sum(1)
    return modes


def _residual_and_jacobian(image: Map, z: Array, scale: Array) -> tuple[Array, Array]:
    """F and its Jacobian, from one call of `image` on z and on z with each unknown nudged."""
    trials = z + _nudges(z.shape[1:]) * scale
    F = ((trials - image(trials)) / scale).reshape(len(trials), len(z), -1)
    here, nudged = F[0], F[1:]
    return here, ((nudged - here) / _NUDGE).transpose(1, 2, 0)


@cache
def _nudges(shape: tuple[int, int]) -> Array:
    size = shape[0] * shape[1]
    return _NUDGE * np.vstack([np.zeros(size), np.eye(size)]).reshape(-1, 1, *shape)


def _solve(matrices: Array, vectors: Array) -> Array:
    """Solve each linear system. The solution for a singular matrix is reported as infinite."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(vectors) == 1:
            return np.full_like(vectors, np.inf)
        return np.vstack([_solve(m[None], v[None]) for m, v in zip(matrices, vectors, strict=True)])


def _krylov_step(image: Map, z: Array, scale: Array) -> tuple[Array, float]:
    """A Newton step and its relative accuracy, by generalised conjugate residuals.

    This is GMRES without its overhead. The rows of `slopes` are the Jacobian times those of
    `directions`, and are kept orthonormal.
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
            return step[None], accuracy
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
    return np.full((1, z.size), np.inf), 1.0
