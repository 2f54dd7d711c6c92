"""The command `rfa`."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import DATA, ROOT, assert_same, colloid, measured

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.io import export
from rfa_plugin.io.state import State, as_toml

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
    listed = [line.split()[0] for line in run("examples").splitlines()]
    run("examples -o all")
    assert sorted(listed) == sorted(path.stem for path in Path("all").glob("*.toml"))
    assert sum(name.startswith("fig-") for name in listed) == 20
    assert "    [-0.9, -0.7, -0.6],\n" in Path("all/fig-s20.toml").read_text()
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
        ("reproduce out protein", 2, "Unknown example of the paper"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, line, status, words):
    (tmp_path / "cold.toml").write_text(PURE)
    (message,) = run(line, status).splitlines()
    assert message.startswith("rfa: error: ")
    assert words in message
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("name", ["colloids", "protein", "fit"])
def test_a_starter_runs_as_its_first_line_says(run, name):
    run(f"examples {name}")
    text = Path(f"{name}.toml").read_text()
    printed = run(text.partition("\n")[0].removeprefix("# Run this with: rfa "))
    assert Path(f"{name}.png").exists()
    assert rfa.example(name).length_unit == "nm"
    if name == "fit":
        assert float(printed.splitlines()[1].split()[1]) == pytest.approx(25, abs=0.1)
    if name == "protein":
        Path("salts.toml").write_text(text.replace("# [sweep", "[sweep").replace('# "scr', '"scr'))
        assert "3 states solved" in run("structure salts.toml")


def test_rows_on_one_line_leave_any_name_as_it_was():
    names = ["a, b", "[", '"],', "{x}\\", "é\u2028"]
    mixture = {"species": names, "diameters": [1] * 5, "reduced_energies": np.eye(5).tolist()}
    text = as_toml({"title": "[\n  1,\n]", "mixture": mixture})
    assert tomllib.loads(text) == {"schema_version": 1, "title": "[\n  1,\n]", "mixture": mixture}


def unwritable(kind):
    """An output name ending in .nc."""
    if kind == "in a file":
        return "state.toml/a.nc"
    if kind == "too long":
        return "a" * 300 + ".nc"
    if kind == "a folder":
        os.mkdir("a.nc")
    elif kind == "a loop":
        os.symlink("a.nc", "a.nc")
    elif kind == "a link to nowhere":
        os.symlink("no/b.nc", "a.nc")
    elif kind == "a pipe":
        os.mkfifo("a.nc")
    elif os.geteuid() == 0:
        pytest.skip("root may write anywhere")
    else:
        os.mkdir("locked", 0o500)
        return "locked/a.nc"
    return "a.nc"


@pytest.mark.skipif(sys.platform == "win32", reason="these are the obstacles of Unix")
@pytest.mark.parametrize(
    "kind", ["in a file", "too long", "a folder", "a loop", "a link to nowhere", "a pipe", "locked"]
)
def test_an_unwritable_output_is_refused_by_name_before_the_work(run, monkeypatch, kind):
    monkeypatch.setattr(State, "run", lambda *_, **__: pytest.fail("it computed"))
    name = unwritable(kind)
    assert run(f"structure state.toml -o {name}", 2).startswith(
        f"rfa: error: {name} cannot be written: "
    )


@pytest.mark.parametrize("command", ["reproduce", "examples -o", "install-sasview"])
def test_so_is_an_unwritable_folder(run, command):
    assert "state.toml/out cannot be written" in run(f"{command} state.toml/out", 2)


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


def test_the_summary_of_a_rough_theory_says_how_to_get_a_closer_one(tmp_path, capsys):
    def summary(*arguments):
        assert main(["structure", *map(str, arguments)]) == 0
        text = capsys.readouterr().out
        return float(re.search(r"contact: (.*)%", text)[1]), re.search("add (--provider .*)", text)

    rough, advice = summary(state := ROOT / "docs" / "examples" / "ternary.toml")
    closer, further = summary(state, *advice[1].split())
    assert closer < rough / 2 and not further
    sticky = "[mixture]\ndiameters = 1\npacking_fraction = 0.3\nbaxter_tau = 2\n"
    (tmp_path / "sticky.toml").write_text(sticky)
    estimate, advice = summary(tmp_path / "sticky.toml")  # which `oz` would refuse
    assert estimate > 3 and not advice
