"""`intensity`: I(q) from the partial structure factors."""

from __future__ import annotations

from collections.abc import Callable

import xarray as xr

from .. import references
from ..errors import InputError, warn
from ..hookspecs import Provider
from ..results import dataset
from ..results.automatic import single_call
from ..results.choice import FITTED_WITH, Options, check_mixture, for_S_alone
from ..results.evaluation import evaluate
from ..results.layout import PAIR
from ..results.stored import converted, for_each_state, plain, stored_mixture, unit_of
from ..solution import Solution, Variables
from ..state import checks, units
from ..state.batch import state_variables
from ..state.mixture import Mixture
from ..state.stored import state_dims
from ..state.units import Quantity, Value, Values
from ..theory import Array
from .scatterers import SCATTERING, Amplitudes, Scatterers
from .shapes import Shape

_FROM = {  # what follows from each variable of a structure
    "S": ("intensity", "dilute_intensity", "measurable_structure_factor"),
    "S_error": ("intensity_error", "measurable_structure_factor_error"),
    "q_box": ("q_box",),
}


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
    shape: Shape | None = None,
    scale: Value | None = None,
    background: Value | xr.Dataset | Callable[[Quantity | Array], Values] | None = None,
    background_scale: Value | None = None,
    power_law: Value | None = None,
    power_law_exponent: Value | None = None,
    power_law_q: Value | None = None,
    provider: str | Provider = "auto",
    **options: object,
) -> xr.Dataset:
    """I(q) = scale · ρ Σ √(x_i x_j) F_i F_j S_ij + background, in 1/cm.

        intensity(mixture, q, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")

    Parameters
    ----------
    mixture
        The state, or a result or sweep whose own S and q are then used.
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
    shape
        A form factor of sasmodels, in place of all the above. The particles still interact as
        spheres: this is the decoupling approximation.
    scale, background
        A factor, and an intensity to add: a constant, a measured curve, or a function of q.
    background_scale
        A factor on that background.
    power_law, power_law_exponent, power_law_q
        Add power_law × (q / power_law_q)^-exponent, as from aggregates. By default the exponent is
        4, and power_law is the value at 0.01 1/Å, or in reduced units at 1.
    provider, **options
        As for `structure`, except that the shell correction leaves S alone by default.

    Returns
    -------
    xarray.Dataset
        A Dataset with `intensity`, the `dilute_intensity` of independent particles, and their ratio
        without the background, the `measurable_structure_factor`. Those of a simulation are at its
        wavenumbers `q_box`, and have standard errors such as `intensity_error`.
    """
    given = locals()
    scatterers = Scatterers(**{name: given[name] for name in SCATTERING})
    if isinstance(mixture, xr.Dataset):
        options.pop(FITTED_WITH, None)  # the Dataset has its provider already
        is_S = "S" in mixture and "q" in mixture.dims
        if q is not None or provider != "auto" or options or not is_S:
            raise InputError("A Dataset must hold S along q, and takes no q, provider or options.")
        found = _of_result(plain(mixture), scatterers)
    else:
        found = _of_mixture(mixture, q, scatterers, provider, options)
    if shape is not None and "references" in found.attrs:  # an old file would get half a list
        references.add(found.attrs, "shape")
    return found


def _of_mixture(
    mixture: Mixture,
    q: Values | None,
    scatterers: Scatterers,
    provider: str | Provider,
    options: Options,
) -> xr.Dataset:
    """The intensity of one state, which is solved here."""
    check_mixture(mixture)
    _, grid = mixture.grids(q=q)
    assert grid is not None

    def ask(solution: Solution) -> Variables:
        return scatterers.curves(mixture, grid, evaluate(solution, None, grid), solution.warn)

    found = single_call(mixture, provider, for_S_alone(options), ask)
    return dataset.report(*found, {"q": grid})


def _of_result(found: xr.Dataset, scatterers: Scatterers) -> xr.Dataset:
    """The intensity from the stored S of one state, or of each state of a sweep."""
    dims = state_dims(found)
    found = found.sel(species_j=found["species_i"].values).transpose(*dims, *PAIR, "q", ...)
    per_length = units.power(unit_of(found["diameter"]), -1)
    q = checks.grid("q", found["q"], per_length, found.sizes["species_i"])
    wanted = {"S": None, "S_error": None, "q_box": per_length}
    inputs = [name for name in wanted if name in found]
    found = found.assign({name: converted(found[name], wanted[name]) for name in inputs})
    inherited = found.attrs.get("accuracy_warning", "").splitlines()

    def compute(mixture: Mixture, structure: Variables) -> tuple[Variables, list[str]]:
        messages: list[str] = []
        return scatterers.curves(mixture, q, structure, messages.append), messages

    if dims:
        if inherited:
            warn(" ".join(inherited))
        names = [name for each in inputs for name in _FROM[each]]
        return for_each_state(found, inputs, names, compute, "intensity")
    mixture = stored_mixture(found)
    variables, messages = compute(mixture, {name: found[name].values for name in inputs})
    for message in inherited + messages:
        warn(message)
    attrs = found.attrs | {"accuracy_warning": "\n".join(inherited + messages)}
    variables |= dataset.copies(state_variables(mixture))
    return dataset.build(mixture, variables, {"q": q}, attrs)
