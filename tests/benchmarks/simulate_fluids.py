"""Simulate the fluids of a set again: python tests/benchmarks/simulate_fluids.py SET [NAME ...]

SET is test, training or fresh, and tests/data/fluids-SET.jsonl is rewritten at a minute a fluid. A
name such as "cold liquid 12" is a seeded draw from a family, and a new one adds that fluid. The
sets lack draws that would need many runs to reach their precision, or whose particles hardly move.
"""

import itertools
import json
import sys
import warnings
from pathlib import Path

import numpy as np
import teqp

import rfa_plugin as rfa

# The seed of each set, and the error at contact to reach.
SETS = {"test": (1, 0.005), "training": (2, 0.008), "fresh": (3, 0.008)}
RUN = {"particles": 1000, "sweeps": 16_000, "equilibration": 3000, "chains": 1, "stride": 4}


def spheres(rng, n):
    largest = 1 if n == 2 and rng.random() < 0.35 else 3 ** rng.random()
    x = 0.22 + (1 - 0.22 * n) * rng.dirichlet(np.ones(n))
    x = x.round(2)
    x[0] = 1 - x[1:].sum()
    return {
        "diameters": largest ** np.linspace(0, 1, n),
        "mole_fractions": x,
        "packing_fraction": 0.45 - 0.35 * rng.random() ** 1.4,
    }


def symmetric(values):
    return np.triu(values) + np.triu(values, 1).T


def shells(rng, n, share_of_wells):
    state, width = spheres(rng, n), 0.05 * 10 ** rng.random()
    sigma = np.add.outer(state["diameters"], state["diameters"]) / 2
    attraction = rng.uniform(0.3, 2.2 if n == 1 else 3.5, (n, n))  # in hard-core B₂
    wells = -np.log1p(attraction / ((1 + width / sigma) ** 3 - 1))
    energies = np.where(rng.random((n, n)) < share_of_wells, wells, rng.uniform(0.3, 2.5, (n, n)))
    if n > 1:
        energies *= rng.random((n, n)) > 0.3
    if share_of_wells in (0, 1) and rng.random() < 0.25:
        energies[:] = energies[0, 0]
    return state | {"shell_widths": width, "reduced_energies": symmetric(energies)}


def cold_liquid(rng):
    """Below the critical temperature, at a density at which teqp finds a positive pressure."""
    while True:
        width, eta = rng.uniform(0.2, 0.5), rng.uniform(0.3, 0.45)
        T = (0.68 + 1.8 * (width - 0.2)) * rng.uniform(0.8, 1.05)
        model = teqp.make_model({"kind": "SW_EspindolaHeredia2009", "model": {"lambda": 1 + width}})
        if 1 + model.get_Ar01(T, 6 / np.pi * eta, np.ones(1)) > 0.4:
            state = {"diameters": [1], "packing_fraction": eta, "shell_widths": width}
            return state | {"reduced_energies": -1 / T}


def nonadditive(rng, n):
    state = spheres(rng, n)
    sigma = state.pop("diameters")
    excess = symmetric(rng.uniform(-0.3, 0.15, (n, n)) * (1 - np.eye(n)))
    if n == 2 and rng.random() < 0.3:
        excess = rng.uniform(0, 0.15) * (1 - np.eye(n))
    state["packing_fraction"] *= 1 - 0.6 * min(excess.sum() / (n * n - n), 0)
    return state | {"contact_distances": np.add.outer(sigma, sigma) / 2 * (1 + excess)}


def far_from_additive(rng):
    x, ratio, excess = rng.uniform(0.3, 0.7), rng.uniform(1, 1.3), rng.uniform(-0.6, 0.3)
    unlike = (1 + ratio) / 2 * (1 + excess)
    return {
        "contact_distances": [[1, unlike], [unlike, ratio]],
        "mole_fractions": [round(x, 2), 1 - round(x, 2)],
        "packing_fraction": rng.uniform(0.35, 0.55) if excess < 0 else rng.uniform(0.1, 0.4),
    }


def unlike_wells(rng):
    state, width = spheres(rng, 2), 0.07 * 15 ** rng.random()
    state["diameters"] = [1, rng.uniform(1, 1.3)]
    depth = np.log1p(rng.uniform(2, 7) / ((1 + width) ** 3 - 1))
    state["packing_fraction"] = rng.uniform(0.07, 0.35)
    return state | {"shell_widths": width, "reduced_energies": [[0, -depth], [-depth, 0]]}


def dense_narrow_well(rng):
    width = rng.uniform(0.07, 0.27)
    depth = np.log1p(rng.uniform(1, 2.2) / ((1 + width) ** 3 - 1))
    state = {"diameters": [1], "packing_fraction": rng.uniform(0.36, 0.45)}
    return state | {"shell_widths": width, "reduced_energies": -depth}


