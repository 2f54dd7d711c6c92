"""What the providers share: reduced units, the hard core, and the range of validity."""

from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..mixture import Mixture, smallest
from ..result import Result, structure_factor
from ..theory import Array, real_space
from ..theory.transform import Transform, pair_mean

FARTHEST_R = 1e5  # smallest diameters
LARGEST_Q = 1e7  # over the smallest diameter

# Where `AccuracyWarning` starts. docs/accuracy.md has the evidence.
DENSEST = 0.5  # packing fraction: beyond it hard spheres freeze
WIDEST_WELL = 0.3  # of the RFA, over the smallest diameter
WIDEST_SHOULDER = 0.15  # or nonadditivity
WIDEST_STICKY = 0.1
LARGEST_FLUCTUATION = 2.5  # eigenvalue of S at low q
LARGEST_LEAK = 0.2  # g inside an infinite barrier, over its contact value

NOT_STICKY = 'a sticky contact has no width. Use provider="py-shs", or give it a narrow well'
NOT_ADDITIVE = 'its contact distances are not additive. Use provider="rfa" or "oz"'


def is_additive(mixture: Mixture) -> bool:
    return mixture.kind != "nonadditive" or np.allclose(
        mixture.contact_distances, pair_mean(mixture.diameters), rtol=1e-12, atol=0
    )


def reduce(mixture: Mixture, sigma: Array) -> tuple[float, Array]:
    """The theory's unit of length, which is the least of `sigma`, and ρ x_i in that unit."""
    length = float(sigma.min())
    return length, mixture.number_density * length**3 * mixture.mole_fractions


def beyond(r: Array, distance: Array) -> Array:
    """Whether r has reached each pair's distance, within rounding: [i, j, r]."""
    return r * (1 + real_space.ROUNDING) >= distance[..., None]


def shell_boltzmann(mixture: Mixture) -> Array:
    """e^{-βε} just outside the true core, which is 1 for a pair without a shell there."""
    has_shell = mixture.shell_ranges > mixture.contact_distances
    return np.where(has_shell, np.exp(-mixture.reduced_energies), 1)


def relative_width(mixture: Mixture, sigma: Array, width: Array) -> float:
    """The widest shell over the smallest core that is not a mere trace."""
    return float(width.max() / smallest(mixture, sigma))


def start(mixture: Mixture) -> Result:
    """An empty result, with the warning that holds for every theory."""
    result = Result()
    cores = mixture.contact_distances.diagonal() ** 3
    packing = np.pi / 6 * mixture.number_density * float(mixture.mole_fractions @ cores)
    if packing > DENSEST + 1e-9 and is_additive(mixture):
        result.warnings.append(
            f"The hard cores fill {packing:.3g} of the volume. Above {DENSEST} the "
            "real fluid may have frozen and the theory is untested."
        )
    return result


def march(result: Result, G: Transform, r: Array) -> Array:
    """The symmetrised g⁰_ij at reduced r, which means nothing inside the cores."""
    if r.max() > FARTHEST_R:
        raise InputError(
            f"r reaches {r.max():.3g} smallest diameters; the limit is {FARTHEST_R:g}."
        )
    if r.max() < 0.5:
        return np.zeros((*G.P.shape[2:], r.size))
    g, error = real_space.g(G, r)
    for i in range(len(g)):
        g[i, i:] = g[i:, i] = (g[i, i:] + g[i:, i]) / 2
    result.diagnostics["g_error_estimate"] = error
    if error > (1e-6 if len(g) <= 3 else 1e-4):
        result.warnings.append(f"The numerical error of g may reach {error:.1g}.")
    return g


def add_real_space(result: Result, mixture: Mixture, r: Array, g: Array) -> None:
    """Store g and y, given g outside the cores. The cores and shells are those of the result."""
    contact = result.variables.get("contact_distance", mixture.contact_distances)
    ranges = result.variables.get("shell_range", mixture.shell_ranges)
    core = ~beyond(r, contact)
    g[core] = 0
    y = g.copy()
    with np.errstate(over="ignore", invalid="ignore"):
        np.multiply(y, np.exp(mixture.reduced_energies)[..., None], out=y, where=~beyond(r, ranges))
    y[core] = np.nan
    result.variables |= {"g": g, "y": y}
    if g.min() < -1e-4:
        result.warnings.append(f"g is negative, down to {g.min():.2g}: the theory fails there.")


def add_reciprocal_space(
    result: Result, mixture: Mixture, q: Array, length: float, h_tilde: Callable[[Array], Array]
) -> None:
    """Store h̃ and S, given h̃ as a function of q in the theory's units."""
    reduced = q * length
    if reduced.max() > LARGEST_Q:
        raise InputError(
            f"q reaches {reduced.max():.3g} over the smallest diameter; the limit is {LARGEST_Q:g}."
        )
    h = h_tilde(reduced)
    if length != 1:
        h *= length**3
    result.variables |= {"h_tilde": h, "S": structure_factor(mixture, h)}


def judge_fluctuations(result: Result, mixture: Mixture, q: Array) -> None:
    """Warn if S is large at the lowest q, where that lies well below the first peak."""
    lowest = q.argmin()
    S = result.variables["S"][..., lowest]
    if q[lowest] * mixture.diameters.max() < 2 and np.abs(S).sum(0).max() > LARGEST_FLUCTUATION:
        largest = np.linalg.eigvalsh(S)[-1]
        if largest > LARGEST_FLUCTUATION:
            result.warnings.append(
                f"An eigenvalue of S reaches {largest:.3g} at low q, as near a phase boundary. "
                'There it can be too low by half or more: check it with provider="monte-carlo".'
            )


def add_bare_contact(result: Result, mixture: Mixture, y: Array) -> None:
    """Store the contact values of a theory without shells."""
    sigma = pair_mean(mixture.diameters)
    result.variables |= {
        "g_contact": y,
        "y_contact": y.copy(),
        "contact_distance": sigma,
        "shell_range": sigma.copy(),
    }
