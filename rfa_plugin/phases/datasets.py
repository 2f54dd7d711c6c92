"""The Datasets of phase diagrams, and what their summaries and warnings say."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..solution import Variables
from ..state.mixture import Mixture
from ..state.units import about
from ..theory import Array
from ..theory.phases.free_energy import DENSEST
from ..theory.phases.surface import LAST_SOLVED, STRONGEST
from ..theory.phases.tie_lines import TRANSITIONS
from . import labels, one_species
from .family import Family
from .labels import PHASES, SUFFIXES
from .particles import Bands, Particles, unit_of_concentrations

# Results are called rough if series of different orders disagree by more than this, relative to the
# dense phase or to the critical strength of attraction.
_LARGE = 0.1
_BUMPY = 0.13  # the `bump` of a dome, which is up to 0.1 for the fluids that we have simulated
_DENSE_CRITICAL = 0.33  # the effective packing fraction above which a critical point is suspect
_DIFFERENCES = {"degree_Celsius": "K", "degree_Fahrenheit": "degree_Rankine"}
_FROZEN = about("1 where the dense phase is beyond the freezing of hard spheres")
_NEAR = about("1 where the lines have the form of the Ising model, and not that of the free energy")
_STATUS = about(
    "0 for one phase, 1 for two, 2 where both are out of reach, and 3 where only the dense one is"
)
_BINARY_STATUS = about(
    "0 for one phase, 1 where a tie line ends, and 2 where it may separate without one"
)


def of_one_species(
    given: Mixture, family: Family, coord: dict[str, Any], neighbours: Bands
) -> tuple[xr.Dataset, list[str]]:
    """The Dataset of one species, and its warnings. `coord` is the parameter's coordinate."""
    ((dim, (_, values, attrs)),) = coord.items()
    criticals = family.critical_values()
    found = one_species.boundaries(family, values)
    if criticals:
        found |= one_species.critical_point(family, criticals[0])
    for suffix, steps in neighbours.items():
        for name, error in one_species.band(family, steps or [], values, found).items():
            labels.widen(found, name + suffix, error, is_unknown=steps is None)
    suffixes = {k: v for k, v in SUFFIXES.items() if k != "_error" or neighbours}
    unit, variables = unit_of_concentrations(given), dict[str, Any]()
    for suffix, words in suffixes.items():
        for line in (line for line in ("binodal", "spinodal") if line + suffix in found):
            eta, c = np.moveaxis(found[line + suffix], -1, 0)
            variables |= {
                line + suffix: (
                    (dim, "phase"),
                    eta,
                    about(f"{words}packing fraction on the {line}"),
                ),
                f"{line}_concentration{suffix}": (
                    (dim, "phase"),
                    c,
                    about(f"{words}concentration on the {line}", unit),
                ),
            }
        value = found.get(f"critical_value{suffix}", np.nan)
        eta, c = found.get(f"critical_density{suffix}", np.full(2, np.nan))
        own = _DIFFERENCES.get(attrs["units"], attrs["units"]) if suffix else attrs["units"]
        variables |= {
            f"critical_value{suffix}": (
                (),
                value,
                about(f"{words}critical {attrs['long_name']}", own),
            ),
            f"critical_packing_fraction{suffix}": (
                (),
                eta,
                about(f"{words}critical packing fraction"),
            ),
            f"critical_concentration{suffix}": (
                (),
                c,
                about(f"{words}critical concentration", unit),
            ),
        }
    *mixtures, at_top = (family.at(x).mixture for x in (*values, [*criticals, values[0]][0]))
    variables |= labels.pressures("", (dim,), found["reduced_pressure"], mixtures)
    variables |= labels.pressures(
        "critical_", (), np.full(1, found.get("critical_reduced_pressure", np.nan)), [at_top]
    )
    variables |= {
        "status": (dim, found["status"], _STATUS),
        "beyond_freezing": (dim, found["beyond_freezing"], _FROZEN),
        "near_critical": (dim, found["near_critical"], _NEAR),
    }
    coords = coord | {"phase": PHASES}
    if knots := list(one_species.free_energies(family)):
        at, *parts = map(np.array, zip(*knots, strict=True))
        variables |= labels.free_energy(("knot",), parts, given.length_unit)
        coords["knot"] = "knot", at, attrs
    summary, doubts = _words(family, found, criticals, attrs)
    return xr.Dataset(variables, coords, {"summary": summary}), doubts


