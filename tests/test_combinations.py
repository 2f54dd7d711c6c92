"""Equivalent ways agree, for any combination of mixture, terms, theory, scatterers and smearing.

A new feature joins `references/cases.py`. RFA_CASES=2000 runs so many fresh cases of each test.
"""

import os
import pickle
import warnings

import numpy as np
import pytest
import xarray as xr
from helpers import need_compiler
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from references.cases import ENERGIES, PER_MILLIMOLAR, Case, Q, spelled

import rfa_plugin as rfa
from rfa_plugin.interactions import Steps
from rfa_plugin.io.state import read_state, write_state
from rfa_plugin.phases.particles import Particles, without_particles
from rfa_plugin.state.mixture import arguments_of

CASES = int(os.environ.get("RFA_CASES", 0))
THERMODYNAMICS = ["compressibility_factor", "pressure", "kirkwood_buff", "second_virial"]


def cases(test):
    quiet = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    return settings(max_examples=CASES or 25, derandomize=not CASES, **quiet)(
        given(st.data())(test)
    )


@pytest.fixture(autouse=True)
def _shapes_need_a_compiler():
    need_compiler()


def assert_close(found, expected, tolerance=1e-8):
    """Relative to the largest value."""
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(found, expected, 0, tolerance * np.abs(expected).max())


def noise(case):
    """Rounding in the input may cost or spare the solver an iteration.

    The table that a Dataset holds of a function differs a little from it, and gets its own grid.
    """
    if "custom" in case.terms:
        return 3e-4
    return {"reference": 3e-4, None: 1e-8}.get(case.options.get("closure"), 1e-5)


def structure(case, mixture=None):
    try:
        ds = rfa.structure(mixture or case.mixture, q=Q, **case.options)
    except rfa.NoSolutionError:
        assume(False)
    assume("because the RFA fails" not in ds.accuracy_warning)  # a sweep would keep to the RFA
    return ds


def a_change(case, name):
    """The key of `Case.changed`, the suffix of a parameter's name, and a new value."""
    old, field = case.values[name], name.rpartition(".")[2]
    new = np.abs(old).max() * case.number(0.7, 0.95)
    if name.startswith("steps"):
        return None
    if field in (*ENERGIES, "stickiness", "baxter_tau", "contact_distances") and not case.is_spread:
        i, j = case.pick(*np.ndindex(case.n, case.n))
        if field == "contact_distances":
            return (name, i, j), f"[{case.names[i]},{case.names[j]}]", old[i, j] * 1.01
        if case.pick(True, True, False):
            return (name, i, j), f"[{case.names[i]},{case.names[j]}]", new
    elif old.ndim and not case.is_spread:
        i = case.pick(*range(case.n))
        return (name, i), f"[{case.names[i]}]", new
    return name, "", new


def some_changes(case):
    """Up to three parameters with new values, in any units, and the case that they should give."""
    names = [
        k
        for k in case.values
        if k != "mole_fractions" and not k.startswith(("steps", "tab", "spline"))
    ]
    chosen = {case.pick("temperature", *names), case.pick(*names), case.pick(*names)}
    drawn = {name: a_change(case, name) for name in sorted(chosen, reverse=case.pick(False, True))}
    other = case.changed({key: value for key, _, value in drawn.values()})
    changes = {}
    for name, (key, suffix, value) in drawn.items():
        unit = case.pick("kT", "kJ/mol", "reduced")
        spelled_name, text = case.spell(name, value, other.values["temperature"], unit)
        if name == "concentrations" and suffix and case.pick(False, True):
            text = spelled(value / other.values["molar_masses"][key[1]], "mM")
        if name == "number_density":
            text = spelled(value / PER_MILLIMOLAR, "mM")
        changes[spelled_name + suffix] = text
    return changes, other


