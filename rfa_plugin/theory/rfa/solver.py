"""The physical root of the RFA's equations, by the quickest method that finds it."""

import numpy as np

from .. import Array, Failures
from ..laplace.newton import Map, Root
from ..laplace.roots import follow, iterate
from ..laplace.stability import unstable
from ..laplace.transform import Transform
from . import one_component
from .equations import LOW_S, Equations


def solve(
    rho: Array, sigma: Array, delta: Array, boltzmann: Array
) -> tuple[Transform, Root, Failures]:
    """The physical roots of Eqs. (54), (56) and (58). `boltzmann` is e^{-βε_ij}, and may be 0.

    Where the search finds no root, the transform is that of hard spheres.
    """
    mayer = boltzmann - 1
    if rho.size == 1 and (
        found := one_component.shortcut(rho.item(), sigma.item(), delta.item(), mayer.item())
    ):
        return *found, unstable(found[0])
    unequal_widths = bool(np.count_nonzero(delta - delta[:, :1]))
    equations = Equations(rho, sigma, delta, mayer, unequal_widths)
    start, scale = equations.hard_spheres()

    def weakened(states: Array, strength: Array) -> Equations:
        if states.size == len(rho) and not np.count_nonzero(strength - 1):
            return equations
        weak = strength[:, None, None] * mayer[states]
        return Equations(rho[states], sigma[states], delta[states], weak, unequal_widths)

    def path(states: Array, strength: Array) -> Map:
        return weakened(states, strength).image

    quick = _by_elimination(equations, start, scale) if equations.n > 3 else None
    root, failures = follow(path, start, scale, quick)
    if failures:
        root.z[list(failures)] = start[list(failures)]
        equations = weakened(np.arange(len(rho)), root.error < np.inf)
    G = equations.transform(root.z)
    if len(failures) < len(rho):
        failures = unstable(G) | failures
    return G, root, failures


def _by_elimination(equations: Equations, start: Array, scale: Array) -> Root:
    """Iterate on Y and C alone. Given those, Eqs. (A6a) and (A6b) are linear for each j:

        Λ = a Λ + b Γ + source₀,    Γ = c Λ + d Γ + source₁.

    This gives up where their determinant has crossed zero, though the root goes on.
    """
    per_N1, per_Lbar1 = (
        (equations.sum_weights * factors[:, None, LOW_S, :, 0]).sum(2)  # [state, Λ or Γ, k]
        for factors in (equations.per_N1, equations.per_Lbar1)
    )
    per_Lambda = equations.low_s_sums(equations.per_Lambda) + per_N1 @ equations.N1_per_Lambda
    per_Gamma = per_N1.sum(2, keepdims=True) * np.ones(equations.n)
    (a, c), (b, d) = per_Lambda.swapaxes(0, 1), per_Gamma.swapaxes(0, 1)  # each [state, j]
    determinant = (1 - a) * (1 - d) - b * c
    regular = ((d < 1) & (determinant >= 0.01)).all(1)
    if not regular.any():
        return Root.not_found(start)
    inverse = np.array([[1 - d, c], [b, 1 - a]]) / np.maximum(determinant, 0.01)
    per_source0, per_source1 = inverse.swapaxes(1, 2)  # each [state, Λ or Γ, j]
    eliminated, kept = np.s_[:, :2], np.s_[:, 2:]  # the rows of Λ and Γ, and of Y and C
    z = start.copy()
    _, _, Y, C = equations.unknowns(z)

    def complete(rest: Array) -> Array:
        z[kept] = rest
        source = equations.at_zero_density + per_Lbar1 @ (equations.minus_f * Y)
        if equations.unequal_widths:
            source += per_N1 @ C
        z[eliminated] = per_source0 * source[:, :1] + per_source1 * source[:, 1:]
        return z

    def image(rest: Array) -> Array:
        return equations.image(complete(rest))[kept]

    root = iterate(image, start[kept], scale[kept], regular)
    return root._replace(z=complete(root.z))
