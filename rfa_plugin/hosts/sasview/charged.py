"""Structure factor of charged spheres in an electrolyte.

It has the parameters and the screened Coulomb potential of *hayter_msa*. The Ornstein-Zernike
equation is solved with a closure that is close to simulation, and needs no rescaling, however
dilute and highly charged the spheres are. The charge may be 0.
"""

from math import inf

import numpy as np

from ...state.mixture import Mixture
from ...theory import Array
from . import charges
from .differences import smooth_over_tiny_steps
from .kernels import kernel, structure

name = "rfa_charged"
title = "Structure factor of charged spheres (Ornstein-Zernike with a reference functional)"
description = __doc__
category = "structure-factor"
structure_factor = True
parameters = [
    ["radius_effective", "Ang", 20.75, [0, inf], "", "effective radius of the hard core"],
    ["volfraction", "", 0.0192, [0, 0.74], "", "volume fraction of the hard cores"],
    ["charge", "e", 19.0, [0, inf], "", "charge of a sphere"],
    ["temperature", "K", 318.16, [0, 450], "", "temperature"],
    ["concentration_salt", "M", 0.0, [0, inf], "", "concentration of a 1:1 salt"],
    ["dielectconst", "", 71.08, [0, inf], "", "relative permittivity of the solvent"],
]


@kernel(name)
@smooth_over_tiny_steps
def Iq(q: Array, radius: float, volfraction: float, charge: float, *solvent: float) -> Array:
    spheres = Mixture(diameters=2 * radius, packing_fraction=volfraction)
    mixture = charges.charged(spheres, np.array([charge]), *solvent)
    return structure(name, charges.solved(mixture, "reference"), q)["S"][0, 0]
