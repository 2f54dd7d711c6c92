"""Phase diagrams from `oz`, against simulation, exact limits and feos."""

from functools import cache

import feos
import numpy as np
import pytest
import si_units as si
import xarray as xr
from helpers import DATA
from references import coexistence
from references.coexistence import well

import rfa_plugin as rfa
from rfa_plugin.interactions import Yukawa

TEMPERATURES = [0.9, 1.0, 1.15, 1.2, 1.3]


@cache
def of_well():
    return rfa.phase_diagram(well(1.5), {"temperature": TEMPERATURES})


@cache
def of_lennard_jones():
    over = {"temperature": [*coexistence.LENNARD_JONES, 1.4]}
    return rfa.phase_diagram(coexistence.mie(12, 6), over)


@pytest.mark.parametrize("name", ["well 1.1", "well 1.7", "Yukawa 1.8"])
@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_values_that_are_asked_for_do_not_matter():
    with pytest.warns(rfa.AccuracyWarning, match="two phases .* no critical point"):
        alone = rfa.phase_diagram(coexistence.mie(12, 6), {"temperature": [1.1]})
    whole = of_lennard_jones().sel(temperature=[1.1])
    assert (abs(alone.binodal - whole.binodal) < whole.binodal_error_estimate / 4).all()
    assert np.isnan(alone.critical_value)


@pytest.mark.slow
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


@pytest.mark.slow
def test_sticky_spheres_and_narrow_wells_have_the_critical_point_of_baxters_model():
    """Simulations are quoted with τ = 0.1133 and η = 0.266, which is not checked at its source."""
    sticky = rfa.Mixture.sticky(diameters=1, baxter_tau=1, packing_fraction=0.1)
    found = rfa.phase_diagram(sticky, {"baxter_tau": [0.1, 0.2]})
    assert abs(found.critical_value - 0.1133) < found.critical_value_error_estimate < 0.012
    assert (
        abs(found.critical_packing_fraction - 0.266)
        < found.critical_packing_fraction_error_estimate
    )
    with pytest.warns(rfa.AccuracyWarning, match="dense phase is beyond"):
        narrow = rfa.phase_diagram(well(1.01), {"temperature": [0.15, 0.22, 0.3]})
    tau = 1 / (4 * (1.01**3 - 1) * np.expm1(1 / narrow.critical_value))
    assert tau == pytest.approx(found.critical_value.item(), rel=1e-3)
    assert narrow.status.values.tolist() == [3, 3, 0]


@pytest.mark.slow
def test_a_liquid_beyond_the_freezing_of_hard_spheres_is_marked():
    found = rfa.phase_diagram(well(1.15), {"temperature": np.linspace(0.48, 0.6, 13)})
    assert 0 < found.beyond_freezing.sum() < (found.status == 1).sum()
    is_dense = (found.binodal.sel(phase="dense") > 0.494) | (found.status == 3)
    assert (found.beyond_freezing == is_dense).all()
    assert "not considered" in found.crystals


def test_a_square_well_has_the_critical_temperature_of_simulation():
    critical = coexistence.CRITICAL["well 1.5"][1]
    assert of_well().critical_value == pytest.approx(critical, rel=0.02)
    assert of_well().status.values.tolist() == [1, 1, 1, 1, 0] and not of_well().accuracy_warning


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
    both = feos.PhaseEquilibrium.pure(eos, si.KELVIN)
    ours = of_well().binodal_concentration.sel(temperature=1)
    np.testing.assert_allclose([both.vapor.density * one, both.liquid.density * one], ours, 1e-4)
    at_pressure = feos.PhaseEquilibrium.pure(eos, 1.2 * both.vapor.pressure(), both)
    again = feos.PhaseEquilibrium.pure(eos, at_pressure.vapor.temperature)
    assert again.vapor.pressure() / both.vapor.pressure() == pytest.approx(1.2)
    B = eos.second_virial_coefficient(si.KELVIN) / one
    assert pytest.approx(2 * np.pi / 3 * (1 - (1.5**3 - 1) * np.expm1(1)), rel=1e-4) == B
    with pytest.warns(rfa.AccuracyWarning, match="extrapolated"):
        assert len(feos.PhaseDiagram.pure(eos, si.KELVIN, 5).states) == 5
    critical = feos.State.critical_point(eos)
    assert 1 < critical.temperature / si.KELVIN / of_well().critical_value < 1.02  # a classical top
    pressure = critical.pressure() / (si.KB * si.KELVIN / si.ANGSTROM**3)
    assert of_well().critical_pressure == pytest.approx(pressure, rel=0.1)
    with pytest.raises(rfa.InputError, match=r"from 0\.9 to 1\.3"):
        excess([0.1], 2.0)


@pytest.mark.slow
def test_a_binary_condenses_as_in_simulation():
    liquids = np.array(coexistence.BINARY_LIQUID)
    found = rfa.phase_diagram(
        coexistence.binary(), {"mole_fractions": liquids[:, 0] / liquids.sum(1)}
    )
    ours = found.binodal_concentration.sel(transition="condensation", phase="dense").values
    assert (abs(ours - liquids).max(1) < 0.05 * liquids.sum(1)).all()
    assert found.binodal.sel(transition="demixing").isnull().all()


@pytest.mark.slow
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
    assert found.critical_mole_fraction[0] == pytest.approx(0.5, abs=1e-3)
    error = found.critical_concentration_error_estimate.sum()
    assert abs(found.critical_concentration.sum() - 0.42) < error
    found.rfa.plot()


def test_a_potential_that_no_grid_can_hold_is_refused():
    given = {"diameters": "4 nm", "packing_fraction": 0.1, "temperature": "300 K"}
    vast = rfa.Mixture(**given, interactions=[Yukawa("-1e-9 kT", "1 mm")])
    with pytest.raises(rfa.InputError, match="limit of points"):
        rfa.phase_diagram(vast, {"temperature": ["300 K"]})


def test_a_diagram_of_version_1_opens():
    saved = xr.load_dataset(DATA / "phase-diagram-1.nc")
    saved.rfa.plot()
    excess, rho = saved.rfa.free_energy(), saved.binodal_concentration.sel(temperature=1.0).values
    mu = np.log(rho) + (excess([rho + 1e-6], 1.0) - excess([rho - 1e-6], 1.0)) / 2e-6
    assert mu[0] == pytest.approx(mu[1], abs=1e-3)


@pytest.mark.slow
def test_a_binary_out_of_reach_is_not_called_one_phase():
    given = {"diameters": [1, 1], "mole_fractions": [0.5, 0.5], "packing_fraction": 0.1}
    with pytest.warns(rfa.AccuracyWarning, match="does not mean one phase"):
        found = rfa.phase_diagram(
            rfa.Mixture.sticky(**given, baxter_tau=0.05), {"mole_fractions": [0, 0.5]}
        )
    assert (found.status == 2).all()
