"""Draw the README's example beside a simulation: python tests/benchmarks/picture.py"""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import rfa_plugin as rfa
from rfa_plugin.state.units import quantity

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    example = {}
    exec(re.search(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"))[1], example)
    r, q = quantity(np.arange(10.25, 32, 0.5), "nm"), quantity(np.arange(0.07, 1.6, 0.04), "1/nm")
    settings = {"particles": 2000, "sweeps": 40_000, "chains": 2}
    simulated = rfa.structure(example["mixture"], "monte-carlo", r=r, q=q, **settings)
    figure, axes = plt.subplots(1, 2, figsize=(9, 3.1), layout="constrained")
    for ax, name, x in zip(axes, "gS", (simulated.r, simulated.q_box), strict=True):
        example["ds"].rfa.plot(name, ax=ax)
        for k, pair in enumerate(zip(*np.triu_indices(2), strict=True)):
            y = simulated[name].values[pair]
            ax.plot(x, np.where(y == 0, np.nan, y), "o", color=f"C{k}", mfc="none", ms=4)
    axes[0].set_xlim(8, 32), axes[1].set_xlim(0, 1.6)
    keys = axes[1].plot([], [], "k-", [], [], "ko", mfc="none", ms=4)
    axes[1].legend(keys, ["theory", "simulation"], frameon=False)
    figure.savefig(ROOT / "docs/images/simulation.png", dpi=110)
    print(simulated.g_contact.values.round(3), simulated.g_contact_error.values.round(3))
