"""Programs and files of the release 125da8d keep working."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import CONTRAST, ROOT, assert_numbers_of_release, assert_same, need_compiler

import rfa_plugin as rfa
from rfa_plugin.cli import main

RELEASE = ROOT / "tests" / "release-125da8d"
TOLERANCES = {"oz": 1e-5, "rogers-young": 1e-4, "quadrature": 1e-3, "fitted": 1e-3}
FITS = {
    "fit": "rfa",
    "series_fit": "py-ahs",
    "command_fit": "py-ahs",
    "shape_fit": "py-ahs",
    "pairs_fit": "py-ahs",
}


def tolerances(name, expected):
    """They go by the first word of the name. A solver's error does not shrink near a zero."""
    if (tolerance := TOLERANCES.get(name.split()[0].split(".")[0])) is None:
        return 1e-7, 1e-12
    sizes = np.abs(np.ravel(expected))
    scale = sizes[np.isfinite(sizes)].max(initial=0)
    return tolerance, 1e-12 + 0.1 * tolerance * scale


@pytest.mark.slow
def test_the_program_gives_the_numbers_of_the_release(tmp_path):
    need_compiler()
    assert_numbers_of_release(RELEASE, tmp_path, tolerances)


def stored(name):
    return xr.load_dataset(RELEASE / f"{name}.nc")


def recorded(name):
    return json.loads((RELEASE / "numbers.json").read_text())[name]


def recomputed(ds):
    options = json.loads(ds.provider_options)
    return rfa.structure(rfa.Mixture.from_dataset(ds), ds.provider, r=ds.r, q=ds.q, **options)


def test_a_stored_structure_with_every_term():
    ds = stored("interactions")
    kinds = [term.kind for term in rfa.Mixture.from_dataset(ds).interactions]
    assert kinds == ["yukawa", "screened_coulomb", "steps", "depletion", "tabulated"]
    assert_same(recomputed(ds), ds, 1e-4, ["g", "S", "g_contact", "jump_distance"])
    np.testing.assert_allclose(ds.rfa.pair_potential(), recorded("replaced terms"), 1e-7, 1e-12)
    pressure = recorded("oz all terms thermodynamics.pressure")
    assert rfa.thermodynamics(ds).pressure.item() == pytest.approx(pressure, 1e-5)
    assert len(ds.rfa.plot()) == 2


def test_stored_concentrations():
    ds = stored("concentrations")
    assert_same(recomputed(ds), ds, 1e-7, ["g", "S", "g_contact", "molar_mass", "mole_fraction"])
    found = rfa.thermodynamics(ds).osmotic_second_virial
    np.testing.assert_allclose(found, recorded("masses.osmotic_second_virial"), 1e-7)
    heavier = rfa.Mixture.from_dataset(ds).replace(molar_masses="900 kDa")
    assert heavier.number_density == pytest.approx(recorded("heavier.number_density"), 1e-7)


def test_a_stored_size_distribution():
    ds = stored("distribution")
    assert_same(recomputed(ds), ds, 1e-5, ["g", "S", "g_contact", "diameter"])
    np.testing.assert_allclose(ds.rfa.pair_potential(), recorded("charged sizes u"), 1e-7, 1e-12)
    larger = rfa.Mixture.from_dataset(ds).replace(mean_diameter="11 nm")
    np.testing.assert_allclose(larger.diameters, 1.1 * ds.diameter)
    assert rfa.intensity(ds, **CONTRAST).intensity.notnull().all()


def test_a_stored_sweep_of_terms():
    ds = stored("sweep")
    assert ds.status.values.tolist() == [[0, 0], [0, 0]]
    state = ds.isel(dict(zip(ds.status.dims, (1, 0), strict=True)))
    assert_same(recomputed(state), state, 1e-4)
    np.testing.assert_allclose(rfa.thermodynamics(ds).pressure, ds.pressure, 1e-5)
    assert rfa.intensity(ds, **CONTRAST).intensity.shape == (2, 2, 3)


def by_curve(value):
    return value if isinstance(value, dict) else {"": value}


def data_of(comparison):
    names = [name for name in ("measured", "uncertainty") if name in comparison]
    return comparison[names].rename(measured=comparison.observable)


def reopened(name):
    if name == "shape_fit":
        need_compiler()
    return rfa.read_fit(RELEASE / f"{name}.nc")


@pytest.mark.parametrize("name", FITS)
def test_a_stored_fit(name, tmp_path):
    fit = reopened(name)
    label = "single" if name == "fit" else name.removesuffix("_fit")
    for key, value in fit.values.items():
        found = [getattr(x, "magnitude", x) for x in (value, fit.errors[key])]
        expected = [recorded(f"fitted {label} {what}") for what in (key, f"error of {key}")]
        assert found == pytest.approx(expected, 1e-7)
        assert key in str(fit)
    curves = by_curve(fit.comparison)
    data = {curve: data_of(ds) for curve, ds in curves.items()}
    pairs = {"pairs": ["a-b", "b-b"]} if name == "pairs_fit" else {}
    arguments = {"provider": FITS[name], **pairs, **fit.arguments}
    again = by_curve(rfa.compare(fit.mixture, data.get("", data), **arguments))
    for curve, ds in curves.items():
        np.testing.assert_allclose(again[curve].model, ds.model, 1e-7)
        exact = by_curve(fit.mixture)[curve].potential.second_virial()
        np.testing.assert_allclose(by_curve(fit.second_virial)[curve].second_virial, exact, 1e-7)
        assert len(ds.rfa.plot()) == 2
    fit.save(tmp_path / "again.nc")
    assert rfa.read_fit(tmp_path / "again.nc").values == fit.values


@pytest.mark.parametrize("name", [name for name in FITS if name != "pairs_fit"])
def test_a_stored_fit_can_be_sampled(name):
    fit = reopened(name)
    draws = fit.sample(steps=12, walkers=10, progress=False)
    assert (draws.sizes["chain"], draws.sizes["draw"]) == (10, 9)
    assert all(np.isfinite(values).all() for values in draws.data_vars.values())


def test_a_stored_fitted_series(tmp_path):
    for name in "fitted_series.toml", "dilute.csv", "dense.csv":
        shutil.copy(RELEASE / name, tmp_path)
    state, points, saved = (tmp_path / name for name in ("fitted_series.toml", "a.csv", "a.nc"))
    then = reopened("command_fit")
    assert main(["compare", str(state), "-o", str(points)]) == 0
    table = pd.read_csv(points)
    model = next(table[column] for column in table if column.startswith("model"))
    np.testing.assert_allclose(
        model, np.hstack([ds.model for ds in then.comparison.values()]), 1e-6
    )
    assert main(["fit", str(state), "--save-fit", str(saved)]) == 0
    now = rfa.read_fit(saved)
    for key, value in then.values.items():
        assert float(now.values[key] / value) == pytest.approx(1, 1e-3)
