"""Follow a root from hard spheres while the interactions are switched on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import Array, Unsolvable

Equations = Callable[[Array], Array]  # residuals of a batch of unknowns, both [batch, ...]

_DENSE_UP_TO = 64  # unknowns; a dense Jacobian costs n⁶, so larger systems take Krylov steps
_NUDGE = 1e-7


class Root(NamedTuple):
    z: Array
    iterations: int
    error: float  # estimated, relative


def follow(equations_at: Callable[[float], Equations], start: Array, scale: Array) -> Root:
    """The root of `equations_at(1)` that is connected to that of `equations_at(0)`, near `start`.

    A step is kept only if Newton's method contracts from its first iteration. The root found is
    then the only one near the last, so the path cannot hop to another branch. Most states need
    a single step. `scale` is the typical size of each unknown.
    """
    t, step, iterations = 0.0, 1.0, 0
    z, slope = start, np.zeros_like(start)
    with np.errstate(all="ignore"):  # a step that overflows fails, and is shortened
        while step > max(1e-8 * t, 1e-30) and iterations < 2000:
            target = min(1.0, t + step)
            step = target - t
            guess = z + slope * step
            tolerance = 1e-13 if target == 1 else 1e-9
            found, count, error = _newton(equations_at(target), guess, scale + abs(z), tolerance)
            iterations += count
            if not error <= tolerance:
                step /= 3
            elif target == 1:
                return Root(found, iterations, error)
            else:
                if t > 0:
                    slope = (found - z) / step
                t, z, step = target, found, step * 1.7
    raise Unsolvable(
        f"the root that starts at hard spheres ends at {100 * t:.4g}% of the interaction strength"
    )


def _newton(equations: Equations, z: Array, scale: Array, tolerance: float) -> Root:
    """Newton's method. It gives up, with an infinite error, as soon as it fails to contract."""
    solve = _dense_step if z.size <= _DENSE_UP_TO else _krylov_step
    allowed = 0.5
    for count in range(1, 15):
        step, accuracy = solve(equations, z, scale)
        size = float(np.abs(step).max())
        if not size <= allowed:
            break
        z = z - step.reshape(z.shape) * scale
        error = size * max(size, accuracy)
        if error <= tolerance:
            return Root(z, count, error)
        allowed = 0.3 * size
    return Root(z, count, np.inf)


def _dense_step(equations: Equations, z: Array, scale: Array) -> tuple[Array, float]:
    nudges = np.eye(z.size + 1, z.size, -1).reshape(-1, *z.shape)
    F = equations(z + nudges * (_NUDGE * scale)).reshape(-1, z.size)
    try:
        return np.linalg.solve((F[1:] - F[0]).T, F[0]) * _NUDGE, _NUDGE
    except np.linalg.LinAlgError:
        return np.array(np.inf), 1.0


def _krylov_step(equations: Equations, z: Array, scale: Array) -> tuple[Array, float]:
    """Generalised conjugate residuals on directional differences: GMRES without its overhead."""
    F = equations(z[None])[0]
    left = (F / scale).ravel()
    norm = np.sqrt(left @ left)
    size = float(np.abs(left).max())
    accuracy = min(0.03, max(size, 1e-14 / (size + 1e-300), 1e-6))
    step = np.zeros(z.size)
    directions, images = np.empty((2, 60, z.size))
    for k in range(len(images) + 1):
        if np.sqrt(left @ left) <= accuracy * norm:
            return step, accuracy
        if k == len(images) or not np.isfinite(left[0]):
            break
        nudge = _NUDGE / np.abs(left).max()
        moved = equations((z + nudge * left.reshape(z.shape) * scale)[None])[0]
        image = ((moved - F) / scale).ravel() / nudge
        overlap = images[:k] @ image
        image -= overlap @ images[:k]
        length = np.sqrt(image @ image)
        images[k], directions[k] = image / length, (left - overlap @ directions[:k]) / length
        share = images[k] @ left
        step += share * directions[k]
        left = left - share * images[k]
    return np.array(np.inf), 1.0
