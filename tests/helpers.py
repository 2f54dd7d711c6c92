"""What many tests share."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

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


def assert_numbers_of_release(release, folder, tolerances):
    """Run the program of a release in `folder`, and compare all that the release recorded.

    `tolerances(name, expected)` gives the relative and the absolute one of a record.
    """
    run_python((release / "program.py").read_text("utf-8"), cwd=folder)
    then, now = (json.loads((f / "numbers.json").read_text()) for f in (release, folder))
    for name, expected in then.items():
        if np.asarray(expected).dtype.kind == "f":
            allowed = tolerances(name, expected)
            np.testing.assert_allclose(now[name], expected, *allowed, err_msg=name)
        else:
            assert _without_the_theory(now[name]) == expected, name


def _without_the_theory(record):
    """A fit now warns where the error of its theory dominates, which no release could tell."""
    if not isinstance(record, list):
        return record
    return [x for x in record if not str(x).startswith("The error of the theory dominates")]


def need_compiler():
    if sys.platform != "win32" and not shutil.which("cc"):
        pytest.skip("sasmodels needs a C compiler for its own models")


def sasmodel(name, q, **parameters):
    """A model of sasmodels in double precision, by default without background."""
    from sasmodels.core import load_model
    from sasmodels.direct_model import call_kernel

    need_compiler()
    kernel = load_model(str(name), dtype="double").make_kernel([np.asarray(q, float)])
    return call_kernel(kernel, {"background": 0, **parameters})


CONTRAST = {"sld": "3.5e-6 1/A^2", "solvent_sld": "6.4e-6 1/A^2"}


def measured(mixture, q, seed, noise=0.01, **arguments):
    """Synthetic I(q) with Gaussian noise, at q in 1/nm."""
    q = xr.DataArray(q, dims="q", attrs={"units": "1/nm"})
    true = rfa.intensity(mixture, q, **CONTRAST | arguments).intensity
    noisy = true.values * (1 + noise * np.random.default_rng(seed).standard_normal(q.size))
    return xr.Dataset(
        {"intensity": true.copy(data=noisy), "uncertainty": true.copy(data=noise * true.values)}
    )
