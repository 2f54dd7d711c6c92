"""10,000 binary states at 200 q, in process and with dask: python tests/benchmarks/sweeps.py"""

import tempfile
import tracemalloc
import warnings
from functools import partial
from itertools import product

import dask
import numpy as np
from dask.distributed import Client, LocalCluster
from timing import mixture, report, seconds

import rfa_plugin as rfa

Q = np.linspace(0.1, 30, 200)
OVER = {
    "packing_fraction": np.linspace(0.01, 0.4, 100),
    "shell_widths": np.linspace(0.01, 0.2, 100),
}
BASE = mixture(2)


def in_process():
    """The seconds of sweeps and of single calls, which take turns over tenths of the states."""
    times = np.zeros(2)
    for densities in np.split(OVER["packing_fraction"], 10):
        over = OVER | {"packing_fraction": densities}
        times[0] += seconds(partial(rfa.sweep, BASE, over, q=Q, progress=False))
        times[1] += seconds(partial(single_calls, over))
    return times


def single_calls(over):
    return [
        rfa.structure(BASE.replace(packing_fraction=eta, shell_widths=width), q=Q)
        for eta, width in product(*over.values())
    ]


def on_workers(count):
    cluster = LocalCluster(
        n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster):
        lazy = rfa.sweep(BASE, OVER, q=Q, chunks=200)
        lazy.isel(packing_fraction=slice(8)).compute()  # the workers import the package
        return seconds(lazy.compute)


def peak_when_writing(chunks):
    """In MB, with the result's size."""
    with tempfile.TemporaryDirectory() as folder, dask.config.set(scheduler="synchronous"):
        tracemalloc.start()
        lazy = rfa.sweep(BASE, OVER, q=Q, chunks=chunks)
        lazy.to_netcdf(f"{folder}/sweep.nc", engine="h5netcdf")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return peak / 1e6, lazy.nbytes / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    swept, single = in_process()
    report("Sweep over single calls", swept / single, 1, "", f"{swept:.1f} / {single:.1f} s")
    one, two = on_workers(1), on_workers(2)
    report(
        "Gain from a second worker", one / two, 1.6, "", f"{one:.1f} / {two:.1f} s", at_least=True
    )
    peak, size = peak_when_writing(200)
    report(
        "Memory when writing chunks of 200", peak, round(size / 4), "MB", f"result {size:.0f} MB"
    )
