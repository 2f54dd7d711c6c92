"""The numbers, errors, labels and words of phase diagrams, on a free energy with a closed form."""

import re

import numpy as np
import pytest
import xarray as xr
from references import mean_field
from references.coexistence import fluid, mie, well
from scipy.integrate import quad

import rfa_plugin as rfa
from rfa_plugin.builtin import oz
from rfa_plugin.cli import main
from rfa_plugin.interactions import (
    Coulomb,
    Depletion,
    Gaussian,
    LennardJones,
    ScreenedCoulomb,
    Yukawa,
)
from rfa_plugin.phases.particles import Particles
from rfa_plugin.theory.phases import isochores
from rfa_plugin.theory.phases.coupling import Coupling

VOLUME, WELL = np.pi / 6, 1.5**3 - 1
ETA_C, S_C = mean_field.ising()
KB, AVOGADRO = 1.380649e-23, 6.02214076e23
PROTEIN = rfa.Mixture(
    diameters="4 nm",
    shell_widths="2 nm",
    energies="-240 K",
    concentrations="3 mg/mL",
    molar_masses="20 kDa",
    temperature="300 K",
)
MG_PER_ML = 20e3 / AVOGADRO / (VOLUME * 4e-8**3)  # of that protein at η = 1


@pytest.fixture(autouse=True)
def solved(monkeypatch):
    return mean_field.use(monkeypatch)


def strength(T):
    return WELL * np.expm1(1 / T)


def temperature(s):
    return 1 / np.log1p(s / WELL)


def over_strengths(*s):
    return {"temperature": temperature(np.array(s))}


def warned(diagram):
    return diagram.accuracy_warning.splitlines()


def test_the_lines_and_the_critical_point(solved):
    found = rfa.phase_diagram(well(1.5), over_strengths(2, 3.1, 3.2, 4))
    assert found.status.values.tolist() == [0, 1, 1, 1] and len(solved) == 1
    assert found.binodal[0].isnull().all() and not found.beyond_freezing.any()
    for row, s in zip(range(1, 4), (3.1, 3.2, 4), strict=True):
        line, eta = found.isel(temperature=row), mean_field.binodal(s)
        np.testing.assert_allclose(line.binodal, eta, 1e-4)
        np.testing.assert_allclose(line.spinodal, mean_field.spinodal(s), 1e-5)
        np.testing.assert_allclose(line.spinodal_concentration * VOLUME, line.spinodal)
        P = mean_field.pressure(eta[0], s) / VOLUME
        np.testing.assert_allclose([line.reduced_pressure, line.pressure / temperature(s)], P, 1e-4)
    assert found.critical_value == pytest.approx(temperature(S_C), rel=1e-4)
    top = mean_field.pressure(mean_field.binodal(S_C)[0], S_C) / VOLUME
    assert found.critical_reduced_pressure == pytest.approx(
        top, rel=0.02
    )  # its logarithm is continued
    assert found.critical_pressure == found.critical_reduced_pressure * found.critical_value
    assert not found.near_critical.any()
    assert found.critical_packing_fraction == pytest.approx(ETA_C, rel=1e-3)
    assert found.critical_concentration == pytest.approx(ETA_C / VOLUME, rel=1e-3)
    assert found.summary == f"There is a critical point at temperature = {temperature(S_C):.4g}."
    assert warned(found) == []


@pytest.mark.slow
def test_the_top_has_the_exponent_of_the_ising_model_and_no_kink():
    t = np.geomspace(1e-3, 0.2, 60)
    found = rfa.phase_diagram(well(1.5), over_strengths(*S_C / (1 - t), 2))
    s_c, near = strength(found.critical_value.item()), found.near_critical.values[:-1] == 1
    assert near[0] and not near[-1] and (np.diff(near * 1) <= 0).all()
    eta, inside = found.binodal.values[:-1], found.spinodal.values[:-1]
    slopes = np.diff(np.log(np.ptp(eta, axis=1))) / np.diff(np.log(1 / s_c - (1 - t) / S_C))
    np.testing.assert_allclose(slopes[:30], 0.326, 1e-3)
    assert abs(np.diff(slopes)).max() < 0.02  # where the classical slope is 0.5
    assert (np.diff(np.c_[eta[:, 0], inside, eta[:, 1]]) > 0).all()
    assert (np.diff(found.reduced_pressure[:-1]) < 0).all()


