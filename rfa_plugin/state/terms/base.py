"""What every term is: named values, and a way from them to a tail."""

from __future__ import annotations

import copy
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError, unknown
from ...theory import Array
from .. import checks, energies
from ..tail import Tail
from ..units import Measure, measure

KINDS: dict[str, type[Interaction]] = {}
BY_NUMBER = -1  # the rank of a list whose elements are numbered from 1, and not named by species


@dataclass(frozen=True)
class Surroundings:
    """What a term may know of its mixture. Lengths are in `unit`."""

    diameters: Array
    sigma: Array  # [i, j]
    rho: Array  # [i]
    unit: str | None
    temperature: float | None
    temperature_unit: str | None
    mean_diameter: float | None  # None unless the mixture is a size distribution
    mole_fractions: Array
    hard_core: bool

    @classmethod
    def of(cls, mixture: Mapping[str, Any]) -> Surroundings:
        """The surroundings that a mixture with these attributes gives its terms."""
        rho = mixture["number_density"] * mixture["mole_fractions"]
        others = "temperature", "temperature_unit", "mean_diameter", "mole_fractions", "hard_core"
        sizes = mixture["diameters"], mixture["_sigma"]
        return cls(*sizes, rho, mixture["length_unit"], *(mixture[k] for k in others))

    @property
    def smallest(self) -> float:
        """The least diameter that is more than a trace, or the mean of a size distribution."""
        return self.mean_diameter or float(self.diameters[self.mole_fractions > 1e-3].min())


