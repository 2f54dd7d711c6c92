"""The dilute theory, B₂ alone, and fits to tables of B₂, S(0) and Kc/R."""

import numpy as np
import pytest
import xarray as xr
from references import proteins
from references.proteins import B2, PER_MILLIGRAM, Q, protein
from scipy.special import factorial

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.interactions import Gaussian, LennardJones, ScreenedCoulomb, Steps, Yukawa

TRUE = protein().replace(energies=f"{proteins.ENERGY} kT")
BINARY = {"diameters": [1, 1.4], "mole_fractions": [0.7, 0.3], "packing_fraction": 0.01}
KINDS = [
    rfa.Mixture(**BINARY, shell_widths=0.2, reduced_energies=[[-1.5, 0.5], [0.5, np.inf]]),
    rfa.Mixture.sticky(**BINARY, baxter_tau=0.15),
    rfa.Mixture(**BINARY, interactions=[Yukawa("2 kT", 0.7), Steps([0.1, 0.2], ["-3 kT", "1 kT"])]),
    rfa.Mixture(**BINARY, hard_core=False, interactions=LennardJones("0.8 kT")),
    rfa.Mixture.polydisperse(mean_diameter=1, polydispersity=0.2, packing_fraction=0.01),
]


def test_a_well_has_its_closed_form():
    ds = rfa.structure(TRUE, "dilute", q=[f"{q} 1/nm" for q in Q], r=["3 nm", "4.2 nm", "5 nm"])
    np.testing.assert_allclose(ds.S.values.ravel(), proteins.S(10), 1e-9)
    np.testing.assert_allclose(ds.g.values.ravel(), [0, np.exp(1.6), 1])
    assert rfa.second_virial(TRUE).second_virial.item() == pytest.approx(B2)


def test_a_gaussian_has_its_series_at_any_q():
    gas = rfa.Mixture(
        diameters=1, hard_core=False, number_density=0.01, interactions=Gaussian("2 kT")
    )
    q, n = np.array([0, 1, 3, 10, 300, 1e6]), np.arange(1, 40)[:, None]
    mayer = ((-2.0) ** n / factorial(n) * (np.pi / n) ** 1.5 * np.exp(-q * q / (4 * n))).sum(0)
    np.testing.assert_allclose(
        rfa.structure(gas, "dilute", q=q).S.values.ravel(), 1 / (1 - 0.01 * mayer), 1e-7
    )


@pytest.mark.parametrize("mixture", KINDS)
def test_its_thermodynamics_are_those_of_B2(mixture):
    found, B = rfa.thermodynamics(mixture, "dilute"), rfa.second_virial(mixture)
    first = B.second_virial_mixture.item() * mixture.number_density
    assert 1 / found.reduced_compressibility.item() - 1 == pytest.approx(2 * first, rel=1e-5)
    assert found.compressibility_factor.item() - 1 == pytest.approx(first, rel=3e-3)
    xr.testing.assert_allclose(found.second_virial, B.second_virial)


@pytest.mark.parametrize("packing", [0.002, 0.01, 0.03])
@pytest.mark.parametrize("mixture", KINDS)
def test_its_estimate_covers_its_distance_from_a_full_theory(mixture, packing):
    mixture, q = mixture.replace(packing_fraction=packing), np.linspace(0, 30, 61)
    provider = "auto" if mixture.kind == "sticky" or mixture.mean_diameter else "oz"
    found, full = (rfa.structure(mixture, each, q=q) for each in ("dilute", provider))
    miss = abs(np.diagonal(found.S / full.S) - 1).max()
    assert miss < found.S0_error_estimate + 1e-4 < 30 * miss + 2e-4
    assert abs(found.g_contact / full.g_contact - 1).max() < found.contact_error_estimate


def test_it_answers_where_the_others_end_and_warns_when_too_dense():
    sticky = rfa.Mixture(
        diameters=1, packing_fraction=0.011, shell_widths=0.09, reduced_energies=-3.1
    )
    with pytest.raises(rfa.NoSolutionError, match='such as "dilute"'):
        rfa.structure(sticky, "rfa", q=0)
    assert 1.5 < rfa.structure(sticky, "dilute", q=0).S.item() < 2
    swept = rfa.sweep(
        sticky.replace(reduced_energies=0), {"packing_fraction": [0.02, 0.15]}, "dilute", q=0
    )
    assert swept.warned.values.tolist() == [0, 1] and "too dense" in swept.accuracy_warning
    with pytest.raises(rfa.NoSolutionError, match="1 \\+ 2B₂ρ"):
        rfa.structure(sticky.replace(packing_fraction=0.05), "dilute")


def table(folder, heading, *columns):
    np.savetxt(
        folder / "table.csv",
        np.transpose(columns),
        delimiter=",",
        header=heading,
        comments="",
        encoding="utf-8",
    )
    return rfa.read_data(folder / "table.csv")


OSMOTIC = 1e-21 * 6.02214076e23 / 20_000**2  # mol mL/g² of 1 nm³


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("T (°C),B22 (1e-4 mol mL/g^2),error", OSMOTIC * 1e4),
        ("temperature / degC,A2 [mol*cm^3/g^2],± ", OSMOTIC),
        ("Temp. (C),B2 (nm^3),dB2", 1),
        ("T (°C),B2 (L/mol),sd", 0.602214076),
        ("T (°C),B2/B2HS,std", 3 / (2 * np.pi * 64)),
    ],
)
def test_B2_against_temperature_gives_the_well(heading, unit, tmp_path):
    celsius = np.array([5, 15, 25, 35, 45.0])
    boltzmann = np.exp(1.6 * 300 / (celsius + 273.15))
    B = unit * 2 * np.pi / 3 * (boltzmann * 64 - (boltzmann - 1) * 4.5**3)
    found = rfa.fit(protein(), table(tmp_path, heading, celsius, B, 0.02 * abs(B)), proteins.VARY)
    assert found.values["energies"] == pytest.approx(-1.6, abs=1e-6)
    assert found.comparison.rfa.plot()[1].get_xlabel() == "temperature (°C)"


