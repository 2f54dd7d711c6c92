"""The plugin contract and the package, with distributions that are really installed."""

import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from helpers import DATA, ROOT, assert_same, colloid, run_python

import rfa_plugin as rfa

OURS = ["rfa", "py-shs", "py-ahs", "oz", "monte-carlo", "dilute"]
EXAMPLE = ROOT / "docs" / "examples" / "plugin"


def pip(*arguments):
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--quiet"]
    command = [sys.executable, "-m", "pip", *map(str, arguments), *offline]
    subprocess.run(command, check=True, capture_output=True)


def seeing(folder):
    return {"env": os.environ | {"PYTHONPATH": str(folder)}, "cwd": folder}


def test_a_host_that_uses_only_pluggy():
    code = """if True:
        import sys, pluggy, rfa_plugin
        manager = pluggy.PluginManager("liquid_structure")
        manager.add_hookspecs(rfa_plugin.hookspecs)
        manager.load_setuptools_entrypoints("liquid_structure")
        providers = [p for found in manager.hook.structure_providers() for p in found]
        print(*(p.name for p in providers))
        print({"numpy", "scipy", "xarray", "pint"} & set(sys.modules))
        mixture = rfa_plugin.Mixture(diameters=1, packing_fraction=0.2)
        print(providers[2].compute(mixture, q=0).S.item())
    """
    names, loaded, S = run_python(code).splitlines()
    assert (names.split(), loaded) == (OURS, "set()")
    assert float(S) == pytest.approx(0.8**4 / 1.4**2)


@pytest.mark.slow
def test_an_installed_provider_serves_every_analysis_beside_a_broken_one(tmp_path):
    broken = shutil.copytree(EXAMPLE, tmp_path / "broken")
    project = (broken / "pyproject.toml").read_text().replace("low-density", "broken")
    (broken / "pyproject.toml").write_text(project.replace("low_density", "broken"))
    (broken / "broken.py").write_text("import no_such_module")
    pip("install", "--target", tmp_path / "site", EXAMPLE, broken)
    code = """if True:
        import json, sys, warnings, xarray, rfa_plugin as rfa
        with warnings.catch_warnings(record=True) as caught:
            names = list(rfa.providers())
        stored = xarray.load_dataset(sys.argv[1])
        mixture = rfa.Mixture.from_dataset(stored).replace(packing_fraction=1e-8)
        for name in "low-density", "rfa":
            ds = rfa.structure(mixture, name, r=stored.r, q=stored.q)
            ds["c"] = ds.rfa.direct_correlation()
            ds["Z"] = (rfa.thermodynamics(mixture, name).compressibility_factor - 1) * 1e8
            ds["I"] = rfa.intensity(mixture, stored.q, sld="1 1/nm^2", provider=name).intensity
            over = {"shell_widths": ["1 nm", "2 nm"]}
            ds["sweep"] = rfa.sweep(mixture, over, name, q=stored.q).h_tilde
            ds.to_netcdf(f"{name}.nc")
        print(json.dumps([names, [str(w.message) for w in caught]]))
    """
    names, warned = json.loads(run_python(code, DATA / "dataset-1.nc", **seeing(tmp_path / "site")))
    assert names == [*OURS, "low-density"]
    assert ["'broken'" in text and "no_such_module" in text for text in warned] == [True]
    theirs, ours = (xr.load_dataset(tmp_path / "site" / f"{n}.nc") for n in ("low-density", "rfa"))
    assert (theirs.provider, theirs.provider_version) == ("low-density", "1.0")
    for name in "g", "S", "c", "Z", "I", "sweep", "diameter":
        np.testing.assert_allclose(theirs[name], ours[name], 1e-5, 1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda ds: ds.S, "not a Dataset"),
        (lambda ds: ds.transpose("q", ...), "dims"),
        (lambda ds: ds.assign_coords(q=ds.q * 10), "coordinate q"),
        (
            lambda ds: ds.assign(h_tilde=ds.h_tilde.assign_attrs(units="m**3")),
            r"must be in nm\*\*3",
        ),
    ],
)
def test_a_bad_result_of_another_provider_is_refused(spoil, words):
    good = rfa.structure(colloid(), q="1 1/nm")
    provider = SimpleNamespace(
        name="bad", description="", why_not=lambda m: None, compute=lambda m, r, q: spoil(good)
    )
    with pytest.raises(rfa.InputError, match=f"'bad' returned a bad result.*{words}"):
        rfa.structure(colloid(), provider, q="1 1/nm")


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.slow
def test_the_package_runs_outside_the_checkout(source, tmp_path):
    copy, site = tmp_path / "copy", tmp_path / "site"
    copy.mkdir()
    for name in "rfa_plugin", "schemas":
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        pip("wheel", "--wheel-dir", tmp_path, copy)
        pip("install", "--target", site, *tmp_path.glob("*.whl"))
    elif shutil.which("git"):
        git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for command in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]:
            subprocess.run([*git, *command], check=True, capture_output=True)
        pip("install", "--target", site, f"git+{copy.as_uri()}")
    else:
        pytest.skip("git is not installed")
    shutil.rmtree(copy)
    code = """if True:
        import sys, rfa_plugin.cli, rfa_plugin.examples.simulations as simulations
        assert rfa_plugin.cli.main(["structure", sys.argv[1], "-o", "out.nc"]) == 0
        assert rfa_plugin.cli.main(["examples", "fit"]) == 0
        assert rfa_plugin.cli.main(["fit", "fit.toml", "fit.csv"]) == 0
        assert rfa_plugin.cli.main(["install-sasview", "models"]) == 0
        assert simulations.load("fig-1").provider == "monte-carlo"
        print(rfa_plugin.__file__)
    """
    assert str(site) in run_python(code, DATA / "state-1.toml", **seeing(site))
    assert (site / "rfa_plugin" / "py.typed").exists()
    assert_same(xr.load_dataset(site / "out.nc"), xr.load_dataset(DATA / "dataset-1.nc"), 1e-6)


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(ImportError, match=r'Run: pip install "numba>=[\d.]+"$'):
        rfa.structure(colloid(), "monte-carlo")


