"""Parameters that are functions of others."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, unknown
from ..state import energies, units
from ..state.units import DEGREES, Measure, Quantity, Value, measure

Tie: TypeAlias = Value | Callable[[Mapping[str, float | Quantity]], Value]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {"sqrt": np.sqrt, "exp": np.exp, "log": np.log}
_DEEPEST = 30  # the longest chain of ties that depend on each other
_LONGEST = 500  # the most characters in a formula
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
        self.asked: set[str] = set()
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
        self.asked.add(name)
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

    def _reading(self, name: str, argument: str) -> Measure:
        """Evaluate a tie once, and restore a unit of kT or degrees that it saw as plain."""
        tie: Any = self.ties[name]
        with np.errstate(all="ignore"):
            result: Any = _formula(tie, self) if isinstance(tie, str) else tie(self)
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


def _formula(text: str, values: TieValues) -> Any:
    """Evaluate a tie's formula, which may hold only arithmetic and `_FUNCTIONS`."""
    names: dict[str, Any] = {"pi": np.pi}

    def stand_in(match: re.Match[str]) -> str:
        inside, key = match[1].strip(), f"_{len(names)}"
        if ":" not in inside and re.match(r"[-+]?\.?\d", inside):
            names[key] = values.seen(measure("a tie", inside))
        else:
            names[key] = values[inside]
        return key

    def value_of(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.float64(number)
            case ast.Name(id=name) if name in names:
                return names[name]
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value_of(left), value_of(right))
            case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value_of(argument))
        raise SyntaxError(f"{ast.unparse(node)!r} has no meaning here")

    if len(text) > _LONGEST:
        raise SyntaxError(f"it is longer than {_LONGEST} characters")
    plain = re.sub(r"\{([^{}]*)\}", stand_in, text).replace("^", "**").strip()
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(plain, mode="eval")
    except (ValueError, MemoryError):  # from a null character, or from deep nesting
        raise SyntaxError("it cannot be parsed") from None
    return value_of(tree.body)