def test_every_variable_has_its_name_unit_and_dimensions():
    found = rfa.phase_diagram(PROTEIN, {"temperature": ["20 degC", "90 degC"]}, False)
    lines, guess = ("temperature", "phase"), "estimated error of the "
    pair = ("knot", "component_i", "component_j")
    expected = {
        "binodal": (lines, "1", "packing fraction on the binodal"),
        "spinodal": (lines, "1", "packing fraction on the spinodal"),
        "binodal_concentration": (lines, "mg/ml", "concentration on the binodal"),
        "spinodal_concentration": (lines, "mg/ml", "concentration on the spinodal"),
        "critical_value": ((), "degree_Celsius", "critical temperature"),
        "critical_packing_fraction": ((), "1", "critical packing fraction"),
        "critical_concentration": ((), "mg/ml", "critical concentration"),
    }
    expected |= {
        f"{name}_error_estimate": (dims, unit.replace("degree_Celsius", "K"), guess + words)
        for name, (dims, unit, words) in expected.items()
        if "spinodal" not in name
    }
    for name, dims in ("", lines[:1]), ("critical_", ()):
        expected[f"{name}pressure"] = dims, "Pa", "pressure of coexistence"
        expected[f"{name}reduced_pressure"] = dims, "1/nm**3", "pressure of coexistence over kT"
    expected |= {
        "effective_volume": (pair[:2], "nm**3", "volume of an effective sphere"),
        "effective_second_virial": (pair, "nm**3", "B₂ in the free energy"),
    }
    for name, layout in expected.items():
        assert (found[name].dims, found[name].units, found[name].long_name) == layout
    assert {*found} - {*expected} == {
        "status",
        "beyond_freezing",
        "near_critical",
        "free_energy_series",
    }
    assert found.status.dtype == found.beyond_freezing.dtype == "int8"
    assert "two" in found.status.long_name and "freezing" in found.beyond_freezing.long_name
    assert (found.knot.units, found.phase.values.tolist()) == (
        "degree_Celsius",
        ["dilute", "dense"],
    )
    assert (found.parameter, found.given_as) == ("temperature", "concentration")
    assert (found.provider, found.phase_diagram_version) == ("oz", 1)
    assert found.attrs["mixture"] == repr(PROTEIN) and "not considered" in found.crystals
    assert "Weeks" in found.references and "Rosenfeld" in found.references
    assert found.summary.endswith(f"= {240 * temperature(S_C) - 273.15:.4g} degree_Celsius.")

    eta = mean_field.binodal(s := strength(293.15 / 240))
    np.testing.assert_allclose(found.binodal_concentration[0], eta * MG_PER_ML, 1e-4)
    pascal = mean_field.pressure(eta[0], s) / (VOLUME * 4e-9**3) * KB * 293.15
    assert found.pressure[0] == pytest.approx(pascal, rel=1e-4)
    np.testing.assert_allclose(found.effective_volume, VOLUME * 64)
    B = 4 * VOLUME * 64 * (1 - strength((found.knot + 273.15) / 240))
    np.testing.assert_allclose(found.effective_second_virial[:, 0, 0], B)


def test_a_depth_is_an_inverse_temperature():
    by_packing = PROTEIN.replace(packing_fraction=0.1, temperature=None, energies="-1 kT")
    found = rfa.phase_diagram(by_packing, {"energies": ["-0.9 kT", "-0.5 kT"]})
    assert found.critical_value == pytest.approx(-1 / temperature(S_C), rel=1e-4)
    assert (found.given_as, found.binodal_concentration.units) == ("packing_fraction", "1/nm**3")
    eta = mean_field.binodal(strength(1 / 0.9))
    np.testing.assert_allclose(found.binodal_concentration[0] * VOLUME * 64, eta, 1e-4)
    assert "pressure" not in found


def test_the_estimates_join_the_orders_and_the_error_of_the_theory(monkeypatch):
    """Their formulas are in docs/phases.md."""
    mean_field.use(monkeypatch, lambda _: [0.6, -0.6])
    found = rfa.phase_diagram(well(1.5), over_strengths(2.5, 3.2))
    best, shift = mean_field.binodal(3.2), 0.035 * 3.2 * (mean_field.critical()[1] / 3.2) ** 4
    spread = np.sqrt(np.mean([(mean_field.binodal(3.2, c) - best) ** 2 for c in (0.6, -0.6)], 0))
    theory = np.mean([(mean_field.binodal(3.2 + x) - best) ** 2 for x in (shift, -shift)], 0)
    expected = np.sqrt(spread**2 + theory + ([0.07, 0.02] * best) ** 2)
    np.testing.assert_allclose(found.binodal_error_estimate[1], expected, 2e-3)
    np.testing.assert_allclose(
        found.binodal_concentration_error_estimate[1] * VOLUME, expected, 2e-3
    )
    orders = np.array([mean_field.ising(c) for c in (0.6, -0.6)])
    share = np.hypot(0.035, np.sqrt(np.mean(np.log(orders[:, 1] / S_C) ** 2)))
    slope = (temperature(S_C * 0.999) - temperature(S_C * 1.001)) / 0.002
    assert found.critical_value_error_estimate == pytest.approx(share * slope, rel=0.02)
    off = max(np.sqrt(np.mean((orders[:, 0] - ETA_C) ** 2)), abs(mean_field.critical()[0] - ETA_C))
    error = np.hypot(off, 0.07 * ETA_C)
    assert found.critical_packing_fraction_error_estimate == pytest.approx(error, rel=0.01)
    assert found.critical_concentration_error_estimate == pytest.approx(error / VOLUME, rel=0.01)
    assert warned(found) == []