@cases
def test_a_sweep_and_replace_give_the_mixture_that_is_built_afresh(data):
    case = Case(data)
    changes, other = some_changes(case)
    expected, tolerance = structure(other), noise(case)
    assert_close(structure(case, case.mixture.replace(**changes)).S, expected.S, tolerance)
    over = {name: [value] for name, value in changes.items()}
    swept = rfa.sweep(case.mixture, over, q=Q, thermodynamics=True, **case.options)
    state = swept.isel(dict.fromkeys(swept.status.dims, 0))
    assert_close(state.S, expected.S, tolerance)
    assert swept.references == expected.references != ""
    for name in "contact_error_estimate", "S0_error_estimate":
        assert state[name].item() == pytest.approx(expected.attrs[name], rel=100 * tolerance)
    assert state.warned == bool(
        rfa.thermodynamics(other.mixture, **case.options).accuracy_warning
        or expected.accuracy_warning
    )
    assert_close(structure(case, rfa.Mixture.from_dataset(state)).S, expected.S, tolerance)


@cases
def test_the_analyses_of_a_sweep_are_those_of_its_states(data):
    case = Case(data)
    (changes, other), scatterers = some_changes(case), case.scatterers()
    expected = rfa.intensity(structure(other), **scatterers)
    over, chunks = {k: [v] for k, v in changes.items()}, case.pick(None, None, None, 1)
    swept = rfa.sweep(case.mixture, over, q=Q, chunks=chunks, **case.options)
    found, first = rfa.intensity(swept, **scatterers), (0,) * len(over)
    assert bool(found.intensity.chunks) == bool(chunks)
    assert_close(found.intensity.values[first], expected.intensity, noise(case))
    options = {k: v for k, v in case.options.items() if k != "shell_correction"}
    found, expected = (
        rfa.thermodynamics(swept).compute(),
        rfa.thermodynamics(other.mixture, **options),
    )
    assert expected.data_vars.keys() <= found.variables.keys()
    for name in THERMODYNAMICS:
        assert found[name].attrs == expected[name].attrs
        assert_close(found[name].values[first], expected[name], 10 * noise(case))


@cases
def test_what_was_saved_is_what_was_fresh(tmp_path_factory, data):
    case, folder = Case(data), tmp_path_factory.getbasetemp()
    assume("custom" not in case.terms)  # a file cannot hold its function: see test_custom.py
    (changes, other), mixture = some_changes(case), case.mixture
    structure(case).to_netcdf(folder / "a.nc", engine="scipy")
    write_state(file := folder / case.pick("a.toml", "a.json"), {"mixture": arguments_of(mixture)})
    assert read_state(file).mixture == mixture == pickle.loads(pickle.dumps(mixture))
    reopened = rfa.Mixture.from_dataset(xr.load_dataset(folder / "a.nc"))
    assert_close(structure(case, reopened.replace(**changes)).S, structure(other).S, noise(case))


@cases
def test_the_units_of_the_input_do_not_matter(data):
    case = Case(data)
    other, scatterers = case.changed({}), case.scatterers()
    other.length, other.in_celsius = case.pick(("pm", 1e3), ("m", 1e-9)), not case.in_celsius
    other.energy_unit = case.pick("kT", "kJ/mol", "K", "reduced")
    found, expected = (rfa.intensity(structure(each), **scatterers) for each in (other, case))
    assert_close(found.intensity, expected.intensity, noise(case))
    found, expected = (rfa.thermodynamics(each.mixture, **case.options) for each in (other, case))
    assert_close(found.pressure, expected.pressure, 10 * noise(case))


@cases
def test_a_shell_is_one_step(data):
    case = Case(
        data, ["shell"], numerical=True, terms=data.draw(st.sampled_from([[], [], ["yukawa"]]))
    )
    if case.is_spread:
        case.sizes["classes"] = 3
    shell, width = case.mixture, case.spell("widths", case.values["shell_widths"])[1]
    step = Steps([width], reduced_energies=[shell.reduced_energies])
    stepped = shell.replace(
        shell_widths=None, energies=None, interactions=[step, *shell.interactions]
    )
    assert_close(structure(case, stepped).S, structure(case).S, noise(case))
    found, expected = (rfa.thermodynamics(m, **case.options) for m in (stepped, shell))
    for name in [*THERMODYNAMICS, "coordination_number"]:
        assert_close(found[name], expected[name], 10 * noise(case))
    assert found.reduced_excess_energy == pytest.approx(
        expected.reduced_excess_energy.item(), abs=noise(case)
    )


