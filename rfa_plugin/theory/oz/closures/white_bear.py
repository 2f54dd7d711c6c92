"""The White Bear II functional of hard spheres (Hansen-Goos and Roth), beyond second order.

    Φ = -n₀ ln(1 - n₃) + (n₁n₂ - v₁v₂) A(n₃) + (n₂³ - 3 n₂v₂²) C(n₃)

The six weighted densities n₀, n₁, n₂, n₃, v₁, v₂ are the first axis of `n`. Around a particle the
vectors v are radial, and are minus the gradients of n₃ and of its like with the weight w₃/4πR.
"""

import numpy as np

from ... import Array
from ...ball import ball_shape
from ..grid import Grid


def weights(diameters: Array, q: Array) -> Array:
    """The transforms of w₀, w₁, w₂, w₃ and w₃/4πR, with axes [weight, species, q]."""
    R = diameters[:, None] / 2
    sinc, cos = np.sinc(R * q / np.pi), np.cos(R * q)
    ball = R**2 / 3 * ball_shape(R * q, (sinc, cos))
    return np.array([sinc, R * sinc, 4 * np.pi * R**2 * sinc, 4 * np.pi * R * ball, ball])


def _coefficients(n3: Array) -> tuple[Array, Array, Array, Array, Array]:
    """1/(1 - n₃), A, dA/dn₃, C and dC/dn₃."""
    over = 1 / (1 - n3)
    x = np.where(n3.real < 1e-3, 1e-3, n3)  # below, the corrections cancel to rounding, and to 0
    log = np.log(1 - x)
    a = 1 + (2 - x + 2 * (1 - x) * log / x) / 3
    da = -(1 + 2 / x + 2 * log / x**2) / 3
    c = 1 - (2 / x - 3 + 2 * x + 2 * (1 - x) ** 2 * log / x**2) / 3
    dc = -(2 - 2 / x**2 - 2 * (1 - x) / x**2 - 4 * (1 - x) * log / x**3) / 3
    squared = over * over / (24 * np.pi)
    return over, a * over, (da + a * over) * over, c * squared, (dc + 2 * c * over) * squared


def gradient(n: Array) -> Array:
    """∂Φ/∂n."""
    n0, n1, n2, n3, v1, v2 = n
    over, A, dA, C, dC = _coefficients(n3)
    return np.array([
        np.log(over),
        n2 * A,
        n1 * A + 3 * (n2 * n2 - v2 * v2) * C,
        n0 * over + (n1 * n2 - v1 * v2) * dA + (n2 * n2 - 3 * v2 * v2) * n2 * dC,
        -v2 * A,
        -v1 * A - 6 * n2 * v2 * C,
    ])  # fmt: skip


class BeyondSecondOrder:
    """That part of the functional of spheres with these `diameters`, at the real fluid's profiles.

    Its methods take h̃ [i, k, q], whose row i gives the profiles around a test particle i.
    """

    def __init__(self, rho: Array, diameters: Array, grid: Grid) -> None:
        self.grid, self.weights = grid, weights(diameters, grid.q)
        self.sources = self.weights * rho[:, None]
        self.bulk = np.r_[weights(diameters, np.zeros(1))[:4, :, 0] @ rho, 0, 0]
        nudged = gradient(self.bulk[:, None] + 1e-20j * np.eye(6))  # differences without rounding
        self.first, self.second = nudged.real[:, 0], nudged.imag * 1e20

    def bridge(self, h_tilde: Array) -> Array:
        """B_ij(r) = -δF/δρ_j around a particle i. It is not symmetric."""
        grid, change = self.grid, self._change(h_tilde)
        linear = self.first[:, None, None] + np.tensordot(self.second, change, 1)
        rest = gradient(self.bulk[:, None, None] + change) - linear
        fields = np.empty((5, *rest.shape[1:]))
        fields[:4] = grid.transform(rest[:4])
        fields[4], divergence = grid.transform_of_divergence(rest[4:])
        fields[3] += divergence
        return -grid.inverse(np.einsum("aiq,ajq->ijq", fields, self.weights))

    def _change(self, h_tilde: Array) -> Array:
        """n less its value in the bulk: [6, i, r]."""
        transforms = np.einsum("ikq,akq->aiq", h_tilde, self.sources)
        scalars = self.grid.inverse(transforms)
        v2, v1 = -self.grid.slope(scalars[3:], transforms[3:])
        scalars[3] = np.minimum(scalars[3], 0.995 - self.bulk[3])
        return np.concatenate([scalars[:4], [v1, v2]])
