"""The states of a sweep as a batch, without making a `Mixture` of each.

`arguments.resolve` says what is wrong with one mixture. This only tells which states are plainly
valid, and leaves the others to it.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from ..errors import InputError
from ..theory import Array
from ..theory.pairs import PAIRS, diagonal, pair_mean
from . import checks, concentrations, energies, parameters, units
from .batch import Batch, can_stack, from_arrays
from .mixture import Mixture, arguments_of
from .parameters import RANKS, Parameter
from .units import Measure


def varied(mixture: Mixture, values: Mapping[Parameter, Measure]) -> tuple[Array, Batch | None]:
    """Which states are plainly valid, and their batch. `values` have a first axis of states."""
    count = len(next(iter(values.values())).values)
    each = _one_by_one(mixture, values, count)
    if "mean_diameter" in arguments_of(mixture):  # each has its own size classes to find
        if can_stack(list((found := dict(each)).values())):
            return np.isin(np.arange(count), list(found)), Batch(list(found.values()))
    elif first := next(each, None):
        _, example = first  # it has the arguments that are not varied, as all the states do
        with np.errstate(all="ignore"), suppress(InputError):
            given = _Given(example, parameters.changes(mixture, values, (count,)), count)
            arrays = _attributes(given, example)
            if (valid := given.valid).any():
                return valid, from_arrays(example, {k: v[valid] for k, v in arrays.items()})
    return np.zeros(count, bool), None


def _one_by_one(
    mixture: Mixture, values: Mapping[Parameter, Measure], count: int
) -> Iterator[tuple[int, Mixture]]:
    for k in range(count):
        with suppress(InputError):
            yield k, parameters.apply(mixture, {p: value[k] for p, value in values.items()})


class _Given(dict[str, Measure]):
    """Each numerical argument with all its axes, [state, i, j], and which states are `valid`."""

    def __init__(self, example: Mixture, changes: Mapping[str, Measure], count: int) -> None:
        self.valid, n = np.ones(count, bool), len(example.species)
        for name, value in arguments_of(example).items():
            if name not in RANKS:
                continue
            values = changes[name].values if name in changes else value.values[None]
            if values[0].size == 1:  # one value stands for all species or pairs
                values = values.reshape(-1, *(1,) * RANKS[name])
            values = np.broadcast_to(values, (count, *(n,) * RANKS[name]))
            self[name] = Measure(values, changes.get(name, value).unit)
            if RANKS[name] == 2:
                self.require(values == values.mT)

    def require(self, condition: Array) -> None:
        self.valid &= condition.reshape(len(condition), -1).all(1)

    def positive(self, values: Array, zero: bool = False) -> Array:
        self.require((values >= 0 if zero else values > 0) & (values < np.inf))
        return values

    def to(self, name: str, unit: str | None, zero: bool = True) -> Array:
        return self.positive(self[name].to(unit, name), zero)


def _attributes(given: _Given, example: Mixture) -> dict[str, Array]:
    unit, found = example.length_unit, dict[str, Array]()
    if "contact_distances" in given:
        contact = given.to("contact_distances", unit, zero=False)
    else:
        contact = pair_mean(given.to("diameters", unit, zero=False))
    given.require(contact.max(PAIRS) <= checks.LARGEST_SIZE_RATIO * contact.min(PAIRS))
    sigma, zeros = diagonal(contact), np.zeros_like(contact)
    found |= {"_sigma": contact, "diameters": sigma, "stickiness": zeros}
    if "molar_masses" in given:
        masses = given["molar_masses"]
        found["molar_masses"] = given.positive(concentrations.in_grams_per_mole(masses))
    found |= _amounts(given, sigma, found.get("molar_masses"), unit)
    if "stickiness" in given:
        found["stickiness"] = given.to("stickiness", unit)
    if "baxter_tau" in given:
        found["stickiness"] = contact / (12 * given.to("baxter_tau", None, zero=False))
    if "temperature" in given:
        value = given["temperature"]
        in_kelvin = value.unit or unit
        found["temperature"] = given.positive(units.kelvin(value) if in_kelvin else value.values)
    found |= {"shell_widths": 0 * sigma, "reduced_energies": zeros}
    if "shell_widths" in given:
        found["shell_widths"] = given.to("shell_widths", unit)
    if given.keys() & {"energies", "reduced_energies"}:
        T = found["temperature"][:, None, None] if "temperature" in given else None
        values = found["reduced_energies"] = energies.reduced(
            given, T, bool(example.temperature_unit)
        )
        given.require((values == 0) | ("shell_widths" in given))
    return found


def _amounts(
    given: _Given, sigma: Array, masses: Array | None, unit: str | None
) -> dict[str, Array]:
    """The mole fractions, the number density and the packing fraction."""
    x = np.ones_like(sigma)
    if "concentrations" in given:
        value = given["concentrations"]
        rho = given.positive(value.values, zero=True)
        rho = rho * concentrations.particles_in_one(value.unit, unit, masses)
        density = given.positive(rho.sum(1))
        x = rho / density[:, None]
    elif "mole_fractions" in given:
        x = given.to("mole_fractions", None)
        excess = abs((total := x.sum(1, keepdims=True)) - 1)
        given.require(excess <= 1e-6)
        x = np.where(excess > 1e-14, x / total, x)
    volume = np.pi / 6 * np.vecdot(x, sigma**3)
    if "packing_fraction" in given:
        packing = given.to("packing_fraction", None)
        density = packing / volume
    else:
        if "number_density" in given:
            density = given.positive(units.number_density(given["number_density"], unit), zero=True)
        packing = density * volume
    given.require(packing < 1)
    return {"mole_fractions": x, "number_density": density, "packing_fraction": packing}
