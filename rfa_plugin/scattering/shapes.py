"""Form factors of sasmodels, for particles that are not spheres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np

from ..errors import InputError, require, unknown
from ..state import checks, units
from ..state.mixture import Mixture, distribution_of
from ..state.units import Measure, Values, measure
from ..theory import Array

# For each unit of sasmodels: our name for it, and the factor from our values to theirs.
_UNITS = {
    "Ang": ("angstrom", 1),
    "1e-6/Ang^2": ("1/angstrom**2", 1e6),
}
_COUNTS = ("n", "n_shells", "n_steps", *(f"shape{k}" for k in range(1, 11)))
_OUR_RULES = {
    "hollow_rectangular_prism": ["2 * thickness <= length_a * min(1, b2a_ratio, c2a_ratio)"]
}
# sasmodels declares the ratios of these models in Å, so "2 A" is accepted there for 2.
_RATIOS_IN_ANGSTROM = ("hollow_rectangular_prism", "hollow_rectangular_prism_thin_walls")
_AMPLITUDE = 1e-4  # Å per unit of sasmodels' F, whose square over a volume in Å³ is in 1/cm
_STEP = 0.25  # the step in q of a table of F, times the extent of the shape


class Shape:
    """A form factor of sasmodels, averaged over orientations. It needs the extra `sasmodels`.

        Shape("ellipsoid", radius_polar="15 A", radius_equatorial="22 A",
              sld="0.3e-6 1/A^2", sld_solvent="6.3e-6 1/A^2")

    Parameters
    ----------
    model
        The name of a model that supplies amplitudes, or one name for each species.
    **parameters
        All the model's parameters except its angles, with units. Each is one value, or one for each
        species. One that ends in `_pd` is the relative width of a Gaussian, as in sasmodels.
    """

    def __init__(self, model: str | Sequence[str], **parameters: Values) -> None:
        self._models = (
            tuple(model) if np.iterable(model) and not isinstance(model, str) else (model,)
        )
        if not self._models or not all(isinstance(name, str) for name in self._models):
            raise InputError(
                f'model must be a name such as "cylinder", or a list of names, not {model!r:.80}.'
            )
        self._given = {name: measure(f"shape.{name}", value) for name, value in parameters.items()}
        known = {name: None for model in self._models for name in _parameters(model)}
        for name in self._given.keys() - known.keys():
            raise unknown(f"parameter of the shape {', '.join(self._models)}:", name, known)

    @property
    def given(self) -> Mapping[str, Measure]:
        """The parameters as they were given, each with `values` and a `unit`."""
        return MappingProxyType(self._given)

    def replace(self, **changes: Values) -> Shape:
        """A copy with other parameters."""
        return Shape(self._models, **self._given | changes)

    def table(self) -> dict[str, Any]:
        """The model and its parameters, as a state file holds them."""
        return {"model": self._models if self._models[1:] else self._models[0], **self._given}

    def __repr__(self) -> str:
        given = "".join(f", {name}={value}" for name, value in self._given.items())
        return f"Shape({self.table()['model']!r}{given})"


class Shaped:
    """The particles of a mixture with a `Shape`. In a size distribution they are scaled copies."""

    def __init__(self, shape: Shape, mixture: Mixture) -> None:
        self.shape, self.angstrom, sizes = shape, _angstrom(mixture), distribution_of(mixture)
        is_one = len(shape._models) == 1 and not any(x.values.ndim for x in shape.given.values())
        # The core diameter of the shape as it was given, or 0 if each species has its own shape.
        self.mean = sizes.mean if sizes and is_one else 0
        scales = mixture.diameters / sizes.mean if sizes else np.ones(len(mixture.species))
        self.each = _by_species(shape, np.ones(1) if self.mean else scales)
        self.are_alike = bool(self.mean)

    def diameters(self, cores: Array) -> Array:
        """An upper bound on the size of each particle, given its core diameter."""
        extents = self.angstrom * np.array([_extent(m, tuple(x.items())) for m, x in self.each])
        return extents * (cores / self.mean if self.mean else 1)

    def moments(self, cores: Array, q: Array) -> tuple[Array, Array]:
        """⟨F⟩ and ⟨F²⟩ over orientations, [size, q], in the mixture's length unit.

        A particle that is s times as large has the amplitude s^p F(s q), where p is 3, or 2 for a
        thin wall. So one table of the given shape serves all sizes.
        """
        from scipy.interpolate import make_interp_spline

        if not self.mean:
            F, squares = np.stack([self._computed(*one, q) for one in self.each], 1)
            return F, squares
        scales, step = cores[:, None] / self.mean, _STEP / self.diameters(np.array([self.mean]))[0]
        x = scales * q
        if (count := x.max() / step + 4) < x.size:
            nodes = step * np.arange(-2.5, count)  # F is even, and some models fail at q = 0
            F, squares = make_interp_spline(
                nodes, self._computed(*self.each[0], abs(nodes)), 5, axis=1
            )(x)
        else:
            F, squares = self._computed(*self.each[0], x.ravel()).reshape(2, *x.shape)
        doubled, low = _by_species(self.shape, np.full(1, 2))[0], np.full(1, step)
        large, small = self._computed(*doubled, low / 2)[1], self._computed(*self.each[0], low)[1]
        factor = scales ** (np.log2(large / small) / 2 if small else 3)
        return factor * F, factor**2 * squares

    def _computed(self, model: str, values: dict[str, float], q: Array) -> Array:
        """⟨F⟩ and ⟨F²⟩ from sasmodels, in the mixture's length unit."""
        from sasmodels.direct_model import call_Fq

        F, squares = call_Fq(_model(model).make_kernel([q * self.angstrom]), values)[:2]
        if not (np.isfinite([F, squares]).all() and squares.min() >= 0):
            raise InputError(f"sasmodels has no form factor for {self.shape!r} at these q.")
        return np.array(
            [F * _AMPLITUDE * self.angstrom, squares * (_AMPLITUDE * self.angstrom) ** 2]
        )


