"""The reference closure against simulation and exact forms, and the estimates of error."""

from functools import cache

import numpy as np
import pytest
from helpers import ROOT, assert_same, binary
from references import fluids

import rfa_plugin as rfa

UNSEEN = fluids.load("test") + fluids.load("paper")
COLD = {"diameters": 1, "packing_fraction": 0.42, "shell_widths": 0.25, "reduced_energies": -1.25}
QUICK = {"sweeps": 1500, "equilibration": 500, "stride": 5, "chains": 1, "progress": False}
POINTS = {
    "asakura-oosawa": rfa.Mixture.nonadditive(
        contact_distances=[[1, 0.8], [0.8, 0]], mole_fractions=[0.5, 0.5], packing_fraction=0.15
    ),
    "widom-rowlinson": rfa.Mixture.nonadditive(
        contact_distances=[[0, 1], [1, 0]], mole_fractions=[0.5, 0.5], number_density=0.25
    ),
}


@cache
def errors(theory):
    return fluids.errors_and_estimates(UNSEEN, theory)


def test_the_sets_are_precise_and_apart():
    test, training = fluids.load("test"), fluids.load("training")
    assert len(test) >= 60
    assert max((f.g_contact_error / f.g_contact).max() for f in test) < 0.00505
    assert not {f.mixture for f in UNSEEN} & {f.mixture for f in training}


def test_contact_values():
    error, _ = errors("reference")
    assert error.size == len(UNSEEN)
    assert np.median(error) < 0.01
    beyond = {fluid.name for fluid, e in zip(UNSEEN, error, strict=True) if e > 0.05}
    assert beyond <= {"fig-s11", "nonadditive binary 4"}
    assert error.max() < 0.06


@pytest.mark.parametrize(
    ("theory", "row"),
    [
        ("reference", "`oz`, reference"),
        ("rfa", "`rfa`"),
        ("py-shs", "`py-shs`"),
        ("py-ahs", "`py-ahs`, which ignores shells"),
    ],
)
def test_the_estimates_cover_the_errors_as_documented(theory, row):
    page = (ROOT / "docs" / "accuracy.md").read_text("utf-8")
    cells = page.partition(f"\n| {row} | ")[2].split(" | ")
    error, estimate = errors(theory)
    assert 100 * np.mean(estimate >= error) == pytest.approx(int(cells[4].strip("%")), abs=0.5)
    assert np.median(estimate / error) == pytest.approx(float(cells[5]), abs=0.06)


def test_a_poor_closure_warns():
    with pytest.warns(rfa.AccuracyWarning, match="Contact values of this theory may be off"):
        poor = rfa.structure(rfa.Mixture(**COLD), "oz", closure="modified-verlet", r=1)
    good = rfa.structure(rfa.Mixture(**COLD), "oz", r=1)
    assert poor.g_contact.item() == pytest.approx(4.22, abs=0.01)
    assert good.g_contact.item() == pytest.approx(3.13, rel=0.05)
    assert good.accuracy_warning == ""


@pytest.mark.parametrize("eta", [0.05, 0.2, 0.35, 0.45])
def test_hard_spheres_against_kolafa(eta):
    found = rfa.structure(rfa.Mixture(diameters=1, packing_fraction=eta), "oz", q=0)
    contact, S0 = fluids.kolafa(eta)
    assert found.g_contact.item() == pytest.approx(contact, rel=0.01)
    assert found.S.item() == pytest.approx(S0, rel=0.03)


def test_the_pressure_of_cold_liquids():
    for fluid in UNSEEN:
        if fluid.name.startswith("cold liquid"):
            Z = rfa.thermodynamics(fluid.mixture, "oz").compressibility_factor.item()
            assert pytest.approx(fluids.simulated_Z(fluid), abs=0.25) == Z


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("reduced_energies", np.linspace(-0.06, 0.06, 7)),
        ("shell_widths", np.linspace(0.2, 0.23, 7)),
        ("packing_fraction", np.linspace(0.3, 0.312, 7)),
    ],
)
def test_results_are_smooth(name, values):
    mixture = binary(packing_fraction=0.3, reduced_energies=-0.7)
    y = rfa.sweep(mixture, {name: values}, "oz", r=3).y_contact.values
    assert np.abs(np.diff(y, 3, axis=0)).max() < 2e-3


