"""`ds.rfa`: conventions, selection and plots."""

import numpy as np
import pint
import pytest
import xarray as xr
from helpers import DATA, assert_same, binary, colloid, run_python, sticky_binary
from matplotlib import pyplot

import rfa_plugin as rfa

u = pint.get_application_registry()


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_high_q_limits():
    ds = rfa.structure(binary(), q=1e4)  # x = (0.2, 0.8)
    BT = ds.rfa.bhatia_thornton()
    np.testing.assert_allclose(ds.S[..., 0], np.eye(2), atol=1e-6)
    np.testing.assert_allclose(ds.rfa.faber_ziman(), 1, atol=1e-6)
    np.testing.assert_allclose([BT.S_NN, BT.S_NC, BT.S_CC], [[1], [0], [0.16]], atol=1e-6)
    np.testing.assert_allclose(ds.rfa.total_structure_factor([2, -3] * u.fm), 1, atol=1e-6)
    np.testing.assert_allclose(ds.rfa.direct_correlation(), ds.h_tilde, 1e-5)


def test_bhatia_thornton_from_faber_ziman():
    ds = rfa.structure(binary(), q=np.linspace(0, 10, 9))
    (a11, a12), (_, a22) = ds.rfa.faber_ziman().values
    BT, x, y = ds.rfa.bhatia_thornton(), 0.2, 0.8
    np.testing.assert_allclose(BT.S_NN, x * x * a11 + y * y * a22 + 2 * x * y * a12)
    np.testing.assert_allclose(BT.S_NC, x * y * (x * (a11 - a12) - y * (a22 - a12)))
    np.testing.assert_allclose(BT.S_CC, x * y * (1 + x * y * (a11 + a22 - 2 * a12)))
    np.testing.assert_allclose(ds.rfa.total_structure_factor(), BT.S_NN)


def test_direct_correlation_is_wertheims():
    eta, q, r = 0.3, np.array([0, 2, 7.0]), np.linspace(0, 1, 20001)
    a, b = (1 + 2 * eta) ** 2, (1 + eta / 2) ** 2
    c = (-a * (1 + eta / 2 * r**3) + 6 * eta * b * r) / (1 - eta) ** 4
    expected = np.trapezoid(4 * np.pi * r**2 * c * np.sinc(q[:, None] * r / np.pi), r)
    ds = rfa.structure(binary(diameters=[1, 1], reduced_energies=0, packing_fraction=eta), q=q)
    np.testing.assert_allclose(ds.rfa.direct_correlation(), np.tile(expected, (2, 2, 1)), 1e-6)


def test_the_mean_force_of_a_dilute_gas_is_the_potential():
    w = rfa.structure(binary(packing_fraction=0), r=[0.5, 1.05, 2]).rfa.potential_of_mean_force()
    np.testing.assert_allclose(w[0, 0], [np.inf, -1, 0], atol=1e-9)


def test_pairs():
    ds = rfa.structure(binary())
    view = ds.rfa.pairs()
    assert view.pair.values.tolist() == ["a-a", "a-b", "b-b"]
    np.testing.assert_array_equal(view.g.sel(pair="a-b"), ds.g[0, 1])
    assert view.diameter.sel(species="b") == 1.5
    assert len(view.rfa.plot("g").get_legend().get_texts()) == 3


def test_another_length_unit():
    ds = rfa.structure(colloid(), r=[12, 20] * u.nm, q=[0, 0.3] * u.nm**-1)
    direct = rfa.structure(colloid(diameters=["100 A", "150 A"]), r=ds.r, q=ds.q)
    converted = ds.rfa.to_length_unit("Å")
    for name, variable in direct.variables.items():
        assert converted[name].attrs == variable.attrs
        if variable.dtype.kind == "f":
            np.testing.assert_allclose(converted[name], variable, 1e-9, err_msg=name)
    assert ds.r.units == "nm"


def test_selection_converts_units_and_respects_jumps():
    ds = rfa.structure(colloid(), r=[9.9, 10.5, 11.01, 12] * u.nm, q=[0.05, 0.5] * u.nm**-1)
    assert ds.rfa.sel(q=0.05 / u.angstrom).q == 0.5
    assert ds.rfa.sel(r="100.1 A", species_i="small").r == 10.5
    assert ds.rfa.sel(r=10.99 * u.nm).r == 10.5
    assert ds.rfa.sel(r=slice("100 A", "115 A")).r.values.tolist() == [10.5, 11.01]
    for bad, words in ({"q": 0.5}, "bare number"), ({"r": "1 um"}, "within the grid"):
        with pytest.raises(rfa.InputError, match=words):
            ds.rfa.sel(**bad)


@pytest.mark.parametrize("mixture", [binary(), sticky_binary()])
def test_interpolation_never_crosses_a_jump(mixture):
    ds = rfa.structure(mixture, r=np.linspace(0, 5, 700), q=np.linspace(0, 20, 400))
    r, q = [0.999, 1, 1.0999, 1.1, 1.3499, 1.351, 1.9999, 2, 2.6999, 2.7001], [0.123, 6.31]
    assert_same(ds.rfa.interp(r=r, q=q), rfa.structure(mixture, r=r, q=q), 1e-3)


