"""Fits of several curves: shared and tied parameters, errors, files and the command."""

import numpy as np
import pytest
import xarray as xr
from helpers import DATA
from references.series import CONTRAST, SCALES, START, TRUE, TRUTH, VARY, measured, plain

import rfa_plugin as rfa
from rfa_plugin.cli import main

CURVES = measured(0)
TIES = {"high:scale": "{ratio} * {low:scale}", "shell_widths": "0.075 * {diameters}"}
TIED = {k: v for k, v in VARY.items() if k != "*:scale"} | {
    "low:scale": (0.5, 2),
    "ratio": (0.5, 1),
}


class Counting:
    """The RFA, with a record of what it solved, and perhaps a Ctrl-C."""

    name = description = "counting"

    def __init__(self, patience=None):
        self.solved, self.patience = [], patience

    def why_not(self, mixture):
        return None

    def compute(self, mixture, r=None, q=None):
        return rfa.structure(mixture, self, r=r, q=q)

    def solve(self, mixture):
        self.solved.append(mixture)
        if len(self.solved) == self.patience:
            raise KeyboardInterrupt
        return rfa.providers()["rfa"].solve(mixture, shell_correction=False)


def test_compare_is_that_of_each_curve():
    found = rfa.compare(
        TRUE, CURVES, scale=SCALES, provider={"low": None, "high": "oz"}, **CONTRAST
    )
    alone = rfa.compare(TRUE["low"], CURVES["low"], scale=1.1, **CONTRAST)
    xr.testing.assert_identical(found["low"], alone)
    assert found["high"].provider == "oz"
    assert found.chi_squared == pytest.approx(alone.chi_squared + found["high"].chi_squared)
    assert found.plot().shape == (2, 2)


@pytest.mark.slow
def test_two_standard_errors_hold_the_truth_95_times_in_100():
    B22 = rfa.thermodynamics(TRUE["low"]).osmotic_second_virial.item()
    within = []
    for seed in range(60):
        found = rfa.fit(START, measured(seed), VARY, **CONTRAST)
        assert list(found.values) == list(TRUTH)
        virial = found.second_virial["low"]
        values = np.r_[plain(found.values), virial.osmotic_second_virial.item()]
        errors = np.r_[plain(found.errors), virial.osmotic_second_virial_error.item()]
        within.append(abs(values - [*TRUTH.values(), B22]) < 2 * errors)
    assert 0.92 < np.mean(within) < 0.99


def test_the_fitted_mixtures_and_arguments_give_the_fitted_curves():
    found = rfa.fit(START, CURVES, VARY, **CONTRAST)
    again = rfa.compare(found.mixture, CURVES, **found.arguments)
    xr.testing.assert_allclose(again["high"], found.comparison["high"])


def test_only_what_has_changed_is_solved_again():
    rfa.fit(START, CURVES, {"*:scale": (0.5, 2)}, provider=(counting := Counting()), **CONTRAST)
    assert counting.solved == list(START.values())
    vary = {
        "high:concentrations": ("100 mg/mL", "300 mg/mL"),
        "low:background": ("0 1/cm", "1 1/cm"),
    }
    rfa.fit(TRUE, CURVES, vary, scale=SCALES, provider=(counting := Counting()), **CONTRAST)
    assert sum(m.number_density == TRUE["low"].number_density for m in counting.solved) == 1
    assert len(counting.solved) > 5


def test_a_concentration_and_a_molar_mass_can_be_fitted():
    vary = {"molar_masses": ("10 kDa", "40 kDa"), "low:concentrations": ("1 mM", "5 mM")}
    start = {name: m.replace(molar_masses="25 kDa") for name, m in TRUE.items()}
    found = rfa.fit(start, CURVES, vary, scale=SCALES, **CONTRAST)
    assert plain(found.values) == pytest.approx([20, 2], rel=0.01)


def test_the_parameter_of_one_curve_overrides_the_shared_one():
    found = rfa.fit(TRUE, CURVES, {"low:scale": (0.5, 2), "scale": (0.5, 2)}, **CONTRAST)
    assert plain(found.values) == pytest.approx([1.1, 0.9], rel=0.01)


@pytest.mark.parametrize(
    "ties",
    [TIES, TIES | {"high:scale": lambda v: v["ratio"] * v["low:scale"]}],
)
def test_ties_are_another_way_to_the_same_fit(ties):
    tied = rfa.fit(START, CURVES, TIED, ties=ties, **CONTRAST)
    free = rfa.fit(START, CURVES, VARY, ties={"shell_widths": TIES["shell_widths"]}, **CONTRAST)
    assert tied.values["high:scale"] == pytest.approx(free.values["high:scale"], rel=1e-6)
    assert tied.errors["high:scale"] == pytest.approx(free.errors["high:scale"], rel=1e-3)
    assert tied.errors["shell_widths"] / tied.errors["diameters"] == pytest.approx(0.075, rel=1e-4)
    assert "tied" in str(tied)


