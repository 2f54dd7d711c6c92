"""Potentials that stay finite where particles overlap."""

import numpy as np

from ...errors import InputError
from .. import checks
from ..tail import Tail
from ..units import Value, Values
from .base import Interaction, Surroundings


class Hertzian(Interaction):
    """u_ij = ε_ij (1 - r/σ_ij)ⁿ within σ_ij, and 0 beyond. It needs `hard_core=False`.

    Pàmies, Cacciuto and Frenkel (2009) describe this model, and Groot and Warren (1997) its case
    n = 2.

    Parameters
    ----------
    energies
        ε_ij, at full overlap.
    exponent
        n. Elastic spheres have 2.5. Dissipative particle dynamics has 2, with ε half of its a_ij.
    reduced_energies
        ε_ij / kT, in place of `energies`.
    """

    kind = "hertzian"
    ranks = {"energies": 2, "reduced_energies": 2, "exponent": 0}
    energy = "energies"
    alternatives = "energies", "reduced_energies"
    needed = ("exponent",)

    def __init__(
        self,
        energies: Values | None = None,
        exponent: Value = 2.5,
        *,
        reduced_energies: Values | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        if spheres.hard_core:
            raise InputError("It acts only within σ, so give the mixture hard_core=False.")
        height, sigma = self.pair_energies(spheres)[..., None], spheres.sigma[..., None]
        exponent = checks.between("exponent", self.given["exponent"], 1, 100)
        return Tail([lambda r: height * np.maximum(1 - r / sigma, 0) ** exponent])


class Gaussian(Interaction):
    """u_ij = ε_ij exp(-r²/σ_ij²), as between polymer coils (Stillinger, 1976).

    Give the mixture `hard_core=False`.

    Parameters
    ----------
    energies
        ε_ij, at full overlap.
    reduced_energies
        ε_ij / kT, in place of `energies`.
    """

    kind = "gaussian"
    ranks = {"energies": 2, "reduced_energies": 2}
    energy = "energies"
    alternatives = "energies", "reduced_energies"

    def __init__(
        self, energies: Values | None = None, *, reduced_energies: Values | None = None
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        height, sigma = self.pair_energies(spheres)[..., None], spheres.sigma[..., None]
        return Tail([lambda r: height * np.exp(-np.minimum((r / sigma) ** 2, 700))])
