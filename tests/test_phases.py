"""Phase diagrams, against simulation, exact limits and feos."""

from functools import cache

import feos
import numpy as np
import pytest
import si_units as si
import xarray as xr
from helpers import DATA
from references import coexistence
from references.coexistence import fluid, well

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.interactions import Coulomb, Gaussian, ScreenedCoulomb, Yukawa

TEMPERATURES = [0.9, 1.0, 1.15, 1.2, 1.3]


@cache
def of_well():
    return rfa.phase_diagram(well(1.5), {"temperature": TEMPERATURES})


@cache
def of_lennard_jones():
    over = {"temperature": [*coexistence.LENNARD_JONES, 1.4]}
    return rfa.phase_diagram(coexistence.mie(12, 6), over)


@pytest.mark.parametrize("name", ["well 1.1", "well 1.7", "Yukawa 1.8"])
def test_critical_temperatures_are_those_of_simulation(name):
    mixture, critical = coexistence.CRITICAL[name]
    found = rfa.phase_diagram(mixture, {"temperature": critical * np.linspace(0.9, 1.1, 21)})
    error = abs(found.critical_value - critical)
    assert error < critical * (0.08 if name == "well 1.1" else 0.045)
    assert error < found.critical_value_error_estimate
    # There is one dome, which narrows steadily and holds its spinodal.
    assert ((found.status > 0) == (found.temperature < found.critical_value)).all()
    dome = found.where(found.status == 1, drop=True)
    assert (np.diff(dome.binodal, axis=0) * [1, -1] > 0).all()
    assert ((dome.spinodal - dome.binodal).values * [1, -1] > 0).all()


def test_lennard_jones_coexists_as_in_simulation():
    found, known = of_lennard_jones().isel(temperature=slice(-1)), coexistence.LENNARD_JONES
    error = abs(found.binodal_concentration.values - list(known.values()))
    assert (error < np.array(list(known.values())) * [0.05, 0.015]).all()
    assert (error < found.binodal_concentration_error_estimate).all()
    assert all(name in found.references for name in ("Rosenfeld", "J. E. Jones", "Weeks"))
    np.testing.assert_allclose(found.binodal, np.pi / 6 * found.binodal_concentration)
    # The coldest vapour is so thin that B₂ gives its pressure.
    rho, cold = (
        found.binodal_concentration[0, 0].item(),
        coexistence.mie(12, 6).replace(temperature=0.7),
    )
    B = rfa.second_virial(cold).second_virial.item()
    assert found.pressure[0] == pytest.approx(0.7 * rho * (1 + B * rho), rel=2e-3)


def test_the_values_that_are_asked_for_do_not_matter():
    with pytest.warns(rfa.AccuracyWarning, match="two phases .* no critical point"):
        alone = rfa.phase_diagram(coexistence.mie(12, 6), {"temperature": [1.1]})
    whole = of_lennard_jones().sel(temperature=[1.1])
    assert (abs(alone.binodal - whole.binodal) < whole.binodal_error_estimate / 4).all()
    assert np.isnan(alone.critical_value)


def test_a_depth_is_an_inverse_temperature_in_any_units_and_with_dask():
    protein = rfa.Mixture(
        diameters="40 A",
        shell_widths="2 nm",
        energies="-1 kT",
        concentrations="3 mg/mL",
        molar_masses="20 kDa",
        temperature="20 degC",
    )
    found = rfa.phase_diagram(
        protein, {"energies": [f"{-1 / T} kT" for T in TEMPERATURES]}, chunks=50
    )
    np.testing.assert_allclose(found.binodal, of_well().binodal, 1e-3)
    assert -1 / found.critical_value == pytest.approx(of_well().critical_value.item(), rel=1e-4)
    per_litre = found.binodal / (np.pi / 6 * 4e-8**3)
    np.testing.assert_allclose(found.binodal_concentration, per_litre * 20e3 / 6.02214076e23)
    pascal = of_well().reduced_pressure.values / 4e-9**3 * 1.380649e-23 * 293.15
    np.testing.assert_allclose(found.pressure, pascal, 1e-3)
    assert found.binodal_concentration.units == "mg/ml"


