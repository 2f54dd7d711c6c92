"""Diagrams against simulated coexistence: python tests/benchmarks/domes.py [FOLDER]

The first table is of our own simulations that nothing was fitted to. A folder of published data
adds Mie and cut Lennard-Jones fluids, and their cloud points where the liquid is out of reach.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
from timing import report

import rfa_plugin as rfa
from rfa_plugin.interactions import Custom

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import short_ranges
from references.coexistence import fluid, mie

GOALS = {"T_c": 2, "critical density": 8, "vapour": 10, "liquid": 3}


def spline(r, sigma):
    """Lennard-Jones up to its inflection, and from there a cubic that ends level."""
    bend = (26 / 7) ** (1 / 6)
    x = np.minimum(r / bend - 67 / 48, 0)
    return np.where(r < bend, 4 * (r**-12 - r**-6), -24192 / 3211 * x**2 - 387072 / 61009 * x**3)


def published(folder):
    """Molecular dynamics does not feel the jump at a cutoff, so Mie's potential is shifted.

    The exponents 7, 10, 13 and so on served to choose the top of the dome, and are left out.
    """

    def read(name):
        return json.loads((folder / f"{name}.json").read_text())

    for x in read("mie_vle_chaparro")["fluids"][1::3]:
        yield f"Mie {x['n']}-6", mie(x["n"], 6, cutoff=5, shift="energy"), x
    yield "Lennard-Jones, cut", mie(12, 6, cutoff=2.5, shift="energy"), read("ljts_vrabec2006")
    yield (
        "Lennard-Jones, spline",
        fluid(Custom(spline), hard_core=False),
        read("lj_spline_vanwesten"),
    )


def summarise(title, each):
    for name, found in each.items():
        print(f"{name:24}", *(f"{k} {(100 * x[0]).round(1)}" for k, x in found.items()))
    for name, goal in GOALS.items():
        error, estimate = np.hstack([x[name] for x in each.values()])
        error, estimate = abs(error[error == error]), estimate[error == error]
        detail = f"median {np.median(error):.1%}, estimate {np.median(estimate):.1%}, which covers "
        detail += f"{np.count_nonzero(error <= estimate)} of {error.size}"
        report(f"{title}, {name}", 100 * error.max(), goal, "%", detail)


warnings.simplefilter("ignore", rfa.AccuracyWarning)
rows = [row for row in short_ranges.simulated() if row["seed"] is not None]
summarise("short", {f"{x['shape']} {x['range']}": short_ranges.compared(x) for x in rows})
if sys.argv[1:]:
    each, clouds = {}, []
    for name, mixture, x in published(Path(sys.argv[1])):
        rows = np.array([row for row in x["rows_T_rhov_rhol"] if row[0] < 0.971 * x["Tc"]])
        rows = rows[:: 1 + len(rows) // 10]
        found = rfa.phase_diagram(mixture, {"temperature": [*rows[:, 0], 1.05 * x["Tc"]]}, False)
        each[name] = short_ranges.against(found, x["Tc"], x["rho_c"], rows[:, 1:])
        clouds += [*each[name]["vapour"][:, found.status[:-1] == 3].T]
    summarise("published", each)
    print("cloud points, as error and estimate:", np.round(clouds, 2).tolist())
