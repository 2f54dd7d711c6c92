"""What interactions add to the potential beyond the core and the shell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..theory import ROUNDING, Array

_FARTHEST = 1e4  # diameters
_NEGLIGIBLE = 1e-3  # βu (r/σ)³, which is about the share of B₂ that lies further out


@dataclass(frozen=True, eq=False)
class Tail:
    """βu_ij(r) as smooth curves, plus steps that each add their height below their end."""

    curves: Sequence[Callable[[Array], Array]] = ()  # r [i, j, k] or [k] -> βu
    reach: float = 0  # from where the curves are negligible. Left at 0, it is measured.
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


def measured(tail: Tail, sigma: Array) -> Tail:
    """With the reach and the detail that its curves show, unless it states its reach."""
    if tail.reach or not tail.curves:
        return tail
    r = sigma[..., None] * np.geomspace(1, _FARTHEST, 4000)
    u = np.broadcast_to(tail.smooth(r), r.shape)
    matters = ~(np.abs(u) * (r / sigma[..., None]) ** 3 < _NEGLIGIBLE)
    if not np.isfinite(u).all() or matters[..., -1].any():
        raise InputError(f"Its βu must be finite, and die out within {_FARTHEST:g} diameters.")
    steepest = np.abs(np.diff(u.clip(max=3)) / np.diff(r)).max() + 1e-100
    detail = min(tail.detail, min(1, np.abs(u).max()) / steepest or np.inf)
    return replace(
        tail, reach=1.01 * float(r.max(where=matters, initial=sigma.max())), detail=detail
    )


def yukawa(contact: Array, sigma: Array, length: float) -> Tail:
    """βu = contact (σ/r) e^{-(r - σ)/length}."""
    if not contact.any():
        return Tail()

    def curve(r: Array) -> Array:
        decay = np.exp(np.minimum((sigma[..., None] - r) / length, 20))
        return (contact * sigma)[..., None] / np.maximum(r, 1e-100) * decay

    reach = sigma.max() + length * (11 + np.log1p(np.abs(contact).max()))
    return Tail([curve], reach, length / (1 + max(-contact.min(), 0)))
