"""`compare`: units, bins and resolution."""

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST, binary, colloid, measured, sticky_binary
from scipy import integrate

import rfa_plugin as rfa

Q = np.linspace(0.05, 1.2, 25)


def histogram(edges, **variables):
    unit = {"units": "1"}
    bins = {"bin_start": edges[:-1], "bin_end": edges[1:], "g": np.ones(edges.size - 1)}
    r = ("r", (edges[1:] + edges[:-1]) / 2, unit)
    return xr.Dataset({k: ("r", v, unit) for k, v in (bins | variables).items()}, {"r": r})


def test_chi_squared_does_not_depend_on_the_units(tmp_path):
    data = measured(colloid(), Q, seed=0)
    columns = np.c_[Q, data.intensity, data.uncertainty, 0.03 * Q]
    np.savetxt(tmp_path / "nm.txt", columns, header="q(1/nm) I(1/cm) dI dq")
    np.savetxt(tmp_path / "A.txt", columns * [0.1, 100, 100, 0.1], header="q(A^-1) I(1/m) dI dq")
    a, b = (
        rfa.compare(colloid(), rfa.read_data(tmp_path / name), background="0.1 1/cm", **CONTRAST)
        for name in ("nm.txt", "A.txt")
    )
    assert a.chi_squared == pytest.approx(b.chi_squared.item(), 1e-9)
    assert a.chi_squared == pytest.approx(
        (((a.measured - a.model) / a.uncertainty) ** 2).sum().item()
    )
    assert (b.q.units, b.model.units) == ("1/angstrom", "1/m")


@pytest.mark.parametrize("relative", [0.02, 0.3, 2.5])
def test_pinhole_smearing_against_direct_integration(relative):
    q, x = np.array([0.02, 0.3, 0.55, 0.9]), np.linspace(-7, 7, 20001)
    data = measured(colloid(), q, seed=0).assign(q_resolution=("q", relative * q))
    fine = xr.DataArray(np.abs(q[:, None] * (1 + relative * x)).ravel(), attrs={"units": "1/nm"})
    curve = rfa.intensity(colloid(), fine, **CONTRAST).intensity.values.reshape(q.size, -1)
    expected = np.trapezoid(curve * np.exp(-x * x / 2), x) / np.sqrt(2 * np.pi)
    np.testing.assert_allclose(rfa.compare(colloid(), data, **CONTRAST).model, expected, 1e-6)


def test_bins_that_straddle_jumps():
    edges = np.linspace(0.93, 2.13, 9)
    found = rfa.compare(binary(), histogram(edges), pairs="a-a").model
    r = np.linspace(edges[0], edges[-1], 800_001)
    total = integrate.cumulative_trapezoid(
        rfa.structure(binary(), r=r).g[0, 0] * r**2, r, initial=0
    )
    np.testing.assert_allclose(found, 3 * np.diff(total[::100_000]) / np.diff(edges**3), 1e-4)


def test_a_bin_holds_the_sticky_delta():
    mixture, edges = sticky_binary(number_density=0), np.array([0.5, 0.9, 1.1, 1.3])
    found = rfa.compare(mixture, histogram(edges), pairs=[("1", "1")]).model
    np.testing.assert_allclose(found, [0, (1.1**3 - 1 + 3 * 0.2) / (1.1**3 - 0.9**3), 1], 1e-9)


def test_structure_factor_data():
    ds = rfa.structure(binary(), q=Q, shell_correction=False)
    data = xr.Dataset({"S": ds.rfa.total_structure_factor()})
    assert rfa.compare(binary(), data, pairs="total").chi_squared < 1e-20
    top, bottom = rfa.compare(binary(), ds.rfa.pairs()[["S"]]).rfa.plot()
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("$S(q)$", "$q$ (reduced units)")
    with pytest.raises(rfa.InputError, match="Pass pairs="):
        rfa.compare(binary(), data)


@pytest.mark.parametrize(
    ("mixture", "spoil", "words"),
    [
        (colloid(), lambda d: d.assign(slit_length=d.q * 0 - 0.1), "slit_length.*not negative"),
        (colloid(), lambda d: d.assign_coords(q=d.q.values), "no attribute `units`"),
        (colloid(), lambda d: d.assign(uncertainty=0 * d.uncertainty), "Every uncertainty is zero"),
        (colloid(), lambda d: d.intensity.assign_attrs(units="1").to_dataset(), "no unit"),
        (binary(), lambda d: d, "has a unit"),
    ],
)
def test_data_that_cannot_be_compared(mixture, spoil, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.compare(mixture, spoil(measured(colloid(), Q, seed=0)), **CONTRAST)
