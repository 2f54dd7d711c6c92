"""Named parameters, such as "temperature" or "energies[a,b]", and the arguments that they change.

`replace`, sweeps, fits and state files all change a mixture through `changed`. A `state` here is a
mixture, or anything else with the attributes that `resolve` gives.
"""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from . import concentrations, energies, units
from .arguments import ALTERNATIVES, ARGUMENTS, DENSITIES, SIZES, resolve
from .terms.base import BY_NUMBER, by_label
from .units import Measure


@dataclass(frozen=True)
class Parameter:
    """An argument, or one element of it. A term's argument is named as in "yukawa.energies"."""

    name: str
    argument: str
    index: tuple[int, ...] = ()
    by_number: bool = False  # whether the index is a position in a term's list, and not a species
    sets_unit: bool = False  # whether new diameters bring their own unit, as in `replace`

    @classmethod
    def parse(cls, name: str, state: Any, more: Mapping[str, int] = {}) -> "Parameter":
        """The parameter that `name` stands for in `state`.

        `more` maps the names of further parameters, which are not the mixture's, to their ranks.
        """
        ranks = {argument: row.rank for argument, row in ARGUMENTS.items()} | dict(more)
        for label, term in by_label(state.interactions).items():
            ranks |= {f"{label}.{field}": rank for field, rank in term.ranks.items()}
        match = re.fullmatch(r"([\w.]+)(?:\[(.+)\])?", str(name))
        if not match or match[1] not in ranks:
            raise unknown("parameter", name, ranks)
        argument, inside = match.groups()
        if inside is None:
            return cls(name, argument)
        if ranks[argument] == BY_NUMBER:
            given, own, _ = _owner(state, argument)
            count = len(np.atleast_1d(given.get("widths", given.get(own)).values))
            if inside not in map(str, range(1, count + 1)):
                raise InputError(f"In {name!r}, give the number of an element, from 1 to {count}.")
            return cls(name, argument, (int(inside) - 1,), by_number=True)
        species = [part.strip() for part in inside.split(",")] if ranks[argument] == 2 else [inside]
        if len(species) != ranks[argument]:
            raise InputError(f"In {name!r}, {argument} takes {ranks[argument]} species names.")
        for part in set(species) - set(state.species):
            raise unknown(f"species in {name!r}:", part, state.species)
        return cls(name, argument, tuple(map(state.species.index, species)))

    def spread(self, whole: Any, species: int, states: tuple[int, ...] = ()) -> Any:
        """The argument with an element for each index, even if one value stood for all."""
        if self.by_number:
            return np.atleast_1d(whole)
        shape = states + (species,) * len(self.index)
        return np.broadcast_to(whole, shape) if self.index else np.asarray(whole)

    def set(self, whole: Any, value: Any, species: int, states: tuple[int, ...] = ()) -> Any:
        """A copy of the argument with this element, and its mirror image, replaced."""
        whole = np.array(self.spread(whole, species, states), float)
        try:
            whole[..., *self.index] = whole[..., *self.index[::-1]] = value
        except ValueError:
            raise InputError(f"{self.name} takes one value for each state.") from None
        return whole


def current(state: Any, argument: str, unit: str | None) -> Any:
    """The present value of an argument in `unit`, whichever way it was given."""
    (given, name, energy), one = _owner(state, argument), Measure(np.ones(()), unit)
    temperature = state.temperature, state.temperature_unit
    if name in energy:
        (own,) = given.keys() & energy if "." in argument else [None]
        now = energies.reduced(own, given[own], *temperature) if own else state.reduced_energies
        return now / energies.reduced(name, one, *temperature)
    if name == argument and name in ("concentrations", "molar_masses"):
        x, masses = state.mole_fractions, state.molar_masses
        if state.mean_diameter is not None:  # a size distribution has one value
            x, masses = np.ones(1), None if masses is None else np.vecdot(x, masses)[..., None]
        if name == "concentrations":
            rho = np.asarray(state.number_density)[..., None] * x
            return rho / concentrations.particles_in_one(unit, state.length_unit, masses)
        if masses is not None:
            return masses / concentrations.in_grams_per_mole(one)
    elif argument == "baxter_tau":
        with np.errstate(divide="ignore"):
            return state._sigma / (12 * state.stickiness)
    elif argument == "temperature" and state.temperature is not None:
        return units.quantity(state.temperature, "K").m_as(unit) if unit else state.temperature
    elif (now := getattr(state, argument, None)) is not None:
        return now / ARGUMENTS[argument].plain(argument, one, state.length_unit)
    elif name in given and energies.is_energy(given[name].unit) and energies.is_energy(unit):
        now, each = (energies.over_kT(name, x, *temperature) for x in (given[name], one))
        return now / each
    elif name in given:
        return given[name].to(unit, argument)
    of_sizes = ", as by Mixture.polydisperse" * (name in ("mean_diameter", "polydispersity"))
    raise InputError(f"Varying {argument} needs a mixture that was given it{of_sizes}.")


