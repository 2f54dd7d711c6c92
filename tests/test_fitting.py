"""`fit` finds the truth, and knows how well."""

import numpy as np
import pint
import pytest
import xarray as xr
from helpers import CONTRAST, binary, colloid, measured

import rfa_plugin as rfa

u = pint.get_application_registry()
Q = np.linspace(0.05, 0.8, 40)
TRUE = rfa.Mixture(diameters="10 nm", packing_fraction=0.25, shell_widths="1 nm", energies="-1 kT")


@pytest.mark.slow
def test_two_standard_errors_hold_the_truth_95_times_in_100():
    vary = {
        "diameters": ("80 A", "120 A"),
        "packing_fraction": (0.1, 0.4),
        "energies": ("-2 kT", "1 kT"),
        "scale": (0.5, 2),
    }
    truth, pulls = [100 * u.angstrom, 0.25, -1, 1], []
    for seed in range(150):
        start = TRUE.replace(diameters="10.2 nm", packing_fraction=0.2, energies="-0.5 kT")
        found = rfa.fit(start, measured(TRUE, Q, seed), vary, **CONTRAST)
        pulls += [
            float((found.values[k] - x) / found.errors[k]) for k, x in zip(vary, truth, strict=True)
        ]
    assert 0.93 < np.mean(np.abs(pulls) < 2) < 0.985
    assert np.std(pulls) == pytest.approx(1, abs=0.12)


def test_elements_of_a_mixture_and_of_its_scatterers():
    data = measured(
        colloid(), Q, seed=1, noise=1e-5, background="2 1/cm", sld=["1e-6 1/A^2", "3e-6 1/A^2"]
    )
    vary = {
        "diameters[large]": (13, 17) * u.nm,
        "mole_fractions[small]": (0.3, 0.9),
        "energies[small,large]": ("-400 K", "100 K"),
        "sld[large]": ("0 1/nm^2", "5e-4 1/nm^2"),
        "background": ("0 1/cm", "10 1/cm"),
    }
    start = colloid(diameters=["10 nm", "14.5 nm"], mole_fractions=[0.5, 0.5])
    found = rfa.fit(start, data, vary, **CONTRAST | {"sld": "1e-6 1/A^2"})
    values = [u.Quantity(value).magnitude for value in found.values.values()]
    np.testing.assert_allclose(values, [15, 0.6, -120.272, 3e-4, 2], 1e-3)
    assert found.errors["background"].units == u("1/cm").units
    np.testing.assert_allclose(np.diag(found.correlation), 1)
    assert all("theory dominates" in x for x in found.warnings)


def test_depth_and_width_of_a_narrow_well_are_degenerate():
    narrow = TRUE.replace(shell_widths="0.1 nm", energies="-3 kT")
    vary = {"shell_widths": ("0.02 nm", "0.5 nm"), "energies": ("-5 kT", "0 kT"), "scale": (0.5, 2)}
    with pytest.warns(rfa.AccuracyWarning, match="shell_widths, energies.*degenerate"):
        found = rfa.fit(narrow, measured(narrow, Q, seed=2), vary, **CONTRAST)
    assert found.degenerate == ("shell_widths", "energies")
    assert "degenerate" in str(found)


def test_a_parameter_without_effect_has_an_infinite_error():
    hard = TRUE.replace(energies=0)
    vary = {"shell_widths": ("0.5 nm", "2 nm"), "packing_fraction": (0.1, 0.4)}
    found = rfa.fit(hard, measured(hard, Q, seed=2), vary, **CONTRAST)
    assert (found.degenerate, found.errors["shell_widths"].magnitude) == (("shell_widths",), np.inf)
    assert found.errors["packing_fraction"] < 0.002


def test_a_bound_is_reported():
    with pytest.warns(rfa.AccuracyWarning, match="On a bound"):
        found = rfa.fit(
            TRUE, measured(TRUE, Q, seed=3), {"packing_fraction": (0.1, 0.2)}, **CONTRAST
        )
    assert found.at_bound == ("packing_fraction",)