@pytest.mark.parametrize("top", [2.5, 3.6])
def test_orders_that_disagree_give_a_warning(monkeypatch, top):
    """With the critical point in the range, and without it."""
    mean_field.use(monkeypatch, lambda _: [3, -3])
    with pytest.warns(rfa.AccuracyWarning, match="orders disagree") as caught:
        found = rfa.phase_diagram(well(1.5), over_strengths(top, 3.6))
    best = mean_field.binodal(3.6)
    moved = np.array([mean_field.binodal(3.6, c) - best for c in (3, -3)])
    share = np.sqrt(np.mean(moved**2, 0)).max() / best[1]
    assert f"up to {share:.0%}," in found.accuracy_warning
    assert [str(each.message) for each in caught] == warned(found)


def test_a_dense_phase_freezes_and_then_is_out_of_reach():
    s = np.array([4, 6, 6.7, 7.8, 8.5])
    with pytest.warns(rfa.AccuracyWarning, match="At 2 of the 5 values the dense phase is beyond"):
        found = rfa.phase_diagram(well(1.5), over_strengths(*s))
    dense = [mean_field.brentq(mean_field.pressure, 0.3, 0.7, x) for x in s]  # over a vacuum
    assert dense[1] < 0.494 < dense[2] < 0.52 < dense[3]
    np.testing.assert_allclose(found.binodal[1:3, 1], dense[1:3], 1e-3)
    assert found.status.values.tolist() == [1, 1, 1, 3, 3]
    assert found.beyond_freezing.values.tolist() == [0, 0, 1, 1, 1]
    assert found.binodal[3:, 1].isnull().all() and found.spinodal[3:].isnull().all()
    np.testing.assert_allclose(found.reduced_pressure[3:] * VOLUME, found.binodal[3:, 0], 0.01)
    assert (np.diff(found.binodal[:, 0]) < 0).all()
    found.rfa.plot()
    assert strength(found.knot.min()) <= 8


@pytest.mark.parametrize(
    ("s", "words"),
    [((0.5, 2), "is one phase"), ((3, 4), "are two phases"), ((2.8, 2.8), "are two phases")],
)
def test_a_range_without_a_critical_point_says_so(s, words):
    with pytest.warns(rfa.AccuracyWarning, match="no critical point"):
        found = rfa.phase_diagram(well(1.5), over_strengths(*s))
    span = f"from {temperature(s[1]):.4g} to {temperature(s[0]):.4g}"
    assert (
        found.summary
        == f"There {words} for temperature {span}, and no critical point in that range."
    )
    assert all(found[name].isnull() for name in found if name.startswith("critical"))
    found.rfa.plot()


def test_a_range_beyond_the_reach_may_have_two_phases(monkeypatch):
    mean_field.use(monkeypatch, lambda _: [400])  # which never separates within the reach
    found = rfa.phase_diagram(well(1.5), over_strengths(2, 9))
    assert found.summary.startswith("There may be two phases")


def test_soft_particles_may_separate_beyond_the_reach():
    blend = {"diameters": [1, 0.7], "mole_fractions": [0.3, 0.7], "hard_core": False}
    with pytest.warns(rfa.AccuracyWarning, match="soft particles may separate beyond"):
        found = rfa.phase_diagram(fluid(Gaussian(2), **blend), {"mole_fractions": [0, 0.5]})
    assert found.status.values.tolist() == [0, 2] and "one phase at" not in found.summary
    walls = fluid(LennardJones(0.1), **blend)
    assert rfa.phase_diagram(walls, {"mole_fractions": [0.5]}).status.item() == 0


