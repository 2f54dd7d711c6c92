"""Fit the closure to the training set: python tests/benchmarks/fit_closure.py [STEPS [WORD]]

Each Gauss-Newton step takes some minutes, and prints coefficients for theory/oz/correction.py. With
them come the errors at contact when each family of fluids is left out of the fit, to first order.
With a word, such as adhesion, only the terms that have it are fitted.
"""

import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.theory.oz import routes
from rfa_plugin.theory.oz.correction import FITTED

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids, short_ranges

# The errors that count alike, beside the noise. Families with tails have fewer fluids.
ALIKE = {"contact": 0.007, "low contact": 0.04, "outer": 0.02, "g": 0.06, "S": 0.05}
WEIGHTS = dict.fromkeys(("like charges", "soft", "unlike sizes", "hard spheres"), 1.3)
WEIGHTS |= dict.fromkeys(
    ("short attraction", "charged attraction", "opposite charges", "ion pairs"), 2
)
WEIGHTS["tails"] = 6  # which have only g, and that precisely
DENSE = (
    0.005,
    0.08,
    0.1,
)  # the like errors of ln U, Z and ln S(0), beside a dense phase of a diagram
PRESSURE = 0.012  # and of ln Z for soft walls with a short attraction
NUDGE = 0.03  # of each coefficient
TERMS = [name for name in FITTED if "".join(sys.argv[2:]) in name]


def errors(fluid, solution):
    """Their logarithms, their weights, and which of them are contact values above 1."""
    rows = []
    for name, (true, miss, noise) in fluids.misses(fluid, solution).items():
        is_contact = (name == "contact") & (true > 1)
        alike = np.where((name == "contact") & ~is_contact, ALIKE["low contact"], ALIKE[name])
        weight = (
            WEIGHTS.get(fluid.family, 1) / np.hypot(alike, noise) * (name == "g" or true > 0.02)
        )
        rows.append(np.reshape([np.log1p(miss.clip(-0.9)), weight, is_contact], (3, -1)))
    return np.hstack(rows)


def dense_errors(true, solution):
    return np.array([short_ranges.misses(solution, *true), np.reciprocal(DENSE), [0] * 3])


def pressure_errors(Z, solution):
    ours = routes.pressure(solution.found) / solution.mixture.number_density
    return np.array([[np.log(ours / Z)], [1 / PRESSURE], [0]])


def cases():
    """The family of each fluid of the training set, its mixture, and the errors of a solution."""
    for fluid in fluids.load("training"):
        yield fluid.family, fluid.mixture, partial(errors, fluid)
    for mixture, true in short_ranges.dense_states(is_training=True):
        yield "dense phases", mixture, partial(dense_errors, true)
    for mixture, Z, _ in short_ranges.pressures("wang-frenkel"):
        yield "pressures", mixture, partial(pressure_errors, Z)


def linearised(mixture, errors_of):
    """A row for each error: its value, weight and kind, and its slope along each coefficient."""
    oz = rfa.providers()["oz"]
    try:
        solution = oz.solve(mixture, tolerance=0.1)
    except rfa.NoSolutionError:
        print("no solution for", mixture)
        return np.zeros((0, 3 + len(TERMS)))
    found, slopes = errors_of(solution), []
    for name in TERMS:
        FITTED[name] = (value := FITTED[name]) * (1 + NUDGE)
        nudged = oz.solve_near(mixture, solution) or solution
        slopes.append((errors_of(nudged)[0] - found[0]) / (NUDGE * value))
        FITTED[name] = value
    return np.r_[found, slopes].T


def best_change(rows):
    """Reweighted least squares, for a loss that is steep for contact values and spares outliers."""
    error, weight, is_contact = rows.T[:3]
    slopes, again = rows[:, 3:], 1
    for _ in range(6):
        root = weight * np.sqrt(again)
        change = np.linalg.lstsq(slopes * root[:, None], -error * root)[0]
        size = abs(error + slopes @ change) * weight
        again = np.where(
            is_contact, size.clip(1, 3) / (size / 5).clip(1) ** 2, 1 / (size / 2).clip(1)
        )
    return change


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    training = list(cases())
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else 1):
        each = [linearised(*case[1:]) for case in training]
        rows, families = (
            np.vstack(each),
            np.repeat([case[0] for case in training], list(map(len, each))),
        )
        unseen = rows[:, 0].copy()
        for family in set(families):
            own = families == family
            unseen[own] += rows[own, 3:] @ best_change(rows[~own])
        for name, change in zip(TERMS, best_change(rows), strict=True):
            FITTED[name] = float(f"{FITTED[name] + change:.3g}")
        contact = abs(unseen[rows[:, 2] == 1])
        print(FITTED, f"median {np.median(contact):.2%}, within 3%: {np.mean(contact < 0.03):.1%}")
