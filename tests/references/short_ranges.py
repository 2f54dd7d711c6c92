"""Hard spheres with short attractions, and our simulations of their coexistence.

A fluid is named by its shape and its range. Its temperature is kT over the depth at contact.
"""

import json
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.interactions import Custom, Depletion, LennardJones, Yukawa
from rfa_plugin.theory.oz import routes
from rfa_plugin.theory.phases.coupling import Coupling

FILE = Path(__file__).parents[1] / "data" / "coexistence.jsonl"
TRAINING = [
    *(("well", width) for width in (0.25, 0.15, 0.1, 0.2, 0.3, 0.5, 0.241, 0.296)),
    *(("yukawa", length) for length in (0.25, 0.143, 0.1, 0.232, 0.164, 0.113)),
    *(("depletion", size) for size in (0.4, 0.25, 0.217, 0.313, 0.246)),
]
RANGES = {"well": (0.1, 0.3), "yukawa": (0.1, 0.3), "depletion": (0.2, 0.45)}


def drawn(seed, count):
    """Fluids of each shape in turn, with random ranges."""
    random, shapes = np.random.default_rng(seed), list(RANGES) * count
    return [(shape, round(random.uniform(*RANGES[shape]), 3)) for shape in shapes[:count]]


def mixture(shape, width, temperature=1.0):
    state = {"diameters": 1, "number_density": 0.1}
    if shape == "well":
        return rfa.Mixture(**state, shell_widths=width, energies=-1, temperature=temperature)
    if shape == "yukawa":
        return rfa.Mixture(**state, interactions=[Yukawa(-1, width)], temperature=temperature)
    return rfa.Mixture(**state, interactions=[Depletion(width, fraction(width, temperature))])


def fraction(size, temperature):
    """The packing fraction of depletants that gives a depth of 1 / T. It is its own inverse."""
    return 1 / (temperature * (1 + 1.5 / size))


def simulated():
    return [json.loads(line) for line in FILE.read_text("utf-8").splitlines()]


def wang_frenkel(r, sigma, end, depth):
    """The potential of Wang, Ramírez-Hinestrosa, Dobnikar and Frenkel (2020), over kT."""
    factor = 2 * end**2 * (1.5 / (end**2 - 1)) ** 3
    return depth * factor * (r**-2 - 1) * np.maximum((end / r) ** 2 - 1, 0) ** 2


def soft(shape, width, temperature, density):
    """A soft wall with a short attraction: that potential, or Mie's with the exponents 2m and m."""
    term = LennardJones(1 / temperature, (2 * width, width), 2, "force")
    if shape == "wang-frenkel":
        term = Custom(wang_frenkel, end=1 + width, depth=1 / temperature)
    state = {"number_density": density, "temperature": 1, "hard_core": False}
    return rfa.Mixture(diameters=1, interactions=[term], **state)


def dense_states(is_training):
    """Simulated dense fluids, each as a mixture with its βU/N, Z and S(0)."""
    for row in simulated():
        for T, rho, *values in row["dense"] if is_training == (row["seed"] is None) else ():
            yield mixture(row["shape"], row["range"], T).replace(number_density=rho), values


def pressures(shape):
    """Simulated soft fluids, each as a mixture with its Z and the standard error of that."""
    rows = map(json.loads, FILE.with_stem("pressures").read_text().splitlines())
    return [(soft(*row[:4]), *row[4:]) for row in rows if row[0] == shape]


def misses(solution, energy, Z, S):
    """The logarithmic errors of a solution's βU/N and S(0), and between them that of Z."""
    found, rho = solution.found, solution.mixture.number_density
    ours = Coupling(found.equation.fluid).work(found, 1), 1 / found.stiffness_at_zero.item()
    return np.log(ours[0] / energy), routes.pressure(found) / rho - Z, np.log(ours[1] / S)


def compared(row):
    """A diagram's relative errors against a simulation, each beside its relative estimate.

    They are those of T_c, of the critical density, and of the vapour and the liquid in each row.
    """
    shape, width, T_c = row["shape"], row["range"], row["T_c"]
    T = np.r_[[x[0] for x in row["rows"]], 1.05 * T_c]
    over = {"temperature": T}
    if shape == "depletion":
        over = {"depletion.depletant_fraction": fraction(width, T)}
    found = rfa.phase_diagram(mixture(shape, width), over, progress=False)
    true = fraction(width, T_c) if shape == "depletion" else T_c
    return against(found, true, row["rho_c"], [x[1:3] for x in row["rows"]])


def against(found, critical, density, binodal):
    """The same for a diagram whose first values are those of the `binodal`."""
    binodal = np.reshape(binodal, (-1, 2))
    names = "critical_value", "critical_concentration", "binodal_concentration"
    ours = [np.array([found[x], found[f"{x}_error_estimate"]]) for x in names]
    ours[2] = ours[2][:, : len(binodal)]
    each = [x / y for x, y in zip(ours, (critical, density, binodal), strict=True)]
    top, rho, (vapour, liquid) = each[0], each[1], np.moveaxis(each[2], -1, 0)
    parts = {"T_c": top, "critical density": rho, "vapour": vapour, "liquid": liquid}
    return {k: np.reshape([x[0] - 1, x[1]], (2, -1)) for k, x in parts.items()}
