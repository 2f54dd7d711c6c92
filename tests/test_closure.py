"""The reference closure against simulation and exact forms. A missed target is a strict xfail."""

import numpy as np
import pytest
from helpers import assert_same, binary
from references import fluids, lines

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb, Tabulated, Yukawa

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


def contact_errors():
    return np.concatenate([score["contact"] for score in fluids.scores("reference")])


def lysozyme(depth):
    terms = [ScreenedCoulomb(8, salt_concentration="10 mM"), Yukawa(f"{-depth} kT", "0.35 nm")]
    state = {"diameters": "3.4 nm", "packing_fraction": 0.17, "temperature": "298 K"}
    return rfa.Mixture(**state, interactions=terms)


def test_the_test_set_is_wide_and_apart():
    test, training = fluids.load("test"), fluids.load("training")
    assert len(fluids.scores("reference")) == len(test) >= 60
    for each in test, training:
        assert set(fluids.SPECIAL) < {fluid.family for fluid in each}
    assert not {f.mixture for f in test} & {f.mixture for f in training}


def test_the_median_error_at_contact():
    assert np.median(contact_errors()) < 0.008


def test_five_in_six_contact_values_are_within_3_percent():
    assert np.mean(contact_errors() < 0.03) >= 0.825


@pytest.mark.xfail(strict=True, reason="docs/accuracy.md has the share that is reached")
def test_nineteen_in_twenty_contact_values_are_within_3_percent():
    assert np.mean(contact_errors() < 0.03) >= 0.95


MISSED = pytest.mark.xfail(strict=True, reason="see the table of families in docs/accuracy.md")


def S_is_right(family):
    """For each fluid of a family. None stands for the shells and the nonadditive cores."""
    chosen = {family} if family else {f.family for f in fluids.load("test")} - {*fluids.SPECIAL}
    found = [s["S"] for s in fluids.scores("reference") if s["fluid"].family in chosen]
    return [each for each in found if each is not None]


@pytest.mark.parametrize(
    ("family", "right", "count"),
    [("charged attraction", 6, 7), ("soft", 5, 7), ("unlike sizes", 1, 2), (None, 19, 28)],
)
def test_S_at_low_q_is_right_as_often_as_the_manual_says(family, right, count):
    assert len(S_is_right(family)) == count and sum(S_is_right(family)) >= right


@pytest.mark.parametrize(
    "family",
    ["short attraction", "like charges", "opposite charges"]
    + [pytest.param(k, marks=MISSED) for k in ("charged attraction", "soft", "unlike sizes", None)],
)
def test_S_at_low_q_is_within_8_percent_or_the_noise(family):
    assert {*S_is_right(family)} == {True}


def test_opposite_charges_against_a_long_simulation():
    mixture = rfa.Mixture(
        diameters=["3.4 nm", "3.6 nm"],
        mole_fractions=[0.5, 0.5],
        packing_fraction=0.1,
        temperature="298 K",
        interactions=[ScreenedCoulomb([10, -10], debye_length="2 nm")],
    )
    found = rfa.structure(mixture, q="0.31 1/nm")
    assert found.g_contact[0, 1] == pytest.approx(14.07, rel=0.03)
    assert found.S.sum() / 2 == pytest.approx(1.17, rel=0.08)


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
    for fluid in fluids.load("test") + fluids.load("training-2"):
        if fluid.family == "cold liquid":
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


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_a_random_line_has_no_jump_no_kink_and_no_slow_state(seed):
    roughness, effort = lines.roughness(lines.line(seed))
    assert roughness < lines.SMOOTH
    assert effort < 10


@pytest.mark.parametrize("flaw", [lambda t: 0.002 * (t > 0.53), lambda t: 0.3 * abs(t - 0.53)])
def test_the_lines_would_show_a_jump_or_a_kink(flaw):
    def at(t):
        return rfa.Mixture(diameters=1, packing_fraction=0.2 + 0.05 * (t + 4 * flaw(t)))

    assert lines.roughness(at)[0] > lines.SMOOTH


@pytest.mark.slow
def test_S_keeps_rising_with_the_attraction():
    well = rfa.Mixture(diameters=1, number_density=0.31, shell_widths=0.5, reduced_energies=-1)
    cooled = [well.replace(reduced_energies=-1 / T) for T in np.linspace(1.5, 1.21, 12)]
    for states, last in (cooled, 10), (map(lysozyme, np.arange(6.4, 7.25, 0.05)), 2):
        S = np.array([rfa.structure(each, "oz", q=0).S.item() for each in states])
        assert (np.diff(S) > 0).all()
        assert S[-1] > last


@pytest.mark.parametrize("energy", [1.5, -1])
@pytest.mark.parametrize(("diameter", "other"), [(2, -3), (0.3, 0), (1, 5)])
def test_an_absent_species_changes_nothing(energy, diameter, other):
    alone = rfa.Mixture(
        diameters=1, packing_fraction=0.3, shell_widths=0.3, reduced_energies=energy
    )
    both = alone.replace(
        species=None,
        diameters=[1, diameter],
        mole_fractions=[1, 0],
        reduced_energies=[[energy, other], [other, other]],
    )
    expected, found = (rfa.structure(m, "oz", r=[1.1, 2], q=[0, 6]) for m in (alone, both))
    for name in "g", "S", "g_contact":
        np.testing.assert_allclose(found[name][0, 0], expected[name][0, 0], 1e-3)
    assert found.accuracy_warning == expected.accuracy_warning == ""
    assert found.contact_error_estimate == pytest.approx(expected.contact_error_estimate, rel=0.05)


def lennard_jones(core):
    r = np.linspace(core, 2.5, 3000)
    table = Tabulated(r, reduced_energies=4 / 1.5 * (r**-12 - r**-6 - 2.5**-12 + 2.5**-6))
    return rfa.Mixture(diameters=core, number_density=0.7, interactions=[table])


def charged(core):
    term = Yukawa(reduced_energies=100 * np.exp(2 * (1 - core)) / core, decay_length=0.5)
    return rfa.Mixture(diameters=core, number_density=0.1, interactions=[term])


def barrier(core):
    return rfa.Mixture(
        diameters=core, number_density=0.7, shell_widths=1 - core, reduced_energies=30
    )


@pytest.mark.parametrize("fluid", [lennard_jones, charged, barrier])
def test_a_core_that_no_pair_reaches_changes_nothing(fluid):
    expected, *others = (rfa.structure(fluid(c), "oz", q=[0, 3, 6]) for c in (0.8, 0.5, 0.15))
    for found in others:
        np.testing.assert_allclose(found.S, expected.S, 1e-3)
        assert found.accuracy_warning == expected.accuracy_warning


def test_a_mixture_that_clusters_hands_over_to_the_bridge_function_of_verlet():
    found = rfa.thermodynamics(lysozyme(7.5), "oz")
    assert found.functional_share < 0.9
    assert "phase boundary" in found.accuracy_warning
    assert np.isfinite(found.reduced_excess_chemical_potential).all()


@pytest.mark.parametrize("name", POINTS)
def test_particles_without_a_core_of_their_own(name):
    mixture, r = POINTS[name], np.arange(0.55, 2.5, 0.1)
    theory = rfa.structure(mixture, r=r, q=2)
    simulated = rfa.structure(mixture, "monte-carlo", r=r, q=2, **QUICK)
    assert theory.provider == "oz"
    assert theory.g[1, 1, 0] > 1
    assert theory.contact_error_estimate == np.inf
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
@pytest.mark.slow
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
