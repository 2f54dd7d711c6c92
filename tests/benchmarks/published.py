"""Against the simulations of the paper's authors: python tests/benchmarks/published.py FOLDER

FOLDER holds the .dat files of their repository amonterouex/RFA-SWmixtures, which state no licence
and so are not shipped.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa

FILES = {
    "fig-4": ("*grB_delta_1p05*", 800),
    "fig-5": ("*grA_delta_1p10*", 800),
    "fig-s14": ("*grB_delta_1p25*", 800),
    "fig-s15": ("*grA_delta_1p50*", 800),
    "fig-s20": ("Ternary*", 1200),
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for name, (pattern, particles) in FILES.items():
        mixture, data = rfa.example(name), rfa.read_data(next(Path(sys.argv[1]).glob(pattern)))
        data = data.sel(
            pair=[pair for pair in data.pair.values if pair[0] <= pair[-1] and pair != "total"]
        )
        largest = [
            abs(rfa.compare(mixture, data, provider=p).residual).max().item() for p in ("rfa", "oz")
        ]
        settings = {"particles": particles, "sweeps": 30_000, "chains": 2, "progress": False}
        ours = rfa.structure(mixture, "monte-carlo", r=data.r, **settings).rfa.pairs()
        # They divide by N(N - 1) pairs, and we by N².
        off = ours.g.values * particles / (particles - 1) - data.g.values
        z = off[ours.g_error > 0] / ours.g_error.values[ours.g_error > 0]
        cells = [*largest, np.abs(off).max(), np.sqrt(np.mean(z**2))]
        print(f"| {name} | {' | '.join(f'{cell:.3f}' for cell in cells)} |", flush=True)
