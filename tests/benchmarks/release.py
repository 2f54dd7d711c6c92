"""Calls beside those of a release, in a clone: python tests/benchmarks/release.py [COMMIT]

Each version runs in a process of its own, and the two take turns.
"""

import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from timing import Q, mixture, report, side_by_side, unpack

import rfa_plugin as rfa
from rfa_plugin.hosts.sasview import squarewell

RELEASES, ROOT = ("cbdceae", "125da8d", "6e91b79"), Path(__file__).parents[2]
R = np.linspace(0, 9, 800)
HARD, TWO, TEN = mixture(2, hard=True), mixture(2), mixture(10)
TEN_HARD, MANY = mixture(10, hard=True), mixture(50, hard=True)
STICKY = rfa.Mixture.sticky(diameters=1, baxter_tau=0.3, packing_fraction=0.3)
UNLIKE = rfa.example("fig-6")
OVER = {"packing_fraction": np.linspace(0.01, 0.4, 30), "shell_widths": np.linspace(0.01, 0.2, 20)}
JOBS = {
    "A mixture": lambda: TWO.replace(packing_fraction=0.2),
    "`py-ahs` S, n = 2": lambda: rfa.structure(HARD, q=Q),
    "`py-ahs` S, n = 10": lambda: rfa.structure(TEN_HARD, q=Q),
    "`py-ahs` S, n = 50": lambda: rfa.structure(MANY, q=Q),
    "`py-shs` S, n = 1": lambda: rfa.structure(STICKY, q=Q),
    "`rfa` S, n = 2": lambda: rfa.structure(TWO, "rfa", q=Q),
    "`rfa` S, n = 10": lambda: rfa.structure(TEN, "rfa", q=Q),
    "`rfa` S, nonadditive": lambda: rfa.structure(UNLIKE.replace(), "rfa", q=Q),
    "The default call, n = 2": lambda: rfa.structure(TWO),
    "Intensity, n = 2": lambda: rfa.intensity(TWO, Q, sld=1),
    "Thermodynamics, n = 2": lambda: rfa.thermodynamics(TWO),
    "`oz` g and S, n = 2": lambda: rfa.structure(TWO, "oz", r=R, q=Q, closure="modified-verlet"),
    "`rfa_squarewell`": lambda: squarewell.Iq(Q, 0.5, 0.3, 1.0, 1.1),
    "A sweep of `py-ahs`": lambda: rfa.sweep(HARD, OVER, q=Q[::3]),
    "A sweep of `rfa`": lambda: rfa.sweep(TWO, OVER, q=Q[::3]),
    "A sweep of thermodynamics": lambda: rfa.sweep(TWO, OVER, thermodynamics=True),
    "A sweep of four states": lambda: rfa.sweep(
        TWO, {"packing_fraction": [0.1, 0.2, 0.3, 0.4]}, q=Q
    ),
}


def serve():
    if hasattr(os, "sched_setaffinity"):  # cores differ in speed
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for line in sys.stdin:
        print(*side_by_side(list(JOBS.values())[int(line)], rounds=1, budget=0.025), flush=True)


def worker(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.Popen([sys.executable, __file__, "serve"], env=environment, **pipes)


def ask(process, job):
    print(job, file=process.stdin)
    return float(process.stdout.readline())


def compare(release):
    with tempfile.TemporaryDirectory() as folder:
        unpack(release, folder)
        with worker(ROOT) as now, worker(folder) as then:
            for job, name in enumerate(JOBS):
                ratios = [ask(now, job) / ask(then, job) for _ in range(21)]
                report(name, np.median(ratios), 1.1, f"of {release}")


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        serve()
    else:
        compare(sys.argv[1] if sys.argv[1:] else RELEASES[-1])
