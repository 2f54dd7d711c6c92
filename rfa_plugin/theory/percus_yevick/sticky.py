"""The Percus-Yevick solution for sticky hard spheres (PY-SHS).

The paper prints `20SHS`, `21SHS` and `26SHS` without the factor 2π of each sum over k.
"""

import numpy as np

from .. import Array
from ..laplace.newton import Map, Root
from ..laplace.roots import follow, iterate
from ..laplace.stability import check_stable
from ..laplace.transform import Transform
from ..pairs import symmetrise
from . import hard_spheres


def solve(rho: Array, sigma: Array, alpha: Array) -> tuple[Transform, Root]:
    """The physical root of `26SHS`. Its unknown is Y_ij = σ_ij y_ij(σ_ij) = N⁽²⁾_ij / α_ij."""
    c1, _ = hard_spheres.constants(rho, sigma)
    N0, N1 = hard_spheres.solve(rho, sigma).P[0]
    weight = 2 * np.pi * rho

    def image_at(strength: float) -> Map:
        def image(Y: Array) -> Array:
            N2 = strength * alpha * Y
            linear = c1 / 2 * sigma[:, None] * ((weight * sigma) @ N2)[..., None, :]
            return N1 - linear - linear.mT + (N2.mT * weight) @ N2

        return image

    root = _of_one_species(N1, weight * alpha**2, 1 + c1 * sigma**2 * weight * alpha)
    root = root or iterate(image_at(1), N1, N1) or follow(image_at, N1, N1)
    root = root._replace(z=symmetrise(root.z))
    N2 = alpha * root.z
    shift = c1 * (weight * sigma) @ N2
    N = np.array([[N0 - shift, N1 - sigma[:, None] / 2 * shift, N2]])
    G = Transform(rho, sigma[None], N)
    check_stable(G)
    return G, root


def _of_one_species(c: Array, a: Array, b: Array) -> Root | None:
    """Baxter's smaller root of aY² - bY + c, for an attraction that has one."""
    if c.size > 1 or b.item() < 1 or (discriminant := (b * b - 4 * a * c).item()) <= 0:
        return None
    return Root(2 * c / (b + discriminant**0.5), 0, 0.0)
