"""Subtracting, scaling and dividing measured curves, and what plain arithmetic must not do."""

import numpy as np
import pytest
import xarray as xr
from references.proteins import Q, curve, protein

import rfa_plugin as rfa

SLD = {"sld": "3e-6 1/A^2"}


def on_disk(folder, name, values, sigma, dq=True, q=Q, heading="q (1/nm),I (1/cm),dI,dq"):
    columns = np.c_[q, values + 0 * q, sigma + 0 * q, 0.05 * q][:, : 3 + dq]
    heading = ",".join(heading.split(",")[: 3 + dq])
    np.savetxt(folder / name, columns, delimiter=",", header=heading)
    return rfa.read_data(folder / name)


@pytest.fixture(params=[True, False], ids=["smeared", "sharp"])
def pair(request, tmp_path):
    sample = on_disk(tmp_path, "s.csv", 5 * np.exp(-Q) + 0.5, 0.05 / (1 + Q), request.param)
    return sample, on_disk(tmp_path, "b.csv", 0.5, 0.015, request.param)


@pytest.mark.slow
def test_errors_are_the_scatter_of_many_trials():
    rng, coarse = np.random.default_rng(0), np.linspace(0.05, 2.1, 17)
    trials = []
    for _ in range(400):
        a, b = curve(3 + Q, 0.03, rng), curve(1 + coarse / 2, 0.04, rng, coarse)
        trials.append(
            [a.rfa.subtract(b, 0.9).intensity, a.rfa.divide(b).S, a.rfa.scale(-2).intensity]
        )
    told = [x.uncertainty for x in (a.rfa.subtract(b, 0.9), a.rfa.divide(b), a.rfa.scale(-2))]
    np.testing.assert_allclose(np.std(trials, 0), told, 0.16)
    expected = [2.1 + 0.55 * Q, (3 + Q) / (1 + Q / 2), -6 - 2 * Q]
    np.testing.assert_allclose(np.mean(trials, 0), expected, atol=0.02)


def test_units_and_the_resolution_are_kept(pair, tmp_path):
    sample, buffer = pair
    other = on_disk(tmp_path, "o.csv", 50, 1.5, False, Q[3:] / 10, "q (1/A),I (1/m),dI")
    with pytest.warns(UserWarning, match="3 points were dropped"):
        found = sample.rfa.subtract(other)
    xr.testing.assert_allclose(found, sample.rfa.subtract(buffer).isel(q=slice(3, None)))
    np.testing.assert_allclose(found.intensity, 5 * np.exp(-Q[3:]))
    if "q_resolution" in sample:
        np.testing.assert_allclose(found.q_resolution, 0.05 * Q[3:])
    xr.testing.assert_allclose(sample.rfa.subtract("50 1/m").uncertainty, sample.uncertainty)
    per_mass = sample.rfa.scale("0.5 mL/mg")
    np.testing.assert_allclose(per_mass.rfa.divide(sample.rfa.scale("1000 mL/g")).S, 0.5)
    with pytest.raises(rfa.InputError, match=r"no S\(q\)"):
        per_mass.rfa.divide(sample)
    with pytest.raises(rfa.InputError, match="The curves are in"):
        per_mass.rfa.subtract(buffer)
    with pytest.raises(rfa.InputError, match="no range in common"):
        sample.rfa.subtract(buffer.assign_coords(q=buffer.q.assign_attrs(units="1/m")))


def noisy(data, seed):
    values = np.random.default_rng(seed).normal(data.intensity, 10 * data.uncertainty)
    return data.assign(intensity=data.intensity.copy(data=values)).rfa.scale(1)


SLIPS = {
    "difference": lambda a, b: a - b,
    "weighted difference": lambda a, b: a - 0.9 * b,
    "mean": lambda a, b: (a + b) / 2,
    "ratio": lambda a, b: a / b,
    "offset": lambda a, b: a + 0.3,
    "line": lambda a, b: 2 * a + 0.3,
    "array": lambda a, b: a - 0.001 * b.intensity / (1 + b.q.values),
    "then selected": lambda a, b: (a - b).isel(q=slice(5, 20)),
    "selected first": lambda a, b: a.where(a.q > 1) + 0.3,
    "ufunc": lambda a, b: np.subtract(a, b),
    "ufunc of a sum": lambda a, b: np.add(a, b),
    "ufunc of a ratio": lambda a, b: np.divide(a, b),
    "ufunc, then masked": lambda a, b: np.subtract(a, b).where(a.q > 0.5),
    "coarsened": lambda a, b: a.coarsen(q=2).mean(),
    "coarsened by five": lambda a, b: noisy(a, 0).coarsen(q=5).mean(),
    "rolled": lambda a, b: noisy(a, 0).rolling(q=3, center=True).mean(),
    "mean of frames": lambda a, b: xr.concat([noisy(a, k) for k in range(3)], "k").mean("k"),
    "in place": lambda a, b: a.copy(deep=True).__isub__(b),
}


@pytest.mark.parametrize("slip", SLIPS.values(), ids=SLIPS)
def test_plain_arithmetic_is_stopped_before_it_is_fitted(pair, slip, tmp_path):
    spoilt = slip(*pair)
    spoilt.to_netcdf(tmp_path / "spoilt.nc", engine="scipy")
    for data in spoilt, rfa.read_data(tmp_path / "spoilt.nc"):
        with pytest.raises(rfa.InputError, match=r"rfa\.subtract"):
            rfa.compare(protein(), data, **SLD)
    with pytest.raises(rfa.InputError, match=r"rfa\.subtract"):
        spoilt.rfa.scale(2)


def test_what_is_right_passes(pair):
    a, b = pair
    by_hand = a.assign(
        intensity=a.intensity - b.intensity, uncertainty=np.hypot(a.uncertainty, b.uncertainty)
    )
    right = [by_hand, a.where(a.q < 1), a.assign(uncertainty=2 * a.uncertainty)]
    right += [xr.Dataset(by_hand.data_vars), (a + b).assign_attrs(sealed=0)]
    right += [a.rfa.to_length_unit("A"), xr.concat([a.isel(q=[0, 1]), b.isel(q=[5, 6])], "q")]
    redrawn = a.assign(intensity=a.intensity.copy(data=noisy(a, 0).intensity.values))
    mean = xr.concat([noisy(a, k) for k in range(4)], "k").mean("k")
    right += [redrawn, mean.assign(uncertainty=mean.uncertainty / 2), by_hand.where(a.q > 0)]
    right += [a.assign(intensity=a.intensity - 0.3).where(a.q < 1), a.isel(q=slice(0, None, 7))]
    right += [right[-1].where(a.q < 1.5, drop=True), a.assign_coords(q=1.01 * a.q)]
    for data in right + [2 * a] * ("q_resolution" not in a):
        assert np.isfinite(rfa.compare(protein(), data, **SLD).chi_squared)
    if "q_resolution" in a:
        with pytest.raises(rfa.InputError, match=r"rfa\.scale"):
            rfa.compare(protein(), 2 * a, **SLD)
