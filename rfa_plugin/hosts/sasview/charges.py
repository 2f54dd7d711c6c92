"""What the charged models share. They cannot use `ScreenedCoulomb`, whose units need pint."""

from functools import lru_cache
from math import inf

from ...builtin import oz
from ...errors import NoSolutionError
from ...solution import Solution
from ...state import units
from ...state.batch import densities
from ...state.mixture import Mixture
from ...state.terms import coulomb
from ...state.terms.yukawa import Yukawa
from ...theory import Array
from .kernels import need

UNCHARGED = Yukawa(reduced_energies=0, decay_length=1)
_MOLAR = units.AVOGADRO * 1e-27  # particles per Å³ in 1 mol/L


def charged(spheres: Mixture, Z: Array, kelvin: float, salt: float, permittivity: float) -> Mixture:
    """The spheres, in ångström, with these charges in a 1:1 salt of so many mol/L."""
    need(0 < kelvin < inf, "temperature must be positive")
    need(0 <= salt < inf, "concentration_salt must not be negative")
    need(0 < permittivity < inf, "dielectconst must be positive")
    bjerrum = 1e10 * coulomb.bjerrum_length(permittivity, kelvin)
    Z = Z * bool(spheres.number_density)  # at zero density the charge has no effect on S
    debye = coulomb.debye_length(bjerrum, salt * _MOLAR, densities(spheres), Z)
    contact = coulomb.dressed_product(Z, spheres.diameters, debye) * bjerrum
    repulsion = Yukawa(reduced_energies=contact / spheres.contact_distances, decay_length=debye)
    return spheres.replace(interactions=[repulsion])


@lru_cache(maxsize=4)  # a change of the form factor or the scale needs no new solution
def solved(mixture: Mixture, closure: str) -> Solution:
    """The solution with this closure, or failing that with HNC or the MSA.

    It never starts from a nearby state, as a model must not depend on the order of the calls.
    """
    for attempt in dict.fromkeys([closure, "hnc", "msa"]):  # the MSA still solves beyond freezing
        try:
            solution = oz.solve(mixture, attempt)
        except NoSolutionError as error:
            failure = error
            continue
        if attempt != closure:
            solution.warn(
                f"The {closure} closure has no solution here, so this is {attempt.upper()}."
            )
        return solution
    raise failure