def test_sticky_spheres_and_narrow_wells_have_the_critical_point_of_baxters_model():
    """Simulations are quoted with τ = 0.1133 and η = 0.266, which is not checked at its source."""
    sticky = rfa.Mixture.sticky(diameters=1, baxter_tau=1, packing_fraction=0.1)
    found = rfa.phase_diagram(sticky, {"baxter_tau": [0.1, 0.2]})
    assert abs(found.critical_value - 0.1133) < found.critical_value_error_estimate < 0.012
    assert (
        abs(found.critical_packing_fraction - 0.266)
        < found.critical_packing_fraction_error_estimate
    )
    with pytest.warns(rfa.AccuracyWarning, match="does not mean one phase"):
        narrow = rfa.phase_diagram(well(1.01), {"temperature": [0.15, 0.22, 0.3]})
    tau = 1 / (4 * (1.01**3 - 1) * np.expm1(1 / narrow.critical_value))
    assert tau == pytest.approx(found.critical_value.item(), rel=1e-3)
    assert narrow.status.values.tolist() == [2, 1, 0]


def test_a_liquid_beyond_the_freezing_of_hard_spheres_is_marked():
    found = rfa.phase_diagram(well(1.15), {"temperature": np.linspace(0.48, 0.6, 13)})
    assert 0 < found.beyond_freezing.sum() < (found.status == 1).sum()
    is_dense = (found.binodal.sel(phase="dense") > 0.494) | (found.status == 2)
    assert (found.beyond_freezing == is_dense).all()
    assert "not considered" in found.crystals


@pytest.mark.parametrize(
    "mixture", [fluid(), fluid(Yukawa(2, 0.5)), fluid(Gaussian(3), hard_core=False)]
)
def test_a_repulsive_fluid_has_one_phase(mixture):
    found = rfa.phase_diagram(mixture, {"temperature": [0.1, 1]})
    assert "one phase" in found.summary
    assert found.binodal.isnull().all() and np.isnan(found.critical_value)
    found.rfa.plot()


def test_a_range_without_a_critical_point_says_so():
    with pytest.warns(rfa.AccuracyWarning, match="one phase .* no critical point"):
        found = rfa.phase_diagram(well(1.5), {"temperature": [4, 5]})
    assert not found.status.any()


def test_feos_finds_the_same_coexistence_from_a_saved_diagram(tmp_path):
    of_well().to_netcdf(tmp_path / "diagram.nc", engine="scipy")
    excess = xr.load_dataset(tmp_path / "diagram.nc").rfa.free_energy()

    class Well:
        def components(self):
            return 1

        def subset(self, indices):
            return self

        def molar_weight(self):
            return np.ones(1) * si.GRAM / si.MOL

        def max_density(self, moles):
            return 0.9

        def helmholtz_energy(self, state):
            return excess(state.partial_density, state.temperature)

    eos, one = feos.EquationOfState.python_residual(Well()), si.NAV * si.ANGSTROM**3
    both = feos.PhaseEquilibrium.pure(eos, 1.15 * si.KELVIN)
    ours = of_well().binodal_concentration.sel(temperature=1.15)
    np.testing.assert_allclose([both.vapor.density * one, both.liquid.density * one], ours, 1e-4)
    critical = feos.State.critical_point(eos, initial_temperature=1.23 * si.KELVIN)
    assert critical.temperature / si.KELVIN == pytest.approx(
        of_well().critical_value.item(), rel=1e-4
    )
    with pytest.raises(rfa.InputError, match=r"from 0\.9 to 1\.3"):
        excess([0.1], 2.0)


