"""`oz` may start from the last solution of a fit, because its answer does not depend on that."""

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST, binary, measured

import rfa_plugin as rfa
from rfa_plugin.interactions import ScreenedCoulomb

OZ = rfa.providers()["oz"]
WELL = rfa.Mixture(diameters=1, packing_fraction=0.05, shell_widths=0.5, reduced_energies=-0.55)
CHARGED = rfa.Mixture.polydisperse(
    mean_diameter="20 nm",
    polydispersity=0.12,
    classes=3,
    packing_fraction=0.15,
    temperature="298 K",
    interactions=[ScreenedCoulomb(charges=30, salt_concentration="5 mM")],
)


@pytest.mark.parametrize("closure", ["reference", "hnc"])
@pytest.mark.parametrize("mixture", [WELL, binary(), CHARGED], ids=["dilute", "binary", "charged"])
def test_a_start_nearby_changes_the_work_and_not_the_answer(mixture, closure):
    q, last = np.linspace(0, 20, 30) / mixture.diameters.max(), OZ.solve(mixture, closure=closure)
    for step in 3e-4, -0.05, 0.6:
        mixture = mixture.replace(packing_fraction=mixture.packing_fraction * (1 + step))
        last, alone = OZ.solve_near(mixture, last), OZ.solve(mixture, closure=closure)
        warm, cold = (each.structure(None, q) for each in (last, alone))
        for name in "S", "g_contact":
            np.testing.assert_allclose(warm[name], cold[name], rtol=2e-5, atol=2e-5)
        if step == 3e-4:
            assert last.diagnostics["iterations"] < 0.6 * alone.diagnostics["iterations"]


@pytest.mark.parametrize("charge", [2, 5])
def test_the_search_for_the_spheres_of_a_charged_gas_settles(charge):
    term = ScreenedCoulomb(charges=charge, debye_length="80 nm")
    gas = rfa.Mixture(
        diameters="4 nm", packing_fraction=1e-4, temperature="298 K", interactions=[term]
    )
    warm = OZ.solve_near(gas, OZ.solve(gas.replace(packing_fraction=1.1e-4))).diagnostics
    cold, name = OZ.solve(gas).diagnostics, "reference_packing_fraction"
    assert warm[name] == pytest.approx(cold[name], 0.02)
    assert cold["iterations"] < 120


def test_a_start_nearby_finds_no_solution_beyond_the_spinodal():
    fluid = WELL.replace(packing_fraction=0.15, reduced_energies=-0.5)
    last = OZ.solve(fluid, closure="hnc")
    assert OZ.solve_near(fluid.replace(reduced_energies=-1.2), last) is None
    assert OZ.solve_near(binary(), last) is None


def test_a_fit_reports_exactly_what_a_single_call_gives():
    mixture = CHARGED.replace(classes=1)
    data = measured(mixture, np.linspace(0.02, 0.6, 40), seed=0)
    vary = {"screened_coulomb.charges": (10, 20, 60), "packing_fraction": (0.05, 0.3)}
    found = rfa.fit(mixture, data, vary, **CONTRAST)
    assert float(found.values["screened_coulomb.charges"]) == pytest.approx(30, rel=0.05)
    xr.testing.assert_equal(found.comparison, rfa.compare(found.mixture, data, **CONTRAST))


def test_a_provider_that_wraps_oz_sees_every_state_of_a_fit():
    class Denser:
        name, description = "denser", ""
        why_not = OZ.why_not

        def solve(self, mixture):
            denser = mixture.replace(packing_fraction=2 * mixture.packing_fraction)
            return OZ.solve(denser, closure="py")

    true = rfa.Mixture(diameters="10 nm", packing_fraction=0.3)
    data = measured(true, np.linspace(0.1, 1, 30), seed=0)
    found = rfa.fit(
        true, data, {"packing_fraction": (0.05, 0.1, 0.2)}, provider=Denser(), **CONTRAST
    )
    assert float(found.values["packing_fraction"]) == pytest.approx(0.15, abs=0.003)