def test_a_tie_for_each_curve_uses_that_curve():
    vary = {"*:size": ("30 A", "50 A")}
    ties = {"*:diameters": "sqrt({*:size}^2) + {0 nm}"}
    found = rfa.fit(
        START, CURVES, vary | {"energies": VARY["energies"]}, ties=ties, scale=SCALES, **CONTRAST
    )
    for name in CURVES:
        assert found.mixture[name].diameters == pytest.approx(found.values[f"{name}:size"].m / 10)


def test_b2_is_well_determined_where_depth_and_width_are_not():
    vary = {"energies": ("-6 kT", "0 kT"), "shell_widths": ("0.01 nm", "1 nm")}
    found = rfa.fit(TRUE, measured(1, 0.02), vary, scale=SCALES, **CONTRAST)
    virial = found.second_virial["low"]
    true = rfa.thermodynamics(TRUE["low"]).reduced_second_virial.item()
    error = virial.reduced_second_virial_error.item()
    assert found.degenerate == ("energies", "shell_widths")
    assert error / (1 - true) < 0.2 * (found.errors["shell_widths"] / found.values["shell_widths"])
    assert abs(virial.reduced_second_virial.item() - true) < 2 * error


def test_ctrl_c_keeps_the_best_point():
    start = rfa.compare(START, CURVES, **CONTRAST).chi_squared
    with pytest.warns(rfa.AccuracyWarning, match="interrupted"):
        found = rfa.fit(START, CURVES, VARY, provider=Counting(patience=17), **CONTRAST)
    assert found.comparison.chi_squared < 0.1 * start
    assert np.isfinite(plain(found.errors)).all()


def assert_same_fit(a, b):
    assert (str(a), a.values, a.errors, a.warnings) == (str(b), b.values, b.errors, b.warnings)
    assert a.mixture == b.mixture
    xr.testing.assert_identical(a.correlation, b.correlation)
    for part in "comparison", "second_virial":
        first, second = (x if isinstance(x := getattr(f, part), dict) else {"": x} for f in (a, b))
        for name in first | second:
            xr.testing.assert_identical(first[name], second[name])


def test_a_fit_saves_whole(tmp_path):
    names = {"low": "2% in D₂O", "high": "a/b"}
    data, start = ({names[k]: v for k, v in each.items()} for each in (CURVES, START))
    series = rfa.fit(start, data, VARY, ties={"shell_widths": TIES["shell_widths"]}, **CONTRAST)
    alone = rfa.fit(START["low"], CURVES["low"], {"diameters": VARY["diameters"]}, **CONTRAST)
    for found, curves in (series, data), (alone, CURVES["low"]):
        found.save(tmp_path / "fit.nc")
        back = rfa.read_fit(tmp_path / "fit.nc")
        assert_same_fit(back, found)
        again = rfa.compare(back.mixture, curves, **back.arguments)
        assert again.chi_squared == pytest.approx(found.comparison.chi_squared)
        xr.testing.assert_allclose(back.sample(8), found.sample(8))


def test_the_sample_of_a_saved_fit_opens():
    assert_same = np.testing.assert_allclose
    back, fresh = (
        rfa.read_fit(DATA / "fit-1.nc"),
        rfa.fit(START, CURVES, TIED, ties=TIES, **CONTRAST),
    )
    assert_same(plain(back.values), plain(fresh.values), 1e-5)
    assert_same(back.comparison["high"].model, fresh.comparison["high"].model, 1e-5)
    with pytest.raises(rfa.InputError, match="not a whole fit"):
        rfa.read_fit(DATA / "dataset-1.nc")


def test_a_saved_fit_says_that_it_lacks_a_function(tmp_path):
    ties = {"shell_widths": lambda v: 0.075 * v["diameters"]}
    with pytest.warns(UserWarning, match="cannot hold"):
        rfa.fit(START, CURVES, VARY, ties=ties, **CONTRAST).save(tmp_path / "fit.nc")
    with pytest.raises(rfa.InputError, match="its file lacks"):
        rfa.read_fit(tmp_path / "fit.nc").sample()


def test_notebooks_get_tables_in_which_names_stay_text():
    mixture = TRUE["low"].replace(species=["<b>$x$"])
    found = rfa.fit({"<i>": mixture}, {"<i>": CURVES["low"]}, {"*:scale": (0.5, 2)}, **CONTRAST)
    assert "<td>&lt;b&gt;$x$</td>" in mixture._repr_html_()
    assert "<td>&lt;i&gt;:scale</td>" in found._repr_html_()


STATE = """
[mixture]
diameters = "4.2 nm"
molar_masses = "20 kDa"
concentrations = "40 mg/mL"
shell_widths = "0.3 nm"
energies = "-1 kT"

[scattering]
sld = "3e-6 1/A^2"
solvent_sld = "6.4e-6 1/A^2"

[curves.low]
data = "data/low.csv"

[curves.high]
data = "data/high.csv"
max = "0.3 1/A"
mixture = { concentrations = "200 mg/mL" }

[fit.vary]
diameters = ["3 nm", "5 nm"]
energies = ["-3 kT", "0 kT"]
"low:scale" = [0.5, 2]
ratio = [0.5, 1]

[fit.ties]
"high:scale" = "{ratio} * {low:scale}"
shell_widths = "0.075 * {diameters}"
"""


