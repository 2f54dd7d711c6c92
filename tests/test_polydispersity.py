"""I(q) of a size distribution is that of the continuum, unless the user sets `classes`."""

import numpy as np
import pytest
from helpers import CONTRAST
from scipy import stats

import rfa_plugin as rfa
from rfa_plugin.hosts.sasview import polydisperse as sasview
from rfa_plugin.interactions import Yukawa

WELL = {"shell_widths": 0.1, "reduced_energies": -1.2}
SHOULDER = {"shell_widths": 0.1, "reduced_energies": 1.5}
Q = np.r_[0, np.geomspace(0.5, 110, 45)]


def spheres(spread, eta, **more):
    return rfa.Mixture.polydisperse(
        mean_diameter=1, polydispersity=spread, packing_fraction=eta, **more
    )


def evenly_spaced(shape, spread, eta, **interaction):
    """The same distribution as many plain species, by scipy's densities and the midpoint rule."""
    variance = np.log1p(spread**2)
    law = {
        "schulz": stats.gamma(spread**-2, scale=spread**2),
        "lognormal": stats.lognorm(variance**0.5, scale=np.exp(-variance / 2)),
        "gaussian": stats.norm(1, spread),
    }[shape]
    d = np.arange(0.02, law.isf(1e-9), 0.04)
    d = d[law.pdf(d) > 1e-9]
    make = rfa.Mixture.sticky if "baxter_tau" in interaction else rfa.Mixture
    x = law.pdf(d) / law.pdf(d).sum()
    return make(diameters=d, mole_fractions=x, packing_fraction=eta, **interaction)


def curve(mixture, q=Q, **arguments):
    return rfa.intensity(mixture, q, **{"sld": 1} | arguments).intensity.values


@pytest.mark.parametrize(
    ("shape", "spread", "eta", "interaction", "scatterers"),
    [
        ("schulz", 0.1, 0.2, {}, {}),
        ("schulz", 0.25, 0.4, WELL, {}),
        ("schulz", 0.3, 0.5, {}, {"size_ratio": 0.7}),
        ("schulz", 0.3, 0.3, {"baxter_tau": 0.12}, {}),
        ("lognormal", 0.3, 0.45, {}, {"shell_sld": -1, "shell_thickness": 0.1}),
        ("lognormal", 0.15, 0.4, SHOULDER, {"scattering_diameters": 0.2}),
        ("gaussian", 0.3, 0.45, {}, {}),
        ("gaussian", 0.181, 0.3, WELL, {}),
    ],
)
def test_the_default_is_within_half_a_percent_of_converged(
    shape, spread, eta, interaction, scatterers
):
    found = curve(spheres(spread, eta, distribution=shape, **interaction), **scatterers)
    expected = curve(evenly_spaced(shape, spread, eta, **interaction), **scatterers)
    np.testing.assert_allclose(found, expected, 0.005)


@pytest.mark.parametrize("shape", ["schulz", "lognormal", "gaussian"])
@pytest.mark.parametrize("spread", [0.02, 0.1])
def test_no_seam_shows_where_the_classes_alone_stop_being_enough(shape, spread):
    q = np.linspace(0, 3 / spread, 150)
    many = curve(spheres(spread, 0.3, distribution=shape, classes=40), q)
    np.testing.assert_allclose(curve(spheres(spread, 0.3, distribution=shape), q), many, 1e-7)


def test_the_continuum_of_a_numerical_provider_and_of_a_saved_result():
    mixture = spheres(0.2, 0.3)
    found = rfa.structure(mixture, "oz", closure="py", q=Q, tolerance=0.01)
    np.testing.assert_allclose(rfa.intensity(found, sld=1).intensity, curve(mixture), 0.005)


