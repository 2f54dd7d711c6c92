"""Named parameters of a mixture, such as "temperature" or "energies[a,b]", for sweeps and fits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, unknown
from ..theory.pairs import pair_mean
from . import concentrations, energies, units
from .arguments import ALTERNATIVES
from .mixture import Mixture, arguments_of
from .terms.base import BY_NUMBER, Interaction, by_label
from .units import Measure

RANKS = {
    "packing_fraction": 0,
    "number_density": 0,
    "temperature": 0,
    "mean_diameter": 0,
    "polydispersity": 0,
    "mole_fractions": 1,
    "concentrations": 1,
    "molar_masses": 1,
    "diameters": 1,
    "shell_widths": 1,
    "energies": 2,
    "reduced_energies": 2,
    "stickiness": 2,
    "baxter_tau": 2,
    "contact_distances": 2,
}
_LENGTHS = ("mean_diameter", "diameters", "shell_widths", "stickiness", "contact_distances")


@dataclass(frozen=True)
class Parameter:
    """An argument, or one element of it."""

    name: str
    argument: str
    index: tuple[int, ...]
    by_number: bool = False  # whether the index counts steps, and not species

    @classmethod
    def parse(cls, name: str, mixture: Mixture, ranks: Mapping[str, int] = RANKS) -> "Parameter":
        ranks = dict(ranks) | {
            f"{label}.{field}": rank
            for label, term in by_label(mixture.interactions).items()
            for field, rank in term.ranks.items()
        }
        match = re.fullmatch(r"([\w.]+)(?:\[(.+)\])?", str(name))
        if not match or match[1] not in ranks:
            raise unknown("parameter", name, ranks)
        argument, inside = match.groups()
        if inside is None:
            return cls(name, argument, ())
        if ranks[argument] == BY_NUMBER:
            term, _ = _term(mixture, argument)
            count = len(np.atleast_1d(term.given["widths"].values))
            if inside not in map(str, range(1, count + 1)):
                raise InputError(f"In {name!r}, give the number of a step, from 1 to {count}.")
            return cls(name, argument, (int(inside) - 1,), by_number=True)
        species = [part.strip() for part in inside.split(",")] if ranks[argument] == 2 else [inside]
        if len(species) != ranks[argument]:
            raise InputError(f"In {name!r}, {argument} takes {ranks[argument]} species names.")
        for part in set(species) - set(mixture.species):
            raise unknown(f"species in {name!r}:", part, mixture.species)
        return cls(name, argument, tuple(map(mixture.species.index, species)))

    def spread(self, whole: Any, species: int, states: tuple[int, ...] = ()) -> Any:
        """The argument with an element for each index, even if one value stood for all."""
        if self.by_number:
            return np.atleast_1d(whole)
        if not self.index:
            return np.asarray(whole)
        lacking = len(states) + len(self.index) - np.ndim(whole)
        whole = np.reshape(whole, np.shape(whole) + (1,) * lacking)
        return np.broadcast_to(whole, states + (species,) * len(self.index))

    def set(self, whole: Any, value: Any) -> Any:
        """A copy of the array with this element, and its mirror image, replaced."""
        whole = np.array(whole, float)
        whole[..., *self.index] = whole[..., *self.index[::-1]] = value
        return whole


def current(mixture: Mixture, argument: str, unit: str | None) -> Any:
    """The present value of an argument in `unit`, whichever way it was given."""
    if "." in argument:
        return _current_of_term(mixture, argument, unit)
    if argument in ("mean_diameter", "polydispersity"):
        if argument not in arguments_of(mixture):
            raise InputError(f"{argument} belongs to Mixture.polydisperse, which this is not.")
        return arguments_of(mixture)[argument].to(unit, argument)
    if argument in _LENGTHS:
        one = Measure(np.ones(()), unit).to(mixture.length_unit, argument)
        return getattr(mixture, argument) / one
    if argument == "number_density":
        return mixture.number_density / units.number_density(
            Measure(np.ones(()), unit), mixture.length_unit
        )
    if argument in ("concentrations", "molar_masses"):
        return _in_laboratory_units(mixture, argument, unit)
    if argument == "baxter_tau":
        with np.errstate(divide="ignore"):
            return pair_mean(mixture.diameters) / (12 * mixture.stickiness)
    if argument in ("energies", "reduced_energies") and unit == units.THERMAL:
        return mixture.reduced_energies
    if argument not in ("energies", "temperature"):
        return getattr(mixture, argument) / Measure(np.ones(()), unit).to(None, argument)
    if mixture.temperature is None:
        raise InputError(f"Varying {argument} needs a mixture with a temperature.")
    if argument == "temperature":
        return units.quantity(mixture.temperature, "K").m_as(unit) if unit else mixture.temperature
    one = units.energy_in_kelvin(Measure(np.ones(()), unit)) if unit else np.ones(())
    return mixture.reduced_energies * mixture.temperature / one


def changes(
    mixture: Mixture, values: Mapping[Parameter, Measure], states: tuple[int, ...] = ()
) -> dict[str, Measure]:
    """The whole arguments that these values make. All have first axes of the shape `states`.

    When mole fractions are set by name, the others keep their proportions.
    """
    found: dict[str, Measure] = {}
    for parameter, value in sorted(values.items(), key=lambda item: len(item[0].index)):
        argument = parameter.argument
        if argument in _LENGTHS:
            value = Measure(value.to(mixture.length_unit, parameter.name), mixture.length_unit)
        if parameter.index:
            if (old := found.get(argument)) is None:
                now = current(mixture, argument, value.unit)
                old = Measure(np.broadcast_to(now, states + np.shape(now)), value.unit)
            whole = parameter.spread(old.values, len(mixture.species), states)
            value = Measure(parameter.set(whole, value.to(old.unit, parameter.name)), old.unit)
        found[argument] = value
    if named := [p.index[0] for p in values if p.argument == "mole_fractions" and p.index]:
        x = found["mole_fractions"].to(None, "mole_fractions").copy()
        others = [i for i in range(x.shape[-1]) if i not in named]
        shares = np.where(x[..., others].any(-1, keepdims=True), x[..., others], 1)
        rest = np.maximum(1 - x[..., named].sum(-1, keepdims=True), 0)
        x[..., others] = shares / shares.sum(-1, keepdims=True) * rest
        found["mole_fractions"] = Measure(x, None)
    return found


def apply(mixture: Mixture, values: Mapping[Parameter, Measure]) -> Mixture:
    """The mixture with these values, in its own length unit."""
    arguments = changes(mixture, values)
    found = mixture.replace(**{k: v for k, v in arguments.items() if "." not in k})
    if not any("." in argument for argument in arguments):
        return found
    terms = by_label(found.interactions)
    for argument, value in arguments.items():
        label, dot, field = argument.partition(".")
        if dot:
            terms[label] = terms[label].replace(**{field: value})
    return found.replace(interactions=list(terms.values()))


def _in_laboratory_units(mixture: Mixture, argument: str, unit: str | None) -> Any:
    x, masses = mixture.mole_fractions, mixture.molar_masses
    if "mean_diameter" in arguments_of(mixture):  # a distribution has one value
        x, masses = np.ones(1), None if masses is None else x @ masses
    if argument == "concentrations":
        one = concentrations.particles_in_one(unit, mixture.length_unit, masses)
        return mixture.number_density * x / one
    if masses is None:
        raise InputError("Varying molar_masses needs a mixture that has them.")
    return masses / concentrations.molar_masses(Measure(np.ones(()), unit), 1)


def _term(mixture: Mixture, argument: str) -> tuple[Interaction, str]:
    label, _, field = argument.partition(".")
    return by_label(mixture.interactions)[label], field


def _current_of_term(mixture: Mixture, argument: str, unit: str | None) -> Any:
    term, field = _term(mixture, argument)
    if field in ALTERNATIVES[1]:
        state = mixture.temperature, bool(mixture.temperature_unit)
        one = energies.reduced({field: Measure(np.ones(()), unit)}, *state)
        return energies.reduced(term.given, *state) / one
    if field not in term.given:
        raise InputError(f"{argument} was not given, and so has no value to start from.")
    return term.given[field].to(unit, argument)
