"""The warnings that are the RFA's own. Matrices are [state, i, j]."""

import numpy as np

from ..solution import Solution
from ..theory import Array
from ..theory.pairs import PAIRS, diagonal, structure_factor_at, symmetrise
from ..theory.rfa.shell import Shell
from . import validity
from .reduced import LaplaceSolution

HIGH_BARRIER = 0.36  # the e^{-βε} of a barrier just above 1 kT
_IGNORES_BARRIERS = (
    "at this density its root does not reach the hard spheres of diameter σ + Δ that infinite "
    "barriers make, and which you can give as such"
)


def check_barriers(solution: LaplaceSolution, shell: Shell, inner: Array) -> None:
    """Reject a root that lets g into a species whose barriers to all species are infinite.

    Such a species is a hard sphere of diameter λ, for which the paper has L = 0.
    """
    enclosed = ((shell.boltzmann == 0) & (shell.width > 0)).all(2, keepdims=True)
    if (leaks := (enclosed & (np.abs(inner) > 1e-6)).any(PAIRS)).any():
        solution.fail(dict.fromkeys(np.flatnonzero(leaks).tolist(), _IGNORES_BARRIERS))


def judge_leak(solution: Solution, shell: Shell, inner: Array, outer: Array) -> Array:
    """Compare g at the inner edge of a high barrier with the extrapolation of y from λ.

    Returns the largest difference.
    """
    high = (shell.boltzmann < HIGH_BARRIER) & (shell.width > 0)
    growth = -shell.slope_outside() * shell.width / np.maximum(outer, 1e-3)
    expected = symmetrise(shell.boltzmann * outer * np.exp(growth.clip(-3, 3)))
    leak, closed = np.abs(symmetrise(inner) - expected) * high, shell.boltzmann == 0
    worst = (leak * (~closed & (leak > 0.5 * expected))).max(PAIRS)
    solution.warn_where(
        worst > 0,
        "A high barrier leaks: g is off by about {:.2g} at its inner edge, and y means nothing "
        "inside it. Give an impassable barrier the energy inf.",
        worst,
    )
    worst = (leak * (closed & (leak > validity.LARGEST_LEAK * outer))).max(PAIRS)
    solution.warn_where(
        worst > 0,
        "The RFA lets g reach {:.2g} inside a hard core. That is reported as 0, but it spoils "
        'S(q). Use provider="oz".',
        worst,
    )
    return leak.max()


def judge_width(solution: Solution, shell: Shell) -> None:
    if not np.count_nonzero(shell.widest > validity.WIDEST_SHOULDER):
        return
    pairs = np.array([shell.boltzmann > 1, shell.boltzmann < 1])
    well, shoulder = validity.relative_width(
        solution.states, diagonal(shell.sigma), shell.width * pairs
    )
    too_wide = np.maximum(well, shoulder) > 1 + 1e-9
    solution.warn_where(
        too_wide,
        "A shell is {:.3g} smallest diameters wide, which breaks the RFA's condition Δ ≤ σ_min, "
        'and y is no longer continuous. Use provider="oz".',
        np.maximum(well, shoulder),
    )
    for name, width, widest in (
        ("well", well, validity.WIDEST_WELL),
        ("shoulder or nonadditivity", shoulder, validity.WIDEST_SHOULDER),
    ):
        solution.warn_where(
            (width > widest + 1e-9) & ~too_wide,
            f"A {name} is {{:.3g}} smallest diameters wide. Beyond {widest} the RFA is only "
            'qualitative. Use provider="oz".',
            width,
        )


def judge_correction(solution: Solution, shell: Shell, bare: Array) -> None:
    """Warn if Q moves the lowest eigenvalue of S(0) by over 20%. `bare` is h̃(0) without it."""
    both = structure_factor_at(shell.G.rho, np.array([bare, bare + shell.correction_at_zero()]))
    without, corrected = np.linalg.eigvalsh(both)[..., 0]
    solution.warn_where(
        abs(corrected - without) > 0.2 * abs(without),
        "The shell correction moves the lowest eigenvalue of S(0) from {:.3g} to {:.3g}. For S(q) "
        'at low q pass shell_correction="real-space".',
        without,
        corrected,
    )


def judge_pressure(solution: Solution, shell: Shell) -> None:
    """Warn if leaving out Q moves the virial Z by over 0.05."""
    rho, x = shell.G.rho, solution.states.mole_fractions
    change = (shell.g_contact(True) - shell.g_contact(False)) * (shell.boltzmann > 0)
    lacking = 2 * np.pi / 3 * np.vecdot(rho, np.vecdot(shell.sigma**3 * change, x[..., None, :]))
    solution.warn_where(
        abs(lacking) > 0.05,
        "Without the shell correction the pressure is poor: Z lacks {:.3g}. For both a good "
        'pressure and a good S(q) pass shell_correction="real-space".',
        lacking,
    )