def test_listing_providers_loads_no_numpy():
    code = "import sys, rfa_plugin as rfa; print(*rfa.providers(), 'numpy' in sys.modules)"
    assert run_python(code).split() == [*OURS, "False"]


@pytest.mark.slow
def test_an_installed_provider_with_solve_takes_our_path_in_sweeps_and_fits(tmp_path):
    pip("install", "--target", tmp_path, ROOT / "docs" / "examples" / "solver")
    code = """if True:
        import json, numpy as np, random_phase, rfa_plugin as rfa
        solves, solve = [], random_phase.Perturbed.__init__
        random_phase.Perturbed.__init__ = lambda *args: solves.append(solve(*args))
        random_phase.RandomPhase.compute = None
        m = rfa.Mixture(diameters=1, packing_fraction=0.2, shell_widths=0.2, reduced_energies=-0.5)
        q, over = np.linspace(0, 12, 25), {"reduced_energies": [0, -0.5, -9]}
        swept = rfa.sweep(m, over, "random-phase", q=q, thermodynamics=True)
        count, data = len(solves), swept[["S"]].isel(reduced_energies=1).squeeze(drop=True)
        start, vary = m.replace(reduced_energies=0), {"reduced_energies": (-1, 1)}
        found = rfa.fit(start, data, vary, provider="random-phase")
        chi = swept.reduced_compressibility.values[:2].tolist()
        print(json.dumps([count, swept.status.values.tolist(), chi, found.values]))
    """
    count, status, chi, fitted = json.loads(run_python(code, **seeing(tmp_path)))
    assert (count, status) == (3, [0, 0, 1])
    hard = 1.4**2 / 0.8**4
    assert chi == pytest.approx([1 / hard, 1 / (hard - 0.5 * 8 * 0.2 * (1.2**3 - 1))])
    assert fitted == {"reduced_energies": pytest.approx(-0.5, 1e-6)}
