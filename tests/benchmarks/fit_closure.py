"""Fit the reference closure to the training set: python tests/benchmarks/fit_closure.py [STEPS]

Each Gauss-Newton step takes about two minutes, and prints coefficients for theory/oz/tuning.py.
Errors count as their cube, since the worst fluid matters more than the typical one.
"""

import sys
from pathlib import Path

import numpy as np

from rfa_plugin.builtin.oz import fluid_of
from rfa_plugin.theory.oz import tuning
from rfa_plugin.theory.oz.tracks import Tracks

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import fluids

NUDGES = np.diag([0.02, 0.2, 0.1, 0.05, 0.1, 0.01, 0.1])


def errors(fluid, coefficients):
    """Of ln g at contact and just beyond each shell, and whether the whole functional serves."""
    model, upper = fluid_of(fluid.mixture), np.triu_indices(len(fluid.g_contact))
    found, report = tuning.solve(model, 0.1, Tracks(), tuning.Coefficients(*coefficients))
    outer = found.g(model.edges[:, -1]).diagonal() / np.array(fluid.row["g_shell_outer"])[upper]
    ratios = np.r_[found.contact()[0] / fluid.g_contact[upper], outer[model.steps.any(1)] ** 0.7]
    return np.log(ratios), report.notes["functional_share"] == 1


def step(training, coefficients):
    rows, targets = [], []
    for fluid in training:
        error, whole = errors(fluid, coefficients)
        nudged = [errors(fluid, coefficients + nudge) for nudge in NUDGES] if whole else []
        if whole and all(found[1] for found in nudged):
            rows.append(np.array([found[0] - error for found in nudged]).T)
            targets.append(-error)
    slopes, target, change = np.concatenate(rows), np.concatenate(targets), np.zeros(len(NUDGES))
    for _ in range(50):  # reweighted least squares
        weight = np.sqrt(abs(slopes @ change - target) + 0.005)
        change += (np.linalg.lstsq(slopes * weight[:, None], target * weight)[0] - change) / 2
    return coefficients + NUDGES @ change


if __name__ == "__main__":
    training, coefficients = fluids.load("training"), np.array(tuning.FITTED)
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else 2):
        coefficients = step(training, coefficients)
        print(tuning.Coefficients(*coefficients.round(3).tolist()), flush=True)
