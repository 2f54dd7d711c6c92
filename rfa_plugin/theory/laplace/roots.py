"""Find the root of z = image(z) that grows out of hard spheres as interactions are switched on.

Other roots meet it at folds. On our branch z - image(z) rises in every direction, as it does
without interactions, and on the other branch it falls in one. Both searches watch for that.
z has axes [state, row, j], and `scale` is the typical size of each unknown.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import Array, Failures
from .newton import DENSE_UP_TO, Map, Root, newton

Path: TypeAlias = Callable[
    [Array, Array], Map
]  # some states, and the strength of each -> their map

_TOLERANCE = 1e-11  # of Anderson's iteration, relative
_MEMORY = 6  # steps
_LEAST_RISE = 0.3  # of z - image(z) along a step; 1 without interactions, and 0 at a fold
_MOST_ITERATIONS = 500  # thrice what any root of the campaign needs; past it we creep to a pole


class _Iterate(NamedTuple):
    z: Array
    image: Array
    residual: Array  # image - z
    error: Array  # its rms


def iterate(image: Map, start: Array, scale: Array, wanted: Array | bool = True) -> Root:
    """Anderson's iteration at full strength: the quick way, which gives up near a fold."""
    root, going = Root.not_found(start), np.full(len(start), wanted)
    scale = scale.reshape(len(start), -1)
    states, size = scale.shape
    memory = min(size, _MEMORY)
    residual_changes, image_changes = np.zeros((2, states, memory, size))
    z = first = start.reshape(scale.shape) / scale
    before = None

    def unscaled(z: Array) -> Array:
        return (z * scale).reshape(start.shape)

    def settle(z: Array, error: Array) -> None:
        if np.count_nonzero(done := going & (error < _TOLERANCE)):
            root.put(done, unscaled(z)[done], count, error[done])
            going[done] = False

    with np.errstate(all="ignore"):
        for count in range(1, 26):
            target = image(unscaled(z)).reshape(scale.shape) / scale
            residual = target - z
            now = _Iterate(z, target, residual, np.sqrt(np.vecdot(residual, residual) / size))
            settle(target, now.error)
            going &= now.error < 2
            z = target
            if before is not None:
                step, change = now.z - before.z, residual - before.residual
                going &= np.vecdot(change + _LEAST_RISE * step, step) < 0
                oldest = count % memory
                residual_changes[:, oldest], image_changes[:, oldest] = change, z - before.image
                z = target - (_best_mix(residual_changes, residual).mT @ image_changes)[:, 0]
                settle(z, now.error**2 / before.error)  # if it keeps falling at this rate
            if (left := np.count_nonzero(going)) < states:
                if not left:
                    break
                z = np.where(going[:, None], z, first)  # the others idle where they do no harm
                residual_changes[~going] = 0
            before = now
    return root


def _best_mix(changes: Array, residual: Array) -> Array:
    """The weights [state, k, 1] of past `changes` that explain most of the residual."""
    normal = changes @ changes.mT
    diagonal = normal.reshape(len(normal), -1)[:, :: normal.shape[-1] + 1]
    diagonal += 1e-10 * diagonal + 1e-40  # rows may be parallel, or still empty
    return np.linalg.solve(normal, changes @ residual[..., None])


def follow(path: Path, start: Array, scale: Array, root: Root) -> Failures:
    """The careful way, for the states that `root` still lacks. It puts them there.

    Each follows its root from strength 0, where it is near `start`, to strength 1. Large systems
    have no Jacobian to inspect, and creep instead, one at a time.
    """
    (missing,) = (root.error == np.inf).nonzero()
    if not missing.size:
        return {}
    dense = start[0].size <= DENSE_UP_TO
    steps = (1.0, 1.0) if dense else (1e-3, 0.1)
    failures: Failures = {}
    with np.errstate(all="ignore"):  # a step that overflows fails, and is shortened
        for states in [missing] if dense else missing[:, None]:
            failures |= _continue(path, states, start[states], scale[states], root, *steps)
    return failures


def _continue(
    path: Path, states: Array, z: Array, scale: Array, root: Root, first: float, longest: float
) -> Failures:
    """A step in the strength is kept only if Newton's method contracts from its first iteration,
    and the Jacobian has as many falling modes as before. Most states need a single step.
    """
    strength, iterations, falling = np.zeros((3, states.size))
    step, slope, failures = strength + first, 0 * z, {}

    def image_of(some: Array) -> Map:
        return path(states[some], target[some])

    while states.size:
        target = np.minimum(1.0, strength + step)
        step, is_last = target - strength, target == 1
        guess, tolerance = z + slope * step[:, None, None], np.where(is_last, 1e-12, 1e-8)
        found, modes = newton(image_of, guess, scale + abs(z), tolerance)
        iterations += found.iterations
        # A complex pair may drift across the imaginary axis. Only a short step can show that.
        pair_crossed = (step < 0.01 * strength) & ((modes - falling) % 2 == 0)
        kept = (found.error <= tolerance) & ((modes == falling) | pair_crossed)
        done = kept & is_last
        root.put(states[done], found.z[done], iterations[done], found.error[done])
        if done.all():
            break
        sloped = kept & (strength > 0)  # `start` itself is only near a root
        slope[sloped] = ((found.z - z) / step[:, None, None])[sloped]
        strength[kept], z[kept], falling[kept] = target[kept], found.z[kept], modes[kept]
        step = np.where(kept, np.minimum(1.7 * step, longest), step / 3)
        stuck = (step <= np.maximum(1e-8 * strength, 1e-50)) | (iterations >= _MOST_ITERATIONS)
        for k in np.flatnonzero(stuck & ~done):
            failures[int(states[k])] = (
                f"the root that starts at hard spheres ends at {100 * strength[k]:.4g}% of the "
                "interaction strength"
            )
        going = ~(stuck | done)
        states, z, scale, slope, step, strength, iterations, falling = (
            each[going] for each in (states, z, scale, slope, step, strength, iterations, falling)
        )
    return failures
