"""The band of an inversion where the data cannot resolve the potential, or the core is unsure."""

import numpy as np
import pytest
from references import problems

import rfa_plugin as rfa
from rfa_plugin.interactions import Depletion, LennardJones, Spline, Tabulated, Yukawa

SPHERES = rfa.Mixture(diameters=1, packing_fraction=0.12, temperature=1)
WELL = SPHERES.replace(interactions=[Yukawa(-1, 0.25)])


def g_of(true, r, **how):
    empty = rfa.read_data({"r": r, "g": 1 + 0 * r}, unit="reduced", **how)
    g = rfa.compare(true, empty, provider="oz").model.values.ravel()
    return rfa.read_data({"r": r, "g": g, "dg": 0.01 + 0 * r}, unit="reduced", **how)


def S_of(true, q):
    empty = rfa.read_data({"q": q, "S": 1 + 0 * q}, unit="reduced")
    S = rfa.compare(true, empty, provider="oz").model.values.ravel()
    return rfa.read_data({"q": q, "S": S, "dS": 0.01 + 0 * q}, unit="reduced")


def assert_holds(found, true, r, widest):
    own = found.potential.interp(r=r)
    miss = abs(own.reduced_potential - true.potential.energy(np.asarray(r)))
    assert (miss < 2 * own.reduced_potential_error).all()
    assert own.reduced_potential_error.max() < widest


@pytest.mark.slow
def test_a_well_within_one_bin_and_the_printed_summary():
    true = SPHERES.replace(interactions=[Depletion(0.05, 0.11)])
    found = rfa.invert(SPHERES, g_of(true, np.arange(0.025, 3, 0.05)), 1.6)
    assert_holds(found, true, [1.001, 1.01, 1.025, 1.05, 1.1], 1)
    lines = str(found).splitlines()
    assert [x.split()[0] for x in lines[1:4]] == ["well", "B₂", "reduced"] and len(lines) == 5
    assert float(lines[1].split()[1]) == pytest.approx(
        found.potential.reduced_potential.min().item(), 0.01
    )


@pytest.mark.slow
def test_wide_bins():
    bare = rfa.Mixture(diameters=1, number_density=0.4, temperature=1.5, hard_core=False)
    true = bare.replace(interactions=[LennardJones(1, cutoff=2.5, shift="force")])
    found = rfa.invert(bare, g_of(true, np.arange(0.075, 4, 0.15)), 2.5)
    assert_holds(found, true, np.linspace(1, 2.4, 50), 1.5)


@pytest.mark.slow
def test_the_edge_of_a_well_from_S():
    true = SPHERES.replace(shell_widths=0.25, energies=-1)
    found = rfa.invert(SPHERES, S_of(true, np.linspace(0.4, 12, 60)), 2)
    assert_holds(found, true, [1.05, 1.1, 1.15, 1.2, 1.3, 1.35, 1.5], 0.6)


@pytest.mark.slow
def test_a_core_that_is_too_large_is_fitted_unless_it_is_tied():
    data = S_of(WELL, np.linspace(0.4, 8, 60))
    wrong = SPHERES.replace(diameters=1.05, number_density=SPHERES.number_density)
    found = rfa.invert(wrong, data, 2)
    assert abs(found.values["diameters"] - 1) < 2 * found.errors["diameters"] < 0.1
    assert_holds(found, WELL, [1.07, 1.15, 1.3, 1.6], 0.4)
    assert rfa.invert(wrong, data, 2, ties={"diameters": "1.05"}).mixture.diameters == 1.05


@pytest.mark.slow
def test_a_size_distribution_shares_one_function_of_the_gap():
    spread = {"mean_diameter": 1, "polydispersity": 0.08, "classes": 3}
    bare = rfa.Mixture.polydisperse(**spread, packing_fraction=0.12, temperature=1)
    true = bare.replace(interactions=[Yukawa(-1, 0.25)])
    found = rfa.invert(bare, S_of(true, np.linspace(0.4, 12, 60)), 2)
    assert_holds(found, true, [1.25, 1.4, 1.6], 0.3)


@pytest.mark.slow
def test_a_stiff_liquid_with_two_lengths_asks_for_its_pressure():
    r = np.linspace(0.75, 2.6, 300)
    bumps = [(1.05, 1.13, 0.2), (-0.5, 0.99, 0.07), (-0.3, 1.65, 0.2)]
    u = 0.4 * r**-22 + sum(x * np.exp(-(((r - at) / width) ** 2)) for x, at, width in bumps)
    bare = rfa.Mixture(diameters=1, number_density=0.73, temperature=1, hard_core=False)
    true = bare.replace(interactions=[Tabulated(r, reduced_energies=u - u[-1])])
    with pytest.warns(rfa.AccuracyWarning, match="Give its pressure"):
        found = rfa.invert(bare, g_of(true, np.arange(0.015, 4, 0.03)), 3.2)
    assert_holds(found, true, np.linspace(0.97, 2.4, 50), 0.8)


@pytest.mark.filterwarnings("ignore:3 points have an uncertainty")
@pytest.mark.parametrize("unknown", [np.nan, pytest.param(np.inf, marks=pytest.mark.slow)])
def test_points_without_an_uncertainty_count_for_nothing(unknown):
    data = g_of(WELL, np.arange(0.05, 3, 0.1))
    data.g.values[13:16], data.uncertainty.values[13:16] = 5, unknown
    assert_holds(rfa.invert(SPHERES, data, 2), WELL, np.linspace(1.05, 1.9, 20), 0.4)


@pytest.mark.slow
def test_a_g_that_starts_beyond_the_core_leaves_the_gap_open():
    found = rfa.invert(SPHERES, g_of(WELL, np.arange(1.325, 4, 0.05)), 2.2)
    assert found.potential.reduced_potential_error.interp(r=1.05) > 0.5
    assert ["starts" in x for x in found.warnings] == [True]


def test_a_spline_from_contact_follows_each_pair():
    r, energies = np.array([1, 1.2, 1.4, 1.6]), [-1, -0.4, -0.1]
    term = Spline(r, energies, start="contact")
    two = SPHERES.replace(diameters=[1, 2], mole_fractions=[0.5, 0.5], species=None)
    u = two.replace(interactions=[term]).potential
    for pair, contact in ((0, 0), 1), ((0, 1), 1.5), ((1, 1), 2):
        assert u.energy(r - 1 + contact + 1e-12)[pair] == pytest.approx([*energies, 0], abs=1e-9)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rfa_plugin.AccuracyWarning")
@pytest.mark.parametrize("seed", range(500, 503))
def test_the_band_holds_a_random_potential(seed):
    share, band = problems.share_in_band(*problems.inversion(seed, False)[1:])
    assert share >= 0.9 and band < 0.6