def own_unit(state: Any, argument: str) -> str | None:
    """The unit in which an argument was given, or else one that suits it."""
    given, name, energy = _owner(state, argument)
    if name in given:
        return given[name].unit
    if name in ("number_density", "concentrations"):
        return units.power(state.length_unit, -3)
    is_length = argument in ARGUMENTS and ARGUMENTS[argument].unit == 1
    return units.THERMAL if name in energy[:1] else state.length_unit if is_length else None


def is_numbered(state: Any, argument: str) -> bool:
    """Whether the argument is a term's list whose elements go by position, and not by species."""
    label, _, name = argument.rpartition(".")
    term = by_label(state.interactions).get(label)
    return term is not None and term.ranks.get(name) == BY_NUMBER


def changed(
    state: Any, values: Mapping[Parameter, Any], states: tuple[int, ...] = ()
) -> dict[str, Any]:
    """The arguments of the mixture with these values, which have first axes of the shape `states`.

    To set one energy in kT, the others are converted to kT, and that must be at the new
    temperature. So the elements that need such a conversion are set last, in the changed mixture.
    """
    arguments, stages = _for_each(state._arguments, states), {"": dict[Parameter, Any]()}
    for parameter, value in values.items():
        is_late = parameter.index and _is_converted(parameter.argument, values, arguments)
        stage = "terms" if "." in parameter.argument else parameter.argument  # none needs another
        stages.setdefault(stage if is_late else "", {})[parameter] = value
    for number, own in enumerate(filter(None, stages.values())):
        if number:
            state = SimpleNamespace(**resolve(arguments, states))
        # `replace` may say at which temperature the energies in kT hold. A sweep may not.
        is_first = state.temperature is None and any(p.sets_unit for p in own)
        arguments = _merged(state, arguments, _whole(state, own, states), states, is_first)
    return arguments


def _is_converted(argument: str, changes: Iterable[Parameter], given: Container[str]) -> bool:
    """Whether setting one element of this argument may need a conversion from an alternative.

    Alternatives are arguments for the same thing, such as `energies` and `reduced_energies`. If one
    of them is among the `changes` too, this is False, so that `resolve` sees both and refuses them.
    """
    label, dot, name = argument.rpartition(".")
    alternatives = [energies.names(name.removeprefix("reduced_"))] if label else ALTERNATIVES
    names = next((names for names in alternatives if name in names), ())
    rivals = {label + dot + other for other in (*names, "mole_fractions" * (name in DENSITIES))}
    is_alone = all(p.argument == argument or p.argument not in rivals for p in changes)
    return bool(names) and is_alone and (name != "concentrations" or name in given)


def _owner(state: Any, argument: str) -> tuple[Mapping[str, Any], str, tuple[str, ...]]:
    """Look up the term or the mixture that an argument belongs to.

    Returns all the arguments of that owner, the name without a term's label, and the two names of
    the owner's energy.
    """
    label, _, name = argument.rpartition(".")
    if not label:
        return state._arguments, name, energies.NAMES
    term = by_label(state.interactions)[label]
    return term.given, name, energies.names(term.energy)


def _for_each(arguments: Mapping[str, Any], states: tuple[int, ...]) -> dict[str, Any]:
    """The arguments with their numbers repeated for each state of a batch."""
    numbers = {k: x for k, x in arguments.items() if isinstance(x, Measure)} if states else {}
    return dict(arguments) | {
        k: Measure(np.broadcast_to(x.values, states + x.values.shape), x.unit)
        for k, x in numbers.items()
    }


