"""The Percus-Yevick solution for additive hard spheres (PY-AHS)."""

import numpy as np

from .. import Array
from ..ball import ball_shape
from ..laplace.transform import Transform
from ..linear import divide
from ..pairs import pair_mean


def constants(rho: Array, sigma: Array) -> tuple[float, float]:
    """The paper's c₁ and c₂."""
    c1 = 1 / (1 - np.pi / 6 * float(rho @ sigma**3))
    return c1, np.pi / 4 * float(rho @ sigma**2) * c1**2


def solve(rho: Array, sigma: Array) -> Transform:
    """N⁽⁰⁾ and N⁽¹⁾ of `20SHS` and `21SHS` with N⁽²⁾ = 0."""
    c1, c2 = constants(rho, sigma)
    N = np.empty((1, 2, rho.size, rho.size))
    N[0, 0] = c1 + 2 * c2 * sigma
    N[0, 1] = c1 * pair_mean(sigma) + c2 * sigma[:, None] * sigma
    return Transform(rho, sigma[None], N)


def free_energy(rho: Array, sigma: Array) -> tuple[Array, float]:
    """The excess βμ_i and βF/N by the compressibility route, which is scaled-particle theory."""
    n0, n1, n2, n3 = (measures := _measures(sigma / 2)) @ rho
    v, log = 1 / (1 - n3), -np.log1p(-n3)
    pressure = n0 * v + n1 * n2 * v**2 + n2**3 * v**3 / (12 * np.pi)
    slopes = np.array([log, n2 * v, n1 * v + (n2 * v) ** 2 / (8 * np.pi), pressure])
    return slopes @ measures, log + (n1 * n2 * v + n2**3 * v**2 / (24 * np.pi)) / (n0 or 1)


def _measures(R: Array) -> Array:
    return np.array([np.ones_like(R), R, 4 * np.pi * R**2, 4 * np.pi / 3 * R**3])


def h_tilde(rho: Array, sigma: Array, q: Array, out: Array | None = None) -> Array:
    """h̃_ij(q) with axes [i, j, q], at a cost of n² a wavenumber. `out` has axes [q, i, j].

    The direct correlation function has rank four: c̃ = -ωᵀΦω, where ω are the scalar weights of
    Kierlik and Rosinberg and Φ is the Hessian of the scaled-particle free energy. The
    Ornstein-Zernike relation then gives h̃ = -ωᵀ Φ [I + ωρωᵀ Φ]⁻¹ ω, with no 1/q in it.
    """
    R = sigma / 2
    measures = _measures(R)
    n0, n1, n2, n3 = measures @ rho
    v = 1 / (1 - n3)
    phi23 = n1 * v**2 + n2**2 * v**3 / (4 * np.pi)
    phi33 = n0 * v**2 + 2 * n1 * n2 * v**3 + n2**3 * v**4 / (4 * np.pi)
    Phi = np.array([
        [0, 0, 0, v],
        [0, 0, v, n2 * v**2],
        [0, v, n2 * v**2 / (4 * np.pi), phi23],
        [v, n2 * v**2, phi23, phi33],
    ])  # fmt: skip
    out = np.empty((q.size, rho.size, rho.size)) if out is None else out
    size = max(1, 25_000 // rho.size)
    for start in range(0, q.size, size):
        block = slice(start, start + size)
        omega = _shapes(R[:, None] * q[block])
        omega *= measures[..., None]
        kernel = _kernel(Phi, rho, omega)
        omega = omega.transpose(2, 0, 1).copy()  # [q, weight, i]
        np.matmul(omega.mT, kernel @ omega, out=out[block])
    return out.transpose(1, 2, 0)


def _kernel(Phi: Array, rho: Array, omega: Array) -> Array:
    """-Φ [I + ωρωᵀ Φ]⁻¹ with axes [q, weight, weight], from ω with axes [weight, i, q]."""
    overlap = np.einsum("aiq,biq->abq", omega * rho[:, None], omega)
    M = Phi @ overlap + np.eye(4)[..., None]  # as Φ is symmetric, this is ωρωᵀ Φ at each q
    return divide(np.broadcast_to(-Phi[..., None], M.shape), M).transpose(2, 0, 1).copy()


def _shapes(x: Array) -> Array:
    """The four weights over their values at q = 0, with axes [weight, i, q], for x = qR_i."""
    x = np.maximum(x, 1e-30)
    sin, cos = np.sin(x), np.cos(x)
    sinc = sin / x
    return np.array([cos + 0.5 * x * sin, 0.5 * (sinc + cos), sinc, ball_shape(x, (sinc, cos))])
