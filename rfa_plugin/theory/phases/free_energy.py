"""The free energy of a fluid of one or two species, as a closed formula.

    βA_ex/N = a_HS(η) - 4η + ρ Σ x_i x_j B_ij + η² Σ c_mk T_m(2η/η_max - 1) T_k(2φ - 1)

Here a_HS is that of hard spheres after Carnahan, Starling and Kolafa, η is the packing fraction of
the effective diameters, φ the first species' share of it, and T a Chebyshev polynomial. So the
second virial coefficient is exact, and the series holds the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebval

from .. import Array

DENSEST = 0.53  # η_max
FREEZING = 0.494  # η of hard spheres (Hoover and Ree, 1968)


def hard_spheres(eta: Any) -> Any:
    """a_HS - 4η, which is βA_ex/N of hard spheres without the term of their B₂."""
    rest = 1 - eta
    return (
        np.log(rest) * (5 / 3) + eta * (34 - 33 * eta + 4 * eta * eta) / (6 * rest * rest) - 4 * eta
    )


@dataclass(frozen=True)
class FreeEnergy:
    """The formula above. It takes a density for each species: numbers, arrays or dual numbers."""

    volumes: Array  # [i]: the volumes of spheres with the effective diameters
    second_virial: Array  # [i, j]
    series: Array  # [m, k]

    def excess(self, rho: Sequence[Any]) -> Any:
        """βA_ex/V."""
        shares = [each * volume for each, volume in zip(rho, self.volumes, strict=True)]
        eta = sum(shares)
        phi = shares[0] / (eta + 1e-40)  # which may be anything at a density of 0
        in_phi = [chebval(phi * 2 - 1, row) for row in self.series]
        series = chebval(eta * (2 / DENSEST) - 1, _column(in_phi), tensor=False)
        pairs = sum(rho[i] * rho[j] * B for (i, j), B in np.ndenumerate(self.second_virial))
        return sum(rho) * (hard_spheres(eta) + eta * eta * series) + pairs

    def total(self, rho: Array) -> Array:
        """βA/V, with the thermal wavelengths taken as 1."""
        return self.excess(list(rho)) + (rho * (np.log(rho) - 1)).sum(0)

    def chemical_potentials(self, rho: Array) -> Array:
        """βμ_i = ∂(βA/V)/∂ρ_i. A small imaginary step gives it without rounding errors."""
        steps = 1e-30j * np.eye(len(rho))
        slopes = [self.excess([x + h for x, h in zip(rho, step, strict=True)]) for step in steps]
        return np.imag(slopes) / 1e-30 + np.log(rho)

    def pressure(self, rho: Array) -> Array:
        """βP."""
        return (rho * self.chemical_potentials(rho)).sum(0) - self.total(rho)


def _column(values: list[Any]) -> Array:
    """Coefficients for `chebval`, which takes dual numbers only in an array of objects."""
    is_plain = isinstance(values[0], np.ndarray | np.generic)
    return np.array(values, None if is_plain else object)
