"""The user's own function as a term."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from ...theory import Array
from ...theory.pairs import upper_pairs
from .. import checks, energies, units
from ..tail import Tail
from ..units import THERMAL, Measure, Values
from .base import BY_NUMBER, Interaction, Surroundings
from .functions import PairFunction, as_table, as_tail
from .tabulated import Tabulated

_KT = "k T"  # the key of the energy that the function's values count. No parameter can be so named.


class Custom(Interaction):
    """u_ij / kT = function(r, sigma, **parameters).

        def morse(r, sigma, depth, width):
            decay = np.exp((sigma - r) / width)
            return depth * (decay**2 - 2 * decay)

        Custom(morse, depth=1.2, width="0.3 nm")

    A new temperature keeps u, and so changes u/kT. A file cannot hold the function, and
    holds a table of its values instead.

    Parameters
    ----------
    function
        It is called for one pair at a time, with an array of distances and that pair's σ_ij, as
        plain numbers in the mixture's length unit. It may jump, and must die out faster than 1/r³.
    **parameters
        Numbers that are passed on to it, and are swept and fitted as "custom.NAME". Of a matrix it
        gets the pair's element, and a list whole. Lengths and their powers come in the mixture's
        unit, and energies over kT.
    """

    kind = "custom"

    def __init__(self, function: Callable[..., Array], **parameters: Values) -> None:
        if not callable(function):
            raise InputError(
                f"custom needs a Python function, not {function!r:.60}. No code is ever run from a "
                'file: there, give its values as a term of the kind "tabulated".'
            )
        _check_signature(function, parameters)
        self.function, self.needed = function, tuple(parameters)
        self._names = [*parameters, _KT]
        self._take(parameters | {_KT: Measure(np.ones(()), THERMAL)})

    def _take(self, arguments: Mapping[str, Any]) -> None:
        super()._take(arguments)
        self.ranks = {k: BY_NUMBER if self.given[k].values.ndim == 1 else 2 for k in self.needed}

    def tail(self, spheres: Surroundings) -> Tail:
        return as_tail(self._of_pairs(spheres), spheres)

    def for_files(self, spheres: Surroundings) -> Interaction:
        r, u = as_table(self._of_pairs(spheres), spheres)
        return Tabulated(Measure(r, spheres.unit), reduced_energies=u)

    def _of_pairs(self, spheres: Surroundings) -> list[PairFunction]:
        """βu of each pair i ≤ j."""
        temperature, n = (spheres.temperature, spheres.temperature_unit), spheres.rho.size
        share = energies.reduced(_KT, self.given[_KT], *temperature)  # its own kT, over the present
        plain = {name: _plain(name, self.given[name], spheres, share) for name in self.needed}
        for name, value in plain.items():
            plain[name] = checks.per_pair(name, value, n) if value.ndim > 1 else value

        def of_pair(i: int, j: int) -> PairFunction:
            own = {k: x[i, j] if x.ndim > 1 else x[()] for k, x in plain.items()}
            return lambda r: share * self._called(r, spheres.sigma[i, j], own)

        return [of_pair(i, j) for i, j in zip(*upper_pairs(n), strict=True)]

    def _called(self, r: Array, sigma: float, parameters: dict[str, Any]) -> Array:
        try:
            with np.errstate(all="ignore"):
                u = self.function(r.copy(), sigma, **parameters)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"Its function fails on an array of distances ({error}). Write it with numpy, and "
                "np.where in place of if. A parameter that differs between pairs is a matrix."
            ) from error
        if hasattr(u, "units") or np.shape(u) != r.shape or np.asarray(u).dtype.kind not in "iuf":
            raise InputError(
                f"Its function must return u/kT as a plain number for each r, not {u!r:.60}."
            )
        return np.asarray(u, float)

    def _value(self) -> tuple[object, ...]:
        return id(self.function), *super()._value()

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"Custom({', '.join([name, *(f'{k}={self.given[k]}' for k in self.needed)])})"


def _check_signature(function: Callable[..., Any], parameters: Mapping[str, Any]) -> None:
    try:
        inspect.signature(function).bind(0, 0, **parameters)
    except TypeError as error:
        raise InputError(
            f"custom cannot call its function as function(r, sigma, **parameters): {error}."
        ) from None
    except ValueError:  # a compiled function may have no signature
        pass


def _plain(name: str, value: Measure, spheres: Surroundings, share: Array) -> Array:
    """A parameter as the function gets it."""
    if value.unit is None:
        return value.values
    if energies.is_energy(value.unit):
        temperature = spheres.temperature, spheres.temperature_unit
        return np.asarray(energies.over_kT(name, value, *temperature) / share)
    for exponent in range(-12, 13) if spheres.unit else [0]:
        if factor := units.factor(value.unit, units.power(spheres.unit, exponent) or "1"):
            return np.asarray(value.values * factor)
    raise InputError(
        f"{name} = {value} must be a bare number, an energy, or, if the diameters have a unit, a "
        "power of a length."
    )
