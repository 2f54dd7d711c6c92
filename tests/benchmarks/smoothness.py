"""The reference closure along random lines: python tests/benchmarks/smoothness.py [COUNT]"""

import sys
import warnings
from pathlib import Path

import numpy as np

import rfa_plugin as rfa

sys.path.insert(0, str(Path(__file__).parents[1]))
from references import lines

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    roughness, effort = np.transpose([lines.roughness(lines.line(k)) for k in range(count)])
    for seed in np.flatnonzero((roughness >= lines.SMOOTH) | (effort >= 10)):
        print(f"Line {seed}: a roughness of {roughness[seed]:.1e}, effort × {effort[seed]:.1f}")
    print(f"{np.sum(roughness < lines.SMOOTH)} of {count} lines are smooth.")
    print(f"No state takes over {effort.max():.1f} times the iterations of its neighbour.")
