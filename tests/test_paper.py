"""Each provider is held to its error in docs/accuracy.md, and the paper to its claims."""

import re
from functools import cache

import numpy as np
import pytest
from helpers import ROOT

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.examples import NAMES, simulations

NARROW_WELLS = ["fig-1", "fig-2", "fig-s1", "fig-s2", "fig-s3", "fig-s4", "fig-s5", "fig-s20"]


@cache
def errors(name, theory):
    return simulations.errors(name, theory, simulations.load(name))


@pytest.mark.slow
def test_the_documented_errors_are_those_that_reproduce_finds(tmp_path):
    assert main(["reproduce", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.png"))) == 20
    assert (tmp_path / "errors.md").read_text() in (ROOT / "docs" / "accuracy.md").read_text(
        "utf-8"
    )


def test_simulating_afresh_agrees_with_the_shipped_data(tmp_path):
    assert main(["reproduce", str(tmp_path), "fig-s14", "--simulate", "1000"]) == 0
    fresh, shipped = simulations.load("fig-s14", tmp_path), simulations.load("fig-s14")
    assert 0.7 < float((((fresh.S - shipped.S) / fresh.S_error) ** 2).mean()) < 2
    assert (abs(fresh.g_contact - shipped.g_contact) < 4 * fresh.g_contact_error).all()


@pytest.mark.parametrize("name", NAMES)
def test_the_shipped_data_are_of_the_example_and_equilibrated(name):
    ds = simulations.load(name)
    stored, mixture = rfa.Mixture.from_dataset(ds), rfa.example(name)
    for attribute in "contact_distances", "reduced_energies", "shell_ranges", "packing_fraction":
        np.testing.assert_allclose(getattr(stored, attribute), getattr(mixture, attribute))
    assert ds.accuracy_warning == ""


@pytest.mark.parametrize("name", NARROW_WELLS)
def test_rfa_beats_py_shs_for_narrow_wells(name):
    for measure in "y", "S":
        assert errors(name, "rfa")[measure] < errors(name, "py-shs")[measure]


def test_rfa_has_no_false_jump_at_two_diameters():
    def jump(provider):
        return np.diff(
            rfa.structure(rfa.example("fig-2"), provider, r=[2 - 1e-9, 2]).g[0, 0]
        ).item()

    assert abs(jump("rfa")) < 1e-6
    assert jump("py-shs") < -0.3
    assert abs(simulations.load("fig-2").y[0, 0].sel(r=slice(1.98, 2.02)).diff("r").item()) < 0.03


@pytest.mark.parametrize("name", NAMES)
def test_a_large_error_of_S_comes_with_a_warning(name):
    warning = rfa.structure(rfa.example(name), "rfa", q=0, shell_correction=False).accuracy_warning
    assert ("phase boundary" in warning) == (errors(name, "rfa, no Q")["S"] > 0.1)


def test_contact_values_are_mostly_low():
    high = [name for name in NAMES if errors(name, "rfa")["contact"] > 0]
    assert high == ["fig-1", "fig-s14", "fig-s15"]


@pytest.mark.parametrize("name", NAMES)
def test_without_a_warning_the_contact_values_are_within_a_quarter(name):
    mixture = rfa.example(name)
    warned = bool(re.search("wide", rfa.structure(mixture, "rfa", r=2).accuracy_warning))
    assert warned == bool(re.fullmatch(r"fig-s1\d", name))
    assert warned or abs(errors(name, "rfa")["contact"]) < 0.25
