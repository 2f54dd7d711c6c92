"""Speed beside mixscatter: python tests/benchmarks/speed.py"""

import subprocess
import sys
import warnings

import numpy as np
from timing import Q, mixture, report, side_by_side, yardstick

import rfa_plugin as rfa
from rfa_plugin.hosts.sasview import squarewell

R = np.linspace(0, 9, 800)
WIDTHS = np.linspace(0.05, 0.15, 10)
LOAD = """
import time, pluggy
start = time.perf_counter()
import rfa_plugin
manager = pluggy.PluginManager("liquid_structure")
manager.add_hookspecs(rfa_plugin.hookspecs)
manager.load_setuptools_entrypoints("liquid_structure")
assert manager.hook.structure_providers()
print(time.perf_counter() - start)
"""


def structure(provider, n, widths=0.1, **grids):
    """Each call has another density, as in a fit, so that nothing can be remembered."""
    base = mixture(n, hard=provider == "py-ahs").replace(shell_widths=widths)
    states = [base.replace(packing_fraction=eta) for eta in np.linspace(0.29, 0.31, 50)]
    rng = np.random.default_rng(0)
    return lambda: rfa.structure(states[int(50 * rng.random())], provider, **grids)


VERLET = "modified-verlet"
JOBS = [
    ("`py-ahs` S, n = 10", structure("py-ahs", 10, q=Q), 10, 0.5),
    ("`py-ahs` S, n = 50", structure("py-ahs", 50, q=Q), 50, 0.2),
    ("`rfa` S, n = 2", structure("rfa", 2, q=Q), 10, 0.5),
    ("`rfa` S, n = 10", structure("rfa", 10, q=Q), 10, 2),
    ("`rfa` S, n = 10, unequal widths", structure("rfa", 10, WIDTHS, q=Q), 10, np.inf),
    ("`rfa` S, n = 50", structure("rfa", 50, q=Q), 50, 2),
    ("`rfa` g and S, n = 2", structure("rfa", 2, r=R, q=Q), 10, 4),
    ("`rfa` g and S, n = 3", structure("rfa", 3, r=R, q=Q), 10, 8),
    ("`oz`, modified Verlet, n = 2", structure("oz", 2, r=R, q=Q, closure=VERLET), 10, 40),
    ("`oz`, reference, n = 1", structure("oz", 1, r=R, q=Q), 10, 15),
    ("`oz`, reference, n = 2", structure("oz", 2, r=R, q=Q), 10, 50),
    ("`rfa_squarewell`", lambda: squarewell.Iq(Q, 0.5, 0.3, 1.0, 1.1), 10, 0.2),
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for name, job, n, goal in JOBS:
        ours, peer = side_by_side(job, yardstick(n))
        report(name, ours / peer, goal, f"M({n})", f"{1e3 * ours:.2f} / {1e3 * peer:.2f} ms")
    loads = [float(subprocess.check_output([sys.executable, "-c", LOAD])) for _ in range(9)]
    report("Loading the plugin", 1e3 * np.median(loads), 50, "ms")
