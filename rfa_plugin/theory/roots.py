"""Find the root of z = image(z) that grows out of hard spheres as interactions are switched on."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from . import Array, Unsolvable

Map = Callable[[Array], Array]  # z -> image(z), for one matrix z or a batch of them

_DENSE_UP_TO = 64  # unknowns; a dense Jacobian costs n⁶, so larger systems take Krylov steps
_NUDGE = 1e-7
_MOST_ITERATIONS = 500  # thrice what any root of the campaign needs; past it we creep to a pole


class Root(NamedTuple):
    z: Array
    iterations: int
    error: float  # estimated, relative


def iterate(image: Map, start: Array, scale: Array) -> Root | None:
    """Anderson's iteration at full strength: the quick way, for all but hard states.

    It gives up unless z - image(z) rises along every step, with room to spare. That excludes
    the other branch of a fold, on which it falls.
    """
    scale = scale.ravel()
    memory = min(scale.size, 6)
    changes = np.zeros((2, memory, scale.size))  # of the residual and of the image
    ridge = np.eye(memory) * 1e-40
    z, previous = start.ravel() / scale, None
    with np.errstate(all="ignore"):
        for count in range(25):
            target = image((z * scale).reshape(start.shape)).ravel() / scale
            residual = target - z
            error = float(residual.dot(residual) / z.size) ** 0.5
            if error < 1e-11:
                return Root((target * scale).reshape(start.shape), count + 1, error)
            if not error < 2:
                break
            old, previous = previous, (z, residual, target)
            if old is None:
                z = target
                continue
            step, change = z - old[0], residual - old[1]
            if not -change.dot(step) > 0.3 * step.dot(step):
                break
            dF, dT = changes
            dF[count % memory], dT[count % memory] = change, target - old[2]
            normal = dF.dot(dF.T)
            normal += ridge
            normal.ravel()[:: memory + 1] *= 1 + 1e-10
            z = target - np.linalg.solve(normal, dF.dot(residual)).dot(dT)
            if (left := error * error / np.sqrt(old[1].dot(old[1]) / z.size)) < 1e-11:
                return Root((z * scale).reshape(start.shape), count + 1, left)  # at the same rate
    return None


def follow(image_at: Callable[[float], Map], start: Array, scale: Array) -> Root:
    """The root of `image_at(1)` that is connected to that of `image_at(0)`, which is near `start`.

    A step is kept only if Newton's method contracts from its first iteration, and the Jacobian
    has as many falling modes as before: on the other branch of a fold it has one more. Most
    states need a single step. Large systems have no Jacobian to inspect, and creep instead.
    `scale` is the typical size of each unknown.
    """
    dense = start.size <= _DENSE_UP_TO
    t, step, iterations, falling = 0.0, 1.0 if dense else 1e-3, 0, 0
    z, slope = start, np.zeros_like(start)
    with np.errstate(all="ignore"):  # a step that overflows fails, and is shortened
        while step > max(1e-8 * t, 1e-50) and iterations < _MOST_ITERATIONS:
            target = min(1.0, t + step)
            step = target - t
            tolerance = 1e-12 if target == 1 else 1e-8
            root, modes = _newton(image_at(target), z + slope * step, scale + abs(z), tolerance)
            iterations += root.iterations
            # A complex pair may drift across the imaginary axis. Only a short step can show that.
            same_branch = modes == falling or (step < 0.01 * t and (modes - falling) % 2 == 0)
            if not (root.error <= tolerance and same_branch):
                step /= 3
            elif target == 1:
                return root._replace(iterations=iterations)
            else:
                if t > 0:
                    slope = (root.z - z) / step
                t, z, falling, step = target, root.z, modes, min(1.7 * step, 1 if dense else 0.1)
    raise Unsolvable(
        f"the root that starts at hard spheres ends at {100 * t:.4g}% of the interaction strength"
    )


def _newton(image: Map, z: Array, scale: Array, tolerance: float) -> tuple[Root, int]:
    """Newton's method, and how many eigenvalues of the Jacobian have a negative real part.

    It gives up, with an infinite error, as soon as it fails to contract.
    """
    dense = z.size <= _DENSE_UP_TO
    allowed, last = 1.0 if dense else 0.2, 0.0
    for count in range(1, 15):
        if dense:
            batch = z + _nudges(z.shape) * scale
            F = ((batch - image(batch)) / scale).reshape(-1, z.size)
            jacobian = (F[1:] - F[0]).T / _NUDGE
            step, accuracy = _solve(jacobian, F[0]), _NUDGE
        else:
            step, accuracy = _krylov_step(image, z, scale)
        size = float(np.abs(step).max())
        if not size <= allowed:
            break
        z = z - step.reshape(z.shape) * scale
        # Convergence is quadratic, at the rate that the last two steps show.
        error = size * max(size * min(1.0, 3 * size / last**2) if last else size, accuracy)
        if error <= tolerance:
            falling = int((np.linalg.eigvals(jacobian).real < 0).sum()) if dense else 0
            return Root(z, count, error), falling
        allowed, last = 0.3 * size, size
    return Root(z, count, np.inf), 0


def _solve(matrix: Array, vector: Array) -> Array:
    try:
        return np.linalg.solve(matrix, vector)
    except np.linalg.LinAlgError:
        return np.array(np.inf)


@cache
def _nudges(shape: tuple[int, ...]) -> Array:
    size = shape[0] * shape[1]
    return _NUDGE * np.eye(size + 1, size, -1).reshape(-1, *shape)


def _krylov_step(image: Map, z: Array, scale: Array) -> tuple[Array, float]:
    """Generalised conjugate residuals on directional differences: GMRES without its overhead."""
    F = z - image(z)
    left = (F / scale).ravel()
    norm = np.sqrt(left @ left)
    size = float(np.abs(left).max())
    accuracy = min(0.03, max(size, 1e-14 / (size + 1e-300), 1e-6))
    step = np.zeros(z.size)
    directions, slopes = np.empty((2, 60, z.size))
    for k in range(len(slopes) + 1):
        if np.sqrt(left @ left) <= accuracy * norm:
            return step, accuracy
        if k == len(slopes) or not np.isfinite(left[0]):
            break
        nudge = _NUDGE / np.abs(left).max()
        moved = z + nudge * left.reshape(z.shape) * scale
        slope = ((moved - image(moved) - F) / scale).ravel() / nudge
        overlap = slopes[:k] @ slope
        slope -= overlap @ slopes[:k]
        length = np.sqrt(slope @ slope)
        slopes[k], directions[k] = slope / length, (left - overlap @ directions[:k]) / length
        share = slopes[k] @ left
        step += share * directions[k]
        left = left - share * slopes[k]
    return np.array(np.inf), 1.0
