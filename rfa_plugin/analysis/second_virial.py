"""The second virial coefficient, in the forms that people publish."""

import numpy as np

from ..solution import Variables
from ..state import units
from ..state.mixture import Mixture


def second_virials(mixture: Mixture) -> Variables:
    """For each pair and for the mixture: B₂, that over the hard cores', and in mol·mL/g²."""
    u, x, masses = mixture.potential, mixture.mole_fractions, mixture.molar_masses
    B, hard = u.second_virial(), 2 * np.pi / 3 * u.core**3
    found = {
        "second_virial": B,
        "second_virial_mixture": x @ B @ x,
        "reduced_second_virial": np.divide(B, hard, out=np.ones_like(B), where=hard > 0),
        "reduced_second_virial_mixture": (x @ B @ x) / (x @ hard @ x or np.nan),
    }
    if masses is not None and mixture.length_unit:
        per_mole = B * units.AVOGADRO * (units.factor(mixture.length_unit, "cm") or 1) ** 3
        found["osmotic_second_virial"] = per_mole / np.outer(masses, masses)
        found["osmotic_second_virial_mixture"] = x @ per_mole @ x / (x @ masses) ** 2
    return found
