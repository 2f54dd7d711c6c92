"""`intensity`: I(q) from the partial structure factors."""

from __future__ import annotations

import xarray as xr

from ..errors import InputError, warn
from ..hookspecs import Provider
from ..results import dataset
from ..results.choice import choose, for_S_alone
from ..results.evaluation import evaluate, need
from ..state import checks, units
from ..state.mixture import Mixture, state_variables
from ..state.units import Value, Values
from .scatterers import SCATTERING, Amplitudes, Scatterers


def intensity(
    mixture: Mixture | xr.Dataset,
    q: Values | None = None,
    *,
    sld: Values | None = None,
    solvent_sld: Value | None = None,
    shell_sld: Values | None = None,
    shell_thickness: Values | None = None,
    scattering_diameters: Values | None = None,
    size_ratio: Value | None = None,
    amplitudes: Amplitudes | None = None,
    scale: Value | None = None,
    background: Value | None = None,
    provider: str | Provider = "auto",
    **options: object,
) -> xr.Dataset:
    """I(q) = scale · ρ Σ √(x_i x_j) F_i F_j S_ij + background, in 1/cm.

        intensity(mixture, q, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")

    Parameters
    ----------
    mixture
        The state, or a result whose own S and q are then used.
    q
        Wavenumbers, with units if the mixture has them.
    sld, solvent_sld
        Scattering length densities: of the spheres, as one value or one a species, and of the
        solvent.
    shell_sld, shell_thickness
        Make core-shell spheres. That shell lies within the scattering diameter.
    scattering_diameters, size_ratio
        The sizes of the scatterers, or else their ratio to the hard cores. By default they are
        the hard cores.
    amplitudes
        Your own F_i(q), in place of all the above: lengths of shape (species, q), or a function
        of q that returns them.
    scale, background
        A factor, and an intensity to add.
    provider, **options
        As for `structure`, but that `shell_correction` is off by default.

    Returns
    -------
    A Dataset with `intensity`, the `dilute_intensity` of independent particles, and their ratio
    without the background, the `measurable_structure_factor`.
    """
    given = locals()
    scatterers = Scatterers(**{name: given[name] for name in SCATTERING})
    if isinstance(mixture, xr.Dataset):
        if q is not None or provider != "auto" or options or "S" not in mixture:
            raise InputError("A Dataset must hold S, and takes no q, provider or options.")
        return _of_dataset(mixture, scatterers)
    method = choose(mixture, provider, for_S_alone(options))
    _, grid = mixture.grids(q=q)
    assert grid is not None
    solution = method.solve(mixture)
    S = need(evaluate(solution, None, grid), "S")
    return dataset.report(method, solution, scatterers.curves(mixture, grid, S), {"q": grid})


def _of_dataset(found: xr.Dataset, scatterers: Scatterers) -> xr.Dataset:
    mixture = Mixture.from_dataset(found)
    q = checks.grid("q", found["q"], units.power(mixture.length_unit, -1), len(mixture.species))
    S = found["S"].sel(species_j=found["species_i"].values).transpose("species_i", "species_j", "q")
    for message in found.attrs["accuracy_warning"].splitlines():
        warn(message)
    variables = scatterers.curves(mixture, q, S.values) | dataset.copies(state_variables(mixture))
    return dataset.build(mixture, variables, {"q": q}, found.attrs)
