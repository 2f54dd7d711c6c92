"""Only the physical root is ever returned."""

import numpy as np
import pytest
from references.slow_root import verdict
from scipy.optimize import brentq

import rfa_plugin as rfa
from rfa_plugin.theory.laplace import stability
from rfa_plugin.theory.laplace.transform import Transform


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_root_is_that_of_slow_continuation(seed):
    assert verdict(seed) in ("same root", "no root")


@pytest.mark.parametrize(
    "mixture",
    [
        rfa.Mixture(diameters=1, packing_fraction=0.1, shell_widths=0.1, reduced_energies=-2.5),
        rfa.Mixture(diameters=1, packing_fraction=0.2, shell_widths=0.1, reduced_energies=-2.5),
        rfa.Mixture(diameters=1, packing_fraction=0.5, shell_widths=0.3, reduced_energies=np.inf),
        rfa.Mixture(diameters=1, packing_fraction=0.1, shell_widths=0.1, reduced_energies=-90),
        rfa.Mixture.sticky(diameters=1, packing_fraction=0.12, baxter_tau=0.05),
    ],
)
def test_states_without_a_root(mixture):
    with pytest.raises(rfa.NoSolutionError, match=r"no physical solution for Mixture\(.*Try"):
        rfa.structure(mixture, q=1)


def test_a_failure_of_a_very_wide_shell_names_that_cause():
    wide = rfa.Mixture(diameters=1, packing_fraction=0.3, shell_widths=5, reduced_energies=-0.01)
    with pytest.raises(rfa.NoSolutionError, match='too wide for it: use provider="oz"'):
        rfa.structure(wide, "rfa", q=1)


@pytest.mark.parametrize("eta", np.linspace(0.01, 0.5, 15))
@pytest.mark.parametrize("tau", [0.03, 0.06, 0.09, 0.097, 0.1, 0.5])
def test_sticky_roots_are_baxters(eta, tau):
    a, b, c = eta / 12, tau + eta / (1 - eta), (1 + eta / 2) / (1 - eta) ** 2
    lam = (b - np.emath.sqrt(b * b - 4 * a * c)) / (2 * a)
    mixture = rfa.Mixture.sticky(diameters=1, packing_fraction=eta, baxter_tau=tau)
    if np.iscomplex(lam) or lam * eta * (1 - eta) > 1 + 2 * eta:
        with pytest.raises(rfa.NoSolutionError):
            rfa.structure(mixture, q=1)
    else:
        assert rfa.structure(mixture, q=1).y_contact.item() == pytest.approx(lam * tau, 1e-9)


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("margin", [-1e-1, -1e-4, 1e-4, 1e-1])
def test_stability_sees_a_complex_pair_cross_the_axis(copies, margin):
    """With a kernel kA(s), zeros cross at s = ±iq once kA(iq) = -1. Copies make them double."""

    def A(q):
        s = 1j * q
        return (np.exp(-s) - 1 + s - s * s / 2) / s**3 + 0.4 * (np.exp(-s) - 1 + s) / s**2

    k = -1 / A(brentq(lambda q: A(q).imag, 4, 8)).real * (1 + margin)
    P = np.array([[k * np.eye(copies), 0.4 * k * np.eye(copies)]])
    G = Transform(np.full((1, copies), 1 / (2 * np.pi)), np.ones((1, 1, copies)), P[:, :, None])
    assert list(stability.unstable(G)) == [0] * (margin > 0)
