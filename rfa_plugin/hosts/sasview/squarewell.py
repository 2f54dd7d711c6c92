"""Structure factor of spheres with a square well or shoulder.

It has the parameters of *squarewell*: *welldepth* is positive for an attraction, and may here be
negative for a shoulder; *wellwidth* is the range over the diameter. It uses the rational-function
approximation, which is Percus-Yevick at zero depth and holds in dense fluids.
"""

from math import exp, inf, pi

import numpy as np

from ...builtin.validity import DENSEST, WIDEST_SHOULDER, WIDEST_WELL
from ...theory import Array, Unsolvable
from ...theory.laplace import reciprocal
from ...theory.rfa import solver
from .kernels import kernel, warn_once

name = "rfa_squarewell"
title = "Square-well or square-shoulder structure factor (rational-function approximation)"
description = __doc__
category = "structure-factor"
structure_factor = True
parameters = [
    ["radius_effective", "Ang", 50.0, [0, inf], "", "effective radius of the hard core"],
    ["volfraction", "", 0.04, [0, 0.6], "", "volume fraction of the hard cores"],
    ["welldepth", "kT", 1.5, [-inf, inf], "", "depth of the well; negative for a shoulder"],
    ["wellwidth", "diameters", 1.2, [1.0, 2.0], "", "range of the well over the diameter"],
]


@kernel
def Iq(
    q: Array, radius_effective: float, volfraction: float, welldepth: float, wellwidth: float
) -> Array:
    """Calls the theory directly, because a `Mixture` would take a third of the time."""
    valid = 0 < radius_effective < inf and 0 <= volfraction < 1 and 1 <= wellwidth < inf
    if not (valid and welldepth < 100):
        raise Unsolvable
    widest = WIDEST_WELL if welldepth > 0 else WIDEST_SHOULDER if welldepth else inf
    if volfraction > DENSEST or wellwidth > 1 + widest:
        warn_once()
    state = np.array([6 / pi * volfraction, 1, wellwidth - 1, exp(welldepth)])
    rho, sigma, delta, boltzmann = state[:, None, None]
    G, _, failures = solver.solve(rho, sigma, delta, boltzmann[None])
    if failures:
        raise Unsolvable(failures[0])
    return 1 + rho[0] * reciprocal.h_tilde(G, 2 * radius_effective * q[None])[0, 0, 0]
