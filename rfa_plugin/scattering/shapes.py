"""Form factors of sasmodels, for particles that are not spheres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np

from ..errors import InputError, require, unknown
from ..state import checks, units
from ..state.mixture import Mixture, distribution_of
from ..state.units import Measure, Values, measure
from ..theory import Array

_UNITS = {
    "Ang": ("angstrom", 1),
    "1e-6/Ang^2": ("1/angstrom**2", 1e6),
}  # theirs: ours, and a factor
_AMPLITUDE = 1e-4  # Å, of their F: their F² over a volume in Å³ is in 1/cm


class Shape:
    """A form factor of sasmodels, averaged over orientations. It needs the extra `sasmodels`.

        Shape("ellipsoid", radius_polar="15 A", radius_equatorial="22 A",
              sld="0.3e-6 1/A^2", sld_solvent="6.3e-6 1/A^2")

    Parameters
    ----------
    model
        The name of a model that supplies amplitudes, or one name for each species.
    **parameters
        All of the model's, but its angles, with units. Each is one value, or one for each species.
        One that ends in `_pd` is the relative width of a Gaussian, as in sasmodels.
    """

    def __init__(self, model: str | Sequence[str], **parameters: Values) -> None:
        self._models = (model,) if isinstance(model, str) else tuple(model)
        self._given = {name: measure(f"shape.{name}", value) for name, value in parameters.items()}
        known = {name: None for model in self._models for name in _parameters(model)}
        for name in self._given.keys() - known.keys():
            raise unknown(f"parameter of the shape {', '.join(self._models)}:", name, known)

    @property
    def given(self) -> Mapping[str, Measure]:
        """Its parameters, each with `values` and a `unit`."""
        return MappingProxyType(self._given)

    def replace(self, **changes: Values) -> Shape:
        """A copy with other parameters."""
        return Shape(self._models, **self._given | changes)

    def table(self) -> dict[str, Any]:
        """Its arguments."""
        return {"model": self._models if self._models[1:] else self._models[0], **self._given}

    def __repr__(self) -> str:
        given = "".join(f", {name}={value}" for name, value in self._given.items())
        return f"Shape({self.table()['model']!r}{given})"


def moments(shape: Shape, mixture: Mixture, q: Array) -> tuple[Array, Array]:
    """⟨F⟩ and ⟨F²⟩ over orientations, [species, q], in the mixture's length unit."""
    from sasmodels.direct_model import call_Fq

    angstrom, each = _angstrom(mixture), _by_species(shape, mixture)
    kernels = {model: _model(model).make_kernel([q * angstrom]) for model, _ in each}
    found = np.array([call_Fq(kernels[model], values)[:2] for model, values in each])
    if not (np.isfinite(found).all() and found[:, 1].min() >= 0):
        raise InputError(f"sasmodels has no form factor for {shape!r} at these q.")
    return found[:, 0] * _AMPLITUDE * angstrom, found[:, 1] * (_AMPLITUDE * angstrom) ** 2


def extents(shape: Shape, mixture: Mixture) -> Array:
    """A bound on the size of each species."""
    return _angstrom(mixture) * np.array([
        2 * sum(value for name, value in values.items() if _parameters(model).get(name) == "Ang")
        for model, values in _by_species(shape, mixture)
    ])  # fmt: skip


def _angstrom(mixture: Mixture) -> float:
    if mixture.length_unit is None:
        raise InputError("A shape needs a mixture whose lengths have a unit.")
    return units.factor("angstrom", mixture.length_unit) or 1


def _by_species(shape: Shape, mixture: Mixture) -> list[tuple[str, dict[str, float]]]:
    """Each species' model and its values. In a size distribution, lengths grow with size."""
    n, sizes = len(mixture.species), distribution_of(mixture)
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
            values[name] = factor * checks.per_species(label, given.to(unit, label), n)[k]
            if theirs == "Ang" and sizes and not given.values.ndim:
                values[name] *= mixture.diameters[k] / sizes.mean
        found.append((model, _completed(model, values)))
    return found


def _completed(model: str, values: dict[str, float]) -> dict[str, float]:
    """sasmodels would put a default in place of a forgotten value, and 0 for an impossible one."""
    for parameter in _info(model).parameters.kernel_parameters:
        if parameter.type == "orientation":
            continue
        if parameter.id == "volfraction":  # the mixture has the concentration
            values["volfraction"] = 1
        count = int(values.get(parameter.length_control, parameter.length))
        numbered = [f"{parameter.id}{k + 1}" for k in range(count)]
        for name in numbered if parameter.length > 1 else [parameter.id]:
            low, high = parameter.limits
            if name not in values:
                raise InputError(f"The shape {model} needs {name}.")
            if not low <= values[name] <= high:
                raise InputError(f"shape.{name} must be from {low:g} to {high:g}.")
    return values | {f"{name}_n": 35 for name in values if name.endswith("_pd")}


@cache
def _parameters(model: str) -> dict[str, str]:
    """The names that a user may give, and their units in sasmodels."""
    own = [
        parameter
        for parameter in _info(model).parameters.call_parameters
        if parameter.type not in ("orientation", "magnetic")
        and parameter.id not in ("scale", "background", "volfraction")
    ]
    return {p.id: p.units for p in own} | {f"{p.id}_pd": "" for p in own if p.polydisperse}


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