@pytest.fixture
def state(tmp_path):
    (tmp_path / "data").mkdir()
    for name, ds in CURVES.items():
        header = "q (1/nm),I (1/cm),dI (1/cm)"
        table = np.c_[ds.q, ds.intensity, ds.uncertainty]
        np.savetxt(
            tmp_path / "data" / f"{name}.csv", table, delimiter=",", header=header, comments=""
        )
    (tmp_path / "series.toml").write_text(STATE)
    return tmp_path / "series.toml"


def test_the_command_fits_a_series_and_its_saved_state_runs_again(state, capsys):
    (out := state.parent / "out").mkdir()
    flags = {"--save-state": "s.toml", "--save-fit": "f.nc", "-o": "c.csv", "--plot": "c.png"}
    assert main(["fit", str(state), *(x for k, v in flags.items() for x in (k, str(out / v)))]) == 0
    expected = rfa.fit(START, CURVES, TIED, ties=TIES, **CONTRAST)
    assert main(["fit", str(out / "s.toml"), "--save-fit", str(out / "g.nc")]) == 0
    for name in "f.nc", "g.nc":
        np.testing.assert_allclose(
            plain(rfa.read_fit(out / name).values), plain(expected.values), 1e-5
        )
    assert (out / "c.csv").read_text("utf-8-sig").count('"high"') == 30
    capsys.readouterr()
    assert main(["compare", str(out / "s.toml"), "-o", str(out / "c.nc")]) == 0
    assert f"{expected.comparison['high'].chi_squared.item():.4g}"[:-1] in capsys.readouterr().out


def test_a_saved_state_keeps_to_each_curve_what_is_its_own(state):
    term = '{kind = "steps", widths = "1 nm", energies = "0.1 kT"}'
    own = f'data = "data/low.csv"\nmixture.interactions = [{term}]'
    text = STATE.partition("[fit.vary]")[0].replace('data = "data/low.csv"', own)
    state.write_text(text + '[fit.vary]\n"*:scale" = [0.5, 2]')
    saved, fit = (str(state.with_name(name)) for name in ("saved.toml", "fit.nc"))
    assert main(["fit", str(state), "--save-state", saved]) == 0
    assert main(["fit", saved, "--save-fit", fit]) == 0
    assert [len(m.interactions) for m in rfa.read_fit(fit).mixture.values()] == [1, 0]


def test_the_command_keeps_its_inputs_and_names_its_slips(state, capsys):
    low = str(state.parent / "data" / "low.csv")
    for extra, words in (["-o", low], "is an input"), ([low], "has [curves]"):
        assert main(["fit", str(state), *extra]) == 2
        assert words in capsys.readouterr().err
    state.write_text(STATE.partition("[curves")[0])
    assert main(["compare", str(state)]) == 2
    assert "Name a file of data" in capsys.readouterr().err
    assert main(["compare", str(state), "--max", "1 1/nm", low]) == 0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"mixture": {"low": TRUE["low"], "hi": TRUE["high"]}},
            "mixture has the curves 'low', 'hi'",
        ),
        ({"data": CURVES["low"]}, "give data as such a dict"),
        ({"scale": {"low": 1}}, "scale has the curves 'low', but data has 'low', 'high'"),
        ({"vary": {"scale": (0, 3, 1)}}, "start between its bounds"),
        ({"vary": {"hihg:scale": (0, 1)}}, "Did you mean 'high'"),
        ({"vary": {"low:scael": (0, 1)}}, "Did you mean 'scale'"),
        ({"vary": {"diameter": ("1 nm", "5 nm")}}, "Did you mean 'diameters'"),
        ({"data": {"a:b": CURVES["low"]}, "mixture": TRUE["low"]}, "without :"),
        (
            {"ties": {"size_ratio": "{x}", "x": "2 * {size_ratio}"}},
            "circular: size_ratio → x → size",
        ),
        ({"ties": {"size_ratio": lambda v: v["size_ratio"]}}, "circular"),
        ({"ties": {"size_ratio": "{lo:scale}"}}, "Did you mean 'low:scale'"),
        ({"ties": {"*:scale": "1"}}, "both in vary and in ties"),
        ({"ties": {"size_ratio": "2 * diameters"}}, "in braces"),
        ({"ties": {"size_ratio": "open('x')"}}, "has no meaning"),
        ({"ties": {"size_ratio": "1 + {diameters}"}}, "Cannot convert"),
        ({"ties": {"shell_widths": "{low:scale}"}}, "bare number"),
        ({"sld": {"low": "3e-6 1/A^2", "high": None}}, "Curve 'high': Give sld"),
    ],
)
def test_bad_input_names_its_cause(changes, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.fit(**{"mixture": START, "data": CURVES, "vary": VARY, **CONTRAST} | changes)
