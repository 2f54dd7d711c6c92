"""Simulate the fluids with tails: python tests/benchmarks/simulate_tails.py [NAME ...]

This updates tests/data/tails.jsonl, in about a quarter of an hour for all.
"""

import json
import sys
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.state.units import quantity

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import tails

RUN = {"sweeps": 4000, "equilibration": 600, "stride": 4, "chains": 1, "progress": False}
DEPLETION = "depletion, against explicit polymers"


def simulate(mixture, width, end, species=slice(None), **run):
    r = quantity(np.arange(10 + width / 2, end, width), "nm")
    ds = rfa.structure(mixture, "monte-carlo", r=r, bin_width=f"{width} nm", **RUN | run)
    g, error = (ds[k].values[species, species].round(3).tolist() for k in ("g", "g_error"))
    start, end = (ds[k].values.round(3).tolist() for k in ("bin_start", "bin_end"))
    return {"start": start, "end": end, "g": g, "error": error}


def row(name):
    if name != DEPLETION:
        mixture, width = tails.FLUIDS[name]
        return simulate(mixture, width, 70 * width)
    run = {"particles": 5000, "stride": 20}
    widom = rfa.thermodynamics(tails.EXPLICIT, "monte-carlo", **RUN | run | {"sweeps": 400})
    activity = 0.978 * widom.number_density * np.exp(widom.reduced_excess_chemical_potential[1])
    found = simulate(tails.EXPLICIT, 0.75, 25, slice(1), **run, sweeps=20_000, equilibration=2000)
    return found | {"reservoir": round(np.pi / 6 * 1.5**3 * activity.item(), 4)}


if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for name in sys.argv[1:] or [*tails.FLUIDS, DEPLETION]:
        line = json.dumps({"name": name} | row(name), separators=(",", ":"), ensure_ascii=False)
        others = [
            x for x in tails.FILE.read_text("utf-8").splitlines() if json.loads(x)["name"] != name
        ]
        tails.FILE.write_text("\n".join(sorted([*others, line])) + "\n", "utf-8")
