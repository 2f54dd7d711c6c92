"""The plugin for SasView, in sasmodels and bumps, and where nothing of ours is installed."""

import importlib.util
import json
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, need_compiler, run_python, sasmodel

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.hosts.sasview import (
    MODELS,
    charged,
    kernels,
    polydisperse,
    polydisperse_charged,
    squarewell,
)
from rfa_plugin.interactions import ScreenedCoulomb

Q = np.geomspace(0.004, 0.3, 40)
RELEASED_SHIM = """\
# Written by `rfa install-sasview`, which replaces this file for as long as this line stays.
\"""rfa_squarewell, from the package rfa-plugin.\"""

from rfa_plugin.hosts.sasview.squarewell import *
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The plugin, moved away from where it was installed."""
    first = tmp_path_factory.mktemp("first") / "models"
    assert main(["install-sasview", str(first)]) == 0
    return Path(shutil.move(first, tmp_path_factory.mktemp("other machine")))


def Iq(model, q=Q, **changes):
    defaults = {row[0]: row[2] for row in model.parameters}
    assert changes.keys() <= defaults.keys()
    return model.Iq(q, *(defaults | changes).values())


@pytest.fixture(scope="module")
def in_sasmodels(folder):
    """Run code with our models on SAS_MODELPATH, and return the JSON that it prints."""
    need_compiler()
    start = (
        "import json, numpy as np; from helpers import sasmodel; Q = np.geomspace(0.004, 0.3, 40)"
    )
    env = os.environ | {"SAS_MODELPATH": str(folder), "PYTHONPATH": str(ROOT / "tests")}
    return lambda code: json.loads(run_python(f"{start}\n{code}", env=env).splitlines()[-1])


def curves(in_sasmodels, *calls):
    return np.array(
        in_sasmodels(f"print(json.dumps([list(sasmodel(n, Q, **p)) for n, p in {calls}]))")
    )


def test_rfa_squarewell(in_sasmodels):
    hard, dilute = {"volfraction": 0.3}, {"volfraction": 1e-4, "welldepth": 1.2, "wellwidth": 1.05}
    beta = hard | {"radius_pd": 0.1, "radius_pd_n": 20, "structure_factor_mode": 1}
    none, shoulder, weak, product, unsolved, negative = curves(
        in_sasmodels,
        ("rfa_squarewell", hard | {"welldepth": 0}),
        ("rfa_squarewell", hard | {"welldepth": -1, "wellwidth": 1.1}),
        ("rfa_squarewell", dilute),
        ("sphere@rfa_squarewell", beta | {"welldepth": 0}),
        ("rfa_squarewell", {"volfraction": 0.1, "welldepth": 2.5, "wellwidth": 1.1}),
        ("rfa_squarewell", {"volfraction": -0.1}),
    )
    np.testing.assert_allclose(none, sasmodel("hardsphere", Q, **hard), 1e-7)
    np.testing.assert_allclose(product, sasmodel("sphere@hardsphere", Q, **beta), 1e-7)
    mixture = rfa.Mixture(diameters=100, packing_fraction=0.3, shell_widths=10, reduced_energies=1)
    np.testing.assert_allclose(
        shoulder, rfa.structure(mixture, q=Q, shell_correction=False).S[0, 0]
    )
    # Theirs is linear in the depth, where the exact dilute limit has e^depth - 1.
    theirs = sasmodel("squarewell", Q, **dilute | {"welldepth": np.expm1(1.2)})
    np.testing.assert_allclose(weak - 1, theirs - 1, atol=1e-6)
    assert np.isnan([unsolved, negative]).all()


