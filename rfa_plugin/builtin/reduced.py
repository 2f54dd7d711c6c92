"""Solutions of a theory that works in units of the smallest diameter."""

from abc import ABC, abstractmethod

import numpy as np

from ..errors import InputError
from ..progress import progress
from ..solution import Solution
from ..state.mixture import Mixture
from ..state.potential import PairPotential
from ..theory import Array
from ..theory.laplace import real_space
from ..theory.laplace.transform import Transform
from . import validity

FARTHEST_R = 1e5  # smallest diameters
LARGEST_Q = 1e7  # over the smallest diameter
_NUMERICAL_ERROR = 1e-6  # of g
_AT_ONCE = 2_000_000  # values of h̃ between two signs of progress


class ReducedSolution(Solution, ABC):
    """`length` is the theory's unit, the least of `sizes`, and `rho` is ρ x_i in that unit."""

    def __init__(
        self, mixture: Mixture, sizes: Array, potential: PairPotential | None = None
    ) -> None:
        super().__init__(mixture, potential)
        self.length = float(sizes.min())
        self.rho = mixture.number_density * self.length**3 * mixture.mole_fractions
        validity.judge_density(self)

    @abstractmethod
    def reduced_g(self, r: Array) -> Array:
        """g_ij at reduced r. Its values inside the cores are not used."""

    @abstractmethod
    def reduced_h_tilde(self, q: Array) -> Array:
        """The reduced h̃_ij at reduced q."""

    def g(self, r: Array) -> Array:
        g = self.reduced_g(r / self.length)
        g[self.potential.inside_core(r)] = 0
        if g.min() < 0:
            g[(g < 0) & (g > -_NUMERICAL_ERROR)] = 0
        return g

    def h_tilde(self, q: Array) -> Array:
        q, n = self._reduce_q(q), self.rho.size
        if q.size * n * n <= _AT_ONCE:
            h_tilde = self.reduced_h_tilde(q)
        else:
            h_tilde, size = np.empty((n, n, q.size)), _AT_ONCE // n**2
            with progress("S(q)", "q", q.size) as advance:
                for start in range(0, q.size, size):
                    h_tilde[..., start : start + size] = self.reduced_h_tilde(
                        q[start : start + size]
                    )
                    advance(min(size, q.size - start))
        if self.length != 1:
            h_tilde *= self.length**3
        return h_tilde

    def _reduce_q(self, q: Array) -> Array:
        reduced = q * self.length
        if reduced.max() > LARGEST_Q:
            raise InputError(
                f"q reaches {reduced.max():.3g} over the smallest diameter; the limit is "
                f"{LARGEST_Q:g}."
            )
        return reduced


class LaplaceSolution(ReducedSolution):
    """A solution that is known by its Laplace transform `G`."""

    G: Transform

    def reduced_g(self, r: Array) -> Array:
        if r.max() > FARTHEST_R:
            raise InputError(
                f"r reaches {r.max():.3g} smallest diameters; the limit is {FARTHEST_R:g}."
            )
        if r.max() < 0.5:
            return np.zeros((self.rho.size, self.rho.size, r.size))
        with progress("g(r)", "share", 1) as advance:
            g, error = real_space.g(self.G, r, advance)
        for i in range(len(g)):  # symmetrised in place, as g may fill much of the memory
            g[i, i:] = g[i:, i] = (g[i, i:] + g[i:, i]) / 2
        self.diagnostics["g_error_estimate"] = error
        if error > (_NUMERICAL_ERROR if len(g) <= 3 else 1e-4):
            self.warn(f"The numerical error of g may reach {error:.1g}.")
        return g
