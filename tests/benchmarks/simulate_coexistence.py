"""Simulate coexistence: python tests/benchmarks/simulate_coexistence.py FOLDER [SEED]

Without a seed these are the fluids of the training set, and with one they are six that it draws.
Each takes about four minutes. Their isotherms are kept in the folder, and their binodals and
critical points go to tests/data/coexistence.jsonl.
"""

import json
import sys
from pathlib import Path

import numpy as np
from grand_canonical import isotherm
from scipy.optimize import brentq

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import short_ranges

BOX = 7.0
ISING = 0.6236  # <m²>² / <m⁴> at the critical point of a periodic cube (Blöte and others, 1995)


def isotherms(shape, width, folder):
    """For each 1/T: ln Q, <βU> and its variance along N.

    The first lies near the critical point, and the second is as cold as insertions allow. A third
    is added if the first proves to be too far from the critical point.
    """
    u = short_ranges.mixture(shape, width).potential
    cutoff = min(1 + width * (10 if shape == "yukawa" else 1), BOX / 2)
    r = 1 + (np.arange(4000) + 0.5) * (cutoff - 1) / 4000

    def bonds(beta):
        return 3 * np.expm1(-beta * u.energy(r)[0, 0]) * r * r * (r[1] - r[0])

    def run(beta, top, blocks, seed):
        found = isotherm(lambda x: beta * u.energy(x)[0, 0], cutoff, BOX, top, blocks, seed)
        return np.array(found[:3])

    like = 2 * bonds(brentq(lambda x: bonds(x).sum() - 2.4, 0, 10)) @ (r - 1) / 2.4  # a like well
    beta, top = brentq(lambda x: bonds(x).sum() - 2.24 - 1.5 * like, 0, 10), 0.95 - 0.45 * like
    betas, top = beta * np.array([1.0, 1 + 0.38 * min(like, 0.4)]), max(top, 0.74)
    if not (file := folder / f"{shape}-{width}.npz").exists():
        runs = {"warm": run(betas[0], top - 0.06, 350, 0), "cold": run(betas[1], top, 600, 1)}
        np.savez(file, betas=betas, **runs)
    saved = dict(np.load(file))
    found = dict(zip(saved["betas"], (saved["warm"], saved["cold"]), strict=True))
    if abs((beta := critical(found)[0]) / betas[0] - 1) > 0.025:
        if "third" not in saved:
            saved |= {"third": run(beta, top - 0.04, 250, 2), "third_beta": beta}
            np.savez(file, **saved)
        found[float(saved["third_beta"])] = saved["third"]
    return found


def ln_Q(found, beta):
    """ln Q(N) at this 1/T, to second order from each isotherm. The nearest counts most.

    Its slope is continued beyond the top N, for the far tail of the liquid's peak.
    """
    each, weights, size = [], [], max(x.shape[1] for x in found.values()) + 30
    for own_beta, (own, mean, variance) in found.items():
        N, change = np.arange(own.size), beta / own_beta - 1
        variance = np.polynomial.Chebyshev.fit(N, variance, 8)(N)  # which is noisy
        slopes = np.diff(own - mean * change + variance * change**2 / 2)
        beyond = np.polynomial.Polynomial.fit(N[-101:-1], slopes[-100:], 2)
        each.append(np.r_[0, slopes, beyond(np.arange(slopes.size, size))].cumsum())
        weights.append(1 / (0.025**4 + change**4))
    return np.average(each, 0, weights)


def balanced(ln_Q):
    """The distribution of N at the chemical potential where it is not skew."""
    N = np.arange(ln_Q.size)

    def at(mu):
        p = np.exp(ln_Q + mu * N - (ln_Q + mu * N).max())
        return p / p.sum()

    def moment(mu, k):
        return at(mu) @ (N - at(mu) @ N) ** k

    mu = max(np.arange(-7, 0, 0.003), key=lambda x: moment(x, 2))
    return at(brentq(moment, mu - 0.003, mu + 0.003, 3)), N


def critical(found):
    """1/T and the density at which the distribution of N has the shape of the Ising model's."""

    def ratio(beta):
        p, N = balanced(ln_Q(found, beta))
        return (p @ (N - p @ N) ** 2) ** 2 / (p @ (N - p @ N) ** 4) - ISING

    low = high = min(found) * 1.01
    while ratio(low) > 0:
        low, high = 0.99 * low, low
    beta = brentq(ratio, low, high, xtol=1e-5)
    return beta, np.dot(*balanced(ln_Q(found, beta))) / BOX**3


def coexistence(ln_Q):
    """The densities of the vapour and the liquid, and βP. None if the liquid is too dense."""
    p, N = balanced(ln_Q)
    vapour, liquid = p[: int(p @ N)].argmax(), int(p @ N) + p[int(p @ N) :].argmax()
    cut = vapour + p[vapour : liquid + 1].argmin()
    tilt = brentq(lambda x: np.sign(N - cut + 0.5) @ (p * np.exp(x * (N - cut))), -0.05, 0.05)
    p = p * np.exp(tilt * N)
    if liquid > N[-1] - 38:
        return None
    densities = (N[x] @ p[x] / p[x].sum() for x in (slice(cut), slice(cut, None)))
    return np.array([*densities, np.log(p[:cut].sum() / p[0])]) / BOX**3


def dense_states(found):
    """T, ρ, βU/N, Z and S(0) of the uniform dense fluid on each isotherm.

    Z has the term by which a finite box differs from the bulk, from the width of N's distribution.
    """
    fit = np.polynomial.Polynomial.fit
    for beta, (own, energy, _) in found.items():
        for n in (int(x * BOX**3) for x in (0.6, 0.68, 0.76, 0.84) if x * BOX**3 < own.size - 10):
            N = np.arange(n - 30, min(n + 31, own.size))
            slope = fit(N[1:] - 0.5, np.diff(own[N]), 2)
            if 0 < (S := -1 / slope.deriv()(n) / n) < 4:
                Z = (own[n] + np.log(2 * np.pi * n * S) / 2) / n - slope(n)
                yield 1 / beta, n / BOX**3, fit(N, energy[N] / N, 2)(n), Z, S


def row(shape, width, folder, seed):
    found = isotherms(shape, width, folder)
    beta, rho = critical(found)
    each = {1 / x: coexistence(ln_Q(found, x)) for x in {beta / 0.97, beta / 0.95, *found}}
    rows = [[T, *x] for T, x in sorted(each.items()) if T * beta < 0.971 and x is not None]
    dense = np.round([*dense_states(found)], 4).tolist()
    numbers = {"T_c": round(1 / beta, 4), "rho_c": round(rho, 3)}
    numbers["rows"] = np.round(rows, 4).tolist()
    return {"shape": shape, "range": width, "seed": seed} | numbers | {"dense": dense}


if __name__ == "__main__":
    seed = int(sys.argv[2]) if sys.argv[2:] else None
    for fluid in short_ranges.TRAINING if seed is None else short_ranges.drawn(seed, 6):
        new = row(*fluid, Path(sys.argv[1]), seed)
        old = [x for x in short_ranges.simulated() if (x["shape"], x["range"]) != fluid]
        short_ranges.FILE.write_text("".join(json.dumps(x) + "\n" for x in [*old, new]), "utf-8")
        print(new, flush=True)