def test_the_intensity_models(in_sasmodels):
    sizes = {"radius_sm": 80, "volfraction_sm": 0.1}
    hard, well, nonadditive, poly, both = curves(
        in_sasmodels,
        ("rfa_binary", {}),
        ("rfa_binary", sizes | {"welldepth_cross": 1, "welldepth_sm": -1}),
        ("rfa_binary", sizes | {"nonadditivity": -0.05}),
        ("rfa_polydisperse", {"welldepth": 1, "core_ratio": 1.1, "distribution": 1}),
        ("rfa_binary", {"nonadditivity": 0.1, "welldepth_lg": 1}),
    )
    np.testing.assert_allclose(hard, sasmodel("binary_hard_sphere", Q), 1e-8)
    state = {"mole_fractions": np.array([0.8**3, 1]) / 1.512, "packing_fraction": 0.2}
    contrast = {"sld": ["3.5e-6 1/A^2", "0.5e-6 1/A^2"], "solvent_sld": "6.36e-6 1/A^2"}
    q = [f"{value} 1/A" for value in Q]
    shells = {"shell_widths": "5 A", "reduced_energies": [[0, -1], [-1, 1]]}
    mixture = rfa.Mixture(diameters=["200 A", "160 A"], **shells, **state)
    np.testing.assert_allclose(well, rfa.intensity(mixture, q, **contrast).intensity, 1e-8)
    distances = [["200 A", "171 A"], ["171 A", "160 A"]]
    mixture = rfa.Mixture.nonadditive(contact_distances=distances, **state)
    np.testing.assert_allclose(nonadditive, rfa.intensity(mixture, q, **contrast).intensity, 1e-8)
    mixture = rfa.Mixture.polydisperse(
        mean_diameter="11 nm", polydispersity=0.1, distribution="lognormal", packing_fraction=0.2
    ).replace(shell_widths="5 A", energies="-1 kT")
    expected = rfa.intensity(mixture, q, sld="5e-6 1/A^2", size_ratio=1 / 1.1).intensity
    np.testing.assert_allclose(poly, expected, 1e-8)
    assert np.isnan(both).all()


@pytest.mark.slow
def test_a_bumps_fit_recovers_depth_and_volume_fraction(in_sasmodels):
    values, errors = in_sasmodels("""if True:
        from bumps.fitproblem import FitProblem
        from bumps.fitters import fit
        from sasmodels import bumps_model, core, data
        q, name = np.linspace(0.004, 0.08, 100), "sphere@rfa_squarewell"
        true = sasmodel(name, q, volfraction=0.25, welldepth=1.1, wellwidth=1.1)
        noisy = true * (1 + 0.01 * np.random.default_rng(1).standard_normal(q.size))
        measured = data.Data1D(q, noisy, dy=0.01 * true)
        start = {"volfraction": 0.15, "welldepth": 0.3, "wellwidth": 1.1, "background": 0}
        model = bumps_model.Model(core.load_model(name), **start)
        model.volfraction.range(0.01, 0.5), model.welldepth.range(-3, 3)
        problem = FitProblem(bumps_model.Experiment(measured, model))
        found = fit(problem, method="lm")
        print(json.dumps([dict(zip(problem.labels(), x)) for x in (found.x, found.dx)]))
    """)
    for name, true in ("volfraction", 0.25), ("welldepth", 1.1):
        assert abs(values[name] - true) < 3 * errors[name] < 0.03 * true


def bare_python(tmp_path, code, *packages):
    """Run code in a Python that can import nothing but the standard library and these packages."""
    (site := tmp_path / "site").mkdir()
    for name in packages:
        home = Path(importlib.util.find_spec(name).origin).parent
        for path in filter(Path.exists, (home, home.with_name(f"{name}.libs"))):
            (site / path.name).symlink_to(path)
    start = f"import sys; sys.path.append({str(site)!r})\n"
    command = [sys.executable, "-I", "-S", "-c", start + code]
    return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)


EVERY_MODEL = """
import importlib.util, json, numpy as np
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel
assert not any(map(importlib.util.find_spec, ["rfa_plugin", "pint", "xarray", "pluggy", "tqdm"]))
found, q = [], np.geomspace(0.004, 0.3, 40)
for name, changes in {calls}:
    kernel = load_model({folder!r} + f"/rfa_{{name}}.py").make_kernel([q])
    sys.modules[next(m for m in sys.modules if m.endswith(".progress"))]._DELAY = 0  # as if slow
    found.append(list(call_kernel(kernel, {{"background": 0, **changes}})))
print(json.dumps(found))
"""
CALLS = [
    *[(name, {}) for name in MODELS],
    ("binary", {"welldepth_lg": 1}),
    ("binary", {"nonadditivity": 0.05}),
    ("polydisperse", {"welldepth": 1, "distribution": 2, "polydispersity": 0.4}),
]


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_it_needs_nothing_but_numpy_scipy_and_sasmodels(folder, tmp_path):
    code = EVERY_MODEL.format(calls=CALLS, folder=str(folder))
    done = bare_python(tmp_path, code, "numpy", "scipy", "sasmodels")
    assert done.returncode == 0, done.stderr
    for (name, changes), found in zip(CALLS, json.loads(done.stdout), strict=True):
        ours = Iq(importlib.import_module(f"rfa_plugin.hosts.sasview.{name}"), **changes)
        np.testing.assert_allclose(found, ours, 1e-6, equal_nan=False)


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_missing_dependency_is_an_error(folder, tmp_path):
    code = f"import runpy; runpy.run_path({str(folder / 'rfa_charged.py')!r})"
    assert "No module named 'scipy'" in bare_python(tmp_path, code, "numpy").stderr
    shutil.copy(folder / "rfa_binary.py", tmp_path)
    done = subprocess.run([sys.executable, tmp_path / "rfa_binary.py"], capture_output=True)
    assert b"rfa_models.zip is missing" in done.stderr


