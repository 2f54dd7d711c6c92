"""The formulas of the manual, typed as it prints them, give the numbers of the package."""

import math

import numpy as np
import pytest
from scipy import constants

import rfa_plugin as rfa
from rfa_plugin import interactions as terms
from rfa_plugin.theory.oz.closures import white_bear

SIGMA, X = np.array([4.0, 6.0]), np.array([0.7, 0.3])
S12, R = SIGMA.mean(), np.array([5.01, 5.2, 5.45])
BJERRUM = 1e9 * constants.e**2 / (4 * np.pi * constants.epsilon_0 * 78.4 * constants.k * 298)
ZONE, SOLID = (SIGMA + 0.5) / 2, (SIGMA - 0.2) / 2
P, Q = (2 * SOLID.prod() / (R**2 - a**2) for a in (SOLID.sum(), np.ptp(SOLID)))
LENS = (ZONE.sum() - R) ** 2 * (R**2 + 2 * R * ZONE.sum() - 3 * np.ptp(ZONE) ** 2)
FORMULAS = [
    (
        terms.ScreenedCoulomb([3, 5], "2 nm"),
        BJERRUM * 15 / (1 + SIGMA / 4).prod() * np.exp(-(R - S12) / 2) / R,
    ),
    (terms.Yukawa("-2 kT", "1 nm"), -2 * S12 / R * np.exp(-(R - S12))),
    (terms.Depletion("0.5 nm", 0.1), -0.1 * LENS / (2 * 0.5**3 * R)),
    (terms.VanDerWaals("1 kT", "0.2 nm"), -(P + Q + np.log(Q / P)) / 6),
    (terms.LennardJones("1 kT", (9, 6)), 3 * 1.5**2 * ((S12 / R) ** 9 - (S12 / R) ** 6)),
    (terms.Gaussian("2 kT"), 2 * np.exp(-(R**2) / S12**2)),
    (terms.Coulomb([3, -7]), BJERRUM * -21 / R),
]


@pytest.mark.parametrize(("term", "expected"), FORMULAS, ids=[x.kind for x, _ in FORMULAS])
def test_a_term_between_unlike_spheres(term, expected):
    given = {"mole_fractions": X, "packing_fraction": 0.1, "temperature": "298 K"}
    mixture = rfa.Mixture(diameters=["4 nm", "6 nm"], interactions=[term], **given)
    np.testing.assert_allclose(mixture.potential.energy(R)[0, 1], expected, 1e-7)


def test_the_solution_for_sticky_spheres():
    alpha, eta, q = np.array([[0.5, 0.3], [0.3, 0.9]]), 0.2, 0.7
    mixture = rfa.Mixture.sticky(
        diameters=SIGMA, mole_fractions=X, stickiness=alpha, packing_fraction=eta
    )
    rho, s, column = mixture.number_density, 1j * q, SIGMA[:, None]
    c1, pair = 1 / (1 - eta), (column + SIGMA) / 2
    c2, N2 = np.pi / 4 * c1**2 * rho * X @ SIGMA**2, 0 * alpha
    for _ in range(200):
        M = 2 * np.pi * rho * (X * SIGMA) @ N2
        N0 = c1 + 2 * c2 * SIGMA - c1 * M + 0 * N2
        N1 = c1 * pair + c2 * column * SIGMA - c1 / 2 * column * M
        N2 = alpha * (N1 - c1 / 2 * SIGMA * M[:, None] + 2 * np.pi * rho * N2.T * X @ N2)

    def phi(m, x):
        return np.exp(-x) - sum((-x) ** k / math.factorial(k) for k in range(m + 1))

    parts = [N * s**m for m, N in enumerate((N0, N1, N2))]
    B = 2 * np.pi * rho * X[:, None] / s**3
    B = B * sum(part * phi(2 - m, column * s) for m, part in enumerate(parts))
    G = np.exp(-pair * s) / s**2 * (sum(parts) @ np.linalg.inv(np.eye(2) + B))
    h_tilde = -4 * np.pi * ((s**2 * G - 1) / s**3).real
    np.testing.assert_allclose(rfa.structure(mixture, q=q).h_tilde[..., 0], h_tilde, 1e-7)


def test_the_functional_of_hard_spheres():
    def free_energy(n0, n1, n2, n3, v1, v2):
        phi2 = 2 - n3 + 2 * (1 - n3) / n3 * np.log(1 - n3)
        phi3 = 2 / n3 - 3 + 2 * n3 + 2 * (1 - n3) ** 2 / n3**2 * np.log(1 - n3)
        second = (n1 * n2 - v1 * v2) / (1 - n3) * (1 + phi2 / 3)
        third = (n2**3 - 3 * n2 * v2**2) / (24 * np.pi * (1 - n3) ** 2) * (1 - phi3 / 3)
        return -n0 * np.log(1 - n3) + second + third

    n = np.array([[0.6], [0.3], [1.9], [0.35], [0.05], [0.4]])
    slopes = free_energy(*(n + 1e-20j * np.eye(6))).imag * 1e20
    np.testing.assert_allclose(white_bear.gradient(n)[:, 0], slopes, 1e-10)