def dense_nonadditive(rng):
    x, ratio = round(rng.uniform(0.25, 0.65), 2), rng.uniform(1.4, 3)
    unlike = (1 + ratio) / 2 * rng.uniform(0.7, 0.92)
    return {
        "contact_distances": [[1, unlike], [unlike, ratio]],
        "mole_fractions": [x, 1 - x],
        "packing_fraction": rng.uniform(0.4, 0.5),
    }


FAMILIES = {
    "well": lambda rng: shells(rng, 1, 1),
    "cold liquid": cold_liquid,
    "shoulder": lambda rng: shells(rng, 1, 0),
    "hard binary": lambda rng: spheres(rng, 2),
    "hard ternary": lambda rng: spheres(rng, 3),
    "binary wells": lambda rng: shells(rng, 2, 1),
    "binary shoulders": lambda rng: shells(rng, 2, 0),
    "binary mixed": lambda rng: shells(rng, 2, 0.5),
    "ternary mixed": lambda rng: shells(rng, 3, 0.5),
    "nonadditive binary": lambda rng: nonadditive(rng, 2),
    "nonadditive ternary": lambda rng: nonadditive(rng, 3),
    "far from additive": far_from_additive,
    "unlike wells": unlike_wells,
    "dense narrow well": dense_narrow_well,
    "dense nonadditive": dense_nonadditive,
}


def mixture_of(state):
    return (rfa.Mixture.nonadditive if "contact_distances" in state else rfa.Mixture)(**state)


def looks_fluid(mixture):
    """Far from freezing, by Barker-Henderson diameters, and from demixing, by an older closure."""
    core, reach, x = mixture.contact_distances, mixture.shell_ranges, mixture.mole_fractions
    d = core - np.expm1(-mixture.reduced_energies.clip(0)) * (reach - core)
    if np.pi / 6 * mixture.number_density * min(x @ d**3 @ x, x @ d.diagonal() ** 3) > 0.47:
        return False
    try:
        S = rfa.structure(mixture, "oz", closure="modified-verlet", q=np.linspace(0, 12, 60)).S
    except rfa.NoSolutionError:
        return False
    largest = np.linalg.eigvalsh(S.values.T)[:, -1]
    return largest[0] < 3.5 and largest.max() < 4


def draw(seed, family, number):
    rng = np.random.default_rng([seed, list(FAMILIES).index(family), number])
    while True:
        state = {k: np.round(v, 3).tolist() for k, v in FAMILIES[family](rng).items()}
        has_effect = np.any(state.get("reduced_energies", 1))
        if has_effect and looks_fluid(mixture_of(state)):
            return state


def simulate(mixture, goal):
    """The mean of independent runs, as many as bring every contact value within the goal."""
    lowest = 2 * np.pi * (mixture.number_density / RUN["particles"]) ** (1 / 3)
    runs = []
    for seed in itertools.count():
        runs.append(
            rfa.structure(
                mixture, "monte-carlo", q=1.001 * lowest, seed=seed, progress=False, **RUN
            )
        )
        mean = {
            k: np.mean([run[k] for run in runs], 0)
            for k in ("g_contact", "g_shell_outer", "shell_integral", "S")
        }
        error = np.linalg.norm([run.g_contact_error for run in runs], axis=0) / len(runs)
        if (error <= goal * mean["g_contact"]).all():
            break
    return {
        "runs": len(runs),
        "g_contact": mean["g_contact"].round(4).tolist(),
        "g_contact_error": error.round(4).tolist(),
        "g_shell_outer": mean["g_shell_outer"].round(4).tolist(),
        "shell_integral": mean["shell_integral"].round(5).tolist(),
        "lowest_q": round(lowest, 4),
        "S_there": mean["S"][..., 0].round(4).tolist(),
        "diameters_travelled": round(min(run.diameters_travelled for run in runs), 1),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    seed, goal = SETS[sys.argv[1]]
    path = Path(__file__).parents[1] / "data" / f"fluids-{sys.argv[1]}.jsonl"
    rows = {row["name"]: row for row in map(json.loads, path.read_text().splitlines())}
    for name in sys.argv[2:] or list(rows):
        family, _, number = name.rpartition(" ")
        state = draw(seed, family, int(number) - 1)
        rows[name] = {"name": name, "mixture": state} | simulate(mixture_of(state), goal)
        print(name, flush=True)
    path.write_text("".join(json.dumps(row, separators=(",", ":")) + "\n" for row in rows.values()))
