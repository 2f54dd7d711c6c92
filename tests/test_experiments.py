"""What real series need: form factors without a model, backgrounds, priors, losses and workers."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import xarray as xr
from references import proteins
from references.proteins import MIXTURES, SHARED, VARY, WEIGHED, P, Q, S, curve, protein, series
from scipy.optimize import least_squares

import rfa_plugin as rfa
from rfa_plugin import progress
from rfa_plugin.cli import main

TRUE = protein().replace(energies="-1.6 kT")
SLD = {"sld": "3e-6 1/A^2"}
Q_NM = xr.DataArray(Q, dims="q", attrs={"units": "1/nm"})


def rng(seed=0):
    return np.random.default_rng(seed)


def brute_force(data, measured=None):
    """With each value of P as a parameter of its own. Returns values, errors and χ²."""

    def residuals(x):
        each = [
            rfa.structure(m.replace(energies=f"{x[0]} kT"), "dilute", q=Q_NM)
            for m in MIXTURES.values()
        ]
        models = [
            c * x[1:] * ds.S.values.ravel() for c, ds in zip(WEIGHED.values(), each, strict=True)
        ]
        pairs = [*zip(data.values(), models, strict=True), *[(measured, x[1:])] * bool(measured)]
        return np.concatenate(
            [(ds.intensity.values - model) / ds.uncertainty.values for ds, model in pairs]
        )

    found = least_squares(
        residuals, np.r_[-1.5, P()], x_scale=np.r_[1, P()], diff_step=1e-7, xtol=1e-12, ftol=1e-12
    )
    return found.x, np.sqrt(np.linalg.inv(found.jac.T @ found.jac).diagonal()), 2 * found.cost


def test_a_shared_form_factor_is_a_fit_of_each_of_its_values():
    found, (x, errors, chi_squared) = (
        rfa.fit(MIXTURES, data := series(rng()), VARY, **SHARED),
        brute_force(data),
    )
    assert found.reduced_chi_squared == pytest.approx(chi_squared / (160 - 41), rel=1e-6)
    errors *= max(found.reduced_chi_squared, 1) ** 0.5
    assert (found.values["energies"], found.errors["energies"]) == pytest.approx(
        (x[0], errors[0]), rel=1e-3
    )
    per_milligram = 1e21 * proteins.PER_MILLIGRAM
    np.testing.assert_allclose(per_milligram * found.form_factor.intensity, x[1:], 1e-5)
    np.testing.assert_allclose(per_milligram * found.form_factor.uncertainty, errors[1:], 1e-3)
    assert found.comparison.chi_squared == pytest.approx(chi_squared)
    alone = rfa.fit(
        MIXTURES["c20"], data["c20"], VARY, form_factor=found.form_factor, provider="dilute"
    )
    assert alone.values["energies"] == pytest.approx(x[0], abs=errors[0])


def test_the_errors_of_a_measured_form_factor_count_once_for_all_curves():
    data, measured = series(rng()), curve(P(), 1e-4, rng(1))
    found = rfa.fit(
        MIXTURES, data, VARY, form_factor=measured.rfa.scale("1 mL/mg"), provider="dilute"
    )
    x, errors, chi_squared = brute_force(data, measured)
    assert found.reduced_chi_squared == pytest.approx(chi_squared / 159, rel=1e-6)
    widened = errors[0] * max(found.reduced_chi_squared, 1) ** 0.5
    assert (found.values["energies"], found.errors["energies"]) == pytest.approx(
        (x[0], widened), rel=1e-3
    )
    one = rfa.compare(TRUE, data["c10"], form_factor=measured, scale=10, provider="dilute")
    np.testing.assert_allclose(one.model, 10 * measured.intensity * S(10))
    np.testing.assert_allclose(
        (one.measured - one.model) / one.residual, np.hypot(3e-4, 1e-3 * S(10))
    )


def test_curves_on_unlike_grids_and_in_other_units_share_one_too():
    grids = dict(zip(WEIGHED, (Q, Q[4:] + 0.013, np.geomspace(0.08, 1.7, 55), Q[:30]), strict=True))
    data = {
        k: curve(c * P(grids[k]) * S(c, grids[k]), 1e-4, q=grids[k]) for k, c in WEIGHED.items()
    }
    data["c5"] = data["c5"].where(abs(data["c5"].q - 1) > 0.1).rfa.to_length_unit("A")
    found = rfa.fit(MIXTURES, data, VARY, **SHARED)
    assert found.values["energies"] == pytest.approx(-1.6, abs=1e-4)
    assert found.reduced_chi_squared < 1e-3
    with pytest.raises(rfa.InputError, match="at least two curves"):
        rfa.fit(protein(), data["c2"], VARY, **SHARED)


def test_free_scales_keep_their_mean_beside_a_shared_form_factor():
    data = {
        k: ds.rfa.scale(x) for (k, ds), x in zip(series().items(), (2.2, 1.8, 2, 2), strict=True)
    }
    found = rfa.fit(MIXTURES, data, VARY | {"*:scale": (0.5, 2)}, **SHARED)
    np.testing.assert_allclose(list(found.values.values()), [-1.6, 1.1, 0.9, 1, 1], 1e-5)
    assert not found.degenerate


@pytest.mark.slow
def test_two_standard_errors_hold_the_truth_from_raw_curves():
    """A buffer, an unknown form factor and concentrations that are 3% off, in 100 series."""
    misses = []
    for seed in range(100):
        data, weighed = proteins.raw_series(rng(seed)), {"*:concentrations": (None, "3%")}
        B = rfa.fit(MIXTURES, data, VARY, priors=weighed, **SHARED).second_virial["c2"]
        misses.append(((B.second_virial - proteins.B2) / B.second_virial_error).item())
    print(np.mean(np.abs(misses) < 2), np.std(misses), np.mean(misses))
    assert 0.9 <= np.mean(np.abs(misses) < 2) <= 0.99
    assert 0.8 < np.std(misses) < 1.2


@pytest.mark.parametrize("stated", [1, 1 / 3])
def test_a_prior_is_one_more_measurement_in_fits_and_posteriors(stated):
    """It keeps its weight when the data scatter more than their errors say."""
    model = rfa.intensity(TRUE, Q_NM, **SLD).intensity.values
    data = curve(model, 0.1 * model, rng())
    data = data.assign(uncertainty=stated * data.uncertainty)
    plain = rfa.fit(TRUE, data, {"scale": (0.5, 2)}, **SLD)
    found = rfa.fit(TRUE, data, {}, priors={"scale": (1.02, 0.015)}, **SLD)
    weights = np.array([plain.errors["scale"], 0.015]) ** -2
    mean, error = weights @ [plain.values["scale"], 1.02] / weights.sum(), weights.sum() ** -0.5
    assert found.values["scale"] == pytest.approx(mean, abs=0.1 * error)
    assert found.errors["scale"] == pytest.approx(error, rel=0.04)
    draws = found.sample(300, walkers=8).scale
    assert (draws.mean(), draws.std()) == pytest.approx((mean, error), abs=0.25 * error)


def test_priors_take_units_and_name_their_faults():
    data = series()["c10"]
    arguments = {"form_factor": curve(10 * P(), 1e-6), "provider": "dilute"}
    priors = {"diameters": ("40 A", "0.1 nm"), "temperature": ("26.85 degC", "1 K")}
    found = rfa.fit(
        protein(), data, VARY | {"diameters": ("3 nm", "5 nm")}, priors=priors, **arguments
    )
    assert found.errors["temperature"] == pytest.approx(1, rel=1e-3) and "prior" in str(found)
    for bad, words in (
        ({"diameters": "4 nm"}, "a mean and a standard deviation"),
        ({"diameters": ("4 nm", "0 nm")}, "must be finite and positive"),
        ({"diameters": (4, 0.1)}, "bare number"),
        ({"diameter": ("4 nm", "1 nm")}, "Did you mean 'diameters'"),
    ):
        with pytest.raises(rfa.InputError, match=words):
            rfa.fit(protein(), data, VARY, priors=bad, **arguments)
    with pytest.raises(rfa.InputError, match=r"\(lower, start, upper\)"):
        rfa.fit(protein(), data, {"scale": (0.5, 2, 1)}, **arguments)


def test_backgrounds_are_a_power_law_a_curve_or_a_function():
    sharp, law = rfa.intensity(TRUE, Q_NM, **SLD).intensity.values, 0.02 * (Q / 0.1) ** -3
    data, vary = (
        curve(sharp + law, 1e-4),
        {"power_law": ("0 1/cm", "1 1/cm"), "power_law_exponent": (1, 5)},
    )
    found = rfa.fit(TRUE, data, vary, **SLD)
    assert (
        found.values["power_law"].magnitude,
        found.values["power_law_exponent"],
    ) == pytest.approx((0.02, 3))
    np.testing.assert_allclose(
        rfa.intensity(TRUE, Q_NM, **found.arguments).intensity, sharp + law, 1e-6
    )
    function = rfa.compare(
        TRUE, data, background=lambda q: 2e-12 * q.m_as("1/nm") ** -3 * q.units, **SLD
    )
    np.testing.assert_allclose(function.model, sharp + law, 1e-9)
    cell = curve(law / 0.8, 1e-4).isel(q=slice(2, None))
    with pytest.warns(rfa.AccuracyWarning, match="2 points lie beyond the background"):
        found = rfa.fit(TRUE, data, {"background_scale": (0, 2)}, background=cell, **SLD)
    assert found.values["background_scale"] == pytest.approx(0.8)
    assert found.errors["background_scale"] == pytest.approx(
        np.hypot(1, 0.8) * 1e-4 / np.linalg.norm(law[2:] / 0.8), rel=1e-3
    )
    with pytest.raises(rfa.InputError, match="power_law_exponent needs power_law"):
        rfa.compare(TRUE, data, power_law_exponent=3, **SLD)


def test_a_weight_is_a_narrower_uncertainty():
    data = series(rng())
    found = rfa.fit(MIXTURES, data, VARY, weights={"c5": 4}, **SHARED)
    data["c5"] = data["c5"].assign(uncertainty=data["c5"].uncertainty / 2)
    expected = rfa.fit(MIXTURES, data, VARY, **SHARED)
    assert (found.values, found.errors) == (
        pytest.approx(expected.values),
        pytest.approx(expected.errors, 1e-4),
    )


@pytest.mark.parametrize("loss", ["huber", "soft_l1", "cauchy"])
def test_a_robust_loss_is_scipys_and_shrugs_off_a_spike(loss):
    model = rfa.intensity(TRUE, Q_NM, **SLD).intensity.values
    data = curve(model, 0.01 * model, rng())
    data.intensity[[3, 9]] *= 1.5
    found = rfa.fit(TRUE, data, {"scale": (0.5, 2)}, loss=loss, **SLD)
    expected = least_squares(
        lambda x: (data.intensity.values / model - x) / 0.01, 1, loss=loss, f_scale=2
    )
    assert found.values["scale"] == pytest.approx(expected.x.item(), abs=2e-5)
    data = series(rng())
    data["c10"].intensity[2] *= 1.5
    robust, plain = (rfa.fit(MIXTURES, data, VARY, loss=x, **SHARED) for x in (loss, "linear"))
    assert abs(robust.values["energies"] + 1.6) < 0.02 < abs(plain.values["energies"] + 1.6)


def test_ties_hold_values_and_may_name_fixed_ones():
    ties = {"c2:scale": 1, "*:shell_widths": "{*:diameters} / 8", "c5:diameters": "40 A"}
    start = {name: m.replace(shell_widths="1 nm") for name, m in MIXTURES.items()}
    found = rfa.fit(start, series(), VARY | {"*:scale": (0.5, 2)}, ties=ties, **SHARED)
    assert found.values["energies"] == pytest.approx(-1.6) and found.errors["c2:scale"] == 0
    assert found.values["c20:shell_widths"].m_as("nm") == 0.5
    with pytest.raises(rfa.InputError, match="It is not fixed, since energies changes it"):
        rfa.fit(start, series(), VARY, ties={"c2:scale": "{energies[1,1]}"}, **SHARED)


def test_a_curve_without_the_others_resolution_is_noted():
    data = series() | {"c5": curve(5 * P() * S(5), 3e-4, q_resolution=0.01)}
    notes = rfa.fit(MIXTURES, data, VARY, **SHARED).warnings
    assert [note.split("'")[1] for note in notes if "no resolution" in note] == ["c2", "c10", "c20"]


@pytest.mark.parametrize(("level", "warns"), [(2.05, True), (1.3, False)])
def test_the_edge_of_the_solutions_within_two_errors_warns(level, warns):
    spheres = rfa.Mixture(diameters=55.6, packing_fraction=0.011, shell_widths=5, energies="-2 kT")
    data = xr.Dataset(
        {
            "S": ("q", level + np.array([0, -0.05, 0.05])),
            "uncertainty": ("q", [0.1 * level**warns] * 3),
        },
        {"q": ("q", [0.001, 0.002, 0.003], {"units": "1"})},
    )
    assert any("edge" in note for note in rfa.fit(spheres, data, VARY).warnings) == warns


def test_a_slow_fit_shows_its_evaluations_and_a_log_stays_short(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_DELAY", 0)
    rfa.fit(MIXTURES, series(rng()), VARY, form_factor="shared", provider="oz", closure="hnc")
    shown = capsys.readouterr().err
    assert "evaluations, best reduced chi-squared" in shown and len(shown) < 300
    rfa.fit(MIXTURES, series(), VARY, form_factor="shared", provider="oz", progress=False)
    rfa.structure(TRUE, "oz", progress=False)
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    "kind", ["threads", *(pytest.param(x, marks=pytest.mark.slow) for x in ("processes", "dask"))]
)
def test_an_executor_gives_the_same_result(kind):
    data, vary = series(rng()), VARY | {"c5:scale": (0.5, 2)}
    if kind == "dask":
        settings = {"processes": False, "n_workers": 1, "dashboard_address": None}
        executor = pytest.importorskip("distributed").Client(**settings)
    else:
        executor = (
            ThreadPoolExecutor(2)
            if kind == "threads"
            else ProcessPoolExecutor(1, get_context("spawn"))
        )
    with executor:
        for starts in 1, 3:
            found, expected = (
                rfa.fit(MIXTURES, data, vary, starts=starts, executor=x, **SHARED)
                for x in (executor, None)
            )
            assert (found.values, found.errors) == (expected.values, expected.errors)
        xr.testing.assert_identical(
            found.sample(8, walkers=6, executor=executor), expected.sample(8, walkers=6)
        )
        if kind == "processes":
            with pytest.raises(rfa.InputError, match="cannot be sent"):
                rfa.fit(
                    MIXTURES, data, VARY, ties={"scale": lambda x: 1}, executor=executor, **SHARED
                )


@pytest.mark.slow
def test_all_of_it_saves_reopens_and_is_sampled(tmp_path):
    data, cell = proteins.raw_series(rng()), curve(1e-4 / Q, 1e-5)
    options = {"priors": {"*:scale": (1, "3%")}, "weights": {"c2": 0.5}, "loss": "huber"}
    found = rfa.fit(MIXTURES, data, VARY, background=cell, **options, **SHARED)
    found.save(tmp_path / "fit.nc")
    reopened = rfa.read_fit(tmp_path / "fit.nc")
    assert str(reopened) == str(found)
    xr.testing.assert_identical(reopened.form_factor, found.form_factor)
    draws = reopened.sample(8)
    xr.testing.assert_allclose(draws, found.sample(8))
    labels = [ax.get_xlabel() for ax in draws.rfa.plot()[-1]]
    assert labels == [
        "energies / kT",
        "c2: scale",
        "c5: scale",
        "c10: scale",
        "c20: scale",
        "reduced B₂",
    ]


@pytest.mark.slow
def test_the_command_runs_a_series_from_raw_files(tmp_path, capsys, monkeypatch):
    def write(name, values):
        np.savetxt(
            tmp_path / name,
            np.c_[Q, values, 0 * Q + 3e-4],
            header="q (1/nm)\tI (1/cm)\tdI",
            delimiter="\t",
        )

    text = (
        '[mixture]\ndiameters = "4 nm"\nconcentrations = "1 mg/mL"\nmolar_masses = "20 kDa"\n'
        'shell_widths = "0.5 nm"\nenergies = "-1 kT"\n[scattering]\nform_factor = "shared"\n'
        '[fit]\nloss = "soft_l1"\nweights = { c2 = 2 }\nvary.energies = ["-4 kT", "1 kT"]\n'
        'priors."*:concentrations" = ["given", "3%"]\n'
    )
    write("buffer.dat", 0.02 + 0 * Q), write("dilute.dat", 0.02 + 2 * P())
    for name, c in WEIGHED.items():
        write(f"{name}.dat", c * P() * S(c) + 0.018)
        text += f'[curves.{name}]\ndata = "{name}.dat"\nbuffer = "buffer.dat"\nbuffer_scale = 0.9\n'
        text += f'mixture.concentrations = "{c} mg/mL"\n'
    measured = '{ data = "dilute.dat", buffer = "buffer.dat", scale = "0.5 mL/mg" }'
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    for form_factor, more in ('"shared"', ["--save-form-factor", "P.csv"]), (measured, []):
        (tmp_path / "a.toml").write_text(text.replace('"shared"', form_factor))
        saving = ["--save-state", "out/b.toml", "--save-fit", "fit.nc", "-o", "points.csv", *more]
        assert main(["fit", "a.toml", "--provider", "dilute", *saving]) == 0
        assert main(["fit", "out/b.toml"]) == 0
        assert (
            capsys.readouterr().out.count(f"cores {proteins.B2 / (2 * np.pi / 3 * 64):.4g} ±") == 2
        )
    assert rfa.read_data("P.csv").intensity.units == "cm**2"
    assert main(["fit", "a.toml", "--save-state", "a.toml"]) == 2


def test_what_a_form_factor_cannot_bear_is_said():
    data = series(rng())
    own = rfa.compare(
        MIXTURES, data, form_factor=data["c2"].rfa.scale("0.5 mL/mg"), provider="dilute"
    )
    assert ["counts twice" in ds.accuracy_warning for ds in own.values()] == [
        True,
        False,
        False,
        False,
    ]
    wide, narrow = (
        curve(10 * P() * S(10), 3e-4, rng(k), q_resolution=x) for k, x in enumerate([0.08, 0.01])
    )
    assert "not that of its form" in rfa.compare(TRUE, narrow, form_factor=wide).accuracy_warning
    data["c5"].intensity.attrs["units"] = data["c5"].uncertainty.attrs["units"] = "1"
    with pytest.raises(rfa.InputError, match="some have none"):
        rfa.compare(MIXTURES, data, **SHARED)


def test_a_prior_may_be_in_another_kind_of_unit_than_the_bounds():
    found, expected = (
        rfa.fit(MIXTURES, series(), VARY, priors={"energies": prior}, **SHARED)
        for prior in (("-2.494339 kJ/mol", "0.02494339 kJ/mol"), ("-1 kT", "0.01 kT"))
    )
    assert found.values == pytest.approx(expected.values, rel=1e-5)
