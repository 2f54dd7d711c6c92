"""What every term is: named values, and a way from them to a tail."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError, unknown
from ...theory import Array
from .. import energies
from ..tail import Tail
from ..units import Measure, measure

KINDS: dict[str, type[Interaction]] = {}
BY_NUMBER = -1  # the rank of a list whose elements are numbered from 1, and not named by species


@dataclass(frozen=True)
class Spheres:
    """What a term may know of its mixture. Lengths are in `unit`."""

    diameters: Array
    sigma: Array  # [i, j]
    rho: Array  # [i]
    unit: str | None
    temperature: float | None
    in_kelvin: bool
    mean_diameter: float | None  # of a size distribution


class Interaction(ABC):
    """A term of the pair potential. It cannot be changed, and equals one that is given alike."""

    kind: ClassVar[str]
    ranks: ClassVar[
        Mapping[str, int]
    ]  # of the values that can be varied: how many species index it
    alternatives: ClassVar[tuple[str, ...]] = ()  # exactly one of these must be given

    def __init_subclass__(cls) -> None:
        KINDS[cls.kind] = cls

    def __init__(self, scope: Mapping[str, Any]) -> None:
        names = inspect.signature(type(self)).parameters
        self._given = {
            name: measure(f"{self.kind}.{name}", scope[name])
            for name in names
            if scope[name] is not None
        }
        if self.alternatives and len(self._given.keys() & set(self.alternatives)) != 1:
            raise InputError(f"{self.kind} needs either {' or '.join(self.alternatives)}.")
        for name, parameter in names.items():
            is_needed = parameter.default is not None and name not in self.alternatives
            if is_needed and name not in self._given:
                raise InputError(f"{self.kind} needs {name}.")
        for name, value in self._given.items():
            if not np.isfinite(value.values).all():
                raise InputError(f"{self.kind}.{name} must be finite.")
            self._given[name] = Measure(np.array(value.values), value.unit)
            self._given[name].values.flags.writeable = False

    @property
    def given(self) -> Mapping[str, Measure]:
        """Its arguments, each with `values` and a `unit`."""
        return MappingProxyType(self._given)

    @abstractmethod
    def tail(self, spheres: Spheres) -> Tail:
        """What it adds to the potential of these spheres."""

    def replace(self, **changes: Any) -> Interaction:
        """A copy with other arguments."""
        kept = dict(self._given)
        if changes.keys() & set(self.alternatives):
            kept = {name: value for name, value in kept.items() if name not in self.alternatives}
        return from_table({"kind": self.kind, **kept, **changes})

    def table(self) -> dict[str, Any]:
        """Its kind and its arguments."""
        return {"kind": self.kind, **self._given}

    def reduced_energies(self, spheres: Spheres) -> Array:
        """βε, for a term that has energies."""
        return energies.reduced(self._given, spheres.temperature, spheres.in_kelvin)

    def _value(self) -> tuple[object, ...]:
        return self.kind, *(
            (name, value.unit, value.values.shape, (value.values + 0.0).tobytes())
            for name, value in self._given.items()
        )

    def __eq__(self, other: object) -> bool:
        return self._value() == other._value() if isinstance(other, Interaction) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v}' for k, v in self._given.items())})"


def from_table(table: Mapping[str, Any]) -> Interaction:
    """A term from its `kind` and its arguments, as in a state file."""
    arguments = dict(table)
    if "kind" not in arguments:
        raise InputError(f"Each of the interactions needs a kind: {', '.join(KINDS)}.")
    kind = arguments.pop("kind")
    by_letters = {name.replace("_", ""): cls for name, cls in KINDS.items()}
    if (cls := by_letters.get("".join(filter(str.isalpha, str(kind).lower())))) is None:
        raise unknown("kind of interaction", kind, KINDS)
    known = inspect.signature(cls).parameters
    for name in arguments.keys() - known.keys():
        raise unknown(f"argument of {cls.kind}:", name, known)
    required = {name: None for name, p in known.items() if p.default is p.empty}
    constructor: Callable[..., Interaction] = cls
    return constructor(**required | arguments)


def checked(given: Any) -> tuple[Interaction, ...]:
    """The argument `interactions`: terms or their tables, in a list or alone."""
    found = []
    for term in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(term, Interaction | Mapping):
            raise InputError(
                f"interactions must be terms of rfa_plugin.interactions, not {term!r:.60}."
            )
        found.append(term if isinstance(term, Interaction) else from_table(term))
    return tuple(found)


def by_label(terms: tuple[Interaction, ...]) -> dict[str, Interaction]:
    """As sweeps and fits name them: "yukawa", and a second of that kind "yukawa_2"."""
    found: dict[str, Interaction] = {}
    for term in terms:
        count = 1 + sum(earlier.kind == term.kind for earlier in found.values())
        found[term.kind if count == 1 else f"{term.kind}_{count}"] = term
    return found
