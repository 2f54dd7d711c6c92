"""The root campaign: python tests/benchmarks/campaign.py [STATES]"""

import collections
import contextlib
import sys
import time
import warnings
from pathlib import Path

import rfa_plugin as rfa

sys.path.insert(0, str(Path(__file__).parents[1]))
from references.slow_root import random_state, verdict

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    rfa.structure(random_state(0).replace(packing_fraction=0))
    seeds, slowest = collections.defaultdict(list), 0.0
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 2000):
        seeds[verdict(seed)].append(seed)
        start = time.perf_counter()
        with contextlib.suppress(rfa.NoSolutionError):
            rfa.structure(random_state(seed), "rfa", q=[0, 1])
        slowest = max(slowest, time.perf_counter() - start)
    for outcome, found in seeds.items():
        print(f"{outcome}: {len(found)}", found if len(found) < 30 else "")
    print(f"slowest answer: {slowest:.2f} s")
    sys.exit(bool(seeds.keys() - {"same root", "no root", "missed root"}))
