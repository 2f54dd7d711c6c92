"""The virial of potentials that are more than a core and a shell."""

import numpy as np
from numpy.polynomial import chebyshev

from ..results.evaluation import judge
from ..solution import Solution
from ..theory import Array
from ..theory.quadrature import at_own_points


def integrals_with_tail(solution: Solution, g_contact: Array) -> tuple[Array, Array, Array]:
    """For each pair ∫ r³ y d(e^{-βu}), ∫ βu g dV, and ∫ g dV out to the last jump."""
    u, curve = solution.potential, solution.whole_g()
    assert u.tail is not None
    r, volume = u.quadrature
    g = curve(r) * ~u.inside_core(r)
    judge(solution, {"g": g})
    at = np.maximum(r, u.core[..., None])
    force = (u.tail.smooth(at * (1 - 1e-5)) - u.tail.smooth(at * (1 + 1e-5))) / 2e-5  # -r dβu/dr
    beyond, levels = u.jumps[..., 1:], u.stepped(u.jumps)
    # g has a factor e^{-βu}, so its higher side gives the size of a jump without overflow.
    rise = np.diff(levels)
    higher = at_own_points(curve, beyond * np.where(rise > 0, 1 - 1e-9, 1))
    jumps = (np.sign(rise) * np.expm1(-np.abs(rise)) * higher * beyond**3).sum(-1)
    return (
        u.core**3 * g_contact + jumps + (g * force) @ volume / (4 * np.pi),
        (g * u.energy(at)) @ volume,
        (g * (r < u.jumps[..., -1:])) @ volume,
    )


def sticky_virial(solution: Solution, y: Array, delta: Array) -> Array:
    """α d(r³y)/dr at contact, in the limit of a narrow well.

    In that limit y has a kink at σ, made by chains of three bonds, and the well sees the mean of
    the two slopes. The slope of r·y jumps by (2π)² (w ρ w ρ w)_ij, where w = σ α y.
    """
    mixture, sigma = solution.mixture, solution.potential.core
    reach, nodes = 0.05 * mixture.diameters.min(), chebyshev.chebpts1(7)
    values = at_own_points(solution.g, sigma[..., None] + reach * (nodes + 1) / 2)
    series = chebyshev.chebfit(nodes, values.reshape(-1, nodes.size).T, nodes.size - 1)
    outer_slope = 2 / reach * chebyshev.chebval(-1, chebyshev.chebder(series)).reshape(sigma.shape)
    w = sigma * delta
    link = 2 * np.pi * mixture.number_density * mixture.mole_fractions * w
    slope = outer_slope - link @ link @ w / (2 * sigma)
    return delta * sigma**2 * (3 + sigma * slope / y)
