"""The arguments of a mixture, and how they become its attributes.

A new argument is a row of `ARGUMENTS`. It then is checked, becomes an attribute, can be replaced,
swept and fitted, and is saved in Datasets and state files. `resolve` gives it its effect.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, unknown
from ..theory import Array
from ..theory.pairs import PAIRS, diagonal, pair_mean
from . import checks, concentrations, energies, units
from .distributions import DEFAULT_CLASSES, FEW_CLASSES, Distribution
from .terms import base as terms
from .terms.total import tail_of
from .units import Measure, measure


class Argument(NamedTuple):
    """How a numerical argument is read, and where it is kept."""

    rank: int  # the number of species indices: 0 for a number, 1 for a vector, 2 for a matrix
    unit: int | Callable[[Measure, str | None], Array] | None  # a power of length, or a conversion
    variable: str | None = None  # its name in a Dataset, or None if it follows from the others
    may_be_zero: bool = True
    kind: str | None = None  # the only kind of mixture whose Datasets hold it

    def plain(self, name: str, value: Measure, length: str | None) -> Array:
        """The values in the units of a mixture whose unit of length is `length`."""
        if callable(self.unit):
            return self.unit(value, length)
        return value.to(units.power(length, self.unit or 0), name)


ARGUMENTS = {
    "diameters": Argument(1, 1, "diameter", may_be_zero=False),
    "contact_distances": Argument(2, 1, "contact_distance", kind="nonadditive"),
    "mean_diameter": Argument(0, 1, "mean_diameter", may_be_zero=False),
    "polydispersity": Argument(0, 0, "polydispersity"),
    "mole_fractions": Argument(1, 0, "mole_fraction"),
    "packing_fraction": Argument(0, 0),
    "number_density": Argument(0, units.number_density, "number_density"),
    "molar_masses": Argument(1, concentrations.in_grams_per_mole, "molar_mass", may_be_zero=False),
    "temperature": Argument(0, units.temperature, "temperature", may_be_zero=False),
    "shell_widths": Argument(1, 1, "shell_width", kind="shells"),
    "stickiness": Argument(2, 1, "stickiness", kind="sticky"),
    # The arguments below have no unit here, because converting them needs other arguments.
    "concentrations": Argument(1, None),
    "energies": Argument(2, None),
    "reduced_energies": Argument(2, None, "reduced_energy", kind="shells"),
    "baxter_tau": Argument(2, None),
}
NAMES = (*ARGUMENTS, "species", "distribution", "classes", "interactions", "hard_core")
DENSITIES = ("packing_fraction", "number_density", "concentrations")
ALTERNATIVES = [DENSITIES, energies.NAMES, ("stickiness", "baxter_tau")]
SIZES = ("contact_distances", "mean_diameter", "diameters")
_SHELL, _STICKY = ("shell_widths", *energies.NAMES), ALTERNATIVES[2]
_EXCLUDES = {  # what cannot be given beside each argument
    "contact_distances": ("diameters", *_SHELL, *_STICKY),
    "mean_diameter": ("diameters", "contact_distances", "species", "mole_fractions"),
    "mole_fractions": ("concentrations",),
    **dict.fromkeys(_STICKY, (*_SHELL, "interactions", "hard_core")),
}
_UNSET = {name: None for name, row in ARGUMENTS.items() if row.variable}
_OF_SIZES = {"mean_diameter", "polydispersity", "distribution", "classes"}
_TOTALS = ("concentrations", "molar_masses")  # a size distribution has one value of each


def resolve(arguments: Mapping[str, Any], states: tuple[int, ...] = ()) -> dict[str, Any]:
    """The attributes of a mixture, which may be overpacked.

    For a batch, every numerical argument and attribute has first axes of the shape `states`.
    """
    given = _checked(arguments)
    sizes = next(name for name in SIZES if name in given)
    unit, n = given[sizes].unit, _count(given, sizes, states)
    if unit:
        given[sizes].to("m", sizes)
    found: dict[str, Any] = _UNSET.copy()
    for name, value in given.items():
        if (row := ARGUMENTS.get(name)) and row.unit is not None:
            count = 1 if sizes == "mean_diameter" and name in _TOTALS else n
            found[name] = _plain(name, row, value, unit, count, states)
    found |= {"_arguments": given, "length_unit": unit, "species": _names(given.get("species"), n)}
    if "species" in given:
        given["species"] = found["species"]
    found["temperature_unit"] = "K" if getattr(given.get("temperature"), "unit", None) else None
    _add_cores(found, given, sizes, states)
    _add_density(found, given, states)
    _add_potential(found, given, states)
    for value in found.values():
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
    return found


def _checked(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that were given, with numbers as `Measure`s and interactions as terms.

    Unknown, conflicting and missing arguments are refused.
    """
    given = {name: value for name, value in arguments.items() if value is not None}
    for name, value in given.items():
        if name not in NAMES:
            raise unknown("argument of Mixture:", name, NAMES)
        if name in ARGUMENTS and name not in _TOTALS and not isinstance(value, Measure):
            given[name] = measure(name, value)
    if "molar_masses" in given:
        given["molar_masses"] = concentrations.masses_in_one_unit(given["molar_masses"])
    if "concentrations" in given:
        masses = given.get("molar_masses")
        given["concentrations"] = concentrations.in_one_unit(given["concentrations"], masses)
    if not isinstance(hard_core := given.pop("hard_core", True), bool | np.bool_):
        raise InputError(f"hard_core must be True or False, not {hard_core!r}.")
    if not hard_core:
        given["hard_core"] = False
    if interactions := terms.checked(given.pop("interactions", ())):
        given["interactions"] = interactions
    for names in ALTERNATIVES:
        if len(both := [name for name in names if name in given]) > 1:
            raise InputError(f"Give {both[0]} or {both[1]}, not both.")
    for name in given.keys() & _EXCLUDES.keys():
        for other in given.keys() & _EXCLUDES[name]:
            raise InputError(f"Give {name} or {other}, not both.")
    for name in given.keys() & _OF_SIZES:
        for lacking in {"mean_diameter", "polydispersity"} - given.keys():
            raise InputError(f"{name} needs {lacking}.")
    if given.keys().isdisjoint(SIZES):
        raise InputError("diameters is missing.")
    if given.keys().isdisjoint(DENSITIES):
        raise InputError("Give packing_fraction or number_density, or concentrations.")
    return given


