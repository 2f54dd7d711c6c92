"""Thermodynamics from a solution. No value depends on a grid of the user's."""

from __future__ import annotations

import json
from collections.abc import Container
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr
from numpy.polynomial import legendre

from .. import references
from ..errors import InputError, NotSupplied
from ..hookspecs import Provider
from ..results import dataset
from ..results.automatic import OneTheory, single_call
from ..results.choice import Method, Options, as_fitted, as_json, named
from ..results.evaluation import judge
from ..results.layout import Units
from ..results.stored import for_each_state, plain, stored_mixture, units_in
from ..solution import ESTIMATES, Solution, Variables
from ..state import units
from ..state.batch import Batch, States, densities
from ..state.mixture import Mixture, at_density
from ..state.stored import state_dims
from ..theory import Array
from ..theory.pairs import pair_sum, structure_factor_at
from .second_virial import second_virials
from .virial import pair_integrals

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
        The state, or a result that holds it. For a sweep, every state is computed.
    provider
        As for `structure`. Given a result, "auto" is the provider that made it, with its options.
    integrate
        Whether to find chemical potentials and the free energy from S(0) at eight lower densities.
        That serves the theories that have none of their own, such as the RFA.
    **options
        The provider's own options. Unless `shell_correction` is given, that correction is off for
        the compressibility and on for the rest.

    Returns
    -------
    xarray.Dataset
        A Dataset with `compressibility_factor`, `reduced_compressibility`, `kirkwood_buff`,
        `reduced_excess_energy`, `second_virial`, `coordination_number`, from some providers
        `reduced_excess_chemical_potential` and `reduced_excess_free_energy`, and, given a
        temperature, the like in pascal and kJ/mol. Each says in its attribute `route` how it was
        found. With `interactions`, `dilute_second_virial` is the limit of no particles.
    """
    if isinstance(mixture, xr.Dataset):
        found = plain(mixture)
        is_sweep = bool(state_dims(found))
        provider, options = as_fitted(provider, options)
        if provider == "auto":
            provider, stored = found.attrs["provider"], json.loads(found.attrs["provider_options"])
            options = {k: v for k, v in stored.items() if k != "shell_correction"} | options
        if is_sweep:
            return _of_sweep(found, OneTheory(provider), options, integrate)
        mixture = stored_mixture(found)
    method, solution, variables = single_call(
        mixture, provider, options, lambda solution: of_solution(solution, options)
    )
    if integrate:
        variables |= _integrated(method, mixture)
    return dataset.report(method, solution, variables, {})


def _of_sweep(
    swept: xr.Dataset, theory: OneTheory, options: Options, integrate: bool
) -> xr.Dataset:
    """The thermodynamics of each state of a sweep, which is solved again for it."""

    def compute(mixture: Mixture, _: Variables) -> tuple[Variables, list[str]]:
        method = theory.method(mixture, options)
        solution = method.solve(mixture)
        found = of_solution(solution, options) | solution.diagnostics
        return found | (_integrated(method, mixture) if integrate else {}), solution.warnings

    wanted = [*names(swept, units_in(swept), True), MU_ERROR, *ESTIMATES]
    found = for_each_state(swept, [], wanted, compute, "thermodynamics")
    if theory.provider == "auto":
        return found.assign_attrs(provider_options=as_json(options))
    method = named(theory.provider, options)
    found = found.assign_attrs(method.provenance(), references=dataset.works(found.attrs, method))
    references.add(found.attrs, f"{method.provider.name} thermodynamics")
    return found


def names(state: Container[Any], unit: Units, free_energy: bool) -> list[str]:
    """The variables that a mixture with these `state` variables and these units can have."""
    found = ["kirkwood_buff", "reduced_compressibility", "compressibility_factor"]
    forms = ["", "reduced_"] + ["osmotic_"] * bool("molar_mass" in state and unit[0])
    forms += [f"dilute_{form}" for form in forms if "interaction_parameters" in state]
    found += [f"{form}second_virial{end}" for form in forms for end in ("", "_mixture")]
    energies = [_MU, _FREE] * free_energy + ["reduced_excess_energy"]
    if "temperature" in state:
        found += [name.removeprefix("reduced_") for name in energies]
        found += ["pressure", "isothermal_compressibility"] * bool(unit[0] or not unit[1])
    return [*found, *energies, "reduced_pressure", "coordination_number"]


def of_solution(solution: Solution, given: Options) -> Variables:
    """All the thermodynamics that the solution allows. `given` are the options the user set."""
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
        found |= from_g(solution)
    except NotSupplied:
        if "kirkwood_buff" not in found:
            raise
    if {_MU, "compressibility_factor"} <= found.keys() and _FREE not in found:
        found[_FREE] = np.vecdot(x, found[_MU]) - found["compressibility_factor"] + 1
    return {name: np.asarray(x) for name, x in (found | _with_units(mixture, found)).items()}


def _integrated(method: Method, mixture: Mixture) -> Variables:
    """Chemical potentials and the free energy, by integration over the density.

    The excess part obeys dβμ_i = -Σ_j c̃_ij(0) dρ_j, where c̃ is the direct correlation function.
    The path starts at the ideal gas, and keeps the composition and the pair potential.
    """
    if mixture.potential.tail and mixture.potential.tail.ions:
        raise InputError(
            'integrate cannot treat bare charges. The default closure and "hnc" give their '
            "chemical potentials without it."
        )
    nodes, weights = legendre.leggauss(8)
    x, rho = mixture.mole_fractions, mixture.number_density
    mu, free = np.zeros(x.size), 0.0
    for share, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
        h_tilde = method.solve(at_density(mixture, share, holds_potential=True)).kirkwood_buff()
        c = np.linalg.solve(np.eye(x.size) + h_tilde * share * rho * x, h_tilde)
        mu -= weight * rho * c @ x
        free -= weight * rho * (1 - share) * x @ c @ x
    found = {_MU: mu, _FREE: np.array(free)}
    return found | _with_units(mixture, found)


def _compressibility(solution: Solution, h_tilde: Array) -> Variables:
    """The Kirkwood-Buff integrals h̃_ij(0), and ρkT times the compressibility that they give."""
    root = np.sqrt(solution.states.mole_fractions)
    S = structure_factor_at(densities(solution.states), h_tilde)
    judge(solution, {"S": S[..., None]})
    inverse = np.vecdot(root, np.linalg.solve(S, root[..., None])[..., 0])
    return {"kirkwood_buff": h_tilde, "reduced_compressibility": 1 / inverse}


def from_g(solution: Solution) -> Variables:
    """The virial and energy routes, for the potential that the provider really treated."""
    contact = solution.contact()
    judge(solution, contact)
    x, rho = solution.states.mole_fractions, solution.states.number_density
    W, energy, volume = pair_integrals(solution, contact)
    Z = 1 + 2 * np.pi / 3 * rho * pair_sum(x, W)
    found = {} if energy is None else {"reduced_excess_energy": rho / 2 * pair_sum(x, energy)}
    return found | {
        "compressibility_factor": Z,
        "reduced_pressure": rho * Z,
        "coordination_number": densities(solution.states)[..., None, :] * volume,
    }


def pressure_unit(mixture: States) -> float | Array | None:
    """kT over the unit of volume: in pascal, or in reduced units."""
    if mixture.temperature is None or not mixture.temperature_unit:
        return mixture.temperature
    metres = mixture.length_unit and units.factor(mixture.length_unit, "m")
    return units.BOLTZMANN * mixture.temperature / metres**3 if metres else None


def _with_units(mixture: States, reduced: dict[str, Any]) -> dict[str, Any]:
    """The `reduced` results in kJ/mol and pascal, or in the units of a bare temperature."""
    found = {}
    if mixture.temperature is not None:
        per_kelvin = units.BOLTZMANN * units.AVOGADRO / 1000 if mixture.temperature_unit else 1
        for name in reduced.keys() & {"reduced_excess_energy", _MU, _FREE}:
            kT = np.asarray(mixture.temperature * per_kelvin)
            found[name.removeprefix("reduced_")] = reduced[name] * (
                kT[..., None] if name == _MU else kT
            )
    if (unit := pressure_unit(mixture)) is not None:
        if "reduced_pressure" in reduced:
            found["pressure"] = reduced["reduced_pressure"] * unit
        if "reduced_compressibility" in reduced:
            with np.errstate(divide="ignore"):
                ideal = mixture.number_density * unit
                found["isothermal_compressibility"] = reduced["reduced_compressibility"] / ideal
    return found