def test_splitting_a_species_changes_nothing():
    energies = np.array([[-1, 0.5], [0.5, -0.3]])
    whole = binary(shell_widths=0.2, reduced_energies=energies, mole_fractions=[0.6, 0.4])
    twice = np.array([0, 1, 1])
    split = whole.replace(
        species=None,
        diameters=whole.diameters[twice],
        mole_fractions=[0.6, 0.1, 0.3],
        reduced_energies=energies[twice][:, twice],
    )
    g, parts = (rfa.structure(m, "oz", r=[1.6, 2, 3]).g.values for m in (whole, split))
    np.testing.assert_allclose(parts, g[twice][:, twice], atol=1e-4)


def test_where_the_functional_has_no_solution_less_of_it_is_used():
    mixture = next(f for f in fluids.load("training") if f.name == "binary wells 1").mixture
    with pytest.warns(rfa.AccuracyWarning, match="could use only"):
        found = rfa.thermodynamics(mixture, "oz")
    assert found.functional_share < 0.75
    assert np.isfinite(found.reduced_excess_chemical_potential).all()


@pytest.mark.parametrize("name", POINTS)
def test_particles_without_a_core_of_their_own(name):
    mixture, r = POINTS[name], np.arange(0.55, 2.5, 0.1)
    theory = rfa.structure(mixture, r=r, q=2)
    simulated = rfa.structure(mixture, "monte-carlo", r=r, q=2, **QUICK)
    assert theory.provider == "oz"
    assert theory.g[1, 1, 0] > 1
    assert theory.contact_error_estimate > 0.2
    assert_same(theory, simulated, 0.1, ["g"])
    assert rfa.Mixture.from_dataset(theory) == mixture
    for provider in "rfa", "py-shs", "py-ahs":
        with pytest.raises(rfa.InputError, match="no core"):
            rfa.structure(mixture, provider)


def test_points_have_no_packing_fraction():
    with pytest.raises(rfa.InputError, match="give number_density"):
        POINTS["widom-rowlinson"].replace(packing_fraction=0.1)
    with pytest.raises(rfa.InputError, match="not all be 0"):
        POINTS["widom-rowlinson"].replace(contact_distances=np.zeros((2, 2)))


@pytest.mark.parametrize("eta", [0.1, 0.3, 0.45])
def test_the_free_energy_of_hard_spheres(eta):
    mixture = rfa.Mixture(diameters=1, packing_fraction=eta)
    found = rfa.thermodynamics(mixture, "oz")
    mu, free = (
        (8 - 9 * eta + 3 * eta**2) * eta / (1 - eta) ** 3,
        (4 - 3 * eta) * eta / (1 - eta) ** 2,
    )
    assert found.reduced_excess_chemical_potential.item() == pytest.approx(mu, rel=0.015)
    assert found.reduced_excess_free_energy.item() == pytest.approx(free, rel=0.015)


def test_integrating_over_density_gives_the_closed_form_of_percus_yevick():
    state = {"diameters": ["3 nm", "5 nm"], "mole_fractions": [0.7, 0.3], "temperature": "300 K"}
    mixture = rfa.Mixture(**state, packing_fraction=0.4)
    closed = rfa.thermodynamics(mixture)
    assert "excess_free_energy" not in rfa.thermodynamics(mixture, "rfa")
    names = ["excess_chemical_potential", "excess_free_energy"]
    assert_same(rfa.thermodynamics(mixture, "rfa", integrate=True), closed, 1e-4, names)
    ratio = closed.excess_free_energy / closed.reduced_excess_free_energy
    assert ratio.item() == pytest.approx(2.4943, abs=1e-4)  # RT in kJ/mol


@pytest.mark.parametrize(
    "mixture",
    [
        rfa.Mixture(diameters=1, packing_fraction=0.25, shell_widths=0.5, reduced_energies=-0.6),
        binary(packing_fraction=0.2, reduced_energies=[[-1, 0.5], [0.5, 1]]),
        rfa.example("fig-s16"),
        *POINTS.values(),
    ],
)
def test_chemical_potentials_against_widom_insertion(mixture):
    widom = rfa.thermodynamics(mixture, "monte-carlo", **QUICK)
    assert (widom.reduced_excess_chemical_potential_error < 0.04).all()
    names = ["reduced_excess_chemical_potential", "reduced_excess_free_energy"]
    noise = 2 * widom.reduced_excess_chemical_potential_error.max().item()
    assert_same(rfa.thermodynamics(mixture, "oz"), widom, 0.12 + noise, names)


def test_insertion_says_when_nothing_fits():
    dense = rfa.Mixture(diameters=1, packing_fraction=0.49)
    with pytest.warns(rfa.AccuracyWarning, match="Too few test particles"):
        rfa.thermodynamics(dense, "monte-carlo", **QUICK | {"sweeps": 200, "particles": 300})
