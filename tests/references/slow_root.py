"""Random states, and their physical root by continuation in many small steps."""

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.theory.rfa import solver
from rfa_plugin.theory.rfa.equations import Equations


def random_state(seed):
    """1-5 species, size ratio to 10, η to 0.5, Δ to 0.3 σ_min and βε from -4 to ∞."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 6)
    sizes = np.r_[1, rng.choice([2, 10]) ** rng.random(n - 1)]
    energies = rng.uniform(rng.choice([-4, -2, 0]), 4, (n, n))
    if rng.random() < 0.3:
        energies = rng.uniform(-4, 0) + rng.uniform(0, 0.5, (n, n))
    energies[rng.random((n, n)) < rng.choice([0, 0, 0.3, 0.7])] = np.inf
    return rfa.Mixture(
        diameters=sizes,
        mole_fractions=rng.dirichlet(np.ones(n)),
        packing_fraction=rng.uniform(0, 0.5),
        shell_widths=rng.uniform(0, 0.3, n if rng.random() < 0.5 else ()),
        reduced_energies=np.triu(energies) + np.triu(energies, 1).T,
    )


def unknowns(mixture):
    """The solver's unknowns at the end of the path, or None if the path ends sooner.

    No step changes the strength by over 0.02 or an unknown by over 3%, and the Jacobian must
    keep its sign.
    """
    *state, boltzmann = _batch_of_one(mixture)

    def equations(strength):
        return Equations(*state, strength * (boltzmann - 1), np.ptp(mixture.shell_widths) > 0)

    z, scale = equations(0).hard_spheres()
    z = _newton(equations(0), z, scale)
    t, step = 0.0, 1e-3
    while t < 1:
        found = _newton(equations(min(1, t + step)), z, scale + abs(z))
        if found is None or (abs(found - z) / (scale + abs(z))).max() > 0.03:
            step /= 2
            if step < 1e-8:
                return None
        else:
            t, z, step = t + step, found, min(0.02, step * 1.3)
    return z[0]


def _batch_of_one(mixture):
    rho, boltzmann = (
        mixture.number_density * mixture.mole_fractions,
        np.exp(-mixture.reduced_energies),
    )
    return [values[None] for values in (rho, mixture.diameters, mixture.shell_widths, boltzmann)]


def _newton(system, z, scale):
    nudges = 1e-7 * np.eye(z.size + 1, z.size, -1).reshape(-1, *z.shape) * scale
    with np.errstate(all="ignore"):
        for _ in range(8):
            F = ((z + nudges - system.image(z + nudges)) / scale).reshape(-1, z.size)
            jacobian = (F[1:] - F[0]).T / 1e-7
            if not np.linalg.det(jacobian) > 0:
                return None
            step = np.linalg.solve(jacobian, F[0])
            z = z - step.reshape(z.shape) * scale
            if abs(step).max() < 1e-9:
                return z
    return None


def unstable_zeros(mixture, z):
    """The zeros of det[I + A(s)] with Re s > 0, from its phase on a fine, even grid."""
    n, sigma, delta = len(mixture.species), mixture.diameters, mixture.shell_widths
    f = np.expm1(-mixture.reduced_energies)
    N1 = (sigma[:, None] / 2 - f * (delta[:, None] + delta) / 2) * z[0] + z[1]
    N1 = N1 + (z[2 + n :] if len(z) > 2 + n else 0)
    Lbar1 = -f * z[2 : 2 + n]
    q = np.r_[np.arange(0.002, 40, 0.002), np.geomspace(40, 1e6, 4000)]
    s, A = 1j * q[:, None, None], 0
    for a, L0, L1 in (sigma, (1 + f) * z[0], N1 - Lbar1), (sigma + delta, -f * z[0], Lbar1):
        x = a[:, None] * s
        A = A + L0 * (np.expm1(-x) + x - x**2 / 2) / s**3 + L1 * (np.expm1(-x) + x) / s**2
    A = A * 2 * np.pi * mixture.number_density * mixture.mole_fractions[:, None]
    phase = np.unwrap(np.angle(np.linalg.det(np.eye(n) + A)))
    return round((phase[0] - phase[-1]) / np.pi)


def verdict(seed):
    """How the package's answer for one random state stands to the slow one."""
    mixture = random_state(seed)
    slow = unknowns(mixture)
    if slow is not None and unstable_zeros(mixture, slow):
        slow = None
    try:
        ds = rfa.structure(mixture, "rfa", r=[0, 1.1, 3, 12], q=[0, 1, 7])
    except rfa.NoSolutionError as error:
        if "infinite barriers make" in str(error):
            return "no root"  # the path leads to a species that ignores all its barriers
        return "no root" if slow is None else "missed root"
    if not all(np.isfinite(ds[name]).all() for name in ("g", "S", "g_contact")):
        return "not finite"
    ours = solver.solve(*_batch_of_one(mixture))
    same = slow is not None and np.allclose(ours[1].z, slow, rtol=1e-6, atol=1e-7)
    return "same root" if same else "other root"
