"""Quantities, strings and bare numbers become plain arrays here, and nowhere else."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

import numpy as np

from ..errors import InputError
from ..theory import Array

BOLTZMANN = 1.380649e-23  # J/K
AVOGADRO = 6.02214076e23  # 1/mol
MOST_POINTS = 10_000_000  # points in one grid
MOST_VALUES = 200_000_000  # values in one variable of a result
THERMAL = "kT"  # k_B T, which pint would read as kilotesla
DEGREES = ("degree_Celsius", "degree_Fahrenheit")

_QUANTITY = re.compile(
    r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan))(.*)", re.I
)
_FACTOR = r"\(*+(?:1|[^\W\d]++|°[CF]|%)\)*+(?:\*\*-?\d)?\)*+"
_UNIT = re.compile(rf"{_FACTOR}(?:(?:\s*+[*/]|\s)\s*+{_FACTOR})*")


@dataclass(frozen=True)
class Measure:
    """Numbers and the name of their unit, which is None if they are bare."""

    values: Array
    unit: str | None

    def __str__(self) -> str:
        text = np.array2string(self.values, threshold=12, separator=", ", precision=6)
        return " ".join(text.split()) + (f" {self.unit}" if self.unit else "")

    def __getitem__(self, index: Any) -> "Measure":
        return Measure(np.asarray(self.values[index]), self.unit)

    @property
    def unit_free(self) -> bool:
        """Whether all values are bare zeros or infinities, which are the same in any unit."""
        return self.unit is None and bool(np.all((self.values == 0) | np.isinf(self.values)))

    def to(self, unit: str | None, name: str) -> Array:
        """The values in `unit`, where None stands for bare numbers. `name` is for the error."""
        if unit == self.unit:
            return self.values
        if self.unit is None:
            if self.unit_free:
                return self.values
            raise InputError(
                f"{name} = {self} is a bare number among quantities. Give it a unit, such as "
                f"{unit}."
            )
        scale = factor(self.unit, unit or "1")
        if scale is not None:
            return self.values * scale
        if unit is None:
            raise InputError(
                f"{name} = {self} has a unit where bare numbers are expected. "
                "Give units to all lengths or to none, and to no dimensionless number."
            )
        raise InputError(f"{name} = {self} has the wrong dimension: it must convert to {unit}.")


class Quantity(Protocol):
    """A pint quantity, of any registry."""

    @property
    def magnitude(self) -> Any: ...

    def unit_items(self) -> Iterable[tuple[str, Any]]: ...


class Unit(Protocol):
    """A pint unit, of any registry."""

    @property
    def dimensionality(self) -> Any: ...


class Labelled(Protocol):
    """A DataArray, whose unit is its attribute `units` or that of the quantity that it holds."""

    @property
    def attrs(self) -> Mapping[Any, Any]: ...

    @property
    def data(self) -> Any: ...


# What users may pass for a physical value. A string is a number and a unit, as in "10 nm".
Value: TypeAlias = float | str | Quantity | Labelled | np.ndarray | Measure
Values: TypeAlias = Value | Sequence[Value | Sequence[Value]]


def measure(name: str, value: Any, may_be_nan: bool = False) -> Measure:
    """Read numbers, a quantity of any registry, a string such as "10 nm", or lists of these."""
    found = _measure(name, value)
    if not may_be_nan and np.count_nonzero(np.isnan(found.values)):
        raise InputError(f"{name} = {found} contains NaN.")
    return found


def _measure(name: str, value: Any) -> Measure:
    if isinstance(value, Measure):
        return value
    if isinstance(value, str):
        match = len(value) < 500 and _QUANTITY.fullmatch(value.replace("−", "-").strip())
        if not match or re.match(r"[,.]|\s*\d+(?!\s*/)", match[2]):
            raise InputError(
                f'{name} = {value!r:.80} is not a number and a unit, as in "1.5 nm". '
                "Use a decimal point, and no separator of thousands."
            )
        return Measure(np.array(float(match[1])), parse_unit(match[2], name))
    if hasattr(value, "unit_items"):
        kind: Any = type(value)
        scale, unit = _own_unit(kind, tuple(value.unit_items()))
        return Measure(_floats(name, value.magnitude) * scale, unit)
    if hasattr(value, "data_vars"):
        raise InputError(f"{name} must be numbers, and not a whole Dataset. Select one variable.")
    if hasattr(value, "dims") and hasattr(value, "attrs"):
        return labelled(value, name)
    if isinstance(value, list | tuple) and not all(type(v) in (int, float) for v in value):
        parts = [_measure(name, item) for item in value]
        unit = next((part.unit for part in parts if part.unit), None)
        if name == "temperature" and any(part.unit != unit for part in parts):
            return Measure(_floats(name, [kelvin(part) for part in parts]), "K")
        return Measure(_floats(name, [part.to(unit, name) for part in parts]), unit)
    return Measure(_floats(name, value), None)


def as_typed(values: Array, unit: str | None) -> Measure:
    """A `Measure` rounded back to short decimals, where a conversion changed only the last bits."""
    short = np.reshape([float(f"{x:.12g}") for x in np.ravel(values)], np.shape(values))
    return Measure(np.where(np.isclose(short, values, rtol=2e-15, atol=0), short, values), unit)


def labelled(variable: Labelled, name: str = "") -> Measure:
    """The values of a DataArray, which may be NaN, and their unit."""
    name = name or str(getattr(variable, "name", "variable"))
    if hasattr(variable.data, "unit_items"):
        return _measure(name, variable.data)
    return Measure(
        _floats(name, variable.data), parse_unit(str(variable.attrs.get("units", "")), name)
    )


def _floats(name: str, value: Any) -> Array:
    if (isinstance(value, range) and value[MOST_POINTS:]) or getattr(
        value, "size", 0
    ) > MOST_VALUES:
        limit = MOST_POINTS if isinstance(value, range) else MOST_VALUES
        raise InputError(f"{name} has more values than the limit of {limit:,}.")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iuf" and not np.ma.is_masked(value):
            return array.astype(float)
    except ValueError:
        pass
    raise InputError(f"{name} must be real numbers, in rows of equal length, not {value!r:.80}.")


def _registry() -> Any:
    import pint

    return pint.get_application_registry()


@lru_cache(maxsize=256)
def _own_unit(kind: Any, items: tuple[tuple[str, float], ...]) -> tuple[float, str | None]:
    """A scale and a name for the unit of a quantity of the class `kind`.

    A unit that only the quantity's own registry knows is converted to base units.
    """
    if len(items) == 1 and items[0][0] == "kilotesla":
        raise InputError('pint reads kT as kilotesla. Write the string "-1.5 kT" instead.')
    text = " * ".join(f"{name}**{power}" if power != 1 else name for name, power in items)
    theirs = kind(1.0, text).to_base_units()
    try:
        ours = _registry().Quantity(1.0, text).to(format(theirs.units, "D"))
        if np.isclose(float(ours.magnitude), float(theirs.magnitude), rtol=1e-9, atol=0):
            return 1.0, _short_name(text)
    except (AttributeError, TypeError):  # pint's errors for unknown and incompatible units
        pass
    return float(theirs.magnitude), _short_name(format(theirs.units, "D"))


def _short_name(text: str) -> str | None:
    """The symbol of a unit if that is ASCII and means the same, or else its full name."""
    unit = _registry().Unit(text)
    short, full = format(unit, "~C"), format(unit, "C")
    return (
        (short if short.isascii() and _registry().Unit(short) == unit else full) if short else None
    )


@lru_cache(maxsize=256)
def parse_unit(text: str, name: str) -> str | None:
    """The name of a unit as people type it: 1/A, A^-1, Å⁻¹, nm-1, kJ/mol or kT. A is ångström."""
    clean = (
        re.sub(r"[{}$\\]", "", unicodedata.normalize("NFKC", text[:500])).replace("−", "-").strip()
    )
    if clean in ("", "1"):
        return None
    if re.fullmatch(r"k_?B?[ *·]?T", clean):
        return THERMAL
    clean = re.sub(
        r"(?<![^\W\d])(?:A|AA|Å|(?i:[aå]ng(?:str(?:o|ö|oe)ms?)?))(?![^\W\d])", "angstrom", clean
    )
    clean = re.sub(r"(?<=[^\W\d])\s*(?:\^|\*\*)?\s*(?:\((-?\d)\)|(-?\d))", r"**\1\2", clean)
    clean = re.sub(r"^/", "1/", clean.replace("·", "*"))
    try:
        if len(clean) < 80 and _UNIT.fullmatch(clean):
            return _short_name(clean)
    except Exception:  # pint's parser has no common error class
        pass
    raise InputError(f"{name}: {text.strip()!r:.80} is not a known unit.")


def unit_name(name: str, unit: Any) -> str | None:
    """The name of a unit that is given as text or as a pint unit."""
    if isinstance(unit, str):
        return parse_unit(unit, name)
    one = measure(name, 1 * unit)
    if one.values.shape or one.values != 1:
        raise InputError(f"{name} must be a plain unit, not {one}.")
    return one.unit


@lru_cache(maxsize=1024)
def factor(source: str, target: str) -> float | None:
    """How many `target` make one `source`, or None if no mere factor converts them."""
    if THERMAL in (source, target):
        return 1.0 if source == target else None
    one, unit = _registry().Quantity(1.0, source), _registry().Unit(target)
    if one.dimensionality != unit.dimensionality:
        return None
    offset = _registry().Quantity(0.0, source).m_as(unit)
    return None if offset else float(one.m_as(unit))


@lru_cache(maxsize=256)
def product(first: str | None, second: str | None) -> tuple[float, str | None]:
    """A number and a unit that are together the product of these two units."""
    if not (first and second):
        return 1.0, first or second
    found = _registry().Quantity(1.0, first) * _registry().Quantity(1.0, second)
    if found.dimensionless:
        return float(found.m_as("")), None
    return float(found.magnitude), _short_name(format(found.units, "D"))


def on_scale(value: Measure, unit: str | None, name: str) -> Array:
    """`Measure.to`, which also converts between kelvin and degrees."""
    if unit and (value.unit in DEGREES or unit in DEGREES):
        return np.asarray(quantity(kelvin(value), "K").m_as(unit))
    return value.to(unit, name)


def difference(value: Measure, unit: str | None, name: str) -> Array:
    """Convert a difference to `unit`, without the offset between kelvin and degrees."""
    return on_scale(value, unit, name) - on_scale(Measure(0 * value.values, value.unit), unit, name)


def power(length: str | None, exponent: int) -> str | None:
    """The name of a length unit raised to a power."""
    if length is None or exponent == 0:
        return None
    length = length if length.isalpha() else f"({length})"
    text = length if abs(exponent) == 1 else f"{length}**{abs(exponent)}"
    return text if exponent > 0 else f"1/{text}"


def about(long_name: str, unit: str | None = None) -> dict[str, str]:
    """The attributes `long_name` and `units` of a Dataset's variable."""
    return {"long_name": long_name, "units": unit or "1"}


