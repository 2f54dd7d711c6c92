"""Programs and files of the release cbdceae keep working."""

import pytest
import xarray as xr
from helpers import CONTRAST, ROOT, assert_numbers_of_release, assert_same

import rfa_plugin as rfa
from rfa_plugin.cli import main

RELEASE = ROOT / "tests" / "release"


@pytest.mark.slow
def test_the_program_gives_the_numbers_of_the_release(tmp_path):
    def tolerances(name, expected):
        return 1e-4 if name.startswith("fitted") else 1e-7, 1e-12  # An optimiser stops early.

    assert_numbers_of_release(RELEASE, tmp_path, tolerances)


def stored(name):
    return xr.load_dataset(RELEASE / f"{name}.nc")


def test_a_stored_structure():
    ds = stored("structure")
    again = rfa.structure(rfa.Mixture.from_dataset(ds), ds.provider, r=ds.r, q=ds.q)
    assert_same(again, ds, 1e-7, list(ds.data_vars))
    assert_same(rfa.thermodynamics(ds), rfa.thermodynamics(again), 1e-9, ["pressure"])
    assert len(ds.rfa.plot()) == 2


def test_a_stored_sweep():
    ds = stored("sweep")
    assert ds.status.values.tolist() == [[0, 0], [2, 2]]
    state = ds.isel(packing_fraction=0).rfa.sel(energies_small_large="-1 kT")
    mixture = rfa.Mixture.from_dataset(state)
    assert_same(rfa.structure(mixture, "rfa", r=ds.r, q=ds.q), state, 1e-7)
    assert_same(rfa.thermodynamics(mixture, "rfa"), state, 1e-7, ["compressibility_factor"])


def test_a_stored_simulation():
    ds = stored("simulation")
    assert rfa.Mixture.from_dataset(ds).packing_fraction == pytest.approx(0.25)
    assert ds.rfa.to_length_unit("A").bin_end[0] == pytest.approx(92.5)
    assert rfa.intensity(ds, **CONTRAST).intensity.notnull().all()
    assert rfa.thermodynamics(ds).provider == "monte-carlo"


def test_a_stored_comparison():
    ds = stored("comparison")
    data = ds[["measured", "uncertainty", "q_resolution"]].rename(measured="intensity")
    again = rfa.compare(rfa.Mixture.from_dataset(ds), data, scale=1.01, **CONTRAST)
    assert_same(again, ds, 1e-6, ["model", "residual", "chi_squared"])
    assert len(ds.rfa.plot()) == 2


def test_a_stored_fitted_state(tmp_path):
    line = f"--unit 1/A --intensity-unit 1/cm --columns q,I,skip,dI,dq -o {tmp_path / 'a.nc'}"
    files = [str(RELEASE / name) for name in ("fitted.toml", "curve.txt")]
    assert main(["compare", *files, *line.split(), "--min", "0.1/nm", "--max", "0.7/nm"]) == 0
    assert_same(xr.load_dataset(tmp_path / "a.nc"), stored("fitted"), 1e-6, ["model"])
