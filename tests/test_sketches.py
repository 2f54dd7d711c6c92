"""What an inversion reads from the data before it fits: their noise, and a first guess."""

import numpy as np
import pytest
from references.inversions import fluid

import rfa_plugin as rfa
from rfa_plugin.fitting.models.data import observed
from rfa_plugin.interactions import Gaussian
from rfa_plugin.inversion import measured, sketch

R = np.arange(0.01, 3, 0.02)
RNG = np.random.default_rng


def drawn(u, noise=0.0, core=1.0, known=0):
    g = np.exp(-u) * (core < R)
    return sketch.from_g(R, g, noise + 0 * R, known + 0 * R, np.array([core]), 2.5)


def test_the_noise_of_data_without_errors_is_their_scatter():
    x = np.linspace(1, 6, 4000)
    smooth = 1 + np.sin(3 * x) / 2
    g = RNG(0).normal(smooth, 0.01)
    found = measured.noise(observed({"r (nm)": x, "g": g}))
    np.testing.assert_allclose(found, 0.01 * np.sqrt(g + 0.01), 0.1)
    counts = 100 * RNG(1).normal(smooth, 0.02 * smooth)
    np.testing.assert_allclose(
        measured.noise(observed({"q (1/nm)": x, "I": counts})), 0.02 * counts, 0.1
    )


@pytest.mark.parametrize("eta", [0.01, 0.4])
def test_the_error_of_the_closure_is_that_of_the_manual(eta):
    spheres, r = fluid(eta), np.arange(1.0125, 3, 0.025)
    g = rfa.structure(spheres, "oz", r=r).g.values.ravel()
    data = observed(rfa.read_data({"r": r, "g": g, "dg": 0.003}, unit="reduced"))
    B = measured.oz.bridge_size(spheres, np.zeros(1)).item()
    closure = 2 * (0.004 + 0.003 * abs(g - 1)) * (1 + B * B)  # four points share each error
    np.testing.assert_allclose(
        measured.with_closure_error(data, spheres).uncertainty, np.hypot(0.003, closure)
    )


def test_the_first_guess_is_the_repulsion_within_the_first_peak():
    u = 2 * np.exp(-(R - 1) / 0.2) - 0.5 * np.exp(-(((R - 1.8) / 0.2) ** 2))
    found = drawn(u)
    assert found.knots[[0, -1]] == pytest.approx([1, 2.5]) and found.spacing == pytest.approx(0.02)
    assert found.knots.size == 14 and np.diff(found.knots)[0] == pytest.approx(0.04, rel=0.1)
    assert (np.diff(found.knots, 2) > 0).all() and not found.jumps.size
    np.testing.assert_allclose(
        found.energies[1:], np.interp(found.knots[1:-1], R, u).clip(0), atol=0.01
    )
    known = drawn(u, known=0.5 * u).energies
    np.testing.assert_allclose(known, found.energies / 2, atol=0.01)


def test_a_soft_spline_starts_where_g_is_lost_in_its_noise():
    u = 4 / R**12
    for noise, level in (0, 0.01), (0.05, 0.1):
        first = drawn(u, noise, core=0).knots[0]
        assert np.exp(-4 / first**12) < level < np.exp(-4 / (first + 0.02) ** 12)


@pytest.mark.parametrize(
    ("drop", "noise", "is_seen"), [(-0.5, 0.01, 1), (0.7, 0.01, 1), (0.7, 0.08, 0), (0.1, 0, 0)]
)
def test_a_jump_is_found_if_it_stands_clear_of_the_noise(drop, noise, is_seen):
    found = drawn(0.2 * (2.5 - R) + drop * np.clip((1.505 - R) / 0.02 + 0.5, 0, 1), noise)
    assert found.jumps == pytest.approx([1.505] * is_seen, abs=0.011)
    assert found.drops == pytest.approx([drop] * is_seen, abs=0.02)


def test_S_of_a_soft_gas_gives_its_repulsion():
    true = fluid(0.002, Gaussian(1.5), hard_core=False)
    data = observed(
        rfa.structure(true, "dilute", q=np.arange(0.05, 40, 0.1)).drop_vars("g_contact")
    )
    (found,) = measured.sketches(data, true.replace(interactions=None), 3).values()
    np.testing.assert_allclose(found.energies, 1.5 * np.exp(-(found.knots[:-1] ** 2)), atol=0.06)


def test_without_g_soft_particles_get_a_wall_at_their_diameter():
    assert not measured.blind(fluid(0.1), (0, 0), 2).energies.any()
    found = measured.blind(fluid(0.1, hard_core=False), (0, 0), 2)
    assert found.knots[0] == pytest.approx(np.log(100) ** (-1 / 12), abs=0.01)
    np.testing.assert_allclose(found.energies, found.knots[:-1] ** -12.0, 0.02, 1e-3)
