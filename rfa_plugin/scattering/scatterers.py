"""How the particles scatter, and the intensity that a structure then gives."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Quantity, Values, measure
from ..theory import Array
from ..theory.ball import ball_shape

Amplitudes: TypeAlias = Values | Callable[[Quantity | Array], Values]


@dataclass(frozen=True)
class Scatterers:
    """How the particles scatter. The fields are the arguments of `intensity`."""

    sld: Any = None
    solvent_sld: Any = None
    shell_sld: Any = None
    shell_thickness: Any = None
    scattering_diameters: Any = None
    size_ratio: Any = None
    amplitudes: Any = None
    scale: Any = None
    background: Any = None

    def curves(self, mixture: Mixture, q: Array, S: Array) -> dict[str, Array]:
        """The intensity, that of independent particles, and their ratio."""
        weighted = np.sqrt(mixture.mole_fractions)[:, None] * self._amplitudes(mixture, q)
        full, dilute = np.einsum("iq,ijq,jq->q", weighted, S, weighted), (weighted**2).sum(0)
        length = mixture.length_unit
        unit = length and "1/cm"
        per_volume = units.Measure(np.array(mixture.number_density), units.power(length, -1))
        prefactor = per_volume.to(unit, "intensity")
        if self.scale is not None:
            prefactor = prefactor * checks.number("scale", self.scale)
        background = self._vector("background", unit, 1, default=0)
        return {
            "intensity": prefactor * full + background,
            "dilute_intensity": prefactor * dilute + background,
            "measurable_structure_factor": np.divide(
                full, dilute, out=np.full_like(full, np.nan), where=dilute > 0
            ),
        }

    def diameters(self, mixture: Mixture) -> Array:
        """The outer diameters of the scatterers."""
        if self.scattering_diameters is None:
            return mixture.diameters * (
                1 if self.size_ratio is None else checks.number("size_ratio", self.size_ratio)
            )
        if self.size_ratio is not None:
            raise InputError("Give scattering_diameters or size_ratio, not both.")
        sizes = self._vector("scattering_diameters", mixture.length_unit, len(mixture.species))
        return checks.positive("scattering_diameters", sizes, zero=True)

    def _amplitudes(self, mixture: Mixture, q: Array) -> Array:
        """F_i(q), as lengths: [i, q]."""
        n, length = len(mixture.species), mixture.length_unit
        if self.amplitudes is not None:
            return self._own_amplitudes(n, length, q)
        if self.sld is None:
            raise InputError(
                'Give sld, as in "3.5e-6 1/A^2", or amplitudes. For data that are S(q), read them '
                'with kind="S".'
            )
        if (self.shell_sld is None) != (self.shell_thickness is None):
            raise InputError("Give shell_sld and shell_thickness together.")
        per_area = units.power(length, -2)
        solvent = self._vector("solvent_sld", per_area, 1, default=0)
        core, radius = self._vector("sld", per_area, n), self.diameters(mixture) / 2
        if self.shell_sld is None:
            return _ball(core - solvent, radius, q)
        shell = self._vector("shell_sld", per_area, n)
        thickness = checks.positive(
            "shell_thickness", self._vector("shell_thickness", length, n), zero=True
        )
        # The smallest classes of a size distribution may be all shell.
        if mixture.mole_fractions[thickness > radius].sum() > 0.01:
            raise InputError(
                "shell_thickness exceeds the radius. The shell lies within scattering_diameters."
            )
        return _ball(shell - solvent, radius, q) + _ball(
            core - shell, np.maximum(radius - thickness, 0), q
        )

    def _own_amplitudes(self, n: int, length: str | None, q: Array) -> Array:
        for name in SCATTERING[: SCATTERING.index("amplitudes")]:
            if getattr(self, name) is not None:
                raise InputError(f"Give amplitudes or {name}, not both.")
        given = self.amplitudes
        if callable(given):
            given = given(units.quantity(q, units.power(length, -1)))
        F = np.atleast_2d(measure("amplitudes", given).to(length, "amplitudes"))
        if F.shape != (n, q.size) or not np.isfinite(F).all():
            raise InputError(
                f"amplitudes must be finite and of shape (species, q) = {(n, q.size)}, not "
                f"{F.shape}. Smeared data need a function of q."
            )
        return F

    def _vector(self, name: str, unit: str | None, n: int, default: Any = None) -> Array:
        given = getattr(self, name)
        values = measure(name, default if given is None else given).to(unit, name)
        if not np.isfinite(values).all():
            raise InputError(f"{name} must be finite.")
        return checks.per_species(name, values, n)


SCATTERING = tuple(field.name for field in fields(Scatterers))


def _ball(contrast: Array, radius: Array, q: Array) -> Array:
    return (4 * np.pi / 3 * contrast * radius**3)[:, None] * ball_shape(radius[:, None] * q)
