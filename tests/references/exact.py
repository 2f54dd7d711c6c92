"""The paper's equations as printed (with the 2π of PY-SHS), in 90-digit arithmetic."""

import mpmath
import numpy as np

from rfa_plugin.theory.percus_yevick import sticky
from rfa_plugin.theory.rfa import solver

mp = mpmath.mp.clone()
mp.dps = 90
big = np.vectorize(mp.mpf, otypes=[object])
exp = np.vectorize(mp.exp, otypes=[object])


def inverse(matrix):
    return np.array((mp.matrix(matrix.tolist()) ** -1).tolist())


def mean(a):
    return (a[:, None] + a) / 2


def polish(equations, start):
    """Refine a root by Newton steps with a fixed Jacobian."""
    z, nudge = big(start.ravel()), mp.mpf(10) ** -30
    base = equations(z.reshape(start.shape)).ravel()
    columns = [
        (equations((z + nudge * unit).reshape(start.shape)).ravel() - base) / nudge
        for unit in np.eye(z.size, dtype=int)
    ]
    solver = inverse(np.array(columns).T)
    for _ in range(6):
        z = z - solver @ equations(z.reshape(start.shape)).ravel()
    assert max(abs(equations(z.reshape(start.shape)).ravel())) < 1e-50
    return z.reshape(start.shape)


def rfa_terms(rho, sigma, delta, boltzmann):
    """[(σ, L), (λ, L̄)] from Eqs. (A6a), (A6b), (56) and (58)."""
    start = solver.solve(rho[None], sigma[None], delta[None], boltzmann[None])[0].P[:, :, 0]
    rho, sigma, delta, b = big(rho)[:, None], big(sigma), big(delta), big(boltzmann)
    n, lam = len(sigma), sigma + delta
    s, la, eye = sigma[:, None], lam[:, None], np.eye(n, dtype=int)

    def equations(z):
        Lambda, L1, M1 = z[0], z[1 : n + 1], z[n + 1 :]
        L0, M0 = b * Lambda, (1 - b) * Lambda
        A0 = mp.pi * rho * (L1 * s**2 + M1 * la**2 - L0 * s**3 / 3 - M0 * la**3 / 3)
        A1 = mp.pi / 3 * rho * (L0 * s**4 / 4 + M0 * la**4 / 4 - L1 * s**3 - M1 * la**3)
        w = 2 * mp.pi * rho
        hat = (
            -w * (L0 + M0),
            w * (L0 * s + M0 * la - L1 - M1),
            w * (L1 * s + M1 * la - L0 * s**2 / 2 - M0 * la**2 / 2),
        )
        c = [0 * L1, L1, L0 - L1 @ hat[2]]  # Ξ(s) in powers of 1/s
        for _ in range(45):
            c.append(-c[-3] @ hat[0] - c[-2] @ hat[1] - c[-1] @ hat[2])
        xi = sum(term * mean(delta) ** k / mp.factorial(k) for k, term in enumerate(c[1:]))
        low = (mean(sigma) + mean(delta) * (M0 @ inverse(eye + A0))) @ (eye + A0) + A1.sum(0)
        return np.vstack([Lambda - 1 - A0.sum(0), L1 + M1 - low, b * M1 - (1 - b) * xi])

    z = polish(equations, np.vstack([start[:, 0, 0].sum(0), start[0, 1], start[1, 1]]))
    return [(sigma, [b * z[0], z[1 : n + 1]]), (lam, [(1 - b) * z[0], z[n + 1 :]])]


def sticky_terms(rho, sigma, alpha):
    """[(σ, N)] from Eqs. (23a), (23b) and (25)."""
    start = sticky.solve(rho[None], sigma[None], alpha[None])[0].P[0, 2, 0]
    rho, sigma, alpha = big(rho), big(sigma), big(alpha)
    c1 = 1 / (1 - mp.pi / 6 * (rho @ sigma**3))
    c2 = mp.pi / 4 * (rho @ sigma**2) * c1**2
    w, hard = 2 * mp.pi * rho, c1 * mean(sigma) + c2 * np.outer(sigma, sigma)

    def equations(N2):
        linear = c1 / 2 * np.outer(sigma, (w * sigma) @ N2)
        return N2 - alpha * (hard - linear - linear.T + (N2.T * w) @ N2)

    N2 = polish(equations, start)
    shift = c1 * (w * sigma) @ N2
    N0 = np.tile(c1 + 2 * c2 * sigma - shift, (len(sigma), 1))
    return [(sigma, [N0, hard - np.outer(sigma, shift) / 2, N2])]


def h_tilde(rho, terms, wavenumbers):
    """h̃ is even in q, so q = 1e-10 stands for anything smaller to 1e-16."""
    rho, out = big(rho)[:, None], []
    for q in wavenumbers:
        s = mp.mpc(0, max(q, 1e-10))
        A = 0
        for a, P in terms:
            for m, coefficient in enumerate(P):
                phi = exp(-a * s) - sum((-a * s) ** k / mp.factorial(k) for k in range(3 - m))
                A = A + 2 * mp.pi * rho / s**3 * coefficient * s**m * phi[:, None]
        resolvent = inverse(np.eye(len(rho), dtype=int) + A)
        F = sum(
            exp(-mean(a) * s) * (sum(c * s**m for m, c in enumerate(P)) @ resolvent)
            for a, P in terms
        )
        h = (-4 * mp.pi * (F - 1) / s**3).astype(complex).real
        out.append((h + h.T) / 2)
    return np.stack(out, axis=-1)
