"""The simulation against exact results."""

import numpy as np
import pytest
import xarray as xr
from helpers import binary, colloid

import rfa_plugin as rfa
from rfa_plugin.builtin.boxed import fill_box
from rfa_plugin.results import dataset
from rfa_plugin.theory.monte_carlo import box as boxes
from rfa_plugin.theory.monte_carlo import chain, sampling


def simulate(mixture, **options):
    options = {"particles": 500, "sweeps": 2000, "equilibration": 500, "chains": 2} | options
    return rfa.structure(mixture, "monte-carlo", progress=False, **options)


def distances(positions):
    apart = positions[:, None] - positions
    return np.linalg.norm(apart - np.rint(apart), axis=-1) + 9 * np.eye(len(positions))


@pytest.mark.parametrize("eta", [0.25, 0.45])
@pytest.mark.slow
def test_the_carnahan_starling_contact_value(eta):
    ds = simulate(rfa.Mixture(diameters=1, packing_fraction=eta), r=1, sweeps=24_000)
    assert ds.g_contact.item() == pytest.approx((1 - eta / 2) / (1 - eta) ** 3, 0.01)
    assert ds.accuracy_warning == ""


@pytest.mark.parametrize(
    "mixture", [binary(packing_fraction=0.04), rfa.example("fig-s18").replace(number_density=0.15)]
)
@pytest.mark.slow
def test_a_dilute_fluid_agrees_with_theory_within_its_errors(mixture):
    """At this density the closures are exact to well within the noise."""
    ds = simulate(mixture, sweeps=4000)
    dataset.check_layout(ds)
    ours = ds.rfa.pairs()
    residual = rfa.compare(mixture, ours[["g", "bin_start", "bin_end"]], provider="oz").residual
    exact = rfa.structure(mixture, "oz", q=ds.q_box.values)
    for off, error in (
        (residual.values, ours.g_error.values),
        (ds.S.values - exact.S.values, ds.S_error.values),
    ):
        assert 0.8 < np.sqrt(np.mean((off[error > 0] / error[error > 0]) ** 2)) < 1.3
    assert (abs(ds.g_contact - exact.g_contact) < 4 * ds.g_contact_error).all()
    rho, x = mixture.number_density, mixture.mole_fractions
    np.testing.assert_allclose(rho * np.sqrt(x[0] * x[1]) * ds.h_tilde[0, 1], ds.S[0, 1])
    assert float(ds.y.isel(r=-1).mean()) == pytest.approx(1, 0.05)
    simulated, theory = rfa.thermodynamics(ds), rfa.thermodynamics(mixture, "oz")
    error = 2 * np.pi / 3 * rho * x @ (mixture.shell_ranges**3 * ds.g_contact_error.values) @ x
    assert abs(simulated.compressibility_factor - theory.compressibility_factor) < 4 * error
    np.testing.assert_allclose(simulated.coordination_number, theory.coordination_number, 0.05)
    assert "kirkwood_buff" not in simulated


@pytest.mark.parametrize(
    "mixture",
    [
        rfa.Mixture(diameters=1, packing_fraction=0.5),
        binary(diameters=[1, 4], mole_fractions=[0.9, 0.1], packing_fraction=0.5),
        rfa.example("fig-7").replace(packing_fraction=0.5),
    ],
)
@pytest.mark.slow
def test_no_overlaps_at_the_start_or_later_and_every_pair_is_counted(mixture):
    box, _ = fill_box(mixture, 1500)
    walker = chain.Chain(box, np.random.default_rng(0), 20, lambda sweeps: None)
    for _ in range(2):
        positions, kinds = walker.positions, walker.kinds
        r = distances(positions)
        assert (r >= box.core[kinds][:, kinds]).all()
        walker.equilibrate(10)
    assert np.bincount(kinds).tolist() == box.counts.tolist()
    edges = np.linspace(0, 0.3, 31)
    probe = chain.Probe(box, edges[:-1], edges[1:], np.array([3, 41]), 0.005, False)
    found = probe.average(lambda: (positions, kinds), 1)
    expected = np.histogram(distances(positions)[kinds == 0][:, kinds == kinds.max()], edges)[0]
    np.testing.assert_allclose(found["g"][0, -1] * probe.volumes * probe.pairs[0, -1], expected)
    modes = sampling.density_modes(positions, probe.vectors)
    np.testing.assert_allclose(modes, np.exp(2j * np.pi * probe.vectors @ positions.T).sum(1))


def test_shells_of_wavevectors():
    squares = boxes.nearest_shells(np.sqrt([0, 1, 7, 15, 28, 111, 112]))
    assert squares.tolist() == [1, 1, 8, 16, 29, 110, 113]
    assert [set((boxes.shell_vectors(n) ** 2).sum(1)) for n in squares] == [{n} for n in squares]
    assert len(boxes.shell_vectors(2)) == 6


def test_the_seed_fixes_the_result_in_any_unit():
    short = {
        "sweeps": 100,
        "equilibration": 0,
        "particles": 200,
        "r": ["11 nm", "12 nm"],
        "q": "1 1/nm",
    }
    a, b, other = (simulate(colloid(), seed=seed, **short) for seed in (3, 3, 4))
    xr.testing.assert_identical(a, b)
    assert (a.g != other.g).any()
    assert (a.bin_start.values.tolist(), a.q_box.units) == ([10.5, 11.5], "1/nm")


def test_compare_fills_the_bins_of_the_data():
    short = {"sweeps": 100, "particles": 200, "chains": 1}
    data = simulate(binary(), r=np.arange(0.91, 2, 0.07), **short).rfa.pairs()[
        ["g", "bin_start", "bin_end"]
    ]
    assert (
        rfa.compare(binary(), data, provider="monte-carlo", equilibration=500, **short).chi_squared
        < 1e-15
    )


@pytest.mark.parametrize(
    ("mixture", "options", "words"),
    [
        (binary(packing_fraction=0.49), {"sweeps": 200, "equilibration": 0}, "not equilibrated"),
        (binary(packing_fraction=0.05, reduced_energies=-4), {}, "not equilibrated"),
        (binary(mole_fractions=[0, 1]), {"sweeps": 100}, "too few particles of species a"),
        (binary(), {"sweeps": 100, "q": [0.01, 1]}, "NaN below"),
    ],
)
def test_warnings(mixture, options, words):
    with pytest.warns(rfa.AccuracyWarning, match=words):
        simulate(mixture, **options)


@pytest.mark.parametrize(
    ("mixture", "options", "words"),
    [
        (binary(), {"r": 50}, r"beyond half the box.*particles=\d+"),
        (binary(), {"particles": 10**8}, "particles must be"),
        (binary(), {"sweeps": 0}, "sweeps must be"),
        (binary(packing_fraction=0), {}, "zero density"),
        (rfa.Mixture.sticky(diameters=1, baxter_tau=1, packing_fraction=0.1), {}, "no width"),
    ],
)
def test_refusals(mixture, options, words):
    with pytest.raises(rfa.InputError, match=words):
        simulate(mixture, **options)


def test_a_jammed_start_is_an_error():
    with pytest.raises(rfa.NoSolutionError, match="jam"):
        simulate(rfa.Mixture(diameters=1, packing_fraction=0.72), particles=200)