@lru_cache(maxsize=64)
def _extent(model: str, items: tuple[tuple[str, float], ...]) -> float:
    """An upper bound on the size of a shape, in Å.

    It is twice the sum of the shape's lengths. Where counts or ratios multiply those lengths,
    sasmodels' effective radii are considered too.
    """
    from sasmodels.direct_model import call_Fq

    values = {name: value for name, value in items if name in _parameters(model)}
    of_each = {name: _parameters(model)[name] for name in values if not name.endswith("_pd")}
    radius = lengths = sum(values[name] for name, unit in of_each.items() if unit == "Ang")
    if set(of_each.values()) - _UNITS.keys():
        kernel = _model(model).make_kernel([np.ones(1)])
        plain = {name: value for name, value in items if "_pd" not in name}
        for mode, _ in enumerate(_info(model).radius_effective_modes or (), 1):
            radius = max(radius, call_Fq(kernel, plain | {"radius_effective_mode": mode})[2])
        ratios = [values[name] for name, unit in of_each.items() if unit == "ratio"]
        radius = max(radius, lengths * max(ratios, default=1))
    return 2 * radius


def _angstrom(mixture: Mixture) -> float:
    """One ångström in the mixture's length unit."""
    if mixture.length_unit is None:
        raise InputError("A shape needs a mixture whose lengths have a unit.")
    return units.factor("angstrom", mixture.length_unit) or 1


