"""Thermodynamics from the structure. No value depends on a grid of the user's."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.polynomial import chebyshev, legendre

from .. import dataset, host, units
from ..errors import warn
from ..hookspecs import Provider
from ..mixture import Mixture
from ..result import Result, state_variables, structure_factor
from ..theory import Array

Sampler = Callable[[Array], Array]  # r [i, j, k] -> g_ij at those r


def thermodynamics(
    mixture: Mixture | xr.Dataset, provider: str = "auto", **options: Any
) -> xr.Dataset:
    """Compressibility, pressure, energy, virial coefficients and coordination numbers.

    Each variable names its route in the attribute `route`; docs/analysis.md has the formulas.
    Unless `shell_correction` is given, it is off for the compressibility and on for the rest.
    Given a Dataset, this uses its mixture and, by default, its provider.
    """
    if isinstance(mixture, xr.Dataset):
        found, mixture = mixture, Mixture.from_dataset(mixture)
        if provider == "auto":
            provider, stored = found.attrs["provider"], json.loads(found.attrs["provider_options"])
            options = {k: v for k, v in stored.items() if k != "shell_correction"} | options
    chosen = host.choose(mixture, provider)
    result = evaluate(chosen, mixture, options)
    for message in result.warnings:
        warn(message)
    return dataset.build(mixture, result, {}, dataset.provenance(mixture, chosen, options))


def names(mixture: Mixture) -> list[str]:
    """The variables that this mixture can have: some need a temperature with a matching unit."""
    found = [
        "kirkwood_buff",
        "reduced_compressibility",
        "compressibility_factor",
        "reduced_pressure",
    ]
    found += ["second_virial", "second_virial_mixture", "coordination_number"]
    if mixture.kind != "sticky":  # an infinitely deep well has no finite energy
        found += ["reduced_excess_energy"] + ["excess_energy"] * (mixture.temperature is not None)
    return found + ["pressure", "isothermal_compressibility"] * (
        _pressure_unit(mixture) is not None
    )


def evaluate(provider: Provider, mixture: Mixture, options: host.Options) -> Result:
    """All that the provider supplies enough for."""
    zero = np.zeros(1)
    real = host.settle(provider, options)
    reciprocal = host.settle_for_S(provider, options)
    near = far = host.evaluate(provider, mixture, zero, zero if real == reciprocal else None, real)
    if real != reciprocal:
        far = host.evaluate(provider, mixture, None, zero, reciprocal)

    def sample(r: Array) -> Array:
        points, where = np.unique(r, return_inverse=True)
        where, g, size = where.reshape(r.shape), np.empty(r.shape), 10**7 // len(r) ** 2
        for start in range(0, points.size, size):
            part = host.evaluate(provider, mixture, points[start : start + size], None, real)
            i, j, k = np.nonzero((where >= start) & (where < start + size))
            g[i, j, k] = host.need(part, mixture, "g")[i, j, where[i, j, k] - start]
        return g

    found = _second_virial(mixture)
    if "h_tilde" in far.variables and np.isfinite(far.variables["h_tilde"]).all():
        found |= _compressibility(mixture, far.variables["h_tilde"][..., 0])
    if "g_contact" in near.variables:
        found |= _from_g(mixture, state_variables(mixture) | near.variables, sample)
    elif "kirkwood_buff" not in found:
        host.need(near, mixture, "g_contact")
    found |= _with_units(mixture, found)
    variables = {name: np.asarray(found[name]) for name in names(mixture) if name in found}
    return Result(variables, {}, list(dict.fromkeys(near.warnings + far.warnings)))


def _second_virial(mixture: Mixture) -> dict[str, Any]:
    core, lam, x = mixture.contact_distances, mixture.shell_ranges, mixture.mole_fractions
    shell = np.expm1(-mixture.reduced_energies) * (lam**3 - core**3)
    B = 2 * np.pi / 3 * (core**3 - shell - 3 * mixture.stickiness * core**2)
    return {"second_virial": B, "second_virial_mixture": x @ B @ x}


def _compressibility(mixture: Mixture, h_tilde: Array) -> dict[str, Any]:
    root = np.sqrt(mixture.mole_fractions)
    inverse = root @ np.linalg.solve(structure_factor(mixture, h_tilde), root)
    return {"kirkwood_buff": h_tilde, "reduced_compressibility": 1 / inverse}


def _from_g(mixture: Mixture, given: dict[str, Any], sample: Sampler) -> dict[str, Any]:
    """The virial and energy routes, for the potential that the provider really treated."""
    core, lam, x, rho = (
        given["contact_distance"],
        given["shell_range"],
        mixture.mole_fractions,
        mixture.number_density,
    )
    energy = np.where(lam > core, mixture.reduced_energies, 0)
    outer, volume = _shell(given, sample) if (lam > core).any() else (0, np.zeros_like(core))
    virial = core**3 * given["g_contact"] - np.expm1(-energy) * lam**3 * outer
    found = {"reduced_excess_energy": rho / 2 * x @ (energy * volume) @ x}
    delta = given.get("delta_weight")
    if delta is not None and delta.any():
        virial = virial - _sticky_virial(mixture, core, given["g_contact"], delta, sample)
        volume, found = volume + 4 * np.pi * core**2 * delta, {}
    Z = 1 + 2 * np.pi / 3 * rho * x @ virial @ x
    return found | {
        "compressibility_factor": Z,
        "reduced_pressure": rho * Z,
        "coordination_number": rho * x * volume,
    }


def _shell(given: dict[str, Any], sample: Sampler) -> tuple[Array, Array]:
    """g(λ⁺) and ∫ g dV over the shell: the provider's own, or by Gauss quadrature."""
    if "shell_integral" in given and "g_shell_outer" in given:
        return given["g_shell_outer"], given["shell_integral"]
    core, lam = given["contact_distance"][..., None], given["shell_range"][..., None]
    nodes, weights = legendre.leggauss(32)
    r = core + (lam - core) * (nodes + 1) / 2
    g = sample(np.concatenate([r, lam], axis=-1))
    return g[..., -1], (2 * np.pi * (lam - core) * r**2 * g[..., :-1]) @ weights


