"""What many tests share."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import rfa_plugin as rfa

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


def binary(**changes):
    """An asymmetric mixture with a well and a shoulder, in reduced units."""
    return rfa.Mixture(
        species=["a", "b"],
        diameters=[1, 1.5],
        mole_fractions=[0.2, 0.8],
        packing_fraction=0.25,
        shell_widths=0.1,
        reduced_energies=[[-1, -0.5], [-0.5, 0.7]],
    ).replace(**changes)


def colloid(**changes):
    """A mixture with units."""
    return rfa.Mixture(
        species=["small", "large"],
        diameters=["10 nm", "15 nm"],
        mole_fractions=[0.6, 0.4],
        packing_fraction=0.25,
        shell_widths="1 nm",
        energies=[["-2 kJ/mol", "-1 kJ/mol"], ["-1 kJ/mol", "1.5 kJ/mol"]],
        temperature="298 K",
    ).replace(**changes)


def sticky_binary(**changes):
    return rfa.Mixture.sticky(
        diameters=[1, 1.7],
        mole_fractions=[0.6, 0.4],
        number_density=0.25,
        stickiness=[[0.2, 0.1], [0.1, 0.3]],
    ).replace(**changes)


def assert_same(a, b, tolerance, names=("g", "S", "g_contact")):
    for name in names:
        np.testing.assert_allclose(a[name], b[name], rtol=0, atol=tolerance, err_msg=name)


def run_python(code, *arguments, **options):
    """The output of a fresh Python process."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
