"""Timing beside a peer. Jobs and yardstick take turns, so that both meet the same machine."""

import time

import mixscatter
import numpy as np

Q = np.linspace(0.1, 50, 500)


def yardstick(n):
    """M(n): mixscatter's Percus-Yevick partial structure factors for n species at 500 q."""
    mixture = mixscatter.Mixture(np.linspace(0.5, 1, n), np.ones(n))
    return lambda: mixscatter.PercusYevick(Q, mixture, 0.3).partial_structure_factor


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
        f"| {name} | {value:.2f} {unit} | {goal:g} | {'yes' if met else 'NO'} | {detail} |",
        flush=True,
    )
