"""Ask a solution for its structure, and check the answer, whoever made it."""

import math
from typing import Any

import numpy as np

from ..errors import InputError, NotSupplied
from ..solution import Solution, Variables
from ..theory import Array
from ..theory.linear import determinant
from . import layout

_ZERO = -1e-9  # below this a value is negative, and not a rounding error
_NOT_NEGATIVE = {
    "g": "g",
    "g_contact": "A contact value",
    "g_shell_outer": "g outside a shell",
    "shell_integral": "The number of neighbours in a shell",
    "delta_weight": "The weight of a sticky contact",
}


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
    """Warn of what no fluid can have, and mark the solution as impossible."""
    for name, words in _NOT_NEGATIVE.items():
        if name in found:
            values = need(found, name)
            if (least := _finite(solution, name, values).min(initial=0)) < _ZERO:
                _impossible(solution, f"{words} is negative, down to {least:.2g}")
    if solution.factorises_S or "S" not in found:
        return
    if (least := _lowest_eigenvalue(solution, need(found, "S"))) < _ZERO:
        _impossible(solution, f"S has a negative eigenvalue, down to {least:.2g}")


def _lowest_eigenvalue(solution: Solution, S: Array) -> float:
    """Of S [i, j, q] at any q, or 0 if all are positive."""
    if (
        len(S) <= 2
        and S[0, 0].min() > 0
        and 0 < (det := determinant(S)).min() <= det.max() < np.inf
    ):
        return 0
    # No eigenvalue is farther from 1 than the norm of S - I, which spares most of the work.
    distance = np.einsum("ijq,ijq->q", S, S) - 2 * S.trace() + len(S)
    _finite(solution, "S", distance)
    doubtful = S[..., (distance > 1) & (distance < np.inf)].transpose(2, 0, 1)
    try:
        np.linalg.cholesky(doubtful)
    except np.linalg.LinAlgError:
        return float(np.linalg.eigvalsh(doubtful).min())
    return 0


def _finite(solution: Solution, name: str, values: Array) -> Array:
    """The finite values. Others are impossible, unless the provider has said why they are NaN."""
    if math.isfinite(values.sum()):
        return values
    if not any("NaN" in message for message in solution.warnings):
        _impossible(solution, f"{name} is infinite or not a number")
    return values[np.isfinite(values)]


def _impossible(solution: Solution, fact: str) -> None:
    solution.impossible = solution.impossible or fact
    solution.warn(f"{fact}, which is impossible: the theory fails here.")


def _check_shapes(found: dict[str, Any], sizes: dict[str, int]) -> None:
    known = layout.known_variables()
    for name, value in found.items():
        if hasattr(value, "dims"):
            continue  # xarray checks those
        if name not in known:
            raise InputError(f"The provider's own variable {name!r} must be a DataArray.")
        if np.shape(value) != (shape := tuple(map(sizes.get, layout.dims_of(name)))):
            raise InputError(f"The provider's {name} has the shape {np.shape(value)}, not {shape}.")
