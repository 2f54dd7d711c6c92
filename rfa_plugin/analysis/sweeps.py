"""One Dataset for a grid of states, computed at once or lazily with dask."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..errors import InputError, NoSolutionError, NoState, require, warn
from ..hookspecs import Provider
from ..properties import thermodynamics as thermo
from ..results import dataset, layout
from ..results.automatic import OneTheory
from ..results.choice import Method, Options, as_fitted, check_mixture
from ..results.table import tabulate
from ..solution import ESTIMATES
from ..state import checks
from ..state.batch import state_variables
from ..state.mixture import Mixture, from_arguments, note_on_functions
from ..state.parameters import Parameter, changed
from ..state.stored import FUNCTION_NOTE
from ..state.units import THERMAL, Measure, Values, about, measure
from .sweep_rows import Job

MOST_STATES = 10_000_000
MOST_CHUNKS = 10_000


def sweep(
    mixture: Mixture,
    over: Mapping[str, Values],
    provider: str | Provider = "auto",
    *,
    r: Values | None = None,
    q: Values | None = None,
    thermodynamics: bool = False,
    chunks: int | None = None,
    progress: bool = True,
    **options: object,
) -> xr.Dataset:
    """The structure at every combination of some values, which become dimensions.

        sweep(mixture, {"packing_fraction": [0.1, 0.2], "energies[a,b]": ["-1 kT", "0 kT"]}, q=q)

    Parameters
    ----------
    mixture
        The values of all that is not varied.
    over
        The values of each parameter: a numerical argument of the mixture, or one element of it.
    provider, r, q, **options
        As for `structure`, except that "auto" keeps to one theory for all the states.
    thermodynamics
        Whether to add the variables of `thermodynamics`. With neither `r` nor `q`, no grid is
        then computed.
    chunks
        The number of states in a chunk. Giving it makes the result lazy, with dask.
    progress
        Whether a slow sweep shows a progress bar.

    Returns
    -------
    xarray.Dataset
        A Dataset like that of `structure`. A state without a solution is NaN, and `status` says
        why. `warned` marks the states with a warning.
    """
    check_mixture(mixture)
    provider, options = as_fitted(provider, options)
    axes = axes_of(mixture, over)
    _warn_of_one_concentration_for_all(mixture, axes)
    shape = tuple(len(values.values) for values in axes.values())
    if math.prod(shape) > MOST_STATES:
        raise InputError(f"over makes {math.prod(shape):,} states; the limit is {MOST_STATES:,}.")
    extremes = _extremes(mixture, axes)
    example, theory = _fullest(extremes), OneTheory.covering(extremes, provider)
    method = theory.method(example, options)
    grids = example.grids(r, q)
    if r is None and q is None:
        grids = (None, None) if thermodynamics else _widest_grids(extremes)
    job, coords = Job(mixture, axes, theory, options, *grids, thermodynamics), coordinates(axes)
    shapes = {k: v for k, v in _shapes(job, example, method.provider).items() if k not in coords}
    indices = xr.Dataset({k: (dim, np.arange(shape[k])) for k, dim in enumerate(coords)})
    if chunks is not None:
        require("dask.array", "dask")
        left = checks.whole("chunks", chunks, 1, MOST_STATES)
        if math.prod(shape) > left * MOST_CHUNKS:
            raise InputError(
                f"chunks = {left} makes over {MOST_CHUNKS:,} chunks of the {math.prod(shape):,} "
                f"states, which is the limit. Use at least {-(-math.prod(shape) // MOST_CHUNKS)}."
            )
        for dim, size in reversed(list(indices.sizes.items())):
            indices, left = indices.chunk({dim: max(1, min(left, size))}), left // size
    elif (size := math.prod(shape) * sum(map(math.prod, shapes.values()))) > 2 * checks.MOST_VALUES:
        raise InputError(
            f"over makes a result of {size * 8e-9:.1f} GB. Pass chunks= and write it to disk, or "
            "use smaller grids."
        )
    unit, bar = layout.units_of(example), "sweep" if progress else None
    variables, table = tabulate(indices, list(coords), shapes, unit, job.fill, bar)
    attrs = dataset.provenance(example, method) | theory.provenance(method)
    # The note should name the values that the user gave, and not those of one state.
    corners = extremes + (_mixed_corners(mixture, axes) if theory.provider == "auto" else [])
    attrs["references"] = dataset.works(attrs, *_methods(theory, corners, options))
    if thermodynamics:
        references.add(attrs, f"{method.provider.name} thermodynamics")
    if FUNCTION_NOTE in attrs:
        attrs[FUNCTION_NOTE] = note_on_functions(mixture)
    coords = layout.coordinates(example.species, unit, {"r": job.r, "q": job.q}) | coords
    return xr.Dataset(variables, coords, attrs | {"accuracy_warning": "\n".join(table.report())})


def axes_of(mixture: Mixture, over: Any) -> dict[Parameter, Measure]:
    """The parameters that `over` names, and their values."""
    if not isinstance(over, Mapping) or not over:
        raise InputError(
            'over must map parameters to values, as in {"packing_fraction": [0.1, 0.2]}.'
        )
    axes: dict[Parameter, Measure] = {}
    for name, given in over.items():
        parameter, values = Parameter.parse(name, mixture), measure(name, given)
        if not values.values.ndim or not values.values.size:
            raise InputError(f"over[{name!r}] must be a list of values.")
        if name == "mole_fractions" and values.values.ndim == 1 and len(mixture.species) == 2:
            parameter = Parameter(name, name, (0,))  # plain numbers are those of the first species
        if any(
            (p.argument, sorted(p.index)) == (parameter.argument, sorted(parameter.index))
            for p in axes
        ):
            raise InputError(f"over has {name!r} twice.")
        axes[parameter] = values
    return axes


def _warn_of_one_concentration_for_all(mixture: Mixture, axes: dict[Parameter, Measure]) -> None:
    is_one = any(p.name == "concentrations" and x.values.ndim == 1 for p, x in axes.items())
    if is_one and len(mixture.species) > 1 and mixture.mean_diameter is None:
        tail = mixture.potential.tail  # bare charges must stay neutral
        one = "" if tail and tail.ions else f", or sweep concentrations[{mixture.species[0]}] alone"
        warn(
            "Each value of concentrations is that of every species, and not their total, so the "
            "composition is not the mixture's. Sweep number_density, which keeps the composition, "
            f"or give a row with each species' own{one}.",
            UserWarning,
        )


def _extremes(mixture: Mixture, axes: dict[Parameter, Measure]) -> list[Mixture]:
    """The mixtures at the least and at the greatest values. Bad values fail here, at the start."""
    found = []
    for least in axes, ():
        with suppress(NoState):
            found.append(_corner(mixture, axes, least))
    return found or [mixture]


def _mixed_corners(mixture: Mixture, axes: dict[Parameter, Measure]) -> list[Mixture]:
    """The mixtures with one parameter at its least value and the others at their greatest.

    A well needs both a width and a negative energy, so neither of the `_extremes` may have one.
    """
    found = []
    for least in axes if len(axes) > 1 else ():
        with suppress(InputError):
            found.append(_corner(mixture, axes, [least]))
    return found


def _corner(
    mixture: Mixture, axes: dict[Parameter, Measure], least: Container[Parameter]
) -> Mixture:
    """The mixture with the parameters `least` at their least values, and the rest at their top."""
    values = {}
    for parameter, given in axes.items():
        sizes = given.values.reshape(len(given.values), -1).max(1)
        values[parameter] = given[sizes.argmin() if parameter in least else sizes.argmax()]
    return from_arguments(changed(mixture, values), may_overpack=True)


def _methods(theory: OneTheory, mixtures: list[Mixture], options: Options) -> Iterator[Method]:
    """The method for each of these mixtures that the theory can represent."""
    for mixture in mixtures:
        with suppress(NoSolutionError):
            yield theory.method(mixture, options)


def _widest_grids(mixtures: list[Mixture]) -> tuple[Any, Any]:
    """The widest of these mixtures' default grids of r, and the widest of q."""
    r, q = zip(*(mixture.grids() for mixture in mixtures), strict=True)
    return max(r, key=np.max), max(q, key=np.max)


