"""Tables of states: their files, several columns, ties that follow the rows, and temperatures."""

import re
import shutil
import warnings

import numpy as np
import pandas as pd
import pint_xarray  # noqa: F401
import pytest
import xarray as xr
from helpers import ROOT, run_python
from references import mean_field

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.interactions import ScreenedCoulomb, Yukawa

PROTEIN = rfa.Mixture(
    diameters="4 nm",
    concentrations="5 mg/mL",
    molar_masses="20 kDa",
    shell_widths="1 nm",
    energies="-1 kT",
    temperature="300 K",
)
DEPTH = {"energies": ("-3 kT", "0 kT")}
CHARGED = PROTEIN.replace(interactions=[ScreenedCoulomb(4, ionic_strength="50 mM")])
HEAD = "salt (mM),B22 (nm^3),error\n"


def reduced_B2(depth):
    return 1 - (1.25**3 - 1) * np.expm1(depth)


def read(folder, text, **options):
    (folder / "table.csv").write_text(text, "utf-8")
    return rfa.read_data(folder / "table.csv", **options)


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "10,5000,500\n50,-1000,100",
        "salt (mM),B22 (1000 nm^3),error\n10,5,0.5\n50,-1,0.1",
        "salt (mM),B22 (1E3 nm^3),error (100)\n10,5,5\n50,-1,1",
        "salt (mM),B22 [10³ nm³],± \n10,5,0.5\n50,-1,0.1",
        "salt (0.001 M),B22 (10^-24 m^3),error (nm^3)\n10,5,500\n50,-1,100",
        "NaCl/mM,B22/nm^3,dB22/B22\n10,5000,0.1\n50,-1000,0.1",
        '"NaCl, mM",B_22 in nm^3,error (2 sigma)\n10,5000,1000\n50,-1000,200',
        "salt,B22,error\nmM,nm^3,%\n10,5000,10\n50,-1000,10",
        "salt;B22;SD\n[mM];[1000 nm^3];\n10;5,0;0,5\n50;-1,0;0,1",
        "Sample,salt (mM),B22 (nm^3),error,notes\nb,50,-1000,100,cloudy\na,10,5000,500,clear",
        "Sample,salt (mM),B22 (nm^3),error\n1,10,5000,500\n2,50,-1000,100",
        "Sample,salt (mM),B22 (nm^3),error\n1a,10,5000,500\n2b,50,-1000,100",
        HEAD + "10 mM,5000,10%\n0.05 M,-1000,10%",
        "salt,B22,error\n10 mM,5000 nm^3,500\n50mM,-1000 nm^3,100",
        "salt (mM)  B22 (nm^3)  std. dev.\n10  5000  500\n50  -1000  100",
    ],
)
def test_a_table_as_people_write_it(text, tmp_path):
    found = read(tmp_path, text + "\n").pint.quantify()
    assert list(found.coords) == ["salt_concentration"]
    np.testing.assert_allclose(found.salt_concentration.pint.to("mM").pint.dequantify(), [10, 50])
    for name, expected in ("second_virial", [5000, -1000]), ("uncertainty", [500, 100]):
        np.testing.assert_allclose(found[name].data.m_as("nm^3"), expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("salt,B22 (nm^3),error\n10 mM,5,1\n50,1,1", "Line 3 has no unit in the column 'salt'"),
        (HEAD + "10 K,5,1\n50 K,1,1", "wrong dimension"),
        (HEAD + "low,5,1\nhigh,1,1", r"'salt \(mM\)' holds no numbers"),
        ("salt (mM),B22 (104 nm^3),error\n10,5,1\n50,1,1", "not a known unit"),
        ("salt (mM),B22 (nm^3),95% CI\n10,5,1\n50,1,1", "no standard error"),
        ("salt (mM),NaCl (mM),B22 (nm^3)\n10,5,1\n50,1,1", "Two columns hold salt"),
        ("c (mg/mL),Tcloud (K)\n50,275\n100,283", r"'Tcloud \(K\)'.* Kc/R .* osmotic pressure"),
        ("pH,viscosity (cP),error\n5,1.2,0.1\n7,1.5,0.1", "Known are: .*B22"),
    ],
)
def test_what_is_unclear_or_unknown_is_refused(text, words, tmp_path):
    with pytest.raises(rfa.InputError, match=words):
        read(tmp_path, text + "\n")


def test_a_frame_is_taken_as_it_is(monkeypatch):
    monkeypatch.setattr(pd.DataFrame, "to_csv", None)
    frame = pd.DataFrame({"T (K)": [290, 280], "B2 (nm^3)": [1 / 3, np.pi], "error": [0.1, None]})
    assert rfa.read_data(frame).second_virial.values.tolist() == [np.pi, 1 / 3]


