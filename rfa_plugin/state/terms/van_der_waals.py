"""The dispersion attraction of two solid spheres."""

import numpy as np

from ...errors import InputError
from ...theory import Array
from .. import checks
from ..tail import Tail
from ..units import Value, Values
from .base import Interaction, Surroundings


class VanDerWaals(Interaction):
    """The attraction of Hamaker (1937), between solid spheres of radii a_i = (σ_i - gap)/2.

        u_ij = -(A_ij/6) [P + Q + ln(Q/P)]
        P = 2 a_i a_j / [r² - (a_i + a_j)²],    Q = 2 a_i a_j / [r² - (a_i - a_j)²]

    Parameters
    ----------
    hamaker
        The Hamaker constant A_ij, such as "2.5 kT" or "1e-20 J". Positive attracts.
    gap
        How far apart the surfaces are when the cores touch. It keeps u finite there.
    reduced_hamaker
        A_ij / kT, in place of `hamaker`.
    """

    kind = "van_der_waals"
    ranks = {"hamaker": 2, "reduced_hamaker": 2, "gap": 0}
    energy = "hamaker"
    alternatives = "hamaker", "reduced_hamaker"
    needed = ("gap",)

    def __init__(
        self,
        hamaker: Values | None = None,
        gap: Value | None = None,
        *,
        reduced_hamaker: Values | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        gap = checks.number("gap", self.given["gap"], spheres.unit)
        if gap >= spheres.smallest:
            raise InputError(f"gap = {self.given['gap']} must be less than the diameters.")
        A, sigma = self.pair_energies(spheres)[..., None], spheres.sigma[..., None]
        a = np.maximum(spheres.diameters - gap, 0) / 2
        both, product = np.add.outer(a, a)[..., None], np.outer(a, a)[..., None]
        narrowest = gap / 2 if spheres.hard_core else gap

        def curve(r: Array) -> Array:
            h = np.maximum(r - sigma + gap, narrowest)  # between the surfaces
            P, Q = (2 * product / (h * (h + 2 * both) + more) for more in (0, 4 * product))
            return -A / 6 * (P + Q - np.log1p(2 * P))

        return Tail([curve])
