"""Our own results go back in, whatever the user has done to them."""

import numpy as np
import pytest
import xarray as xr
from helpers import (
    CONTRAST,
    DATA,
    assert_same,
    binary,
    colloid,
    measured,
    run_python,
    sticky_binary,
)

import rfa_plugin as rfa
from rfa_plugin.cli import main

Q = ["0 1/nm", "0.3 1/nm", "0.6 1/nm", "5 1/nm"]
SIZES = rfa.Mixture.polydisperse(
    mean_diameter="10 nm",
    polydispersity=0.2,
    distribution="lognormal",
    packing_fraction=0.2,
    shell_widths="0.5 nm",
    energies="-1 kT",
)


@pytest.mark.parametrize(
    ("mixture", "change"),
    [
        (colloid(), {"diameters": ["12 nm", "18 nm"]}),
        (colloid(), {"temperature": "350 K"}),
        (colloid(number_density="0.3 mmol/l"), {"diameters": ["12 nm", "18 nm"]}),
        (sticky_binary(), {"diameters": [1.2, 1.5]}),
        (sticky_binary(baxter_tau=[[0.3, np.inf], [np.inf, 1]]), {"diameters": [1.2, 1.5]}),
        (
            rfa.example("fig-6").replace(packing_fraction=0.3),
            {"contact_distances": [[2, 2.1], [2.1, 2]]},
        ),
        (rfa.Mixture(diameters=1, packing_fraction=0.2), {"baxter_tau": 0.5}),
        (
            rfa.example("fig-2").replace(reduced_energies=-1),
            {"diameters": 1, "mole_fractions": None},
        ),
        (SIZES, {"polydispersity": 0.1}),
        (SIZES.replace(classes=3), {"classes": 5, "mean_diameter": "12 nm"}),
    ],
)
def test_a_mixture_from_a_dataset_remembers_what_was_given(mixture, change, tmp_path):
    rfa.structure(mixture, q=0).to_netcdf(tmp_path / "a.nc")
    again = rfa.Mixture.from_dataset(xr.load_dataset(tmp_path / "a.nc"))
    assert again == mixture
    found, expected = again.replace(**change), mixture.replace(**change)
    for name in "diameters", "number_density", "packing_fraction", "stickiness", "reduced_energies":
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), 1e-12)


def test_a_state_of_a_sweep_holds_what_the_sweep_held():
    swept = rfa.sweep(colloid(), {"diameters[small]": ["80 A", "90 A"]}, q=Q)
    state = rfa.Mixture.from_dataset(swept.isel(diameters_small=0))
    assert state.replace(diameters=["5 nm", "9 nm"]).packing_fraction == 0.25


@pytest.mark.slow
def test_the_accessor_honours_each_unit_even_when_quantified():
    """In a process of its own, because pint-xarray changes pint's global registry."""
    code = """if True:
        import sys, numpy as np, pint_xarray, xarray as xr, rfa_plugin as rfa
        mixture = rfa.Mixture.from_dataset(xr.load_dataset(sys.argv[1]))
        ds = rfa.structure(mixture)
        new = {"h_tilde": "angstrom**3", "number_density": "1/cm**3", "contact_distance": "um",
               "shell_range": "angstrom", "mole_fraction": "percent", "diameter": "pm",
               "q": pint_xarray.unit_registry.Unit("1/m")}
        quantified = ds.pint.quantify().pint.to(new)
        def jobs(d):
            yield from (d.rfa.faber_ziman(), d.rfa.bhatia_thornton().S_NC, d.rfa.pairs().g)
            yield from (d.rfa.total_structure_factor([1, 2]), d.rfa.potential_of_mean_force())
            yield from (d.rfa.direct_correlation(), d.rfa.to_length_unit("A").h_tilde)
            yield d.rfa.sel(r="10.99 nm", q="0.05 1/A").g
            yield d.rfa.interp(r=["10.99 nm", "11 nm"], q="0.051 1/A").g
            yield rfa.intensity(d, sld="1e-6 1/A^2").intensity
            yield rfa.thermodynamics(d).second_virial
            yield xr.DataArray(d.rfa.plot("g").lines[2].get_xydata())
        count, u = 0, pint_xarray.unit_registry
        for other in quantified, quantified.pint.dequantify(), quantified.pint.dequantify("~P"):
            for found, expected in zip(jobs(other), jobs(ds), strict=True):
                found, unit = found.pint.dequantify(), expected.attrs.get("units", "1")
                found = found.values * u.Quantity(1, found.attrs.get("units", "1")).m_as(unit)
                np.testing.assert_allclose(found, expected, 1e-8, 1e-10)
                count += 1
        print(count, quantified.rfa.direct_correlation().pint.units == u.Unit("angstrom**3"))
    """
    assert run_python(code, DATA / "dataset-1.nc") == "36 True\n"


def simulate(seed=0, **grids):
    run = {"particles": 250, "sweeps": 2000, "equilibration": 200, "chains": 1, "seed": seed}
    return rfa.structure(colloid(packing_fraction=0.05), "monte-carlo", **run, **grids)