def as_data(kind, smearing=()):
    ones = (1 + 0 * Q).assign_attrs(units="1/cm" if kind == "intensity" else "1")
    return xr.Dataset({kind: ones, **dict(smearing)}, {"q": Q})


@cases
def test_S_data_are_I_data_over_the_dilute_curve(data):
    case = Case(data)
    structure(case)
    mixture, arguments = case.mixture, case.scatterers() | case.options
    scale, offset, smearing = case.number(0.5, 2), case.number(0.1, 1), case.smearing()
    curves = rfa.intensity(mixture, Q, **arguments)
    S = rfa.compare(mixture, as_data("S"), **arguments).model
    assert_close(S, curves.intensity / curves.dilute_intensity)
    assert_close(rfa.compare(mixture, as_data("intensity"), **arguments).model, curves.intensity)
    kind, background = case.pick(("S", offset), ("intensity", spelled(offset, "1/cm")))
    plain, moved = (
        rfa.compare(mixture, as_data(kind, smearing), **arguments, **more).model
        for more in ({}, {"scale": scale, "background": background})
    )
    assert_close(moved, scale * plain + offset, 1e-3 if smearing else 1e-8)


@cases
def test_a_spherical_shape_is_a_sphere(data):
    case = Case(data, ["hard", "shell", "sticky"])
    structure(case)
    radius = spelled(case.values.get("mean_diameter", case.values.get("diameters")) / 2, "nm")
    shape = rfa.Shape("sphere", radius=radius, sld="1e-6 1/A^2", sld_solvent="0 1/A^2")
    measured = as_data(case.pick("S", "intensity"), case.smearing())
    found, expected = (
        rfa.compare(case.mixture, measured, **scatterers, **case.options)
        for scatterers in ({"shape": shape}, {"sld": "1e-6 1/A^2"})
    )
    np.testing.assert_allclose(found.model, expected.model, 1e-5)
    assert found.accuracy_warning.count("\n") == expected.accuracy_warning.count("\n")


@cases
def test_every_accepted_argument_changes_the_result(data):
    case = Case(data)
    structure(case)
    arguments = case.scatterers() | {"scale": 2, "background": "0.1 1/cm"}
    measured = as_data("intensity", case.smearing()).isel(q=slice(1, None))
    form_factor = as_data("intensity").rfa.scale(3)
    arguments |= case.pick(
        {}, {"power_law": "0.2 1/cm"}, {"background_scale": 2}, {"form_factor": form_factor}
    )
    before = rfa.compare(case.mixture, measured, **arguments, **case.options).model
    name = case.pick(*case.values, *arguments, *measured.data_vars.keys() - {"intensity"})
    assume("form_factor" not in arguments or name in ("form_factor", "scale", *case.values))
    if name in arguments:
        arguments = {k: v for k, v in arguments.items() if k != name}
    elif name in measured:
        measured = measured.drop_vars(name)
    else:
        old = case.values[name]
        acts = (
            key.rpartition(".")[2] in ENERGIES and np.any(value)
            for key, value in case.values.items()
        )
        assume(name != "temperature" or any(acts) or "screened_coulomb" in case.terms)
        assume(
            name not in ("shell_widths", "yukawa.decay_length")
            or all(np.any(v) for k, v in case.values.items() if "energies" in k)
        )
        new = np.roll(old, 1) if name == "mole_fractions" else 0.9 * old
        assume(np.abs(new - old).max() > 1e-3 * np.abs(old).max())
        assume(name != "mole_fractions" or np.ptp(case.mixture.diameters) > 0.1)
        case = case.changed({name: new})
    with warnings.catch_warnings(action="ignore"):
        try:
            after = rfa.compare(case.mixture, measured, **arguments, **case.options).model
        except (rfa.InputError, rfa.NoSolutionError):
            assert (
                name in ("sld", "shape", "shell_sld", "shell_thickness", "background")
                or name in case.values
            )
            return
    assert np.abs(after / before - 1).max() > 1e-9


