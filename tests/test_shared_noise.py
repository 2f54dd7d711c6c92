"""Noise that curves share, means and bins, against dense covariances and closed forms."""

import numpy as np
import pytest
import xarray as xr
from references.proteins import Q, curve

import rfa_plugin as rfa

GAS = rfa.Mixture(diameters="1 nm", packing_fraction=0)
COARSE = np.linspace(0.05, 2.1, 11)


def flat(level, sigma, seed=None, q=Q):
    """S of an ideal gas, whose model is the constant `scale`."""
    rng = None if seed is None else np.random.default_rng(seed)
    found = curve(level + 0 * q, sigma, rng, q).rename(intensity="S")
    found.S.attrs["units"] = found.uncertainty.attrs["units"] = "1"
    return found


def interpolation(q, grid):
    return np.transpose([np.interp(q, grid, one) for one in np.eye(grid.size)])


def assert_least_squares(found, y, covariance):
    """The fit is the generalised mean of y."""
    weights = np.linalg.solve(covariance, np.ones(y.size))
    mean = weights @ y / weights.sum()
    reduced = (y - mean) @ np.linalg.solve(covariance, y - mean) / (y.size - 1)
    assert found.values["scale"] == pytest.approx(mean, rel=1e-7)
    assert found.reduced_chi_squared == pytest.approx(reduced, rel=1e-6)
    assert found.errors["scale"] == pytest.approx((max(reduced, 1) / weights.sum()) ** 0.5, 1e-5)


@pytest.mark.parametrize("grid", [Q, COARSE], ids=["same", "coarser"])
@pytest.mark.parametrize("way", ["background", "subtracted", "scaled first", "saved and cut"])
def test_one_buffer_counts_once_for_all_curves(way, grid, tmp_path):
    buffer, shares = flat(0.5, 0.04, 9, grid), dict(zip("abc", (1, 0.9, 1.1), strict=True))
    raw = {k: flat(1 + 0.5 * x, 0.02, seed) for seed, (k, x) in enumerate(shares.items())}
    data, given, kept = {k: ds.rfa.subtract(buffer, shares[k]) for k, ds in raw.items()}, {}, Q > 0
    y = np.array([ds.S for ds in data.values()])
    if way == "background":
        data, given = raw, {"background": buffer, "background_scale": shares}
    elif way == "scaled first":
        data = {k: ds.rfa.subtract(buffer.rfa.scale(shares[k])) for k, ds in raw.items()}
    elif way == "saved and cut":
        kept = Q > 0.7
        for k, ds in data.items():
            ds.rfa.to_length_unit("A").to_netcdf(tmp_path / f"{k}.nc", engine="scipy")
            data[k] = rfa.read_data(tmp_path / f"{k}.nc").isel(q=kept)
    found = rfa.fit(GAS, data, {"scale": (0.5, 2)}, **given)
    effect = 0.04 * np.vstack([x * interpolation(Q[kept], grid) for x in shares.values()])
    assert_least_squares(
        found, y[:, kept].ravel(), 0.02**2 * np.eye(len(effect)) + effect @ effect.T
    )
    found.save(tmp_path / "fit.nc")
    again = rfa.read_fit(tmp_path / "fit.nc")
    refitted = rfa.fit(again.mixture, again.comparison, {"scale": (0.5, 2)}, **given)
    assert refitted.errors == pytest.approx(found.errors, rel=1e-5)


def test_buffers_of_their_own_stay_independent_even_with_the_same_relative_errors():
    buffers = [flat(0.5, 0.04, seed) for seed in (8, 9)]
    buffers = [ds.assign(uncertainty=0.08 * ds.S) for ds in buffers]
    data = {k: flat(1.5, 0.02, seed).rfa.subtract(buffers[seed]) for seed, k in enumerate("ab")}
    y, sigma = (np.ravel([ds[name] for ds in data.values()]) for name in ("S", "uncertainty"))
    assert_least_squares(rfa.fit(GAS, data, {"scale": (0.5, 2)}), y, np.diag(sigma**2))


