"""Programs and files of the release 6e91b79 keep working."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, assert_numbers_of_release, assert_same

import rfa_plugin as rfa
from rfa_plugin.cli import main

RELEASE = ROOT / "tests" / "release-6e91b79"
NUMBERS = json.loads((RELEASE / "numbers.json").read_text())
FITS = ["shared", "measured", "pressure", "salt", "warm", "light", "joint", "well"]


def tolerances(name, expected):
    """The fit "shared" now counts its buffer once, and may move within its errors.

    The fit "measured" takes its form factor from that one.
    """
    if name.startswith(("fitted shared", "fitted measured")):
        return 1e-2, 0
    relative = {"oz": 1e-5, "quadrature": 1e-3, "fitted": 1e-3}.get(name.split()[0], 1e-7)
    sizes = np.abs(np.ravel(expected))
    return relative, 1e-12 + 0.1 * relative * sizes[np.isfinite(sizes)].max(initial=0)


@pytest.mark.slow
def test_the_program_gives_the_numbers_of_the_release(tmp_path):
    assert_numbers_of_release(RELEASE, tmp_path, tolerances)


def stored(name):
    return xr.load_dataset(RELEASE / f"{name}.nc")


def by_curve(value):
    return value if isinstance(value, dict) else {"": value}


@pytest.mark.parametrize("name", FITS)
def test_a_stored_fit_is_whole(name, tmp_path):
    fit = rfa.read_fit(RELEASE / f"{name}_fit.nc")
    for key, value in fit.values.items():
        assert getattr(value, "magnitude", value) == pytest.approx(NUMBERS[f"fitted {name} {key}"])
        assert key in str(fit) and key in fit.errors
    again = by_curve(rfa.compare(fit.mixture, fit.comparison, **fit.arguments))
    for curve, ds in by_curve(fit.comparison).items():  # `compare` knows no weights and no loss
        np.testing.assert_allclose(again[curve].model, ds.model, 0.02 if name == "shared" else 1e-6)
        assert len(ds.rfa.plot()) == 2
    assert fit.references
    fit.save(tmp_path / "again.nc")
    assert str(rfa.read_fit(tmp_path / "again.nc")) == str(fit)


@pytest.mark.parametrize("name", ["shared", "measured", "light", "temperatures"])
def test_a_stored_fit_is_sampled_about_its_own_best_point(name):
    fit = rfa.read_fit(RELEASE / f"{name}_fit.nc")
    draws = fit.sample(8, progress=False)
    assert abs(draws.energies.mean() - fit.values["energies"]) < 2 * fit.errors["energies"]
    for curve, ds in by_curve(fit.second_virial).items():
        B = draws[f"{curve}:reduced_second_virial".lstrip(":")].mean()
        assert abs(B - ds.reduced_second_virial) < 2 * ds.reduced_second_virial_error


def test_a_stored_inversion():
    fit, then = rfa.read_fit(RELEASE / "inverted_fit.nc"), stored("potential")
    now = fit.potential.interp(r=then.r[1:-1])
    np.testing.assert_allclose(now.reduced_potential, then.reduced_potential[..., 1:-1], atol=1e-3)
    assert (now.reduced_potential_error >= 0.9 * then.reduced_potential_error).all()
    assert "χ²" in str(fit) and "Henderson" in fit.references
    then.rfa.plot()
    assert main(["structure", str(RELEASE / "found.toml")]) == 0


def test_a_stored_diagram():
    ds = stored("diagram")
    ds.rfa.plot()
    excess, rho = ds.rfa.free_energy(), ds.binodal_concentration.sel(temperature=1.1).values
    mu = np.log(rho) + (excess([rho + 1e-6], 1.1) - excess([rho - 1e-6], 1.1)) / 2e-6
    assert mu[0] == pytest.approx(mu[1], abs=1e-3)


def test_stored_tie_lines():
    ds = stored("tie_lines")
    ds.rfa.plot()
    rho = ds.binodal_concentration.sel(transition="demixing", mole_fraction=0.1).values.T
    excess, step = ds.rfa.free_energy(), np.array([[1e-6], [0]])
    mu = np.log(rho[0]) + (excess(rho + step) - excess(rho - step)) / 2e-6
    assert mu[0] == pytest.approx(mu[1], abs=1e-4)


def test_a_stored_soft_structure():
    ds = stored("soft")
    again = rfa.structure(rfa.Mixture.from_dataset(ds), "oz", r=ds.r, q=ds.q, closure="hnc")
    assert_same(again, ds, 1e-4, ["g", "S", "g_peak"])


@pytest.mark.parametrize(("name", "fitted"), [("subtracted", "measured"), ("table", "light")])
def test_stored_data_are_still_guarded_against_plain_arithmetic(name, fitted):
    mixture, data = rfa.read_fit(RELEASE / f"{fitted}_fit.nc").mixture, stored(name)
    given = {"form_factor": rfa.read_data(RELEASE / "P.csv")} if name == "subtracted" else {}
    for each in data, rfa.read_data(RELEASE / f"{name}.nc"):
        assert rfa.compare(mixture, each, provider="dilute", **given).model.notnull().all()
    with pytest.raises(rfa.InputError, match="Arithmetic"):
        rfa.compare(mixture, data + 1e-5, provider="dilute", **given)


def test_a_stored_fitted_series(tmp_path):
    for name in "refitted.toml", "c2.csv", "c20.csv", "buffer.csv":
        shutil.copy(RELEASE / name, tmp_path)
    assert main(["fit", str(tmp_path / "refitted.toml"), "--save-fit", str(tmp_path / "a.nc")]) == 0
    assert rfa.read_fit(tmp_path / "a.nc").values["energies"] == pytest.approx(-1.6239, abs=0.01)