def test_a_symmetric_binary_has_its_critical_point_where_it_turns_unstable(tmp_path):
    """With βA_ex/V = ρ a(η) + Σ ρ_i ρ_j B_ij, that is at ρ (B_12 - B_11) = 1."""
    state = {"mole_fractions": [0.3, 0.7], "number_density": 0.1, "temperature": 2}
    mixture = rfa.Mixture.nonadditive(contact_distances=[[1, 1.3], [1.3, 1]], **state)
    found, rho = rfa.phase_diagram(mixture), 1 / (4 * VOLUME * (1.3**3 - 1))
    np.testing.assert_allclose(found.critical_concentration, rho / 2, 1e-3)
    np.testing.assert_allclose(found.critical_mole_fraction, 0.5, 1e-3)
    assert found.critical_packing_fraction == pytest.approx(VOLUME * rho, rel=1e-3)
    assert found.critical_packing_fraction_error_estimate == pytest.approx(
        0.15 * VOLUME * rho, 1e-3
    )
    P = mean_field.pressure(VOLUME * rho, 0) / VOLUME + rho / 2
    assert found.critical_pressure == pytest.approx(2 * P, rel=1e-3)
    assert "critical point" in found.rfa.plot().get_legend_handles_labels()[1]
    assert np.isnan(
        rfa.phase_diagram(twins(2), {"mole_fractions": [0.5]}).critical_packing_fraction
    )


@pytest.mark.slow
def test_the_tie_lines_of_an_unlike_binary_shrink_to_its_critical_point():
    mixture = twins(energies=[["-1 kT", "-0.7 kT"], ["-0.7 kT", "-0.5 kT"]])
    top = rfa.phase_diagram(mixture, {"mole_fractions": [0.5]})
    x = top.critical_mole_fraction[0].item()
    lines = rfa.phase_diagram(mixture, {"mole_fractions": [x + 0.03, x + 0.1]})
    ends = lines.binodal_packing_fraction.max("transition")
    near, far = abs(ends - top.critical_species_packing_fraction).max(["phase", "species"])
    assert near < 0.03 and 2 * near < far


def test_what_is_thin_is_solved_as_a_core_and_a_step():
    charged = ScreenedCoulomb(3000, debye_length="0.5 nm")
    state = {"diameters": "100 nm", "number_density": 0, "temperature": "298 K"}
    mixture = rfa.Mixture(**state, interactions=[charged, Yukawa("-1.5 kT", "40 nm")])
    plan = Particles(mixture).plan
    assert oz.fluid_of(mixture).tail_detail < 0.01 and plan.fluid.fluid.tail_detail > 0.1
    B = rfa.second_virial(mixture).second_virial.item()
    assert 1e6 * plan.fluid.second_virial(1).item() == pytest.approx(B, rel=1e-3)
    assert 1.001 < plan.fluid.fluid.core.item() < 1.03


@pytest.mark.slow
def test_the_picture_has_plain_words_and_one_smooth_band():
    salts = [f"{x} mM" for x in range(10, 300, 10)]
    charged = PROTEIN.replace(
        energies="-270 K", interactions=[ScreenedCoulomb(7, ionic_strength="50 mM")]
    )
    ax = rfa.phase_diagram(charged, {"screened_coulomb.ionic_strength": salts}).rfa.plot()
    assert ax.get_ylabel() == "ionic strength (mM)"
    x, _ = ax.collections[1].get_paths()[0].vertices.T  # around the dense branch
    turns = np.count_nonzero(np.diff(np.sign(np.diff(x)[abs(np.diff(x)) > 1e-9])))
    assert len(ax.collections[1].get_paths()) == 1 and turns <= 3


def test_a_narrow_well_is_solved_as_one_of_a_tenth_of_the_diameter():
    narrow = Particles(well(1.01).replace(number_density=0)).plan.fluid.fluid
    assert narrow.edges.max() == pytest.approx(1.1)


@pytest.mark.parametrize(
    "mixture", [fluid(), fluid(Yukawa(2, 0.5)), fluid(Gaussian(3), hard_core=False)]
)
def test_a_repulsive_fluid_has_one_phase(mixture, solved):
    found = rfa.phase_diagram(mixture, {"temperature": [0.1, 1]})
    assert found.summary == "The fluid is purely repulsive, and has one phase."
    assert found.binodal.isnull().all() and np.isnan(found.critical_value)
    assert not solved and not warned(found)
    found.rfa.plot()


def test_soft_particles_may_lose_all_their_energy():
    found = rfa.phase_diagram(mie(12, 6), {"lennard_jones.depths": [0, 1]})
    assert found.status.values.tolist() == [0, 1]


