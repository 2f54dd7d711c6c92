"""The physical root of the RFA's equations, by the quickest method that finds it."""

import numpy as np

from .. import Array
from ..laplace.newton import Map, Root
from ..laplace.roots import follow, iterate
from ..laplace.stability import check_stable
from ..laplace.transform import Transform
from . import one_component
from .equations import LOW_S, Equations


def solve(rho: Array, sigma: Array, delta: Array, boltzmann: Array) -> tuple[Transform, Root]:
    """The physical root of `23`, `27` and `28`. `boltzmann` is e^{-βε_ij}, and may be 0."""
    mayer = boltzmann - 1
    if rho.size == 1 and (
        found := one_component.shortcut(rho.item(), sigma.item(), delta.item(), mayer.item())
    ):
        G, root = found
    else:
        equations = Equations(rho, sigma, delta, mayer)
        start, scale = equations.hard_spheres()

        def image_at(strength: float) -> Map:
            if strength == 1:
                return equations.image
            return Equations(rho, sigma, delta, strength * mayer).image

        quick = _by_elimination(equations, start, scale) if rho.size > 3 else None
        root = quick or follow(image_at, start, scale)
        G = equations.transform(root.z)
    check_stable(G)
    return G, root


def _by_elimination(equations: Equations, start: Array, scale: Array) -> Root | None:
    """Iterate on Y and C alone. Given those, `39a` and `39b` are linear for each j:

        Λ = a Λ + b Γ + source₀,    Γ = c Λ + d Γ + source₁.

    This gives up where their determinant has crossed zero, though the root goes on.
    """
    per_N1, per_Lbar1 = (
        (equations.sum_weights * factors[LOW_S, :, 0]).sum(1)  # [Λ or Γ, k]
        for factors in (equations.per_N1, equations.per_Lbar1)
    )
    a, c = equations.low_s_sums(equations.per_Lambda) + per_N1 @ equations.N1_per_Lambda
    b, d = per_N1.sum(1)
    determinant = (1 - a) * (1 - d) - b * c
    if d >= 1 or determinant.min() < 0.01:
        return None
    ones = np.ones(equations.n)
    per_source0, per_source1 = np.array([[(1 - d) * ones, c], [b * ones, 1 - a]]) / determinant
    eliminated, kept = slice(0, 2), slice(2, None)  # the rows of Λ and Γ, and of Y and C
    z = start.copy()
    _, _, Y, C = equations.unknowns(z)

    def complete(rest: Array) -> Array:
        z[kept] = rest
        source = equations.at_zero_density + per_Lbar1 @ (equations.minus_f * Y)
        if equations.unequal_widths:
            source += per_N1 @ C
        z[eliminated] = per_source0 * source[0] + per_source1 * source[1]
        return z

    root = iterate(lambda rest: equations.image(complete(rest))[kept], start[kept], scale[kept])
    return root and root._replace(z=complete(root.z))
