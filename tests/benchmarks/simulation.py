"""Trial moves a second on one core at ρ = 0.8: python tests/benchmarks/simulation.py"""

import warnings
from functools import partial

import numpy as np
from timing import report, side_by_side

import rfa_plugin as rfa

MOVES = 6_000_000


def rate(particles, **grids):
    """In millions, from the difference of a short and a long run, which leaves out the start."""
    run = partial(rfa.structure, rfa.example("fig-5"), "monte-carlo", chains=1, progress=False)
    run = partial(run, particles=particles, equilibration=300, **grids)
    jobs = (partial(run, sweeps=200 + extra) for extra in (0, MOVES // particles))
    short, long = side_by_side(*jobs, rounds=3)
    return MOVES / (long - short) / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for particles in 1000, 10_000:
        found = rate(particles, r=np.arange(0.005, 3, 0.01))
        detail = f"{rate(particles):.2f} with the default r and q"
        report(
            f"Moves a second, {particles:,} particles", found, 2, "million", detail, at_least=True
        )