@pytest.mark.slow
@cases
def test_a_fit_can_be_compared_again_and_reopened(tmp_path_factory, data):
    case, file = Case(data), tmp_path_factory.getbasetemp() / "fit.nc"
    assume(case.options.get("closure") != "reference")
    structure(case)
    arguments, kind = case.scatterers() | case.options, case.pick("S", "intensity")
    measured = as_data(kind, case.pick({}, case.smearing()))
    model = rfa.compare(case.mixture, measured, **arguments).model
    measured[kind] = model.copy(data=1.3 * model.values)
    is_series = case.pick(False, True)
    found = rfa.fit(
        case.mixture, {"x": measured} if is_series else measured, {"scale": (0.5, 2)}, **arguments
    )
    assert found.values["scale"] == pytest.approx(1.3, rel=1e-5)
    found.save(file)
    reopened = rfa.read_fit(file)
    assert (reopened.mixture == found.mixture) == ("custom" not in case.terms)
    assert reopened.error_estimates == found.error_estimates
    assert found.error_estimates["scale"] >= 0
    result = case.pick(found, reopened)
    again = rfa.compare(
        result.mixture, {"x": measured} if is_series else measured, **result.arguments
    )
    assert_close((again["x"] if is_series else again).model, measured[kind], max(noise(case), 1e-5))


@cases
def test_the_free_energy_of_a_phase_diagram_has_the_exact_second_virial(data):
    """A whole diagram takes too long here. This is the potential that it is solved for."""
    case = Case(data)
    assume(case.n < 3)
    particles, exact = Particles(without_particles(case.mixture)), rfa.second_virial(case.mixture)
    name = "dilute_" * bool(case.terms) + "second_virial" + "_mixture" * (case.n == 1)
    scale = abs(exact[name].values).max() + particles.volumes.max()
    np.testing.assert_allclose(
        particles.second_virial(particles.strength), exact[name], 0, 1e-3 * scale
    )


@pytest.mark.slow
@cases
def test_a_table_with_a_tie_by_row_is_its_states_one_by_one(data):
    case, T, pH = Case(data), np.array([285, 325]), np.array([5, 8])
    eta, kind = case.mixture.packing_fraction, case.pick("S0", "osmotic_pressure")
    table = xr.Dataset(
        {kind: ("row", [1, 1], {"units": "1" if kind == "S0" else "Pa"})},
        {"temperature": ("row", T, {"units": "K"}), "pH": ("row", pH)},
    )
    states = [
        case.mixture.replace(temperature=f"{kelvin} K").replace(packing_fraction=eta * x / 8)
        for kelvin, x in zip(T, pH, strict=True)
    ]
    for state in states:
        structure(case, state)
    ties = {"packing_fraction": f"{eta} * {{pH}} / 8"}
    found = rfa.compare(case.mixture, table, ties=ties, **case.options).model
    for k, state in enumerate(states):
        row = table.isel(row=[k]).drop_vars("pH")
        assert_close(found[k], rfa.compare(state, row, **case.options).model[0], noise(case))


@pytest.mark.slow
@cases
def test_subtracting_a_buffer_is_giving_it_as_the_background(data):
    case, rng = Case(data), np.random.default_rng(0)
    assume(case.options.get("closure") != "reference")
    structure(case)
    arguments, blank = (
        case.scatterers() | case.options,
        as_data("intensity", case.pick({}, case.smearing())),
    )
    model = rfa.compare(case.mixture, blank, **arguments).model

    def noisy(level):
        found = blank.assign(uncertainty=model.copy(data=0.01 * model.values + 1e-9))
        return found.assign(intensity=model.copy(data=rng.normal(level * model, found.uncertainty)))

    buffer, raw = noisy(0.5), {name: noisy(1.8).rfa.average([noisy(1.8)]) for name in "ab"}
    less = {name: curve.rfa.subtract(buffer) for name, curve in raw.items()}
    arguments, vary = (
        {k: x for k, x in arguments.items() if "background" not in k},
        {"scale": (0.1, 9)},
    )
    one = rfa.fit(case.mixture, raw, vary, background=buffer, **arguments)
    other = rfa.fit(case.mixture, less, vary, **arguments)
    assert (one.values, one.errors) == (
        pytest.approx(other.values, 1e-5),
        pytest.approx(other.errors, 1e-3),
    )
