"""False alarms of the simulation's test for drift: python tests/benchmarks/drift.py"""

import warnings

import rfa_plugin as rfa

if __name__ == "__main__":
    warnings.simplefilter("ignore", rfa.AccuracyWarning)
    for name, sweeps, runs in (
        ("fig-s14", 60_000, 40),
        ("fig-s20", 5000, 200),
        ("fig-s4", 10_000, 100),
    ):
        run = {"particles": 200, "sweeps": sweeps, "chains": 1, "progress": False}
        found = (
            rfa.structure(rfa.example(name), "monte-carlo", r=1, seed=seed, **run)
            for seed in range(runs)
        )
        alarms = sum("equilibrated" in ds.accuracy_warning for ds in found)
        print(f"{name}, {sweeps} sweeps: {alarms} of {runs} runs", flush=True)
