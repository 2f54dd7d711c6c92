"""The error of the theory in fits, against better theories and simulations."""

from functools import cache

import numpy as np
import pytest
from helpers import CONTRAST, ROOT, measured
from references import inversions, problems
from scipy.integrate import quad

import rfa_plugin as rfa
from rfa_plugin.builtin import oz
from rfa_plugin.fitting.errors.shifted import Shifted
from rfa_plugin.interactions import Yukawa

SHELL = {"shell_widths": "0.8 nm", "energies": "-1.1 kT", "temperature": "300 K"}
WELL = rfa.Mixture(diameters="5 nm", packing_fraction=0.25, **SHELL)
Q = np.linspace(0.1, 2, 80)
VARY = {"energies": ("-3 kT", "3 kT"), "packing_fraction": (0.05, 0.5), "scale": (0.5, 2)}
pytestmark = pytest.mark.filterwarnings("ignore::rfa_plugin.AccuracyWarning")


@cache
def fitted(source, provider, noise=0.002):
    data = measured(WELL, Q, 0, noise, provider=source)
    return rfa.fit(WELL, data, VARY, provider=provider, **CONTRAST)


def test_the_estimate_covers_what_the_standard_error_misses():
    found = fitted("oz", "rfa")
    miss = abs(found.values["energies"] + 1.1)
    assert 4 * found.errors["energies"] < miss < found.error_estimates["energies"] < 8 * miss
    B, true = found.second_virial, rfa.second_virial(WELL).second_virial.item()
    assert 4 * B.second_virial_error < abs(B.second_virial - true) < B.second_virial_error_estimate
    assert any("theory dominates" in x and '"oz"' in x for x in found.warnings)
    row = next(x for x in str(found).splitlines() if x.startswith("energies")).split()
    assert float(row[3]) == pytest.approx(found.error_estimates["energies"], rel=0.05)


def test_a_theory_that_fits_worse_is_not_advised():
    found = fitted("rfa", "rfa", 2e-4)
    assert "theory dominates" in str(found) and '"oz"' not in str(found)


def test_where_noise_dominates_the_theory_is_not_mentioned():
    assert "dominates" not in str(fitted("oz", "oz", 0.2))


def test_estimates_are_saved_and_those_of_an_old_file_are_unknown(tmp_path):
    found = fitted("oz", "rfa")
    found.save(tmp_path / "fit.nc")
    again = rfa.read_fit(tmp_path / "fit.nc")
    assert again.error_estimates == found.error_estimates and str(again) == str(found)
    assert again.potential.equals(found.potential)
    inside = found.potential.reduced_potential_error_estimate.sel(r=5.4, method="nearest").item()
    assert inside == pytest.approx(found.error_estimates["energies"], rel=1e-3)
    old = rfa.read_fit(ROOT / "tests/data/fit-1.nc")
    assert all(np.isinf(getattr(x, "magnitude", x)) for x in old.error_estimates.values())


def test_an_exact_model_has_no_error_of_theory():
    table = {"T (K)": [280, 300, 320], "B2*": [0.1, 0.2, 0.3], "error": 0.01}
    found = rfa.fit(WELL, table, {"energies": VARY["energies"]})
    assert found.error_estimates == {"energies": 0}


def test_far_from_all_simulations_the_error_is_said_to_be_unknown():
    unlike = rfa.Mixture(
        diameters=["1 nm", "9 nm"], mole_fractions=[0.998, 0.002], packing_fraction=0.45
    )
    found = rfa.fit(unlike, measured(unlike, Q, 0), {"scale": (0.5, 2)}, **CONTRAST)
    assert found.error_estimates["scale"] == np.inf
    assert "unknown" in str(found).splitlines()[1]
    assert any("error of the theory is unknown" in x for x in found.warnings)


@pytest.mark.parametrize("name", ["charged and dense", "Yukawa well"])
def test_the_estimate_of_oz_covers_a_simulation(name):
    true, data = inversions.FLUIDS[name][0], inversions.load(name)[1]
    energy = true.interactions[0].given["energies"].values.item()
    found = rfa.fit(true, data, {"yukawa.energies": (-3, 4)}, provider="oz")
    value, error, estimate = (
        x["yukawa.energies"] for x in (found.values, found.errors, found.error_estimates)
    )
    assert abs(value - energy) < 2 * error + estimate < 0.25 * abs(energy)