def test_interpolation_refuses_a_grid_that_misses_the_shell():
    with pytest.raises(rfa.InputError, match="may not cross a jump"):
        rfa.structure(binary(), r=np.linspace(0, 3, 13)).rfa.interp(r=1.05)


def test_conventions_need_all_species():
    with pytest.raises(rfa.InputError, match="all the species"):
        rfa.structure(binary()).isel(species_i=[0], species_j=[0]).rfa.total_structure_factor()


def test_conventions_of_a_sweep_are_those_of_its_states():
    density = [1e-4, 3e-4] * u("mol/l")
    swept = rfa.sweep(colloid(), {"number_density": density}, q=[0, 0.3] * u.nm**-1)
    one = rfa.structure(colloid(number_density=density[1]), q=swept.q)
    for name in "faber_ziman", "direct_correlation", "total_structure_factor":
        np.testing.assert_allclose(getattr(swept.rfa, name)()[1], getattr(one.rfa, name)(), 1e-9)


def test_plots_have_labels_and_true_jumps():
    ds = rfa.structure(
        colloid(species=["_a$", r"$\b"]), r=np.linspace(0, 40, 333) * u.nm, q="1 1/nm"
    )
    g, S = ds.rfa.plot()
    g.figure.canvas.draw()
    assert (g.get_xlabel(), S.get_xlabel()) == ("$r$ (nm)", "$q$ (1/nm)")
    assert g.get_legend().get_texts()[0].get_text() == r"_a\$–_a\$"
    curve, contact, edge = g.lines[:3]
    assert np.nanmax(np.abs(np.diff(curve.get_ydata()))) < 0.2
    np.testing.assert_allclose(contact.get_xydata(), [[10, 0], [10, ds.g_contact[0, 0]]], 1e-3)
    inner, outer = edge.get_ydata()
    assert inner / outer == pytest.approx(np.exp(-ds.reduced_energy[0, 0].item()), 1e-3)
    assert ds.rfa.plot("y").get_ylabel() == "$y_{ij}(r)$"
    assert len(rfa.structure(sticky_binary()).rfa.plot("g").texts) == 3  # an arrow for each delta


@pytest.mark.parametrize("imports", ["rfa_plugin, xarray", "xarray, rfa_plugin"])
@pytest.mark.slow
def test_the_accessor_is_there_on_a_saved_file(imports):
    code = f"import sys, {imports}; print(xarray.open_dataset(sys.argv[1]).rfa.pairs().pair.size)"
    assert run_python(code, DATA / "dataset-1.nc") == "3\n"
    assert isinstance(xr.load_dataset(DATA / "dataset-1.nc").rfa.faber_ziman(), xr.DataArray)


def legend(ax):
    return [entry.get_text() for entry in ax.get_legend().get_texts()]


def test_a_size_distribution_is_drawn_as_its_total_and_a_few_sizes():
    mixture = rfa.Mixture.polydisperse(
        mean_diameter="10 nm", polydispersity=0.15, packing_fraction=0.3
    )
    ds = rfa.structure(mixture)
    g, S = ds.rfa.plot()
    sizes = mixture.diameters[[3, 4, 6]]
    assert legend(g) == legend(S) == ["total", *(f"{d:.3g}–{d:.3g} nm" for d in sizes)]
    np.testing.assert_allclose(S.lines[-1].get_ydata(), ds.rfa.total_structure_factor())
    assert g.lines[-1].get_ydata()[-1] == pytest.approx(1, abs=0.01)


def test_the_peak_of_large_spheres_gets_room():
    ds = rfa.structure(binary(diameters=[1, 10], mole_fractions=[0.99, 0.01], reduced_energies=0))
    ax = ds.rfa.plot("S")
    peak = ds.S[1, 1].idxmax().item()
    assert 0.25 < (ax.transData + ax.transAxes.inverted()).transform((peak, 1))[0] < 0.6


def test_legends_follow_pairs():
    data = rfa.structure(binary(), r=[2, 3]).rfa.pairs()[["g"]].assign_coords(pair=["x", "y", "z"])
    top, _ = rfa.compare(binary(), data, pairs=["a-a", ("a", "b"), "total"]).rfa.plot()
    assert legend(top) == ["data a-a", "data a-b", "data total", "model"]
    top, _ = rfa.compare(binary(), data.isel(pair=0, drop=True), pairs="b-b").rfa.plot()
    assert legend(top) == ["data b-b", "model"]


@pytest.mark.parametrize("points", [8, 13, 37])
@pytest.mark.parametrize("name", ["g", "y"])
def test_a_coarse_grid_is_drawn_back_to_the_true_contact_value(points, name):
    ds = rfa.structure(binary(), r=np.linspace(0, 4, points))
    x, y = ds.rfa.plot(name).lines[0].get_xydata().T
    drawn = [y[(x == at) & np.isfinite(y)][-1] for at in (1, 1.1)]
    assert drawn[0] == pytest.approx(ds[f"{name}_contact"][0, 0])
    assert drawn[1] == pytest.approx(ds.g_shell_outer[0, 0].item(), 0.08)
