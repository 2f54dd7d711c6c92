"""The second virial coefficient, in the forms that people publish."""

import numpy as np

from ..solution import Variables
from ..state import units
from ..state.batch import States
from ..theory.pairs import pair_product, pair_sum


def second_virials(states: States) -> Variables:
    """For each pair and for the mixture: B₂, that over the hard cores', and in mol·mL/g²."""
    u, x, masses = states.potential, states.mole_fractions, states.molar_masses
    B, hard = u.second_virial(), 2 * np.pi / 3 * u.core**3
    mean, hard_mean = pair_sum(x, np.array([B, hard]))
    found = {
        "second_virial": B,
        "second_virial_mixture": mean,
        "reduced_second_virial": np.divide(B, hard, out=np.ones_like(B), where=hard > 0),
        "reduced_second_virial_mixture": mean / np.where(hard_mean, hard_mean, np.nan),
    }
    if masses is not None and states.length_unit:
        per_mole = units.AVOGADRO * (units.factor(states.length_unit, "cm") or 1) ** 3
        found["osmotic_second_virial"] = per_mole * B / pair_product(masses)
        found["osmotic_second_virial_mixture"] = per_mole * mean / np.vecdot(x, masses) ** 2
    return found
