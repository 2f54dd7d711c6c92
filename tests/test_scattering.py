"""Intensities against sasmodels, mixscatter and closed forms."""

import mixscatter
import numpy as np
import pint
import pytest
from helpers import colloid, sasmodel
from scipy import integrate, stats

import rfa_plugin as rfa

u = pint.get_application_registry()
Q = np.geomspace(0.003, 0.4, 60)
PER_A, SLD = u("1/angstrom"), 1e-6 * u("1/angstrom**2")


def polydisperse(**changes):
    return rfa.Mixture.polydisperse(
        mean_diameter="100 A", polydispersity=0.15, packing_fraction=0.3
    ).replace(**changes)


def test_binary_hard_sphere_of_sasmodels():
    densities = np.array([0.1, 0.2]) / np.array([100, 25]) ** 3
    mixture = rfa.Mixture(
        diameters=["20 nm", "5 nm"],
        mole_fractions=densities / densities.sum(),
        packing_fraction=0.3,
    )
    found = rfa.intensity(mixture, Q * PER_A, sld=[3.5, 0.5] * SLD, solvent_sld=6.36 * SLD)
    assert found.intensity.units == "1/cm"
    np.testing.assert_allclose(found.intensity, sasmodel("binary_hard_sphere", Q), 1e-8)


def test_polydisperse_spheres_of_mixscatter():
    mixture, q = polydisperse(classes=12), Q[Q > 0.008]  # below, mixscatter loses its digits
    theirs = mixscatter.Mixture(mixture.diameters / 2, mixture.mole_fractions.copy())
    liquid, spheres = mixscatter.PercusYevick(q, theirs, 0.3), mixscatter.SimpleSphere(q, theirs, 1)
    found = rfa.intensity(mixture, q * PER_A, sld=SLD)
    at_zero = rfa.intensity(mixture, 0, sld=SLD).dilute_intensity.item()
    expected = mixscatter.measurable_intensity(liquid, spheres)  # over the dilute I(0)
    np.testing.assert_allclose(found.intensity / at_zero, expected, 1e-8)
    expected = mixscatter.measurable_structure_factor(liquid, spheres)
    np.testing.assert_allclose(found.measurable_structure_factor, expected, 1e-8)


def test_the_dilute_limit_in_absolute_units():
    mixture = rfa.Mixture(diameters="20 nm", packing_fraction=1e-10)
    volume = np.pi / 6 * 2e-6**3  # cm³
    found = rfa.intensity(mixture, 0, sld="2e10 1/cm^2").intensity.item()
    assert found == pytest.approx(1e-10 * volume * 2e10**2, 1e-8)
    particle = {"sld": SLD, "shell_sld": 2 * SLD, "shell_thickness": "10 A", "solvent_sld": 3 * SLD}
    found = rfa.intensity(mixture, Q * PER_A, scattering_diameters="14 nm", **particle)
    expected = sasmodel("core_shell_sphere", Q, radius=60, thickness=10, scale=1e-10 * 0.7**3)
    np.testing.assert_allclose(found.intensity, expected, 1e-8)


def test_own_amplitudes_and_a_dataset():
    ds = rfa.structure(colloid(), q=Q * PER_A, shell_correction=False)
    lengths = np.array([[2], [-3]]) * u.fm
    found = rfa.intensity(colloid(), Q * PER_A, amplitudes=lambda q: lengths * np.ones(q.size))
    np.testing.assert_allclose(
        found.measurable_structure_factor, ds.rfa.total_structure_factor([2, -3])
    )
    same = rfa.intensity(ds, amplitudes=lengths * np.ones(Q.size), scale=2, background="1 1/m")
    np.testing.assert_allclose(same.intensity, 2 * found.intensity + 0.01)
    rho = ds.number_density.item() * 1e21
    np.testing.assert_allclose(found.dilute_intensity, rho * (0.6 * 4 + 0.4 * 9) * 1e-26)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("schulz", stats.gamma(1 / 0.15**2, scale=100 * 0.15**2)),
        ("lognormal", stats.lognorm(np.log1p(0.15**2) ** 0.5, scale=100 / (1 + 0.15**2) ** 0.5)),
        ("gaussian", stats.norm(100, 15)),
    ],
)
def test_size_distributions_against_direct_integration(name, law):
    q, d = np.array([0.01, 0.05, 0.1, 0.15])[:, None], np.linspace(1, 300, 3000)
    F = 4 * np.pi * (np.sin(q * d / 2) - q * d / 2 * np.cos(q * d / 2)) / q**3
    expected = 1e-4 * 0.3 * integrate.simpson(law.pdf(d) * F**2, x=d) / (np.pi / 6 * law.moment(3))
    found = rfa.intensity(polydisperse(distribution=name, classes=24), q.ravel() * PER_A, sld=SLD)
    np.testing.assert_allclose(found.dilute_intensity, expected, 1e-6)


@pytest.mark.parametrize(
    "interaction", [{}, {"baxter_tau": 0.3}, {"shell_widths": "5 A", "energies": "-1 kT"}]
)
def test_convergence_with_the_number_of_classes(interaction):
    def curve(classes):
        mixture = polydisperse(classes=classes, **interaction)
        return rfa.intensity(mixture, Q[Q < 0.2] * PER_A, sld=SLD).intensity.values

    errors = [np.abs(curve(classes) / curve(24) - 1).max() for classes in (4, 8, 12, 16)]
    assert errors == sorted(errors, reverse=True)
    assert errors[2] < 1e-3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "Give sld"),
        ({"sld": 1e-6}, "sld.*bare number"),
        ({"sld": "1 1/nm"}, "sld.*wrong dimension"),
        ({"sld": SLD, "shell_sld": SLD}, "together"),
        ({"sld": SLD, "shell_sld": SLD, "shell_thickness": "6 nm"}, "exceeds the radius"),
        ({"amplitudes": [1, 2] * u.fm}, "shape"),
        ({"sld": SLD, "background": 0.1}, "background.*bare number"),
    ],
)
def test_bad_scatterers(arguments, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.intensity(colloid(), Q * PER_A, **arguments)
