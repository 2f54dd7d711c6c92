"""The fluid as the solver sees it. Arrays are [pair, ...], over the pairs i ≤ j."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import ROUNDING, Array
from ..ions import Ions
from ..linear import identity
from ..pairs import pair_numbers, pair_product, upper_pairs


class Sites(NamedTuple):
    """The potential at some distances, in the forms that closures use: [pair, point]."""

    r: Array
    outside: Array  # 1 outside the core, and 0 inside
    energy: Array  # βu outside the core, and 0 inside
    boltzmann: Array  # e^{-βu} of the core and the steps alone
    tail: Array | float  # βu of the tail, which may be too large for an exponential of its own

    def times_exp(self, exponent: Array) -> Array:
        """e^{-βu + exponent}."""
        return self.boltzmann * np.exp(np.minimum(exponent - self.tail, 300))


@dataclass(frozen=True)
class Fluid:
    """Each pair has a core, which may be 0, steps of βu beyond it, and perhaps a tail on top.

    With `ions`, the sites hold only their screened part, and γ and c lack the rest: see `Ions`.
    """

    rho: Array  # [i]
    contact: Array  # [pair]: the distance of contact, or without a hard core σ_ij
    edges: Array  # [pair, edge]: the distances at which u jumps, starting with the core
    steps: Array  # [pair, edge]: βu from that edge on. The last is 0.
    tail: Callable[[Array], Array] | None = None  # the smooth βu at r [pair, point]
    tail_reach: float = 0
    tail_detail: float = np.inf  # the shortest length over which the tail changes much
    ions: Ions | None = None
    innermost: Array | float = 0  # [pair, 1]: from there in, the ions' βu stays as it is

    @property
    def core(self) -> Array:
        return self.edges[:, 0]

    @property
    def is_soft(self) -> bool:
        return bool((self.core < self.contact).any())

    @property
    def has_tail(self) -> bool:
        return self.tail is not None or self.ions is not None

    @property
    def coupling(self) -> float:
        """The largest βu of its ions at contact, whatever the sign."""
        return float(abs(self.ions.whole(self.contact[:, None])).max()) if self.ions else 0

    def true_c(self, c_tilde: Array, q: Array) -> Array:
        """c̃ [pair, q] with the far part of the ions."""
        return c_tilde - self.ions.far_transform(q) if self.ions else c_tilde

    @property
    def pairs(self) -> Array:
        """For each i and j, the index of their pair along the axis [pair]."""
        return pair_numbers(self.rho.size)

    @cached_property
    def fractions(self) -> Array:
        """The mole fractions, which without any particles are equal."""
        shares = self.rho if self.rho.any() else np.ones_like(self.rho)
        return shares / shares.sum()

    def stiffness(self, c_tilde: Array) -> Array:
        """The matrix S⁻¹ = δ_ij - √(ρ_i ρ_j) c̃_ij, from c̃ [pair] at q = 0."""
        if self.ions:
            c_tilde = self.true_c(c_tilde[:, None], np.zeros(1))[:, 0]
        return identity(self.rho.size) - pair_product(np.sqrt(self.rho)) * c_tilde[self.pairs]

    @property
    def pair_weights(self) -> Array:
        """ρ_i ρ_j, counted twice for unlike pairs."""
        i, j = upper_pairs(self.rho.size)
        return self.rho[i] * self.rho[j] * (1 + (i != j))

    def at(self, r: Array) -> Sites:
        """The potential at r, [point] or [pair, point]. At a jump it has the outer value."""
        beyond = r[..., None, :] * (1 + ROUNDING) >= self.edges[..., None]
        return self._sites(r, beyond.astype(float), np.maximum(r, self.core[:, None]))

    def beside(self, edge: int, side: int, offsets: Array) -> Sites:
        """The potential near an edge, as if its inner `side` (0) or its outer (1) went on."""
        r = self.edges[:, edge, None] + offsets
        beyond = np.arange(self.edges.shape[1]) < edge + side
        return self._sites(r, beyond[:, None] + np.zeros((*self.edges.shape, 1)), r)

    def on_grid(self, r: Array, step: float) -> Sites:
        """The potential on a grid, with each jump spread over four points by `_step_weights`."""
        beyond = _step_weights((r - self.edges[..., None]) / step)
        beyond[self.edges == 0] = 1
        return self._sites(r, beyond, np.maximum(r, self.core[:, None] - 2 * step))

    def _sites(self, r: Array, beyond: Array, for_tail: Array) -> Sites:
        """The potential, given the share [pair, edge, point] of each point `beyond` each edge."""
        within = beyond.copy()
        within[:, :-1] -= beyond[:, 1:]
        energy, boltzmann = (self._levels @ within).swapaxes(0, 1)
        tail = 0.0 if self.tail is None else self.tail(for_tail)
        if self.ions:
            whole = self.ions.whole(np.maximum(for_tail, self.innermost))
            tail = tail + whole - self.ions.far(for_tail)
        return Sites(r, beyond[:, 0], energy + beyond[:, 0] * tail, boltzmann, tail)

    @cached_property
    def _levels(self) -> Array:
        """βu and e^{-βu} of the steps, with axes [pair, 2, edge]."""
        return np.array([self.steps, np.exp(-self.steps)]).swapaxes(0, 1)

    def diluted(self, share: float) -> "Fluid":
        return replace(self, rho=share * self.rho)

    def weakened(self, repulsion: float, attraction: float, charges: float = 0) -> "Fluid":
        """The fluid with only these shares of its repulsion, its attraction and its charges.

        For a step the share multiplies the Mayer function e^{-βu} - 1, and for the rest βu.
        """
        shares = np.where(self.steps > 0, repulsion, attraction)
        with np.errstate(divide="ignore"):
            steps = np.where(shares == 1, self.steps, -np.log1p(shares * np.expm1(-self.steps)))
        whole = self.tail

        def tail(r: Array) -> Array:
            energy = whole(r)  # type: ignore[misc]
            return energy * np.where(energy > 0, repulsion, attraction)

        ions = self.ions and replace(self.ions, strength=charges * self.ions.strength)
        return replace(self, steps=steps, tail=whole and tail, ions=ions if charges else None)


def _step_weights(x: Array) -> Array:
    """What a unit step is worth at a point x spacings beyond it.

    This is its integral against that point's cubic Lagrange function, so that a sum over the grid
    integrates a smooth function from exactly the jump, wherever that falls between two points.
    """
    weights = (x > 0) * 1.0
    near = np.abs(x) < 2
    a = np.abs(x := x[near])
    inner, rest = a * (1 + a * (-1 / 4 + a * (-1 / 3 + a / 8))), (2 - a) ** 2
    weights[near] = 0.5 + np.sign(x) * np.where(a < 1, inner, 0.5 + rest * (2 - rest) / 24)
    return weights
