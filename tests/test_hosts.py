"""xarray and mixscatter, each in a fresh process."""

import pytest
from helpers import DATA, run_python


@pytest.mark.slow
def test_xarray_opens_a_state_without_our_import(tmp_path):
    (tmp_path / "other.toml").write_text("[mixture]\nflour = 3\n")
    code = """if True:
        import sys, xarray as xr
        xr.Dataset({"a": 1}).to_netcdf("plain.nc")
        assert xr.open_dataset("plain.nc").a == 1 and "rfa_plugin.state.mixture" not in sys.modules
        assert not xr.backends.list_engines()["rfa"].guess_can_open("other.toml")
        ds = xr.open_dataset(sys.argv[1], engine="rfa")
        assert ds.identical(xr.open_dataset(sys.argv[1]))
        xr.testing.assert_allclose(ds, xr.open_dataset(sys.argv[2]), atol=1e-6)
        changes = {"provider": "oz", "q": "2 1/nm", "drop_variables": "y"}
        other = xr.open_dataset(sys.argv[1], engine="rfa", **changes)
        print(other.provider, other.q.item(), "y" in other, ds.rfa.pairs().pair.size)
    """
    printed = run_python(code, DATA / "state-1.toml", DATA / "dataset-1.nc", cwd=tmp_path)
    assert printed == "oz 2.0 False 3\n"


def test_mixscatter_takes_our_liquid_structure():
    code = """if True:
        import mixscatter as ms, numpy as np, rfa_plugin as rfa
        from rfa_plugin.hosts.mixscatter import LiquidStructure
        q, mixture = np.linspace(0.01, 0.2, 30), ms.Mixture([50, 80], [0.7, 0.3])
        spheres = ms.SimpleSphere(q, mixture, 1)
        both = LiquidStructure(q, mixture, 0.3), ms.PercusYevick(q, mixture, 0.3)
        np.testing.assert_allclose(*(ms.measurable_intensity(s, spheres) for s in both), 1e-9)
        np.testing.assert_allclose(*(s.partial_direct_correlation_function for s in both), 1e-8)
        well = {"shell_widths": "1 nm", "energies": "-1 kT"}
        state = {"mole_fractions": [0.7, 0.3], "packing_fraction": 0.3, **well}
        same = rfa.Mixture(diameters=["100 A", "160 A"], **state)
        wavenumbers = [f"{k} 1/A" for k in q]
        for provider in "rfa", "oz":
            ours = LiquidStructure(q, mixture, 0.3, length_unit="A", provider=provider, **well)
            found = ms.measurable_structure_factor(ours, spheres)
            expected = rfa.intensity(same, wavenumbers, sld="1 1/A^2", provider=provider)
            print(abs(found - expected.measurable_structure_factor).max().item())
    """
    assert [float(line) < 1e-10 for line in run_python(code).split()] == [True, True]
