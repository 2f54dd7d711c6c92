"""Where `AccuracyWarning` starts. docs/accuracy.md has the evidence."""

import numpy as np

from ..solution import Solution
from ..state.mixture import Mixture, smallest
from ..theory import Array
from ..theory.pairs import structure_factor

DENSEST = 0.5  # packing fraction: beyond it hard spheres freeze
WIDEST_WELL = 0.3  # of the RFA, over the smallest diameter
WIDEST_SHOULDER = 0.15  # or nonadditivity
WIDEST_STICKY = 0.1
LARGEST_FLUCTUATION = 2.5  # eigenvalue of S at low q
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


def judge_fluctuations(solution: Solution, rho: Array, q: Array, h_tilde: Array) -> None:
    """Warn if S is large at the lowest q, where that lies well below the first peak."""
    diameters, lowest = solution.mixture.diameters, q.argmin()
    S = structure_factor(rho, h_tilde[..., lowest])
    if (
        q[lowest] * diameters.max() < 2 * diameters.min()
        and np.abs(S).sum(0).max() > LARGEST_FLUCTUATION
    ):
        largest = np.linalg.eigvalsh(S)[-1]
        if largest > LARGEST_FLUCTUATION:
            solution.warn(
                f"An eigenvalue of S reaches {largest:.3g} at low q, as near a phase boundary. "
                'There it can be too low by half or more: check it with provider="monte-carlo".'
            )
