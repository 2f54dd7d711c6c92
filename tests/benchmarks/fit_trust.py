"""Fit the error estimates to the training set: python tests/benchmarks/fit_trust.py

This rewrites rfa_plugin/builtin/trust.json, in a few minutes.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import rfa_plugin as rfa
from rfa_plugin.builtin import trust

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids

COVERED = 0.97  # of the training fluids, so that nine in ten other fluids are
FIRST = np.array([0.003, 0.3, 2, 0.05, 1, 1, 0.5, 0.05, 1, 1, 0.5])


def hard_spheres():
    """The training set has few, and Boublík's formula is as good as a simulation."""
    for k, eta in enumerate(np.linspace(0.03, 0.47, 21)):
        mixture = rfa.Mixture(
            diameters=[1, 1 + k % 3 / 3], mole_fractions=[0.5, 0.5], packing_fraction=eta
        )
        yield fluids.Fluid("", mixture, fluids.bmcsl_contact(mixture), None, {})


def coefficients(p, scale=1):
    c = FIRST * np.exp(p)
    c[[0, 1, 3, 7]] *= scale
    return np.split(c, [3, 7])


def misses(p, cases):
    c = coefficients(p)
    return np.log([(error + 1e-3) / trust.estimate(c, state) for state, error in cases])


def fit(cases):
    """Least squares in the logarithm, held loosely to the first guess. Too low counts double."""

    def residuals(p):
        miss = misses(p, cases)
        return np.r_[miss * np.where(miss > 0, 2, 1), p]

    return least_squares(residuals, np.zeros(FIRST.size)).x


def calibrated(cases):
    """The fit, scaled up to cover the cases of each tenth when that is left out."""
    rest = [[case for i, case in enumerate(cases) if i % 10 != k] for k in range(10)]
    unseen = np.concatenate([misses(fit(rest[k]), cases[k::10]) for k in range(10)])
    scaled = coefficients(fit(cases), np.exp(np.quantile(unseen, COVERED)))
    return [[float(f"{x:.3g}") for x in part] for part in scaled]


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    training, lines = [*fluids.load("training"), *hard_spheres()], []
    for theory in fluids.THEORIES:
        solved = [(f, *e) for f in training if (e := fluids.contact_error(f, theory))]
        found = calibrated([(trust.traits(f.mixture, attrs), error) for f, error, attrs in solved])
        lines.append(f"  {json.dumps(theory)}: {json.dumps(found)}")
        print(lines[-1], len(solved), flush=True)
    trust.FITTED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
