"""A result says which works it rests on, and the bibliography is whole."""

import re

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST, ROOT, binary, need_compiler

import rfa_plugin as rfa
from rfa_plugin import references
from rfa_plugin.builtin.oz import CLOSURES
from rfa_plugin.cli import main
from rfa_plugin.interactions import Depletion, ScreenedCoulomb, Yukawa

PAPER = "Santos"
WELL = rfa.Mixture(
    diameters="4 nm",
    packing_fraction=0.1,
    shell_widths="0.4 nm",
    energies="-1 kT",
    temperature="298 K",
)
PROTEIN = WELL.replace(
    interactions=[ScreenedCoulomb(5, "1 nm"), Yukawa("-1 kT", "0.5 nm"), Yukawa("1 kT", "1 nm")],
)
Q = [f"{k / 10} 1/nm" for k in range(1, 15)]
WORKS = [work for section in references.bibliography().values() for work in section.values()]


def authors(result):
    """The first author of each work."""
    return [re.match(r"(?:\S+\. )+([^ ,.]+)", line)[1] for line in result.references.splitlines()]


@pytest.mark.parametrize(
    ("provider", "options", "expected"),
    [
        ("auto", {}, [PAPER]),
        ("py-ahs", {}, ["Percus", "Lebowitz"]),
        ("py-shs", {}, ["Percus", "Baxter"]),
        ("dilute", {}, ["Hansen"]),
        ("oz", {"closure": "HNC"}, ["Ornstein", "Morita"]),
        ("oz", {"closure": "py"}, ["Ornstein", "Percus"]),
        ("oz", {}, ["Ornstein", "Verlet", "Rosenfeld", "Hansen-Goos", "Verlet", "Barker"]),
    ],
)
def test_each_analysis_cites_the_theory_that_was_used(provider, options, expected):
    settings = {"provider": provider, **options}
    swept = rfa.sweep(WELL, {"packing_fraction": [0.05, 0.1]}, q=Q, **settings)
    curve = rfa.intensity(WELL, Q, **CONTRAST, **settings)
    results = [
        rfa.structure(WELL, q=Q, **settings),
        rfa.thermodynamics(WELL, **settings),
        rfa.compare(WELL, curve[["intensity"]], **CONTRAST, **settings),
        rfa.intensity(swept, **CONTRAST),
        rfa.thermodynamics(swept),
    ]
    assert [authors(each) for each in (swept, curve, *results)] == [expected] * 7


def test_terms_are_cited_once_each_and_follow_another_provider():
    swept = rfa.sweep(PROTEIN, {"packing_fraction": [0.01]}, "oz", q=0, closure="hnc")
    assert authors(swept) == ["Ornstein", "Morita", "Verwey", "Yukawa"]
    assert authors(rfa.thermodynamics(swept, "dilute")) == ["Hansen", "Verwey", "Yukawa"]
    polymers = WELL.replace(interactions=[Depletion("0.4 nm", 0.1)])
    assert authors(rfa.second_virial(polymers)) == ["Hansen", "Asakura"]


def test_another_convention_adds_its_source():
    ds = rfa.structure(binary(), "rfa", q=1)
    assert authors(ds.rfa.faber_ziman()) == [PAPER, "Faber"]
    assert authors(ds.rfa.bhatia_thornton()) == [PAPER, "Bhatia"]
    assert ds.drop_attrs(deep=False).rfa.faber_ziman().references == ""


def test_auto_cites_the_theory_that_it_fell_back_on():
    ds = rfa.structure(binary().replace(interactions=[Yukawa("0 kT", 1)]), q=0)
    assert ds.provider == "oz" and PAPER not in ds.references
    cold = rfa.Mixture(diameters=1, packing_fraction=0.45, shell_widths=0.5, reduced_energies=-1)
    ds = rfa.structure(cold, q=0)
    assert "because the RFA fails" in ds.accuracy_warning
    assert authors(ds)[0] == "Ornstein" and PAPER not in ds.references


def test_a_sweep_from_hard_spheres_to_wells_cites_both_theories():
    ds = rfa.sweep(WELL, {"energies": ["-1 kT", "0 kT"]}, q=0)
    assert set(authors(ds)) == {PAPER, "Percus", "Lebowitz"}
    over = {"shell_widths": ["0 nm", "0.4 nm"], "energies": ["-1 kT", "0 kT"]}
    assert set(authors(rfa.sweep(WELL, over, q=0))) == {PAPER, "Percus", "Lebowitz"}