def _words(
    family: Family, found: Variables, criticals: list[float], attrs: dict[str, str]
) -> tuple[str, list[str]]:
    """The summary and the warnings of one species. `attrs` are those of its axis."""
    name, unit = attrs["long_name"], f" {attrs.get('units', '1')}".removesuffix(" 1")
    doubts, margins = [], np.array([family.margin(x) for x in family.knots])
    span = f"for {name} from {family.knots[0]:.4g} to {family.knots[-1]:.4g}{unit}"
    strengths = [family.at(x).strength for x in family.knots]
    if criticals:
        summary = f"There is a critical point at {name} = {criticals[0]:.4g}{unit}."
        if others := ", ".join(f"{x:.4g}" for x in criticals[1:]):
            summary += f" There are more, at {others}: the variables are those of the first."
    elif max(strengths) < 1e-9:
        summary = "The fluid is purely repulsive, and has one phase."
    else:
        count = "are two phases" if margins.max() > 0 else "is one phase"
        count = "may be two phases" if margins.max() < 0 and found["status"].any() else count
        summary = f"There {count} {span}, and no critical point in that range."
        doubts.append(summary)
    if criticals and _is_too_dense(family.at(criticals[0]), found["critical_density"][0]):
        doubts.append(
            "The critical density is higher than that of any simple fluid. That may be an "
            "artefact of oz, which overrates deep and narrow wells at high densities."
        )
    if (bump := found.get("bump", 0)) > _BUMPY:
        doubts.append(
            f"The free energy has a bump near the top, {bump:.0%} away from the critical density. "
            "That density, and the dense phase just below it, are rough: see their error estimates."
        )
    if lost := np.count_nonzero(found["status"] == labels.OUT_OF_REACH):
        doubts.append(
            f"At {lost} of the {found['status'].size} values the attraction is too strong for this "
            f"method, which ends at a packing fraction of {LAST_SOLVED} and a B₂ of "
            f"{1 - STRONGEST:g} times that of the repulsion. The binodal is NaN there, but that "
            f"does not mean one phase: see `status`."
        )
    if deep := np.count_nonzero(found["status"] == labels.CLOUD_POINT):
        doubts.append(
            f"At {deep} of the {found['status'].size} values the dense phase is beyond the reach "
            "of this method, and is likely a gel or a glass. It is NaN there, and the dilute phase "
            "is extrapolated: see `status` and its estimate of error."
        )
    eta = found["binodal"][..., 0]
    is_clear = eta[:, 0] < eta[:, 1] / 2  # away from the critical point
    spread = np.fmax.reduce((found["spread"][..., 0] / eta[:, 1:])[is_clear].ravel(), initial=0)
    return summary, doubts + _unsettled(max(spread, float(found.get("critical_spread", 0))))


def _is_too_dense(particles: Particles, packing_fraction: float) -> bool:
    """Whether the effective spheres of a critical point exceed `_DENSE_CRITICAL`."""
    return bool(packing_fraction * particles.volumes > _DENSE_CRITICAL * particles.measures[0, 0])


def _unsettled(spread: float) -> list[str]:
    """A warning if the free energies of different orders disagree much, or else none."""
    message = (
        f"Free energies of different orders disagree by up to {spread:.0%}, so this diagram is "
        "rough: see its error estimates."
    )
    return [message] * bool(spread > _LARGE)


