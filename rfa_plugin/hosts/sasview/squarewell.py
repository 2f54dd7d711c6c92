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
from .kernels import doubt, kernel, need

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


@kernel(name)
def Iq(
    q: Array, radius_effective: float, volfraction: float, welldepth: float, wellwidth: float
) -> Array:
    """S(q), straight from the theory, since making a `Mixture` would take a third of the time."""
    need(0 < radius_effective < inf, "radius_effective must be positive")
    need(0 <= volfraction < 1, "volfraction must be from 0 to below 1")
    need(1 <= wellwidth < inf, "wellwidth is the range over the diameter, and at least 1")
    need(welldepth < 100, "welldepth must be below 100 kT")
    widest = WIDEST_WELL if welldepth > 0 else WIDEST_SHOULDER if welldepth else inf
    if volfraction > DENSEST:
        doubt(name, f"Above a volfraction of {DENSEST} the fluid may have frozen.")
    if wellwidth > 1 + widest:
        shell = "well" if welldepth > 0 else "shoulder"
        doubt(name, f"Beyond a wellwidth of {1 + widest} it is only qualitative for a {shell}.")
    state = np.array([6 / pi * volfraction, 1, wellwidth - 1, exp(welldepth)])
    rho, sigma, delta, boltzmann = state[:, None, None]
    G, _, failures = solver.solve(rho, sigma, delta, boltzmann[None])
    if failures:
        raise Unsolvable(f"the RFA has no physical solution: {failures[0]}")
    return 1 + rho[0] * reciprocal.h_tilde(G, 2 * radius_effective * q[None])[0, 0, 0]
