"""The values of ties, with their units."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ...errors import InputError, unknown
from ...state import energies, units
from ...state.units import DEGREES, Measure, Quantity, Value, measure
from .formulas import evaluated

Tie: TypeAlias = Value | Callable[[Mapping[str, float | Quantity]], Value]

_DEEPEST = 30  # the longest chain of ties that depend on each other
_MOST_ROUNDS = 60  # of evaluating ties that read what they change
_SYNTAX = 'Write arithmetic on names and quantities in braces, as in "2 * {a:diameters} + {1 nm}".'


class BadTie(InputError):
    """A fault of a tie itself, which no other values of the parameters would mend."""


def public(number: float, unit: str | None) -> Any:
    """A number as users get it: a quantity, or a plain number if it is in kT or in degrees.

    pint has no unit kT, and would take an error in degrees for a temperature.
    """
    return number if unit in (*DEGREES, units.THERMAL) else units.quantity(number, unit)


class TieValues(Mapping[str, Any]):
    """The values that a tie can read: the free parameters, and tied ones evaluated on demand.

    A tie sees kT and degrees as plain numbers. If it makes an energy or a temperature from such
    numbers, the result gets that unit back. A formula with degrees is also evaluated in kelvin, and
    is refused if both readings make sense and differ.
    """

    def __init__(
        self,
        free: Mapping[str, Measure],
        ties: Mapping[str, Tie],
        held: Callable[[str], Measure | str],
    ) -> None:
        """`held` gives the fixed value of any other name, or the name that stands for it."""
        self.known, self.ties, self.held = dict(free), ties, held
        self.reads: dict[str, set[str]] = {}  # the names that each tie has read
        self._under_way: list[str] = []
        self._plain_units: dict[str, set[str | None]] = {}  # the units that each tie has read
        self._in_kelvin: dict[str, bool] = {}  # whether each tie is being read in kelvin

    def measure(self, name: str) -> Measure:
        """The value of a parameter with its unit, evaluating its tie if need be."""
        if name in self._under_way:
            circle = " → ".join([*self._under_way[self._under_way.index(name) :], name])
            raise BadTie(f"The ties are circular: {circle}.")
        if name not in self.known:
            if name not in self.ties:
                return self._fixed(name)
            if len(self._under_way) >= _DEEPEST:
                raise BadTie(f"The ties form a chain of over {_DEEPEST}, which is the limit.")
            self._under_way.append(name)
            self.known[name] = self._evaluated(name)
            self._under_way.pop()
        return self.known[name]

    def _fixed(self, name: str) -> Measure:
        try:
            found = self.held(name)
        except InputError as error:
            nearest = unknown("free or tied parameter in a tie:", name, self)
            raise BadTie(f"{nearest} Nor is it a fixed one: {error}") from None
        return self.measure(found) if isinstance(found, str) else found

    def __getitem__(self, name: str) -> Any:
        """Within the tie of a curve's parameter, "*:" stands for that curve."""
        if name.startswith("*:") and self._under_way:
            name = self._under_way[-1].partition(":")[0] + name[1:]
        for reader in self._under_way[-1:]:
            self.reads.setdefault(reader, set()).add(name)
        value = self.measure(name)
        return self.seen(value, *self._plain_units.get(name, ()) if value.unit is None else ())

    def seen(self, value: Measure, *inherited: str | None) -> Any:
        """A value in the form in which the tie being evaluated gets it."""
        for name in self._under_way[-1:]:
            if value.unit in DEGREES and self._in_kelvin[name]:
                return units.quantity(np.float64(units.kelvin(value)), "K")
            self._plain_units.setdefault(name, set()).update([value.unit, *inherited])
        return public(np.float64(value.values), value.unit)

    def __iter__(self) -> Iterator[str]:
        return iter({**self.known, **self.ties})

    def __len__(self) -> int:
        return len(list(iter(self)))

    def _evaluated(self, name: str) -> Measure:
        """The value of a tie. One that reads degrees is evaluated in kelvin too, and compared."""
        tie = self.ties[name]
        if not callable(tie) and not (isinstance(tie, str) and "{" in tie):
            with suppress(InputError):  # or it may be a formula without names
                if not (fixed := measure(f"ties[{name!r}]", tie)).values.ndim:
                    return fixed
            if not isinstance(tie, str):
                raise BadTie(
                    f"ties[{name!r}] must be one value, a formula or a function. {_SYNTAX}"
                )
        argument, readings, failure = re.split(r"[:.]", name.partition("[")[0])[-1], [], None
        for self._in_kelvin[name] in False, True:
            try:
                readings.append(self._reading(name, argument))
            # pint's error for unlike units is a TypeError.
            except (
                SyntaxError,
                TypeError,
                OverflowError,
                ZeroDivisionError,
                RecursionError,
            ) as error:
                failure = failure or error
            if callable(tie) or self._plain_units.get(name, set()).isdisjoint(DEGREES):
                break
        readings = [x for x in readings if _suits(argument, x.unit)] or readings[:1]
        if not readings:
            raise BadTie(f"ties[{name!r}]: {failure}. {_SYNTAX}")
        values = [units.kelvin(x) if x.unit in DEGREES else x.values for x in readings]
        if not np.allclose(values, values[0], rtol=1e-9, atol=0):
            raise BadTie(
                f"ties[{name!r}] gives {readings[0]} in degrees, but {readings[1]} in kelvin. Give "
                "its temperatures, and their bounds, in K."
            )
        return readings[0]

    def _in_braces(self, text: str) -> Any:
        is_quantity = ":" not in text and re.match(r"[-+]?\.?\d", text)
        return self.seen(measure("a tie", text)) if is_quantity else self[text]

    def _reading(self, name: str, argument: str) -> Measure:
        """Evaluate a tie once, and restore a unit of kT or degrees that it saw as plain."""
        tie: Any = self.ties[name]
        with np.errstate(all="ignore"):
            result: Any = evaluated(tie, self._in_braces) if isinstance(tie, str) else tie(self)
        if not all(abs(power) <= 24 for _, power in getattr(result, "unit_items", tuple)()):
            raise OverflowError("the power of its unit is too large")
        if hasattr(result, "to_reduced_units") and len(result.unit_items()) > 1:
            result = result.to_reduced_units()
        found = measure(f"ties[{name!r}]", result)
        if found.values.ndim:
            raise BadTie(f"ties[{name!r}] must give one value, not {found}.")
        if np.isinf(found.values) and argument not in (*energies.NAMES, "baxter_tau"):
            raise InputError(f"ties[{name!r}] gives {found}, which is not finite.")
        natural = {"temperature": DEGREES, "energies": [units.THERMAL]}.get(argument, ())
        lost = self._plain_units.get(name, set()).intersection(natural)
        return Measure(found.values, lost.pop()) if len(lost) == 1 and not found.unit else found


