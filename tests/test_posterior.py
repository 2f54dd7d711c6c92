"""Sampling the posterior of a fit."""

import warnings

import numpy as np
import pytest
import xarray as xr
from references.series import CONTRAST, TRUE, measured

import rfa_plugin as rfa

DATA = measured(0)["high"]


@pytest.fixture(scope="module")
def well_posed():
    """The wide bounds of the scale give it a logarithmic map."""
    vary = {"energies": ("-3 kT", "0 kT"), "scale": (1e-3, 1e3)}
    return rfa.fit(TRUE["high"], DATA, vary, **CONTRAST)


@pytest.mark.slow
def test_intervals_agree_with_standard_errors_and_arviz_opens_the_draws(well_posed, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        import arviz
    draws = well_posed.sample(500, walkers=8, seed=1)
    assert draws.accuracy_warning == ""
    ends = draws.rfa.intervals(0.6827)
    virial = well_posed.second_virial
    values = well_posed.values | {"reduced_second_virial": virial.reduced_second_virial.item()}
    errors = well_posed.errors | {
        "reduced_second_virial": virial.reduced_second_virial_error.item()
    }
    for name, (lower, median, upper) in ends.items():
        assert float(upper - lower) / 2 == pytest.approx(errors[name], rel=0.15)
        assert float(median) == pytest.approx(values[name], abs=0.25 * errors[name])
    draws.to_netcdf(tmp_path / "draws.nc", engine="scipy")
    summary = arviz.summary(xr.load_dataset(tmp_path / "draws.nc"), round_to=9)
    assert summary.loc["scale", "mean"] == pytest.approx(draws.scale.mean().item())
    assert draws.rfa.plot().shape == (3, 3)


def test_the_seed_fixes_the_draws_and_short_chains_warn(well_posed):
    with pytest.warns(rfa.AccuracyWarning, match="not converged"):
        first, same, other = (well_posed.sample(12, seed=seed) for seed in (3, 3, 4))
    xr.testing.assert_identical(first, same)
    assert (first.scale != other.scale).all()


@pytest.mark.slow
def test_the_prior_is_flat_in_the_value_whatever_the_map():
    spheres = rfa.Mixture(diameters="4 nm", packing_fraction=0.1, molar_masses="20 kDa")
    vary = {"molar_masses": ("1 kDa", "1000 kDa")}  # which has no effect here
    draws = rfa.fit(spheres, DATA, vary, **CONTRAST).sample(500)
    assert draws.molar_masses.mean().item() == pytest.approx(500, abs=60)


@pytest.mark.slow
def test_a_narrow_well_has_a_curved_valley_along_which_b2_holds():
    vary = {"energies": ("-6 kT", "0 kT"), "shell_widths": ("0.01 nm", "1 nm")}
    found = rfa.fit(TRUE["low"], measured(2)["low"], vary, scale=1.1, **CONTRAST)
    draws = found.sample(300, walkers=10)
    width, energy, B = (
        draws[k].values.ravel() for k in ("shell_widths", "energies", "reduced_second_virial")
    )
    line, curve = (
        np.std(energy - np.polyval(np.polyfit(x, energy, 1), x)) for x in (width, np.log(width))
    )
    assert curve < 0.6 * line
    assert np.std(B) / np.mean(1 - B) < 0.3 * np.std(width) / np.mean(width)


@pytest.mark.parametrize(
    "arguments", [{"steps": 0}, {"walkers": 3}, {"steps": 10**9}, {"seed": -1}]
)
def test_bad_settings_are_refused(well_posed, arguments):
    with pytest.raises(rfa.InputError, match=next(iter(arguments))):
        well_posed.sample(**arguments)


@pytest.mark.parametrize("stated", [None, 0.01, 10])
def test_errors_and_draws_of_a_constant_are_those_of_a_mean(stated):
    """Points scatter by about 0.3, which sets the error unless the stated one is larger."""
    gas, q = rfa.Mixture(diameters=1, packing_fraction=0), np.linspace(0.1, 5, 40)
    points = np.random.default_rng(0).normal(3, 0.3, q.size)
    data = xr.Dataset({"S": ("q", points)}, {"q": ("q", q, {"units": "1"})})
    if stated:
        data["uncertainty"] = "q", np.full(q.size, stated)
    found = rfa.fit(gas, data, {"background": (-20, 20)})
    error = max(points.std(ddof=1), stated or 0) / q.size**0.5
    assert found.values["background"] == pytest.approx(points.mean() - 1)
    assert found.errors["background"] == pytest.approx(error, rel=1e-4)
    assert found.sample(400, walkers=8).background.std() == pytest.approx(error, rel=0.2)