def of_two_species(
    given: Mixture, each: Sequence[Particles], found: Variables, coords: dict[str, Any]
) -> tuple[xr.Dataset, list[str]]:
    """The Dataset of a binary, and its warnings.

    `coords` are those of the first two axes: a parameter, and the mole fraction.
    """
    unit, rho = unit_of_concentrations(given), found["number_density"]
    dims = (*coords, "transition", "phase", "species")
    variables: dict[str, Any] = {}
    for suffix, words in SUFFIXES.items():
        if (own := found.get("densities" + suffix)) is not None:
            variables["binodal" + suffix] = (
                dims[:-1],
                own[..., 0].sum(-1),
                about(f"{words}packing fraction on the binodal"),
            )
            variables["binodal_concentration" + suffix] = (
                dims,
                own[..., 1],
                about(f"{words}concentration on the binodal", unit),
            )
            own = found["critical_density" + suffix]
            variables["critical_packing_fraction" + suffix] = (
                dims[:1],
                own[..., 0].sum(-1),
                about(f"{words}critical packing fraction"),
            )
            variables["critical_concentration" + suffix] = (
                (dims[0], "species"),
                own[..., 1],
                about(f"{words}critical concentration", unit),
            )
    top = found["critical_number_density"]
    variables["critical_mole_fraction"] = (
        (dims[0], "species"),
        top / top.sum(-1, keepdims=True),
        about("critical mole fraction"),
    )
    variables["critical_species_packing_fraction"] = (
        (dims[0], "species"),
        found["critical_density"][..., 0],
        about("critical packing fraction"),
    )
    mixtures = [x.mixture for x in each]
    variables |= labels.pressures(
        "critical_", dims[:1], found["critical_reduced_pressure"], mixtures
    )
    variables["binodal_packing_fraction"] = (
        dims,
        found["densities"][..., 0],
        about("packing fraction"),
    )
    variables["binodal_mole_fraction"] = (
        dims,
        rho / rho.sum(-1, keepdims=True),
        about("mole fraction"),
    )
    variables |= labels.pressures("", dims[:3], found["reduced_pressure"], mixtures)
    variables["status"] = dims[:2], found["status"], _BINARY_STATUS
    variables["beyond_freezing"] = dims[:3], found["beyond_freezing"], _FROZEN
    parts: list[Array] = [found[name] for name in ("volumes", "second_virial", "series")]
    variables |= labels.free_energy(dims[:1], parts, given.length_unit)
    names = {
        "transition": np.array(TRANSITIONS),
        "phase": PHASES,
        "species": np.array(given.species),
    }
    kinds = np.compress(np.isfinite(rho).any((0, 1, 3, 4)), TRANSITIONS)
    summary, doubts = (
        f"There is one phase at these compositions, up to a packing fraction of {DENSEST}.",
        [],
    )
    if kinds.size:
        summary = f"There are tie lines of {' and of '.join(kinds)}."
        summary += " They end in a critical point." * bool(np.isfinite(top).any())
    is_lost = found["status"] == labels.OUT_OF_REACH
    if is_lost.any() and any(x.is_penetrable for x in each):
        doubts.append(
            f"This method ends at an effective packing fraction of {DENSEST}, and such soft "
            "particles may separate beyond it. Where `status` is 2, NaN does not mean one phase: "
            "look for a growing S(0) with structure."
        )
    elif (is_lost.any(1) & (found["status"] != labels.TWO_PHASES).all(1)).any():
        doubts.append(
            "The mixture separates, but no phase within the reach of this method has any of these "
            "compositions. The binodal is NaN, but that does not mean one phase: see `status`."
        )
    summary = doubts[0] if doubts and not kinds.size else summary
    if (s := max(x.plan.fluid.strength(1, pure) for x in each for pure in np.eye(2))) > STRONGEST:
        doubts.append(
            f"One species alone has a B₂ of {1 - s:.3g} times that of its repulsion. Below "
            f"{1 - STRONGEST:g} this method is untested, and the real fluid has frozen."
        )
    total = rho.sum(-1).max(-1)
    is_clear = abs(np.diff(rho, axis=-2)).sum((-2, -1)) > total / 2  # away from a critical point
    spread = (found["spread"].max((-2, -1)) / total)[is_clear].max(initial=0)
    return xr.Dataset(variables, coords | names, {"summary": summary}), doubts + _unsettled(spread)
