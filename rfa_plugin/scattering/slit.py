"""Slit smearing, as sasmodels defines it.

    I(q) = 1/(2 W L) ∫ dv ∫ du I(√((q + v)² + u²)),  for v from -W to W and u from 0 to L.

L is `slit_length` and W is `slit_width`. A Gaussian of q may blur the result further. With a
`profile`, the average over u has those weights, which are given at even steps from 0 to L.
"""

from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import CubicSpline
from scipy.ndimage import maximum_filter1d

from ..errors import InputError
from ..theory import Array
from ..theory.quadrature import Function
from .resolution import smear

_STEP = 0.5  # the step in q of the table of the sharp curve, times the particles' size
_GROWTH = 0.03  # the relative step of that table, below and above its evenly spaced part
_MOST_NODES = 400_000
_BLOCK = 500_000  # points × nodes at once
_TOO_FINE = (
    "The model has too much detail for this slit, or is not finite along it. Check the unit of "
    "slit_length and slit_width, and the size of the particles."
)


def smear_slit(
    curve: Function,
    q: Array,
    length: Array,
    width: Array,
    sigma: Array,
    size: float,
    profile: Array | None = None,
) -> Array:
    """The curve smeared by each point's own slit and Gaussian. Its fringes are 2π/`size` long."""
    lowest, highest = q - width - 7 * sigma, q + width + 7 * sigma
    # A slit that spans less than a fringe leaves deep minima, which a table would miss.
    is_long = (np.hypot(highest, length) - highest) * size > 4
    table: Any = (
        _table(curve, highest[is_long].max(), length.max(), size) if is_long.any() else None
    )
    groups, member = np.unique([length, is_long], axis=1, return_inverse=True)
    member, parts = member.ravel(), []
    for number, (L, long) in enumerate(groups.T):
        points = member == number
        along: Function = (
            partial(_along_table, table, L, profile) if long else partial(_along, curve, L, profile)
        )
        if long and (width[points].any() or sigma[points].any()):
            along = _tabulated(along, table.x, lowest[points].min(), highest[points].max())
        parts.append(_across(along, q[points], width[points], sigma[points], size))
    return np.concatenate(parts, axis=-1)[..., np.argsort(np.argsort(member, kind="stable"))]


def _along(curve: Function, length: float, profile: Array | None, q: Array) -> Array:
    """The average over u along a short slit."""
    nodes, weights = legendre.leggauss(1 if not length else 12 if profile is None else 48)
    weights = weights * _weight(profile, (nodes + 1) / 2)
    values = curve(np.hypot(q[:, None], length * (nodes + 1) / 2).ravel())
    return values.reshape(*values.shape[:-1], q.size, -1) @ weights / weights.sum()


def _weight(profile: Array | None, share: Array) -> Array | float:
    """The weight of the beam's profile at this fraction of the slit's length."""
    return 1 if profile is None else np.interp(share, np.linspace(0, 1, len(profile)), profile)


def _table(curve: Function, highest: float, length: float, size: float) -> Any:
    """A spline of the sharp curve, out to the end of the slit.

    Steps are even for as far as fringes matter. Far beyond the data they no longer do, since the
    intensity has fallen with q⁻⁴, and the steps grow. They are halved until every other node
    predicts the rest.
    """
    end = np.hypot(highest + 4 * _STEP / size, length)
    even_until = min(end, 12 * highest + 200 / size)
    for refinement in 2.0 ** np.arange(6):
        step, growth = _STEP / size / refinement, _GROWTH / refinement
        if even_until / step > _MOST_NODES:
            break
        knee = 0.25 * step / growth  # below it the steps shrink, for the fine detail of S at low q
        low = knee * np.sinh(np.arange(0, np.arcsinh(4), growth))
        even = np.arange(low[-1] + step, max(even_until, low[-1]) + 3 * step, step)
        count = max(np.log(end / even[-1]) / growth + 2, 0) * (end > even[-1])
        k = np.r_[low, even, even[-1] * np.exp(growth * np.arange(1, count))]
        values = curve(k)
        if not np.isfinite(values).all():
            break
        resolved = slice(0, low.size + even.size)
        coarse = CubicSpline(k[resolved][::2], values[..., resolved][..., ::2], -1)
        inner = slice(1, low.size + even.size - 2)
        envelope = maximum_filter1d(np.abs(values), 15)
        if (np.abs(coarse(k[inner]) - values[..., inner]) <= 0.01 * envelope[..., inner]).all():
            return CubicSpline(k, values, -1)
    raise InputError(_TOO_FINE)


def _along_table(table: Any, length: float, profile: Array | None, q: Array) -> Array:
    """The average over u along a long slit, with two Gauss nodes in each interval of the table."""
    k, out = table.x, []
    cubic, square, linear, constant = np.moveaxis(table.c, 1, -1)[
        ..., None, :
    ]  # [..., 1, interval]
    for x in np.array_split(q[:, None], 1 + q.size * k.size // _BLOCK):
        u = np.minimum(np.sqrt(np.maximum(k * k - x * x, 0)), length)
        middle, half, total, norm = (u[:, 1:] + u[:, :-1]) / 2, np.diff(u) / 2, 0, 0
        for at in middle - half / 3**0.5, middle + half / 3**0.5:
            t, weights = np.sqrt(x * x + at**2) - k[:-1], half * _weight(profile, at / length)
            total += ((((cubic * t + square) * t + linear) * t + constant) * weights).sum(-1)
            norm += weights.sum(-1)
        out.append(total / norm)
    return np.concatenate(out, axis=-1)


def _tabulated(curve: Function, nodes: Array, lowest: float, highest: float) -> Function:
    """A spline of a costly curve, on those of the nodes that the range needs."""
    first, last = np.searchsorted(nodes, [lowest, highest])
    k = nodes[max(first - 3, 0) : last + 3]
    k = np.unique(np.r_[k, (k[1:] + k[:-1]) / 2])
    return CubicSpline(k, curve(k), -1)


def _across(curve: Function, q: Array, width: Array, sigma: Array, size: float) -> Array:
    """The average over v, in panels that are shorter than a fringe, of the blurred curve."""
    panels = np.ceil(width * size / 2).astype(int).clip(1)
    nodes, weights = legendre.leggauss(8 if width.any() else 1)
    if panels.sum() * nodes.size > 10 * _MOST_NODES:
        raise InputError(_TOO_FINE)
    owner = np.repeat(np.arange(q.size), panels)
    first = panels.cumsum() - panels
    # Each node's place within its point's slit, from 0 to 2 × panels.
    place = (2 * (np.arange(owner.size) - first[owner]) + 1)[:, None] + nodes
    points = q[owner, None] + width[owner, None] * (place / panels[owner, None] - 1)
    values = smear(curve, np.abs(points).ravel(), np.repeat(sigma[owner], nodes.size), size)
    sums = values.reshape(*values.shape[:-1], -1, nodes.size) @ weights
    return np.add.reduceat(sums, first, axis=-1) / (2 * panels)
