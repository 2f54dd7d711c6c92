"""Soft, short attractions in LAMMPS: python tests/benchmarks/simulate_pressures.py

This writes tests/data/pressures.jsonl in about three minutes. The closure is fitted to the
potential of Wang and Frenkel, and Mie's is left to judge it.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

import rfa_plugin as rfa

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import dynamics, short_ranges

STATES = [
    *(("wang-frenkel", 0.2, T, rho) for T in (0.55, 0.6, 0.8) for rho in (0.5, 0.7, 0.85)),
    *(("mie", 18, T, rho) for T in (0.55, 0.7) for rho in (0.6, 0.8)),
]


def compressibility_factor(mixture, folder):
    """Z of 500 particles, and its standard error from five blocks."""
    (table,) = rfa.write_potential(mixture, Path(folder, "u.table"))
    program = dynamics.lammps(
        *(f"lattice fcc {mixture.number_density}", "region box block 0 5 0 5 0 5"),
        *("create_box 1 box", "create_atoms 1 box", "mass 1 1", *dynamics.commands_in(table)),
        *("neigh_modify every 1 delay 0 check yes", "velocity all create 12 1", "timestep 0.0005"),
        *("fix 1 all nve", "run 4000", "fix 2 all langevin 1 1 1 1", "timestep 0.0015", "run 5000"),
        *("reset_timestep 0", "compute w all pressure NULL virial"),
        "fix 3 all ave/time 10 1000 10000 c_w",
    )
    blocks = []
    for _ in range(5):
        program.command("run 10000 post no")
        blocks.append(1 + program.extract_fix("3", 0, 0) / mixture.number_density)
    return round(np.mean(blocks), 3), round(np.std(blocks) / 2, 3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rows = [[*x, *compressibility_factor(short_ranges.soft(*x), folder)] for x in STATES]
    short_ranges.FILE.with_stem("pressures").write_text("".join(json.dumps(x) + "\n" for x in rows))
