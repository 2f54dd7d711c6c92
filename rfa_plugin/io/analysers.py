"""The results of freud and MDAnalysis, as columns. Neither library is imported."""

from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..theory import Array


def is_result(given: Any) -> bool:
    return _library(given) is not None


def has_no_unit(given: Any) -> bool:
    """Whether it is a result of freud, which works in the unit of its input and names none."""
    return _library(given) == "freud"


def _library(result: Any) -> str | None:
    names = (cls.__module__.partition(".")[0] for cls in type(result).__mro__)
    return next((name for name in names if name in ("freud", "MDAnalysis")), None)


def columns(result: Any) -> dict[str, Array]:
    """The columns of a result by heading. MDAnalysis works in ångström."""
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