def test_a_critical_point_at_a_high_density_is_doubted(monkeypatch):
    monkeypatch.setattr("rfa_plugin.phases.datasets._DENSE_CRITICAL", 0.99 * ETA_C)
    with pytest.warns(rfa.AccuracyWarning, match="higher than that of any simple fluid"):
        rfa.phase_diagram(well(1.5), over_strengths(2, 3))


def test_a_change_of_size_alone_needs_no_new_solution(solved):
    found = rfa.phase_diagram(fluid(LennardJones(1), hard_core=False), {"diameters": [1, 2]})
    np.testing.assert_allclose(found.binodal[0], found.binodal[1], 1e-4)
    assert len(solved) == 1


def test_a_shape_that_changes_is_solved_thrice_and_interpolated(monkeypatch):
    def series(mixture):
        return [4 * mixture.shell_widths.item()]

    solved, widths = mean_field.use(monkeypatch, series), np.linspace(0.7, 1, 7)
    found = rfa.phase_diagram(well(1.5).replace(energies=-0.55), {"shell_widths": widths})
    assert len(solved) == 3
    known = sorted(x.shell_widths.item() for x in solved)
    assert known[0] < 0.75 and 0.8 < known[1] < 0.92 and known[2] == 1
    between = found.free_energy_series.sel(knot=slice(known[0], None))
    np.testing.assert_allclose(between.values.ravel(), 4 * between.knot, atol=0.03)
    s = ((1 + widths[-2]) ** 3 - 1) * np.expm1(0.55)
    np.testing.assert_allclose(found.binodal[-2], mean_field.binodal(s, 4 * widths[-2]), 0.01)


def test_a_narrow_window_of_two_phases_is_not_missed():
    """Only a nearly neutral protein separates, and alike for both signs of its charge."""
    charged = PROTEIN.replace(interactions=[ScreenedCoulomb(7, ionic_strength="50 mM")])
    found = rfa.phase_diagram(charged, {"screened_coulomb.charges": [-55, 67]})
    assert not found.status.any() and -10 < found.critical_value < -0.5
    assert f"There are more, at {-found.critical_value.item():.4g}:" in found.summary


def test_a_size_distribution_has_the_packing_fraction_of_its_mean_volume():
    sizes = rfa.Mixture.polydisperse(
        mean_diameter=1, polydispersity=0.2, number_density=0.1, shell_widths=0.5, energies="-1 kT"
    )
    with pytest.warns(rfa.AccuracyWarning, match="same distribution of sizes"):
        found = rfa.phase_diagram(sizes, {"energies": ["-0.9 kT", "-0.5 kT"]})
    third_moment = (1 + 0.2**2) * (1 + 2 * 0.2**2)  # of Schulz's distribution
    np.testing.assert_allclose(
        found.binodal[0], VOLUME * third_moment * found.binodal_concentration[0]
    )
    assert found.effective_volume[0].item() == pytest.approx(VOLUME * third_moment)
    B = rfa.second_virial(sizes.replace(energies="-0.9 kT")).second_virial_mixture.item()
    assert found.effective_second_virial[0].item() == pytest.approx(B)


@pytest.mark.parametrize(("salt", "is_doubted"), [(0.1, True), (2, False)])
def test_counterions_that_would_screen_are_told_of(salt, is_doubted):
    charged = PROTEIN.replace(interactions=[ScreenedCoulomb(7, salt_concentration=f"{salt} M")])
    found = rfa.phase_diagram(charged, {"temperature": ["900 K"]})
    counterions = 7 * 0.3 / (VOLUME * 4e-8**3) / AVOGADRO
    change = 1 - (1 + counterions / (2 * salt)) ** -0.5
    assert (f"Debye length by {change:.0%}" in found.accuracy_warning) == is_doubted


def test_the_doubts_of_a_term_are_told_once():
    found = rfa.phase_diagram(
        fluid(Depletion(0.3, 0.01)), {"depletion.depletant_diameter": [0.3, 0.4]}
    )
    assert found.accuracy_warning.count("three zones") == 1


def fit_of(mixture, vary, error=0.05, depth=1, **options):
    """A fit to the exact B₂ of the well, at three temperatures in units of its depth."""
    T, unit = np.array([1.5, 2, 3]), {"units": mixture.temperature_unit or "1"}
    table = xr.Dataset(
        {"reduced_second_virial": ("temperature", 1 - strength(T))},
        {"temperature": ("temperature", depth * T, unit)},
    ).assign(uncertainty=("temperature", [error] * 3))
    return rfa.fit(mixture, table, vary, **options)