def screen(**more):
    """B₂ at three values of the pH and of the salt, for a charge of 2 (8 - pH)."""
    pH, salt = (x.ravel() for x in np.meshgrid([4, 5.5, 7], [20, 60, 200]))
    T, B = np.resize([290, 305], 9), []
    for z, c, kelvin in zip(2 * (8 - pH), salt, T, strict=True):
        term = ScreenedCoulomb(z, ionic_strength=f"{c} mM")
        state = PROTEIN.replace(interactions=[term]).replace(temperature=f"{kelvin} K")
        B.append(rfa.second_virial(state).dilute_second_virial.item())
    columns = {"pH": pH, "ionic strength (mM)": salt, "T (°C)": T - 273.15, "B2 (nm^3)": B}
    return pd.DataFrame(columns | {"error": 2.0} | more)


BY_PH = {"screened_coulomb.charges": "{slope} * (8 - {pH})"}


@pytest.mark.slow
def test_a_tie_follows_the_rows_in_the_fit_its_file_and_its_posterior(tmp_path):
    data = rfa.read_data(screen())
    assert set(data.coords) == {"row", "pH", "ionic_strength", "temperature"}
    found = rfa.fit(
        CHARGED.replace(energies="-0.5 kT"), data, DEPTH | {"slope": (0, 3)}, ties=BY_PH
    )
    expected = {"energies": -1, "slope": 2, "screened_coulomb.charges": 8}  # in the first row
    assert found.values == pytest.approx(expected, abs=1e-4) and not found.warnings
    assert found.errors["screened_coulomb.charges"] == pytest.approx(4 * found.errors["slope"])
    assert "tied, by row" in str(found)
    top, bottom = found.plot()
    assert bottom.get_xlabel() == "pH" and len(top.get_legend().get_texts()) == 7
    found.save(tmp_path / "fit.nc")
    for each in found, rfa.read_fit(tmp_path / "fit.nc"):
        assert rfa.compare(each.mixture, data, **each.arguments).chi_squared < 1e-4
        assert rfa.compare(each.mixture, data.isel(row=[8, 2]), **each.arguments).chi_squared < 1e-4
    assert each.sample(8, walkers=6).slope.mean() == pytest.approx(2, abs=0.05)
    assert rfa.compare(CHARGED, data, ties=BY_PH | {"slope": 2}).chi_squared < 1e-10


