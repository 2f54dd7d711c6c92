"""What the virial and the energy routes need of g, for the potential that was really treated."""

import numpy as np
from numpy.polynomial import chebyshev

from ..results.evaluation import judge
from ..solution import Solution, Variables
from ..theory import Array, virial
from ..theory.quadrature import at_own_points


def pair_integrals(solution: Solution, contact: Variables) -> tuple[Array, Array | None, Array]:
    """For each pair: its virial W, ∫ βu g dV, and ∫ g dV out to the last jump.

    W is defined in `theory/virial.py`. The energy is None for sticky spheres, where it is infinite.
    """
    u, g_contact = solution.potential, contact["g_contact"]
    W = virial.of_jumps(u.core[..., None], g_contact[..., None])
    energy = volume = np.zeros_like(W)
    if u.tail:
        r, volumes = u.quadrature
        g, outside = solution.whole_g()(r) * ~u.inside_core(r), np.maximum(r, u.core[..., None])
        judge(solution, {"g": g})
        W += virial.of_tail(u.tail.smooth, outside, g, volumes)
        energy, volume = (
            (g * u.treated_energy(outside)) @ volumes,
            (g * (r < u.jumps[..., -1:])) @ volumes,
        )
    elif (u.shell_end > u.core).any():
        outer, volume = solution.shell()
        judge(solution, {"g_shell_outer": outer, "shell_integral": volume})
        energy = u.contact_energy * volume
    if (u.jumps[..., -1] > u.core).any():
        W += virial.of_jumps(u.jumps[..., 1:], solution.rises())
    if (delta := contact.get("delta_weight")) is None or not delta.any():
        return W, energy, volume
    W -= _sticky_virial(solution, g_contact, delta)
    return W, None, volume + 4 * np.pi * u.core**2 * delta


def _sticky_virial(solution: Solution, y: Array, delta: Array) -> Array:
    """The term α d(r³y)/dr at contact in the virial of sticky spheres, as of a narrow well.

    In the sticky limit the cavity function y has a kink at σ, made by chains of three bonds, and
    the well sees the mean of the two slopes. The slope of r·y jumps by (2π)² (w ρ w ρ w)_ij, where
    w = σ α y and α is the stickiness.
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