class Interaction(ABC):
    """A term of the pair potential. It cannot be changed, and equals one that is given alike."""

    kind: ClassVar[str]
    ranks: Mapping[str, int]  # how many species index each value that can be varied
    alternatives: ClassVar[tuple[str, ...]] = ()  # exactly one of these must be given
    needed: tuple[str, ...] = ()  # all of these must be given
    energy: ClassVar[str] = ""  # the argument that may also be given over kT, as "reduced_..."
    choices: ClassVar[Mapping[str, tuple[str, ...]]] = {}  # the arguments that are words

    def __init_subclass__(cls) -> None:
        """Register the class for files. A subclass of a term is "yukawa of MyClass" there."""
        if name := getattr(cls, "kind", ""):
            while name in KINDS:
                name += f" of {cls.__name__}"
            KINDS[name] = cls

    def __init__(self, scope: Mapping[str, Any]) -> None:
        """`scope` holds the arguments, as `locals()` of a constructor does."""
        self._names = [name for name in scope if name not in ("self", "__class__")]
        self._take(scope)

    def _take(self, arguments: Mapping[str, Any]) -> None:
        self._given: dict[str, Measure] = {}
        self._chosen = {k: arguments[k] for k in self.choices if arguments.get(k) is not None}
        for name, word in self._chosen.items():
            if not isinstance(word, str) or word not in self.choices[name]:
                raise unknown(f"{self.kind}.{name}", word, self.choices[name])
        for name in self._names:
            if name not in self.choices and arguments.get(name) is not None:
                value = measure(f"{self.kind}.{name}", arguments[name])
                if not np.isfinite(value.values).all():
                    raise InputError(f"{self.kind}.{name} must be finite.")
                self._given[name] = Measure(np.array(value.values), value.unit)
                self._given[name].values.flags.writeable = False
        if self.alternatives and len(self._given.keys() & set(self.alternatives)) != 1:
            raise InputError(
                f"{self.kind} needs either {' or '.join(self.alternatives)}, and only one."
            )
        for name in self.needed:
            if name not in self._given:
                raise InputError(f"{self.kind} needs {name}.")

    @property
    def given(self) -> Mapping[str, Measure]:
        """Its numerical arguments, each with `values` and a `unit`."""
        return MappingProxyType(self._given)

    @property
    def chosen(self) -> Mapping[str, str]:
        """Its arguments that are words."""
        return MappingProxyType(self._chosen)

    @abstractmethod
    def tail(self, spheres: Surroundings) -> Tail:
        """What it adds to the potential of these spheres."""

    def held(self, spheres: Surroundings) -> Interaction:
        """A term that gives the same tail for these spheres at every density."""
        return self

    def for_files(self, spheres: Surroundings) -> Interaction:
        """A term that gives the same tail for these spheres, and that a file can hold."""
        return self

    def replace(self, **changes: Any) -> Interaction:
        """A copy with other arguments."""
        for name in changes.keys() - set(self._names):
            raise unknown(f"argument of {self.kind}:", name, self._names)
        dropped = self.alternatives if changes.keys() & set(self.alternatives) else ()
        other = copy.copy(self)
        kept = {k: v for k, v in self._given.items() if k not in dropped}
        other._take(kept | self._chosen | changes)
        return other

    @property
    def name_in_files(self) -> str:
        """The kind that a file records for this term.

        A file cannot hold a subclass's own attributes. So their names are added, which makes the
        kind unknown, and the file is refused where it would give a wrong potential.
        """
        name = next(name for name, cls in KINDS.items() if cls is type(self))
        return " with ".join([name, *sorted(vars(self).keys() - {"_names", "_given", "_chosen"})])

    def table(self) -> dict[str, Any]:
        """Its kind and its arguments."""
        return {"kind": self.name_in_files, **self._given, **self._chosen}

    def reduced_energies(self, spheres: Surroundings) -> Array:
        """βε, for a term that has energies."""
        (name,) = self._given.keys() & energies.names(self.energy)
        temperature = spheres.temperature, spheres.temperature_unit
        return energies.reduced(name, self._given[name], *temperature)

    def pair_energies(self, spheres: Surroundings) -> Array:
        """βε as a matrix over the pairs."""
        return checks.per_pair(self.energy, self.reduced_energies(spheres), spheres.rho.size)

    def _value(self) -> tuple[object, ...]:
        """What equality compares: the arguments, and whatever else a subclass keeps."""
        others = repr({name: value for name, value in vars(self).items() if name != "_given"})
        return (
            type(self),
            others,
            *(
                (name, value.unit, value.values.shape, (value.values + 0.0).tobytes())
                for name, value in self._given.items()
            ),
        )

    def __eq__(self, other: object) -> bool:
        return self._value() == other._value() if isinstance(other, Interaction) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value())

    def __repr__(self) -> str:
        words = {name: repr(word) for name, word in self._chosen.items()}
        arguments = ", ".join(f"{k}={v}" for k, v in (self._given | words).items())
        return f"{type(self).__name__}({arguments})"


def from_table(table: Mapping[str, Any]) -> Interaction:
    """A term from its `kind` and its arguments, as in a state file."""
    arguments = dict(table)
    if "kind" not in arguments:
        raise InputError(f"Each of the interactions needs a kind: {', '.join(KINDS)}.")
    kind = arguments.pop("kind")
    by_letters = {_letters(name): cls for name, cls in KINDS.items()}
    if (cls := by_letters.get(_letters(kind))) is None:
        raise unknown("kind of interaction", kind, KINDS)
    known = inspect.signature(cls).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in known.values())
    for name in () if takes_any else arguments.keys() - known.keys():
        raise unknown(f"argument of {cls.kind}:", name, known)
    required = {
        name: None
        for name, p in known.items()
        if p.default is p.empty and p.kind is not p.VAR_KEYWORD
    }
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
    """The terms by their names in sweeps and fits: "yukawa", and for a second one "yukawa_2"."""
    found: dict[str, Interaction] = {}
    for term in terms:
        count = 1 + sum(earlier.kind == term.kind for earlier in found.values())
        found[term.kind if count == 1 else f"{term.kind}_{count}"] = term
    return found


def _letters(kind: object) -> str:
    return "".join(filter(str.isalnum, str(kind).lower()))