def _count(given: dict[str, Any], sizes: str, states: tuple[int, ...]) -> int:
    """The number of species. If one size is given for all, the composition or names give it."""
    if sizes == "mean_diameter":
        usual = FEW_CLASSES if given.keys() & {"interactions", "hard_core"} else DEFAULT_CLASSES
        return checks.whole("classes", given.get("classes", usual), 1, checks.MOST_SPECIES)
    shape = given[sizes].values.shape[len(states) :]
    for name in () if shape else given.keys() & {"mole_fractions", "concentrations"}:
        shape = given[name].values.shape[len(states) :]
    n = shape[0] if shape else np.size(np.array(given.get("species"), object))
    if not 1 <= n <= checks.MOST_SPECIES or len(shape) > ARGUMENTS[sizes].rank:
        raise InputError(f"{sizes} must list 1 to {checks.MOST_SPECIES} species, not {shape}.")
    if "concentrations" not in given:
        x = given.get("mole_fractions")
        if n != (1 if x is None else x.values[(0,) * len(states)].size):
            raise InputError(f"mole_fractions must have one value for each of the {n} species.")
    return n


def _plain(
    name: str, row: Argument, value: Measure, unit: str | None, n: int, states: tuple[int, ...]
) -> Any:
    """An argument in the mixture's units, with a value for each species or pair."""
    values = checks.positive(name, row.plain(name, value, unit), row.may_be_zero)
    if row.rank == 0:
        return checks.scalar(name, values, states)
    return (checks.per_species if row.rank == 1 else checks.per_pair)(name, values, n, states)


def _names(given: Any, n: int) -> tuple[str, ...]:
    """The names of the n species, checked. By default they are "1", "2" and so on."""
    if given is None:
        return tuple(str(i + 1) for i in range(n))
    names = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if len(names) != n or not all(isinstance(s, str) and s and s.isprintable() for s in names):
        raise InputError(f"species must be {n} non-empty, printable strings, not {given!r:.80}.")
    if len(set(names)) < n:
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"species has a duplicate name, {twice!r}.")
    return tuple(map(str, names))


