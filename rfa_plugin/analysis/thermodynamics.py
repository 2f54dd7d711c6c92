"""Thermodynamics from a solution. No value depends on a grid of the user's."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr
from numpy.polynomial import legendre

from ..errors import NotSupplied
from ..hookspecs import Provider
from ..results import dataset
from ..results.automatic import OneTheory, single_call
from ..results.choice import Method, Options
from ..results.evaluation import judge
from ..results.layout import known_variables
from ..results.stored import for_each_state, plain
from ..solution import Solution, Variables
from ..state import units
from ..state.batch import Batch, States, densities
from ..state.mixture import Mixture
from ..state.stored import state_dims
from ..theory import Array
from ..theory.pairs import pair_sum, structure_factor_at
from .second_virial import second_virials
from .virial import integrals_with_tail, sticky_virial

_MU, _FREE = "reduced_excess_chemical_potential", "reduced_excess_free_energy"
MU_ERROR = f"{_MU}_error"


def thermodynamics(
    mixture: Mixture | xr.Dataset,
    provider: str | Provider = "auto",
    *,
    integrate: bool = False,
    **options: object,
) -> xr.Dataset:
    """Compressibility, pressure, energy, virial coefficients and coordination numbers.

    Parameters
    ----------
    mixture
        The state, or a result that holds it. Of a sweep, each state is taken.
    provider
        As for `structure`. Given a result, "auto" is the provider that made it, with its options.
    integrate
        Whether to find chemical potentials and the free energy from S(0) at eight lower densities.
        That serves the theories that have none of their own, such as the RFA.
    **options
        The provider's own. Unless `shell_correction` is given, it is off for the compressibility
        and on for the rest.

    Returns
    -------
    xarray.Dataset
        A Dataset with `compressibility_factor`, `reduced_compressibility`, `kirkwood_buff`,
        `reduced_excess_energy`, `second_virial`, `coordination_number`, from some providers
        `reduced_excess_chemical_potential` and `reduced_excess_free_energy`, and, given a
        temperature, the like in pascal and kJ/mol. Each says in its attribute `route` how it was
        found.
    """
    if isinstance(mixture, xr.Dataset):
        found = plain(mixture)
        is_sweep = bool(state_dims(found))
        if provider == "auto":
            provider, stored = found.attrs["provider"], json.loads(found.attrs["provider_options"])
            options = {k: v for k, v in stored.items() if k != "shell_correction"} | options
        if is_sweep:
            return _of_sweep(found, OneTheory(provider), options, integrate)
        mixture = Mixture.from_dataset(found)
    method, solution, variables = single_call(
        mixture, provider, options, lambda solution: of_solution(solution, options)
    )
    if integrate:
        variables |= _integrated(method, mixture)
    return dataset.report(method, solution, variables, {})


def _of_sweep(
    swept: xr.Dataset, theory: OneTheory, options: Options, integrate: bool
) -> xr.Dataset:
    attrs: dict[str, Any] = {}

    def compute(mixture: Mixture, _: tuple[int, ...]) -> tuple[Variables, list[str]]:
        method = theory.method(mixture, options)
        attrs.update(theory.provenance(method))
        solution = method.solve(mixture)
        found = of_solution(solution, options)
        return found | (_integrated(method, mixture) if integrate else {}), solution.warnings

    every = [name for name, entry in known_variables().items() if "x-route" in entry]
    return for_each_state(swept, every, compute, "thermodynamics").assign_attrs(attrs)


def names(mixture: States, free_energy: bool) -> list[str]:
    """The variables that this mixture can have: some need a temperature with a matching unit."""
    found = ["kirkwood_buff", "reduced_compressibility", "compressibility_factor"]
    found += ["reduced_pressure", "second_virial", "second_virial_mixture", "coordination_number"]
    forms = ["reduced"] + ["osmotic"] * bool(
        mixture.molar_masses is not None and mixture.length_unit
    )
    found += [f"{form}_second_virial{end}" for form in forms for end in ("", "_mixture")]
    energies = [_MU, _FREE] * free_energy + ["reduced_excess_energy"] * (
        not mixture.potential.is_sticky
    )
    found += energies
    if mixture.temperature is not None:
        found += [name.removeprefix("reduced_") for name in energies]
    return found + ["pressure", "isothermal_compressibility"] * (
        _pressure_unit(mixture) is not None
    )


def of_solution(solution: Solution, given: Options) -> Variables:
    """All that the solution supplies enough for. `given` are the options that the user set."""
    mixture, x = solution.states, solution.states.mole_fractions
    found = second_virials(mixture)
    with suppress(NotSupplied):  # first, so that a simulation finds all else in the same run
        found |= solution.free_energy()
    with suppress(NotSupplied):
        as_asked = "shell_correction" in given
        h_tilde = solution.h_tilde(np.zeros(1))[..., 0] if as_asked else solution.kirkwood_buff()
        if np.isfinite(h_tilde).all() or isinstance(mixture, Batch):
            found |= _compressibility(solution, h_tilde)
    try:
        found |= _from_g(solution)
    except NotSupplied:
        if "kirkwood_buff" not in found:
            raise
    if {_MU, "compressibility_factor"} <= found.keys() and _FREE not in found:
        found[_FREE] = np.vecdot(x, found[_MU]) - found["compressibility_factor"] + 1
    found |= _with_units(mixture, found)
    return {
        name: np.asarray(found[name]) for name in [*names(mixture, True), MU_ERROR] if name in found
    }


def _integrated(method: Method, mixture: Mixture) -> Variables:
    """dβμ_i = -Σ_j c̃_ij(0) dρ_j, from the ideal gas at this composition."""
    nodes, weights = legendre.leggauss(8)
    x, rho = mixture.mole_fractions, mixture.number_density
    mu, free = np.zeros(x.size), 0.0
    for share, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        density = units.Measure(np.array(share * rho), units.power(mixture.length_unit, -3))
        h_tilde = method.solve(mixture.replace(number_density=density)).kirkwood_buff()
        c = np.linalg.solve(np.eye(x.size) + h_tilde * share * rho * x, h_tilde)
        mu -= weight * rho * c @ x
        free -= weight * rho * (1 - share) * x @ c @ x
    found = {_MU: mu, _FREE: np.array(free)}
    return found | _with_units(mixture, found)


def _compressibility(solution: Solution, h_tilde: Array) -> Variables:
    root = np.sqrt(solution.states.mole_fractions)
    S = structure_factor_at(densities(solution.states), h_tilde)
    judge(solution, {"S": S[..., None]})
    inverse = np.vecdot(root, np.linalg.solve(S, root[..., None])[..., 0])
    return {"kirkwood_buff": h_tilde, "reduced_compressibility": 1 / inverse}


def _from_g(solution: Solution) -> Variables:
    """The virial and energy routes, for the potential that the provider really treated."""
    contact = solution.contact()
    judge(solution, contact)
    u, x, rho = solution.potential, solution.states.mole_fractions, solution.states.number_density
    if u.tail:
        virial, energy, volume = integrals_with_tail(solution, contact["g_contact"])
    else:
        virial, volume = u.core**3 * contact["g_contact"], np.zeros_like(u.core)
        if (u.shell_end > u.core).any():
            outer, volume = solution.shell()
            judge(solution, {"g_shell_outer": outer, "shell_integral": volume})
            virial = virial - np.expm1(-u.contact_energy) * u.shell_end**3 * outer
        energy = u.contact_energy * volume
    found = {"reduced_excess_energy": rho / 2 * pair_sum(x, energy)}
    delta = contact.get("delta_weight")
    if delta is not None and delta.any():
        virial = virial - sticky_virial(solution, contact["g_contact"], delta)
        volume = volume + 4 * np.pi * u.core**2 * delta
        found = {}  # an infinitely deep well has no finite energy
    Z = 1 + 2 * np.pi / 3 * rho * pair_sum(x, virial)
    return found | {
        "compressibility_factor": Z,
        "reduced_pressure": rho * Z,
        "coordination_number": densities(solution.states)[..., None, :] * volume,
    }


def _pressure_unit(mixture: States) -> float | Array | None:
    """kT over the unit of volume: in pascal, or in reduced units."""
    if mixture.temperature is None or not mixture.temperature_unit:
        return mixture.temperature
    metres = mixture.length_unit and units.factor(mixture.length_unit, "m")
    return units.BOLTZMANN * mixture.temperature / metres**3 if metres else None


def _with_units(mixture: States, reduced: dict[str, Any]) -> dict[str, Any]:
    found = {}
    if mixture.temperature is not None:
        per_kelvin = units.BOLTZMANN * units.AVOGADRO / 1000 if mixture.temperature_unit else 1
        for name in reduced.keys() & {"reduced_excess_energy", _MU, _FREE}:
            kT = np.asarray(mixture.temperature * per_kelvin)
            found[name.removeprefix("reduced_")] = reduced[name] * (
                kT[..., None] if name == _MU else kT
            )
    if (unit := _pressure_unit(mixture)) is not None:
        if "reduced_pressure" in reduced:
            found["pressure"] = reduced["reduced_pressure"] * unit
        if "reduced_compressibility" in reduced:
            with np.errstate(divide="ignore"):
                ideal = mixture.number_density * unit
                found["isothermal_compressibility"] = reduced["reduced_compressibility"] / ideal
    return found
