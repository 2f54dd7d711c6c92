"""Potentials from structures, against the potentials that made them and against real programs."""

from functools import cache

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST, measured
from references import dynamics, inversions
from references.dynamics import with_lammps
from references.inversions import fluid

import rfa_plugin as rfa
from rfa_plugin.interactions import LennardJones, Spline, Yukawa


@cache
def inverted(name):
    return rfa.invert(*inversions.load(name))


def assert_found(result, true, r, tolerance):
    found = result.potential if isinstance(result, rfa.Fit) else result
    found = found.interp(r=r)
    error = abs(found.reduced_potential.values - true.potential.energy(r))
    assert error.max() < tolerance
    assert (error < found.reduced_potential_error).mean() > 0.9


@pytest.mark.parametrize(
    "name",
    ["square well"]
    + [pytest.param(x, marks=pytest.mark.slow) for x in ("protein", "Hertzian", "charged binary")],
)
def test_a_simulated_g_gives_its_potential_back(name):
    """The benchmark runs all twelve."""
    errors, band = inversions.misses(
        inverted(name).potential, inversions.FLUIDS[name][0], inversions.load(name)[1]
    )
    assert abs(errors).max() < 0.08
    assert np.mean(abs(errors) < band) > 0.9
    assert np.median(band) < 0.05
    assert not inverted(name).warnings
    assert "R. L. Henderson" in inverted(name).potential.references


def test_the_result_is_saved_whole_and_serves_at_another_density(tmp_path):
    result, true = inverted("square well"), inversions.FLUIDS["square well"][0]
    result.save(tmp_path / "fit.nc")
    xr.testing.assert_allclose(rfa.read_fit(tmp_path / "fit.nc").potential, result.potential)
    ours, theirs = (
        rfa.structure(x.replace(packing_fraction=0.1, temperature=1.3), "oz", q=[0, 3, 6])
        for x in (result.mixture, true)
    )
    np.testing.assert_allclose(ours.S, theirs.S, atol=0.02)
    result.potential.rfa.plot()


@pytest.mark.slow
def test_what_the_mixture_has_is_kept_and_intensities_serve():
    state = {"diameters": "10 nm", "packing_fraction": 0.15, "temperature": "298 K"}
    known = rfa.Mixture(**state, interactions=[Yukawa("1.5 kT", "4 nm")])
    true = known.replace(interactions=[*known.interactions, Yukawa("-2 kT", "1.5 nm")])
    data = measured(true, np.linspace(0.03, 2.5, 120), 0, noise=0.005, scale=1.2)
    result = rfa.invert(known, data, "170 A", vary={"scale": (0.5, 2)}, **CONTRAST)
    assert result.mixture.interactions[0] == known.interactions[0]
    assert result.mixture.interactions[1].given["energies"].unit == "K"  # and not kT
    assert result.values["scale"] == pytest.approx(1.2, rel=0.01)
    assert_found(result, true, np.linspace(10.5, 20, 30), 0.08)


@pytest.mark.slow
def test_S_of_soft_particles_at_two_temperatures_gives_one_potential():
    true = fluid(0.15, LennardJones(0.6, cutoff=2.2, shift="force"), hard_core=False)
    states = {"cold": true, "hot": true.replace(temperature=2, packing_fraction=0.25)}
    data = {k: rfa.structure(x, q=np.arange(0.3, 25, 0.2)) for k, x in states.items()}
    result = rfa.invert({k: x.replace(interactions=None) for k, x in states.items()}, data, 2.2)
    for name, state in states.items():
        assert_found(result.potential[name], state, np.linspace(1, 2.5, 30), 0.05)