def test_compare_takes_a_simulation_and_its_file(tmp_path, capsys):
    ds, dilute = simulate(), colloid(packing_fraction=0.05)
    ds.to_netcdf(tmp_path / "run.nc")
    found = rfa.compare(dilute, ds)
    assert (found.observable, found.pair.size, found.accuracy_warning) == ("g", 3, "")
    assert 0.8 < found.reduced_chi_squared < 1.7
    for again in (
        xr.load_dataset(tmp_path / "run.nc"),
        rfa.read_data(tmp_path / "run.nc"),
        ds.rfa.pairs(),
        found,
    ):
        assert rfa.compare(dilute, again).chi_squared == pytest.approx(found.chi_squared.item())
    one = rfa.compare(dilute, ds.sel(species_i="small", species_j="large"))
    np.testing.assert_allclose(one.residual, found.residual[1])
    assert rfa.compare(colloid(), ds).reduced_chi_squared > 2.5
    (tmp_path / "a.toml").write_text((DATA / "state-1.toml").read_text().replace("0.25", "0.05"))
    assert main(["compare", str(tmp_path / "a.toml"), str(tmp_path / "run.nc"), "--kind", "g"]) == 0
    assert f"points                 {found.residual.count().item()}" in capsys.readouterr().out


def test_simulated_S_is_met_at_the_wavenumbers_of_the_box():
    ds = simulate(q=[f"{k} 1/nm" for k in np.linspace(0, 1, 30)])
    found = rfa.compare(colloid(packing_fraction=0.05), ds)
    np.testing.assert_allclose(found.q[2:], ds.q_box[2:])
    assert (found.observable, found.model[0, 0].isnull()) == ("S", True)
    assert 0.5 < found.reduced_chi_squared < 2.2


def test_a_simulated_intensity_is_at_q_box_and_has_honest_errors():
    q = [f"{k} 1/nm" for k in np.linspace(0.06, 0.6, 25)]
    contrast = {"sld": ["1e-6 1/A^2", "-3e-7 1/A^2"]}
    found = rfa.intensity(simulate(q=q), **contrast)
    exact = rfa.intensity(colloid(packing_fraction=0.05), found.q_box, **contrast)
    np.testing.assert_allclose(found.dilute_intensity, exact.dilute_intensity)
    assert (
        0.6
        < np.std((found.intensity.values - exact.intensity.values) / found.intensity_error.values)
        < 1.5
    )
    run = {"particles": 250, "sweeps": 2000, "equilibration": 200, "chains": 1}
    direct = rfa.intensity(
        colloid(packing_fraction=0.05), q, provider="monte-carlo", **run, **contrast
    )
    assert_same(direct, found, 1e-9, ["intensity", "intensity_error", "q_box"])


def test_masked_data_count_for_nothing():
    data = measured(colloid(), np.linspace(0.05, 1, 20), 0).assign(q_resolution=lambda d: d.q / 20)
    keep = (data.q < 0.3) | (data.q > 0.5)
    masked, cut = (
        rfa.compare(colloid(), d, **CONTRAST) for d in (data.where(keep), data.isel(q=keep))
    )
    assert_same(
        masked.isel(q=keep), cut, 1e-9, ["model", "reduced_chi_squared", "rms_relative_residual"]
    )
    assert masked.residual.isnull().sum() == (~keep).sum()
    vary = {"packing_fraction": (0.1, 0.4)}
    fits = [rfa.fit(colloid(), d, vary, **CONTRAST) for d in (data.where(keep), data.isel(q=keep))]
    assert fits[0].errors == pytest.approx(fits[1].errors)
    histogram = rfa.structure(binary(), r=np.linspace(1.7, 3, 9)).rfa.pairs()[["g"]]
    histogram = histogram.assign(bin_start=histogram.r - 1e-4, bin_end=histogram.r + 1e-4)
    assert rfa.compare(binary(), histogram.where(histogram.g > 1)).chi_squared < 1e-9
    with pytest.raises(rfa.InputError, match="masked everywhere"):
        rfa.compare(colloid(), data.where(data.q < 0), **CONTRAST)


@pytest.mark.parametrize("chunks", [None, 2])
@pytest.mark.parametrize(
    ("mixture", "over", "last"),
    [
        (
            colloid(),
            {"temperature": ["100 K", "30 degC"], "packing_fraction": [1.2, 0.15]},
            {"temperature": "30 degC", "packing_fraction": 0.15},
        ),
        (
            SIZES,
            {"mean_diameter": ["90 A", "120 A"], "polydispersity": [0.1, 0.25]},
            {"mean_diameter": "12 nm", "polydispersity": 0.25},
        ),
    ],
)
def test_intensity_and_thermodynamics_of_a_sweep(mixture, over, last, chunks):
    swept, single = rfa.sweep(mixture, over, q=Q, chunks=chunks), mixture.replace(**last)
    for found, expected, name in (
        (rfa.intensity(swept, **CONTRAST), rfa.intensity(single, Q, **CONTRAST), "intensity"),
        (rfa.thermodynamics(swept), rfa.thermodynamics(single), "kirkwood_buff"),
    ):
        assert found[name].dims == (*over, *expected[name].dims)
        assert found[name].attrs == expected[name].attrs
        np.testing.assert_allclose(found[name][-1, -1], expected[name], 1e-9)
        assert (found[name].isnull() == (swept.status > 0)).all()
        assert (
            rfa.Mixture.from_dataset(found.isel(dict.fromkeys(over, -1))).packing_fraction
            == single.packing_fraction
        )


@pytest.mark.parametrize("option", ["decode_times", "mask_and_scale", "decode_cf", "decode_coords"])
def test_xarrays_decoding_options_are_no_options_of_ours(option):
    found = xr.open_dataset(DATA / "state-1.toml", **{option: False})
    xr.testing.assert_identical(found, xr.open_dataset(DATA / "state-1.toml"))
