"""How the particles scatter, and the intensity that a structure then gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..results.evaluation import need
from ..solution import Variables
from ..state import checks, units
from ..state.mixture import Mixture, distribution_of
from ..state.units import Quantity, Values, measure
from ..theory import Array
from ..theory.ball import ball_shape
from . import continuum
from .background import background
from .shapes import Shape, Shaped

Amplitudes: TypeAlias = Values | Callable[[Quantity | Array], Values]

_TOO_FEW_CLASSES = 0.004  # the relative error of I(q) above which too few classes are warned of


@dataclass(frozen=True)
class CoreShellSpheres:
    """Core-shell spheres. Each field is one value for all, or one for each species."""

    core_contrast: Array  # the sld of the core less that of the shell
    shell_contrast: Array  # the sld of the shell less that of the solvent
    thickness: Array
    ratio: float  # the outer diameter is ratio × the hard core + `fixed`
    fixed: Array

    @property
    def are_alike(self) -> bool:
        """Whether all species share their values, so that a sphere of any size is defined."""
        values = self.core_contrast, self.shell_contrast, self.thickness, self.fixed
        return all(value.size == 1 for value in values)

    def diameters(self, cores: Array) -> Array:
        return self.ratio * cores + self.fixed

    def moments(self, cores: Array, q: Array) -> tuple[Array, Array]:
        """The amplitude F, which is a length, and F², each [size, q]."""
        radius = self.diameters(cores) / 2
        F = _ball(self.shell_contrast, radius, q)
        if self.core_contrast.any():
            F += _ball(self.core_contrast, np.maximum(radius - self.thickness, 0), q)
        return F, F * F


@dataclass(frozen=True)
class OwnAmplitudes:
    """Amplitudes that the user gave. They hold for one mixture's species, and no other sizes."""

    amplitudes: Any
    length: str | None
    are_alike = False

    def diameters(self, cores: Array) -> Array:
        return cores

    def moments(self, cores: Array, q: Array) -> tuple[Array, Array]:
        given = self.amplitudes
        if callable(given):
            given = given(units.quantity(q, units.power(self.length, -1)))
        F = np.atleast_2d(measure("amplitudes", given).to(self.length, "amplitudes"))
        if F.shape != (cores.size, q.size) or not np.isfinite(F).all():
            raise InputError(
                f"amplitudes must be finite and of shape (species, q) = {(cores.size, q.size)}, "
                f"not {F.shape}. Smeared data need a function of q."
            )
        return F, F * F