def test_states_without_a_solution_are_stepped_around():
    start, data = TRUE.replace(packing_fraction=0.12, energies="-3 kT"), measured(TRUE, Q, seed=4)
    found = rfa.fit(
        start, data, {"packing_fraction": (0.05, 1.2), "energies": ("-6 kT", "0 kT")}, **CONTRAST
    )
    assert found.values["energies"] == pytest.approx(-1, abs=0.03)
    with pytest.raises(rfa.NoSolutionError):
        rfa.fit(start, data, {"energies": ("-6 kT", "-3 kT")}, **CONTRAST)


def test_several_starts_leave_a_local_minimum():
    data, vary = measured(TRUE, 4 * Q, seed=5), {"diameters": ("5 nm", "30 nm")}
    one, many = (
        rfa.fit(TRUE.replace(diameters="25 nm"), data, vary, starts=n, **CONTRAST) for n in (1, 12)
    )
    assert many.reduced_chi_squared < 2 < one.reduced_chi_squared


def test_a_fit_to_g():
    g = rfa.structure(binary(), r=np.linspace(1.01, 3.01, 41)).rfa.pairs().g
    found = rfa.fit(binary(reduced_energies=-0.3), xr.Dataset({"g": g}), {
        f"reduced_energies[{pair}]": (-2, 2) for pair in ("a,a", "a,b", "b,b")
    })  # fmt: skip
    np.testing.assert_allclose(list(found.values.values()), [-1, -0.5, 0.7], 1e-5)


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "vary must map"),
        ({"diameter": ("1 nm", "2 nm")}, "Did you mean 'diameters'"),
        ({"diameters[small]": (5, 20)}, "bare number"),
        ({"diameters": ("5 nm", "20 nm")}, "differs between species"),
        ({"packing_fraction": (0.4, 0.1)}, "lower and a higher"),
        ({"polydispersity": (0, 0.1)}, "Mixture.polydisperse"),
    ],
)
def test_bad_parameters(vary, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.fit(colloid(), measured(colloid(), Q, seed=0), vary, **CONTRAST)


@pytest.mark.parametrize(
    ("name", "bounds", "start", "truth"),
    [
        ("scale", (0, 1e4), {"scale": 3}, 1),
        ("scale", (-1, 1e9), {}, 1),
        ("size_ratio", (0, 1e3), {"size_ratio": 0.9}, 1),
        ("background", ("-1e5 1/cm", "1e5 1/cm"), {"background": "1 1/cm"}, 0),
        ("diameters", ("0 nm", "1e4 nm"), {}, 10),
        ("energies", ("-1000 kT", "1000 kT"), {}, -1),
        ("packing_fraction", (0, 1), {}, 0.25),
    ],
)
def test_wide_bounds_and_bounds_that_no_state_can_reach(name, bounds, start, truth):
    data, vary = measured(TRUE, Q, seed=6), {name: bounds}
    found = rfa.fit(TRUE, data, vary, starts=3, **CONTRAST | start)
    value, error = (u.Quantity(x[name]).magnitude for x in (found.values, found.errors))
    assert abs(value - truth) < 3 * error < 0.05
    assert all("theory dominates" in x for x in found.warnings)


def test_a_fit_in_which_nothing_has_an_effect_names_the_idle_parameter():
    hard = TRUE.replace(energies=0)
    with pytest.warns(rfa.AccuracyWarning, match="No effect.*shell_widths"):
        found = rfa.fit(hard, measured(hard, Q, 2), {"shell_widths": ("0 nm", "2 nm")}, **CONTRAST)
    assert found.values["shell_widths"].magnitude == pytest.approx(1)
    assert found.errors["shell_widths"].magnitude == np.inf


@pytest.mark.parametrize("names", [["intensity"], ["intensity", "uncertainty"]])
def test_points_that_scatter_about_zero_do_not_spoil_the_relative_residual(names):
    data = measured(TRUE, np.linspace(0.05, 4, 400), seed=7)
    data["intensity"] += 0.02 * np.random.default_rng(0).standard_normal(400)
    data["uncertainty"].values = np.hypot(data.uncertainty.values, 0.02)
    assert (data.intensity < 0).sum() > 50
    good, bad = (rfa.compare(TRUE, data[names], scale=s, **CONTRAST) for s in (1, 1.3))
    assert good.rms_relative_residual < 0.05
    assert bad.rms_relative_residual == pytest.approx(0.3, abs=0.03)
