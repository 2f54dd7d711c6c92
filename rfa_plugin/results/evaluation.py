"""Ask a solution for its structure, and check the answer, whoever made it."""

import math
from typing import Any

import numpy as np

from ..errors import InputError, NotSupplied
from ..solution import NAN, Solution, Variables
from ..theory import Array
from ..theory.linear import determinant, q_first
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
    states = solution.states
    _check_shapes(found, states.diameters.shape[:-1], layout.sizes(states, {"r": r, "q": q}))
    judge(solution, found)
    treated = solution.potential  # g jumps with it, and not with the mixture's
    return found | {
        "contact_distance": treated.contact.copy(),
        "shell_range": np.maximum(treated.shell_end, treated.contact),
    }


def need(variables: Variables, name: str) -> Array:
    """A variable that an analysis cannot do without."""
    if name not in variables:
        raise NotSupplied(name)
    return np.asarray(variables[name])


def judge(solution: Solution, found: Variables) -> None:
    """Warn of what no fluid can have, and mark the solution as impossible."""
    count = len(solution.warned)
    for name, words in _NOT_NEGATIVE.items():
        if name in found:
            values = _finite(solution, name, need(found, name))
            if np.count_nonzero(values < _ZERO):
                _judge_sign(solution, f"{words} is negative", values.reshape(count, -1).min(1))
    if "S" in found and not solution.factorises_S:
        S = need(found, "S")
        if (least := _lowest_eigenvalues(solution, S.reshape(count, *S.shape[-3:]))) is not None:
            _judge_sign(solution, "S has a negative eigenvalue", least.min(1))


def _lowest_eigenvalues(solution: Solution, S: Array) -> Array | None:
    """The lowest eigenvalues [state, q] of S [state, i, j, q], or None if all are positive.

    Those that are plainly positive are not computed, and are given as 0.
    """
    n = S.shape[1]
    if n <= 2:
        det = determinant(S)
        doubtful = ~((S[:, 0, 0] > 0) & (det > 0) & (det < np.inf))
    else:  # no eigenvalue is farther from 1 than the norm of S - I, which spares most of the work
        doubtful = ~(np.einsum("sijq,sijq->sq", S, S) - 2 * S.trace(0, 1, 2) + n <= 1)
    if not np.count_nonzero(doubtful):
        return None
    matrices, least = q_first(S)[doubtful], np.zeros(doubtful.shape)
    if not math.isfinite(matrices.sum()):
        _finite(solution, "S", S)
        matrices[~np.isfinite(matrices).all((1, 2))] = np.eye(n)
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        least[doubtful] = np.linalg.eigvalsh(matrices)[:, 0]
        return least
    return None


def _finite(solution: Solution, name: str, values: Array) -> Array:
    """The values with 0 for NaN and infinity, which warn unless the provider has explained them."""
    if math.isfinite(values.sum()):
        return values
    is_finite = np.isfinite(values)
    if NAN not in solution.topics.values():
        where = ~is_finite.reshape(len(solution.warned), -1).all(1)
        _impossible(solution, where, f"{name} is infinite or not a number")
    return np.where(is_finite, values, 0)


def _judge_sign(solution: Solution, fact: str, least: Array) -> None:
    _impossible(solution, least < _ZERO, f"{fact}, down to {{:.2g}}", least)


def _impossible(solution: Solution, where: Array, fact: str, *values: Array) -> None:
    if solution.warn_where(where, f"{fact}, which is impossible: the theory fails here.", *values):
        first = fact.format(*(value[where.argmax()] for value in values))
        solution.impossible = solution.impossible or first


def _check_shapes(found: dict[str, Any], states: tuple[int, ...], sizes: dict[str, int]) -> None:
    known = layout.known_variables()
    for name, value in found.items():
        if hasattr(value, "dims"):
            continue  # xarray checks the shape of a DataArray
        if name not in known:
            raise InputError(f"The provider's own variable {name!r} must be a DataArray.")
        if np.shape(value) != (shape := (*states, *map(sizes.get, layout.dims_of(name)))):
            raise InputError(f"The provider's {name} has the shape {np.shape(value)}, not {shape}.")
