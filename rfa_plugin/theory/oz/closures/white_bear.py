"""The White Bear II functional of hard spheres (Hansen-Goos and Roth, 2006), as a bridge function.

    Φ = -n₀ ln(1 - n₃) + (n₁n₂ - v₁v₂) A(n₃) + (n₂³ - 3 n₂v₂²) C(n₃)

Φ is the free energy per volume over kT. The hypernetted chain is its expansion to second order in
the change of density around a particle, and the bridge function is all the rest (Rosenfeld, 1993).

The six weighted densities n₀, n₁, n₂, n₃, v₁, v₂ are the first axis of `n`. Around a particle the
vectors v are radial, and are minus the gradients of n₃ and of its like with the weight w₃/4πR.
"""

import numpy as np

from ... import Array
from ...ball import ball_shape, sinc_and_cosine
from ..grid import Grid


def weights(diameters: Array, q: Array) -> Array:
    """The transforms of w₀, w₁, w₂, w₃ and w₃/4πR, with axes [weight, species, q]."""
    R = diameters[:, None] / 2
    sinc, cos = sinc_and_cosine(R * q)
    ball = R**2 / 3 * ball_shape(R * q, (sinc, cos))
    return np.array([sinc, R * sinc, 4 * np.pi * R**2 * sinc, 4 * np.pi * R * ball, ball])


def _coefficients(n3: Array) -> tuple[Array, Array, Array, Array, Array]:
    """1/(1 - n₃), A, dA/dn₃, C and dC/dn₃."""
    over = 1 / (1 - n3)
    x = np.where(n3.real < 1e-3, 1e-3, n3)  # below that, rounding spoils the terms in 1/x
    void, u = 1 - x, 1 / x
    log = np.log(void) * u  # ln(1 - x) / x
    shared = 1 + void * (1 + 2 * log)
    a, da = 1 + shared / 3, -1 / 3 - 2 / 3 * u * (1 + log)
    c, dc = 2 - 2 / 3 * (x + u * (1 + void * void * log)), 2 / 3 * (u * u * shared - 1)
    A, squared = a * over, over * over * (1 / (24 * np.pi))
    return over, A, (da + A) * over, c * squared, (dc + 2 * c * over) * squared


def gradient(n: Array) -> Array:
    """∂Φ/∂n."""
    n0, n1, n2, n3, v1, v2 = n
    over, A, dA, C, dC = _coefficients(n3)
    n2_squared, v2_squared = n2 * n2, v2 * v2
    return np.array([
        np.log(over),
        n2 * A,
        n1 * A + 3 * (n2_squared - v2_squared) * C,
        n0 * over + (n1 * n2 - v1 * v2) * dA + (n2_squared - 3 * v2_squared) * n2 * dC,
        -v2 * A,
        -v1 * A - 6 * n2 * v2 * C,
    ])  # fmt: skip


class BeyondSecondOrder:
    """The bridge function of spheres with these `diameters`, at the real fluid's density profiles.

    Its methods take h̃ [i, k, q], whose row i gives the profiles around a test particle i.
    """

    def __init__(self, rho: Array, diameters: Array, grid: Grid) -> None:
        self.grid, both = grid, weights(diameters, np.concatenate([[0], grid.q]))
        self.weights = both[..., 1:].copy()
        self.sources = self.weights * rho[:, None]
        self.bulk = np.zeros((6, 1))
        self.bulk[:4, 0] = both[:4, :, 0] @ rho
        nudged = gradient(self.bulk + 1e-20j * np.eye(6))  # an imaginary step gives exact slopes
        self.first, self.second = nudged.real[:, :1], nudged.imag * 1e20

    def transform(self, h_tilde: Array) -> Array:
        """The transform [i, j, q] of B_ij(r) = -δF/δρ_j around a particle i. It is asymmetric."""
        change = self._change(h_tilde)
        rest = self.second @ change + self.first - gradient(self.bulk + change)
        rest = rest.reshape(6, len(h_tilde), -1)
        scalars = rest[:5].copy()
        scalars[4] = 0
        fields = self.grid.transform_with_divergence(scalars, rest[:3:-1])  # of v₂, and of v₁
        return np.einsum("aiq,ajq->ijq", fields, self.weights)

    def _change(self, h_tilde: Array) -> Array:
        """n less its value in the bulk: [6, (i, r)]."""
        transforms = np.einsum("ikq,akq->aiq", h_tilde, self.sources)
        scalars = self.grid.inverse(transforms)
        vectors = -self.grid.slope(scalars[:2:-1], transforms[:2:-1])  # v₁ and v₂
        np.minimum(scalars[3], 0.995 - self.bulk[3], out=scalars[3])
        return np.concatenate([scalars[:4], vectors]).reshape(6, -1)