AnyParticles: TypeAlias = CoreShellSpheres | Shaped | OwnAmplitudes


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
    shape: Any = None
    scale: Any = None
    background: Any = None
    background_scale: Any = None
    power_law: Any = None
    power_law_exponent: Any = None
    power_law_q: Any = None

    def curves(
        self, mixture: Mixture, q: Array, structure: Variables, warn: Callable[[str], None]
    ) -> Variables:
        """The intensity, that of independent particles, and their ratio.

        For a simulation they are at `q_box`, where it sampled S, and have standard errors.
        """
        S, found = need(structure, "S"), {}
        if "q_box" in structure:
            found["q_box"] = need(structure, "q_box")
            q = np.where(np.isnan(found["q_box"]), q, found["q_box"])
        errors = need(structure, "S_error") if "S_error" in structure else None
        full, dilute, error = self._of_a_particle(mixture, q, S, errors, warn)
        length = mixture.length_unit
        unit = length and "1/cm"
        per_volume = units.Measure(np.array(mixture.number_density), units.power(length, -1))
        prefactor = per_volume.to(unit, "intensity")
        if self.scale is not None:
            prefactor = prefactor * checks.number("scale", self.scale, zero=True)
        added = background(vars(self), units.Measure(q, units.power(length, -1)), unit)
        if np.isnan(added).any():
            raise InputError("q reaches beyond the curve that was given as the background.")
        over_dilute = np.divide(1, dilute, out=np.full_like(full, np.nan), where=dilute > 0)
        if error is not None:
            found["intensity_error"] = prefactor * error
            found["measurable_structure_factor_error"] = error * over_dilute
        return {
            "intensity": prefactor * full + added,
            "dilute_intensity": prefactor * dilute + added,
            "measurable_structure_factor": full * over_dilute,
        } | found

    def particles(self, mixture: Mixture) -> AnyParticles:
        """The object that gives the particles' amplitudes and their outer diameters."""
        if shape := shape_of(self.shape):
            self._refuse_all_before("shape")
            return Shaped(shape, mixture)
        if self.amplitudes is None:
            return self._spheres(mixture)
        self._refuse_all_before("amplitudes")
        return OwnAmplitudes(self.amplitudes, mixture.length_unit)

    def _of_a_particle(
        self,
        mixture: Mixture,
        q: Array,
        S: Array,
        S_error: Array | None,
        warn: Callable[[str], None],
    ) -> tuple[Array, Array, Array | None]:
        """The intensity per particle, the same without interference, and the error of the first.

        The intensity is Σ √(x_i x_j) F_i F_j S_ij. The error is None unless S has one.
        """
        particles, x = self.particles(mixture), mixture.mole_fractions
        F, squares = particles.moments(mixture.diameters, q)
        weighted = np.sqrt(x)[:, None] * F
        # Orientations are taken as independent of positions, so only ⟨F⟩ interferes.
        interfering = np.einsum("iq,iq->q", weighted, np.einsum("ijq,jq->iq", S, weighted))
        full, dilute = sums = np.array([interfering + x @ (squares - F * F), x @ squares])
        if sizes := distribution_of(mixture):
            rule = particles if particles.are_alike else _PLAIN
            smallest, largest = rule.diameters(np.array([1, 2]) * sizes.mean)
            extent = (largest - smallest) / sizes.mean
            if particles.are_alike and sizes.is_continuous and S_error is None:
                continuum.correct(sizes, q, S, rule.moments, extent, sums, weighted)
            else:
                by_classes = x @ rule.moments(mixture.diameters, q)[1]
                exact = continuum.dilute(sizes, q, rule.moments, extent)
                remedy = ", or leave it out" * (particles.are_alike and not sizes.is_continuous)
                _judge_classes(sizes.classes, q, by_classes, exact, sums, remedy, warn)
        return full, dilute, None if S_error is None else abs(full) * _noise(weighted, S, S_error)

    def _size_rule(self, mixture: Mixture) -> tuple[float, Array]:
        """The `ratio` and the `fixed` part that turn core diameters into scattering diameters."""
        if self.scattering_diameters is None:
            ratio = 1 if self.size_ratio is None else checks.number("size_ratio", self.size_ratio)
            return ratio, np.zeros(1)
        if self.size_ratio is not None:
            raise InputError("Give scattering_diameters or size_ratio, not both.")
        sizes = self._values("scattering_diameters", mixture.length_unit, len(mixture.species))
        return 0, checks.positive("scattering_diameters", sizes, zero=True)

    def _spheres(self, mixture: Mixture) -> CoreShellSpheres:
        n, length = len(mixture.species), mixture.length_unit
        if self.sld is None:
            raise InputError(
                'Give sld, as in "3.5e-6 1/A^2", or amplitudes. Data that are S(q), if read with '
                'kind="S", need no scatterers at all.'
            )
        if (self.shell_sld is None) != (self.shell_thickness is None):
            raise InputError("Give shell_sld and shell_thickness together.")
        per_area = units.power(length, -2)
        solvent = self._values("solvent_sld", per_area, 1)
        core, size_rule = self._values("sld", per_area, n), self._size_rule(mixture)
        if self.shell_sld is None:
            return CoreShellSpheres(np.zeros(1), core - solvent, np.zeros(1), *size_rule)
        shell = self._values("shell_sld", per_area, n)
        thickness = self._values("shell_thickness", length, n)
        checks.positive("shell_thickness", thickness, zero=True)
        spheres = CoreShellSpheres(core - shell, shell - solvent, thickness, *size_rule)
        # The smallest classes of a size distribution may be all shell.
        is_all_shell = thickness > spheres.diameters(mixture.diameters) / 2
        if mixture.mole_fractions[is_all_shell].sum() > 0.01:
            raise InputError(
                "shell_thickness exceeds the radius. The shell lies within scattering_diameters."
            )
        return spheres

    def _refuse_all_before(self, chosen: str) -> None:
        """Refuse the arguments that `chosen` replaces, which are the fields that precede it."""
        for name in SCATTERING[: SCATTERING.index(chosen)]:
            if getattr(self, name) is not None:
                raise InputError(f"Give {chosen} or {name}, not both.")

    def _values(self, name: str, unit: str | None, n: int) -> Array:
        """One value for all species, or if they differ one for each. By default it is 0."""
        given = getattr(self, name)
        if given is None:
            return np.zeros(1)
        values = measure(name, given).to(unit, name)
        if np.count_nonzero(np.isinf(values)):
            raise InputError(f"{name} must be finite.")
        if not values.ndim:
            return values[None]
        values = checks.per_species(name, values, n)
        return values[:1] if (values == values[0]).all() else values


SCATTERING = tuple(field.name for field in fields(Scatterers))
_PLAIN = CoreShellSpheres(np.zeros(1), np.ones(1), np.zeros(1), 1, np.zeros(1))


def shape_of(given: Any) -> Shape | None:
    """The argument `shape` as a `Shape`, or None. A state file gives it as a table."""
    if isinstance(given, Mapping) and "model" in given:
        return Shape(**given)
    if given is None or isinstance(given, Shape):
        return given
    raise InputError(f"shape must be a Shape, or a table with a model, not {given!r:.60}.")


def _ball(contrast: Array, radius: Array, q: Array) -> Array:
    """The amplitudes of uniform balls: [size, q]."""
    return (4 * np.pi / 3 * contrast * radius**3)[:, None] * ball_shape(radius[:, None] * q)


def _noise(weighted: Array, S: Array, S_error: Array) -> Array:
    """The relative error of a simulated intensity.

    The errors of the S_ij are strongly correlated, and do not add in quadrature. But each density
    mode is Gaussian, so the square of any combination has the relative error of the S_ii.
    """
    shares = weighted**2
    return np.einsum("iq,iiq->q", shares, S_error) / np.einsum("iq,iiq->q", shares, S)


def _judge_classes(
    count: int,
    q: Array,
    by_classes: Array,
    exact: Array,
    sums: Array,
    remedy: str,
    warn: Callable[[str], None],
) -> None:
    """Warn if the classes are too few to stand for their distribution, judged by their ⟨F²⟩."""
    with np.errstate(all="ignore"):
        error = abs(by_classes / exact - 1)
        coarse = error > _TOO_FEW_CLASSES * np.minimum(sums[0] / sums[1], 1)
    if coarse.any():
        warn(
            f"{count} classes are too few for this size distribution from q = "
            f"{q[coarse].min():.3g} on: I(q) is off by up to about {error.max():.1%}, with false "
            f"fringes. Raise classes{remedy}."
        )
