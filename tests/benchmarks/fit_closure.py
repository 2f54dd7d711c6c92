"""Fit the reference closure to the training set: python tests/benchmarks/fit_closure.py [STEPS]

Each Gauss-Newton step takes some minutes, and prints coefficients for theory/oz/correction.py. With
them come the errors at contact when each family of fluids is left out of the fit, to first order.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.theory.oz.correction import FITTED

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids

# The errors that count alike, beside the noise. Families with tails have fewer fluids.
ALIKE = {"contact": 0.007, "low contact": 0.04, "outer": 0.02, "g": 0.06, "S": 0.05}
WEIGHTS = dict.fromkeys(("like charges", "soft", "unlike sizes", "hard spheres"), 1.3)
WEIGHTS |= dict.fromkeys(
    ("short attraction", "charged attraction", "opposite charges", "ion pairs"), 2
)
WEIGHTS["tails"] = 6  # which have only g, and that precisely
NUDGE = 0.03  # of each coefficient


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


def linearised(fluid):
    """A row for each error: its value, weight and kind, and its slope along each coefficient."""
    solution = fluids.solve(fluid, "reference", tolerance=0.1)
    found, slopes = errors(fluid, solution), []
    for name, value in dict(FITTED).items():
        FITTED[name] = value * (1 + NUDGE)
        nudged = rfa.providers()["oz"].solve_near(fluid.mixture, solution)
        slopes.append((errors(fluid, nudged)[0] - found[0]) / (NUDGE * value))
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
    training = fluids.load("training")
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else 1):
        each = [linearised(fluid) for fluid in training]
        rows, families = (
            np.vstack(each),
            np.repeat([f.family for f in training], list(map(len, each))),
        )
        unseen = rows[:, 0].copy()
        for family in set(families):
            own = families == family
            unseen[own] += rows[own, 3:] @ best_change(rows[~own])
        for name, change in zip(list(FITTED), best_change(rows), strict=True):
            FITTED[name] = float(f"{FITTED[name] + change:.3g}")
        contact = abs(unseen[rows[:, 2] == 1])
        print(FITTED, f"median {np.median(contact):.2%}, within 3%: {np.mean(contact < 0.03):.1%}")
