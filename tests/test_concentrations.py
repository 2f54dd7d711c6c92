"""Concentrations and second virial coefficients in the laboratory's units."""

import numpy as np
import pytest
import xarray as xr

import rfa_plugin as rfa

N_A = 6.02214076e23
PROTEIN = rfa.Mixture(diameters="3.4 nm", concentrations="100 mg/mL", molar_masses="14.3 kDa")
TWO = {
    "diameters": ["3 nm", "7 nm"],
    "species": ["a", "b"],
    "molar_masses": ["10 kDa", "50 kg/mol"],
}
WIDE = rfa.Mixture.polydisperse(
    mean_diameter="10 nm", polydispersity=0.2, concentrations="50 g/L", molar_masses="400 kDa"
)


def test_a_mass_concentration():
    assert PROTEIN.number_density == pytest.approx(100 / 14300 * N_A / 1e24)
    assert PROTEIN.molar_masses == pytest.approx([14300])


@pytest.mark.parametrize(
    "given",
    [
        ["30 mg/mL", "50 g/L"],
        ["3 mM", "1000 uM"],
        ["30 mg/ml", "1 mM"],
        [f"{3e-6 * N_A} 1/cm^3", "0.05 g/cm^3"],
    ],
)
def test_all_kinds_give_the_same_state(given):
    mixture = rfa.Mixture(**TWO, concentrations=given)
    np.testing.assert_allclose(mixture.mole_fractions, [0.75, 0.25])
    assert mixture.number_density == pytest.approx(4e-3 * N_A / 1e24)


def test_a_distribution_has_one_concentration_and_mass_goes_with_volume():
    assert WIDE.number_density == pytest.approx(50 / 4e5 * N_A / 1e24)
    assert WIDE.mole_fractions @ WIDE.molar_masses == pytest.approx(4e5)
    assert np.ptp(WIDE.molar_masses / WIDE.diameters**3) < 1e-9


def test_replace_holds_what_is_not_changed():
    mixture = rfa.Mixture(**TWO, concentrations=["3 mM", "1 mM"])
    assert mixture.replace(diameters=["2 nm", "5 nm"]).number_density == mixture.number_density
    np.testing.assert_allclose(mixture.replace(packing_fraction=0.2).mole_fractions, [0.75, 0.25])
    other = mixture.replace(mole_fractions=[0.5, 0.5])
    assert other.number_density == mixture.number_density
    assert other.replace(concentrations=["3 mM", "1 mM"]) == mixture


@pytest.mark.parametrize(
    "mixture",
    [
        PROTEIN,
        WIDE,
        rfa.Mixture(**TWO, concentrations=["3 mM", 0]),
        PROTEIN.replace(concentrations=0),
    ],
)
def test_a_saved_result_gives_them_back(mixture, tmp_path):
    rfa.structure(mixture, q=0).to_netcdf(tmp_path / "a.nc", engine="scipy")
    back = rfa.Mixture.from_dataset(xr.load_dataset(tmp_path / "a.nc"))
    assert back == mixture
    assert back.replace(molar_masses="20 kDa") == mixture.replace(molar_masses="20 kDa")


def test_a_sweep_of_one_species_leaves_the_other():
    mixture = rfa.Mixture(**TWO, concentrations=["3 mM", "1 mM"])
    swept = rfa.sweep(mixture, {"concentrations[b]": [f"{c} mg/mL" for c in (0, 100, 9000)]}, q=0)
    rho = (swept.number_density * swept.mole_fraction).values * 1e24 / N_A * 1e3
    np.testing.assert_allclose(rho[:2], [[3, 0], [3, 2]])
    assert swept.status.values.tolist() == [0, 0, 2]
    Z = rfa.thermodynamics(swept).compressibility_factor.values
    assert 1 < Z[0] < Z[1]


def test_the_forms_of_the_second_virial_coefficient():
    found = rfa.thermodynamics(PROTEIN.replace(shell_widths="0.34 nm", energies="-1 kT"))
    reduced = 1 - (np.e - 1) * (1.1**3 - 1)
    assert found.reduced_second_virial.item() == pytest.approx(reduced)
    assert found.reduced_second_virial_mixture.item() == pytest.approx(reduced)
    B22 = reduced * 2 * np.pi / 3 * 3.4e-7**3 * N_A / 14300**2
    assert found.osmotic_second_virial.item() == pytest.approx(B22)
    assert found.osmotic_second_virial.units == "mol*ml/g**2"


def test_the_osmotic_coefficient_of_a_mixture_gives_its_pressure():
    dilute = rfa.Mixture(**TWO, concentrations=["0.03 mg/mL", "0.05 mg/mL"])
    found, c, mean_mass = rfa.thermodynamics(dilute), 8e-5, 20_000
    expected = found.osmotic_second_virial_mixture.item() * c * mean_mass
    assert found.compressibility_factor.item() - 1 == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"molar_masses": None}, "need molar_masses"),
        ({"molar_masses": 14300}, "molar_masses .* bare number"),
        ({"molar_masses": "-1 kDa"}, "molar_masses must be finite and positive"),
        ({"concentrations": 5}, "concentrations .* bare number"),
        ({"concentrations": "5 nm"}, "wrong dimension"),
        ({"concentrations": ["1 mM", "2 mM"], "diameters": ["3 nm"]}, "one per species"),
        ({"concentrations": "5 g/mL"}, "must be below 1"),
        ({"concentrations": "1 mM", "packing_fraction": 0.1}, "not both"),
    ],
)
def test_bad_input_names_its_cause(changes, words):
    with pytest.raises(rfa.InputError, match=words):
        PROTEIN.replace(**changes)
