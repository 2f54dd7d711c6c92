"""Scattering intensities from the partial structure factors."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks, host, units
from ..errors import InputError, warn
from ..mixture import Mixture
from ..result import Result
from ..theory import Array
from ..theory.hard_spheres import ball_shape
from ..units import measure

if TYPE_CHECKING:
    import xarray


def intensity(
    mixture: "Mixture | xarray.Dataset",
    q: Any = None,
    *,
    sld: Any = None,
    solvent_sld: Any = None,
    shell_sld: Any = None,
    shell_thickness: Any = None,
    scattering_diameters: Any = None,
    size_ratio: Any = None,
    amplitudes: Any = None,
    scale: Any = None,
    background: Any = None,
    provider: str = "auto",
    **options: Any,
) -> "xarray.Dataset":
    """I(q) = scale · ρ Σ √(x_i x_j) F_i F_j S_ij + background in 1/cm, and the measurable S(q).

        intensity(mixture, q, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")

    The scatterers are spheres of `scattering_diameters`, or `size_ratio` times the hard cores,
    whose outer `shell_thickness` may have another `shell_sld`. Or give the `amplitudes` F_i(q):
    lengths of shape (species, q), or a function of q that returns them.
    `shell_correction` is off by default. Given a Dataset, this uses its own S and q.
    """
    from .. import dataset

    given = locals()
    scatterers = Scatterers(**{name: given[name] for name in SCATTERING})
    if hasattr(mixture, "data_vars"):
        found: Any = mixture
        if q is not None or provider != "auto" or options or "S" not in found:
            raise InputError("A Dataset must hold S, and takes no q, provider or options.")
        state, attrs = Mixture.from_dataset(found), found.attrs
        grid = checks.grid("q", found["q"], units.power(state.length_unit, -1), len(state.species))
        S = (
            found["S"]
            .sel(species_j=found["species_i"].values)
            .transpose("species_i", "species_j", "q")
        )
        structure = Result({"S": S.values}, {}, attrs["accuracy_warning"].splitlines())
    else:
        state = mixture
        chosen = host.choose(state, provider)
        grid = state.grids(q=q)[1]  # type: ignore[assignment]
        options = host.settle_for_S(chosen, options)
        structure = host.evaluate(chosen, state, None, grid, options)
        attrs = dataset.provenance(state, chosen, options)
    for message in structure.warnings:
        warn(message)
    variables = scatterers.curves(state, grid, host.need(structure, state, "S"))
    result = Result(variables, structure.diagnostics, structure.warnings)
    return dataset.build(state, result, {"q": grid}, attrs)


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