def test_rfa_charged_has_the_parameters_and_the_potential_of_hayter_msa():
    from sasmodels.models import hayter_msa

    assert [(row[0], row[2]) for row in charged.parameters] == [
        (row[0], row[2]) for row in hayter_msa.parameters
    ]
    # So weak and dilute that the mean spherical approximation is exact.
    weak = {
        "volfraction": 1e-3,
        "charge": 0.5,
        "concentration_salt": 1e-3,
    }
    ours, theirs = Iq(charged, **weak), sasmodel("hayter_msa", Q, **weak)
    assert abs(ours - theirs).max() < 0.02 * abs(theirs - Iq(charged, **weak | {"charge": 0})).max()


@pytest.mark.parametrize("seed", range(8))
def test_rfa_charged_solves_what_hayter_msa_often_cannot(seed):
    rng = np.random.default_rng(seed)
    state = {"radius_effective": 20, "volfraction": 10 ** rng.uniform(-3, -0.3)}
    state |= {"charge": rng.uniform(0, 200), "concentration_salt": rng.choice([0, 1e-3, 0.1])}
    assert (Iq(charged, **state) > 0).all()


@pytest.mark.parametrize("charge", [0, 2, 90])
@pytest.mark.slow
def test_rfa_charged_solves_up_to_the_densest_state_of_hayter_msa(charge):
    from sasmodels.models import hayter_msa

    densest = hayter_msa.parameters[1][3][1]
    assert charged.parameters[1][3][1] == densest
    with pytest.warns(rfa.AccuracyWarning):
        assert (Iq(charged, volfraction=densest, charge=charge) > 0).all()


def test_the_charged_models_equal_the_library():
    q, solvent = [f"{value} 1/A" for value in Q], {"concentration_salt": 0.01, "dielectconst": 70}
    term = ScreenedCoulomb(30, salt_concentration="10 mM", permittivity=70, charge_exponent=1)
    state = {"packing_fraction": 0.1, "temperature": "310 K", "interactions": [term]}
    given = {"volfraction": 0.1, "charge": 30, "temperature": 310} | solvent
    one = rfa.structure(rfa.Mixture(diameters="80 A", **state), q=q).S[0, 0]
    np.testing.assert_allclose(Iq(charged, radius_effective=40, **given), one, 1e-6)
    many = rfa.Mixture.polydisperse(mean_diameter="110 A", polydispersity=0.1, **state)
    expected = rfa.intensity(many, q, sld="5e-6 1/A^2", size_ratio=1 / 1.1, closure="hnc").intensity
    found = Iq(polydisperse_charged, core_ratio=1.1, charge_exponent=1, closure=2, **given)
    np.testing.assert_allclose(found, expected, 1e-6)
    assert (Iq(charged, volfraction=0) == 1).all()


@pytest.mark.slow
def test_the_tiny_steps_of_an_optimiser_give_the_true_slope():
    def slope(step):
        state = {"volfraction": 0.35, "charge": 50}
        here, there = (
            Iq(polydisperse_charged, polydispersity=0.13 * x, **state) for x in (1, 1 + step)
        )
        return (there / here - 1) / step

    assert np.linalg.norm(slope(1.5e-8) - (true := slope(1e-4))) < 0.01 * np.linalg.norm(true)


