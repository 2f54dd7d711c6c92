"""From the arguments of a mixture, checked and stripped of their units, to its attributes."""

from typing import Any

import numpy as np

from ..errors import InputError, Overpacked
from ..theory import Array
from ..theory.pairs import pair_mean
from . import checks, concentrations, energies, units
from .distributions import DEFAULT_CLASSES, FEW_CLASSES, Distribution
from .tail import Tail
from .terms import base as terms
from .units import Measure, measure

_NOT_MEASURES = (
    "species",
    "distribution",
    "classes",
    "interactions",
    "concentrations",
    "molar_masses",
)
ALTERNATIVES = [
    ("packing_fraction", "number_density", "concentrations"),
    ("energies", "reduced_energies"),
    ("stickiness", "baxter_tau"),
]


def resolve(arguments: dict[str, Any]) -> dict[str, Any]:
    """The attributes of a mixture, from its checked arguments."""
    given = {k: v if k in _NOT_MEASURES else measure(k, v) for k, v in arguments.items()}
    if interactions := terms.checked(given.pop("interactions", ())):
        given["interactions"] = interactions
    for names in *ALTERNATIVES, ("mole_fractions", "concentrations"):
        if len(both := given.keys() & names) > 1:
            first, second, *_ = sorted(both, key=names.index)
            raise InputError(f"Give {first} or {second}, not both.")
    unit, sigma, x, distribution = _cores(given)
    n = sigma.size
    masses = _masses(given, sigma, x, distribution)
    total = None
    if "concentrations" in given:
        total, x = _concentrations(given, unit, masses, x, distribution)
    contact = pair_mean(sigma)
    kind, alpha = "shells", np.zeros((n, n))
    if "contact_distances" in given:
        kind = "nonadditive"
        contact = checks.per_pair("contact_distances", given["contact_distances"].values, n)
    elif "stickiness" in given or "baxter_tau" in given:
        kind, alpha = "sticky", _stickiness(given, contact, unit)
    temperature = _temperature(given, unit)
    delta, beta_epsilon = _shells(given, n, unit, temperature)
    ranges = contact + pair_mean(delta)
    density, packing = _density(given, unit, total, np.pi / 6 * float(x @ sigma**3))
    tail = None
    if interactions:
        mean, rho = distribution.mean if distribution else None, density * x
        spheres = terms.Spheres(sigma, contact, rho, unit, temperature, _in_kelvin(given), mean)
        tail = _tail(interactions, spheres)
    attributes = {
        "interactions": interactions,
        "_tail": tail,
        "_arguments": given,
        "kind": kind,
        "species": _names(given.get("species"), n),
        "length_unit": unit,
        "diameters": sigma,
        "mole_fractions": x,
        "molar_masses": masses,
        "number_density": density,
        "packing_fraction": packing,
        "temperature": temperature,
        "temperature_unit": "K" if _in_kelvin(given) else None,
        "shell_widths": delta,
        "reduced_energies": beta_epsilon,
        "stickiness": alpha,
        "contact_distances": np.where(beta_epsilon == np.inf, ranges, contact),
        "shell_ranges": ranges,
        "_sigma": contact,
        "_distribution": distribution,
    }
    if "species" in given:
        given["species"] = attributes["species"]
    for value in attributes.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return attributes


def _cores(given: dict[str, Any]) -> tuple[str | None, Array, Array, Distribution | None]:
    """The length unit, the diameters, the mole fractions, and any distribution behind them."""
    name = next((k for k in ("contact_distances", "mean_diameter") if k in given), "diameters")
    if "polydispersity" in given and name != "mean_diameter":
        raise InputError("polydispersity needs mean_diameter.")
    if name not in given:
        raise InputError("diameters is missing.")
    sizes = given[name]
    if sizes.unit:
        sizes.to("m", name)
    sigma = np.atleast_1d(checks.positive(name, sizes.values, zero=name == "contact_distances"))
    distribution = None
    if name == "mean_diameter":
        if "polydispersity" not in given:
            raise InputError("mean_diameter needs polydispersity.")
        classes = given.get("classes")
        distribution = Distribution(
            given.get("distribution", "schulz"),
            checks.scalar(name, sigma),
            checks.number("polydispersity", given["polydispersity"], zero=True),
            None if classes is None else checks.whole("classes", classes, 1, checks.MOST_SPECIES),
            FEW_CLASSES if "interactions" in given else DEFAULT_CLASSES,
        )
        relative, x = distribution.size_classes
        sigma = distribution.mean * relative
    else:
        if name == "contact_distances":
            sigma = checks.per_pair(name, sigma, len(sigma)).diagonal()
        if sigma.ndim != 1 or not 1 <= sigma.size <= checks.MOST_SPECIES:
            raise InputError(
                f"{name} must list 1 to {checks.MOST_SPECIES} species, not shape {sigma.shape}."
            )
        if "concentrations" in given:
            x = np.full(sigma.size, 1 / sigma.size)  # which stands only if all are 0
        else:
            x = _mole_fractions(given.get("mole_fractions"), sigma.size)
    cores = sizes.values[sizes.values > 0] if name == "contact_distances" else sigma
    if not cores.size:
        raise InputError(f"{name} must not all be 0.")
    if (ratio := cores.max() / cores.min()) > checks.LARGEST_SIZE_RATIO:
        raise InputError(
            f"{name} gives a size ratio of {ratio:.3g}. "
            f"The limit is {checks.LARGEST_SIZE_RATIO:,.0f}."
        )
    return sizes.unit, sigma.copy(), x, distribution