def test_light_scattering_gives_the_molar_mass_and_B2(tmp_path):
    c = np.array([1, 2, 4, 8.0])
    ratio = (1 + 2 * B2 * PER_MILLIGRAM * c) / 20_000
    data = table(tmp_path, "c (mg/mL),Kc/R (mol/g),error (%)", c, ratio, 0 * c + 1)
    vary = proteins.VARY | {"molar_masses": ("10 kDa", "40 kDa")}
    found = rfa.fit(protein().replace(molar_masses="30 kDa"), data, vary, provider="dilute")
    assert found.values["molar_masses"].magnitude == pytest.approx(20, rel=1e-6)
    assert found.second_virial.osmotic_second_virial.item() == pytest.approx(OSMOTIC * B2, rel=1e-5)


def test_a_table_joins_curves_in_a_fit_and_in_its_files(tmp_path):
    c, rng = np.array([3, 6, 12, 24.0]), np.random.default_rng(0)
    S = table(
        tmp_path,
        "concentration (g/L),S(0),error",
        c,
        1 / (1 + 2 * B2 * PER_MILLIGRAM * c),
        0 * c + 2e-4,
    )
    data, mixtures = proteins.series(rng) | {"light": S}, proteins.MIXTURES | {"light": protein()}
    vary = proteins.VARY | {"*:scale": (0.5, 2)}
    both = rfa.fit(mixtures, data, vary, **proteins.SHARED)
    alone = rfa.fit(proteins.MIXTURES, proteins.series(rng), vary, **proteins.SHARED)
    assert both.errors["energies"] < alone.errors["energies"] / 3
    assert both.values["energies"] == pytest.approx(-1.6, abs=3 * both.errors["energies"])
    both.save(tmp_path / "fit.nc")
    reopened = rfa.read_fit(tmp_path / "fit.nc")
    again = rfa.compare(reopened.mixture, data, **reopened.arguments)
    assert again.chi_squared == pytest.approx(both.comparison.chi_squared)
    assert again.plot().shape == (5, 2)


def test_B2_against_salt_runs_from_the_command(tmp_path, capsys):
    """The measured B₂ is that of the salt alone, whatever the protein's own counterions add."""
    salts = [10, 20, 50, 100]
    each = [
        protein(0).replace(interactions=ScreenedCoulomb(6, ionic_strength=f"{c} mM")) for c in salts
    ]
    B = np.array([rfa.second_virial(m).osmotic_second_virial.item() for m in each])
    table(tmp_path, "NaCl (mM),B22 (mol*mL/g^2),error", salts, B, 0.03 * abs(B))
    (state := tmp_path / "state.toml").write_text(
        '[mixture]\ndiameters = "4 nm"\nconcentrations = "30 mg/mL"\nmolar_masses = "20 kDa"\n'
        'shell_widths = "0.5 nm"\nenergies = "-1 kT"\ntemperature = "300 K"\n'
        '[[mixture.interactions]]\nkind = "screened_coulomb"\ncharges = 3\n'
        'salt_concentration = "1 M"\n[fit.vary]\nscreened_coulomb.charges = [1, 10]\n'
    )
    files = ["-o", tmp_path / "out.csv", "--plot", tmp_path / "out.png", "--min", "15 mM"]
    assert main(list(map(str, ["fit", state, tmp_path / "table.csv", *files]))) == 0
    assert capsys.readouterr().out.split("screened_coulomb.charges")[1].split()[0] == "6"
    assert main(["inspect", str(tmp_path / "table.csv"), "--plot", str(tmp_path / "a.png")]) == 0


@pytest.mark.parametrize(
    ("heading", "words"),
    [
        ("T (K),B22 x 10^4 (mol mL/g^2),error", "whether the factor has been applied"),
        ("pH,B22 (mol mL/g^2),error", "as the table's axis"),
        ("T (K),B22 (mol mL/g^2),S(0)", "one column of values"),
        ("T (K),B22,error", "no unit"),
        ("T,B22 (nm^3),error", "bare number"),
    ],
)
def test_an_unclear_table_is_refused(heading, words, tmp_path):
    with pytest.raises(rfa.InputError, match=words):
        rfa.compare(protein(), table(tmp_path, heading, [280.5, 290.5], [1.5, 2.5], [0.1, 0.1]))


def test_tables_have_their_own_factors_arithmetic_and_axis(tmp_path):
    data = table(
        tmp_path,
        "T (K),B22 (1e-4 mol mL/g^2),error (1e-5)",
        [280, 290, 300],
        [1.5, 2, 3],
        [2, 3, 2],
    )
    np.testing.assert_allclose(data.rfa.scale(2).uncertainty, [4e-5, 6e-5, 4e-5])
    with pytest.raises(rfa.InputError, match="Arithmetic on the whole"):
        rfa.compare(protein(), data - 1e-5)
    both = {"table": data, "curve": proteins.series()["c10"]}
    found = rfa.fit(
        protein(), both, {"*:energies": ("-2 kT", "0 kT"), "*:scale": (0.01, 9)}, sld="3e-6 1/A^2"
    )
    assert list(found.values) == ["table:energies", "curve:energies", "curve:scale"]
