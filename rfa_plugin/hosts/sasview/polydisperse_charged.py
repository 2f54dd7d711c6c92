"""Intensity of polydisperse charged spheres in an electrolyte, with all partial S(q).

The sizes are those of *rfa_polydisperse*, and the potential is that of *rfa_charged*. *charge* is
that of a sphere of the mean radius, and grows as the radius to the power *charge_exponent*. The
*closure* "reference" is the closest to simulation, and the other two are ten times as quick.
"""

from math import inf

from ...scattering.scatterers import Scatterers
from ...theory import Array
from . import charges, sizes
from .differences import smooth_over_tiny_steps
from .kernels import intensity, kernel, need

_CLOSURES = ["reference", "modified-verlet", "hnc"]

name = "rfa_polydisperse_charged"
title = "Polydisperse charged spheres"
description = __doc__
category = "shape:sphere"
parameters = [
    ["radius", "Ang", 50, [0, inf], "", "mean scattering radius"],
    ["polydispersity", "", 0.1, [0, 0.6], "", "standard deviation of the radius over its mean"],
    ["volfraction", "", 0.1, [0, 0.6], "", "volume fraction of the hard cores"],
    ["core_ratio", "", 1, [0, inf], "", "hard-core radius over scattering radius"],
    ["charge", "e", 20, [0, inf], "", "charge of a sphere of the mean radius"],
    ["charge_exponent", "", 2, [0, 3], "", "2 keeps the surface charge density"],
    ["temperature", "K", 298, [0, 450], "", "temperature"],
    ["concentration_salt", "M", 0.01, [0, inf], "", "concentration of a 1:1 salt"],
    ["dielectconst", "", 78.4, [0, inf], "", "relative permittivity of the solvent"],
    ["sld", "1e-6/Ang^2", 1, [-inf, inf], "", "scattering length density of the spheres"],
    ["sld_solvent", "1e-6/Ang^2", 6, [-inf, inf], "", "scattering length density of the solvent"],
    ["distribution", "", 0, [list(sizes.SHAPES)], "", "0 Schulz, 1 lognormal, 2 Gaussian"],
    ["closure", "", 0, [_CLOSURES], "", "0 reference, 1 modified Verlet, 2 HNC"],
]


@kernel(name)
@smooth_over_tiny_steps
def Iq(q: Array, *values: float) -> Array:
    radius, polydispersity, volfraction, ratio, charge, exponent = values[:6]
    kelvin, salt, permittivity, sld, solvent, shape, closure = values[6:]
    need(closure in (0, 1, 2), "closure must be 0, 1 or 2")
    state = {"packing_fraction": volfraction, "interactions": [charges.UNCHARGED]}
    spheres = sizes.mixture(2 * radius, ratio, polydispersity, shape, 0, **state)
    Z = charge * (spheres.diameters / (2 * radius * ratio)) ** exponent
    mixture = charges.charged(spheres, Z, kelvin, salt, permittivity)
    scatterers = Scatterers(sld=sld, solvent_sld=solvent, size_ratio=1 / ratio)
    return intensity(name, charges.solved(mixture, _CLOSURES[int(closure)]), q, scatterers)
