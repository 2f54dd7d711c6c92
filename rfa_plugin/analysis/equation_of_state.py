"""The free energy that a phase diagram carries, as a function for other tools."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import xarray as xr

from ..errors import InputError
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
        if self._knots.size == 1:
            self._parts = [x[0] for x in self._parts]
        elif self._knots.size:
            self._parts = [CubicSpline(self._knots, x).c for x in self._parts]

    def __call__(self, densities: Sequence[Number], value: Number | float | None = None) -> Number:
        """βA_ex/V at these densities, which may be numbers, arrays or dual numbers."""
        energy = FreeEnergy(*self._at(value))
        if not np.iterable(densities) or len(densities) != len(energy.volumes):
            raise InputError(
                f"Give a list of {len(energy.volumes)} number densities, one a species."
            )
        if any(hasattr(x, "units") for x in densities):
            raise InputError(
                "Give the number densities without units, per unit of effective_volume."
            )
        return energy.excess(list(densities))

    def _at(self, value: object) -> list[np.ndarray]:
        """The parts of the free energy at this value of the parameter, from their splines."""
        if not self._knots.size:
            if value is not None:
                raise InputError("The free energy of a binary takes no value of a parameter.")
            return self._parts
        plain = value = value.item() if isinstance(value, xr.DataArray | np.generic) else value
        while hasattr(plain, "value"):  # a dual number holds its plain value there
            plain = plain.value
        low, high = self._knots[[0, -1]]
        if not isinstance(plain, int | float) or not low <= plain <= high:
            raise InputError(
                f"value must be one plain number from {low:.6g} to {high:.6g}, not {plain}."
            )
        if self._knots.size == 1:
            return self._parts
        k = int(np.searchsorted(self._knots[1:-1], plain))
        offset = np.array(value - float(self._knots[k]))  # type: ignore[operator]
        return [
            ((c[0, k] * offset + c[1, k]) * offset + c[2, k]) * offset + c[3, k]
            for c in self._parts
        ]
