"""From a mixture to the box that is simulated."""

import math

import numpy as np

from ..errors import InputError
from ..state.mixture import Mixture
from ..state.potential import PairPotential
from ..theory import Array
from ..theory.monte_carlo.box import Box

LARGEST_CUT = 0.02  # the largest βu that may be left at half the box
_NEGLIGIBLE = 1e-4  # the βu at which a tail is cut off
_TABLE = 8192  # the number of points in the table of a tail


def fill_box(mixture: Mixture, particles: int) -> tuple[Box, float]:
    """Whole particles at the mixture's packing fraction, and the side of their box."""
    shares = particles * mixture.mole_fractions
    counts = np.floor(shares + 1e-6).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: particles - counts.sum()]] += 1
    volume = particles / mixture.number_density
    if mixture.packing_fraction and (filled := np.pi / 6 * counts @ mixture.diameters**3):
        volume = filled / mixture.packing_fraction
    side, u = float(volume) ** (1 / 3), mixture.potential
    is_reached = u.tail is None or u.tail.reached(u.core[..., None])[..., 0] < u.shell_end
    energy = u.finite_shell_energy * is_reached
    shells = counts, u.core / side, u.contact / side, u.shell_end / side, energy
    if u.tail is None:
        return Box(*shells), side
    must_fit(mixture, side, f"The tail, down to {LARGEST_CUT} kT,", _reach(u, LARGEST_CUT))
    cutoff = min(_reach(u, _NEGLIGIBLE), side / 2)
    r = np.maximum(np.linspace(0, cutoff, _TABLE), u.core[..., None])
    # Shifted to end at 0, which changes no force within the cutoff.
    table = u.tail.stepped(u.tail.reached(r)) + u.tail.smooth(r) - u.tail.smooth(np.array([cutoff]))
    return Box(*shells, table, cutoff / side), side


def energy_left_out(mixture: Mixture, box: Box, side: float) -> Array:
    """What cutting and shifting the tail takes from the βU of a test particle, taking g as 1."""
    u = mixture.potential
    if u.tail is None:
        return np.zeros(len(mixture.species))
    r, volume = u.quadrature
    lost = u.tail.smooth(np.maximum(r, box.cutoff * side)) * ~u.inside_core(r)
    return lost @ volume @ mixture.mole_fractions * mixture.number_density


def must_fit(mixture: Mixture, side: float, what: str, distance: float) -> None:
    if distance > side / 2 * (1 + 1e-12):
        needed = math.ceil(mixture.number_density * (2.01 * distance) ** 3)
        raise InputError(
            f"{what} reaches {distance:.4g}, beyond half the box, {side / 2:.4g}. "
            f"That needs particles={needed} or more."
        )


def _reach(u: PairPotential, energy: float) -> float:
    """The distance from which there is no jump, and |βu| stays below `energy`."""
    r, _ = u.quadrature
    return float(
        1.001
        * max(u.jumps.max(), u.contact.max(), (r * (np.abs(u.treated_energy(r)) > energy)).max())
    )
