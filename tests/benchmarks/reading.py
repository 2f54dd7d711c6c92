"""Reading a CSV at the limit of 50 MB, beside pandas: python tests/benchmarks/reading.py"""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from timing import report, side_by_side

import rfa_plugin as rfa

if __name__ == "__main__":
    for name, form, marks in (
        ("6 digits", "%.6g", ",."),
        ("18 digits", "%.18e", ",."),
        ("decimal commas", "%.6g", ";,"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path, rows = Path(folder) / "a.csv", 1_300_000 if form == "%.6g" else 490_000
            q = np.linspace(0.001, 1, rows)
            noisy = (1 + 0.01 * np.random.default_rng(0).random(rows)) / q
            table = pd.DataFrame({"q (1/A)": q, "I": noisy, "dI": noisy / 100, "dq": q / 20})
            table.to_csv(path, sep=marks[0], decimal=marks[1], float_format=form, index=False)
            ours, peer = side_by_side(
                lambda path=path: rfa.read_data(path),
                lambda path=path, marks=marks: pd.read_csv(path, sep=marks[0], decimal=marks[1]),
                rounds=2,
            )
            tracemalloc.start()
            rfa.read_data(path)
            size, peak = path.stat().st_size / 1e6, tracemalloc.get_traced_memory()[1] / 1e6
            detail = f"{size:.0f} MB in {1e3 * ours:.0f} / {1e3 * peer:.0f} ms, peak {peak:.0f} MB"
            tracemalloc.stop()
            report(name, ours / peer, 3, "of pandas", detail)