def test_the_band_of_a_fit_is_the_error_of_its_depth(tmp_path, capsys):
    """The critical temperature is proportional to the depth, and so has its relative error."""
    temperatures = np.array([1.5, 2, 3])
    B = 1 - (1.5**3 - 1) * np.expm1(1 / temperatures)
    table = xr.Dataset(
        {"reduced_second_virial": ("temperature", B), "uncertainty": ("temperature", [0.05] * 3)},
        {"temperature": ("temperature", temperatures, {"units": "1"})},
    )
    fit = rfa.fit(well(1.5), table, {"energies": (-2, 0)})
    found = rfa.phase_diagram(fit, {"temperature": TEMPERATURES})
    relative = fit.errors["energies"]
    assert found.critical_value_error / found.critical_value == pytest.approx(relative, rel=0.05)
    sides = [
        rfa.phase_diagram(well(1.5), {"temperature": [1 / (1 + x), 1.3]})
        for x in (relative, -relative)
    ]
    np.testing.assert_allclose(
        found.binodal_error[1], abs(sides[0].binodal.values - sides[1].binodal.values)[0] / 2, 0.02
    )

    fit.save(tmp_path / "fit.nc")
    state = tmp_path / "well.toml"
    state.write_text(
        "[mixture]\ndiameters = 1\nnumber_density = 0.1\n[phase_diagram.over]\ntemperature = [1, "
        "1.3]\n"
    )
    files = [
        "--fit",
        tmp_path / "fit.nc",
        "-o",
        tmp_path / "out.csv",
        "--plot",
        tmp_path / "out.png",
    ]
    assert main(["phase-diagram", str(state), *map(str, files)]) == 0
    assert f"standard error {found.critical_value_error:.2g}" in capsys.readouterr().out
    assert "binodal_error" in (tmp_path / "out.csv").read_text("utf-8-sig")


def test_a_binary_condenses_as_in_simulation():
    liquids = np.array(coexistence.BINARY_LIQUID)
    found = rfa.phase_diagram(
        coexistence.binary(), {"mole_fractions": liquids[:, 0] / liquids.sum(1)}
    )
    ours = found.binodal_concentration.sel(transition="condensation", phase="dense").values
    assert (abs(ours - liquids).max(1) < 0.05 * liquids.sum(1)).all()
    assert found.binodal.sel(transition="demixing").isnull().all()


def test_nonadditive_spheres_demix_symmetrically():
    """Simulations are quoted with ρ_c = 0.42, which is not checked at its source."""
    given = {"mole_fractions": [0.5, 0.5], "packing_fraction": 0.1}
    mixture = rfa.Mixture.nonadditive(contact_distances=[[1, 1.2], [1.2, 1]], **given)
    found = rfa.phase_diagram(mixture, {"mole_fractions[2]": [0.1, 0.45]})
    assert found.binodal.sel(transition="condensation").isnull().all()
    lines = found.sel(transition="demixing")
    rho = lines.binodal_concentration.values
    np.testing.assert_allclose(rho[:, 0], rho[:, 1, ::-1], 1e-3)
    np.testing.assert_allclose(lines.binodal_mole_fraction.min("phase")[:, 0], [0.1, 0.45], 1e-3)
    assert abs(rho[1, 0].sum() - 0.42) < lines.binodal_concentration_error_estimate[1, 0].sum()
    found.rfa.plot()


SALTY = {"diameters": "4 nm", "packing_fraction": 0.1, "temperature": "300 K"}