def test_what_was_subtracted_from_both_cancels_in_their_difference_and_their_ratio():
    cell = flat(0.3, 0.05, 0)
    sample, buffer = (flat(x, 0.01).rfa.subtract(cell) for x in (2, 1))
    np.testing.assert_allclose(sample.rfa.subtract(buffer).uncertainty, 0.01 * 2**0.5)
    a, b = sample.S, buffer.S
    expected = np.sqrt(0.01**2 * (1 + (a / b) ** 2) + 0.05**2 * (a / b - 1) ** 2) / b
    np.testing.assert_allclose(sample.rfa.divide(buffer).uncertainty, expected)


def test_a_buffer_in_the_data_and_in_the_form_factor_is_one_noise():
    """Where the sample is the dilute curve once over, its buffer cancels."""
    buffer = curve(0.5 + 0 * Q, 0.1, np.random.default_rng(0))
    sample, dilute = (
        curve(2.5 + 0 * Q, 0.01, np.random.default_rng(k)).rfa.subtract(buffer) for k in (1, 2)
    )
    found = rfa.fit(GAS, sample, {"scale": (0.5, 2)}, form_factor=dilute)
    assert found.errors["scale"] == pytest.approx(0.01 * 2**0.5 / 2 / Q.size**0.5, rel=0.15)


def test_a_mean_of_frames_and_bins_keep_the_buffer_shared():
    buffer = flat(0.5, 0.04, 99)
    frames = {k: [flat(1.5, 0.02, 10 * n + j) for j in range(4)] for n, k in enumerate("ab")}
    late = {k: x[0].rfa.average(x[1:]).rfa.subtract(buffer).rfa.rebin(8) for k, x in frames.items()}
    early = [frame.rfa.subtract(buffer) for frame in frames["a"]]
    xr.testing.assert_allclose(early[0].rfa.average(early[1:]).rfa.rebin(8), late["a"])
    covariance = (0.01**2 * np.eye(16) + 0.04**2 * np.tile(np.eye(8), (2, 2))) / 5
    y = np.ravel([ds.S for ds in late.values()])
    assert_least_squares(rfa.fit(GAS, late, {"scale": (0.5, 2)}), y, covariance)


def test_frames_are_weighted_by_their_errors_where_they_have_values():
    short, long = flat(1, 0.02), flat(1.01, 0.01).rfa.to_length_unit("A").isel(q=slice(5, None))
    mean = short.rfa.average(long)
    np.testing.assert_allclose(mean.S, np.where(np.arange(40) < 5, 1, 1.008))
    np.testing.assert_allclose(mean.uncertainty[5:], (0.02**-2 + 0.01**-2) ** -0.5)
    with pytest.warns(UserWarning, match="differ by 4.5 times"):
        short.rfa.average([flat(1.1, 0.01)])


def test_frames_without_errors_get_those_of_their_scatter():
    frames = [flat(1, 0.02, seed).drop_vars("uncertainty") for seed in range(12)]
    expected = np.std([x.S for x in frames], 0, ddof=1) / 12**0.5
    np.testing.assert_allclose(frames[0].rfa.average(iter(frames[1:])).uncertainty, expected)
    with pytest.warns(UserWarning, match="gives none"):
        assert "uncertainty" not in frames[0].rfa.average(frames[1])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda a: a.rfa.average(3), "a curve, or a list"),
        (lambda a: a.rfa.average([3]), "Each of others must be a Dataset"),
        (lambda a: a.rfa.average(a.drop_vars("uncertainty")), "Only some"),
        (lambda a: a.rfa.average(curve(Q, 0.1)), "the same quantity"),
        (lambda a: a.rfa.average(flat(1, 0.1, q=Q + 9)), "no range in common"),
        (lambda a: a.rfa.average(a.assign(slit_length=0 * a.q + 1)), "differ in slit_length"),
        (lambda a: a.rfa.rebin(0), "points"),
        (lambda a: a.rfa.rebin(5, "yes"), "True or False"),
        (lambda a: flat(1, 0.1, q=Q - Q[0]).rfa.rebin(5, log=True), "above 0"),
        (lambda a: rfa.read_data({"T (K)": [1, 2], "S0": [1, 1]}).rfa.rebin(1), "Only a curve"),
    ],
)
def test_what_has_no_mean_is_refused(call, words):
    with pytest.raises(rfa.InputError, match=words):
        call(flat(1, 0.1))


