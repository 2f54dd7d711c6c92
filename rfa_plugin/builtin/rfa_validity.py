"""The warnings that are the RFA's own."""

import numpy as np

from ..solution import Solution
from ..theory import Array, Unsolvable
from ..theory.pairs import symmetrise
from ..theory.rfa.shell import Shell
from . import validity

HIGH_BARRIER = 0.36  # e^{-βε}: just above 1 kT


def judge_leak(solution: Solution, shell: Shell, inner: Array, outer: Array) -> None:
    """Compare g at the inner edge of a high barrier with the extrapolation of y from λ."""
    high = (shell.boltzmann < HIGH_BARRIER) & (shell.width > 0)
    if not high.any():
        return
    growth = -shell.slope_outside() * shell.width / np.maximum(outer, 1e-3)
    expected = symmetrise(shell.boltzmann * outer * np.exp(growth.clip(-3, 3)))
    leak = np.abs(symmetrise(inner) - expected)
    solution.diagnostics["barrier_leak"] = float(leak[high].max())
    closed = high & (shell.boltzmann == 0)
    # A species with infinite barriers to all others is a hard sphere of diameter λ, with L = 0.
    if np.abs(inner[closed.all(1)]).max(initial=0) > 1e-6:
        raise Unsolvable(
            "at this density its root does not reach the hard spheres of diameter σ + Δ that "
            "infinite barriers make, and which you can give as such"
        )
    if (leaks := high & ~closed & (leak > 0.5 * expected)).any():
        solution.warn(
            f"A high barrier leaks: g is off by about {leak[leaks].max():.2g} at its inner edge, "
            "and y means nothing inside it. Give an impassable barrier the energy inf."
        )
    if (leaks := closed & (leak > validity.LARGEST_LEAK * outer)).any():
        solution.warn(
            f"The RFA lets g reach {leak[leaks].max():.2g} inside a hard core. That is reported as "
            '0, but it spoils S(q). Use provider="oz".'
        )


def judge_width(solution: Solution, shell: Shell) -> None:
    if shell.width.max() <= validity.WIDEST_SHOULDER:  # in units of the smallest core of all
        return
    well, shoulder = (
        validity.relative_width(solution.mixture, shell.sigma.diagonal(), shell.width * pairs)
        for pairs in (shell.boltzmann > 1, shell.boltzmann < 1)
    )
    if max(well, shoulder) > 1 + 1e-9:
        solution.warn(
            f"A shell is {max(well, shoulder):.3g} smallest diameters wide, which breaks the RFA's "
            'condition Δ ≤ σ_min, and y is no longer continuous. Use provider="oz".'
        )
        return
    for name, width, widest in (
        ("well", well, validity.WIDEST_WELL),
        ("shoulder or nonadditivity", shoulder, validity.WIDEST_SHOULDER),
    ):
        if width > widest + 1e-9:
            solution.warn(
                f"A {name} is {width:.3g} smallest diameters wide. Beyond {widest} the RFA is only "
                'qualitative. Use provider="oz".'
            )


def judge_correction(solution: Solution, shell: Shell, bare: Array) -> None:
    """Warn if Q moves the lowest eigenvalue of S(0) by over 20%. `bare` is h̃(0) without it."""
    root = np.sqrt(shell.G.rho)
    both = root[:, None] * root * np.array([bare, bare + shell.correction_at_zero()])
    without, corrected = 1 + np.linalg.eigvalsh(both)[:, 0]
    if abs(corrected - without) > 0.2 * abs(without):
        solution.warn(
            f"The shell correction moves the lowest eigenvalue of S(0) from {without:.3g} to "
            f'{corrected:.3g}. For S(q) at low q pass shell_correction="real-space".'
        )


def judge_pressure(solution: Solution, shell: Shell) -> None:
    """Warn if leaving out Q moves the virial Z by over 0.05."""
    rho, x = shell.G.rho, solution.mixture.mole_fractions
    change = (shell.g_contact(True) - shell.g_contact(False)) * (shell.boltzmann > 0)
    if abs(lacking := 2 * np.pi / 3 * rho @ (shell.sigma**3 * change) @ x) > 0.05:
        solution.warn(
            f"Without the shell correction the pressure is poor: Z lacks {lacking:.3g}. "
            'For both a good pressure and a good S(q) pass shell_correction="real-space".'
        )
