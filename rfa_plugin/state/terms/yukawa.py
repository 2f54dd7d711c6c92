"""An exponentially screened attraction or repulsion."""

from .. import checks
from ..tail import Tail, yukawa
from ..units import Value, Values
from .base import Interaction, Surroundings


class Yukawa(Interaction):
    """u_ij = ε_ij (σ_ij / r) exp(-(r - σ_ij) / ℓ), the form of Yukawa (1935).

    Parameters
    ----------
    energies
        ε_ij, at contact. Negative attracts.
    decay_length
        ℓ, the range.
    reduced_energies
        ε_ij / kT, in place of `energies`.
    """

    kind = "yukawa"
    ranks = {"energies": 2, "reduced_energies": 2, "decay_length": 0}
    energy = "energies"
    alternatives = "energies", "reduced_energies"
    needed = ("decay_length",)

    def __init__(
        self,
        energies: Values | None = None,
        decay_length: Value | None = None,
        *,
        reduced_energies: Values | None = None,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        contact = self.pair_energies(spheres)
        length = checks.number("decay_length", self.given["decay_length"], spheres.unit)
        return yukawa(contact, spheres.sigma, length)
