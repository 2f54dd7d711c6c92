"""The errors, the χ² and the tables of fits, against closed forms."""

import numpy as np
import pytest
import xarray as xr
from references.proteins import MIXTURES, SHARED, VARY, series

import rfa_plugin as rfa
from rfa_plugin.interactions import Yukawa

GAS = rfa.Mixture(diameters=1, packing_fraction=0)
SCALE = {"scale": (0, 3)}


def level(values, errors=None):
    """Measurements of S in an ideal gas, whose model is the constant `scale`."""
    found = xr.Dataset({"S": ("q", values)}, {"q": ("q", np.arange(1.0, len(values) + 1))})
    found.q.attrs["units"] = "1"
    return found if errors is None else found.assign(uncertainty=0 * found.S + errors)


def table(name, values, axis, x, unit=None, axis_unit="1"):
    variable = axis, values, {"units": unit or "1"}
    return xr.Dataset({name: variable}, {axis: (axis, x, {"units": axis_unit})})


def test_the_reduced_chi_squared_counts_a_prior_that_disagrees():
    y = np.array([0.95, 1.05, 1, 1, 1, 1, 1, 1, 1])
    found = rfa.fit(GAS, level(y, 0.3), SCALE, priors={"scale": (1.2, 0.1)})
    assert (found.values["scale"], found.errors["scale"]) == pytest.approx((1.1, 0.1 / 2**0.5))
    chi_squared = np.sum((y - 1.1) ** 2) / 0.09 + 1
    assert found.reduced_chi_squared == pytest.approx(chi_squared / 9)


@pytest.mark.parametrize("size", [1, 1e-3])
def test_a_robust_loss_takes_its_scale_from_data_without_errors(size):
    y = 1 + 0.01 * np.random.default_rng(0).standard_normal(60)
    clean, y[7] = y.mean(), 1.6
    found = rfa.fit(GAS, level(size * y), {"scale": (0, 3 * size)}, scale=size, loss="cauchy")
    assert found.values["scale"] / size == pytest.approx(clean, abs=0.002)
    assert found.errors["scale"] / size == pytest.approx(0.01 / 60**0.5, rel=0.3)


def test_the_errors_of_a_shared_form_factor_follow_the_scatter():
    """So they do not depend on how much too small the stated errors are."""
    data = series(np.random.default_rng(0))
    small, smaller = (
        rfa.fit(
            MIXTURES,
            {k: ds.assign(uncertainty=ds.uncertainty / factor) for k, ds in data.items()},
            VARY,
            **SHARED,
        ).form_factor
        for factor in (2, 5)
    )
    np.testing.assert_allclose(small.uncertainty, smaller.uncertainty, 1e-4)


def test_the_band_of_a_potential_has_the_correlation_of_its_parameters():
    true = rfa.Mixture(diameters=1, packing_fraction=0.02, interactions=[Yukawa("-1 kT", 0.4)])
    data = rfa.structure(true, "dilute", q=np.linspace(0.2, 4, 20))[["S"]]
    data["uncertainty"] = 0 * data.S + 2e-4
    vary = {"yukawa.energies": ("-3 kT", "0 kT"), "yukawa.decay_length": (0.1, 1)}
    found = rfa.fit(true, data, vary, provider="dilute")
    r = np.array([1.05, 1.2, 1.6, 2])
    u = -np.exp(-(r - 1) / 0.4) / r
    steps = np.c_[-u, u * (r - 1) / 0.4**2] * list(found.errors.values())
    expected = np.sqrt(np.vecdot(steps @ found.correlation.values, steps))
    assert abs(found.correlation[0, 1]) > 0.9
    band = found.potential.interp(r=r)
    np.testing.assert_allclose(band.reduced_potential[0, 0], u, 1e-3)
    np.testing.assert_allclose(band.reduced_potential_error[0, 0], expected, 0.01)


def test_species_scatter_as_their_volume_in_a_table_of_S0():
    """In the dilute theory, the inverse of S(0) is δ_ij + 2 B_ij √(ρ_i ρ_j)."""
    sigma, x, rho = np.array([1, 2]), np.array([0.8, 0.2]), np.array([0.005, 0.02])
    mixture = rfa.Mixture(diameters=sigma, mole_fractions=x, number_density=0.01)
    B = 2 * np.pi / 3 * (np.add.outer(sigma, sigma) / 2) ** 3 * np.sqrt(np.outer(x, x))
    a = np.sqrt(x) * sigma**3
    expected = [a @ np.linalg.solve(np.eye(2) + 2 * each * B, a) / (a @ a) for each in rho]
    found = rfa.compare(mixture, table("S0", [1, 1], "number_density", rho), provider="dilute")
    np.testing.assert_allclose(found.model, expected)


def test_light_scattering_sees_the_mean_mass_by_weight():
    given = {"diameters": ["3 nm", "6 nm"], "molar_masses": ["14 kDa", "66 kDa"]}
    mixture = rfa.Mixture(**given, concentrations=["9 mg/mL", "1 mg/mL"])
    data = table("Kc_over_R", [1e-5], "concentrations", [1e-6], "mol/g", "mg/mL")
    assert 1 / rfa.compare(mixture, data).model.item() == pytest.approx(0.9 * 14e3 + 0.1 * 66e3)


def test_the_seed_fixes_the_further_starts():
    def tried(seed):
        seen = []
        ties = {"scale": lambda x: seen.append(x["a"]) or x["a"]}
        rfa.fit(GAS, level([1, 1.1], 0.1), {"a": (0, 3)}, ties=ties, starts=2, seed=seed)
        return seen

    assert tried(1) == tried(1) != tried(2)


@pytest.mark.parametrize(
    ("priors", "words"),
    [
        ({"c:pressure": (1, 1)}, "curve in 'c:pressure': 'c'.* a, b"),
        ({"pressure": (1, 1)}, 'name the curve .* "a:pressure"'),
        ({"a:pressure": (None, 1)}, "needs a mean"),
        ({"a:pressure": (1, 1)}, "may lack a temperature"),
    ],
)
def test_a_prior_on_a_pressure_names_its_fault(priors, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.fit(GAS, dict.fromkeys("ab", level([1, 1.1], 0.1)), SCALE, priors=priors)