def test_the_band_of_a_fit_is_the_error_of_its_depth(tmp_path, capsys):
    """The critical temperature is proportional to the depth, and so has its relative error."""
    fit = fit_of(well(1.5), {"energies": (-2, 0)})
    found, relative = rfa.phase_diagram(fit, {"temperature": [1.1, 1.5]}), fit.errors["energies"]
    assert found.critical_value_error / found.critical_value == pytest.approx(relative, rel=0.02)
    sides = [mean_field.binodal(strength(1.1 / (1 + x))) for x in (relative, -relative)]
    np.testing.assert_allclose(found.binodal_error[0], abs(sides[0] - sides[1]) / 2, 0.01)
    np.testing.assert_allclose(found.binodal_concentration_error * VOLUME, found.binodal_error)
    assert found.binodal_error[1].isnull().all() and found.critical_packing_fraction_error < 1e-4
    assert found.binodal_error.long_name.startswith("standard error, from the fit, of the packing")
    assert warned(found) == []
    below = rfa.phase_diagram(fit, {"temperature": [1.1]})
    np.testing.assert_allclose(below.binodal_error[0], found.binodal_error[0])
    assert np.isnan(below.critical_value_error)

    fit.save(tmp_path / "fit.nc")
    (state := tmp_path / "well.toml").write_text(
        "[mixture]\ndiameters = 1\nnumber_density = 0.1\n"
        "[phase_diagram.over]\ntemperature = [1.1, 1.5]\n"
    )
    files = ["--fit", tmp_path / "fit.nc", "-o", tmp_path / "a.csv", "--plot", tmp_path / "a.png"]
    assert main(["phase-diagram", str(state), *map(str, files)]) == 0
    assert f"standard error {found.critical_value_error:.2g}" in capsys.readouterr().out
    assert "binodal_error" in (tmp_path / "a.csv").read_text("utf-8-sig")


def test_the_band_follows_the_diameter_and_the_mass_into_each_measure():
    """The critical packing fraction depends on neither, and the concentration goes as M/σ³."""
    priors = {"diameters": ("4 nm", "1%"), "molar_masses": ("20 kDa", "4%")}
    fit = fit_of(PROTEIN, {}, 0.01, 240, priors=priors, ties={"shell_widths": "{diameters} / 2"})
    found = rfa.phase_diagram(fit, {"temperature": ["0 degC", "60 degC"]})
    assert found.critical_packing_fraction_error < 1e-4
    for name in "critical_concentration", "binodal_concentration":
        relative = (found[f"{name}_error"] / found[name]).values.ravel()[:2]
        np.testing.assert_allclose(relative, 0.05, 0.02)

    kelvin = found.temperature.copy(data=found.temperature + 273.15).assign_attrs(units="K")
    grams = (found.binodal_concentration / 1000).assign_attrs(units="g/ml")
    ax = found.assign(binodal_concentration=grams).assign_coords(temperature=kelvin).rfa.plot()
    point = ax.containers[0][0].get_xydata()[0]
    np.testing.assert_allclose(
        point, [found.critical_concentration / 1000, found.critical_value + 273.15]
    )


def test_the_band_solves_a_neighbour_of_another_shape(monkeypatch):
    """Here only the series tells the neighbours apart, since the tie holds B₂."""
    solved = mean_field.use(monkeypatch, lambda x: [10 * (x.shell_widths.item() - 0.5)])
    tie = {"energies": "-1.2 * log(1 + 2.375 * (exp(1 / 1.2) - 1) / ((1 + {shell_widths})^3 - 1))"}
    fit = fit_of(well(1.5), {}, 1e3, priors={"shell_widths": (0.5, 0.05)}, ties=tie)
    found, s = rfa.phase_diagram(fit, {"temperature": [1.2]}), strength(1.2)
    moved = [mean_field.binodal(s, c) - mean_field.binodal(s) for c in (0.5, -0.5)]
    np.testing.assert_allclose(found.binodal_error[0], np.sqrt(np.mean(np.square(moved), 0)), 0.02)
    assert len(solved) == 3


def test_a_loose_fit_makes_a_rough_band():
    fit = fit_of(well(1.5), {"energies": (-0.95, 0)})
    with pytest.warns(rfa.AccuracyWarning, match="leaves energies loose or on a bound"):
        rfa.phase_diagram(fit, {"temperature": [1.1, 1.5]})