@pytest.mark.parametrize("classes", [0, 8])
def test_a_gaussian_may_be_as_wide_as_the_limit_says(classes):
    state = {"distribution": 2, "classes": classes, "welldepth": 0.5}
    assert all((Iq(polydisperse, polydispersity=p, **state) > 0).all() for p in (0.33, 0.4, 0.6))


def test_the_lognormal_of_sasview_converts_as_documented():
    theirs = {"radius": 50, "radius_pd": 0.2, "radius_pd_n": 400, "radius_pd_nsigma": 12}
    expected = sasmodel("sphere", Q, scale=1e-6, radius_pd_type="lognormal", **theirs)
    ours = {"radius": 50 * np.exp(0.02), "polydispersity": np.sqrt(np.expm1(0.04))}
    np.testing.assert_allclose(
        Iq(polydisperse, volfraction=1e-6, distribution=1, **ours), expected, 1e-4
    )


def test_each_warning_and_each_reason_for_a_nan_is_logged_once(caplog, monkeypatch):
    monkeypatch.setattr(kernels, "_SAID", set())
    with caplog.at_level(logging.WARNING):
        for more in 0, 0.01, 0.02:
            Iq(squarewell, volfraction=0.51 + more, welldepth=0)
            Iq(squarewell, volfraction=0.1 + more, welldepth=2.5, wellwidth=1.1)
            Iq(squarewell, wellwidth=0.5 + more)
            Iq(polydisperse, volfraction=0.1 + more, welldepth=4)
            Iq(charged, temperature=-more)
    expected = [
        "may have frozen",
        "rfa_squarewell gives NaN: the RFA has no physical",
        "wellwidth is",
    ]
    expected += [
        "rfa_polydisperse gives NaN: rfa has no physical solution: the root",
        "temperature",
    ]
    assert all(words in line for words, line in zip(expected, caplog.messages, strict=True))
    assert "provider" not in caplog.text


@pytest.mark.parametrize("name", ["rfa_binary.py", "rfa_models.zip"])
def test_installing_spares_the_files_of_others(name, tmp_path, capsys):
    (theirs := tmp_path / name).write_text("# my own")
    assert main(["install-sasview", str(tmp_path)]) == 2
    assert "not ours" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), theirs.read_text()) == ([theirs], "# my own")


def test_a_shim_of_the_release_works_and_is_upgraded(folder, tmp_path):
    (shim := tmp_path / "rfa_squarewell.py").write_text(RELEASED_SHIM)
    (theirs := tmp_path / "mine.py").write_text("# my own")
    np.testing.assert_allclose(sasmodel(shim, Q), Iq(squarewell))
    assert [main(["install-sasview", str(tmp_path)]) for _ in range(2)] == [0, 0]
    assert theirs.read_text() == "# my own"
    for path in filter(Path.is_file, folder.iterdir()):
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="the folders are those of Linux")
@pytest.mark.parametrize("used", [[], [".sasview"], [".local/share/SasView", ".sasview"]])
def test_installing_finds_the_folders_of_the_versions_in_use(used, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    for home in used:
        (tmp_path / home).mkdir(parents=True)
    assert main(["install-sasview"]) == 0
    expected = {tmp_path / home / "plugin_models" for home in used or [".local/share/SasView"]}
    assert {path.parent for path in tmp_path.rglob("rfa_charged.py")} == expected


@pytest.mark.parametrize("pickler", ["cloudpickle", "dill"])
@pytest.mark.slow
def test_a_pickled_problem_of_bumps_loads_in_a_fresh_process(in_sasmodels, pickler, tmp_path):
    pytest.importorskip(pickler)
    file = str(tmp_path / "problem.pickle")
    expected = in_sasmodels(f"""
import {pickler}, bumps.names, sasmodels.bumps_model as B, sasmodels.core, sasmodels.data
data = sasmodels.data.Data1D(x=Q, y=1 + Q, dy=0.1 + Q)
models = [B.Model(sasmodels.core.load_model(x)) for x in ("rfa_binary", "sphere@rfa_squarewell")]
problem = bumps.names.FitProblem([B.Experiment(data, model) for model in models])
print(problem.nllf())
open({file!r}, "wb").write({pickler}.dumps(problem))
""")
    code = (
        f"import pickle; p = pickle.load(open({file!r}, 'rb')); p.model_update(); print(p.nllf())"
    )
    assert float(run_python(code).splitlines()[-1]) == pytest.approx(expected)
