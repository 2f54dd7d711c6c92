"""The solution of a provider that only has `compute`: each question is one call of it."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, NotSupplied
from ..hookspecs import Provider
from ..solution import CONTACT, Solution, Variables
from ..state import units
from ..state.mixture import Mixture
from ..theory import Array
from . import layout

_AT_CONTACT = ("g_contact", "y_contact", "g_contact_error", "delta_weight")


class ComputedSolution(Solution):
    """A solution that calls `compute`, and remembers what needs no grid, such as contact values."""

    def __init__(
        self, mixture: Mixture, provider: Provider, options: dict[str, Any], has_correction: bool
    ) -> None:
        super().__init__(mixture)
        self._provider, self._options, self._has_correction = provider, options, has_correction
        self._gridless: Variables = {}

    def structure(self, r: Array | None, q: Array | None) -> Variables:
        return self._compute(r, q)

    def g(self, r: Array) -> Array:
        return _plain(self._compute(r, None), "g")

    def h_tilde(self, q: Array) -> Array:
        return _plain(self._compute(None, q), "h_tilde")

    def contact(self) -> Variables:
        if not self._gridless:
            self._compute(np.zeros(1), None)
        _plain(self._gridless, "g_contact")
        return {name: self._gridless[name] for name in _AT_CONTACT if name in self._gridless}

    def histogram(self, start: Array, end: Array) -> Array:
        if "bin_width" not in self._options:
            return super().histogram(start, end)
        width = np.max(end - start)  # a provider with that option centres its bins on r
        bin_width = units.quantity(width, self.mixture.length_unit)
        return _plain(self._compute(end - width / 2, None, bin_width=bin_width), "g")

    def kirkwood_buff(self) -> Array:
        if not self._has_correction:
            return super().kirkwood_buff()
        return _plain(self._compute(None, np.zeros(1), shell_correction=False), "h_tilde")[..., 0]

    def shell(self) -> tuple[Array, Array]:
        if self._knows_shell():
            return self._gridless["g_shell_outer"], self._gridless["shell_integral"]
        return super().shell()

    def _knows_shell(self) -> bool:
        return {"g_shell_outer", "shell_integral"} <= self._gridless.keys()

    def _compute(self, r: Array | None, q: Array | None, **changes: Any) -> dict[str, Any]:
        if r is None and q is None:
            r = np.zeros(1)  # or the provider would fill its default grids
        if (self._options | changes).get("shell_correction") == "real-space":
            # `compute` knows that option only as True or False.
            far = {} if q is None else self._compute(None, q, **changes, shell_correction=False)
            return (
                far if r is None else far | self._compute(r, None, **changes, shell_correction=True)
            )
        unit, grids = self.mixture.length_unit, {"r": r, "q": q}
        found = self._provider.compute(
            self.mixture,
            r=None if r is None else units.quantity(r, unit),
            q=None if q is None else units.quantity(q, units.power(unit, -1)),
            **self._options | changes,
        )
        try:
            _check(found, self.mixture, grids)
        except InputError as error:
            name = self._provider.name
            raise InputError(f"Provider {name!r} returned a bad result. {error}") from None
        self.diagnostics |= {k: v for k, v in found.attrs.items() if k != "provider"}
        topics = json.loads(self.diagnostics.pop("warning_topics", "{}"))
        for_S_alone = r is None and "shell_correction" in changes  # its contact values are not kept
        for message in found.attrs.get("accuracy_warning", "").splitlines():
            if not (for_S_alone and topics.get(message) == CONTACT):
                self.warn(message, topics.get(message, ""))
        if not for_S_alone:
            self._gridless |= {str(k): v.values for k, v in found.items() if v.dims == layout.PAIR}
        if {"contact_distance", "shell_range"} <= found.keys():
            core, end = found["contact_distance"].values, found["shell_range"].values
            energy = np.where(end > core, self.mixture.reduced_energies, 0)
            self.potential = replace(self.potential, sigma=core, shell_end=end, shell_energy=energy)
        ours = [*layout.PAIR, *(name for name, grid in grids.items() if grid is not None)]
        return {str(name): found[name].drop_vars(ours, errors="ignore") for name in found}


def _plain(variables: Variables, name: str) -> Array:
    if name not in variables:
        raise NotSupplied(name)
    return np.asarray(variables[name])


def _check(found: object, mixture: Mixture, grids: layout.Grids) -> None:
    """Refuse a result that is not on these grids, or not in the schema's dimensions and units."""
    if not isinstance(found, xr.Dataset):
        raise InputError(f"It is a {type(found).__name__}, not a Dataset.")
    unit = layout.units_of(mixture)
    for name, (_, asked, _) in layout.coordinates(mixture.species, unit, grids).items():
        if name in found.dims and not _same(found[name].values, asked):
            raise InputError(f"Its coordinate {name} is not the one that was asked for.")
    for name in sorted(layout.known_variables().keys() & found.variables.keys()):
        dims, attrs = layout.describe(name, unit)
        expected, stated = attrs.get("units"), found[name].attrs.get("units")
        if found[name].dims != dims:
            raise InputError(f"Its {name} has the dims {found[name].dims}, and must have {dims}.")
        if expected and not stated and name not in layout.AXES:
            raise InputError(f"Its {name} has no attribute `units`, and must be in {expected}.")
        if expected and stated and not np.isclose(units.factor(stated, expected) or 0, 1, 1e-12, 0):
            raise InputError(f"Its {name} is in {stated}, and must be in {expected}.")


def _same(a: Array, b: Array) -> bool:
    if b.dtype.kind == "f":
        return a.shape == b.shape and np.allclose(a, b, rtol=1e-12, atol=0)
    return a.tolist() == b.tolist()
