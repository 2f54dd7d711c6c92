"""How often errors cover the truth: python tests/benchmarks/error_bars.py [PART ...] [FIRST SEED]

The parts are noise, theory and inversion. The methods were tuned on seeds below 1000. Draw new
seeds after each change to them.
"""

import os
import sys
import warnings
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from references import problems

import rfa_plugin as rfa


def solved(task):
    warnings.simplefilter("ignore")
    try:
        return task[0](*task[1:])
    except (rfa.NoSolutionError, rfa.InputError) as error:
        print(f"  {task[0].__name__}{task[1:]} is refused: {error}", flush=True)


def by_feature(tasks):
    """The results of all tasks, and then of those with each feature."""
    with Pool(2) as pool:
        found = [*filter(None, pool.imap(solved, tasks))]
    for name in ["all", *sorted(set().union(*(features for features, _ in found)))]:
        own = [x for features, x in found if name == "all" or name in features]
        yield f"{name:22} {len(own):4}", own


def noise(first):
    for label, own in by_feature([(problems.noise, first + k) for k in range(500)]):
        miss, error, _ = np.vstack(own).T
        print(f"{label} fits: two errors cover {np.mean(miss <= 2 * error):.1%}")


def theory(first):
    tasks = [(problems.analytic, first + k) for k in range(72)]
    for label, own in by_feature(tasks + [(problems.closure, first + k) for k in range(30)]):
        miss, error, estimate = np.vstack(own).T
        width = 2 * error + estimate
        whole = np.mean([(x[:, 0] <= 2 * x[:, 1] + x[:, 2]).all() for x in own])
        print(
            f"{label} fits: two errors cover {np.mean(miss <= 2 * error):4.0%}, with the estimate "
            f"{np.mean(miss <= width):4.0%} ({whole:4.0%} of fits in every parameter); the width "
            f"is {np.median(width) / np.median(miss):.1f} misses; {np.isinf(width).sum()} unknown"
        )


def inverted(seed, is_simulated):
    features, found, true, r = problems.inversion(seed, is_simulated)
    return features, (*problems.share_in_band(found, true, r), bool(found.warnings))


def inversion(first):
    for label, own in by_feature([(inverted, first + k, k < 20) for k in range(60)]):
        share, band, is_warned = np.transpose(own)
        holds = share >= 0.9
        print(
            f"{label} potentials: {holds.mean():4.0%} hold, {np.mean(holds | (is_warned > 0)):4.0%}"
            f" hold or warn, {is_warned.mean():4.0%} warn; {share.mean():.1%} of distances; "
            f"the median band is {np.median(band):.3f} kT"
        )


if __name__ == "__main__":
    seeds = [int(word) for word in sys.argv[1:] if word.isdigit()]
    for part in noise, theory, inversion:
        if part.__name__ in sys.argv or len(sys.argv) == 1 + len(seeds):
            print(part.__name__, flush=True)
            part([*seeds, 1000][0])
