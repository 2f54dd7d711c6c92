"""The free energy that a phase diagram carries, as a function for other tools."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ..errors import AccuracyWarning, InputError, warn
from ..results.stored import converted, unit_of
from ..theory.phases.free_energy import FreeEnergy

Number = TypeVar("Number")
_PARTS = "effective_volume", "effective_second_virial", "free_energy_series"


def is_phase_diagram(ds: xr.Dataset) -> bool:
    return "binodal" in ds and "phase_diagram_version" in ds.attrs


class EquationOfState:
    """βA_ex/V as a function of the number densities and of the value of the parameter."""

    def __init__(self, ds: xr.Dataset) -> None:
        from scipy.interpolate import CubicSpline

        if not is_phase_diagram(ds):
            raise InputError("Only a phase diagram carries a free energy.")
        if _PARTS[0] not in ds:
            raise InputError(
                "Nothing was solved for this diagram, as its attraction is too weak or too strong."
            )
        volumes = ds[_PARTS[0]]
        if volumes.ndim > 1 and volumes.dims[0] != "knot":
            raise InputError(f"Select one {volumes.dims[0]} of a binary first.")
        parts = volumes, converted(ds[_PARTS[1]], unit_of(volumes)), ds[_PARTS[2]]
        self._parts, self._knots = [x.values for x in parts], np.atleast_1d(ds.get("knot", []))
        unit = ds["knot"].attrs.get("units") if self._knots.size > 1 else None
        self._goes_on = ds.attrs.get("parameter") == "temperature" and unit in ("K", "kelvin", "1")
        if self._knots.size == 1:
            self._parts = [x[0] for x in self._parts]
        elif self._knots.size:
            self._parts = [CubicSpline(self._knots, x).c for x in self._parts]

    def __call__(self, densities: Sequence[Number], value: Number | float | None = None) -> Number:
        """βA_ex/V at these densities, which may be numbers, arrays or dual numbers."""
        is_searching = np.iterable(densities) and any(map(_is_dual, (value, *densities)))
        energy = FreeEnergy(*self._at(value, is_searching))
        if not np.iterable(densities) or len(densities) != len(energy.volumes):
            raise InputError(
                f"Give a list of {len(energy.volumes)} number densities, one a species."
            )
        if any(hasattr(x, "units") for x in densities):
            raise InputError(
                "Give the number densities without units, per unit of effective_volume."
            )
        return energy.excess(list(densities))

    def _at(self, value: Any, is_searching: bool) -> list[np.ndarray]:
        """The parts of the free energy at this value of the parameter, from their splines."""
        if not self._knots.size:
            if value is not None:
                raise InputError("The free energy of a binary takes no value of a parameter.")
            return self._parts
        plain = value = value.item() if isinstance(value, xr.DataArray | np.generic) else value
        while _is_dual(plain):
            plain = plain.value
        low, high = self._knots[[0, -1]]
        if is_searching and self._goes_on and isinstance(plain, float) and not low <= plain <= high:
            return self._beyond(value, float(low if plain < low else high))
        if not isinstance(plain, int | float) or not low <= plain <= high:
            raise InputError(
                f"value must be one plain number from {low:.6g} to {high:.6g}, not {plain}."
            )
        if self._knots.size == 1:
            return self._parts
        k = int(np.searchsorted(self._knots[1:-1], plain))
        offset = np.array(value - float(self._knots[k]))
        return [
            ((c[0, k] * offset + c[1, k]) * offset + c[2, k]) * offset + c[3, k]
            for c in self._parts
        ]

    def _beyond(self, temperature: Any, end: float) -> list[np.ndarray]:
        """The parts beyond an `end` of the temperatures, along their tangents in 1/T.

        feos starts its searches at 200 to 700 K, and panics at any exception, be it a warning.
        """
        low, high = self._knots[[0, -1]]
        with suppress(AccuracyWarning):
            warn(
                f"The free energy is known from a temperature of {low:.6g} to {high:.6g}, and is "
                "extrapolated beyond. A search may pass there, but trust only results within."
            )
        inner = end + 1e-6 * (low + high - 2 * end)
        share = np.array((1 / temperature - 1 / end) / (1 / inner - 1 / end))
        pairs = zip(self._at(end, False), self._at(float(inner), False), strict=True)
        return [at_end + (near - at_end) * share for at_end, near in pairs]


def _is_dual(number: object) -> bool:
    return hasattr(number, "value")  # which holds its plain value
