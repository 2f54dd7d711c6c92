"""Speed beside mixscatter: python tests/benchmarks/speed.py [PICTURE]"""

import subprocess
import sys
import warnings
from unittest.mock import patch

import matplotlib.pyplot as plt
import mixscatter
import numpy as np
from timing import Q, compiled_hard_spheres, mixture, report, side_by_side, yardstick

import rfa_plugin as rfa
from rfa_plugin.builtin import oz
from rfa_plugin.hosts.sasview import squarewell
from rfa_plugin.interactions import ScreenedCoulomb
from rfa_plugin.state.units import quantity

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


def fit(closure):
    """The seconds of one model in a fit of charged sizes, of a single call, and of M(10)."""
    q, contrast = quantity(FEW / 20, "1/nm"), {"sld": "3.5e-6 1/A^2", "closure": closure}
    data = rfa.intensity(CHARGED, q, **contrast)[["intensity"]]
    data["uncertainty"] = (0.02 * data.intensity).assign_attrs(data.intensity.attrs)
    vary = {
        "mean_diameter": ("15 nm", "20.5 nm", "25 nm"),
        "polydispersity": (0.05, 0.1, 0.2),
        "packing_fraction": (0.05, 0.14, 0.3),
        "screened_coulomb.charges": (10, 25, 60),
    }
    solved, build = [], oz._Numerical.__init__
    with patch.object(oz._Numerical, "__init__", lambda *given: solved.append(build(*given))):
        whole, cold, peer = side_by_side(
            lambda: (solved.clear(), rfa.fit(CHARGED, data, vary, progress=False, **contrast)),
            lambda: rfa.intensity(CHARGED, q, **contrast),
            yardstick(10),
            rounds=1,
        )
        solved.clear()
        rfa.fit(CHARGED, data, vary, progress=False, **contrast)
    return whole / len(solved), cold, peer


def hard_spheres():
    """One binary at 200 q, from its numbers to I(q) or S: ours, sasmodels' and mixscatter's."""
    state = {"diameters": [1, 1.9], "mole_fractions": [0.5, 0.5], "packing_fraction": 0.3}
    return side_by_side(
        lambda: rfa.structure(rfa.Mixture(**state), q=FEW),
        compiled_hard_spheres(),
        lambda: (
            mixscatter.PercusYevick(
                FEW, mixscatter.Mixture([0.5, 0.95], [0.5, 0.5]), 0.3
            ).partial_structure_factor
        ),
    )


def draw(times, path):
    """A bar for each job, from its seconds."""
    figure, ax = plt.subplots(figsize=(7, 4.2), layout="constrained")
    names = [name.replace("`", "") for name in times]
    ax.barh(names, [1e3 * x for x in times.values()], log=True)
    ax.grid(axis="x", alpha=0.4)
    ax.set(xlabel="milliseconds, for n species", xlim=(0.1, 100))
    ax.invert_yaxis()
    figure.savefig(path)


VERLET = "modified-verlet"
FEW = np.linspace(0.1, 30, 200)
WELL = rfa.Mixture(diameters=1, packing_fraction=0.3, shell_widths=0.5, reduced_energies=-0.7)
SPREAD = rfa.Mixture.polydisperse(
    mean_diameter=1, polydispersity=0.1, packing_fraction=0.3, shell_widths=0.1, reduced_energies=-1
)
CHARGED = rfa.Mixture.polydisperse(
    mean_diameter="20 nm",
    polydispersity=0.12,
    packing_fraction=0.15,
    temperature="298 K",
    interactions=[ScreenedCoulomb(charges=30, salt_concentration="5 mM")],
)
JOBS = [
    ("`py-ahs` S, n = 10", structure("py-ahs", 10, q=Q), 10, 0.5),
    ("`py-ahs` S, n = 50", structure("py-ahs", 50, q=Q), 50, 0.2),
    ("`rfa` S, n = 2", structure("rfa", 2, q=Q), 10, 0.5),
    ("`rfa` S, n = 10", structure("rfa", 10, q=Q), 10, 2),
    ("`rfa` S, n = 10, unequal widths", structure("rfa", 10, WIDTHS, q=Q), 10, np.inf),
    ("`rfa` S, n = 50", structure("rfa", 50, q=Q), 50, 2),
    ("`rfa` g and S, n = 2", structure("rfa", 2, r=R, q=Q), 10, 4),
    ("`rfa` g and S, n = 3", structure("rfa", 3, r=R, q=Q), 10, 8),
    ("`rfa` I(q), 10% spread", lambda: rfa.intensity(SPREAD, FEW, sld=1), 10, 2),
    ("`oz`, HNC, one well", lambda: rfa.structure(WELL, "oz", q=FEW, closure="hnc"), 10, 2),
    ("`oz`, modified Verlet, n = 2", structure("oz", 2, r=R, q=Q, closure=VERLET), 10, 40),
    ("`oz`, reference, n = 1", structure("oz", 1, r=R, q=Q), 10, 10),
    ("`oz`, reference, n = 2", structure("oz", 2, r=R, q=Q), 10, 50),
    ("`rfa_squarewell`", lambda: squarewell.Iq(Q, 0.5, 0.3, 1.0, 1.1), 10, 0.2),
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    times = {}
    for name, job, n, goal in JOBS:
        ours, peer = side_by_side(job, yardstick(n), rounds=15)
        times[name] = ours
        report(name, ours / peer, goal, f"M({n})", f"{1e3 * ours:.2f} / {1e3 * peer:.2f} ms")
    for path in sys.argv[1:]:
        draw(times, path)
    for closure in "reference", VERLET, "hnc":
        step, cold, peer = fit(closure)
        for name, ours, goal in ("A model in a fit", step, 40), ("A single call", cold, np.inf):
            detail = f"{1e3 * ours:.1f} / {1e3 * peer:.2f} ms"
            report(f"{name} of charged sizes, {closure}", ours / peer, goal, "M(10)", detail)
    ours, *peers = hard_spheres()
    for name, peer in zip(["sasmodels", "mixscatter"], peers, strict=True):
        detail = f"{1e3 * ours:.3f} / {1e3 * peer:.3f} ms"
        report("One binary of hard spheres", ours / peer, np.inf, f"of {name}", detail)
    loads = [float(subprocess.check_output([sys.executable, "-c", LOAD])) for _ in range(9)]
    report("Loading the plugin", 1e3 * np.median(loads), 50, "ms")
