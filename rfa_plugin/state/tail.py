"""What interactions add to the potential beyond the core and the shell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..theory import ROUNDING, Array


@dataclass(frozen=True, eq=False)
class Tail:
    """βu_ij(r) as smooth curves, plus steps that each add their height below their end."""

    curves: Sequence[Callable[[Array], Array]] = ()  # r [i, j, k] or [k] -> βu
    reach: float = 0  # from where the curves are negligible
    detail: float = np.inf  # the shortest length over which they change much
    steps: Sequence[tuple[Array, Array]] = ()  # the end and the height, each [i, j]

    def __add__(self, other: "Tail") -> "Tail":
        return Tail(
            (*self.curves, *other.curves),
            max(self.reach, other.reach),
            min(self.detail, other.detail),
            (*self.steps, *other.steps),
        )

    def smooth(self, r: Array) -> Array:
        """The curves alone. They go on a little way into the core."""
        return sum((curve(r) for curve in self.curves), np.zeros(r.shape))

    def stepped(self, r: Array) -> Array:
        inside = ((r * (1 + ROUNDING) < end[..., None]) * u[..., None] for end, u in self.steps)
        return sum(inside, np.zeros(r.shape))


def yukawa(contact: Array, sigma: Array, length: float) -> Tail:
    """βu = contact (σ/r) e^{-(r - σ)/length}."""
    if not contact.any():
        return Tail()

    def curve(r: Array) -> Array:
        decay = np.exp(np.minimum((sigma[..., None] - r) / length, 20))
        return (contact * sigma)[..., None] / np.maximum(r, 1e-100) * decay

    reach = sigma.max() + length * (11 + np.log1p(np.abs(contact).max()))
    return Tail([curve], reach, length / (1 + max(-contact.min(), 0)))
