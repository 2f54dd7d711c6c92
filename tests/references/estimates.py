"""The fit of the estimates of error in rfa_plugin/builtin/trust.py, and its test by family."""

from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import least_squares

from rfa_plugin.builtin import trust

from . import fluids

FIRST = np.array([0.003, 0.3, 2, 0.002, 1.5, 0.05, 1, 1, 0.5, 0.05, 1, 1, 0.5])
IS_FACTOR = np.isin(range(FIRST.size), [0, 1, 3, 5, 9])  # the others are exponents
FLOORS = (0.005, 0.04)  # below which the noise hides the error of a contact value and of S
BEYOND = (1.06, 1.1, 1.25, 1.25, 1.25)  # the limits, over the largest traits


class Cases(NamedTuple):
    """Each has a row for each fluid."""

    families: np.ndarray
    traits: np.ndarray
    errors: np.ndarray
    floors: np.ndarray

    def where(self, chosen):
        return Cases(*(part[chosen] for part in self))

    def limited(self):
        return np.transpose(trust.Traits(*self.traits.T).limited)

    def limits(self):
        return self.limited().max(0) * BEYOND

    def misses(self, p):
        """The errors over their estimates."""
        return self.errors / trust.estimate(coefficients(p), trust.Traits(*self.traits.T))


def cases(theory):
    """Those of the training set that it solves, for each of the two estimates."""
    with patch.object(trust, "estimate", wraps=trust.estimate) as estimate:
        rows = [
            (fluid.family, estimate.call_args.args[1], fluids.errors(fluid, solution))
            for fluid in fluids.load("training")
            if (solution := fluids.solve(fluid, theory))
        ]
    families, traits, errors = map(np.array, zip(*rows, strict=True))
    noise = np.where(families == "hard spheres", 0.2, 1)
    return [
        Cases(families, traits, error, floor * noise).where(np.isfinite(error))
        for error, floor in zip(errors.T, FLOORS, strict=True)
    ]


def coefficients(p, margin=1):
    return np.split(FIRST * np.exp(p) * np.where(IS_FACTOR, margin, 1), [3, 5, 9])


def fit(cases):
    """Robustly, in the logarithm, and held to the first guess.

    An estimate that is too low counts twelvefold. Hard spheres, which every fluid builds on, count
    threefold.
    """
    weights = np.where(cases.traits[:, 3:5].any(1), 1, 3)
    raised = cases._replace(errors=cases.errors + cases.floors)

    def residuals(p):
        miss = np.log(raised.misses(p))
        miss *= np.where(miss > 0, 12, 1)
        robust = np.sign(miss) * np.sqrt(2 * (np.hypot(miss, 1) - 1))
        return np.r_[weights * robust, p * np.where(IS_FACTOR, 1, 5)]

    return least_squares(residuals, np.zeros(FIRST.size), ftol=1e-4).x


def margins_needed(cases):
    """For each family, the factor with which a fit to all the others covers nine in ten of it."""
    needed = {}
    for family in sorted(set(cases.families)):
        own, others = cases.where(cases.families == family), cases.where(cases.families != family)
        own = own._replace(errors=np.minimum(own.errors, trust.UNKNOWN))  # which covers any error
        is_known = (own.limited() <= others.limits()).all(1)
        needed[family] = np.quantile(own.misses(fit(others)) * is_known, 0.9, method="inverted_cdf")
    return needed
