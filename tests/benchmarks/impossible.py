"""The campaign for silent faults: python tests/benchmarks/impossible.py [STATES [FIRST]]"""

import collections
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from references.impossible import verdict

if __name__ == "__main__":
    count, first = [*map(int, sys.argv[1:]), *[100_000, 0][len(sys.argv) - 1 :]]
    seeds = collections.defaultdict(list)
    for seed in range(first, first + count):
        seeds[verdict(seed)].append(seed)
    for outcome, found in seeds.items():
        print(f"{outcome}: {len(found)}", found[:30] if "FAULT" in outcome else "")
    sys.exit(any("FAULT" in outcome for outcome in seeds))
