"""Where `AccuracyWarning` starts. docs/accuracy.md has the evidence."""

import numpy as np

from ..solution import Solution
from ..state.batch import States, packing_of_cores
from ..state.tail import Tail
from ..theory import Array
from ..theory.pairs import PAIRS, diagonal, structure_factor_at
from ..theory.percus_yevick import hard_spheres
from ..theory.quadrature import at_own_points
from .reduced import ReducedSolution

DENSEST = 0.5  # the packing fraction beyond which hard spheres freeze
FREEZING_PEAK = 3.1  # the peak of S at which soft spheres freeze
WIDEST_WELL = 0.3  # the widest well that suits the RFA, over the smallest diameter
WIDEST_SHOULDER = 0.15  # the same for a shoulder or a nonadditivity
WIDEST_STICKY = 0.1  # the widest well that passes for a sticky contact
LARGEST_FLUCTUATION = 2.5  # a larger eigenvalue of S(0) means that a phase boundary is near
_CROSSED = 1e-3  # a larger g on top of a barrier means that pairs cross it
LARGEST_LEAK = 0.2  # g inside an infinite barrier, over its contact value


def relative_width(states: States, sigma: Array, width: Array) -> Array:
    """The widest shell [..., i, j] over the smallest core [..., i] that is not a mere trace."""
    return width.max(PAIRS) / states.potential.smallest(sigma, states.mole_fractions)


def judge_density(solution: Solution) -> None:
    if solution.states.potential.is_additive and solution.states.hard_core:
        packing = packing_of_cores(solution.states)
        solution.warn_where(
            packing > DENSEST + 1e-9,
            f"The hard cores fill {{:.3g}} of the volume. Above {DENSEST} the real fluid may have "
            "frozen and the theory is untested.",
            packing,
        )


def judge_fluctuations(solution: ReducedSolution, S: Array) -> None:
    """Warn if S(0) is large, beyond what the hard cores alone give where their sizes differ much.

    `S` [state, i, j] is at q = 0.
    """
    bounds = np.abs(S).sum(1) > LARGEST_FLUCTUATION  # no eigenvalue exceeds every column's sum
    if not np.count_nonzero(bounds):
        return
    large = bounds.any(1)
    S, rho = S[large], solution.rho[large]
    cores = (diagonal(solution.potential.impenetrable) / solution.length)[large]
    rho = rho * (np.pi / 6 * np.vecdot(rho, cores**3) < 0.7)[:, None]  # too dense for PY: use a gas
    hard = hard_spheres.h_tilde(rho, cores, np.zeros((len(rho), 1)))[..., 0]
    usual, directions = np.linalg.eigh(structure_factor_at(rho, hard))
    scaled = directions / np.sqrt(np.maximum(usual, 1))[:, None]
    beyond_usual, largest = np.zeros((2, large.size))
    beyond_usual[large], largest[large] = np.linalg.eigvalsh([scaled.mT @ S @ scaled, S])[..., -1]
    solution.warn_where(
        beyond_usual > LARGEST_FLUCTUATION,
        "An eigenvalue of S(0) reaches {:.3g}, as near a phase boundary. There S at low q can be "
        "off by half or more: check it by simulation.",
        largest,
    )


def judge_order(solution: Solution, largest: Array) -> None:
    """Warn of freezing (Hansen and Verlet, 1969). `largest` is S's top eigenvalue along q."""
    if largest.max() > FREEZING_PEAK and largest.argmax() > 0:
        solution.warn(
            f"The peak of S reaches {largest.max():.3g}. Above {FREEZING_PEAK} the real fluid may "
            "have frozen, and the theory is untested."
        )


def judge_barrier(solution: Solution, tail: Tail) -> None:
    """Warn if crowding pushes pairs over a barrier that would stop two particles alone."""
    if tail.has_barrier and tail.innermost is not None:
        is_behind = tail.innermost > solution.potential.core[..., None]
        if (g := (at_own_points(solution.g, tail.innermost) * is_behind).max()) > _CROSSED:
            solution.warn(
                f"g is {g:.2g} on top of a barrier that is taken as impassable. The well behind it "
                "is left out, though the real particles would reach it."
            )
