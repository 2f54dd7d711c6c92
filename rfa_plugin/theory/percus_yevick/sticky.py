"""The Percus-Yevick solution for the sticky hard spheres of Baxter (1968), or PY-SHS.

The paper prints Eqs. (23a), (23b) and (25) without the factor 2π of each sum over k.
"""

import numpy as np

from .. import Array, Failures, Which
from ..laplace.newton import Map, Root
from ..laplace.roots import follow, iterate
from ..laplace.stability import unstable
from ..laplace.transform import Transform
from ..pairs import symmetrise
from . import hard_spheres


def solve(rho: Array, sigma: Array, alpha: Array) -> tuple[Transform, Root, Failures]:
    """The physical roots of Eq. (25). Its unknown is Y_ij = σ_ij y_ij(σ_ij) = N⁽²⁾_ij / α_ij.

    Where the search finds no root, the transform is that of hard spheres.
    """
    c1, _ = hard_spheres.constants(rho, sigma)
    N0, N1 = hard_spheres.solve(rho, sigma).P[0]
    weight, half_sigma = 2 * np.pi * rho[:, None], sigma[..., None] / 2
    moment = c1 * weight * sigma[:, None]  # a row [state, 1, k], as `weight` is

    def path(states: Which, strength: Array) -> Map:
        weak = strength[:, None, None] * alpha[states]
        hard, half, first, zeroth = N1[states], half_sigma[states], moment[states], weight[states]

        def image(Y: Array) -> Array:
            N2 = weak * Y
            linear = half * (first @ N2)
            return hard - linear - linear.mT + (N2.mT * zeroth) @ N2

        return image

    if rho.shape[1] == 1:
        root = _of_one_species(N1, weight * alpha**2, 1 + 2 * half_sigma * moment * alpha)
    else:
        root = iterate(path(slice(None), np.ones(1)), N1, N1)
    root, failures = follow(path, N1, N1, root)
    root = root._replace(z=symmetrise(root.z))
    N2 = alpha * root.z
    if failures:
        N2[list(failures)] = 0
    shift = moment @ N2
    G = Transform(rho, sigma[None], np.array([[N0 - shift, N1 - half_sigma * shift, N2]]))
    return G, root, unstable(G) | failures


def _of_one_species(c: Array, a: Array, b: Array) -> Root:
    """The smaller root of Baxter's equation aY² - bY + c = 0, where an attraction has one."""
    discriminant = b * b - 4 * a * c
    exists = ((b >= 1) & (discriminant > 0)).ravel()
    Y = 2 * c / (abs(b) + np.sqrt(abs(discriminant)))
    return Root(Y, np.zeros(len(Y), int), np.where(exists, 0, np.inf))
