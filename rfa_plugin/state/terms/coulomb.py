"""Charges: screened by an electrolyte that is no species, or bare."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, NoState, warn
from ...theory.ions import Ions
from .. import checks, units
from ..tail import Tail, yukawa
from ..units import Measure, Value, Values
from .base import Interaction, Surroundings

_COULOMB = 1.602176634e-19**2 / (4 * np.pi * 8.8541878188e-12)  # e² / 4πε₀, in J m
_SMALL_ION = 1e-9  # m: a species below this diameter is taken for one
# This q times the Debye length stands for q = 0. S of the charges is 1e-6 there, above rounding.
_LOWEST_Q = 1e-3
_NEUTRAL = 1e-4  # the net charge that passes for rounding, as a share of the ions' own


class ScreenedCoulomb(Interaction):
    """The repulsion of Derjaguin, Landau, Verwey and Overbeek. It needs units and a temperature.

        βu_ij = L_B Z_i Z_j exp(-κ (r - σ_ij)) / [r (1 + κσ_i/2) (1 + κσ_j/2)]

    Here L_B = e² / (4π ε₀ ε_r kT) is the Bjerrum length, and κ is the inverse of the Debye length
    (Verwey, 1947).

    Parameters
    ----------
    charges
        Z_i, in elementary charges. For a size distribution, that of the mean diameter.
    debye_length
        1/κ, the range of the repulsion.
    salt_concentration
        That of a 1:1 salt, in place of `debye_length`. κ then also counts |Z_i| monovalent
        counterions for each particle.
    permittivity
        That of the solvent, relative to the vacuum's.
    ionic_strength
        I = ½ Σ c z² of all the small ions, in place of `debye_length`: κ² = 8π L_B I. No
        counterions are added.
    charge_exponent
        In a size distribution, charge grows as this power of the diameter. 2 keeps the surface
        charge density, and 1 suits charges that are saturated.
    """

    kind = "screened_coulomb"
    ranks = {"charges": 1} | dict.fromkeys(
        ("debye_length", "salt_concentration", "ionic_strength", "permittivity", "charge_exponent"),
        0,
    )
    alternatives = "debye_length", "salt_concentration", "ionic_strength"
    needed = "charges", "permittivity", "charge_exponent"

    def __init__(
        self,
        charges: Values,
        debye_length: Value | None = None,
        salt_concentration: Value | None = None,
        permittivity: Value = 78.4,
        *,
        ionic_strength: Value | None = None,
        charge_exponent: Value = 2,
    ) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        bjerrum, Z, length = self._screening(spheres)
        contact = dressed_product(Z, spheres.diameters, length) * bjerrum / spheres.sigma
        is_small = spheres.diameters * (units.factor(spheres.unit, "m") or 1) < _SMALL_ION
        doubt = (
            "Small ions are both a species and the screening of ScreenedCoulomb, and so count "
            "twice. Leave them out as a species, or give all the ions to Coulomb."
        )
        doubts = (doubt,) * bool(
            spheres.mean_diameter is None and Z.size > 1 and (is_small * Z).any()
        )
        has_ions = Z.any() or any(
            self.given[k].values.any() for k in self.given.keys() & set(self.alternatives)
        )
        debye = length if has_ions else None
        return replace(yukawa(contact, spheres.sigma, length), debye_length=debye, doubts=doubts)

    def held(self, spheres: Surroundings) -> Interaction:
        """The term with its Debye length fixed at the value that it has at this density."""
        if "debye_length" in self.given:
            return self
        return self.replace(
            debye_length=Measure(np.array(self._screening(spheres)[2]), spheres.unit)
        )

    def _screening(self, spheres: Surroundings) -> tuple[float, np.ndarray, float]:
        """The Bjerrum length, the charges and the Debye length."""
        bjerrum, Z = _bjerrum(self, spheres, "In reduced units use Yukawa."), self._charges(spheres)
        (name,) = self.given.keys() & set(self.alternatives)
        if name == "debye_length":
            return bjerrum, Z, checks.number(name, self.given[name], spheres.unit)
        checks.positive(name, self.given[name].values, zero=True)
        density = units.number_density(self.given[name], spheres.unit, name)
        salt = checks.number(name, density, zero=True)
        return bjerrum, Z, debye_length(bjerrum, salt, spheres.rho * (name != "ionic_strength"), Z)

    def _charges(self, spheres: Surroundings) -> np.ndarray:
        Z = _charges(self, spheres)
        exponent = checks.number("charge_exponent", self.given["charge_exponent"], zero=True)
        if spheres.mean_diameter is not None and not self.given["charges"].values.ndim:
            return Z * (spheres.diameters / spheres.mean_diameter) ** exponent
        if exponent != 2:
            warn("charge_exponent acts only on the one charge of a size distribution.", UserWarning)
        return Z


class Coulomb(Interaction):
    """βu_ij = L_B Z_i Z_j / r, for a neutral mixture in which all the ions are species.

    L_B = e² / (4π ε₀ ε_r kT) is the Bjerrum length, so the term needs units and a temperature.
    With hard cores this is the primitive model of electrolytes (Rasaiah, Card and Valleau, 1972).

    Parameters
    ----------
    charges
        Z_i, in elementary charges.
    permittivity
        That of the solvent, relative to the vacuum's.
    """

    kind = "coulomb"
    ranks = {"charges": 1, "permittivity": 0}
    needed = tuple(ranks)

    def __init__(self, charges: Values, permittivity: Value = 78.4) -> None:
        super().__init__(locals())

    def tail(self, spheres: Surroundings) -> Tail:
        bjerrum, Z, x = _bjerrum(self, spheres), _charges(self, spheres), spheres.mole_fractions
        if abs(x @ Z) > _NEUTRAL * (x @ abs(Z)):
            advice = "Add the counterions as a species, or use ScreenedCoulomb."
            if Z.min() < 0 < Z.max():
                advice = (
                    "Give each species the concentration that balances the charges. To change or "
                    "sweep the amount of a salt, use number_density, which keeps its composition."
                )
            raise InputError(
                f"The mixture is not neutral: its mean charge is {x @ Z:.3g}. {advice}"
            )
        if not Z.any():
            return Tail()
        Z = Z - x @ Z * abs(Z) / (x @ abs(Z) or 1)
        debye = debye_length(bjerrum, 0, spheres.rho, Z**2)
        length = float(np.hypot(debye, spheres.sigma.min() / 2))  # one that a grid can resolve
        strength = bjerrum * np.outer(Z, Z)
        reach = yukawa(strength / spheres.sigma, spheres.sigma, length).reach
        ions = Ions(strength[..., None], 1 / length, _LOWEST_Q / debye)
        return Tail(reach=reach, ions=ions, debye_length=debye)


def _bjerrum(term: Interaction, spheres: Surroundings, advice: str = "") -> float:
    """The Bjerrum length L_B in the unit of the spheres."""
    if spheres.unit is None:
        raise InputError(f"It needs diameters with a unit. {advice}".strip())
    if spheres.temperature is None:
        raise InputError("It needs the temperature of the mixture, for the Bjerrum length.")
    permittivity = checks.number("permittivity", term.given["permittivity"])
    metres = bjerrum_length(permittivity, spheres.temperature)
    return float(Measure(np.array(metres), "m").to(spheres.unit, "diameters"))


def _charges(term: Interaction, spheres: Surroundings) -> np.ndarray:
    given = term.given["charges"]
    return checks.per_species("charges", given.to(given.unit and "e", "charges"), spheres.rho.size)


def bjerrum_length(permittivity: float, kelvin: float) -> float:
    """The distance in metres at which two elementary charges have the energy kT."""
    return _COULOMB / (permittivity * units.BOLTZMANN * kelvin)


def debye_length(bjerrum: float, salt: float, rho: np.ndarray, Z: np.ndarray) -> float:
    """1/κ of a 1:1 salt and the counterions. `salt` is a number density, like `rho`."""
    ions = 2 * salt + rho @ np.abs(Z)
    if not ions and Z.any():
        raise NoState(
            "Nothing screens the charges: there is no salt, and there are no counterions."
        )
    return (4 * np.pi * bjerrum * (ions or 1)) ** -0.5


def dressed_product(Z: np.ndarray, diameters: np.ndarray, debye: float) -> np.ndarray:
    """Z_i Z_j / [(1 + κσ_i/2) (1 + κσ_j/2)]."""
    dressed = Z / (1 + diameters / (2 * debye))
    return np.outer(dressed, dressed)
