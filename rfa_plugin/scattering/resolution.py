"""What the resolution of an instrument does to a curve."""

import numpy as np

from ..errors import InputError
from ..theory import Array
from ..theory.quadrature import Function

_MOST_NODES = 5_000_000


def smear(curve: Function, q: Array, width: Array, size: float) -> Array:
    """The average of an even curve over Gaussians of standard deviation `width` around each q.

    Negative wavenumbers are mirrored, so any width is allowed. The trapezoid rule converges
    exponentially here, so its error is about the square of its difference from the rule on every
    other node. `size` is that of the particles. Each step is 0.2/`size` divided by a power of two,
    so that different points can share their nodes.
    """
    blurred = width > 1e-7 * np.maximum(q, 1 / size)
    longest = 0.2 / size
    for _ in range(8):
        step = longest / 2 ** np.ceil(np.log2(2 * longest / width[blurred])).clip(0)
        first = np.floor((q - 6 * width)[blurred] / step)
        counts = np.ceil((q + 6 * width)[blurred] / step) - first + 1
        if counts.sum() > _MOST_NODES:
            break
        owner = np.repeat(np.arange(step.size), counts.astype(int))
        starts = (counts.cumsum() - counts).astype(int)
        k = first[owner] + np.arange(owner.size) - starts[owner]
        weight = np.exp(-0.5 * ((k * step[owner] - q[blurred][owner]) / width[blurred][owner]) ** 2)
        points, where = np.unique(np.r_[q[~blurred], np.abs(k) * step[owner]], return_inverse=True)
        sharp, values = np.split(curve(points)[..., where], [q.size - step.size], axis=-1)
        out = np.empty((*values.shape[:-1], q.size))
        out[..., ~blurred] = sharp
        if not step.size:
            return out
        fine, coarse = (
            np.add.reduceat(values * w, starts, axis=-1) / np.add.reduceat(w, starts)
            for w in (weight, weight * (k % 2))
        )
        scale = np.maximum.reduceat(np.abs(values) * weight, starts, axis=-1)
        if not (np.abs(fine - coarse) > 3e-4 * scale).any():
            out[..., blurred] = fine
            return out
        longest /= 2
    raise InputError(
        f"q_resolution, up to {width.max():.3g} in the mixture's unit, is too wide for the detail "
        "of this model. Check that its column really is the resolution."
    )
