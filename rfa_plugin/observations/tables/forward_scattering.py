"""S(0), and the ratio Kc/R of static light scattering that follows from it."""

import numpy as np

from ...errors import InputError
from ...solution import Solution
from ...state.batch import densities
from ...state.units import Measure
from ...theory.pairs import structure_factor_at
from .base import TableOfStates


class ForwardScattering(TableOfStates):
    """A particle's amplitude is proportional to its mass, or without molar masses to its volume."""

    name, title, symbol, written = "S0", "measured S(0)", "$S(0)$", "S(0)"
    headings = r"s0|s\(0\)|s\(q=0\)"

    def value(self, solution: Solution) -> Measure:
        state = solution.mixture
        sizes = state.diameters**3 if state.molar_masses is None else state.molar_masses
        amplitudes = np.sqrt(state.mole_fractions) * sizes
        S = structure_factor_at(densities(state), solution.kirkwood_buff())
        return Measure(amplitudes @ S @ amplitudes / (amplitudes @ amplitudes), None)


class LightScattering(ForwardScattering):
    """Kc/R = 1 / (M_w S(0)), where M_w is the mean molar mass by weight (Zimm, 1948)."""

    name, title, symbol, written = "Kc_over_R", "measured Kc/R", "$Kc/R$", "Kc/R (mol/g)"
    headings = r"kc/δ?r(θ|theta|0|90)?|kcoverr"

    def value(self, solution: Solution) -> Measure:
        x, masses = solution.mixture.mole_fractions, solution.mixture.molar_masses
        if masses is None:
            raise InputError('Kc/R needs the molar_masses of the mixture, such as "14.3 kDa".')
        return Measure(x @ masses / (x @ masses**2 * super().value(solution).values), "mol/g")
