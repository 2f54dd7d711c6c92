"""One Dataset for a grid of states, computed at once or lazily with dask."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, Overpacked, require
from ..hookspecs import Provider
from ..progress import progress
from ..results import dataset, layout
from ..results.automatic import OneTheory
from ..results.choice import check_mixture
from ..state import checks, parameters
from ..state.arguments import ALTERNATIVES
from ..state.batch import state_variables
from ..state.mixture import Mixture, arguments_of
from ..state.parameters import Parameter
from ..state.units import THERMAL, Measure, Values, about, measure
from ..theory import Array
from . import thermodynamics as thermo
from .sweep_rows import Job, Outcome, Places

MOST_STATES = 10_000_000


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
        As for `structure`, but that "auto" keeps to one theory for all the states.
    thermodynamics
        Whether to add the variables of `thermodynamics`. With neither `r` nor `q`, no grid is
        then computed.
    chunks
        A number of states. It makes the result lazy, with dask.
    progress
        Whether a slow sweep shows a progress bar.

    Returns
    -------
    xarray.Dataset
        A Dataset like that of `structure`. A state without a solution is NaN, and `status` says
        why. `warned` marks the states with a warning.
    """
    check_mixture(mixture)
    axes = _axes(mixture, over)
    shape = tuple(len(values.values) for values in axes.values())
    if math.prod(shape) > MOST_STATES:
        raise InputError(f"over makes {math.prod(shape):,} states; the limit is {MOST_STATES:,}.")
    extremes = _extremes(mixture, axes)
    example, theory = extremes[-1], OneTheory.covering(extremes, provider)
    method = theory.method(example, options)
    grids = (None, None) if thermodynamics and r is None and q is None else example.grids(r, q)
    places = _places(example, method.provider, *grids, thermodynamics)
    in_batches = theory.solves_batches and grids[0] is None and not example.interactions
    job = Job(mixture, axes, theory, options, *grids, thermodynamics, places, in_batches)
    attrs = dataset.provenance(example, method) | theory.provenance(method)
    if chunks is None:
        packed = _at_once(job, shape, progress, attrs)
    else:
        packed = _lazily(job, shape, checks.whole("chunks", chunks, 1, MOST_STATES))
    return _label(job, example, packed, attrs)


def _axes(mixture: Mixture, over: Mapping[str, Any]) -> dict[Parameter, Measure]:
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


def _extremes(mixture: Mixture, axes: dict[Parameter, Measure]) -> list[Mixture]:
    """The mixtures with the least and with the greatest values. Bad ones fail here, at once."""
    found = []
    for pick in np.argmin, np.argmax:
        values = {p: v[pick(v.values.reshape(len(v.values), -1).max(1))] for p, v in axes.items()}
        try:
            found.append(parameters.apply(mixture, values))
        except Overpacked:
            dilute = {p: v for p, v in values.items() if p.argument not in ALTERNATIVES[0]}
            density = next((p.argument for p in values.keys() - dilute.keys()), None)
            held = density or next(k for k in ALTERNATIVES[0] if k in arguments_of(mixture))
            found.append(parameters.apply(mixture.replace(**{held: 0}), dilute))
    return found


def _places(
    mixture: Mixture, provider: Provider, r: Array | None, q: Array | None, thermodynamics: bool
) -> Places:
    names = ["g", "y", "h_tilde", "S", "g_contact", "y_contact"]
    names += ["delta_weight"] * mixture.potential.is_sticky
    names += getattr(provider, "extra_variables", ())
    if thermodynamics:
        names += thermo.names(mixture, getattr(provider, "gives_free_energy", False))
        names += [thermo.MU_ERROR] * ("g_contact_error" in names)
    sizes = layout.sizes(mixture, {"r": r, "q": q})
    places, start = {}, 0
    for name in dict.fromkeys([*names, *state_variables(mixture), "status", "warned"]):
        shape = tuple(sizes[dim] for dim in layout.dims_of(name))
        if size := math.prod(shape):
            places[name], start = (slice(start, start + size), shape), start + size
    return places


def _at_once(job: Job, shape: tuple[int, ...], shown: bool, attrs: dict[str, Any]) -> Array:
    count = math.prod(shape)
    if count * job.width > 2 * checks.MOST_VALUES:
        raise InputError(
            f"over makes a result of {count * job.width * 8e-9:.1f} GB. Pass chunks= and write it "
            "to disk, or use smaller grids."
        )
    with progress("sweep", "state", count, shown) as advance:
        packed = job.block(*map(np.arange, shape), outcome=(outcome := Outcome(advance)))
    advice = job.theory.advice(job.mixture) if outcome.theory_failed else ""
    attrs["accuracy_warning"] = "\n".join(outcome.tally.report(advice))
    return packed


def _lazily(job: Job, shape: tuple[int, ...], states: int) -> Any:
    array = require("dask.array", "dask")
    arguments: list[Any] = []
    for axis in reversed(range(len(shape))):
        size = max(1, min(states, shape[axis]))
        states //= size
        arguments[:0] = array.arange(shape[axis], chunks=size), (axis,)
    return array.blockwise(
        job.block,
        tuple(range(len(shape) + 1)),
        *arguments,
        new_axes={len(shape): job.width},
        meta=np.empty((0,) * (len(shape) + 1)),
    )


def _label(job: Job, mixture: Mixture, packed: Any, attrs: dict[str, Any]) -> xr.Dataset:
    unit = layout.units_of(mixture)
    coords = layout.coordinates(mixture.species, unit, {"r": job.r, "q": job.q})
    dims: list[str] = []
    for parameter, axis in job.axes.items():
        # netCDF allows few characters in a name, so "energies[a,b]" becomes energies_a_b.
        dim = re.sub(r"[^A-Za-z0-9]+", "_", parameter.name).strip("_")
        if dim in dims or dim == "stickiness" or dim == parameter.argument != parameter.name:
            dim += f"_{len(dims) + 1}"
        dims.append(dim)
        title = parameter.name.replace("$", r"\$")
        # pint would read a unit kT as kilotesla, so it goes into the name.
        label = about(f"{title} / kT") if axis.unit == THERMAL else about(title, axis.unit)
        coords[dim] = (
            (dim, axis.values, label)
            if axis.values.ndim == 1
            else (dim, np.arange(len(axis.values)))
        )
    variables = {}
    for name, (place, shape) in job.places.items():
        own_dims, own_attrs = layout.describe(name, unit)
        values = packed[..., place].reshape(packed.shape[:-1] + shape)
        if name not in coords:
            is_flag = name in ("status", "warned")
            variables[name] = (
                (*dims, *own_dims),
                values.astype("int8") if is_flag else values,
                own_attrs,
            )
    return xr.Dataset(variables, coords, attrs)
