"""What interactions add to the potential beyond the core and the shell."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..theory import ROUNDING, Array
from ..theory.ions import Ions


@dataclass(frozen=True, eq=False)
class Tail:
    """βu_ij(r) as smooth curves, plus steps that each add their height below their end.

    A term need give only `curves` and `steps`. `survey.py` measures the other fields, unless the
    term states them.
    """

    curves: Sequence[Callable[[Array], Array]] = ()  # r [i, j, k] or [k] -> βu
    reach: float = 0  # the distance beyond which the curves and screened ions are negligible
    detail: float = np.inf  # the shortest length over which the curves change much
    steps: Sequence[tuple[Array, Array]] = ()  # the end and the height, each [i, j]
    highest: float = np.inf  # an upper bound on the curves outside a hard core
    ions: Ions | None = None  # bare charges, which add to the curves
    debye_length: float | None = None
    doubts: tuple[str, ...] = ()  # messages that become warnings of every result
    innermost: Array | None = None  # [i, j, 1]: the closest approach, inside which βu is constant
    has_barrier: bool = False  # whether a barrier sets `innermost`
    # For each function of a user: its values at fixed distances, and a way to compute them again.
    samples: Sequence[tuple[bytes, Callable[[], bytes]]] = ()

    def __add__(self, other: "Tail") -> "Tail":
        return Tail(
            (*self.curves, *other.curves),
            max(self.reach, other.reach),
            min(self.detail, other.detail),
            (*self.steps, *other.steps),
            sum(each.highest for each in (self, other) if each.curves),
            self.ions or other.ions,
            self.debye_length or other.debye_length,
            (*self.doubts, *other.doubts),
            samples=(*self.samples, *other.samples),
        )

    def check_functions(self) -> None:
        """Refuse a tail whose function has changed since, as one that reads a global can."""
        if any(then != now() for then, now in self.samples):
            raise InputError(
                "The function of a Custom term gives other values than when this mixture was made. "
                "Make the mixture again, or pass what changes to Custom as a parameter."
            )

    @property
    def is_smooth(self) -> bool:
        """Whether the tail has curves or ions, and not only steps."""
        return bool(self.curves or self.ions)

    def as_given(self, r: Array) -> Array:
        """βu of the curves and the ions, including any well behind a barrier."""
        return self._curves(r) + self.ions.whole(r) if self.ions else self._curves(r)

    def smooth(self, r: Array) -> Array:
        """βu of the curves and the ions as theories treat it: constant inside `innermost`.

        It may be evaluated a little way inside a core.
        """
        return self.as_given(self.reached(r))

    def uncharged(self, r: Array) -> Array:
        """`smooth` without the ions."""
        return self._curves(self.reached(r))

    def screened(self, r: Array) -> Array:
        """`smooth` without the long-range part of the ions' Coulomb potential."""
        return self.smooth(r) - self.ions.far(r) if self.ions else self.smooth(r)

    def stepped(self, r: Array) -> Array:
        """βu of the steps alone."""
        inside = ((r * (1 + ROUNDING) < end[..., None]) * u[..., None] for end, u in self.steps)
        return sum(inside, np.zeros(r.shape))

    def reached(self, r: Array) -> Array:
        """The distances `r`, raised to `innermost` where they are below it."""
        return r if self.innermost is None else np.maximum(r, self.innermost)

    def _curves(self, r: Array) -> Array:
        return sum((curve(r) for curve in self.curves), np.zeros(r.shape))


def yukawa(contact: Array, sigma: Array, length: float) -> Tail:
    """βu = contact (σ/r) e^{-(r - σ)/length}."""
    if not contact.any():
        return Tail()

    def curve(r: Array) -> Array:
        decay = np.exp(np.minimum((sigma[..., None] - r) / length, 20))
        return (contact * sigma)[..., None] / np.maximum(r, 1e-100) * decay

    reach = sigma.max() + length * (11 + np.log1p(np.abs(contact).max()))
    detail = length / (1 + max(-contact.min(), 0))
    return Tail([curve], reach, detail, highest=max(contact.max(), 0))