def test_the_curve_of_a_series_is_chosen_where_their_potentials_differ():
    states = {
        k: well(1.5).replace(energies=x, number_density=x * -0.01)
        for k, x in zip("ab", (-1, -0.9), strict=True)
    }
    data = {k: rfa.structure(x, "dilute", q=[1, 2, 3]) for k, x in states.items()}
    fit = rfa.fit(states, data, {"*:energies": (-1.2, 0)}, provider="dilute")
    over = {"temperature": [1, 1.5]}
    found = rfa.phase_diagram(fit, over, curve="b")
    assert found.critical_value == pytest.approx(0.9 * temperature(S_C), rel=1e-4)
    assert fit.references.splitlines()[0] in found.references
    for given, curve, words in (
        (fit, None, r"Pass curve=, one of \['a', 'b'\]"),
        (fit, "c", "Unknown curve 'c'.* a, b"),
        (well(1.5), "a", "only for the fit of a series"),
        ("well", None, "must be an rfa_plugin.Mixture"),
    ):
        with pytest.raises(rfa.InputError, match=words):
            rfa.phase_diagram(given, over, curve=curve)
    assert rfa.phase_diagram(fit, {"energies": [-0.9, -0.5]}).status.values.tolist() == [1, 0]


def twins(s=3.2, **changes):
    """Two species that differ only in name and mass, and so condense as one does."""
    given = {
        "species": ["a", "b"],
        "diameters": ["4 nm"] * 2,
        "energies": f"{-1 / temperature(s)} kT",
    }
    given |= {"concentrations": ["1 mg/mL"] * 2, "molar_masses": ["20 kDa", "40 kDa"]}
    return PROTEIN.replace(**given | changes)


def test_twins_condense_as_one_species():
    found, eta = rfa.phase_diagram(twins(), {"mole_fractions[b]": [0.75]}), mean_field.binodal(3.2)
    line = found.sel(mole_fraction=0.25, transition="condensation")
    np.testing.assert_allclose(line.binodal, eta, 1e-5)
    np.testing.assert_allclose(line.binodal_mole_fraction, [[0.25, 0.75]] * 2, 1e-5)
    np.testing.assert_allclose(line.binodal_packing_fraction, np.outer(eta, [0.25, 0.75]), 1e-5)
    masses = MG_PER_ML * np.outer(eta, [0.25, 1.5])
    np.testing.assert_allclose(line.binodal_concentration, masses, 1e-5)
    P = mean_field.pressure(eta[0], 3.2) / (VOLUME * 64)
    np.testing.assert_allclose([line.reduced_pressure, line.pressure / (KB * 300e27)], P, 1e-5)
    share = 0.15 - 0.1 * np.diff(eta) / eta.sum()  # from 15% at a critical point to 5% far from it
    np.testing.assert_allclose(line.binodal_error_estimate, share * eta, 1e-4)
    np.testing.assert_allclose(line.binodal_concentration_error_estimate, share * masses, 1e-4)
    assert (line.status, line.beyond_freezing) == (1, 0)
    assert found.binodal.sel(transition="demixing").isnull().all()
    assert (found.summary, found.parameter) == ("There are tie lines of condensation.", "")
    assert found.mole_fraction.long_name == "mole fraction of a at one end of a tie line"
    assert found.binodal_concentration.dims == ("mole_fraction", "transition", "phase", "species")
    assert found.binodal_concentration_error_estimate.attrs == {
        "long_name": "estimated error of the concentration on the binodal",
        "units": "mg/ml",
    }
    assert (found.effective_volume.units, warned(found)) == ("nm**3", [])
    found.rfa.plot()


def test_the_orders_of_a_binary_widen_its_estimate(monkeypatch):
    mean_field.use(monkeypatch, lambda _: [3, -3])
    with pytest.warns(rfa.AccuracyWarning, match="orders disagree"):
        found = rfa.phase_diagram(twins(3.6), {"mole_fractions": [0.9]})
    eta = mean_field.binodal(3.6)
    spread = np.max([abs(mean_field.binodal(3.6, c) - eta) for c in (3, -3)], 0)
    share = 0.15 - 0.1 * np.diff(eta) / eta.sum()
    np.testing.assert_allclose(
        found.binodal_error_estimate[0, 0], np.hypot(spread, share * eta), 1e-4
    )
    assert f"up to {0.9 * spread.max() / eta[1]:.0%}" in found.accuracy_warning


def test_a_binary_along_a_parameter_with_the_band_of_a_fit():
    """Each concentration is proportional to its mass, and the packing fractions do not move."""
    mixture = twins(energies="-240 K")
    fit = fit_of(mixture, {}, 0.01, 240, priors={"molar_masses[b]": ("40 kDa", "4%")})
    found = rfa.phase_diagram(fit, {"temperature": ["280 K", "400 K"], "mole_fractions": [0.5]})
    assert found.status.values.tolist() == [[1], [0]] and found.parameter == "temperature"
    line = found.isel(temperature=0, mole_fraction=0, transition=0)
    relative = line.binodal_concentration_error / line.binodal_concentration
    np.testing.assert_allclose(relative, [[0, 0.04]] * 2, atol=1e-4)
    np.testing.assert_allclose(line.binodal_error, 0, atol=1e-6)