def _sticky_virial(
    mixture: Mixture, sigma: Array, y: Array, delta: Array, sample: Sampler
) -> Array:
    """α d(r³y)/dr at contact, in the limit of a narrow well.

    In that limit y has a kink at σ, made by chains of three bonds, and the well sees the mean of
    the two slopes. The slope of r·y jumps by (2π)² (w ρ w ρ w)_ij, where w = σ α y.
    """
    reach, nodes = 0.05 * mixture.diameters.min(), chebyshev.chebpts1(7)
    values = sample(sigma[..., None] + reach * (nodes + 1) / 2).reshape(-1, nodes.size)
    series = chebyshev.chebder(chebyshev.chebfit(nodes, values.T, nodes.size - 1))
    outer_slope = 2 / reach * chebyshev.chebval(-1, series).reshape(sigma.shape)
    w = sigma * delta
    link = 2 * np.pi * mixture.number_density * mixture.mole_fractions * w
    slope = outer_slope - link @ link @ w / (2 * sigma)
    return delta * sigma**2 * (3 + sigma * slope / y)


def _pressure_unit(mixture: Mixture) -> float | None:
    """kT over the unit of volume: in pascal, or in reduced units."""
    length, in_kelvin = dataset.units_of(mixture)
    if mixture.temperature is None or not in_kelvin:
        return mixture.temperature
    metres = length and units.factor(length, "m")
    return units.BOLTZMANN * mixture.temperature / metres**3 if metres else None


def _with_units(mixture: Mixture, reduced: dict[str, Any]) -> dict[str, Any]:
    found = {}
    if mixture.temperature is not None and "reduced_excess_energy" in reduced:
        per_kelvin = units.BOLTZMANN * units.AVOGADRO / 1000 if dataset.units_of(mixture)[1] else 1
        found["excess_energy"] = reduced["reduced_excess_energy"] * mixture.temperature * per_kelvin
    if unit := _pressure_unit(mixture):
        if "reduced_pressure" in reduced:
            found["pressure"] = reduced["reduced_pressure"] * unit
        if "reduced_compressibility" in reduced:
            ideal = mixture.number_density * unit
            found["isothermal_compressibility"] = (
                reduced["reduced_compressibility"] / ideal if ideal else np.inf
            )
    return found
