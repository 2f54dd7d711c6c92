"""The second virial coefficient, in the forms that people publish."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ..errors import InputError
from ..results import dataset
from ..results.choice import check_mixture, named
from ..solution import NAN, Solution, Variables
from ..state import units
from ..state.batch import States
from ..state.mixture import Mixture, at_density
from ..state.potential import PairPotential
from ..theory import Array
from ..theory.pairs import pair_product, pair_sum


def second_virial(mixture: Mixture) -> xr.Dataset:
    """B₂ = -½ ∫ (e^{-βu} - 1) dV, which is exact and needs no solution of a theory.

    Parameters
    ----------
    mixture
        The state. Its density matters only where counterions screen its charges.

    Returns
    -------
    xarray.Dataset
        A Dataset with `second_virial` for each pair, `reduced_second_virial` over that of the hard
        cores, and given molar masses `osmotic_second_virial` in mol·mL/g². Each also comes for the
        whole mixture, as `..._mixture`, and with `interactions` for the limit of no particles, as
        `dilute_...`.
    """
    check_mixture(mixture)
    nothing, found = Solution(mixture), second_virials(mixture)
    if np.isnan(found["second_virial"]).any():
        nothing.warn("B₂ diverges between bare charges, and is NaN.", NAN)
    return dataset.report(named("dilute", {}), nothing, dataset.copies(found), {})


def second_virials(states: States, treated: PairPotential | None = None) -> Variables:
    """B₂ for each pair and for the mixture: plain, over that of hard cores, and in mol·mL/g².

    Terms may depend on the density, as where counterions screen. So a mixture with terms also has
    each form in the limit of no particles, with "dilute_" in front. That limit is NaN for charges
    without any salt, whose B₂ diverges.

    `treated` is the potential that a theory puts in place of the mixture's, such as a sticky one.
    """
    B = (treated or states.potential).second_virial()
    if not (isinstance(states, Mixture) and states.interactions):
        return _forms(states, B)
    try:
        limit = at_density(states, 0, holds_potential=False).potential.second_virial()
    except InputError:
        limit = np.nan * B
    return _forms(states, B) | {f"dilute_{k}": v for k, v in _forms(states, limit).items()}


def _forms(states: States, B: Array) -> Variables:
    """The variables of `second_virial` that follow from the matrix B_ij."""
    x, masses = states.mole_fractions, states.molar_masses
    hard = 2 * np.pi / 3 * states.potential.contact**3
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
