"""Growth of time, and peak memory: python tests/benchmarks/scaling.py"""

import tracemalloc
import warnings
from functools import partial

import numpy as np
from timing import Q, mixture, report, side_by_side

import rfa_plugin as rfa


def exponent(name, goal, small, large, ratio):
    first, second = side_by_side(small, large, rounds=3)
    report(f"Exponent of {name}", np.log(second / first) / np.log(ratio), goal, "")


def memory(provider, n, **grids):
    state = mixture(n, hard=provider != "rfa")
    if provider == "py-shs":
        state = rfa.Mixture.sticky(
            diameters=state.diameters,
            mole_fractions=state.mole_fractions,
            packing_fraction=0.3,
            baxter_tau=0.5,
        )
    tracemalloc.start()
    size = rfa.structure(state, provider, **grids).nbytes / 1e6
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    ((name, grid),) = grids.items()
    label = f"Memory of `{provider}`, n = {n}, {grid.size:,} {name}"
    report(label, peak, round(3 * size + 200), "MB", f"result {size:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for name, top in ("q", 50), ("r", 9):
        jobs = [
            partial(rfa.structure, mixture(2), **{name: np.linspace(0, top, k)})
            for k in (10**5, 10**6)
        ]
        exponent(f"the number of {name}", 1.1, *jobs, 10)
    exponent(
        "n, from 25 to 100", 3, *(partial(rfa.structure, mixture(n), q=Q) for n in (25, 100)), 4
    )
    for provider in "rfa", "py-shs", "py-ahs":
        memory(provider, 100, q=Q)
        memory(provider, 2, q=np.linspace(0, 50, 10**6))
    memory("rfa", 100, r=np.linspace(0, 9, 800))
