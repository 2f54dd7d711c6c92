"""Whatever the input, there is a result or an InputError. benchmarks/limits.py has the times."""

import io
import json
import sys
from contextlib import suppress

import numpy as np
import pytest
import xarray as xr
from references import fuzz, proteins

import rfa_plugin as rfa
from rfa_plugin.fitting.problem import Problem
from rfa_plugin.io.state import read_state
from rfa_plugin.state.units import measure

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SPHERES, SLD = proteins.protein(), {"sld": "3e-6 1/A^2"}
CURVE = proteins.series()["c10"]


def survivors(call, inputs):
    """How many give a result."""
    count = 0
    for each in inputs:
        try:
            with suppress(rfa.InputError):
                call(each)
                count += 1
        except Exception as error:
            raise AssertionError(f"{each!r:.600} raises {error!r}") from error
    return count


@pytest.mark.slow
def test_tables_and_their_headings(tmp_path):
    def read(text):
        (tmp_path / "a.txt").write_text(text, "utf-8")
        data = rfa.read_data(tmp_path / "a.txt", unit=None if "(" in text else "1/nm")
        assert np.isfinite(next(iter(data.data_vars.values()))).all()

    assert 100 < survivors(read, map(fuzz.table, range(1200))) < 1100
    assert survivors(read, (text for _, text in list(fuzz.pumped(3000))[::3]))


def test_units():
    texts = [f"2 {fuzz.text(np.random.default_rng(seed), fuzz.UNIT, 7)}" for seed in range(2000)]
    texts += [piece * 10_000 + "x" for piece in ("1", "1 ", "1 m  ", "1 ((", "1 m)) ")]
    texts += ["1 " + "m   " * 19 + "!", "1 " + "m))*" * 19 + "!"]
    assert 50 < survivors(lambda text: measure("x", text), texts) < 1900


def tied(ties):
    return Problem({"": {"mixture": SPHERES, "data": CURVE, **SLD}}, {"x": (1, 2)}, ties)


def test_ties():
    texts = [
        "{x} * " + fuzz.text(np.random.default_rng(seed), fuzz.FORMULA, 7) for seed in range(1000)
    ]
    texts += [
        "{x}" + "**9" * 150,
        "-" * 490 + "{x}",
        "(" * 240 + "{x}" + ")" * 240,
        "{x}*" + "9" * 400,
    ]
    assert 20 < survivors(lambda text: tied({"scale": text}), texts) < 900
    for text in "{x} * {10}**{400}", "{x} * {2 nm}**9**9**9":
        with pytest.raises(rfa.InputError, match=r"not finite|too large"):
            tied({"scale": text})
    with pytest.raises(rfa.InputError, match="chain"):
        tied({"scale": "{t0}", "t400": "{x}"} | {f"t{k}": f"{{t{k + 1}}}" for k in range(400)})


@pytest.mark.parametrize(
    ("diameters", "words"),
    [
        ("[" * 900 + "1" + "]" * 900, "nested"),
        ("1" * 5000, "not valid JSON"),
        ("1" * 400, "real numbers"),
    ],
    ids=["deep", "long", "vast"],
)
def test_absurd_state_files(diameters, words, tmp_path):
    text = json.dumps({"mixture": {"diameters": "D", "packing_fraction": 0.1}})
    (tmp_path / "a.json").write_text(text.replace('"D"', diameters))
    with pytest.raises(rfa.InputError, match=words):
        read_state(tmp_path / "a.json")


def test_absurd_arguments():
    over = {"packing_fraction": np.linspace(0.01, 0.3, 3000), "shell_widths": ["1 nm"] * 3000}
    for call, words in (
        (lambda: rfa.sweep(SPHERES, {"packing_fraction": range(10**9)}), "limit"),
        (lambda: rfa.structure(SPHERES, q=range(10**30)), "limit"),
        (lambda: rfa.sweep(SPHERES, over, q=0, chunks=1), "at least 900"),
        (lambda: rfa.intensity(SPHERES, CURVE.q, amplitudes=CURVE), "not a whole Dataset"),
    ):
        with pytest.raises(rfa.InputError, match=words):
            call()


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_any_name_of_a_curve_is_printed_and_saved(engine, tmp_path, monkeypatch):
    found = rfa.fit(
        SPHERES, dict.fromkeys(["D2O/H2O", "β", "beta"], CURVE), {"*:scale": (0.01, 9)}, **SLD
    )
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown := io.BytesIO(), "cp1252"))
    print(found, flush=True)
    assert "reduced chi² " in shown.getvalue().decode("cp1252")
    found.sample(8).to_netcdf(tmp_path / "draws.nc", engine=engine)
    names = [variable.long_name for variable in xr.load_dataset(tmp_path / "draws.nc").values()]
    assert names[:3] == ["D2O/H2O:scale", "β:scale", "beta:scale"]
    found.save(tmp_path / "fit.nc")
    assert list(rfa.read_fit(tmp_path / "fit.nc").comparison) == list(found.comparison)