def _whole(state: Any, values: Mapping[Parameter, Any], states: tuple[int, ...]) -> dict[str, Any]:
    """Whole arguments, from values that may set only single elements.

    Mole fractions that get no value share the remainder in their old ratios.
    """
    found, n, length = {}, len(state.species), state.length_unit
    for parameter, value in values.items():
        if parameter.argument in SIZES and not parameter.sets_unit:
            value = Measure(value.to(length, parameter.name), length)
        if not parameter.index:
            found[parameter.argument] = value
    for parameter, value in values.items():
        if not parameter.index:
            continue
        argument = parameter.argument
        if argument in found:
            old = units.measure(argument, found[argument])
            if old.values.ndim == len(states):  # one value stands for all
                old = old[..., *[None] * len(parameter.index)]
        else:
            unit = _unit_for(state, argument, value)
            old = Measure(current(state, argument, unit), unit)
        element = value.to(old.unit, parameter.name)
        found[argument] = Measure(parameter.set(old.values, element, n, states), old.unit)
    if named := [p.index[0] for p in values if p.argument == "mole_fractions" and p.index]:
        x = found["mole_fractions"].to(None, "mole_fractions").copy()
        others = [i for i in range(n) if i not in named]
        shares = np.where(x[..., others].any(-1, keepdims=True), x[..., others], 1)
        rest = np.maximum(1 - x[..., named].sum(-1, keepdims=True), 0)
        x[..., others] = shares / shares.sum(-1, keepdims=True) * rest
        found["mole_fractions"] = Measure(x, None)
    return found


def _unit_for(state: Any, argument: str, value: Measure) -> str | None:
    """The unit in which an element is set. A length keeps the mixture's, and a bare 0 has none."""
    given, name, energy = _owner(state, argument)
    if argument in ARGUMENTS and ARGUMENTS[argument].unit == 1:
        return state.length_unit
    if not value.unit_free:
        return value.unit
    if name in energy:
        return units.THERMAL
    if name in given:
        return given[name].unit
    return units.power(state.length_unit, -3) if name == "concentrations" else None


def _merged(
    state: Any,
    old: Mapping[str, Any],
    changes: dict[str, Any],
    states: tuple[int, ...],
    keeps_kT: bool,
) -> dict[str, Any]:
    """The `old` arguments of `state` with the changes, less any alternatives that they replace."""
    by_owner: dict[str, dict[str, Any]] = {"": {}}
    terms = {} if "interactions" in changes else by_label(state.interactions)
    for argument, value in changes.items():
        label, _, name = argument.rpartition(".")
        by_owner.setdefault(label, {})[name] = value
    if changes.get("temperature") is not None and not keeps_kT:  # it keeps ε, and so moves βε
        before = state.temperature, state.temperature_unit
        owners = {"": (old, "energies")} | {k: (t.given, t.energy) for k, t in terms.items()}
        for label, (given, energy) in owners.items():
            own = by_owner.setdefault(label, {})
            if own.keys().isdisjoint(energies.names(energy)):
                kept = {name: value for name, value in given.items() if name not in own}
                own |= energies.apart_from_temperature(kept, energy, *before)
    arguments, own = dict(old), by_owner.pop("")
    if by_owner:
        own["interactions"] = [
            term.replace(**by_owner[label]) if by_owner.get(label) else term
            for label, term in terms.items()
        ]
    if "concentrations" in own:
        arguments.pop("mole_fractions", None)
    elif "concentrations" in old and not own.keys().isdisjoint((*DENSITIES, "mole_fractions")):
        # The density or the composition, whichever is not changed, keeps its value.
        del arguments["concentrations"]
        per_volume = units.power(state.length_unit, -3)
        held = {"number_density": Measure(np.array(state.number_density), per_volume)}
        if state.mean_diameter is None:
            held["mole_fractions"] = Measure(state.mole_fractions, None)
        arguments |= _for_each(held, states)
    for names in ALTERNATIVES:
        if not own.keys().isdisjoint(names):
            arguments = {name: value for name, value in arguments.items() if name not in names}
    return arguments | own
