"""The command `rfa`."""

import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import DATA, assert_same, colloid, measured

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.io import export

STATE = (DATA / "state-1.toml").read_text()
PURE = """[mixture]
diameters = 1
packing_fraction = 0.1
shell_widths = 0.1
reduced_energies = -2.5
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "state-1.toml", "state.toml")

    def run(line, status=0):
        found, printed = main(line.split()), capsys.readouterr()
        assert found == status, printed.err
        return printed.err if status else printed.out

    return run


def test_structure_writes_netcdf_and_a_plot(run, tmp_path):
    assert "small-large        12.5" in run("structure state.toml -o a.nc --plot a.png")
    assert_same(xr.load_dataset("a.nc"), xr.load_dataset(DATA / "dataset-1.nc"), 1e-6)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_csv_has_units_and_keeps_names_as_text(run, tmp_path):
    (tmp_path / "state.toml").write_text(STATE.replace('"small"', '"=A1,\\"x"'))
    run("structure state.toml -o a.csv --plot a.svg")
    table, ds = pd.read_csv("a.csv"), xr.load_dataset(DATA / "dataset-1.nc")
    assert set(table.species_i.dropna()) == {"'=A1,\"x", "large"}
    rows = table[(table.species_i == "large") & (table.species_j == "large") & table.S.notna()]
    expected = np.c_[ds.q, ds.h_tilde[1, 1]]
    np.testing.assert_allclose(rows[["q [1/nm]", "h_tilde [nm**3]"]], expected, 1e-8)


@pytest.mark.parametrize(
    "grid", ["", "[grid]\nq = [0, 1]\nr = { start = 0, stop = 3, points = 50 }"]
)
def test_a_sweep_from_a_state_file(run, tmp_path, grid):
    over = (
        "packing_fraction = [0.02, 0.1]\nreduced_energies = { start = -2.5, stop = 0, points = 3 }"
    )
    (tmp_path / "a.toml").write_text(
        f"{PURE}[sweep]\nthermodynamics = true\n[sweep.over]\n{over}\n{grid}"
    )
    assert "2 packing_fraction × 3 reduced_energies: 5 states" in run(
        "structure a.toml -o a.nc --plot a.pdf"
    )
    assert xr.load_dataset("a.nc").reduced_compressibility[1, 2] == pytest.approx(0.9**4 / 1.2**2)
    run("structure a.toml -o a.csv")
    assert pd.read_csv("a.csv").status.sum() == 1


def test_fit_saves_a_state_that_runs_again(run, tmp_path):
    q = np.linspace(0.05, 0.8, 40)
    data = measured(colloid(packing_fraction=0.3), q, seed=0)
    np.savetxt("data.txt", np.c_[q / 10, data.intensity, data.uncertainty])
    rest = "data.txt --unit 1/A --intensity-unit 1/cm --max 0.7/nm"
    assert "energies[small,small]" in run(
        f"fit state.toml {rest} --save-state fit.toml --plot a.png -o fit.nc"
    )
    assert "points                 34" in run(f"compare fit.toml {rest} -o again.nc")
    fitted, again = xr.load_dataset("fit.nc"), xr.load_dataset("again.nc")
    assert again.chi_squared == pytest.approx(fitted.chi_squared.item(), 1e-9)
    assert rfa.Mixture.from_dataset(again).packing_fraction == pytest.approx(0.3, abs=0.005)
    assert "packing fraction 0.3" in run("structure fit.toml").replace("0.29", "0.3")


def test_examples_are_written_as_state_files(run):
    assert len(run("examples").splitlines()) == len(run("examples -o all").splitlines()) == 20
    ds = xr.open_dataset("all/fig-s18.toml", q=[0, 1])
    assert_same(ds, rfa.structure(rfa.example("fig-s18"), q=[0, 1]), 0, ["S"])
    assert "exists" in run("examples fig-1 -o all", 2)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("structure none.toml", 2, "not there"),
        ("structure state.toml -o a.xlsx", 2, "must end in .nc, .csv"),
        ("structure state.toml -o no/a.nc", 2, "folder is not there"),
        ("structure state.toml --provider rfb", 2, "Did you mean"),
        ("structure cold.toml -o a.nc", 3, "no physical solution"),
        ("fit state.toml state.toml --save-state state.toml", 2, "is an input"),
        ("compare state.toml state.toml", 2, "state.toml"),
        ("examples fig-3", 2, "Unknown example"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, line, status, words):
    (tmp_path / "cold.toml").write_text(PURE)
    (message,) = run(line, status).splitlines()
    assert message.startswith("rfa: error: ")
    assert words in message
    assert len(list(tmp_path.iterdir())) == 2


def test_a_failed_write_keeps_the_old_file(tmp_path):
    (tmp_path / "a.nc").write_text("old")
    with pytest.raises(TypeError):
        export.write_dataset(tmp_path / "a.nc", xr.Dataset(attrs={"bad": None}))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_python_dash_m_lists_the_providers():
    done = subprocess.run(
        [sys.executable, "-m", "rfa_plugin", "providers"], capture_output=True, text=True
    )
    assert [line.split()[0] for line in done.stdout.splitlines()] == list(rfa.providers())
