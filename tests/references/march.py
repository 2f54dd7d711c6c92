"""g(r) by a midpoint march of ψ + ψ∗a = P⁽¹⁾ + P⁽⁰⁾x on an even grid, extrapolated to zero step."""

import numpy as np


def g(G, r, step):
    """All of σ_ij, λ_ij and r must be multiples of `step`. Valid for r ≥ σ_ij."""
    coarse, middle, fine = (_march(G, r, step / k) for k in (1, 2, 4))
    first, second = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    out = (8 * second - first) / 7
    return (out + out.swapaxes(0, 1)) / 2


def _kernel(G, x, integrated):
    """a(x) at its outer limit, or its integral from infinity: [x, k, j]."""
    out = 0
    for a, P in zip(G.a, G.P, strict=True):
        u = (x[:, None] - a)[..., None]
        for m, coefficient in enumerate(P):
            power = 2 - m + integrated
            out = out - (u < -1e-9) * coefficient * u**power / (1, 1, 2, 6)[power]
    return 2 * np.pi * G.rho[:, None] * out


def _source(G, x):
    source = G.P[:, 1] + G.P[:, 0] * x[:, None, None, None]
    if G.P.shape[1] == 3:
        source = source - G.P[:, 2] @ _kernel(G, x, 0)[:, None]
    return source.reshape(len(x), -1, G.rho.size)


def _march(G, r, h):
    terms, n = G.a.shape
    memory, count = round(G.a.max() / h) + 1, round((r.max() - G.a.min()) / h) + 1
    cells = np.diff(_kernel(G, np.r_[0, np.arange(memory + 1) + 0.5] * h, 1), axis=0)
    past, solve = cells[:0:-1].reshape(-1, n), np.linalg.inv(np.eye(n) + cells[0])
    psi = np.zeros((terms * n, (memory + count) * n))
    for k, source in enumerate(_source(G, (np.arange(count) + 0.5) * h)):
        front = (k + memory) * n
        psi[:, front : front + n] = (source - psi[:, k * n : front] @ past) @ solve
    to_edge = np.diff(_kernel(G, np.arange(memory + 1) * h, 1), axis=0)[::-1].reshape(-1, n)
    out = np.zeros((n, n, r.size))
    for t, i, j, point in np.ndindex(terms, n, n, r.size):
        k = round((r[point] - (G.a[t, i] + G.a[t, j]) / 2) / h)
        if k >= 0:
            history = psi[t * n + i, k * n : (k + memory) * n] @ to_edge[:, j]
            out[i, j, point] += _source(G, np.array([k * h]))[0, t * n + i, j] - history
    return out / r
