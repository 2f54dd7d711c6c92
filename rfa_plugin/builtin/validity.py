"""Where `AccuracyWarning` starts. docs/accuracy.md has the evidence."""

import numpy as np

from ..solution import Solution
from ..state.mixture import Mixture, smallest
from ..theory import Array
from ..theory.pairs import structure_factor
from ..theory.percus_yevick import hard_spheres

DENSEST = 0.5  # packing fraction: beyond it hard spheres freeze
FREEZING_PEAK = 3.1  # of S, at which soft spheres freeze
WIDEST_WELL = 0.3  # of the RFA, over the smallest diameter
WIDEST_SHOULDER = 0.15  # or nonadditivity
WIDEST_STICKY = 0.1
LARGEST_FLUCTUATION = 2.5  # eigenvalue of S(0)
LARGEST_LEAK = 0.2  # g inside an infinite barrier, over its contact value


def relative_width(mixture: Mixture, sigma: Array, width: Array) -> float:
    """The widest shell over the smallest core that is not a mere trace."""
    return float(width.max() / smallest(mixture, sigma))


def judge_density(solution: Solution) -> None:
    mixture = solution.mixture
    cores = mixture.contact_distances.diagonal() ** 3
    packing = np.pi / 6 * mixture.number_density * float(mixture.mole_fractions @ cores)
    if packing > DENSEST + 1e-9 and mixture.potential.is_additive:
        solution.warn(
            f"The hard cores fill {packing:.3g} of the volume. Above {DENSEST} the "
            "real fluid may have frozen and the theory is untested."
        )


def judge_fluctuations(solution: Solution, rho: Array, h_tilde: Array, length: float) -> None:
    """Warn if S(0) is large, beyond what the hard cores alone give where their sizes differ much.

    `rho` and `h_tilde`, at q = 0, are in units of `length`.
    """
    S = structure_factor(rho, h_tilde)
    if not np.abs(S).sum(0).max() > LARGEST_FLUCTUATION:
        return
    cores = solution.potential.core.diagonal() / length
    usual, directions = np.ones(rho.size), np.eye(rho.size)
    if np.pi / 6 * rho @ cores**3 < 0.7:
        hard = hard_spheres.h_tilde(rho, cores, np.zeros(1))[..., 0]
        usual, directions = np.linalg.eigh(structure_factor(rho, hard))
    scaled = directions / np.sqrt(np.maximum(usual, 1))
    if np.linalg.eigvalsh(scaled.T @ S @ scaled)[-1] > LARGEST_FLUCTUATION:
        solution.warn(
            f"An eigenvalue of S(0) reaches {np.linalg.eigvalsh(S)[-1]:.3g}, as near a phase "
            "boundary. There S at low q can be off by half or more: check it by simulation."
        )


def judge_order(solution: Solution, largest: Array) -> None:
    """Hansen and Verlet's rule, from the largest eigenvalue of S along q."""
    if largest.max() > FREEZING_PEAK and largest.argmax() > 0:
        solution.warn(
            f"The peak of S reaches {largest.max():.3g}. Above {FREEZING_PEAK} the real fluid may "
            "have frozen, and the theory is untested."
        )
