"""Bare charges, whose potential no grid can hold, split in two as Ng (1974) proposed.

    βu_ij = A_ij / r = A_ij e^{-κr} / r + A_ij (1 - e^{-κr}) / r,    A_ij = L_B Z_i Z_j

Z are the charges, and L_B is the Bjerrum length.
The first part is *screened*, and is treated like any tail. The *far* part has a known transform.
The solver adds it to c and takes it from γ, which leaves both of short range. With κ near Debye's,
the screened part is already the potential of mean force of a dilute electrolyte.
"""

from dataclasses import dataclass

import numpy as np

from . import Array


@dataclass(frozen=True, eq=False)
class Ions:
    """The Coulomb potential of all pairs. Arrays have the axes of the pairs, then one of points."""

    strength: Array  # A, with a last axis of length 1
    kappa: float
    lowest_q: float  # used in place of q = 0, where the transform is infinite

    def in_units_of(self, length: float) -> "Ions":
        return Ions(self.strength / length, self.kappa * length, self.lowest_q * length)

    def whole(self, r: Array) -> Array:
        return self.strength / np.maximum(r, 1e-100)

    def far(self, r: Array) -> Array:
        r = np.maximum(r, 1e-100)
        return -self.strength * np.expm1(-self.kappa * r) / r

    def far_transform(self, q: Array) -> Array:
        squared = np.maximum(q, self.lowest_q) ** 2
        return 4 * np.pi * self.strength / (squared * (1 + squared / self.kappa**2))
