"""Timing beside a peer. Jobs and yardstick take turns, so that both meet the same machine."""

import subprocess
import time
from pathlib import Path

import mixscatter
import numpy as np
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel

import rfa_plugin as rfa

Q = np.linspace(0.1, 50, 500)


def yardstick(n):
    """M(n): mixscatter's Percus-Yevick partial structure factors for n species at 500 q."""
    mixture = mixscatter.Mixture(np.linspace(0.5, 1, n), np.ones(n))
    return lambda: mixscatter.PercusYevick(Q, mixture, 0.3).partial_structure_factor


def compiled_hard_spheres():
    """B: sasmodels' `binary_hard_sphere` in double precision at 200 q."""
    model = load_model("binary_hard_sphere", dtype="double", platform="dll")
    kernel = model.make_kernel([np.linspace(0.001, 0.3, 200)])
    state = {"radius_lg": 95, "radius_sm": 50, "volfraction_lg": 0.26, "volfraction_sm": 0.04}
    return lambda: call_kernel(kernel, state)


def mixture(n, hard=False):
    """n species of incommensurate sizes from 1 to about 2, with all energies different."""
    energies = np.random.default_rng(0).uniform(-1, 1, (n, n))
    return rfa.Mixture(
        diameters=1.9 ** np.linspace(0, 1, n) ** 1.1,
        mole_fractions=np.ones(n) / n,
        packing_fraction=0.3,
        shell_widths=0.1,
        reduced_energies=0 if hard else np.triu(energies) + np.triu(energies, 1).T,
    )


def unpack(commit, folder):
    """Write the files of another version into a folder, so that it can be the peer."""
    files = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[2])
    subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def side_by_side(*jobs, rounds=7, budget=0.15):
    """The median time of each job, over rounds of about `budget` seconds a job."""
    times = [[] for _ in jobs]
    for _ in range(rounds):
        for job, found in zip(jobs, times, strict=True):
            repeats = max(1, int(budget / seconds(job)))
            found += [seconds(job) for _ in range(repeats)]
    return [float(np.median(found)) for found in times]


def report(name, value, goal, unit, detail="", at_least=False):
    met = value >= goal if at_least else value <= goal
    print(
        f"| {name} | {value:.3g} {unit} | {goal:g} | {'yes' if met else 'NO'} | {detail} |",
        flush=True,
    )
