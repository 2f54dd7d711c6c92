"""Find the root of z = image(z) that grows out of hard spheres as interactions are switched on.

Other roots meet it at folds. On our branch z - image(z) rises in every direction, as it does
without interactions, and on the other branch it falls in one. Both searches watch for that.
`scale` is the typical size of each unknown.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import Array, Unsolvable
from .newton import DENSE_UP_TO, Map, Root, newton

_TOLERANCE = 1e-11  # of Anderson's iteration, relative
_MEMORY = 6  # steps
_LEAST_RISE = 0.3  # of z - image(z) along a step; 1 without interactions, and 0 at a fold
_MOST_ITERATIONS = 500  # thrice what any root of the campaign needs; past it we creep to a pole


class _Iterate(NamedTuple):
    z: Array
    image: Array
    residual: Array  # image - z
    error: float  # its rms


def iterate(image: Map, start: Array, scale: Array) -> Root | None:
    """Anderson's iteration at full strength: the quick way, which gives up near a fold."""
    scale = scale.ravel()
    memory = min(scale.size, _MEMORY)
    residual_changes, image_changes = np.zeros((2, memory, scale.size))
    z, before = start.ravel() / scale, None

    def unscaled(z: Array) -> Array:
        return (z * scale).reshape(start.shape)

    with np.errstate(all="ignore"):
        for count in range(1, 26):
            target = image(unscaled(z)).ravel() / scale
            residual = target - z
            now = _Iterate(z, target, residual, float(residual.dot(residual) / z.size) ** 0.5)
            if now.error < _TOLERANCE:
                return Root(unscaled(target), count, now.error)
            if not now.error < 2:
                return None
            if before is None:
                z, before = target, now
                continue
            step, change = z - before.z, residual - before.residual
            if not -change.dot(step) > _LEAST_RISE * step.dot(step):
                return None
            oldest = count % memory
            residual_changes[oldest], image_changes[oldest] = change, target - before.image
            z = target - _best_mix(residual_changes, residual).dot(image_changes)
            next_error = now.error**2 / before.error  # if it keeps falling at this rate
            if next_error < _TOLERANCE:
                return Root(unscaled(z), count, next_error)
            before = now
    return None


def _best_mix(changes: Array, residual: Array) -> Array:
    """The weights of past `changes` that explain most of the residual, by least squares."""
    normal = changes.dot(changes.T)
    diagonal = normal.ravel()[:: len(normal) + 1]
    diagonal += 1e-10 * diagonal + 1e-40  # rows may be parallel, or still empty
    return np.linalg.solve(normal, changes.dot(residual))


def follow(image_at: Callable[[float], Map], start: Array, scale: Array) -> Root:
    """The root of `image_at(1)` that is connected to that of `image_at(0)`, which is near `start`.

    A step in the strength is kept only if Newton's method contracts from its first iteration, and
    the Jacobian has as many falling modes as before. Most states need a single step. Large systems
    have no Jacobian to inspect, and creep instead.
    """
    step, longest_step = (1.0, 1.0) if start.size <= DENSE_UP_TO else (1e-3, 0.1)
    strength, iterations, falling = 0.0, 0, 0
    z, slope = start, np.zeros_like(start)
    with np.errstate(all="ignore"):  # a step that overflows fails, and is shortened
        while step > max(1e-8 * strength, 1e-50) and iterations < _MOST_ITERATIONS:
            target = min(1.0, strength + step)
            step = target - strength
            tolerance = 1e-12 if target == 1 else 1e-8
            root, modes = newton(image_at(target), z + slope * step, scale + abs(z), tolerance)
            iterations += root.iterations
            # A complex pair may drift across the imaginary axis. Only a short step can show that.
            pair_crossed = step < 0.01 * strength and (modes - falling) % 2 == 0
            if not (root.error <= tolerance and (modes == falling or pair_crossed)):
                step /= 3
            elif target == 1:
                return root._replace(iterations=iterations)
            else:
                if strength > 0:  # `start` itself is only near a root
                    slope = (root.z - z) / step
                strength, z, falling = target, root.z, modes
                step = min(1.7 * step, longest_step)
    raise Unsolvable(
        f"the root that starts at hard spheres ends at {100 * strength:.4g}% of the interaction "
        "strength"
    )
