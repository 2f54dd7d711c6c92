"""Charged spheres in an electrolyte."""

import numpy as np

from ...errors import InputError, NoState, warn
from .. import checks, units
from ..tail import Tail, yukawa
from ..units import Measure, Value, Values
from .base import Interaction, Spheres

_COULOMB = 1.602176634e-19**2 / (4 * np.pi * 8.8541878188e-12)  # e² / 4πε₀, in J m


class ScreenedCoulomb(Interaction):
    """The repulsion of Derjaguin, Landau, Verwey and Overbeek. It needs units and a temperature.

        βu_ij = L_B Z_i Z_j exp(-κ (r - σ_ij)) / [r (1 + κσ_i/2) (1 + κσ_j/2)]

    Parameters
    ----------
    charges
        Z_i, in elementary charges. For a size distribution, that of the mean diameter.
    debye_length
        1/κ.
    salt_concentration
        Of a 1:1 salt, in place of `debye_length`. κ then also counts |Z_i| monovalent counterions
        for each particle.
    permittivity
        That of the solvent, relative to the vacuum's.
    charge_exponent
        In a size distribution, charge grows as this power of the diameter. 2 keeps the surface
        charge density, and 1 suits charges that are saturated.
    """

    kind = "screened_coulomb"
    ranks = {"charges": 1} | dict.fromkeys(
        ("debye_length", "salt_concentration", "permittivity", "charge_exponent"), 0
    )
    alternatives = "debye_length", "salt_concentration"
    needed = "charges", "permittivity", "charge_exponent"

    def __init__(
        self,
        charges: Values,
        debye_length: Value | None = None,
        salt_concentration: Value | None = None,
        permittivity: Value = 78.4,
        *,
        charge_exponent: Value = 2,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Spheres) -> Tail:
        bjerrum, Z, length = self._screening(spheres)
        contact = dressed_product(Z, spheres.diameters, length) * bjerrum / spheres.sigma
        return yukawa(contact, spheres.sigma, length)

    def held(self, spheres: Spheres) -> Interaction:
        """With the Debye length that its counterions give at this density."""
        if "debye_length" in self.given:
            return self
        return self.replace(
            debye_length=Measure(np.array(self._screening(spheres)[2]), spheres.unit)
        )

    def _screening(self, spheres: Spheres) -> tuple[float, np.ndarray, float]:
        """The Bjerrum length, the charges and the Debye length."""
        if spheres.unit is None:
            raise InputError("It needs diameters with a unit. In reduced units use Yukawa.")
        if spheres.temperature is None:
            raise InputError("It needs the temperature of the mixture, for the Bjerrum length.")
        permittivity = checks.number("permittivity", self.given["permittivity"])
        metres = bjerrum_length(permittivity, spheres.temperature)
        bjerrum = float(Measure(np.array(metres), "m").to(spheres.unit, "diameters"))
        Z = self._charges(spheres)
        if "debye_length" in self.given:
            length = checks.number("debye_length", self.given["debye_length"], spheres.unit)
        else:
            name = "salt_concentration"
            salt = units.number_density(self.given[name], spheres.unit, name)
            length = debye_length(bjerrum, checks.number(name, salt, zero=True), spheres.rho, Z)
        return bjerrum, Z, length

    def _charges(self, spheres: Spheres) -> np.ndarray:
        given = self.given["charges"]
        values = given.to(given.unit and "e", "charges")
        Z = checks.per_species("charges", values, spheres.rho.size)
        exponent = checks.number("charge_exponent", self.given["charge_exponent"], zero=True)
        if spheres.mean_diameter is not None and not values.ndim:
            return Z * (spheres.diameters / spheres.mean_diameter) ** exponent
        if exponent != 2:
            warn("charge_exponent acts only on the one charge of a size distribution.", UserWarning)
        return Z


def bjerrum_length(permittivity: float, kelvin: float) -> float:
    """In metres."""
    return _COULOMB / (permittivity * units.BOLTZMANN * kelvin)


def debye_length(bjerrum: float, salt: float, rho: np.ndarray, Z: np.ndarray) -> float:
    """Of a 1:1 salt and the counterions. `salt` is a number density, like `rho`."""
    ions = 2 * salt + rho @ np.abs(Z)
    if not ions and Z.any():
        raise NoState("Without salt or particles nothing screens the charges.")
    return (4 * np.pi * bjerrum * (ions or 1)) ** -0.5


def dressed_product(Z: np.ndarray, diameters: np.ndarray, debye: float) -> np.ndarray:
    """Z_i Z_j / [(1 + κσ_i/2) (1 + κσ_j/2)]."""
    dressed = Z / (1 + diameters / (2 * debye))
    return np.outer(dressed, dressed)
