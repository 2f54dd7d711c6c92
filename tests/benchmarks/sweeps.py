"""Many states at once: python tests/benchmarks/sweeps.py [memory]

With `memory` it writes a million states, 13 GB, to the temporary folder. That needs Unix.
"""

import logging
import sys
import tempfile
import warnings
from functools import partial

import numpy as np
from timing import compiled_hard_spheres, mixture, report, seconds, side_by_side

import rfa_plugin as rfa

Q = np.linspace(0.1, 30, 200)
BASE, HARD = mixture(2), mixture(2, hard=True)
UNEQUAL = BASE.replace(shell_widths=[0.1, 0.15])


def states(densities, widths, varied="shell_widths"):
    return {
        "packing_fraction": np.linspace(0.01, 0.4, densities),
        varied: np.linspace(0.01, 0.2, widths),
    }


def sweep(base, over, provider="auto", **arguments):
    return partial(rfa.sweep, base, over, provider, progress=False, **arguments)


OVER = states(30, 20)
JOBS = [
    ("`rfa` S", sweep(BASE, OVER, q=Q), 1),
    ("The same with the shell correction", sweep(BASE, OVER, "rfa", q=Q), 1),
    ("`rfa` S, unequal widths", sweep(UNEQUAL, states(30, 20, "shell_widths[2]"), q=Q), 1),
    ("`py-shs` S", sweep(BASE, OVER, "py-shs", q=Q), np.inf),
    ("`py-ahs` S", sweep(HARD, OVER, "py-ahs", q=Q), 0.3),
    ("`rfa` thermodynamics", sweep(BASE, OVER, thermodynamics=True), 1.5),
]


def on_workers(count):
    import dask
    from dask.distributed import Client, LocalCluster

    dask.config.set({"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None})
    logging.disable(logging.INFO)  # sasmodels has switched it on
    cluster = LocalCluster(
        n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        lazy = sweep(BASE, states(400, 250), q=Q, chunks=2000)().S.max()
        sweep(BASE, OVER, q=Q, chunks=50)().compute()  # the workers import the package
        return seconds(lazy.compute)


def speed():
    compiled = compiled_hard_spheres()
    for name, job, goal in JOBS:
        ours, peer = side_by_side(job, compiled)
        report(name, ours / 600 / peer, goal, "B", f"{ours / 6e-4:.0f} / {1e6 * peer:.0f} µs")
    for side in 40, 400:
        ours, peer = side_by_side(sweep(BASE, states(side, side * 5 // 8), q=Q), compiled, rounds=3)
        report(f"`rfa` S, {(count := side * side * 5 // 8):,} states", ours / count / peer, 1, "B")
    one, two = on_workers(1), on_workers(2)
    detail = f"{one:.1f} / {two:.1f} s"
    report("Gain from a second worker", one / two, 1.6, "", detail, at_least=True)


def memory():
    import resource

    with tempfile.TemporaryDirectory() as folder:
        lazy = sweep(BASE, states(1000, 1000), q=Q, chunks=2000)()
        took = seconds(lambda: lazy.to_netcdf(f"{folder}/sweep.nc", engine="h5netcdf"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    detail = f"{lazy.nbytes / 1e9:.0f} GB in {took:.0f} s"
    report("Peak of the process, writing a million states", megabytes, 1000, "MB", detail)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    memory() if sys.argv[1:] == ["memory"] else speed()