@pytest.mark.slow
def test_the_estimate_reaches_a_phase_diagram():
    """The critical temperature is proportional to the depth of the well."""
    data, depth = measured(WELL, Q, 0, 0.002, provider="oz"), {"energies": VARY["energies"]}
    found = rfa.fit(WELL, data, depth, provider="py-shs", **CONTRAST)
    over = {"temperature": ["150 K", "170 K", "260 K"]}
    ours, plain = (rfa.phase_diagram(x, over, progress=False) for x in (found, found.mixture))
    share = found.error_estimates["energies"] / found.values["energies"]
    expected = np.hypot(plain.critical_value_error_estimate, share * plain.critical_value)
    assert ours.critical_value_error_estimate > 1.02 * plain.critical_value_error_estimate
    assert ours.critical_value_error_estimate.item() == pytest.approx(expected.item(), rel=0.1)


def test_a_shifted_solution_is_off_by_the_stated_shares():
    base = rfa.providers()["py-ahs"].solve(rfa.Mixture(diameters=1, packing_fraction=0.3))
    rho, q = base.mixture.number_density, np.array([0, 2.0, 7.0])
    S = 1 + rho * base.h_tilde(q).ravel()
    assert 1 + rho * Shifted(base, 0, 0.01).h_tilde(q)[0, 0, 0] == pytest.approx(1.01 * S[0])
    near, contact = Shifted(base, 0.01, 0), base.contact()["g_contact"].item()
    assert near.g(np.ones(1)).item() == pytest.approx(1.01 * contact)
    for k, change, own in zip(q, (near.h_tilde(q) - base.h_tilde(q)).ravel(), S, strict=True):
        c = quad(lambda r, k=k: r * r * np.exp((1 - r) / 0.15) * np.sinc(k * r / np.pi), 1, 6)[0]
        assert change == pytest.approx(0.04 * np.pi * contact * c * own**2, rel=1e-6)


def test_the_linear_response_gives_the_slope_of_full_solutions_roughly():
    """It holds the reference spheres of the closure fixed, which exact slopes do not."""

    def fluid(energy):
        term = Yukawa(reduced_energies=energy, decay_length=0.3)
        return rfa.Mixture(diameters=1, packing_fraction=0.2, interactions=[term])

    q, solve = np.linspace(0, 12, 25), rfa.providers()["oz"].solve
    here = solve(fluid(2))
    exact = (solve(fluid(2.05)).h_tilde(q) - solve(fluid(1.95)).h_tilde(q)) / 0.1
    start, end = (oz.solve_beside(fluid(x), here).h_tilde(q) for x in (2, 2.001))
    np.testing.assert_allclose((end - start) / 0.001, exact, atol=0.2 * abs(exact).max())


@pytest.mark.slow
def test_errors_cover_the_truth_in_random_fits():
    """The benchmark error_bars.py draws more."""
    miss, error, estimate = np.vstack([problems.analytic(k)[1] for k in range(500, 525)]).T
    assert np.mean(miss < 2 * error) < 0.8 < 0.9 < np.mean(miss < 2 * error + estimate)
    assert np.median(2 * error + estimate) < 8 * np.median(miss)


def test_the_theory_cannot_move_what_only_a_prior_fixes():
    data, prior = measured(WELL, Q, 0), {"temperature": ("300 K", "1 K")}
    found = rfa.fit(WELL, data, VARY, priors=prior, **CONTRAST)
    assert found.error_estimates["temperature"] < 1e-3 * found.errors["temperature"]


@pytest.mark.slow
@pytest.mark.xfail(strict=True, reason="Without errors, a form factor's noise cannot be weighed.")
def test_errors_cover_the_truth_without_uncertainties_beside_a_measured_form_factor():
    def has_both(seed):
        table, _, buffer, shared, unknown = np.random.default_rng([1, seed]).random(5)
        return min(table, buffer, shared) >= 0.45 and unknown < 0.15

    found = [problems.noise(seed)[1] for seed in filter(has_both, range(1000, 1500))]
    miss, error, _ = np.vstack(found).T
    assert np.mean(miss < 2 * error) >= 0.88