def _by_species(shape: Shape, scales: Array) -> list[tuple[str, dict[str, float]]]:
    """Each species' model and its values. A length that stands for all grows by `scales`."""
    n = scales.size
    if len(shape._models) not in (1, n):
        raise InputError(f"shape must have one model, or one for each of the {n} species.")
    found = []
    for k, model in enumerate(shape._models * (n // len(shape._models))):
        values: dict[str, float] = {}
        for name, theirs in _parameters(model).items():
            if (given := shape.given.get(name)) is None:
                continue
            unit, factor = _UNITS.get(theirs, (None, 1))
            label = f"shape.{name}"
            if theirs == "ratio" and model in _RATIOS_IN_ANGSTROM and given.unit == "angstrom":
                unit = given.unit
            elif theirs == "ratio" and given.unit and not units.factor(given.unit, "1"):
                raise InputError(f"{label} = {given} is a ratio, and must be a bare number.")
            values[name] = factor * checks.per_species(label, given.to(unit, label), n)[k]
            if name.endswith("_pd") and values[name] < 0:
                raise InputError(f"{label} is a width, and must not be negative.")
            if theirs == "Ang" and not given.values.ndim:
                values[name] *= scales[k]
        found.append((model, _completed(model, values, shape.given)))
    return found


def _completed(
    model: str, values: dict[str, float], given: Mapping[str, Measure]
) -> dict[str, float]:
    """The values of a model, checked, with what sasmodels needs besides.

    sasmodels itself would silently use a default for a missing value, and return 0 for an
    impossible one.
    """
    for parameter in _info(model).parameters.kernel_parameters:
        if parameter.type == "orientation":
            continue
        if parameter.id == "volfraction":  # the mixture has the concentration
            values["volfraction"] = 1
        count = int(
            np.clip(values.get(parameter.length_control, parameter.length), 0, parameter.length)
        )
        numbered = [f"{parameter.id}{k + 1}" for k in range(count)]
        control = given.get(parameter.length_control)
        most = int(np.clip(control.values.max(), 0, parameter.length)) if control else count
        for name in {
            f"{parameter.id}{k}" for k in range(most + 1, parameter.length + 1)
        } & values.keys():
            raise InputError(
                f"shape.{name} has no effect with {parameter.length_control} = {most}."
            )
        for name in numbered if parameter.length > 1 else [parameter.id]:
            low, high = parameter.limits
            if name not in values:
                raise InputError(f"The shape {model} needs {name}.")
            if name in _COUNTS and values[name] % 1:
                raise InputError(f"shape.{name} must be a whole number, and cannot be fitted.")
            if not low <= values[name] <= high:
                raise InputError(f"shape.{name} must be from {low:g} to {high:g}.")
    _check_validity(model, values)
    return values | {f"{name}_n": 35 for name in values if name.endswith("_pd")}


def _check_validity(model: str, values: dict[str, float]) -> None:
    """Check the model's own rules, such as "radius_bell >= radius", and those in `_OUR_RULES`."""
    rules = (_info(model).valid or "").split("&&") + _OUR_RULES.get(model, [])
    for rule in filter(None, map(str.strip, rules)):
        # The rules come from sasmodels and from this file, and never from the user.
        if not eval(rule, {"__builtins__": {"min": min}}, values):
            raise InputError(f"The shape {model} is impossible unless {rule}.")


@cache
def _parameters(model: str) -> dict[str, str]:
    """The names that a user may give, and their units in sasmodels."""
    own = [
        parameter
        for parameter in _info(model).parameters.call_parameters
        if parameter.type not in ("orientation", "magnetic")
        and parameter.id not in ("scale", "background", "volfraction")
    ]
    # The hollow prisms declare their ratios as lengths, which they are not.
    theirs = {p.id: "ratio" if p.id.endswith("_ratio") else p.units for p in own}
    return theirs | {f"{p.id}_pd": "" for p in own if p.polydisperse}


@cache
def _info(model: str) -> Any:
    core = require("sasmodels.core", "sasmodels")
    if model in core.list_models() and (info := core.load_model_info(model)).have_Fq:
        return info
    shapes = [name for name in core.list_models() if core.load_model_info(name).have_Fq]
    raise unknown("shape that supplies amplitudes:", model, shapes)


@cache
def _model(model: str) -> Any:
    return require("sasmodels.core", "sasmodels").build_model(_info(model), "double!")
