"""Provider "rfa": the rational-function approximation."""

import numpy as np

from ..mixture import Mixture
from ..result import Result
from ..theory import Array, Unsolvable, nonadditive, reciprocal, rfa
from ..theory.shell import Shell
from ..theory.transform import symmetrise
from . import common


def why_not(mixture: Mixture) -> str | None:
    if mixture.stickiness.any():
        return common.NOT_STICKY
    try:
        _shells(mixture)
    except Unsolvable as error:
        return f'{error}. Use provider="oz"'
    return None


def _shells(mixture: Mixture) -> tuple[Array, Array, Array]:
    """σ_i, Δ_i and e^{-βε_ij}."""
    if mixture.kind == "nonadditive":
        return nonadditive.shoulders(mixture.contact_distances)
    return mixture.diameters, mixture.shell_widths, np.exp(-mixture.reduced_energies)


def evaluate(
    mixture: Mixture, r: Array | None, q: Array | None, shell_correction: bool = True
) -> Result:
    result = common.start(mixture)
    sigma, delta, boltzmann = _shells(mixture)
    length, rho = common.reduce(mixture, sigma)
    try:
        G, root = rfa.solve(rho, sigma / length, delta / length, boltzmann)
    except Unsolvable as error:
        if (width := common.relative_width(mixture, sigma, delta)) <= 1:
            raise
        hint = f'A shell of {width:.3g} smallest diameters is too wide for it: use provider="oz"'
        raise Unsolvable(f"{error}. {hint}") from None
    result.diagnostics |= {"iterations": root.iterations, "residual": root.error}
    shell = Shell(G, boltzmann)
    _judge_width(result, mixture, shell)
    _add_contact(result, mixture, shell, shell_correction)

    def h_tilde(q: Array) -> Array:
        return reciprocal.h_tilde(G, q, shell.correction if shell_correction else None)

    if r is not None:
        g = common.march(result, G, r / length)
        if shell_correction:
            i, j, k = np.nonzero(
                common.beyond(r / length, shell.sigma) & ~common.beyond(r / length, shell.lam)
            )
            x = r[k] / length
            g[i, j, k] += symmetrise(shell.amplitude)[i, j] * x * (x - shell.lam[i, j])
        common.add_real_space(result, mixture, r, g)
        if shell.width.max() <= 1:  # or `3.10` does not hold throughout the shell
            volume = symmetrise(shell.integral(shell_correction)) * (boltzmann > 0) * length**3
            result.variables["g_shell_outer"] = symmetrise(shell.g_outside())
            result.variables["shell_integral"] = volume * (mixture.kind == "shells")
    if q is not None:
        common.add_reciprocal_space(result, mixture, q, length, h_tilde)
        common.judge_fluctuations(result, mixture, q)
        if shell_correction:
            _judge_correction(result, shell)
    return result


def _add_contact(result: Result, mixture: Mixture, shell: Shell, corrected: bool) -> None:
    """The contact values, their asymmetry, and what leaks into high barriers."""
    g = shell.g_contact(corrected)
    y_over_g = np.exp(np.minimum(mixture.reduced_energies, 700))
    result.diagnostics["barrier_leak"] = 0.0
    if shell.boltzmann.min() < 0.36 or not shell.width.all():
        outside = shell.g_outside()
        _judge_leak(result, shell, g, outside)
        at_range = (shell.width == 0) | (mixture.reduced_energies == np.inf)
        if mixture.kind == "nonadditive":
            at_range |= shell.boltzmann == 0
        g, y_over_g = np.where(at_range, outside, g), np.where(at_range, 1, y_over_g)
        if shell.width.max() > 1:  # `3.13` has ended before λ
            for i, j in np.argwhere(np.triu(at_range)):
                g[i, j] = g[j, i] = common.march(Result(), shell.G, shell.lam[i, j, None])[i, j, 0]
    result.diagnostics["asymmetry"] = float(np.abs(g - g.T).max())
    g = symmetrise(g)
    result.variables |= {"g_contact": g, "y_contact": g * y_over_g}
    if g.min() < 0:
        result.warnings.append(
            f"A contact value is negative, {g.min():.2g}: the theory fails there."
        )


def _judge_leak(result: Result, shell: Shell, inner: Array, outer: Array) -> None:
    """Compare g at the inner edge of a barrier above kT with the extrapolation of y from λ."""
    high = (shell.boltzmann < 0.36) & (shell.width > 0)
    if not high.any():
        return
    growth = -shell.slope_outside() * shell.width / np.maximum(outer, 1e-3)
    expected = symmetrise(shell.boltzmann * outer * np.exp(growth.clip(-3, 3)))
    leak = np.abs(symmetrise(inner) - expected)
    result.diagnostics["barrier_leak"] = float(leak[high].max())
    closed = high & (shell.boltzmann == 0)
    # A species with infinite barriers to all others is a hard sphere of diameter λ, with L = 0.
    if np.abs(inner[closed.all(1)]).max(initial=0) > 1e-6:
        raise Unsolvable(
            "at this density its root does not reach the hard spheres of diameter σ + Δ that "
            "infinite barriers make, and which you can give as such"
        )
    if (leaks := high & ~closed & (leak > 0.5 * expected)).any():
        result.warnings.append(
            f"A high barrier leaks: g is off by about {leak[leaks].max():.2g} at its inner edge, "
            "and y means nothing inside it. Give an impassable barrier the energy inf."
        )
    if (leaks := closed & (leak > common.LARGEST_LEAK * outer)).any():
        result.warnings.append(
            f"The RFA lets g reach {leak[leaks].max():.2g} inside a hard core. That is reported as "
            '0, but it spoils S(q). Use provider="oz".'
        )


def _judge_width(result: Result, mixture: Mixture, shell: Shell) -> None:
    if shell.width.max() <= common.WIDEST_SHOULDER:  # in units of the smallest core of all
        return
    well, shoulder = (
        common.relative_width(mixture, shell.G.a[0], shell.width * pairs)
        for pairs in (shell.boltzmann > 1, shell.boltzmann < 1)
    )
    if max(well, shoulder) > 1 + 1e-9:
        result.warnings.append(
            f"A shell is {max(well, shoulder):.3g} smallest diameters wide, which breaks the RFA's "
            'condition Δ ≤ σ_min, and y is no longer continuous. Use provider="oz".'
        )
        return
    for name, width, widest in (
        ("well", well, common.WIDEST_WELL),
        ("shoulder or nonadditivity", shoulder, common.WIDEST_SHOULDER),
    ):
        if width > widest + 1e-9:
            result.warnings.append(
                f"A {name} is {width:.3g} smallest diameters wide. Beyond {widest} the RFA is only "
                'qualitative. Use provider="oz".'
            )


def _judge_correction(result: Result, shell: Shell) -> None:
    """Warn if Q moves the lowest eigenvalue of S(0) by over 20%."""
    bare = reciprocal.h_tilde_at_zero(shell.G)
    root = np.sqrt(shell.G.rho)
    both = root[:, None] * root * np.array([bare, bare + shell.correction_at_zero()])
    without, corrected = 1 + np.linalg.eigvalsh(both)[:, 0]
    if abs(corrected - without) > 0.2 * abs(without):
        result.warnings.append(
            f"The shell correction moves the lowest eigenvalue of S(0) from {without:.3g} to "
            f"{corrected:.3g}. For S(q) at low q pass shell_correction=False."
        )