def _fullest(mixtures: list[Mixture]) -> Mixture:
    """The last of the mixtures with the most jumps. A `Custom` term may have fewer in some."""
    return max(reversed(mixtures), key=lambda mixture: mixture.potential.jumps.shape[-1])


def _shapes(job: Job, mixture: Mixture, provider: Provider) -> dict[str, tuple[int, ...]]:
    """The name and the shape of each variable that the sweep keeps of one state."""
    names = ["g", "y", "h_tilde", "S", "g_contact", "y_contact"]
    names += ["delta_weight"] * mixture.potential.is_sticky
    names += getattr(provider, "extra_variables", ())
    state, is_simulated = state_variables(mixture), "g_contact_error" in names
    if job.thermodynamics:
        free_energy = getattr(provider, "gives_free_energy", False)
        names += thermo.names(state, layout.units_of(mixture), free_energy)
        names += [thermo.MU_ERROR] * is_simulated
    if mixture.potential.is_sticky:  # an infinitely deep well has no finite energy
        names = [name for name in names if not name.endswith("excess_energy")]
    names += ["g_peak", "peak_distance"] * (not mixture.hard_core and provider.name == "oz")
    names += ESTIMATES * (not is_simulated)
    sizes = layout.sizes(mixture, {"r": job.r, "q": job.q})
    shapes = {name: tuple(sizes[dim] for dim in layout.dims_of(name)) for name in [*names, *state]}
    return {name: shape for name, shape in shapes.items() if math.prod(shape)}


def coordinates(axes: dict[Parameter, Measure]) -> dict[str, Any]:
    """A dimension for each parameter, with its values and attributes."""
    coords: dict[str, Any] = {}
    for parameter, axis in axes.items():
        # netCDF allows few characters in a name, so "energies[a,b]" becomes energies_a_b.
        dim = re.sub(r"[^A-Za-z0-9]+", "_", parameter.name).strip("_")
        if dim in coords or dim == "stickiness" or dim == parameter.argument != parameter.name:
            dim += f"_{len(coords) + 1}"
        title = parameter.name.replace("$", r"\$")
        # pint would read a unit kT as kilotesla, so it goes into the name.
        label = about(f"{title} / kT") if axis.unit == THERMAL else about(title, axis.unit)
        coords[dim] = (
            (dim, axis.values, label)
            if axis.values.ndim == 1
            else (dim, np.arange(len(axis.values)))
        )
    return coords
