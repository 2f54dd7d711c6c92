"""Fits and inversions beside those of a release: python tests/benchmarks/fit_speed.py [NUMBER ...]

Each version runs in a process of its own, and the two take turns. The last column is the largest
difference between their results, in standard errors of a parameter or in kT of a potential.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from timing import seconds, unpack

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb, Yukawa

ROOT, RELEASE = Path(__file__).parents[2], "6e91b79"
sys.path.insert(0, str(ROOT / "tests"))

from helpers import CONTRAST, measured  # noqa: E402
from references import inversions, proteins  # noqa: E402

Q = np.linspace(0.05, 2, 200)
fit = partial(rfa.fit, progress=False)


def one_curve(**shell):
    true = rfa.Mixture(diameters="5 nm", packing_fraction=0.2, **shell)
    vary = {"diameters": ("4 nm", "6 nm"), "packing_fraction": (0.05, 0.4), "scale": (0.5, 2)}
    vary |= {"energies": ("-3 kT", "1 kT")} if shell else {}
    start = true.replace(diameters="5.2 nm", packing_fraction=0.25)
    return partial(fit, start, measured(true, Q, 0), vary, **CONTRAST)


def raw_series():
    data, priors = proteins.raw_series(np.random.default_rng(0)), {"*:concentrations": (None, "3%")}
    return partial(fit, proteins.MIXTURES, data, proteins.VARY, priors=priors, **proteins.SHARED)


def table_of_B2():
    start = proteins.protein().replace(interactions=[ScreenedCoulomb(5, ionic_strength="1 M")])
    data = {"I (mM)": [10, 20, 30, 60, 100], "B22 (1e-4 mol mL/g^2)": [9.4, 4.7, 2.9, 0.8, -0.2]}
    vary = proteins.VARY | {"screened_coulomb.charges": (0, 15)}
    return partial(fit, start, rfa.read_data(data | {"error": 0.3}), vary)


def charged_series():
    states = {
        f"c{k}": rfa.Mixture.polydisperse(
            mean_diameter="20 nm",
            polydispersity=0.12,
            packing_fraction=eta,
            temperature="298 K",
            interactions=[ScreenedCoulomb(30, salt_concentration="5 mM")],
        )
        for k, eta in enumerate((0.03, 0.08, 0.15))
    }
    data = {k: measured(x, Q / 4, seed) for seed, (k, x) in enumerate(states.items())}
    vary = {"mean_diameter": ("15 nm", "21 nm", "25 nm"), "polydispersity": (0.05, 0.1, 0.2)}
    vary |= {"screened_coulomb.charges": (5, 22, 80), "*:packing_fraction": (0.01, 0.3)}
    return partial(fit, states, data, vary | {"*:scale": (0.5, 2)}, **CONTRAST)


def three_species():
    bare = rfa.Mixture(
        diameters=[1, 1.2, 1.4], mole_fractions=[0.4, 0.3, 0.3], packing_fraction=0.2
    )
    energies = [[-0.6, 0.5, -0.9], [0.5, 1.2, -0.3], [-0.9, -0.3, 0.8]]
    true = bare.replace(interactions=[Yukawa(reduced_energies=energies, decay_length=0.25)])
    data = rfa.structure(true, r=np.arange(0.02, 4.5, 0.04)).rfa.pairs()[["g"]]
    data["uncertainty"] = 0 * data.g + 0.01
    data["g"] += (data.g > 0) * np.random.default_rng(0).normal(0, 0.01, data.g.shape)
    return partial(rfa.invert, bare, data, 2.8, False)


JOBS = {  # how to pose each, how many rounds to time, and the goal for the ratio
    "Hard spheres": (one_curve, 9, 1),
    "A well": (partial(one_curve, shell_widths="0.5 nm", energies="-1 kT"), 9, 1),
    "A series with a buffer and a form factor": (raw_series, 7, 1),
    "A table of B₂": (table_of_B2, 7, 1),
    "A charged polydisperse series": (charged_series, 1, 1 / 2),
    "The inversion of one species": (
        lambda: partial(rfa.invert, *inversions.load("protein")),
        1,
        1,
    ),
    "The inversion of a binary": (
        lambda: partial(rfa.invert, *inversions.load("charged binary"), False),
        1,
        1 / 3,
    ),
    "The inversion of three species": (three_species, 1, 1),
}


def serve():
    warnings.simplefilter("ignore")
    one_curve()()  # to import all that a fit needs
    for line in sys.stdin:
        job, results = list(JOBS.values())[int(line)][0](), []
        time = seconds(lambda job=job, results=results: results.append(job()))
        found = results[0]
        values, errors = (
            [getattr(x, "m", x) for x in k.values()] for k in (found.values, found.errors)
        )
        if job.func is rfa.invert:
            r = np.linspace(found.mixture.diameters.max(), job.args[2], 50)
            values, errors = found.mixture.potential.energy(r).ravel().tolist(), 1
        print(json.dumps([time, values, errors]), flush=True)


def compare(numbers):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with tempfile.TemporaryDirectory() as folder:
        unpack(RELEASE, folder)
        environments = (os.environ | {"PYTHONPATH": str(x)} for x in (ROOT, folder))
        both = [
            subprocess.Popen([sys.executable, __file__, "serve"], env=x, **pipes)
            for x in environments
        ]
        for k, (name, (_, rounds, goal)) in enumerate(JOBS.items()):
            times = []
            for process in both * rounds if k in numbers else ():
                print(k, file=process.stdin)
                times.append(json.loads(process.stdout.readline()))
            if times:
                now, then = np.median(np.reshape([x[0] for x in times], (-1, 2)), 0)
                apart = np.max(abs(np.subtract(times[0][1], times[1][1])) / times[1][2])
                print(f"{name:41} {now:7.3f} s {now / then:5.2f} (goal {goal:.2f}) {apart:7.3f}")
        for process in both:
            process.communicate()


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    serve() if sys.argv[1:] == ["serve"] else compare([*map(int, sys.argv[1:])] or range(len(JOBS)))
