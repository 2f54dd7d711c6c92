"""Find the root of z = image(z) that grows out of hard spheres as interactions are switched on.

A *fold* is where another root meets this one, and both end. On our branch
z - image(z) rises in every direction, as it does without interactions, and on the other branch it
falls in one. Both searches, `iterate` and `follow`, watch for that.

z has axes [state, row, j], and `scale` is the typical size of each unknown.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import Array, Failures
from .newton import DENSE_UP_TO, Map, Root, newton

# A path gives the map of some states, with the interactions of each at a share of their strength.
Path: TypeAlias = Callable[[Array, Array], Map]

_TOLERANCE = 1e-11  # the relative error at which Anderson's iteration stops
_LAST_TOLERANCE = 1e-12  # the same for Newton's method, once the interactions have full strength
_MEMORY = 6  # how many past steps Anderson's iteration mixes
# The least slope of z - image(z) along a step. It is 1 without interactions, and 0 at a fold.
_LEAST_RISE = 0.3
# This is three times what any root needs in tests/benchmarks/campaign.py. A search that takes
# longer is creeping towards a pole.
_MOST_ITERATIONS = 500


class _Iterate(NamedTuple):
    z: Array
    image: Array
    residual: Array  # image - z
    squares: Array  # the sum of the squares of the residual


def iterate(image: Map, start: Array, scale: Array, wanted: Array | bool = True) -> Root:
    """The quick search: the iteration of Anderson (1965). It gives up near a fold."""
    root, going = Root.not_found(start), np.full(len(start), wanted)
    scale = scale.reshape(len(start), -1)
    states, size = scale.shape
    memory = min(size, _MEMORY)
    residual_changes, image_changes = np.zeros((2, states, memory, size))
    z = first = start.reshape(scale.shape) / scale
    before, enough = None, size * _TOLERANCE**2

    def unscaled(z: Array) -> Array:
        return (z * scale).reshape(start.shape)

    with np.errstate(all="ignore"):
        for count in range(1, 26):
            target = image(unscaled(z)).reshape(scale.shape) / scale
            residual = target - z
            now = _Iterate(z, target, residual, np.vecdot(residual, residual))
            z, expected, is_safe = target, now.squares, now.squares < 4 * size
            if before is not None:
                step, change = now.z - before.z, residual - before.residual
                is_safe &= np.vecdot(change + _LEAST_RISE * step, step) < 0
                oldest = count % memory
                residual_changes[:, oldest], image_changes[:, oldest] = change, z - before.image
                z = target - (_best_mix(residual_changes, residual).mT @ image_changes)[:, 0]
                expected = now.squares**2 / before.squares  # if it keeps falling at this rate
            before, goes_on = now, going & is_safe & (np.minimum(expected, now.squares) >= enough)
            if np.count_nonzero(goes_on) == states:
                continue
            for found, squares, done in (z, expected, is_safe), (target, now.squares, True):
                done = going & done & (squares < enough)
                root.put(done, unscaled(found)[done], count, np.sqrt(squares[done] / size))
            if not np.count_nonzero(going := goes_on):
                break
            z[~going], residual_changes[~going] = (
                first[~going],
                0,
            )  # finished states idle at the start
    return root


def _best_mix(changes: Array, residual: Array) -> Array:
    """The weights [state, k, 1] of past `changes` that explain most of the residual."""
    normal = changes @ changes.mT
    diagonal = normal.reshape(len(normal), -1)[:, :: normal.shape[-1] + 1]
    diagonal += 1e-10 * diagonal + 1e-40  # rows may be parallel, or still empty
    return np.linalg.solve(normal, changes @ residual[..., None])


def follow(path: Path, start: Array, scale: Array, quick: Root | None) -> tuple[Root, Failures]:
    """The careful search, for the states that a `quick` search has not settled.

    Each follows its root from strength 0, where it is near `start`, to strength 1. Most need a
    single step. Large systems have no Jacobian to inspect, and creep instead, one at a time.
    """
    dense, failures = start[0].size <= DENSE_UP_TO, dict[int, str]()
    with np.errstate(all="ignore"):  # a step that overflows fails, and is shortened
        root = quick or (_in_one_step(path, start, scale) if dense else Root.not_found(start))
        (missing,) = (root.error == np.inf).nonzero()
        if not missing.size:
            return root, failures
        steps = (1.0 if quick else 1 / 3, 1.0) if dense else (1e-3, 0.1)
        for states in [missing] if dense else missing[:, None]:
            failures |= _continue(path, states, start[states], scale[states], root, *steps)
    return root, failures


def _in_one_step(path: Path, start: Array, scale: Array) -> Root:
    """The first step of `_continue`, without the bookkeeping that most states never need."""
    whole = np.ones(len(start))
    root, modes = newton(
        lambda some: path(some, whole[some]), start, scale + abs(start), _LAST_TOLERANCE * whole
    )
    root.error[modes > 0] = np.inf
    return root


def _continue(
    path: Path, states: Array, z: Array, scale: Array, root: Root, first: float, longest: float
) -> Failures:
    """Put the roots of these states into `root`. Steps of the strength start at `first`.

    A step is kept only if Newton's method contracts from its first iteration, and the Jacobian has
    as many falling modes as before.
    """
    (strength, falling), iterations = np.zeros((2, states.size)), root.iterations[states]
    step, slope, failures = strength + first, 0 * z, {}

    def image_of(some: Array) -> Map:
        return path(states[some], target[some])

    while states.size:
        target = np.minimum(1.0, strength + step)
        step, is_last = target - strength, target == 1
        guess, tolerance = z + slope * step[:, None, None], np.where(is_last, _LAST_TOLERANCE, 1e-8)
        found, modes = newton(image_of, guess, scale + abs(z), tolerance)
        iterations += found.iterations
        # A complex pair may drift across the imaginary axis. Only a short step can show that.
        pair_crossed = (step < 0.01 * strength) & ((modes - falling) % 2 == 0)
        kept = (found.error <= tolerance) & ((modes == falling) | pair_crossed)
        done = kept & is_last
        root.put(states[done], found.z[done], iterations[done], found.error[done])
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