def test_a_simulation_cites_widom_only_for_chemical_potentials():
    run = {"provider": "monte-carlo", "particles": 100, "sweeps": 200, "equilibration": 0}
    assert authors(rfa.structure(WELL, r="5 nm", **run)) == ["Metropolis"]
    assert authors(rfa.thermodynamics(WELL, **run)) == ["Metropolis", "Widom"]
    swept = rfa.sweep(WELL, {"packing_fraction": [0.1]}, thermodynamics=True, **run)
    assert authors(swept) == authors(rfa.thermodynamics(swept)) == ["Metropolis", "Widom"]


def test_a_fit_cites_its_shape_and_its_sampler_and_keeps_them_in_its_file(tmp_path):
    need_compiler()
    slds = {"sld": "1e-6 1/A^2", "sld_solvent": "6e-6 1/A^2"}
    shape = rfa.Shape("cylinder", radius="1.5 nm", length="4 nm", **slds)
    curve = rfa.intensity(WELL, Q, shape=shape)
    assert authors(curve) == [PAPER, "Kotlarchyk", "Kienzle"]
    noisy = curve[["intensity"]] * np.random.default_rng(0).normal(1, 0.01, len(Q))
    noisy.intensity.attrs = curve.intensity.attrs
    result = rfa.fit(WELL, {"a": noisy, "b": noisy}, {"scale": (0.5, 2)}, shape=shape)
    result.save(tmp_path / "fit.nc")
    assert authors(rfa.read_fit(tmp_path / "fit.nc")) == authors(result) == authors(curve)
    assert authors(rfa.read_fit(tmp_path / "fit.nc").second_virial["b"]) == authors(curve)
    assert authors(result.comparison) == authors(curve)
    assert authors(result.sample(10, progress=False)) == [*authors(curve), "Foreman-Mackey"]


def test_files_of_a_release_have_no_references_and_still_serve():
    files = sorted((ROOT / "tests" / "release-125da8d").rglob("*.nc"))
    fits = [path for path in files if "fit" in xr.load_dataset(path, engine="scipy").attrs]
    assert fits and all(rfa.read_fit(path).references == "" for path in fits)
    need_compiler()
    ball = rfa.Shape("sphere", radius="5 nm", sld="1e-6 1/A^2", sld_solvent="0 1/A^2")
    old = xr.load_dataset(ROOT / "tests" / "release" / "structure.nc")
    assert "references" not in rfa.intensity(old, shape=ball).attrs


@pytest.mark.parametrize(
    "theirs", ["A. One\nB. Two", ["A. One", "B. Two"], lambda self, n: ("A. One", f"B. {n}")]
)
def test_another_provider_names_its_own_works_and_keeps_those_of_ours(theirs):
    class Theirs:
        name, description, references = "theirs", "", theirs

        def why_not(self, mixture):
            return None

        def compute(self, mixture, r=None, q=None, n="Two"):
            return rfa.structure(mixture, "rfa", r=r, q=q)

    assert authors(rfa.structure(WELL, Theirs(), q=Q)) == ["One", "Two", PAPER]
    for bad in 3, {"a": "b"}, lambda self: "A. One":
        Theirs.references = bad
        with pytest.warns(UserWarning, match="references of provider 'theirs' are left out"):
            assert authors(rfa.structure(WELL, Theirs(), q=Q)) == [PAPER]


def test_the_command_lists_them_and_the_file_keeps_them(tmp_path, capsys):
    state, saved = ROOT / "docs" / "examples" / "ternary.toml", tmp_path / "out.nc"
    assert main(["structure", str(state), "--cite", "-o", str(saved)]) == 0
    kept = xr.load_dataset(saved, engine="scipy").references
    assert "M. López de Haro" in kept and kept in capsys.readouterr().out


def test_every_theory_closure_and_term_has_a_source():
    terms = {getattr(rfa.interactions, name).kind for name in rfa.interactions.__all__}
    terms -= {"custom", "spline", "steps", "tabulated"}  # which are the user's own
    ours = [name for name, x in rfa.providers().items() if x.version == rfa.__version__]
    topics = {*ours, *terms, *(f"closure {name}" for name in CLOSURES)}
    listed = {topic for work in WORKS for topic in work.get("topics", ())}
    assert listed == topics | {"sticky", "shape", "monte-carlo thermodynamics", "posterior"} | {
        "inversion",
        "faber_ziman",
        "bhatia_thornton",
        "phase diagram",
    }


def test_the_manual_lists_every_work():
    page = (ROOT / "docs" / "references.md").read_text("utf-8")
    assert page.count("\n### ") == len(WORKS)
    assert all(work["citation"] in page and work.get("doi", "") in page for work in WORKS)


def test_the_citation_file_has_this_version():
    assert f"\nversion: {rfa.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
