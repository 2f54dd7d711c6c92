"""Ask a solution for its structure, and check the answer, whoever made it."""

from typing import Any

import numpy as np

from ..errors import InputError, NotSupplied
from ..solution import Solution, Variables
from ..theory import Array
from . import layout


def evaluate(solution: Solution, r: Array | None, q: Array | None) -> Variables:
    """`solution.structure`, checked. Doubts go to the solution's warnings."""
    found = solution.structure(r, q)
    _check_shapes(found, layout.sizes(solution.mixture, {"r": r, "q": q}))
    judge(solution, found)
    treated = solution.potential  # g jumps with it, and not with the mixture's
    return found | {
        "contact_distance": treated.core.copy(),
        "shell_range": treated.shell_end.copy(),
    }


def need(variables: Variables, name: str) -> Array:
    """A variable that an analysis cannot do without."""
    if name not in variables:
        raise NotSupplied(name)
    return np.asarray(variables[name])


def judge(solution: Solution, found: Variables) -> None:
    """Warn of what no fluid can have."""
    if "g_contact" in found and (least := need(found, "g_contact").min()) < 0:
        solution.warn(f"A contact value is negative, {least:.2g}: the theory fails there.")
    if "g" in found and (least := need(found, "g").min()) < -1e-4:
        solution.warn(f"g is negative, down to {least:.2g}: the theory fails there.")


def _check_shapes(found: dict[str, Any], sizes: dict[str, int]) -> None:
    known = layout.known_variables()
    for name, value in found.items():
        if hasattr(value, "dims"):
            continue  # xarray checks those
        if name not in known:
            raise InputError(f"The provider's own variable {name!r} must be a DataArray.")
        if np.shape(value) != (shape := tuple(sizes[dim] for dim in layout.dims_of(name))):
            raise InputError(f"The provider's {name} has the shape {np.shape(value)}, not {shape}.")
