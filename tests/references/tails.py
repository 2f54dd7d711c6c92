"""Fluids with tails, and their simulated g. Lengths are in nm, and the spheres are 10 nm wide."""

import json
from pathlib import Path

import numpy as np

import rfa_plugin as rfa
from rfa_plugin.interactions import Depletion, ScreenedCoulomb, Steps, Yukawa

FILE = Path(__file__).parents[1] / "data" / "tails.jsonl"
TWO = {"diameters": ["10 nm", "15 nm"], "mole_fractions": [0.6, 0.4]}


def spheres(eta, *terms, **others):
    state = {"diameters": "10 nm", "temperature": "298 K"} | others
    return rfa.Mixture(**state, packing_fraction=eta, interactions=terms)


FLUIDS = {  # the mixture, and the width of the bins
    "charged, 50 kT, Debye length 0.1σ": (spheres(0.14, ScreenedCoulomb(158, "1 nm")), 0.4),
    "charged, 20 kT, 0.5σ": (spheres(0.08, ScreenedCoulomb(33.5, "5 nm")), 0.5),
    "charged, 50 kT, 3σ": (spheres(0.015, ScreenedCoulomb(30.8, "30 nm")), 1),
    "charged binary, to 32 kT, σ": (spheres(0.04, ScreenedCoulomb([25, 45], "10 nm"), **TWO), 1),
    "charged binary, to 21 kT, 0.2σ": (spheres(0.2, ScreenedCoulomb([60, 30], "2 nm"), **TWO), 0.5),
    "dense attractive Yukawa": (spheres(0.4, Yukawa("-1 kT", "5.56 nm")), 0.4),
    "short attraction, long repulsion": (
        spheres(0.15, Yukawa("-3 kT", "1 nm"), Yukawa("1 kT", "10 nm")),
        0.5,
    ),
    "three steps": (
        spheres(0.3, Steps(["1.5 nm", "1.5 nm", "2 nm"], ["-1 kT", "0.7 kT", "-0.3 kT"])),
        0.5,
    ),
}
# 110 colloids among 4,890 ideal polymers of 0.15 times their diameter.
EXPLICIT = rfa.Mixture.nonadditive(
    contact_distances=[["10 nm", "5.75 nm"], ["5.75 nm", 0]],
    mole_fractions=[0.022, 0.978],
    packing_fraction=0.3,
)


def load():
    """By name: the mixture, and the simulated g and its error in bins."""
    found = {}
    for row in map(json.loads, FILE.read_text("utf-8").splitlines()):
        if row["name"] in FLUIDS:
            mixture = FLUIDS[row["name"]][0]
        else:
            mixture = spheres(0.3, Depletion("1.5 nm", row["reservoir"]))
        found[row["name"]] = mixture, {k: np.array(v) for k, v in row.items()}
    return found


def largest_error(mixture, simulated, **options):
    """Of g in any bin."""
    solution = rfa.providers()["oz"].solve(mixture, **options)
    return np.abs(solution.histogram(simulated["start"], simulated["end"]) - simulated["g"]).max()
