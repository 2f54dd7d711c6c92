"""Sweeps equal single calls, in process and on a cluster."""

import numpy as np
import pytest
import xarray as xr
from dask.distributed import Client, LocalCluster, get_task_stream
from helpers import assert_same, binary, colloid, sticky_binary

import rfa_plugin as rfa

GRIDS = {"r": [1.05, 1.3, 2.5], "q": [0, 3, 7]}
PURE = rfa.Mixture(diameters=1, packing_fraction=0.1, shell_widths=0.1, reduced_energies=-1)
OVER = {"packing_fraction": [0.1, 1.2, 0.2, 0.02], "reduced_energies": [-2.5, -1, 0]}


@pytest.mark.parametrize(
    ("base", "name", "values", "last"),
    [
        (binary(), "packing_fraction", [0.1, 0.3], {"packing_fraction": 0.3}),
        (binary(), "number_density", [0.2, 0.1], {"number_density": 0.1}),
        (binary(), "mole_fractions", [0, 0.7], {"mole_fractions": [0.7, 0.3]}),
        (binary(), "mole_fractions", [[1, 0], [0.7, 0.3]], {"mole_fractions": [0.7, 0.3]}),
        (binary(), "mole_fractions[b]", [1, 0.1], {"mole_fractions": [0.9, 0.1]}),
        (binary(), "shell_widths[b]", [0, 0.2], {"shell_widths": [0.1, 0.2]}),
        (
            binary(),
            "energies[a,b]",
            ["0 kT", "inf kT"],
            {"reduced_energies": [[-1, np.inf], [np.inf, 0.7]]},
        ),
        (sticky_binary(), "baxter_tau", [1, 0.4], {"baxter_tau": 0.4}),
        (sticky_binary(), "stickiness", [0, 0.1], {"stickiness": 0.1}),
    ],
)
def test_a_sweep_equals_single_calls(base, name, values, last, tmp_path):
    swept = rfa.sweep(base, {name: values}, thermodynamics=True, **GRIDS)
    state, mixture = swept.isel({swept.status.dims[0]: -1}), base.replace(**last)
    assert_same(state, rfa.structure(mixture, **GRIDS), 1e-13)
    assert_same(state, rfa.thermodynamics(mixture), 1e-13, ["compressibility_factor"])
    assert_same(rfa.structure(rfa.Mixture.from_dataset(state), **GRIDS), state, 1e-10)
    swept.to_netcdf(tmp_path / "sweep.nc", engine="scipy")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "sweep.nc"), swept)


def test_axes_keep_their_units():
    over = {"temperature": ["20 degC", "80 degC"], "shell_widths": ["5 A", "10 A"]}
    swept = rfa.sweep(colloid(), over, q="0.3 1/nm", thermodynamics=True)
    assert swept.S.dims == ("temperature", "shell_widths", "species_i", "species_j", "q")
    assert (swept.shell_widths.units, swept.pressure.units) == ("angstrom", "Pa")
    state = swept.rfa.sel(temperature="353.15 K", shell_widths="1 nm")
    single = rfa.structure(colloid(temperature="353.15 K"), q="0.3 1/nm")
    assert_same(state, single, 1e-12, ["S", "reduced_energy"])


def test_a_gaussian_keeps_its_classes_as_it_widens():
    spheres = rfa.Mixture.polydisperse(
        mean_diameter=1, polydispersity=0.1, distribution="gaussian", packing_fraction=0.2
    )
    swept = rfa.sweep(spheres, {"polydispersity": [0, 0.25]}, q=1)
    np.testing.assert_allclose((swept.diameter * swept.mole_fraction).sum("species_i"), 1, 1e-4)


def test_failures_are_marked_and_summarised_once():
    with pytest.warns(rfa.AccuracyWarning, match="5 of 12 states have no solution") as caught:
        swept = rfa.sweep(PURE, OVER, **GRIDS)
    assert len(caught) == 1
    assert swept.status.values.tolist() == [[1, 0, 0], [2, 2, 2], [1, 0, 0], [0, 0, 0]]
    assert (swept.S.isnull() == (swept.status > 0)).all()
    backwards = rfa.sweep(PURE, {k: v[::-1] for k, v in reversed(OVER.items())}, **GRIDS)
    xr.testing.assert_equal(backwards.reindex_like(swept).transpose(*swept.g.dims, "q"), swept)


@pytest.mark.parametrize(
    ("over", "words"),
    [
        ({"packing": [0.1]}, "Did you mean 'packing_fraction'"),
        ({"energies[a,c]": ["1 kT"]}, "species.*'c'"),
        ({"packing_fraction": 0.1}, "list of values"),
        ({"packing_fraction": [0.1, -0.1]}, "not negative"),
        ({"packing_fraction": [0.1], "number_density": [0.1]}, "not both"),
        ({"temperature": [1, 2]}, "no stated temperature"),
        ({"packing_fraction": np.zeros(10**4), "shell_widths": np.zeros(10**4)}, "limit"),
        ({"packing_fraction": np.zeros(10**6)}, "chunks="),
    ],
)
def test_a_bad_sweep_is_refused_at_once(over, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.sweep(binary(), over)


def test_a_lazy_sweep_without_a_cluster():
    lazy = rfa.sweep(PURE, OVER, chunks=6, thermodynamics=True, **GRIDS)
    assert lazy.S.chunks[:2] == ((2, 2), (3,))
    xr.testing.assert_equal(lazy.compute(), rfa.sweep(PURE, OVER, thermodynamics=True, **GRIDS))


@pytest.mark.slow
def test_a_lazy_sweep_on_a_cluster(tmp_path):
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster), get_task_stream() as stream:
        rfa.sweep(PURE, OVER, chunks=2, **GRIDS).to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    assert len({task["worker"] for task in stream.data}) == 2
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc"), rfa.sweep(PURE, OVER, **GRIDS))
