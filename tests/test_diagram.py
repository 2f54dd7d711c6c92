"""The first diagram of the bridge function, which corrects the reference closure."""

import numpy as np
import pytest
from references import fluids

import rfa_plugin as rfa
from rfa_plugin.theory.ball import ball_shape
from rfa_plugin.theory.oz.closures import diagram

B4, B4_OF_HNC = 18.364768, 28.5  # of hard spheres, by the virial route


@pytest.mark.parametrize("fractions", [[1], [0.3, 0.7], [0.1, 0.2, 0.3, 0.4]])
def test_with_mayer_bonds_it_is_what_hnc_lacks_of_the_fourth_virial_coefficient(fractions):
    eta, n = 0.3, len(fractions)

    def mayer(q):
        return np.broadcast_to(-4 * np.pi / 3 * ball_shape(q), (n, n, q.size))

    found = diagram.Diagrams(6 / np.pi * eta * np.array(fractions), mayer, 1)
    at_contact = found.beyond(0 * mayer(found.q), np.ones(1))
    np.testing.assert_allclose(at_contact, (B4 - B4_OF_HNC) / 4 * eta**2, 0.01)


@pytest.mark.filterwarnings("ignore::rfa_plugin.AccuracyWarning")
@pytest.mark.parametrize("fluid", fluids.load("test")[::12], ids=lambda fluid: fluid.name)
def test_the_wavenumbers_that_it_leaves_out_do_not_matter(fluid, monkeypatch):
    q = np.linspace(0, 20, 21)
    found = rfa.structure(fluid.mixture, "oz", q=q)
    monkeypatch.setattr(diagram, "_NEGLECTED", 1e-12)
    whole = rfa.structure(fluid.mixture, "oz", q=q)
    assert not found.S.equals(whole.S)
    np.testing.assert_allclose(found.g_contact, whole.g_contact, 1e-3)
    np.testing.assert_allclose(found.S, whole.S, 2e-3, 1e-3)