@pytest.mark.parametrize("spread", [0.01, 0.3])
def test_porods_law_far_out(spread):
    mixture, q = spheres(spread, 0.3), np.geomspace(3e3, 1e5, 7)
    area = np.pi * (1 + spread**2) * mixture.number_density
    np.testing.assert_allclose(curve(mixture, q), 2 * np.pi * area / q**4, 1e-4)


@pytest.mark.parametrize("shape", ["schulz", "lognormal", "gaussian"])
def test_the_curve_is_smooth_in_the_spread(shape):
    spreads = np.linspace(0.17, 0.25, 41)
    curves = np.log([curve(spheres(s, 0.3, distribution=shape, **WELL)) for s in spreads])
    assert abs(np.diff(curves, 4, axis=0)).max() < 2e-5


def test_a_vanishing_spread_gives_one_size():
    one = curve(rfa.Mixture(diameters=1, packing_fraction=0.3), Q[:20])
    for spread in 0, 1e-9, 1e-6:
        np.testing.assert_allclose(curve(spheres(spread, 0.3), Q[:20]), one, 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_classes_that_are_too_few_warn_and_enough_do_not(seed):
    rng = np.random.default_rng(seed)
    continuous, q = spheres(rng.uniform(0.03, 0.3), rng.uniform(0, 0.45)), Q[: rng.integers(10, 46)]
    for classes in 2, 4, 8, 12, 20, 40:
        found = rfa.intensity(continuous.replace(classes=classes), q, sld=1)
        error = abs(found.intensity / curve(continuous, q) - 1).max()
        assert error > 1e-4 if "too few" in found.accuracy_warning else error < 0.01


def test_values_for_each_class_are_kept_and_judged():
    found = rfa.intensity(spheres(0.2, 0.3), Q, sld=np.linspace(1, 2, 12))
    np.testing.assert_allclose(
        found.intensity, curve(spheres(0.2, 0.3, classes=12), sld=np.linspace(1, 2, 12))
    )
    assert "too few" in found.accuracy_warning


def test_comparisons_and_the_sasview_model_inherit_the_continuum():
    mixture = rfa.Mixture.polydisperse(
        mean_diameter="100 nm", polydispersity=0.1, packing_fraction=0.2
    )
    q = np.geomspace(1e-3, 0.1, 50)
    data = rfa.intensity(mixture.replace(classes=100), [f"{k} 1/A" for k in q], **CONTRAST)
    np.testing.assert_allclose(rfa.compare(mixture, data, **CONTRAST).model, data.intensity, 1e-4)
    defaults = {row[0]: row[2] for row in sasview.parameters}
    values = defaults | {"radius": 500, "sld": 3.5, "sld_solvent": 6.4}
    np.testing.assert_allclose(sasview.Iq(q, *values.values()), data.intensity, 1e-4)


@pytest.mark.parametrize(
    ("shape", "spread", "eta", "energy"),
    [("schulz", 0.15, 0.35, -1.5), ("gaussian", 0.15, 0.45, -1), ("lognormal", 0.2, 0.4, 2)],
)
def test_six_classes_leave_no_spikes_between_the_points_of_a_usual_grid(shape, spread, eta, energy):
    mixture = spheres(spread, eta, distribution=shape, interactions=[Yukawa(f"{energy} kT", 0.1)])
    q = np.linspace(2, 12, 3000) / spread
    logarithm = np.log(curve(mixture, q, tolerance=0.01))
    assert abs(np.diff(logarithm, 2)).max() < 1e-4


def test_a_truncated_gaussian_may_be_wide():
    mixture = spheres(0.6, 0.3, distribution="truncated-gaussian")
    law = stats.truncnorm(-1 / 0.6, np.inf, 1, 0.6)
    assert mixture.mole_fractions @ mixture.diameters**3 == pytest.approx(law.moment(3))
    np.testing.assert_allclose(curve(mixture), curve(evenly_spaced("gaussian", 0.6, 0.3)), 0.005)
    assert rfa.Mixture.from_dataset(rfa.structure(mixture, q=1)) == mixture
