"""The Dataset's layout, and that stored results and state files keep opening."""

import jsonschema
import numpy as np
import pytest
import xarray as xr
from helpers import DATA, assert_same, binary, colloid, run_python, sticky_binary

import rfa_plugin as rfa
from rfa_plugin.results import dataset, schema

MIXTURES = [
    colloid(species=["Ångström", "=1+1"]),
    binary(reduced_energies=[[np.inf, 0], [0, -1]]),
    sticky_binary(),
    rfa.example("fig-6"),
    rfa.Mixture.polydisperse(
        mean_diameter="5 nm", polydispersity=0.1, classes=3, packing_fraction=0.2
    ),
]


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize("mixture", MIXTURES)
def test_a_saved_dataset_reopens_identical_and_rebuilds_its_mixture(mixture, engine, tmp_path):
    ds = rfa.structure(mixture)
    ds.to_netcdf(tmp_path / "a.nc", engine=engine)
    again = xr.load_dataset(tmp_path / "a.nc")
    xr.testing.assert_identical(ds, again)
    dataset.check_layout(again)
    assert_same(rfa.structure(rfa.Mixture.from_dataset(again), r=again.r, q=again.q), ds, 1e-11)


@pytest.mark.parametrize("name", ["state", "dataset"])
def test_the_schemas_are_valid(name):
    assert jsonschema.Draft202012Validator.check_schema(schema.load(name)) is None


def test_the_layout_check_can_fail():
    ds = rfa.structure(binary())
    with pytest.raises(rfa.InputError, match=r"variables\.g\.dims"):
        dataset.check_layout(ds.transpose("r", ...))
    with pytest.raises(rfa.InputError, match="Upgrade"):
        rfa.Mixture.from_dataset(ds.assign_attrs(schema_version=2))


def test_cores_and_jumps():
    ds = rfa.structure(binary(), r=[1.1, 0.3 + 0.7, 0, 0.999, 1.1 - 1e-9]).sel(
        species_i="a", species_j="a"
    )
    assert ds.g.values[2:4].tolist() == [0, 0]
    assert np.isnan(ds.y[2:4]).all()
    assert ds.g[1] == pytest.approx(ds.g_contact.item(), 1e-7)
    assert ds.g[4] / ds.g[0] == pytest.approx(np.e, 1e-6)
    assert "S" not in ds


def test_results_share_nothing():
    first = rfa.structure(binary(), q=[1, 2])
    expected = first.copy(deep=True)
    first.S.attrs["units"] = first.q.attrs["units"] = "spoilt"
    first.S[:] = first.diameter[:] = 0
    xr.testing.assert_identical(rfa.structure(binary(), q=[1, 2]), expected)


def test_pint_xarray_quantifies_it():
    """In a process of its own, because pint-xarray changes pint's global registry."""
    code = """if True:
        import pint_xarray, rfa_plugin as rfa
        m = rfa.Mixture(diameters="10 A", packing_fraction=0.2, temperature="300 K")
        h = rfa.structure(m, q=0).pint.quantify().h_tilde.pint.to("nm**3")
        print(h.data.magnitude.item(), rfa.thermodynamics(m).pint.quantify().pressure.data.units)
    """
    h, unit = run_python(code).split()
    assert float(h) == pytest.approx((0.8**4 / 1.4**2 - 1) * np.pi / 1.2)
    assert unit == "pascal"


@pytest.mark.parametrize("state", ["state-1.toml", "state-1.json"])
def test_format_version_1_still_opens(state):
    stored = xr.load_dataset(DATA / "dataset-1.nc")
    dataset.check_layout(stored)
    assert_same(xr.open_dataset(DATA / state, engine="rfa"), stored, 1e-6)
    mixture = rfa.Mixture.from_dataset(stored)
    assert (mixture.species, mixture.temperature) == (("small", "large"), 298)
    assert_same(
        rfa.structure(mixture, r=stored.r, q=stored.q, shell_correction=False), stored, 1e-6
    )


@pytest.mark.parametrize("change", ["raise TypeError", "return self"])
@pytest.mark.slow
def test_results_are_built_even_if_xarrays_private_method_changes(change):
    code = f"""if True:
        import sys, xarray as xr, rfa_plugin as rfa
        original = xr.Dataset._replace
        def changed(self, *args, **kwargs):
            if sys._getframe(1).f_globals["__name__"].startswith("rfa_plugin"):
                {change}
            return original(self, *args, **kwargs)
        xr.Dataset._replace = changed
        found = xr.open_dataset(sys.argv[1], engine="rfa")
        xr.testing.assert_allclose(found, xr.load_dataset(sys.argv[2]), atol=1e-6)
        print(found.provider, found.h_tilde.units, found.q.units)
    """
    assert run_python(code, DATA / "state-1.toml", DATA / "dataset-1.nc") == "rfa nm**3 1/nm\n"
