"""Short attractions against simulations that nothing was fitted to."""

from functools import cache

import numpy as np
import pint
import pytest
from references import coexistence, short_ranges

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb, VanDerWaals, Yukawa
from rfa_plugin.theory.oz.correction import FITTED
from rfa_plugin.theory.phases import dome

ROWS = {f"{x['shape']} {x['range']}": x for x in short_ranges.simulated() if x["seed"] is not None}
GOALS = {"T_c": 0.02, "critical density": 0.08, "vapour": 0.1, "liquid": 0.03}
mM = pint.get_application_registry().mM


@cache
def compared(name):
    return short_ranges.compared(ROWS[name])


@pytest.mark.slow
@pytest.mark.parametrize("quantity", GOALS)
def test_a_dome_is_that_of_simulation(quantity):
    assert all(abs(compared(name)[quantity][0]).max() < GOALS[quantity] for name in ROWS)


@pytest.mark.slow
def test_the_estimates_cover_nine_in_ten():
    error, estimate = np.hstack([x for name in ROWS for x in compared(name).values()])
    assert np.mean(abs(error) < estimate) >= 0.9 and np.median(estimate) < 0.1


@pytest.mark.slow
def test_the_terms_for_adhesion_halve_the_error_of_the_dense_liquid(monkeypatch):
    def errors():
        oz, states = rfa.providers()["oz"], short_ranges.dense_states(is_training=False)
        each = [short_ranges.misses(oz.solve(x, tolerance=0.03), *true) for x, true in states]
        return np.sqrt(np.mean(np.square(each), 0))[[0, 2]]  # of the energy, and of S(0)

    with_them = errors()
    for name in [name for name in FITTED if "adhesion" in name]:
        monkeypatch.setitem(FITTED, name, 0)
    assert (with_them < errors() / 2).all()


@pytest.mark.parametrize("shape", ["wang-frenkel", "mie"])
def test_the_pressure_of_a_soft_short_attraction(shape):
    """The closure is fitted to the first of these."""
    for mixture, Z, error in short_ranges.pressures(shape):
        found = rfa.thermodynamics(mixture, "oz").compressibility_factor
        assert abs(found - Z) < 0.06 * Z + 2 * error * (shape == "mie")


@cache
def where_a_well_starts_to_stand_in():
    lengths, over = [0.095, 0.105, 0.115], {"temperature": [0.3, 0.4]}
    found = [rfa.phase_diagram(short_ranges.mixture("yukawa", x), over) for x in lengths]
    return np.array([[x.critical_value, x.critical_concentration] for x in found]).T


STEP = pytest.mark.xfail(
    strict=True, reason="the critical density falls by 7% there, and not by 3%"
)


@pytest.mark.slow
@pytest.mark.parametrize("largest", [0.08, pytest.param(0.06, marks=STEP)])
def test_critical_values_change_smoothly(largest):
    T, rho = where_a_well_starts_to_stand_in()
    assert abs(np.diff(T, 2)) < 0.01 * T[1] and abs(np.diff(rho) / rho[1]).max() < largest


@pytest.mark.slow
@pytest.mark.parametrize("mixture", [coexistence.well(1.3), coexistence.yukawa(4)])
def test_a_continued_cloud_point_covers_the_one_that_was_solved(mixture, monkeypatch):
    over = {
        "temperature": np.array([0.8, 0.83, 0.86]) * (0.85 if mixture.interactions == () else 0.575)
    }
    solved = rfa.phase_diagram(mixture, over)
    monkeypatch.setattr(dome, "LAST_SOLVED", 0.38)
    dome._shared.cache_clear()
    continued = rfa.phase_diagram(mixture, over)
    dome._shared.cache_clear()
    assert (solved.status == 1).all() and (continued.status == 3).all()
    miss = abs(continued.binodal - solved.binodal)[:, 0]
    assert (miss < continued.binodal_error_estimate[:, 0]).all()
    assert (miss < 0.2 * solved.binodal[:, 0]).all()


@pytest.mark.slow
def test_silica_separates_where_its_B2_is_that_of_sticky_spheres():
    terms = [ScreenedCoulomb(1500, ionic_strength="10 mM"), VanDerWaals("0.8e-20 J", "0.3 nm")]
    state = {"diameters": "100 nm", "packing_fraction": 0.1, "temperature": "298 K"}
    silica, name = rfa.Mixture(**state, interactions=terms), "screened_coulomb.ionic_strength"
    found = rfa.phase_diagram(silica, {name: [10, 30, 40, 60] * mM})
    assert found.status.values.tolist() == [0, 0, 3, 3]
    at_top = silica.replace(**{name: found.critical_value.item() * mM})
    B = rfa.second_virial(at_top).second_virial.item() / (
        4 * found.effective_volume.interp(knot=found.critical_value).item()
    )
    assert -1.5 < B < -0.9


@pytest.mark.slow
def test_lysozyme_has_a_cloud_point_at_every_salt_beyond_its_critical_one():
    terms = [ScreenedCoulomb(8, ionic_strength="0.1 M"), Yukawa("-3.9 kT", "0.6 nm")]
    state = {"diameters": "3.4 nm", "packing_fraction": 0.01, "temperature": "283 K"}
    over = {"screened_coulomb.ionic_strength": [100, 150, 200, 250, 300, 500, 1000] * mM}
    found = rfa.phase_diagram(rfa.Mixture(**state, interactions=terms), over)
    cloud = found.binodal.values[1:, 0]
    assert (np.diff(cloud) < 0).all() and (found.binodal_error_estimate[1:, 0] > 0).all()
    assert 0.2 < found.critical_packing_fraction < 0.26


@pytest.mark.slow
def test_a_bumpy_top_is_warned_of_and_can_be_drawn_alone():
    state = {"diameters": "3.4 nm", "packing_fraction": 0.01, "temperature": "283 K"}
    charged = [ScreenedCoulomb(7, ionic_strength="0.15 M")]
    protein = rfa.Mixture(**state, shell_widths="0.6 nm", energies="-2.2 kT", interactions=charged)
    with pytest.warns(rfa.AccuracyWarning, match="has a bump"):
        found = rfa.phase_diagram(protein, {"temperature": [f"{x} K" for x in range(244, 270, 2)]})
    assert found.critical_packing_fraction_error_estimate > 0.13 * found.critical_packing_fraction
    found.sel(temperature=slice(258, None)).rfa.plot()