def _suits(argument: str, unit: str | None) -> bool:
    """Whether a unit suits the argument: kelvin belongs only to temperatures and energies."""
    if argument in ("temperature", "energies") and unit in ("K", *DEGREES, None):
        return unit is not None
    return argument != "temperature" and "K" not in re.split(r"\W", unit or "")


def settled(
    free: Mapping[str, Measure],
    ties: Mapping[str, Tie],
    held: Callable[[str, Mapping[str, Measure] | None], Measure | str],
) -> dict[str, Measure]:
    """The free values, and the tied ones that agree with the state which they bring about.

    `held(name, None)` is the value of any other name before the ties act, or the name that stands
    for it. `held(name, values)` is its value afterwards.
    """
    others: dict[str, Measure | str] = {}

    def other(name: str) -> Measure | str:
        return others[name] if name in others else others.setdefault(name, held(name, None))

    for _ in range(_MOST_ROUNDS):
        values = TieValues(free, ties, other)
        found = dict(free) | {name: values.measure(name) for name in ties}
        then = {name: x for name, x in others.items() if isinstance(x, Measure)}
        now: dict[str, Any] = {name: held(name, found) for name in then}
        if not (
            moved := [
                k for k, x in then.items() if not np.isclose(now[k].values, x.values, 1e-12, 0)
            ]
        ):
            return found
        others |= now
    raise BadTie(f"The ties are circular: they read {moved[0]}, which they change themselves.")
