"""Random straight lines through the parameters of a fluid, and how smooth `oz` is along them."""

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.interactions import Yukawa
from rfa_plugin.theory.oz import routes

POINTS, ZOOMS = 13, 5  # of the first scan, and the most halvings of its step
SMOOTH = 1e-3  # the solver's tolerance


def between(low, high, share):
    return low + (high - low) * share


def shells(p):
    width = 0.05 * 10 ** p[1]
    depth = np.log1p(3 / ((1 + width) ** 3 - 1))
    energy = between(-depth, 2, p[2] ** 2)
    return {"diameters": 1, "shell_widths": width, "reduced_energies": energy}


def binary_shells(p):
    a, b, c = between(-1.5, 1, p[3:6])
    return two_sizes(p) | {"shell_widths": 0.1 + 0.2 * p[6], "reduced_energies": [[a, b], [b, c]]}


def two_sizes(p):
    x = between(0.05, 0.95, p[2])
    return {"diameters": [1, between(1, 3, p[1])], "mole_fractions": [x, 1 - x]}


def nonadditive(p):
    state = two_sizes(p)
    small, large = state.pop("diameters")
    unlike = (small + large) / 2 * between(0.7, 1.2, p[3])
    return state | {"contact_distances": [[small, unlike], [unlike, large]]}


def charged_attraction(p):
    repulsion = Yukawa(reduced_energies=4 * p[1], decay_length=between(0.2, 0.8, p[2]))
    attraction = Yukawa(reduced_energies=-4 * (p[1] + p[3]), decay_length=between(0.06, 0.2, p[4]))
    return {"diameters": 1, "interactions": [repulsion, attraction]}


def charges(p):
    z = np.array([1, between(-1, 1, p[3])])
    term = Yukawa(reduced_energies=6 * p[4] * np.outer(z, z), decay_length=between(0.2, 0.7, p[5]))
    return two_sizes(p / [1, 4, 1, 1, 1, 1, 1]) | {"interactions": [term]}


KINDS = [shells, binary_shells, nonadditive, charged_attraction, charges]


def line(seed):
    """The mixture as a function of t, from 0 to 1."""
    start, end = np.random.default_rng([22, seed]).random((2, 7))

    def at(t):
        p = between(start, end, t)
        return rfa.Mixture(packing_fraction=between(0.02, 0.42, p[0]), **KINDS[seed % 5](p))

    return at


def values(mixture):
    """Z, the logarithms of the contact values and of each S_ii(0), and last the iterations."""
    solution = rfa.providers()["oz"].solve(mixture)
    S = 1 + mixture.number_density * mixture.mole_fractions * solution.kirkwood_buff().diagonal()
    y = solution.contact()["y_contact"][np.triu_indices(S.size)]
    Z = routes.pressure(solution.found) / solution.found.equation.fluid.rho.sum()
    return np.r_[np.arcsinh(Z), np.log(y), np.log(S), solution.diagnostics["iterations"]]


def roughness(at):
    """The largest fourth difference, and the largest ratio of iterations between neighbours.

    The scan zooms in on its roughest place until that is `SMOOTH`. Each zoom divides the difference
    by 16 where a curve is smooth, by 2 at a kink, and by 1 at a jump. Points next to the end of the
    solution are left out, since S(0) diverges there.
    """

    def scan(points):
        for k in set(points) - set(known):
            try:
                known[k] = values(at(k / last))
            except rfa.NoSolutionError:
                known[k] = np.full(1, np.nan)
        return np.array(np.broadcast_arrays(*(known[k] for k in points)))

    known, step = {}, 2**ZOOMS
    points, last = step * np.arange(POINTS), step * (POINTS - 1)
    found = scan(points)
    effort = np.exp(np.nan_to_num(abs(np.diff(np.log(found[:, -1])))).max())
    found[np.convolve(np.isnan(found[:, 0]), np.ones(3), "same") > 0] = np.nan
    while True:
        rough = np.nan_to_num(abs(np.diff(found[:, :-1], 4, axis=0)).max(1, initial=0))
        if step == 1 or rough.max() < SMOOTH:
            return rough.max(), effort
        step //= 2
        points = points[rough.argmax() + 2] + step * np.arange(-4, 5)
        found = np.nan_to_num(scan(points), nan=1e9)  # a hole is as bad as a jump
