"""The numerical Ornstein-Zernike provider."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import assert_same, binary, colloid
from scipy.integrate import simpson

import rfa_plugin as rfa
from rfa_plugin.theory.oz import solver
from rfa_plugin.theory.oz.closures.local import PercusYevick
from rfa_plugin.theory.oz.equation import Equation
from rfa_plugin.theory.oz.fluid import Fluid
from rfa_plugin.theory.oz.grid import Grid
from rfa_plugin.theory.oz.solution import GridSolution
from rfa_plugin.theory.oz.tracks import Tracks

CLOSURES = ["reference", "modified-verlet", "py", "hnc", "msa"]
GRIDS = {"r": np.r_[1, np.linspace(0, 12, 701), 500], "q": np.r_[0, np.geomspace(1e-3, 3e3, 300)]}


@pytest.mark.parametrize(
    "change",
    [
        {"packing_fraction": 0.49},
        {"diameters": [1, 3.37, 2**0.5], "mole_fractions": [0.8, 0.1, 0.1], "species": None},
        {"diameters": [1, 10.1], "mole_fractions": [0.99, 0.01], "packing_fraction": 0.35},
        {"mole_fractions": [1, 0]},
        {"packing_fraction": 0},
    ],
)
def test_the_py_closure_gives_py_ahs_within_the_estimate(change):
    mixture = binary(reduced_energies=0, **change)
    found = rfa.structure(mixture, "oz", closure="py", **GRIDS)
    assert found.g_error_estimate <= 1e-3
    assert_same(found, rfa.structure(mixture, "py-ahs", **GRIDS), found.g_error_estimate + 1e-9)


def test_infinite_barriers_are_cores():
    found = rfa.structure(binary(reduced_energies=np.inf), "oz", closure="py", **GRIDS)
    larger = binary(diameters=[1.1, 1.6], number_density=found.number_density, reduced_energies=0)
    assert_same(found, rfa.structure(larger, **GRIDS), 1e-3)


def test_a_narrow_well_with_the_py_closure_is_sticky():
    well = rfa.Mixture(diameters=1, packing_fraction=0.2, shell_widths=1e-3, reduced_energies=-5.5)
    found = rfa.structure(well, "oz", closure="py", q=[0, 3, 7])
    assert_same(found, rfa.structure(well, "py-shs", q=found.q), 3e-3, ["S", "y_contact"])


@pytest.mark.parametrize("offset", [0.0, 0.013, 0.029])
def test_jumps_between_points_converge_at_second_order(offset):
    core, r = 1.2 + offset, np.linspace(1.25, 4, 400)
    mixture = rfa.Mixture(diameters=core, packing_fraction=0.3)
    exact, errors = rfa.structure(mixture, r=r).g.values[0, 0], []
    fluid = Fluid(
        np.array([mixture.number_density]), np.array([core]), np.array([[core]]), np.zeros((1, 1))
    )
    for size in 256, 1024, 4096:
        equation = Equation(fluid, PercusYevick(), Grid(20 / size, size))
        state = (
            Tracks().solve("", equation, np.zeros((1, fluid.core.size, size - 1)), 1e-11, 200).state
        )
        errors.append(np.abs(GridSolution(equation, state).g(r) - exact).max())
    assert errors[0] > 10 * errors[1] > 100 * errors[2]


@pytest.mark.parametrize(("closure", "ratio"), [("hnc", 0.4453), ("py", 0.25)])
def test_the_fourth_virial_coefficient_of_each_closure(closure, ratio):
    """B₄/B₂³ of hard spheres by the virial route, as tabulated by Hansen and McDonald."""
    eta = np.array([0.005, 0.01])
    over = {"packing_fraction": eta}
    mixture = rfa.Mixture(diameters=1, packing_fraction=0)
    g = rfa.sweep(
        mixture, over, "oz", q=0, closure=closure, tolerance=1e-6
    ).g_contact.values.ravel()
    first, second = (g - 1 - 2.5 * eta) / (4 * eta) ** 2
    assert 2 * first - second == pytest.approx(ratio, abs=2e-3)


def test_modified_verlet_is_near_carnahan_starling():
    mixture = rfa.Mixture(diameters=1, packing_fraction=0.4)
    found = rfa.structure(mixture, "oz", q=0, closure="modified-verlet")
    assert found.g_contact.item() == pytest.approx(0.8 / 0.6**3, 0.02)
    assert found.S.item() == pytest.approx(0.6**4 / (1 + 1.6 + 0.64 - 0.256 + 0.0256), 0.03)


@pytest.mark.parametrize("closure", CLOSURES)
def test_g_and_h_tilde_are_a_fourier_pair(closure):
    q, edges = np.array([0, 0.2, 0.6, 3]), [0, 12.5, 13.5, 200]
    r = np.array([np.linspace(a, b - 1e-9, 2001) for a, b in pairwise(edges)])
    lengths = {"r": [f"{x} nm" for x in r.ravel()], "q": [f"{k} 1/nm" for k in q]}
    ds = rfa.structure(colloid(), "oz", closure=closure, **lengths)
    h = ds.g.values[0, 1].reshape(r.shape) - 1
    expected = [4 * np.pi * simpson(h * r**2 * np.sinc(k * r / np.pi), x=r).sum() for k in q]
    np.testing.assert_allclose(ds.h_tilde[0, 1], expected, atol=1e-3 * abs(expected[0]))


def test_no_solution_inside_the_spinodal():
    cold = rfa.Mixture(diameters=1, packing_fraction=0.15, shell_widths=0.5, reduced_energies=-1.5)
    for closure in CLOSURES:
        with pytest.raises(rfa.NoSolutionError):
            rfa.structure(cold, "oz", closure=closure)


def test_a_tolerance_out_of_reach_gives_a_warning(monkeypatch):
    monkeypatch.setattr(solver, "MOST_VALUES", 4000)
    with pytest.warns(rfa.AccuracyWarning, match="numerical error"):
        rfa.structure(binary(), "oz", tolerance=1e-6, q=0)


@pytest.mark.parametrize(
    ("mixture", "options", "words"),
    [
        (binary(), {"closure": "verlet"}, "Did you mean 'modified-verlet'"),
        (binary(), {"tolerance": 0}, "tolerance"),
        (binary(diameters=[1, 5000]), {}, "limit of points"),
    ],
)
def test_refusals(mixture, options, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.structure(mixture, "oz", **options)


def test_the_mean_spherical_closure_of_hard_spheres_is_percus_yevick():
    mixture = binary(reduced_energies=0)
    found = rfa.structure(mixture, "oz", closure="msa", **GRIDS)
    assert_same(found, rfa.structure(mixture, "py-ahs", **GRIDS), 1e-3)


@pytest.mark.parametrize("eta", [0.7, 0.74])
def test_order_that_reaches_beyond_the_first_grid_is_followed(eta):
    spheres, q = rfa.Mixture(diameters=1, packing_fraction=eta), np.linspace(0, 20, 400)
    with pytest.warns(rfa.AccuracyWarning, match="frozen"):
        found = rfa.structure(spheres, "oz", closure="msa", q=q)
        exact = rfa.structure(spheres, "py-ahs", q=q)
    np.testing.assert_allclose(found.S, exact.S, 1e-3)


def test_the_mean_spherical_c_is_minus_the_potential():
    """So 1/S is linear in a weak well, up to the change of c inside the core, which is O(η)."""
    eta, q = 1e-4, np.array([0.5, 3, 7])
    well = rfa.Mixture(diameters=1, packing_fraction=eta, shell_widths=0.5, reduced_energies=-2)
    c = (1 - 1 / rfa.structure(well, "oz", closure="msa", q=q).S.values.ravel()) * np.pi / (6 * eta)
    ball = [4 * np.pi * (np.sin(q * R) - q * R * np.cos(q * R)) / q**3 for R in (1, 1.5)]
    np.testing.assert_allclose(c, 2 * (ball[1] - ball[0]) - ball[0], rtol=0.01)


@pytest.mark.parametrize(
    "mixture",
    [
        rfa.Mixture(diameters=1, packing_fraction=0.4),
        binary(reduced_energies=1, packing_fraction=0.3),
    ],
)
def test_rogers_young_has_one_compressibility(mixture):
    """But for the slow change of its mixing parameter, which its condition leaves out."""
    rho = mixture.number_density
    low, mid, high = (
        rfa.thermodynamics(mixture.replace(number_density=rho * s), "oz", closure="rogers-young")
        for s in (0.98, 1, 1.02)
    )
    slope = (high.reduced_pressure - low.reduced_pressure).item() / (0.04 * rho)
    assert slope * mid.reduced_compressibility.item() == pytest.approx(1, abs=0.01)
    assert 0.1 < mid.mixing_parameter < 1


@pytest.mark.parametrize("eta", [0, 1e-4, 0.01])
def test_rogers_young_serves_a_dilute_well(eta):
    mixture = binary(packing_fraction=eta)
    found, hnc = (rfa.structure(mixture, "oz", closure=c, q=0) for c in ("rogers-young", "hnc"))
    assert_same(found, hnc, 2e-3, ["S"])


def test_rogers_young_says_when_it_cannot_be_consistent():
    with pytest.raises(rfa.NoSolutionError, match="no mixing parameter"):
        rfa.structure(rfa.example("fig-2"), "oz", closure="rogers-young")
