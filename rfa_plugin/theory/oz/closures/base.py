"""What a closure is: g from γ = h - c."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from ... import Array
from ..fluid import Fluid, Sites
from ..grid import Grid

Bridge = Callable[[Array, Array, Array], Array]  # h̃ [i, j, q], γ and c [pair, r] -> B [pair, r]


class Closure(ABC):
    """The second relation between h = g - 1 and the direct correlation function c."""

    @abstractmethod
    def g(self, sites: Sites, gamma: Array) -> Array:
        """g at the sites. `gamma` includes any bridge function that `bridge` gave."""

    def y(self, sites: Sites, gamma: Array) -> Array:
        """g e^{βu}, outside the core."""
        return self.g(sites._replace(energy=0 * gamma, boltzmann=1 + 0 * gamma, tail=0.0), gamma)

    def bridge(self, fluid: Fluid, grid: Grid) -> Bridge | None:
        """A part of ln y that depends on all of h, and is iterated beside γ."""
        return None
