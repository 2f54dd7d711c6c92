"""Solutions of a theory that works in units of the smallest diameter."""

from abc import ABC, abstractmethod

import numpy as np

from ..errors import InputError
from ..progress import progress
from ..solution import Solution
from ..state.batch import Batch, States, densities
from ..state.potential import PairPotential
from ..theory import Array, Failures, Unsolvable
from ..theory.laplace import real_space
from ..theory.laplace.newton import Root
from ..theory.laplace.transform import Transform

FARTHEST_R = 1e5  # the limit of r, in units of the smallest diameter
LARGEST_Q = 1e7  # the limit of q, in the inverse of that unit
_NUMERICAL_ERROR = 1e-6  # the error of g that needs no warning
_AT_ONCE = 2_000_000  # values of h̃ between two signs of progress


class ReducedSolution(Solution, ABC):
    """A solution that converts between the mixture's unit of length and the theory's.

    `length` [state, 1] is the theory's unit, the least of `sizes`, and `rho` [state, i] is ρ x_i
    in that unit. As in the theory, a single state is a batch of one.
    """

    def __init__(
        self, states: States, sizes: Array, potential: PairPotential | None = None
    ) -> None:
        super().__init__(states, potential)
        self.length = np.minimum.reduce(sizes.reshape(len(self.warned), -1), 1, keepdims=True)
        self.volume = self.length[..., None] ** 3  # to multiply matrices
        self.rho = self.volume[:, 0] * densities(states)

    def as_asked(self, values: Array) -> Array:
        """The values without their axis of states, unless a batch was asked for."""
        return values if isinstance(self.states, Batch) else values[0]

    @abstractmethod
    def reduced_g(self, r: Array) -> Array:
        """g_ij at reduced r. Its values inside the cores are not used."""

    @abstractmethod
    def reduced_h_tilde(self, q: Array) -> Array:
        """The reduced h̃ [state, i, j, q] at reduced q [state, q]."""

    def g(self, r: Array) -> Array:
        g = self.reduced_g(r / self.length.item())
        g[self.potential.inside_core(r)] = 0
        if g.min() < 0:
            g[(g < 0) & (g > -_NUMERICAL_ERROR)] = 0
        return g

    def h_tilde(self, q: Array) -> Array:
        reduced, (count, n) = self._reduce_q(q), self.rho.shape
        if q.size <= (size := max(1, _AT_ONCE // (count * n**2))):
            h_tilde = self.reduced_h_tilde(reduced)
        else:
            h_tilde = np.empty((count, n, n, q.size))
            with progress("S(q)", "q", q.size) as advance:
                for start in range(0, q.size, size):
                    part = np.s_[..., start : start + size]
                    h_tilde[part] = self.reduced_h_tilde(reduced[part])
                    advance(min(size, q.size - start))
        return self.as_asked(self._in_given_unit(h_tilde))

    def _in_given_unit(self, h_tilde: Array) -> Array:
        if np.count_nonzero(self.volume != 1):
            h_tilde *= self.volume[..., None]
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

    def record_search(self, root: Root, failures: Failures) -> None:
        """A single state fails with the reason, and a batch flags the states that do."""
        if failures:
            self.fail(failures)
        if not isinstance(self.states, Batch):
            self.diagnostics |= {
                "iterations": root.iterations.item(),
                "residual": root.error.item(),
            }

    def fail(self, failures: Failures) -> None:
        if not isinstance(self.states, Batch):
            raise Unsolvable(failures[0])
        self.unsolvable[list(failures)] = True

    def reduced_g(self, r: Array) -> Array:
        if r.max() > FARTHEST_R:
            raise InputError(
                f"r reaches {r.max():.3g} smallest diameters; the limit is {FARTHEST_R:g}."
            )
        if r.max() < 0.5:
            return np.zeros((*self.potential.core.shape, r.size))
        with progress("g(r)", "share", 1) as advance:
            g, error = real_space.g(self.G, r, advance)
        for i in range(len(g)):  # symmetrised in place, as g may fill much of the memory
            g[i, i:] = g[i:, i] = (g[i, i:] + g[i:, i]) / 2
        self.diagnostics["g_error_estimate"] = error
        if error > (_NUMERICAL_ERROR if len(g) <= 3 else 1e-4):
            self.warn(f"The numerical error of g may reach {error:.1g}.")
        return g
