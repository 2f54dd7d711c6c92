"""What a provider's `solve` returns: one solved state, or a batch, to evaluate on any grid."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import legendre

from .errors import NotSupplied, OneAtATime, gist
from .state.batch import States, densities
from .state.mixture import Mixture
from .state.potential import PairPotential
from .theory import ROUNDING, Array
from .theory.pairs import structure_factor
from .theory.quadrature import at_own_points, bin_average

Variables: TypeAlias = dict[str, Array]  # named as in the Dataset

NAN, CONTACT = "NaN", "contact"  # topics of warnings
ESTIMATES = ("contact_error_estimate", "S0_error_estimate")  # diagnostics that a sweep keeps


class Solution:
    """The base of every provider's solutions. Override what you can of `g`, `h_tilde`, `contact`.

    The other methods follow from those three. Override them where the theory has a better way. All
    arrays are plain, in `mixture.length_unit`, with the two species as their first axes. The arrays
    of a batch have the axis of its states in front, and a batch is never asked for g. The host is
    the code that calls the provider.

    Parameters
    ----------
    mixture
        The state that was solved, or a `Batch`. Either is kept as `states`.
    potential
        The pair potential that was really treated, if it is not the mixture's. g is taken to jump
        where this potential does.

    Attributes
    ----------
    diagnostics
        Numbers and strings, which become attributes of the Dataset.
    warnings
        Doubts about the state, and about what has been asked so far. Add to them with `warn`.
    warned, unsolvable, deferred
        Flags over the states of a batch: those with a warning, those without a solution, and those
        that are left to `solve`. The values of the last two kinds are not used.
    topics
        What some of the `warnings` are about, so that no code depends on their wording.
    impossible
        The first unphysical value that the host has found in the answers, such as a negative g.
    noise
        The relative numerical noise of the answers as the state changes. The finite differences of
        a fit take steps well above it.
    factorises_S
        Whether S is positive by construction, as in Baxter's factorisation. The host then skips its
        check of that.
    """

    noise = 1e-12
    factorises_S = False

    def __init__(self, mixture: States, potential: PairPotential | None = None) -> None:
        self.states = mixture
        self.potential = potential or mixture.potential
        self.diagnostics: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.topics: dict[str, str] = {}
        self.impossible = ""
        flags = np.zeros((3, mixture.diameters.size // len(mixture.species)), bool)
        self.warned, self.unsolvable, self.deferred = flags
        for doubt in self.potential.tail.doubts if self.potential.tail else ():
            self.warn(doubt)

    @cached_property
    def mixture(self) -> Mixture:
        """The mixture that was solved. If a batch is asked, the host solves it state by state."""
        if not isinstance(self.states, Mixture):
            raise OneAtATime("A batch has many mixtures: see `states`.")
        return self.states

    def g(self, r: Array) -> Array:
        """g_ij at the distances `r`, with axes [i, j, r]. At a jump it has the outer value."""
        raise NotSupplied("g")

    def h_tilde(self, q: Array) -> Array:
        """The Fourier transform of g_ij - 1 at the wavenumbers `q`, with axes [i, j, q]."""
        raise NotSupplied("h_tilde")

    def contact(self) -> Variables:
        """`g_contact`, and if known `y_contact`, `g_contact_error` and a sticky `delta_weight`.

        Without a hard core these are the values at σ, and `g_peak` and `peak_distance` may be
        added.
        """
        raise NotSupplied("g_contact")

    def structure(self, r: Array | None, q: Array | None) -> Variables:
        """All that is known at contact, at `r` and at `q`, either of which may be None.

        A simulation overrides this to sample everything in one run, and adds its standard errors
        `g_error` and `S_error`, its bins `bin_start` and `bin_end`, and its wavenumbers `q_box`.
        A variable of the provider's own invention is a DataArray with units.
        """
        found = dict(_if_supplied(self.contact))
        if r is not None:
            found |= _if_supplied(lambda: self._real_space(r))
        if q is not None:
            found |= _if_supplied(lambda: self._reciprocal_space(q))
        return found

    def default_grids(self) -> tuple[Array | None, Array | None]:
        """The grids r and q for a user who gives neither."""
        return self.mixture.grids()

    def histogram(self, start: Array, end: Array) -> Array:
        """The volume average of g_ij over each bin from `start` to `end`, with any sticky delta."""
        core, diameters = self.potential.core[..., None], self.mixture.diameters
        # At these distances g of sticky spheres jumps, and g of other spheres has a kink.
        two_bonds = core + diameters
        breaks = np.r_[self.potential.jumps.ravel(), two_bonds.ravel()]
        average = bin_average(self.g, start, end, breaks, 0.1 * self.potential.smallest_core)
        if (delta := _if_supplied(self.contact).get("delta_weight")) is not None:
            at = core * (1 + ROUNDING)
            average += (
                delta[..., None] * 3 * at**2 * ((start <= at) & (at < end)) / (end**3 - start**3)
            )
        return average

    def kirkwood_buff(self) -> Array:
        """The best h̃_ij(0) that this solution has, for the compressibility."""
        return self.h_tilde(np.zeros(1))[..., 0]

    def shell(self) -> tuple[Array, Array]:
        """g_ij just outside the shell, and the volume integral of g_ij over the shell."""
        if not isinstance(self.states, Mixture):
            raise OneAtATime("A batch has no g to integrate.")
        core, end = self.potential.core[..., None], self.potential.shell_end[..., None]
        nodes, weights = legendre.leggauss(32)
        r = core + (end - core) * (nodes + 1) / 2
        g = at_own_points(self.g, np.concatenate([r, end], axis=-1))
        return g[..., -1], (2 * np.pi * (end - core) * r**2 * g[..., :-1]) @ weights

    def rises(self) -> Array:
        """g(R⁺) - g(R⁻) at each of the potential's `jumps` beyond the core: [i, j, jump].

        The rise is read from g on both sides of the jump. If the solution overrides `shell`, it
        comes instead from g outside the shell and the continuity of y = g e^{βu}.
        """
        u = self.potential
        if u.tail is None and self._knows_shell():
            return (-np.expm1(-u.contact_energy) * self.shell()[0])[..., None]
        inner = np.maximum(u.jumps[..., 1:] * (1 - 1e-10), u.jumps[..., :-1])
        g = at_own_points(self.whole_g(), np.concatenate([u.jumps[..., 1:], inner], axis=-1))
        return np.subtract(*np.split(g, 2, axis=-1))

    def _knows_shell(self) -> bool:
        return type(self).shell is not Solution.shell

    def whole_g(self) -> Callable[[Array], Array]:
        """g as a function for integrals over a tail, at any distances out to its reach."""
        return self.g

    def free_energy(self) -> Variables:
        """`reduced_excess_chemical_potential`, and if known its error and the free energy."""
        raise NotSupplied("chemical potentials")

    def warn(self, message: str, topic: str = "") -> None:
        """Add `message` to `warnings`, unless it is there already with other numbers.

        The `topic` says what the warning is about. "NaN" marks one that explains values that are
        not numbers, and is the default for a message that contains that word.
        """
        self.warned[:] = True
        self._note(message, topic)

    def warn_where(
        self, where: Array | np.bool_ | bool, message: str, *values: Array | float, topic: str = ""
    ) -> bool:
        """`warn` of the states for which `where` holds, and say whether there are any.

        The `values` of the first such state fill the fields of `message`, as in "{:.3g} is too
        dense". The `topic` is as for `warn`.
        """
        if not np.count_nonzero(where):
            return False
        where = np.ravel(where) & ~(self.unsolvable | self.deferred)
        if found := bool(where.any()):
            self.warned |= where
            self._note(message.format(*(np.ravel(x)[where.argmax()] for x in values)), topic)
        return found

    def _note(self, message: str, topic: str) -> None:
        if all(gist(message) != gist(earlier) for earlier in self.warnings):
            self.warnings.append(message)
            if topic := topic or NAN * (NAN in message):
                self.topics[message] = topic

    def _real_space(self, r: Array) -> Variables:
        g = self.g(r)
        if self.potential.contact_energy.max() > 700 and not self.potential.tail:
            self.warn("y overflows inside a barrier of over 700 kT. Give it the energy inf.")
        return {"g": g, "y": self.potential.cavity(r, g)}

    def _reciprocal_space(self, q: Array) -> Variables:
        h_tilde = self.h_tilde(q)
        return {"h_tilde": h_tilde, "S": structure_factor(densities(self.states), h_tilde)}


def _if_supplied(ask: Callable[[], Variables]) -> Variables:
    """The variables that `ask` returns, or none if the provider does not supply them."""
    try:
        return ask()
    except NotSupplied:
        return {}
