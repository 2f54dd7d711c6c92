"""Fit the error estimates to the training set: python tests/benchmarks/fit_trust.py [THEORY ...]

This rewrites rfa_plugin/builtin/trust.json, in a few minutes. Each fit is scaled up by a margin,
with which it covers nine in ten fluids of every family when that family is left out of it.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.builtin import trust
from rfa_plugin.solution import ESTIMATES

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import estimates, fluids

MARGINS = (1.2, 2.6)  # a wider one would leave the estimate useless for all other families


def rounded(values):
    return [float(f"{x:.3g}") for x in values]


def fitted(both):
    found = {"limits": rounded(both[0].limits()), "margins": []}
    for name, cases in zip(ESTIMATES, both, strict=True):
        needed = estimates.margins_needed(cases)
        margin = round(float(np.clip(1.03 * max(needed.values()), *MARGINS)), 2)
        print(
            f"  {name}: {margin}, missing {[k for k, v in needed.items() if v > margin]}",
            flush=True,
        )
        found[name] = [rounded(c) for c in estimates.coefficients(estimates.fit(cases), margin)]
        found["margins"].append(margin)
    return found


def save(theory, found):
    every = json.loads(trust.FITTED.read_text()) | {theory: found}
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in every.items())
    trust.FITTED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for theory in sys.argv[1:] or fluids.THEORIES:
        print(theory)
        save(theory, fitted(estimates.cases(theory)))
