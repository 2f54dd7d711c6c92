"""Numerical exactness, against stored values, 90-digit arithmetic and a fine march."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import DATA, assert_same, binary, sticky_binary
from references import exact, march
from scipy.optimize import brentq

import rfa_plugin as rfa
from rfa_plugin.state.mixture import from_arguments
from rfa_plugin.theory import linear
from rfa_plugin.theory.percus_yevick import hard_spheres, sticky
from rfa_plugin.theory.rfa import solver as rfa_theory

CASES = json.loads((DATA / "reference.json").read_text())
OUTPUTS = (
    "name",
    "provider",
    "r",
    "q",
    "g",
    "h_tilde",
    "h_tilde_without_shell_correction",
    "y_contact",
)
Q = np.r_[0, 1e-300, 1e-100, np.geomspace(1e-8, 1e4, 49)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_values(case):
    mixture = from_arguments({k: v for k, v in case.items() if k not in OUTPUTS})
    ds = rfa.structure(mixture, case["provider"], r=case.get("r"), q=case["q"])
    bare = rfa.structure(mixture, case["provider"], q=case["q"], shell_correction=False)
    ds["h_tilde_without_shell_correction"] = bare.h_tilde
    assert_same(ds, case, 1e-6, [name for name in OUTPUTS[4:] if name in case])


def theory_inputs(mixture, provider):
    state = mixture.number_density * mixture.mole_fractions, mixture.diameters
    if provider == "rfa":
        return *state, mixture.shell_widths, np.exp(-mixture.reduced_energies)
    return *state, mixture.stickiness


def assert_exact_h_tilde(mixture, provider):
    inputs = theory_inputs(mixture, provider)
    terms = (exact.rfa_terms if provider == "rfa" else exact.sticky_terms)(*inputs)
    expected = exact.h_tilde(inputs[0], terms, Q)
    found = rfa.structure(mixture, provider, q=Q, shell_correction=False).h_tilde.values
    # Each pair is held to its own largest value, not to that of the largest spheres.
    assert (abs(found - expected).max(-1) < 1e-8 * abs(expected).max(-1)).all()


FAR_APART = {"diameters": [1, 100], "mole_fractions": [1 - 1e-6, 1e-6], "packing_fraction": 0.3}


@pytest.mark.parametrize(
    ("provider", "mixture"),
    [
        ("rfa", binary()),
        ("rfa", binary(shell_widths=[0.05, 0.2])),
        ("rfa", binary(shell_widths=[0, 0.2])),
        ("rfa", binary(reduced_energies=[[np.inf, 0], [0, 2]])),
        ("rfa", binary(shell_widths=1e-4, reduced_energies=-7)),
        ("rfa", binary(**FAR_APART, reduced_energies=[[-0.5, 0.5], [0.5, 1]])),
        ("py-shs", sticky_binary()),
        ("py-shs", sticky_binary(**FAR_APART, stickiness=0.05)),
        ("py-ahs", binary(shell_widths=0, packing_fraction=0.5)),
        ("py-ahs", binary(shell_widths=0, **FAR_APART)),
    ],
)
def test_h_tilde_at_every_q(provider, mixture):
    assert_exact_h_tilde(mixture, provider)


@pytest.mark.parametrize("provider", ["rfa", "py-shs"])
def test_h_tilde_near_a_spinodal(provider):
    def state(strength):
        if provider == "rfa":
            return rfa.Mixture(
                diameters=1, packing_fraction=0.25, shell_widths=0.1, reduced_energies=-strength
            )
        return rfa.Mixture.sticky(diameters=1, packing_fraction=0.25, stickiness=strength)

    def excess(strength):
        try:
            return (
                1 / rfa.structure(state(strength), provider, q=0, shell_correction=False).S.item()
                - 1e-3
            )
        except rfa.NoSolutionError:
            return -1

    mixture = state(brentq(excess, 0.1, 4))
    assert rfa.structure(mixture, q=0, shell_correction=False).S.item() == pytest.approx(1000, 1e-4)
    assert_exact_h_tilde(mixture, provider)


def test_shell_correction_is_the_transform_of_its_real_space_form():
    mixture = binary(shell_widths=[0.05, 0.2])
    x, weights = np.polynomial.legendre.leggauss(1200)
    r = 1.25 + 0.125 * (x + 1) / 2
    on, off = (rfa.structure(mixture, r=r, q=Q, shell_correction=c) for c in (True, False))
    Q_r = (on.g - off.g).values[0, 1]
    expected = 2 * np.pi * 0.125 * np.sinc(np.outer(Q, r) / np.pi) @ (weights * r**2 * Q_r)
    assert abs(expected).max() > 0.01
    np.testing.assert_allclose((on.h_tilde - off.h_tilde)[0, 1], expected, rtol=0, atol=1e-10)


def assert_exact_g(mixture, provider, r, step, tolerance):
    inputs = [values[None] for values in theory_inputs(mixture, provider)]
    if provider == "py-ahs":
        G = hard_spheres.solve(*inputs[:2])
    else:
        G = (rfa_theory if provider == "rfa" else sticky).solve(*inputs)[0]
    G = SimpleNamespace(rho=G.rho[0], a=G.a[:, 0], P=G.P[:, :, 0])
    outside = r + 1e-9 >= mixture.contact_distances[..., None]
    found = rfa.structure(mixture, provider, r=r, shell_correction=False).g
    np.testing.assert_allclose(found, march.g(G, r, step) * outside, rtol=0, atol=tolerance)


UNEVEN = {
    "diameters": [1, 1.372, 1.916],
    "mole_fractions": [0.5, 0.3, 0.2],
    "packing_fraction": 0.42,
}
MIXED = np.array([[-1, -0.3, -0.5], [-0.3, np.inf, 1], [-0.5, 1, 0.5]])


@pytest.mark.parametrize(
    ("provider", "mixture"),
    [
        ("rfa", rfa.Mixture(**UNEVEN, shell_widths=[0.116, 0.044, 0.2], reduced_energies=MIXED)),
        ("rfa", rfa.Mixture(**UNEVEN, shell_widths=0.02, reduced_energies=-3)),
        ("py-shs", rfa.Mixture.sticky(**UNEVEN, baxter_tau=0.15)),
        ("py-ahs", rfa.Mixture(**UNEVEN)),
    ],
)
def test_g_at_kinks_and_jumps(provider, mixture):
    edges = np.r_[mixture.diameters, mixture.diameters + mixture.shell_widths]
    first = np.r_[mixture.contact_distances.ravel(), mixture.shell_ranges.ravel()]
    second = np.add.outer(first, edges).ravel()
    r = np.unique(np.r_[first, second, second - 0.002, second + 1, second + 0.01].round(3))
    assert_exact_g(mixture, provider, r[r < 4.6], 0.002, 1e-6)


@pytest.mark.parametrize("provider", ["rfa", "py-shs"])
def test_g_of_many_species(provider):
    rng = np.random.default_rng(1)
    state = {
        "diameters": 1 + 0.02 * rng.permutation(40)[:7],
        "mole_fractions": rng.dirichlet(np.ones(7)),
    }
    state["diameters"][0], state["packing_fraction"] = 1, 0.4
    if provider == "rfa":
        mixture = rfa.Mixture(**state, shell_widths=0.06, reduced_energies=-1.5)
    else:
        mixture = rfa.Mixture.sticky(**state, baxter_tau=0.2)
    assert_exact_g(mixture, provider, np.arange(100, 450, 3) / 100, 0.01, 1e-4)


@pytest.mark.parametrize(
    ("provider", "mixture"),
    [
        ("py-ahs", rfa.Mixture(diameters=1, packing_fraction=0.62)),
        ("py-shs", rfa.Mixture.sticky(diameters=1, packing_fraction=0.125, baxter_tau=0.098)),
        (
            "rfa",
            rfa.Mixture(diameters=1, packing_fraction=0.5, shell_widths=0.1, reduced_energies=3),
        ),
    ],
)
@pytest.mark.slow
def test_g_out_to_200_diameters(provider, mixture):
    assert_exact_g(mixture, provider, np.array([7.3, 20, 50.5, 100, 200]), 0.005, 1e-6)


def test_g_does_not_depend_on_the_grid():
    r = np.random.default_rng(0).uniform(0, 30, 50)
    together = rfa.structure(binary(), r=r).g
    for k in range(0, 50, 7):
        np.testing.assert_allclose(
            rfa.structure(binary(), r=r[k]).g[..., 0], together[..., k], atol=1e-12
        )


@pytest.mark.parametrize("pivot", [0, 1e-13])
def test_a_small_pivot_is_handed_to_lapack(pivot):
    """Only matrices beyond 2 × 2 go through Gauss-Jordan steps."""
    P, M = np.random.default_rng(0).normal(size=(2, 3, 3, 2))
    M[0, 0, 1] = pivot
    np.testing.assert_allclose(np.einsum("ikq,kjq->ijq", linear.divide(P, M), M), P, atol=1e-12)
