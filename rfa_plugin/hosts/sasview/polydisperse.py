"""Intensity of polydisperse spheres with a square well or shoulder, with all partial S(q).

*radius* is the number mean of the scattering radius, and *polydispersity* its relative standard
deviation. The hard cores are *core_ratio* times larger than the scatterers, and fill *volfraction*.
With *classes* at 0 the distribution is continuous. Otherwise it has just that many sizes.

SasView's own lognormal takes the median m and the deviation p of the logarithm. That is a *radius*
of m exp(p^2/2) and a *polydispersity* of sqrt(exp(p^2) - 1) here. A Gaussian ends at a radius of 0,
and its two parameters are those before that cut.
"""

from math import inf

from ...scattering.scatterers import Scatterers
from ...theory import Array
from . import sizes
from .kernels import analytic, intensity, kernel

name = "rfa_polydisperse"
title = "Polydisperse square-well or square-shoulder spheres"
description = __doc__
category = "shape:sphere"
parameters = [
    ["radius", "Ang", 50, [0, inf], "", "mean scattering radius"],
    ["polydispersity", "", 0.1, [0, 0.6], "", "standard deviation of the radius over its mean"],
    ["volfraction", "", 0.2, [0, 0.6], "", "volume fraction of the hard cores"],
    ["core_ratio", "", 1, [0, inf], "", "hard-core radius over scattering radius"],
    ["shell_width", "Ang", 5, [0, inf], "", "width of the well or shoulder"],
    ["welldepth", "kT", 0, [-inf, inf], "", "depth of the well; negative for a shoulder"],
    ["sld", "1e-6/Ang^2", 1, [-inf, inf], "", "scattering length density of the spheres"],
    ["sld_solvent", "1e-6/Ang^2", 6, [-inf, inf], "", "scattering length density of the solvent"],
    ["distribution", "", 0, [list(sizes.SHAPES)], "", "0 Schulz, 1 lognormal, 2 Gaussian"],
    ["classes", "", 0, [0, 100], "", "number of size classes; 0 for the continuum"],
]


@kernel(name)
def Iq(q: Array, *values: float) -> Array:
    radius, polydispersity, volfraction, ratio, width, depth, sld, solvent, shape, classes = values
    mixture = sizes.mixture(
        2 * radius,
        ratio,
        polydispersity,
        shape,
        classes,
        packing_fraction=volfraction,
        shell_widths=width,
        reduced_energies=-depth,
    )
    scatterers = Scatterers(sld=sld, solvent_sld=solvent, size_ratio=1 / ratio)
    return intensity(name, analytic(mixture), q, scatterers)
