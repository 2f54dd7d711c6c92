"""The attraction that ideal depletants cause."""

import numpy as np

from ...theory import Array
from .. import checks
from ..tail import Tail
from ..units import Value
from .base import Interaction, Surroundings

_EXACT = 2 / 3**0.5 - 1  # the size ratio at which a depletant fits between three touching spheres


class Depletion(Interaction):
    """The attraction that ideal depletants cause (Asakura and Oosawa, 1954).

        βu_ij = -φ (R_i + R_j - r)² [r² + 2r (R_i + R_j) - 3 (R_i - R_j)²] / (2 δ³ r)

    Depletants of diameter δ and packing fraction φ are kept out of a zone of radius
    R_i = (σ_i + δ)/2 around each sphere. βu is minus their density times the overlap of two zones,
    and so is 0 from r = R_i + R_j on. It is exact while δ is under 0.154 of the spheres' diameter.

    Parameters
    ----------
    depletant_diameter
        δ. For a polymer it is about twice its radius of gyration.
    depletant_fraction
        φ, in the free volume or in a reservoir. It is not their packing fraction in the sample.
    """

    kind = "depletion"
    ranks = {"depletant_diameter": 0, "depletant_fraction": 0}
    needed = tuple(ranks)

    def __init__(self, depletant_diameter: Value, depletant_fraction: Value) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        size = checks.number("depletant_diameter", self.given["depletant_diameter"], spheres.unit)
        fraction = checks.number("depletant_fraction", self.given["depletant_fraction"], zero=True)
        zone = (spheres.diameters + size) / 2
        both, unlike = (zone[:, None] + zone)[..., None], (zone[:, None] - zone)[..., None]

        def curve(r: Array) -> Array:
            r = np.maximum(r, abs(unlike))  # from there in, one zone lies within the other
            lens = np.maximum(both - r, 0) ** 2 * (r * r + 2 * r * both - 3 * unlike**2)
            return -fraction / size**3 * lens / (2 * np.maximum(r, 1e-100))

        depth = -curve(spheres.sigma[..., None]).min()
        doubt = (
            f"The depletants are {size / spheres.smallest:.3g} of the spheres' diameter. Above "
            "0.154 three zones can overlap, and Depletion overstates the attraction. For g and S, "
            "make the depletants a species of Mixture.nonadditive, whose own contact distance is "
            "0. A phase diagram cannot take such a species, and so has this error."
        )
        doubts = (doubt,) * (fraction > 0 and size > _EXACT * spheres.smallest)
        return Tail([curve], float(both.max()), size / (2 + 2 * depth), highest=0, doubts=doubts)
