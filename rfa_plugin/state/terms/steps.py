"""A staircase of constant energies."""

import numpy as np

from ...errors import InputError
from ...theory.pairs import pair_mean
from .. import checks
from ..tail import Tail
from ..units import Values
from .base import BY_NUMBER, Interaction, Surroundings

MOST_STEPS = 100


class Steps(Interaction):
    """Consecutive steps outwards from the core.

    u_ij = ε_k in the k-th step, which ends at r = σ_ij + Δ_1 + ... + Δ_k. Beyond the last, u is 0.

    Parameters
    ----------
    widths
        Δ_k for each step: one value, or one for each species, of which a pair has the mean.
    energies
        ε_k for each step: one value, or a matrix over the pairs.
    reduced_energies
        ε_k / kT, in place of `energies`.
    """

    kind = "steps"
    ranks = dict.fromkeys(("widths", "energies", "reduced_energies"), BY_NUMBER)
    energy = "energies"
    alternatives = "energies", "reduced_energies"
    needed = ("widths",)

    def __init__(
        self,
        widths: Values,
        energies: Values | None = None,
        *,
        reduced_energies: Values | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        n = spheres.rho.size
        widths = np.atleast_1d(self.given["widths"].to(spheres.unit, "widths"))
        levels = np.atleast_1d(self.reduced_energies(spheres))
        if not 1 <= len(widths) == len(levels) <= MOST_STEPS:
            raise InputError(
                f"It has {len(widths)} widths and {len(levels)} energies, and needs one of each "
                f"for 1 to {MOST_STEPS} steps."
            )
        checks.positive("widths", widths, zero=True)
        ends = np.cumsum([pair_mean(checks.per_species("widths", w, n)) for w in widths], axis=0)
        levels = np.array([checks.per_pair("energies", level, n) for level in levels])
        heights = -np.diff(levels, axis=0, append=0)
        return Tail(steps=list(zip(spheres.sigma + ends, heights, strict=True)))