def test_the_command_follows_the_rows_too(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    screen().to_csv("screen.csv", index=False)
    (tmp_path / "a.toml").write_text(
        '[mixture]\ndiameters = "4 nm"\npacking_fraction = 0.01\nshell_widths = "1 nm"\n'
        'energies = "-1 kT"\ntemperature = "300 K"\n[[mixture.interactions]]\n'
        'kind = "screened_coulomb"\ncharges = 3\nionic_strength = "1 M"\n[fit]\n'
        'vary.slope = [0, 3]\nties."screened_coulomb.charges" = "{slope} * (8 - {pH})"\n'
    )
    assert main(["fit", "a.toml", "screen.csv", "--save-state", "b.toml", "-o", "a.csv"]) == 0
    assert main(["compare", "b.toml", "screen.csv", "--plot", "a.png"]) == 0
    assert float(re.search(r"χ² +(\S+)\nχ² per", capsys.readouterr().out)[1]) < 1e-4
    assert pd.read_csv("a.csv")["pH"].count() == 9
    assert main(["compare", "b.toml", "screen.csv", "--min", "3"]) == 2


def test_a_column_that_nothing_uses_is_told_of():
    with pytest.warns(UserWarning, match="column 'pH' is no parameter"):
        rfa.compare(CHARGED, screen())
    with pytest.raises(rfa.InputError, match="scale is the same in all rows"):
        rfa.fit(CHARGED, screen(), DEPTH, ties={"scale": "{pH} / 7"})
    with pytest.raises(rfa.InputError, match="cannot have one prior"):
        rfa.fit(
            CHARGED, screen(), {"slope": (0, 3)}, ties=BY_PH, priors=dict.fromkeys(BY_PH, (1, 1))
        )


def test_a_grid_of_states_or_a_table_by_hand_serves_as_rows():
    T, width = np.array([280.0, 320]), np.array([0.5, 1, 2])
    B = 1 - np.outer(np.expm1(300 / T), (1 + width / 4) ** 3 - 1)
    coords = {"temperature": ("temperature", T, {"units": "K"})}
    coords["shell_widths"] = "shell_widths", width, {"units": "nm"}
    grid = xr.Dataset({"reduced_second_virial": (tuple(coords), B)}, coords)
    by_hand = xr.Dataset(
        {
            k: ("sample", x.values.ravel(), x.attrs)
            for k, x in zip(
                [*grid, *coords], xr.broadcast(*(grid[k] for k in [*grid, *coords])), strict=True
            )
        }
    )
    for data in grid, by_hand, grid.sel(shell_widths=2):
        assert rfa.compare(PROTEIN, data).chi_squared < 1e-20


def test_a_shared_tie_follows_the_salt_of_rows_of_curves_and_of_a_diagram(monkeypatch):
    def at(salt, reach=6):
        terms = [
            ScreenedCoulomb(2, ionic_strength=f"{salt} mM"),
            Yukawa("-1 kT", f"{reach / salt**0.5} nm"),
        ]
        return PROTEIN.replace(interactions=terms)

    B = [rfa.second_virial(at(x)).dilute_second_virial.item() for x in (10, 30, 100)]
    table = rfa.read_data({"ionic strength (mM)": [10, 30, 100], "B2 (nm^3)": B, "error": 1.0})
    curve = rfa.structure(at(60), "dilute", q=["0.1 1/nm", "0.5 1/nm"])[["S"]]
    found = rfa.fit(
        {"table": at(20, 1), "curve": at(60, 1)},
        {"table": table, "curve": curve.assign(uncertainty=0 * curve.S + 1e-3)},
        {"reach": ("1 nm", "7 nm")},
        ties={"yukawa.decay_length": "{reach} * sqrt({1 mM} / {ionic_strength})"},
        provider="dilute",
    )
    assert found.values["reach"].m_as("nm") == pytest.approx(6) and found.reduced_chi_squared < 1e-6
    assert found.potential.keys() == {"table", "curve"}
    mean_field.use(monkeypatch)
    over = {"screened_coulomb.ionic_strength": ["30 mM", "100 mM"]}
    ends = rfa.phase_diagram(found, over, curve="table").effective_second_virial[[0, -1]]
    np.testing.assert_allclose(ends.values.ravel(), B[1:], 1e-4)


@pytest.mark.parametrize("name", ["energies", "reduced_energies"])
@pytest.mark.parametrize("is_series", [False, True])
def test_energies_share_epsilon_and_reduced_energies_share_it_over_kT(name, is_series):
    T = np.array([300, 280, 330])
    B = reduced_B2(1.2 * (300 / T if name == "energies" else 1 + 0 * T))
    data, mixture = rfa.read_data({"T (K)": T, "B2/B2HS": B, "error": 0.01}), PROTEIN
    if is_series:
        mixture = {f"{x}": PROTEIN.replace(temperature=f"{x} K") for x in T}
        data = {f"{x}": data.sel(temperature=[x]) for x in T}
    found = rfa.fit(mixture, data, {name: DEPTH["energies"] if name == "energies" else (-3, 0)})
    assert found.values[name] == pytest.approx(-1.2) and found.reduced_chi_squared < 1e-8
    assert rfa.compare(found.mixture, data, **found.arguments).chi_squared < 1e-8


def test_a_kT_follows_a_fitted_temperature_and_a_tie_by_row():
    states = {"a": PROTEIN, "b": PROTEIN.replace(temperature="280 K")}
    rows = {
        k: {"c (g/L)": [1, 2], "B2/B2HS": [reduced_B2(x)] * 2, "error": 0.01}
        for k, x in (("a", 1.2), ("b", 1.5))
    }
    found = rfa.fit(states, rows, DEPTH | {"b:temperature": ("200 K", "400 K")})
    assert found.values["b:temperature"].m_as("K") == pytest.approx(240)
    T, pH = np.array([280, 330, 300]), np.array([5, 6, 7])
    data = {"T (K)": T, "pH": pH, "B2/B2HS": reduced_B2(0.2 * pH * 300 / T), "error": 0.01}
    found = rfa.fit(PROTEIN, data, {"a": ("-1 kT", "0 kT")}, ties={"energies": "{a} * {pH}"})
    assert found.values["a"] == pytest.approx(-0.2) and found.reduced_chi_squared < 1e-8


def test_the_osmotic_pressure_of_hard_spheres_is_that_of_kolafa():
    spheres, c = PROTEIN.replace(shell_widths=None, energies=None), np.array([20, 100, 250])
    eta = c * 6.02214076e-4 / 20 * np.pi / 6 * 64
    kilopascal = 8.314462618 * 0.3 * c / 20 * mean_field.pressure(eta, 0) / eta
    data = {"c (mg/mL)": c, "Π (kPa)": kilopascal}
    np.testing.assert_allclose(rfa.compare(spheres, data, provider="oz").model, kilopascal, 3e-3)
    with pytest.raises(rfa.InputError, match="needs the temperature"):
        rfa.compare(spheres.replace(temperature=None), data)


def test_a_concentration_of_several_species_says_whose_it_is():
    both = PROTEIN.replace(
        species=["a", "b"], diameters=["3 nm", "5 nm"], concentrations=["9 g/L", "1 g/L"]
    )
    with pytest.warns(UserWarning, match="total of all species"):
        warned = rfa.compare(both, {"c (g/L)": [10, 20], "S(0)": [1, 1]})
    with pytest.warns(UserWarning, match="every species, and not their total"):
        rfa.sweep(both, {"concentrations": ["10 g/L"]}, q=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*total")
        total = rfa.compare(both, {"total concentration (g/L)": [10, 20], "S(0)": [1, 1]})
        one = rfa.compare(both, {"concentrations[a] (g/L)": [9, 20], "S(0)": [1, 1]})
    assert total.model.values.tolist() == warned.model.values.tolist()
    assert one.model[0].item() == pytest.approx(total.model[0].item())


@pytest.mark.parametrize("depth", [1.9, 0.9])
def test_a_sticky_fit_has_the_B2_that_met_the_data(depth):
    narrow, c = PROTEIN.replace(shell_widths="0.4 nm"), np.array([0.05, 0.1, 0.2])
    B = 1 - (1.1**3 - 1) * np.expm1(depth)
    S = 1 / (1 + 8 * B * c * 6.02214076e-4 / 20 * np.pi / 6 * 64)
    for data in (
        {"c (g/L)": c, "S(0)": S, "error": 1e-6},
        {"c (g/L)": c, "B2*": B + 0 * c, "error": 1e-3},
    ):
        with pytest.warns(rfa.AccuracyWarning, match="simplifies the potential"):
            found = rfa.fit(narrow, data, DEPTH, provider="py-shs")
        assert found.second_virial.reduced_second_virial.item() == pytest.approx(B, abs=2e-3)
    assert found.sample(8, walkers=6).reduced_second_virial.mean() == pytest.approx(B, abs=2e-3)


@pytest.mark.slow
def test_a_new_kind_of_table_is_the_one_file_of_the_recipe(tmp_path):
    recipe = re.search(
        r"(?s)```py\n# (rfa_plugin/\S+)\n(.*?)```",
        (ROOT / "docs" / "development.md").read_text("utf-8"),
    )
    for folder in "rfa_plugin", "schemas", "tests":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / recipe[1]).write_text(recipe[2], "utf-8")
    flags = "-q -o pythonpath=tests tests/test_observations.py -k compressibility_factor"
    printed = run_python(f"import pytest; pytest.main({flags.split()})", cwd=tmp_path)
    assert re.search(r"\n12 passed, \d+ deselected", printed), printed


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("10,2,\n100,1,.1\n200,.5,.1", [10, 100, 200]),
        ("10,2\n20,2,\n100,1,.1\n200,.5,.1\n300,.4,.1", [10, 20, 100, 200, 300]),
        ("10,2,.1\n20,1.8,.1\n30,1.7,.1\n50,n.d.,\n100,1,.1", [10, 20, 30, 100]),
        ("10,2,.1\n50,n.d.,\n100,1,\n200,.5,.1", [10, 100, 200]),
        ("10,precipitated,\n50,1,1\n100,1,1", [50, 100]),
        ("1.0E+01,2.0E+00,1E-1\n2.0E+01,1.0E+00,1E-1", [10, 20]),
        ("0,2,.1\n0.05 M,.5,.1\n100 mM,.2,.1", [0, 50, 100]),
    ],
)
def test_no_row_is_lost_beside_a_blank_or_a_word(rows, kept, mark, tmp_path):
    (file := tmp_path / "screen.csv").write_text((HEAD + rows).replace(",", mark))
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        found = rfa.read_data(file)
    assert found.salt_concentration.values == pytest.approx(kept)
    assert found.dropped_rows == len(rows.splitlines()) - len(kept) == len(raised)


def test_errors_before_the_values_are_doubted_and_errors_within_a_cell_are_explained(tmp_path):
    with pytest.warns(UserWarning, match="If it is that of 'c"):
        rfa.read_data({"c (mg/mL)": [1, 2], "error": [0.1, 0.2], "S(0)": [0.9, 0.8]})
    (file := tmp_path / "screen.csv").write_text("salt (mM),B2*\n10,2 ± 0.1\n20,1.0(1)\n")
    with pytest.raises(rfa.InputError, match="errors a column of their own"):
        rfa.read_data(file)


def test_a_column_selects_all_its_rows():
    table = rfa.read_data({"pH": [4, 7, 4, 7], "salt (mM)": [10, 10, 50, 50], "B2*": [1, 2, 3, 4]})
    assert table.rfa.sel(pH=4).reduced_second_virial.values.tolist() == [1, 3]
    late = table.rfa.sel(salt_concentration=slice("0.02 M", None))
    assert late.reduced_second_virial.values.tolist() == [3, 4]