def quantity(values: Any, unit: str | None) -> Any:
    """A pint quantity, or the bare values in reduced units."""
    return values if unit is None else _registry().Quantity(values, unit)


def number_density(value: Measure, length: str | None, name: str = "number_density") -> Array:
    """Particles per `length`³, from a density per volume or a molar one."""
    if length and value.unit and (molar := factor(value.unit, f"mol/{power(length, 3)}")):
        return value.values * molar * AVOGADRO
    return value.to(power(length, -3), name)


def kelvin(value: Measure) -> Array:
    """A temperature in kelvin, from any scale."""
    if value.unit in DEGREES:
        return np.asarray(quantity(value.values, value.unit).m_as("K"))
    return value.to("K", "temperature")


def temperature(value: Measure, length: str | None) -> Array:
    """A temperature in kelvin, or as a bare number if the lengths are bare too."""
    return kelvin(value) if value.unit or length else value.values


def energy_in_kelvin(value: Measure) -> Array:
    """ε / k_B, from an energy per particle, per mole, or already in kelvin."""
    for unit, scale in ("K", 1.0), ("J", 1 / BOLTZMANN), ("J/mol", 1 / (BOLTZMANN * AVOGADRO)):
        if value.unit is None or factor(value.unit, unit):
            return value.to(unit, "energies") * scale
    raise InputError(
        f"energies = {value} has the wrong dimension: give J, eV, kJ/mol, ε/k_B in K, or kT."
    )