@pytest.mark.parametrize(
    ("mixture", "status", "words"),
    [
        (twins(2), 0, None),
        (twins(7.8), 2, "does not mean one phase"),
        (twins(9), 2, "One species alone has a B₂ of -8 times .* Below -7 "),
    ],
)
def test_a_binary_without_tie_lines_says_why(mixture, status, words):
    found = rfa.phase_diagram(mixture, {"mole_fractions": [0.5]})
    assert found.status.item() == status and found.binodal.isnull().all()
    assert re.search(words or "^$", found.accuracy_warning)
    assert ("There is one phase" in found.summary) == (status == 0)


def test_very_unlike_diameters_are_untested():
    with pytest.warns(rfa.AccuracyWarning, match="differ 2.5-fold"):
        rfa.phase_diagram(twins(1, diameters=["4 nm", "10 nm"]), {"mole_fractions": [0.5]})


@pytest.mark.slow
def test_a_binary_marks_a_liquid_beyond_freezing_and_has_default_compositions():
    found = rfa.phase_diagram(twins(7)).sel(transition="condensation")
    assert found.mole_fraction.values[[0, 1, 6, -2, -1]].tolist() == [0, 0.002, 0.05, 0.998, 1]
    assert found.beyond_freezing.size == 31 and found.beyond_freezing.all()
    assert found.beyond_freezing.dtype == found.status.dtype == "int8"


SALTY = {"diameters": "4 nm", "packing_fraction": 0.1, "temperature": "300 K"}
THREE = {"diameters": [1, 2, 3], "mole_fractions": [0.5, 0.25, 0.25], "number_density": 0.01}
IONS = SALTY | {"diameters": ["4 nm"] * 2, "mole_fractions": [0.5, 0.5]}
POINTS = {
    "contact_distances": [[1, 1], [1, 0]],
    "mole_fractions": [0.5, 0.5],
    "number_density": 0.1,
}


@pytest.mark.parametrize(
    ("mixture", "over", "words"),
    [
        (well(1.5), None, "must name a parameter"),
        (well(1.5), {"packing_fraction": [0.1]}, "cannot hold packing_fraction"),
        (well(1.5), {"temperature": [1], "shell_widths": [1]}, "not temperature, shell_widths"),
        (well(1.5), {"temperature": [1, -1]}, "temperature"),
        (well(1.5), {"energies": [-1, np.inf]}, "single, finite values"),
        (well(1.5), {"temperature": np.linspace(1, 2, 2001)}, "values of temperature .* 2,?000"),
        (twins(), {"mole_fractions": [0.5, 1.1]}, "from 0 to 1"),
        (twins(), {"mole_fractions": [-0.1, 0.5]}, "from 0 to 1"),
        (twins(), {"reduced_energies": np.linspace(-1, 0, 51)}, "For a binary, .* 50"),
        (fluid(**THREE), {"temperature": [1]}, "over two species"),
        (rfa.Mixture.nonadditive(**POINTS), None, "pass through each other"),
        (
            rfa.Mixture(**SALTY, interactions=[ScreenedCoulomb(5, salt_concentration="0 M")]),
            {"temperature": ["300 K"]},
            "without salt",
        ),
        (rfa.Mixture(**IONS, interactions=[Coulomb([1, -1])]), None, "neutral"),
    ],
)
def test_what_has_no_diagram_is_refused_with_the_cause(mixture, over, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.phase_diagram(mixture, over)


def test_the_work_of_a_gas_is_the_slope_of_its_B2_with_the_whole_tail():
    """The tail of Mie's 8-4 potential reaches far beyond the grid of `oz`."""

    def integrand(r):
        u = 2 * (r**-8 - r**-4)
        return 2 * np.pi * r * r * (u if r > 2**0.25 else -0.5) * np.exp(-u)

    slope = quad(integrand, 0.3, 2**0.25)[0] + quad(integrand, 2**0.25, np.inf)[0]
    coupling = Coupling(oz.fluid_of(mie(8, 4).replace(temperature=2)))
    found = isochores.solve(coupling, np.array([1e-6]), np.array([0, 1.0]))
    assert found.work[1] / 1e-6 == pytest.approx(slope, rel=1e-3)
