"""Intensity of a binary mixture of spheres with square wells, shoulders or nonadditivity.

The first seven parameters are those of *binary_hard_sphere*. All shells are *shell_width* wide, and
a positive depth attracts. With *nonadditivity* unlike spheres touch at (1 + nonadditivity) times
the sum of their radii; it cannot be combined with a well, which gives NaN.
"""

from math import inf, pi

import numpy as np

from ...scattering.scatterers import Scatterers
from ...state.mixture import Mixture
from ...theory import Array
from .kernels import analytic, intensity, kernel, need

name = "rfa_binary"
title = "Binary mixture of square-well, square-shoulder or nonadditive spheres"
description = __doc__
category = "shape:sphere"
parameters = [
    ["radius_lg", "Ang", 100, [0, inf], "", "radius of the large spheres"],
    ["radius_sm", "Ang", 25, [0, inf], "", "radius of the small spheres"],
    ["volfraction_lg", "", 0.1, [0, 1], "", "volume fraction of the large spheres"],
    ["volfraction_sm", "", 0.2, [0, 1], "", "volume fraction of the small spheres"],
    ["sld_lg", "1e-6/Ang^2", 3.5, [-inf, inf], "", "scattering length density, large"],
    ["sld_sm", "1e-6/Ang^2", 0.5, [-inf, inf], "", "scattering length density, small"],
    ["sld_solvent", "1e-6/Ang^2", 6.36, [-inf, inf], "", "scattering length density, solvent"],
    ["shell_width", "Ang", 5, [0, inf], "", "width of the wells or shoulders"],
    ["welldepth_lg", "kT", 0, [-inf, inf], "", "depth between large spheres"],
    ["welldepth_sm", "kT", 0, [-inf, inf], "", "depth between small spheres"],
    ["welldepth_cross", "kT", 0, [-inf, inf], "", "depth between unlike spheres"],
    ["nonadditivity", "", 0, [-0.5, 0.5], "", "relative change of the unlike contact distance"],
]


@kernel(name)
def Iq(q: Array, *values: float) -> Array:
    radii, fractions, sld = np.reshape(values[:6], (3, 2))
    solvent, width, large, small, cross, nonadditivity = values[6:]
    need(radii.min() > 0, "the radii must be positive")
    need(fractions.min() >= 0, "a volume fraction is negative")
    has_wells = width and (large or small or cross)
    need(not (nonadditivity and has_wells), "nonadditivity cannot be combined with a well")
    if not fractions.any():
        return np.zeros_like(q)
    densities = fractions / (4 * pi / 3 * radii**3)
    state = {"mole_fractions": densities / densities.sum(), "number_density": densities.sum()}
    if nonadditivity:
        d = (radii[:, None] + radii) * (1 + nonadditivity * (1 - np.eye(2)))
        mixture = Mixture.nonadditive(contact_distances=d, **state)
    else:
        energies = -np.array([[large, cross], [cross, small]])
        mixture = Mixture(
            diameters=2 * radii, shell_widths=width, reduced_energies=energies, **state
        )
    return intensity(name, analytic(mixture), q, Scatterers(sld=sld, solvent_sld=solvent))