@pytest.mark.parametrize("log", [False, True])
def test_bins_along_q_bias_no_fit(log):
    true, q = rfa.Mixture(diameters="10 nm", packing_fraction=0.35), np.linspace(0.02, 2, 600)
    S = rfa.structure(true, q=[f"{x} 1/nm" for x in q]).S.values.ravel()
    data = rfa.read_data({"q (1/nm)": q, "S": S, "dS": 0.01, "dq": 0.004})
    binned, vary = data.rfa.rebin(40, log), {"packing_fraction": (0.2, 0.5)}
    assert binned.sizes["q"] == 40 and (np.diff(binned.q) > 0).all()
    whole, few = (rfa.fit(true, each, vary) for each in (data, binned))
    assert few.values["packing_fraction"] == pytest.approx(0.35, abs=2e-4)
    assert few.errors["packing_fraction"] == pytest.approx(
        whole.errors["packing_fraction"], rel=0.1
    )
    assert (
        rfa.compare(true, binned.drop_vars("q_resolution")).chi_squared
        > 5 * few.comparison.chi_squared
    )


BINARY = rfa.Mixture(
    species=["a", "b"], diameters=[1, 1.2], mole_fractions=[0.5, 0.5], packing_fraction=0.2
)
PAIRS = {"a-a": 0.05, ("a", "b"): 0.05, "b-b": 0.08}


def histogram(pair, width):
    r = np.arange(1.2 + width / 2, 3.6, width)
    blank = rfa.read_data({"r": r, "g": 1 + 0 * r}, unit="reduced")
    g = rfa.compare(BINARY, blank, pairs=[pair]).model.values
    return rfa.read_data({"r": r, "g": g, "dg": 0.01}, unit="reduced")


def test_one_file_for_each_pair_is_one_curve(tmp_path):
    curves = {pair: histogram(pair, width) for pair, width in PAIRS.items()}
    found = rfa.compare(BINARY, curves)
    assert found.pair.values.tolist() == ["a-a", "a-b", "b-b"] and found.chi_squared < 1e-10
    assert found.residual.count() == 48 + 48 + 30 and len(found.rfa.plot()) == 2
    files = {pair: tmp_path / f"{k}.csv" for k, pair in enumerate(curves)}
    for pair, path in files.items():
        curves[pair].to_pandas()[["g", "uncertainty"]].to_csv(path)
    read = rfa.read_data(files, unit="reduced")
    start = BINARY.replace(packing_fraction=0.25)
    assert rfa.fit(start, read, {"packing_fraction": (0.1, 0.3)}).values[
        "packing_fraction"
    ] == pytest.approx(0.2)
    by_name = {"a-a": curves["a-a"], "b-b": curves["b-b"]}
    assert rfa.compare(BINARY, by_name, pairs={k: [k] for k in by_name}).keys() == by_name.keys()
    with pytest.raises(rfa.InputError, match="Give them to all pairs"):
        rfa.compare(BINARY, by_name | {"a-b": curves["a-a"].drop_vars("uncertainty")})


def test_bins_along_r_are_averages_over_volume_for_each_pair():
    data = rfa.read_data({pair: histogram(pair, 0.05) for pair in PAIRS})
    binned = data.rfa.average([data]).rfa.rebin(12)
    np.testing.assert_allclose(binned.bin_end - binned.bin_start, 0.2)
    np.testing.assert_allclose(binned.uncertainty, 0.01 / 8**0.5, 0.01)
    assert rfa.compare(BINARY, binned).chi_squared < 1e-4