@pytest.mark.parametrize(
    ("mixture", "over", "words"),
    [
        (well(1.5), None, "must name a parameter"),
        (well(1.5), {"packing_fraction": [0.1]}, "covers every density"),
        (well(1.5), {"temperature": [1], "shell_widths": [1]}, "one parameter"),
        (well(1.5), {"temperature": [1, -1]}, "temperature"),
        (well(1.5), {"temperature": np.linspace(1, 2, 5000)}, "number of values"),
        (
            fluid(diameters=[1, 2, 3], mole_fractions=[0.5, 0.25, 0.25], number_density=0.01),
            {"temperature": [1]},
            "over two species",
        ),
        (
            rfa.Mixture(**SALTY, interactions=[ScreenedCoulomb(5, salt_concentration="0 M")]),
            {"temperature": ["300 K"]},
            "without salt",
        ),
        (
            rfa.Mixture(
                **SALTY | {"diameters": ["4 nm"] * 2},
                mole_fractions=[0.5, 0.5],
                interactions=[Coulomb([1, -1])],
            ),
            None,
            "neutral",
        ),
        (
            rfa.Mixture(**SALTY, interactions=[Yukawa("-1e-9 kT", "1 mm")]),
            {"temperature": ["300 K"]},
            "limit of points",
        ),
    ],
)
def test_what_has_no_diagram_is_refused_with_the_cause(mixture, over, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.phase_diagram(mixture, over)


def test_a_diagram_of_version_1_opens():
    saved = xr.load_dataset(DATA / "phase-diagram-1.nc")
    saved.rfa.plot()
    excess, rho = saved.rfa.free_energy(), saved.binodal_concentration.sel(temperature=1.0).values
    mu = np.log(rho) + (excess([rho + 1e-6], 1.0) - excess([rho - 1e-6], 1.0)) / 2e-6
    assert mu[0] == pytest.approx(mu[1], abs=1e-3)


@pytest.mark.slow
def test_a_narrow_window_of_two_phases_is_not_missed():
    """Only a nearly neutral protein separates, and alike for both signs of its charge."""
    charged = [ScreenedCoulomb(7, ionic_strength="50 mM")]
    protein = rfa.Mixture(**SALTY, shell_widths="1.2 nm", energies="-1.4 kT", interactions=charged)
    found = rfa.phase_diagram(protein, {"screened_coulomb.charges": [-55, 67]})
    assert not found.status.any()
    assert f"more, at {-found.critical_value.item():.2g}"[:-1] in found.summary


@pytest.mark.slow
def test_a_binary_out_of_reach_is_not_called_one_phase():
    given = {"diameters": [1, 1], "mole_fractions": [0.5, 0.5], "packing_fraction": 0.1}
    with pytest.warns(rfa.AccuracyWarning, match="does not mean one phase"):
        found = rfa.phase_diagram(
            rfa.Mixture.sticky(**given, baxter_tau=0.05), {"mole_fractions": [0, 0.5]}
        )
    assert (found.status == 2).all()


def test_the_band_follows_the_diameter_and_the_mass_into_each_measure():
    """The critical packing fraction depends on neither, and the concentration goes as M/σ³."""
    given = {"diameters": "4 nm", "concentrations": "1 mg/mL", "molar_masses": "20 kDa"}
    protein = rfa.Mixture(**given, temperature="300 K", shell_widths="2 nm", energies="-240 K")
    T = np.array([300, 400, 500, 600])
    table = xr.Dataset(
        {"reduced_second_virial": ("temperature", 1 - 2.375 * np.expm1(240 / T))},
        {"temperature": ("temperature", T, {"units": "K"})},
    ).assign(uncertainty=("temperature", [0.01] * 4))
    priors = {"diameters": ("4 nm", "1%"), "molar_masses": ("20 kDa", "4%")}
    fit = rfa.fit(protein, table, {}, priors=priors, ties={"shell_widths": "{diameters} / 2"})
    found = rfa.phase_diagram(fit, {"temperature": ["0 degC", "40 degC"]})
    assert found.critical_packing_fraction_error < 1e-4
    assert found.critical_concentration_error / found.critical_concentration == pytest.approx(
        0.05, rel=0.02
    )

    kelvin = found.temperature.copy(data=found.temperature + 273.15).assign_attrs(units="K")
    grams = (found.binodal_concentration / 1000).assign_attrs(units="g/ml")
    ax = found.assign(binodal_concentration=grams).assign_coords(temperature=kelvin).rfa.plot()
    point = ax.containers[0][0].get_xydata()[0]
    np.testing.assert_allclose(
        point, [found.critical_concentration / 1000, found.critical_value + 273.15]
    )


def test_soft_particles_may_lose_all_their_energy():
    found = rfa.phase_diagram(coexistence.mie(12, 6), {"lennard_jones.depths": [0, 0.9]})
    assert found.status.values.tolist() == [0, 1]
