"""The results of freud and MDAnalysis, as columns. Neither library is imported."""

from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..theory import Array
from .curve import REDUCED

_PLANAR = (
    "It is the g of a planar system, and our theories are for three dimensions. They would find a "
    "false potential in it."
)
_LAST_THIRDS = (1 / 3, 2 / 3), (2 / 3, 1)


def is_result(given: Any) -> bool:
    return _library(given) is not None


def unit(given: Any, chosen: Any) -> Any:
    """The unit of r or q in anything that is read, given the one that the user has `chosen`.

    freud works in the unit of its input. So does MDAnalysis, which calls that ångström, unless its
    reader has converted the file from another unit.
    """
    if _library(given) == "freud":
        return REDUCED if chosen is None else chosen
    return "angstrom" if is_result(given) and chosen is None else chosen


def may_be_reduced(given: Any) -> bool:
    """Whether it is a result of MDAnalysis with the bare numbers of its file."""
    native = getattr(getattr(given, "_trajectory", None), "units", {}).get("length")
    return _library(given) == "MDAnalysis" and (native or "angstrom").lower() in ("angstrom", "a")


def _library(result: Any) -> str | None:
    names = (cls.__module__.partition(".")[0] for cls in type(result).__mro__)
    return next((name for name in names if name in ("freud", "MDAnalysis")), None)


def columns(result: Any) -> dict[str, Array]:
    """The columns of a result by heading."""
    try:
        if hasattr(type(result), "S_k"):
            return _structure_factor(result)
        return _of_freud(result) if _library(result) == "freud" else _of_mdanalysis(result)
    except AttributeError:
        raise InputError(
            f"This {type(result).__name__} holds no curve. Give an RDF or a structure factor of "
            "freud after its compute, or an InterRDF of MDAnalysis after its run."
        ) from None


def _structure_factor(result: Any) -> dict[str, Array]:
    """freud's S, without the q at which its box is too small, or at which it counts particles."""
    S = np.array(result.S_k, float)
    if hasattr(result, "k_values"):  # by Debye's formula
        q = np.array(result.k_values, float)
        is_valid = q >= result.min_valid_k
    else:
        q, is_valid = (
            np.array(result.bin_centers, float),
            result.bin_edges[:-1] > 1e-6 * result.k_max,
        )
    if np.count_nonzero(is_valid) < 2:
        raise InputError(
            f"Its box gives S only from q = {result.min_valid_k:.3g} on. Compute it up to a larger "
            "k_max."
        )
    _check_total(q[is_valid], S[is_valid])
    if (S[is_valid] < 0).any():
        warn(
            f"This S is negative up to q = {q[S < 0].max():.3g}, from the ripples that the box "
            "leaves in Debye's formula. Use StaticStructureFactorDirect, which has none.",
            UserWarning,
        )
    return {"q": q[is_valid], "S": S[is_valid]}


def _check_total(q: Array, S: Array) -> None:
    """Refuse a partial S, which tends to a mole fraction or to 0, where the total tends to 1.

    freud does not record which of them it computed. A total S that is still far below its first
    peak is low too, but it is not level.
    """
    thirds = [S[(q > a * q[-1]) & (q <= b * q[-1]) & np.isfinite(S)] for a, b in _LAST_THIRDS]
    if not all(x.size for x in thirds):
        return
    before, level = (x.mean() for x in thirds)
    noise = thirds[1].std() / np.sqrt(thirds[1].size)
    if abs(level - 1) < 0.1 + 3 * noise:
        return
    words = f"At its largest q this S is near {level:.2g}, and not 1. A partial S, computed with "
    words += "query_points, is not the S of a fluid: give the g of each pair instead."
    has_passed_a_peak = before > level - 0.05 - 3 * noise
    if has_passed_a_peak and np.nanmax(S[q > q[-1] / 3]) < 1:
        raise InputError(f"{words} If it is the total S, give its q and S as arrays.")
    warn(f"{words} If it is the total S, all is well.", UserWarning)


def _of_freud(result: Any) -> dict[str, Array]:
    g = result.rdf
    if result.box.is2D:
        raise InputError(_PLANAR)
    # With its own points as query_points, each has a neighbour at r = 0, which freud does not
    # record. True neighbours in a wide first bin give about the g of the next one. Groups that
    # share only some points show by a first bin far above the others.
    count, rest = result.n_r[0], np.r_[g[1:], 0]
    is_level = count > 1.2 and abs(g[0] - rest[0]) < 0.5 * rest[0] / count
    has_self_pairs = (count > 0.999 and not is_level) or g[0] > 2 * rest.max() > 0
    return _histogram("r", result.bin_edges, g, has_self_pairs)


def _of_mdanalysis(result: Any) -> dict[str, Array]:
    if getattr(result, "norm", "rdf") != "rdf":
        raise InputError(f'With norm={result.norm!r} it is no g. Compute it with norm="rdf".')
    own = getattr(result, "results", result)
    if isinstance(own.rdf, list):
        raise InputError("It holds a g for each pair of sites. Give one g, as InterRDF does.")
    both = result.g1 | result.g2
    if len(both) > 3 and not np.ptp(both.positions, axis=0).all():
        raise InputError(_PLANAR)
    shared = len(result.g1 & result.g2) * result.n_frames
    axis = "r" if may_be_reduced(result) else "r (A)"
    excludes = getattr(result, "_exclusion_block", None) or getattr(result, "exclude_same", None)
    return _histogram(axis, own.edges, own.rdf, 0 < shared <= own.count[0] and not excludes)


def _histogram(axis: str, edges: Array, values: Any, has_self_pairs: bool) -> dict[str, Array]:
    g = np.array(values, float)
    even = np.linspace(float(edges[0]), float(edges[-1]), len(edges))  # freud rounds them
    if edges[0] == 0 and has_self_pairs:
        warn("The first bin seems to pair each particle with itself, and is left out.", UserWarning)
        g, even = g[1:], even[1:]
    return {axis: (even[1:] + even[:-1]) / 2, "g": g}