@with_lammps
@pytest.mark.slow
def test_a_dense_liquid_has_a_wide_band_that_its_pressure_narrows():
    data, pressure = dynamics.simulate(dynamics.LENNARD_JONES, 200, density=0.84, temperature=0.75)
    bare = rfa.Mixture(diameters=1, number_density=0.84, temperature=0.75, hard_core=False)
    true = bare.replace(interactions=[LennardJones(1, cutoff=2.5, shift="force")])
    with pytest.warns(rfa.AccuracyWarning, match="hardly fixes the attraction"):
        alone = rfa.invert(bare, data, 2.5)
    settled, r = rfa.invert(bare, data, 2.5, pressure=pressure), np.linspace(1, 2.5, 30)
    assert_found(alone, true, r, np.inf)
    assert_found(settled, true, r, 0.15)
    wide, narrow = (x.potential.reduced_potential_error.interp(r=1.12) for x in (alone, settled))
    assert wide > 2 * narrow


def test_a_prior_on_the_pressure_serves_any_fit():
    """Carnahan and Starling's Z fixes the density where the data are too noisy to."""
    spheres, eta = rfa.Mixture(diameters=1, packing_fraction=0.25), 0.3
    data = rfa.structure(spheres, q=np.arange(1, 9))
    data["uncertainty"] = 0 * data.S + 100
    Z = (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3
    priors = {"compressibility_factor": (Z, 0.01)}
    result = rfa.fit(spheres, data, {"packing_fraction": (0.1, 0.4)}, priors=priors, provider="oz")
    assert result.values["packing_fraction"] == pytest.approx(eta, abs=1e-3)


def test_bad_data_are_refused_with_the_cause():
    bare, data, reach = inversions.load("charged")
    cases = {
        "does not tend to 1": (bare, data.assign(g=0.9 * data.g), reach),
        "too short for reach": (bare, data.sel(r=slice(2)), reach),
        "within the hard core": (bare.replace(diameters=1.2), data, reach),
        "beyond the cores": (bare, data, 0.5),
        "density of the sample": (bare.replace(number_density=0), data, reach),
        "must lie beyond the cores": (bare, data, 1.001),
    }
    for words, arguments in cases.items():
        with pytest.raises(rfa.InputError, match=words):
            rfa.invert(*arguments)


def test_a_reach_that_cannot_explain_the_data_gets_a_warning():
    bare, data, _ = inversions.load("strongly charged")
    with pytest.warns(rfa.AccuracyWarning, match="No smooth potential"):
        rfa.invert(bare, data, 1.4)


def test_a_spline_is_the_cubic_that_it_runs_through():
    r = np.array([1, 1.1, 1.3, 1.6, 2])
    term = Spline(r, reduced_energies=(2 - r[:-1]) ** 3, jumps=[1.5], drops=["0.4 kT"])
    at = np.linspace(1, 2.4, 30)
    found = fluid(0.1, term).potential.energy(at)[0, 0]
    np.testing.assert_allclose(found, np.maximum(2 - at, 0) ** 3 + 0.4 * (at < 1.5), atol=1e-12)


@with_lammps
@pytest.mark.slow
def test_lammps_gives_the_same_g_with_the_inverted_table(tmp_path):
    target, _ = dynamics.simulate(dynamics.LENNARD_JONES, 300)
    state = {"number_density": dynamics.DENSITY, "temperature": dynamics.TEMPERATURE}
    result = rfa.invert(rfa.Mixture(diameters=1, hard_core=False, **state), target, 2.5)
    (table,) = rfa.write_potential(result.mixture, tmp_path / "u.table")
    assert (
        abs(dynamics.simulate(dynamics.commands_in(table), 300, 2)[0].rdf - target.rdf).max() < 0.03
    )


GAS = rfa.Mixture(diameters="4 nm", number_density="1e-3 1/nm^3", temperature="300 K")
IDEAL = 1e24 * 1.380649e-23 * 300  # its ρkT in Pa


@cache
def of_a_gas():
    """From noisy data, with its pressure and its compressibility in real units."""
    true, r = GAS.replace(interactions=[Yukawa("-0.8 kT", "1 nm")]), np.arange(4.1, 10, 0.2)
    g = rfa.structure(true, "oz", r=[f"{x} nm" for x in r]).g.values.ravel()
    data = rfa.read_data({"r (nm)": r, "g": g, "dg": 0.08}, bin_width=0)
    known = rfa.thermodynamics(true, "oz")
    Z, S = known.compressibility_factor.item(), known.reduced_compressibility.item()
    given = {"pressure": (f"{Z * IDEAL} Pa", "100 Pa"), "compressibility": f"{S / IDEAL} 1/Pa"}
    return true, known, rfa.invert(GAS, data, "8 nm", False, **given)


@pytest.mark.slow
def test_a_pressure_and_a_compressibility_with_units_agree_with_the_potential():
    true, known, found = of_a_gas()
    assert found.reduced_chi_squared < 0.1 and not found.warnings
    ours = rfa.thermodynamics(found.mixture, "oz")
    for name, prior in ("pressure", 0.02), ("isothermal_compressibility", 0.05):
        assert ours[name].item() == pytest.approx(known[name].item(), rel=prior / 2)
    assert_found(found, true, np.linspace(4.1, 7.9, 20), 0.08)


def test_the_band_is_wider_than_the_standard_error_where_noise_dominates():
    """At a knot, u is one parameter. The margin is 1.4, and a little more for the closure."""
    found = of_a_gas()[2]
    error = found.errors["spline.energies[1]"].m_as("K") / 300
    assert error > 0.05
    assert 1.4 < found.potential.reduced_potential_error[0, 0, 0] / error < 1.6


@pytest.mark.parametrize(
    ("mixture", "options", "words"),
    [
        (GAS, {"provider": "rfa"}, "no other provider"),
        (GAS, {"closure": "hnc"}, "no other closure"),
        (GAS, {"vary": [1]}, "vary must be a dict"),
        (GAS, {"pressure": ["1 Pa"] * 3}, "one value, or a value and its error"),
        (GAS, {"pressure": {"a": "1 Pa"}}, "dict by curve for a series"),
        (GAS, {"compressibility": -1}, "compressibility .* positive"),
        (GAS.replace(temperature=None), {"pressure": "1 Pa"}, "pressure needs the temperature"),
        ({"a": GAS, "b": GAS}, {"pressure": {"c": "1 Pa"}}, "curve in pressure: 'c'.* a, b"),
        ({"a": GAS, "b": GAS.replace(temperature=None)}, {}, "every curve a temperature"),
        ({"a": GAS, "b": GAS.replace(species=["x"])}, {}, "'b'.* the same species"),
        (rfa.Mixture.sticky(diameters="4 nm", packing_fraction=0.1, baxter_tau=1), {}, "sticky"),
        (
            GAS.replace(species=None, diameters=["4 nm"] * 4, mole_fractions=[0.25] * 4),
            {},
            "up to 3",
        ),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(mixture, options, words):
    data = rfa.read_data({"r (nm)": np.arange(4.1, 10, 0.2), "g": np.ones(30), "dg": 0.01})
    data = dict.fromkeys(mixture, data) if isinstance(mixture, dict) else data
    with pytest.raises(rfa.InputError, match=words):
        rfa.invert(mixture, data, "8 nm", **options)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"r (nm)": np.linspace(4.1, 10, 9), "g": np.ones(9)}, "9 points, which are too few"),
        ({"T (K)": [280, 300], "B2 (nm^3)": [100, 110]}, "not only tables"),
    ],
)
def test_data_that_cannot_give_a_potential_are_refused(data, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.invert(GAS, data, "8 nm")


@pytest.mark.parametrize("reach", [0.001, 0.03, 0.6])
def test_a_reach_within_the_wall_is_refused(reach):
    with pytest.raises(rfa.InputError, match="is too short: the particles"):
        rfa.invert(*inversions.load("Lennard-Jones")[:2], reach)
