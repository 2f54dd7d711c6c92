"""The results of freud and MDAnalysis, as columns. Neither library is imported."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..theory import Array


def is_result(given: Any) -> bool:
    """Whether it is a result of freud or MDAnalysis, or a dict of them by pair, such as "a-b"."""
    if isinstance(given, Mapping) and not hasattr(given, "data_vars"):
        halves = [_halves(key) for key in given]
        is_by_pair = all(len(x) == 2 for x in halves) and any(x[0] == x[1] for x in halves)
        return is_by_pair and all(map(is_result, given.values()))
    return _library(given) is not None


def has_no_unit(given: Any) -> bool:
    """Whether it is a result of freud, which works in the unit of its input and names none."""
    first = next(iter(given.values()), None) if isinstance(given, Mapping) else given
    return is_result(given) and _library(first) == "freud"


def _library(result: Any) -> str | None:
    names = (cls.__module__.partition(".")[0] for cls in type(result).__mro__)
    return next((name for name in names if name in ("freud", "MDAnalysis")), None)


def columns(given: Any) -> dict[str, Array]:
    """The columns of a result, or of a dict of them, by heading. MDAnalysis works in ångström."""
    if not isinstance(given, Mapping):
        return _of_one(given)
    found: dict[str, Array] = {}
    for key, result in given.items():
        (axis, x), (kind, values) = _of_one(result).items()
        if kind != "g":
            raise InputError("freud's partial S are normalised otherwise than ours. Give each g.")
        if (first := found.setdefault(axis, x)).shape != x.shape or not np.allclose(first, x):
            raise InputError("The results of all pairs must have the same bins.")
        found["-".join(_halves(key))] = values
    return found


def _halves(key: Any) -> list[str]:
    """The two species in a key such as "a-b" or ("a", "b")."""
    return list(map(str, key)) if isinstance(key, tuple) else str(key).split("-")


def _of_one(result: Any) -> dict[str, Array]:
    try:
        if hasattr(type(result), "S_k"):
            q = result.k_values if hasattr(result, "k_values") else result.bin_centers
            lowest = q[0] if hasattr(result, "k_values") else result.bin_edges[0]
            kept = slice(int(lowest == 0), None)  # at q = 0 freud gives the number of particles
            return {"q": np.array(q, float)[kept], "S": np.array(result.S_k, float)[kept]}
        if hasattr(type(result), "rdf") and hasattr(result, "bin_edges"):
            return _histogram("r", result.bin_edges, result.rdf)
        if getattr(result, "norm", "rdf") != "rdf":
            raise InputError(f'With norm={result.norm!r} it is no g. Compute it with norm="rdf".')
        own = getattr(result, "results", result)
        return _histogram("r (A)", own.edges, own.rdf)
    except AttributeError:
        raise InputError(
            f"This {type(result).__name__} holds no curve. Give an RDF or a structure factor of "
            "freud after its compute, or an InterRDF of MDAnalysis after its run."
        ) from None


def _histogram(axis: str, edges: Array, values: Any) -> dict[str, Array]:
    g = np.array(values, float)
    if g.shape != (len(edges) - 1,):
        raise InputError("It holds a g for each pair of sites. Give one g, as InterRDF does.")
    if edges[0] == 0 and g.size > 3 and g[0] > 100 * g[1:].max():
        warn("The first bin pairs each particle with itself, and is left out.", UserWarning)
        g[0] = np.nan
    even = np.linspace(float(edges[0]), float(edges[-1]), len(edges))  # freud rounds them
    return {axis: (even[1:] + even[:-1]) / 2, "g": g}