def _mole_fractions(given: Measure | None, n: int) -> Array:
    x = np.ones(1) if given is None else np.atleast_1d(given.to(None, "mole_fractions"))
    if x.shape != (n,):
        raise InputError(f"mole_fractions must have one value for each of the {n} species.")
    total = checks.positive("mole_fractions", x, zero=True).sum()
    if abs(total - 1) > 1.1e-6:
        raise InputError(f"mole_fractions must sum to 1, but sum to {total:.8g}.")
    return x / total if abs(total - 1) > 1e-14 else x.copy()


def _names(given: Any, n: int) -> tuple[str, ...]:
    if given is None:
        return tuple(str(i + 1) for i in range(n))
    names = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
    if len(names) != n or not all(isinstance(s, str) and s and s.isprintable() for s in names):
        raise InputError(f"species must be {n} non-empty, printable strings, not {given!r:.80}.")
    if len(set(names)) < n:
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"species has a duplicate name, {twice!r}.")
    return tuple(map(str, names))


def _masses(
    given: dict[str, Any], sigma: Array, x: Array, sizes: Distribution | None
) -> Array | None:
    """In a size distribution the mean is given, and mass goes with volume."""
    if "molar_masses" not in given:
        return None
    given["molar_masses"] = concentrations.masses_in_one_unit(given["molar_masses"])
    masses = concentrations.molar_masses(given["molar_masses"], 1 if sizes else sigma.size)
    return masses * sigma**3 / (x @ sigma**3) if sizes else masses


def _concentrations(
    given: dict[str, Any],
    unit: str | None,
    masses: Array | None,
    x: Array,
    sizes: Distribution | None,
) -> tuple[float, Array]:
    """The number density and the mole fractions. A size distribution has one concentration."""
    found = concentrations.in_one_unit(given["concentrations"], given.get("molar_masses"))
    given["concentrations"] = found
    if sizes:
        mean = None if masses is None else x @ masses
        return float(concentrations.densities(found, unit, mean, 1)[0]), x
    rho = concentrations.densities(found, unit, masses, x.size)
    return float(rho.sum()), rho / rho.sum() if rho.any() else x


def _density(
    given: dict[str, Any], unit: str | None, total: float | None, volume: float
) -> tuple[float, float]:
    if total is not None:
        name, density, packing = "concentrations", total, total * volume
    elif "number_density" in given:
        name = "number_density"
        value = units.number_density(given[name], unit)
        density = checks.scalar(name, checks.positive(name, value, zero=True))
        packing = density * volume
    elif "packing_fraction" in given:
        name = "packing_fraction"
        packing = checks.number(name, given[name], zero=True)
        if not volume:
            raise InputError(
                "Particles whose own diameters are 0 fill nothing: give number_density."
            )
        density = packing / volume
    else:
        raise InputError("Give packing_fraction or number_density, or concentrations.")
    if packing >= 1:
        raise Overpacked(
            f"{name} = {given[name]} gives a packing fraction of {packing:.3g}: it must be below 1."
        )
    return density, packing


def _temperature(given: dict[str, Any], unit: str | None) -> float | None:
    value = given.get("temperature")
    if value is None:
        return None
    values = units.kelvin(value) if value.unit or unit else value.values
    return checks.scalar("temperature", checks.positive("temperature", values))


def _in_kelvin(given: dict[str, Any]) -> bool:
    return "temperature" in given and bool(given["temperature"].unit)


def _tail(interactions: tuple[terms.Interaction, ...], spheres: terms.Spheres) -> Tail:
    if not spheres.sigma.all():
        raise InputError("interactions need a core in every pair, but a contact distance is 0.")
    total = Tail()
    for label, term in terms.by_label(interactions).items():
        try:
            total += term.tail(spheres)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    if (deepest := total.smooth(spheres.sigma[..., None]).min()) < energies.DEEPEST:
        raise InputError(
            f"interactions give βu = {deepest:.3g} at contact, and the limit is {energies.DEEPEST}."
        )
    return total


def _stickiness(given: dict[str, Any], contact: Array, unit: str | None) -> Array:
    for name in given.keys() & {"shell_widths", "energies", "reduced_energies", "interactions"}:
        raise InputError(f"Sticky spheres have no shell: leave out {name}.")
    if "stickiness" in given:
        alpha = checks.per_pair(
            "stickiness", given["stickiness"].to(unit, "stickiness"), len(contact)
        )
        return checks.positive("stickiness", alpha, zero=True)
    tau = checks.per_pair("baxter_tau", given["baxter_tau"].to(None, "baxter_tau"), len(contact))
    checks.positive("baxter_tau", tau[tau != np.inf])
    return contact / (12 * tau)


def _shells(
    given: dict[str, Any], n: int, unit: str | None, temperature: float | None
) -> tuple[Array, Array]:
    """The widths Δ_i and the reduced energies βε_ij."""
    delta = np.zeros(n)
    if "shell_widths" in given:
        delta = checks.per_species(
            "shell_widths", given["shell_widths"].to(unit, "shell_widths"), n
        )
        checks.positive("shell_widths", delta, zero=True)
    name = "energies" if "energies" in given else "reduced_energies"
    if name not in given:
        return delta, np.zeros((n, n))
    values = checks.per_pair(name, energies.reduced(given, temperature, _in_kelvin(given)), n)
    if values.any() and "shell_widths" not in given:
        raise InputError(f"{name} has no effect without shell_widths. Give the widths, even if 0.")
    return delta, values
