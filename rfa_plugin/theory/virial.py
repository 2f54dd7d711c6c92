"""The virial route to the pressure (Hansen and McDonald, 2013, section 2.5).

    βP = ρ + (2π/3) Σ_ij ρ_i ρ_j W_ij
    W  = Σ_jumps R³ [g(R⁺) - g(R⁻)] - (1/4π) ∫ g r (dβu/dr) dV

R is the distance of a jump. The jumps are those of the theory's own g, the one at the core
included. So the formula also serves a theory whose g is not e^{-βu} times a continuous function,
such as the mean spherical one.
"""

import numpy as np

from . import Array
from .quadrature import Function

_NUDGE = 1e-5  # relative step of r, for the force


def of_jumps(R: Array, rises: Array) -> Array:
    """The first part of W, from the distances and the rises of g, with the jumps as last axis."""
    return np.vecdot(R**3, rises)


def of_tail(tail: Function, r: Array, g: Array, volumes: Array) -> Array:
    """The second part of W, from the smooth βu and g at the nodes r of a quadrature."""
    force = (tail(r * (1 - _NUDGE)) - tail(r * (1 + _NUDGE))) / (2 * _NUDGE)  # -r dβu/dr
    return (g * force) @ volumes / (4 * np.pi)
