"""The errors, the χ² and the tables of fits, against closed forms."""

import lmfit
import numpy as np
import pytest
import xarray as xr
from references.proteins import MIXTURES, SHARED, VARY, series

import rfa_plugin as rfa
from rfa_plugin.interactions import Steps, Yukawa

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


def test_what_says_nothing_is_no_degree_of_freedom():
    y, junk = np.array([0.9, 1.1, 1.05, 0.97]), level(np.linspace(0.5, 2, 80))
    expected = y.std(ddof=1) / 2
    for found in (
        rfa.fit(GAS, level(y), SCALE, priors={"scale": (1, 1000)}),
        rfa.fit(GAS, {"a": level(y), "b": junk}, SCALE, weights={"b": 1e-12}),
        rfa.fit(GAS, {"a": level(y)}, SCALE, weights={"a": 0.01}),
    ):
        assert found.errors["scale"] == pytest.approx(expected, rel=1e-4)
    vague, plain = (
        rfa.fit(GAS, level(y, 0.01), SCALE, priors=x) for x in ({"scale": (1, 1e3)}, {})
    )
    assert vague.reduced_chi_squared == pytest.approx(plain.reduced_chi_squared)
    with pytest.raises(rfa.InputError, match="too few points"):
        rfa.fit(GAS, level(y[:1]), SCALE, priors={"scale": (1, 1000)})


def test_a_parameter_that_a_prior_fixes_costs_no_degree_of_freedom():
    y = np.array([0.9, 1.1, 1.05, 0.97])
    priors = {"background": (0, 1e-6)}
    assert rfa.fit(GAS, level(y), SCALE, priors=priors).errors["scale"] == pytest.approx(
        y.std(ddof=1) / 2
    )


@pytest.mark.parametrize("errors", [None, 0.1])
def test_the_information_criteria(errors):
    """Without errors they are lmfit's, and with them χ² takes the place of the scatter."""
    y = np.array([0.9, 1.1, 1.05, 0.97, 1.2])
    found, theirs = (
        rfa.fit(GAS, level(y, errors), SCALE),
        lmfit.models.ConstantModel().fit(y, x=y, c=1),
    )
    offset = 0 if errors is None else theirs.chisqr / errors**2 - 5 * np.log(theirs.chisqr / 5)
    assert (found.aic, found.bic) == pytest.approx((theirs.aic + offset, theirs.bic + offset))


@pytest.mark.parametrize(
    ("size", "wave", "expected"),
    [
        (1, 0, []),
        (2, 0, ["poor"]),
        (0.6, 1, ["together"]),
        (0.5, 3, ["poor", "together"]),
        (0, 0.1, []),
    ],
)
def test_a_poor_fit_and_residuals_that_run_together_are_warned_of(size, wave, expected):
    y = 1 + 0.01 * (
        size * np.random.default_rng(0).standard_normal(60) + wave * np.sin(np.arange(60) / 4)
    )
    text = " ".join(rfa.fit(GAS, level(y, 0.01), SCALE).warnings)
    assert [word for word in ("poor", "together") if word in text] == expected


WELL = rfa.Mixture(diameters=1, number_density=0.02, shell_widths=0.2, reduced_energies=-1)


@pytest.mark.parametrize("start", [0.01, 0.03])
def test_a_tie_follows_a_name_that_a_free_parameter_moves(start):
    true = WELL.replace(reduced_energies=-100 * WELL.packing_fraction)
    data = rfa.structure(true, "dilute", q=[0, 1, 2, 4, 6])
    ties = {"reduced_energies": "-100 * {packing_fraction}"}
    found = rfa.fit(
        WELL, data, {"number_density": (0.001, start, 0.04)}, ties=ties, provider="dilute"
    )
    assert found.values["number_density"] == pytest.approx(0.02)
    assert found.values["reduced_energies"] == pytest.approx(-100 * found.mixture.packing_fraction)
    relative = [found.errors[k] / abs(x) for k, x in found.values.items()]
    assert relative[0] == pytest.approx(relative[1])


def test_ties_that_chase_their_own_tail_or_take_the_first_curve_say_so():
    data = level([1, 1.1, 0.9], 0.1)
    with pytest.raises(rfa.InputError, match="circular: they read number_density"):
        rfa.fit(WELL, data, SCALE, ties={"packing_fraction": "0.4 * {number_density}"})
    states = {"a": WELL, "b": WELL.replace(number_density=0.01)}
    with pytest.warns(UserWarning, match="differ in number_density"):
        rfa.fit(
            states,
            dict.fromkeys(states, data),
            SCALE,
            ties={"reduced_energies": "-{number_density}"},
        )


@pytest.mark.parametrize("term", [Steps([0.005], ["-2 kT"]), Yukawa("-3 kT", 0.003)])
def test_a_very_narrow_well_has_its_band_and_its_own_potential_in_each_curve(term):
    true = rfa.Mixture(diameters=1, packing_fraction=0.02, interactions=[term])
    name = f"{term.kind}.energies"
    states = {"a": true, "b": true.replace(**{name: "-1 kT"})}
    data = {k: rfa.structure(x, "dilute", q=[0, 1, 2])[["S"]] for k, x in states.items()}
    data = {k: ds.assign(uncertainty=0 * ds.S + 1e-4) for k, ds in data.items()}
    found = rfa.fit(states, data, {f"*:{name}": ("-4 kT", "0 kT")}, provider="dilute")
    for k, ds in found.potential.items():
        r = np.array([1, 1.002])
        np.testing.assert_allclose(
            ds.reduced_potential.interp(r=r), states[k].potential.energy(r), 0.01
        )
        assert ds.reduced_potential_error.max() == pytest.approx(
            found.errors[f"{k}:{name}"], rel=1e-3
        )


def test_noise_that_cannot_be_weighed_is_warned_of():
    data = series(np.random.default_rng(0))
    form = data["c2"]
    given = {"form_factor": form, "provider": "dilute"}
    with pytest.warns(rfa.AccuracyWarning, match="form factor or background cannot be weighed"):
        bare = data["c10"].drop_vars("uncertainty")
        rfa.fit(MIXTURES["c10"], bare, VARY | {"scale": (1, 10)}, **given)
    found = rfa.fit(MIXTURES["c10"], data["c10"], VARY | {"scale": (1, 10)}, **given)
    assert not any("weighed" in x for x in found.warnings)