def _add_cores(
    found: dict[str, Any], given: dict[str, Any], sizes: str, states: tuple[int, ...]
) -> None:
    """Add the diameters, the contact distances `_sigma` and any size distribution to `found`."""
    n, found["_distribution"] = len(found["species"]), None
    if sizes == "mean_diameter":
        shape, is_continuous = given.get("distribution", "schulz"), "classes" not in given
        moments = np.transpose([found[sizes], found["polydispersity"]]).reshape(-1, 2).tolist()
        each = [Distribution(shape, mean, spread, n, is_continuous) for mean, spread in moments]
        sigma = np.reshape([one.mean * one.size_classes[0] for one in each], (*states, n))
        x = np.reshape([one.size_classes[1] for one in each], (*states, n))
        found |= {"diameters": sigma, "mole_fractions": x, "_distribution": each[0]}
        if found["molar_masses"] is not None:  # the mean is given, and mass goes with volume
            relative = sigma**3 / np.vecdot(x, sigma**3)[..., None]
            found["molar_masses"] = found["molar_masses"] * relative
    if sizes == "contact_distances":
        found["_sigma"] = found[sizes]
        found["diameters"] = diagonal(found[sizes]).copy()
        largest = found[sizes].max(PAIRS)
        if not largest.all():
            raise InputError(f"{sizes} must not all be 0.")
        ratio = largest / found[sizes].min(PAIRS, where=found[sizes] > 0, initial=np.inf)
    else:
        found["_sigma"] = pair_mean(found["diameters"])
        ordered = np.sort(found["diameters"]).T
        ratio = ordered[-1] / ordered[0]
    if np.count_nonzero(ratio > checks.LARGEST_SIZE_RATIO):
        raise InputError(
            f"{sizes} gives a size ratio of {ratio.max():.3g}. "
            f"The limit is {checks.LARGEST_SIZE_RATIO:,.0f}."
        )


def _add_density(found: dict[str, Any], given: dict[str, Any], states: tuple[int, ...]) -> None:
    """Add the mole fractions, the number density and the packing fraction to `found`."""
    x, masses, density = found["mole_fractions"], found["molar_masses"], found["number_density"]
    if "concentrations" in given:
        unit, count = found["length_unit"], 1 if found["_distribution"] else len(found["species"])
        if found["_distribution"] and masses is not None:
            masses = np.vecdot(x, masses)[..., None]
        rho = concentrations.densities(given["concentrations"], unit, masses, count, states)
        density = rho.sum(-1)
        if x is None:
            shares = rho + (density == 0)[..., None]  # equal shares if there are no particles
            x = shares / shares.sum(-1, keepdims=True)
    elif x is None:
        x = np.ones((*states, 1))
    elif np.count_nonzero((excess := abs((total := x.sum(-1, keepdims=True)) - 1)) > 1e-14):
        if excess.max() > 1.1e-6:
            worst = total.flat[excess.argmax()]
            raise InputError(f"mole_fractions must sum to 1, but sum to {worst:.8g}.")
        x = np.where(excess > 1e-14, x / total, x)
    volume = np.pi / 6 * np.vecdot(x, found["diameters"] ** 3)
    if density is not None:
        found["packing_fraction"] = density * volume
    elif np.count_nonzero(volume) < volume.size:
        raise InputError("Particles whose own diameters are 0 fill nothing: give number_density.")
    else:
        density = found["packing_fraction"] / volume
    found |= {"mole_fractions": x, "number_density": density}
    if not states:
        found |= {name: float(found[name]) for name in DENSITIES[:2]}


def _add_potential(found: dict[str, Any], given: dict[str, Any], states: tuple[int, ...]) -> None:
    """Add the kind of mixture, its stickiness or shells, and any tail to `found`."""
    sigma, n = found["_sigma"], len(found["species"])
    found["kind"] = "nonadditive" if "contact_distances" in given else "shells"
    if "stickiness" in given or "baxter_tau" in given:
        found["kind"] = "sticky"
    if "baxter_tau" in given:
        tau = checks.per_pair("baxter_tau", given["baxter_tau"].to(None, "baxter_tau"), n, states)
        checks.positive("baxter_tau", tau[tau != np.inf])
        found["stickiness"] = sigma / (12 * tau)
    for name in given.keys() & energies.NAMES:
        energy = Measure(checks.per_pair(name, given[name].values, n, states), given[name].unit)
        temperature = found["temperature"], found["temperature_unit"]
        found["reduced_energies"] = energies.reduced(name, energy, *temperature)
        if "shell_widths" not in given and energy.values.any():
            raise InputError(f"{name} has no effect without shell_widths. Give them, even if 0.")
    for name in "shell_widths", "stickiness", "reduced_energies":
        if found[name] is None:
            found[name] = np.zeros(states + (n,) * ARGUMENTS[name].rank)
    ranges = found["shell_ranges"] = sigma + pair_mean(found["shell_widths"])
    found["contact_distances"] = np.where(found["reduced_energies"] == np.inf, ranges, sigma)
    found["interactions"] = given.get("interactions", ())
    found["hard_core"] = "hard_core" not in given
    found["_tail"] = tail_of(found) if found["interactions"] or not found["hard_core"] else None
