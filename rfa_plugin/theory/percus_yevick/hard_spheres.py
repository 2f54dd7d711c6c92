"""The Percus-Yevick solution for additive hard spheres (PY-AHS), which Lebowitz (1964) found.

The densities ρ and the diameters σ have the axes [state, i].
"""

import numpy as np

from .. import Array
from ..ball import ball_shape, sinc_and_cosine
from ..laplace.transform import Transform
from ..linear import add_identity, divide, h_from_c, q_first
from ..pairs import pair_mean, pair_product, symmetrise

_MEASURES = np.array([[1], [1], [4 * np.pi], [4 * np.pi / 3]]), np.arange(4)[:, None]
_AT_ONCE = 12_000  # states × species × wavenumbers


def constants(rho: Array, sigma: Array) -> tuple[Array, Array]:
    """c₁ and c₂ of the paper's Eq. (24), with axes [state, 1, 1]."""
    lengths = rho * sigma
    c1 = 1 / (1 - np.pi / 6 * np.vecdot(lengths, sigma * sigma)[:, None, None])
    return c1, np.pi / 4 * np.vecdot(lengths, sigma)[:, None, None] * c1 * c1


def solve(rho: Array, sigma: Array) -> Transform:
    """N⁽⁰⁾ and N⁽¹⁾ of Eqs. (23a) and (23b) with N⁽²⁾ = 0."""
    c1, c2 = constants(rho, sigma)
    N = np.empty((1, 2, *rho.shape, rho.shape[1]))
    N[0, 0] = c1 + 2 * c2 * sigma[:, None]
    N[0, 1] = c1 * pair_mean(sigma) + c2 * pair_product(sigma)
    return Transform(rho, sigma[None], N)


def free_energy(rho: Array, sigma: Array) -> tuple[Array, Array]:
    """The excess βμ_i and βF/N by the compressibility route, which is scaled-particle theory."""
    measures, (n0, n1, n2, n3) = _measures(rho, sigma)
    v, log = 1 / (1 - n3), -np.log1p(-n3)
    pressure = n0 * v + n1 * n2 * v**2 + n2**3 * v**3 / (12 * np.pi)
    slopes = np.array([log, n2 * v, n1 * v + (n2 * v) ** 2 / (8 * np.pi), pressure])
    per_particle = log + (n1 * n2 * v + n2**3 * v**2 / (24 * np.pi)) / np.maximum(n0, 1e-300)
    return np.einsum("as,sai->si", slopes, measures), per_particle


def _measures(rho: Array, sigma: Array) -> tuple[Array, Array]:
    """1, R, the area and the volume, [state, weight, i], and their densities, [weight, state]."""
    factors, powers = _MEASURES
    measures = factors * (sigma[:, None] / 2) ** powers
    return measures, np.vecdot(measures, rho[:, None]).T


def h_tilde(rho: Array, sigma: Array, q: Array, out: Array | None = None) -> Array:
    """h̃ with axes [state, i, j, q], at a cost of n² for each wavenumber of q [state, q].

    The direct correlation function has rank four: c̃ = -ωᵀΦω, where ω are the scalar weights of
    Kierlik and Rosinberg (1990) and Φ is the Hessian of the scaled-particle free energy. For more
    than four species the Ornstein-Zernike relation is solved among the weights instead:
    h̃ = -ωᵀ Φ [I + ωρωᵀ Φ]⁻¹ ω. Neither form has a 1/q in it.
    """
    (count, n), points = rho.shape, q.shape[1]
    measures, densities = _measures(rho, sigma)
    Phi = _hessian(*densities)
    out = empty_result(count, n, points) if out is None else out
    step, states_at_once = max(1, _AT_ONCE // n), max(1, _AT_ONCE // (n * points))
    for first in range(0, count, states_at_once):
        for start in range(0, points, step):
            states, block = slice(first, first + states_at_once), slice(start, start + step)
            omega = _shapes(sigma[states, :, None] / 2 * q[states, None, block])
            omega *= measures[states, ..., None]
            relation = _among_species if n <= 4 else _among_weights
            relation(Phi[states], rho[states], omega, out[states, ..., block])
    return out


def empty_result(count: int, n: int, points: int) -> Array:
    """An array [state, i, j, q], laid out in memory so that `h_tilde` fills it most quickly."""
    if n <= 4:
        return np.empty((count, n, n, points))
    return np.empty((count, points, n, n)).transpose(0, 2, 3, 1)


def _hessian(n0: Array, n1: Array, n2: Array, n3: Array) -> Array:
    """Φ, the second derivatives of the free energy, with axes [state, weight, weight]."""
    v, zero = 1 / (1 - n3), 0 * n3
    phi13 = n2 * v * v
    phi22 = phi13 / (4 * np.pi)
    phi23 = v * (n1 * v + n2 * phi22)
    phi33 = v * (n0 * v + n1 * phi13 + n2 * phi23)
    return np.array([
        [zero, zero, zero, v],
        [zero, zero, v, phi13],
        [zero, v, phi22, phi23],
        [v, phi13, phi23, phi33],
    ]).T.copy()  # fmt: skip


def _among_species(Phi: Array, rho: Array, omega: Array, out: Array) -> None:
    minus_Phi_omega = (-Phi @ omega.reshape(len(rho), 4, -1)).reshape(omega.shape)
    c = np.einsum("saiq,sajq->sijq", omega, minus_Phi_omega)
    out[:] = symmetrise(h_from_c(rho, c), 1)


def _among_weights(Phi: Array, rho: Array, omega: Array, out: Array) -> None:
    overlap = np.einsum("saiq,sbiq->sabq", omega * rho[:, None, :, None], omega)
    M = add_identity(Phi[:, None] @ overlap)  # as Φ is symmetric, this is I + ωρωᵀ Φ at each q
    kernel = q_first(divide(np.broadcast_to(-Phi[..., None], M.shape), M)).copy()
    omega = q_first(omega).copy()
    np.matmul(omega.mT, kernel @ omega, out=q_first(out))


def _shapes(x: Array) -> Array:
    """The four weights over their values at q = 0, [state, weight, i, q], for x = qR_i."""
    sinc, cos = known = sinc_and_cosine(x)
    return np.stack([cos + 0.5 * x * x * sinc, 0.5 * (sinc + cos), sinc, ball_shape(x, known)], 1)
