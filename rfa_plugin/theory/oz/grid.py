"""The equation on one even grid, as γ = image(γ) for γ = h - c. Arrays are [pair, point]."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dst

from .. import Array
from ..linear import divide

CLOSURES: dict[str, Callable[[Array], Array]] = {  # y as a function of γ
    "modified-verlet": lambda gamma: np.exp(gamma - gamma**2 / (2 + 1.6 * np.abs(gamma))),
    "py": lambda gamma: 1 + gamma,
    "hnc": lambda gamma: np.exp(np.minimum(gamma, 300)),
}


@dataclass(frozen=True)
class Fluid:
    """Each pair i ≤ j has a hard core, and a Boltzmann factor from there to the end of a shell."""

    rho: Array  # [i]
    core: Array  # [pair]
    reach: Array
    boltzmann: Array
    closure: Callable[[Array], Array]

    def on_the_way(self, t: float) -> "Fluid":
        """The hard cores are compressed until t = 1, and then their shells grow until t = 2."""
        mayer = max(t - 1, 0) * (self.boltzmann - 1)
        return replace(self, rho=min(t, 1) * self.rho, boltzmann=1 + mayer)

    def boltzmann_at(self, r: Array) -> Array:
        """e^{-βu} with axes [pair, r]."""
        outside = np.where(r < self.reach[:, None], self.boltzmann[:, None], 1)
        return outside * (r >= self.core[:, None])

    @property
    def pairs(self) -> Array:
        """The number of the pair of each i and j."""
        n = self.rho.size
        index = np.zeros((n, n), int)
        index[np.triu_indices(n)] = np.arange(self.core.size)
        return np.maximum(index, index.T)


class Grid:
    """The points r = step, 2 step, ... below `size` steps, and their wavenumbers."""

    def __init__(self, fluid: Fluid, step: float, size: int) -> None:
        self.fluid, self.step, self.size = fluid, step, size
        self.r = step * np.arange(1, size)
        self.q = np.pi / (size * step) * np.arange(1, size)
        self.index, self.upper = fluid.pairs, np.triu_indices(fluid.rho.size)
        inner, outer = (
            _step_weights((self.r - x[:, None]) / step) for x in (fluid.core, fluid.reach)
        )
        self.boltzmann = outer + fluid.boltzmann[:, None] * (inner - outer)

    def transform(self, c: Array) -> Array:
        return dst(c * self.r, 1) * (2 * np.pi * self.step / self.q)

    def c_tilde(self, gamma: Array) -> Array:
        return self.transform(self.boltzmann * self.fluid.closure(gamma) - 1 - gamma)

    def image(self, gamma: Array) -> Array:
        c = self.c_tilde(gamma)
        h = h_from_c(self.fluid.rho, c[self.index])[self.upper]
        return dst((h - c) * self.q, 1) * (self.q[0] / (4 * np.pi**2) / self.r)

    def stiffness(self, gamma: Array) -> Array:
        """The lowest eigenvalue of S⁻¹ at each q. It is positive in a stable fluid."""
        root = np.sqrt(self.fluid.rho)
        c = self.c_tilde(gamma)[self.index].T
        return 1 - np.linalg.eigvalsh(root[:, None] * c * root)[:, -1]


def h_from_c(rho: Array, c: Array) -> Array:
    """h̃ = c̃ [I - ρc̃]⁻¹, with axes [i, j, q]."""
    return divide(c, np.eye(rho.size)[..., None] - rho[:, None, None] * c)


def _step_weights(x: Array) -> Array:
    """What a unit step is worth at a point x spacings beyond it.

    This is its integral against that point's cubic Lagrange function, so that a sum over the grid
    integrates a smooth function from exactly the jump, wherever that falls between two points.
    """
    a = np.minimum(np.abs(x), 2)
    near = a * (1 + a * (-1 / 4 + a * (-1 / 3 + a / 8)))
    far = 0.5 + (2 - a) ** 2 * (2 - (2 - a) ** 2) / 24
    return 0.5 + np.sign(x) * np.where(a < 1, near, far)
