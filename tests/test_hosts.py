"""xarray, sasmodels, bumps and mixscatter, each in a fresh process."""

import json
import os
import sys

import numpy as np
import pytest
from helpers import DATA, ROOT, need_compiler, run_python, sasmodel

import rfa_plugin as rfa
from rfa_plugin.cli import main

Q = np.geomspace(0.004, 0.3, 40)


def test_xarray_opens_a_state_without_our_import(tmp_path):
    (tmp_path / "other.toml").write_text("[mixture]\nflour = 3\n")
    code = """if True:
        import sys, xarray as xr
        xr.Dataset({"a": 1}).to_netcdf("plain.nc")
        assert xr.open_dataset("plain.nc").a == 1 and "rfa_plugin.state.mixture" not in sys.modules
        assert not xr.backends.list_engines()["rfa"].guess_can_open("other.toml")
        ds = xr.open_dataset(sys.argv[1], engine="rfa")
        assert ds.identical(xr.open_dataset(sys.argv[1]))
        xr.testing.assert_allclose(ds, xr.open_dataset(sys.argv[2]), atol=1e-6)
        changes = {"provider": "oz", "q": "2 1/nm", "drop_variables": "y"}
        other = xr.open_dataset(sys.argv[1], engine="rfa", **changes)
        print(other.provider, other.q.item(), "y" in other, ds.rfa.pairs().pair.size)
    """
    printed = run_python(code, DATA / "state-1.toml", DATA / "dataset-1.nc", cwd=tmp_path)
    assert printed == "oz 2.0 False 3\n"


@pytest.fixture(scope="module")
def in_sasmodels(tmp_path_factory):
    """Run code with our models on SAS_MODELPATH, and return the JSON that it prints."""
    need_compiler()
    folder = tmp_path_factory.mktemp("models")
    assert main(["install-sasview", str(folder)]) == 0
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


def test_install_sasview_spares_the_files_of_others(tmp_path, capsys):
    theirs = tmp_path / "rfa_binary.py"
    theirs.write_text("# my own model")
    assert main(["install-sasview", str(tmp_path)]) == 2
    assert "not ours" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), theirs.read_text()) == ([theirs], "# my own model")
    theirs.unlink()
    assert [main(["install-sasview", str(tmp_path)]) for _ in range(2)] == [0, 0]


@pytest.mark.skipif(sys.platform != "linux", reason="the folder is that of Linux")
def test_install_sasview_defaults_to_the_plugin_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert main(["install-sasview"]) == 0
    assert (tmp_path / ".local/share/SasView/plugin_models/rfa_squarewell.py").exists()


def test_mixscatter_takes_our_liquid_structure():
    code = """if True:
        import mixscatter as ms, numpy as np, rfa_plugin as rfa
        from rfa_plugin.hosts.mixscatter import LiquidStructure
        q, mixture = np.linspace(0.01, 0.2, 30), ms.Mixture([50, 80], [0.7, 0.3])
        spheres = ms.SimpleSphere(q, mixture, 1)
        both = LiquidStructure(q, mixture, 0.3), ms.PercusYevick(q, mixture, 0.3)
        np.testing.assert_allclose(*(ms.measurable_intensity(s, spheres) for s in both), 1e-9)
        np.testing.assert_allclose(*(s.partial_direct_correlation_function for s in both), 1e-8)
        well = {"shell_widths": "1 nm", "energies": "-1 kT"}
        state = {"mole_fractions": [0.7, 0.3], "packing_fraction": 0.3, **well}
        same = rfa.Mixture(diameters=["100 A", "160 A"], **state)
        wavenumbers = [f"{k} 1/A" for k in q]
        for provider in "rfa", "oz":
            ours = LiquidStructure(q, mixture, 0.3, length_unit="A", provider=provider, **well)
            found = ms.measurable_structure_factor(ours, spheres)
            expected = rfa.intensity(same, wavenumbers, sld="1 1/A^2", provider=provider)
            print(abs(found - expected.measurable_structure_factor).max().item())
    """
    assert [float(line) < 1e-10 for line in run_python(code).split()] == [True, True]
