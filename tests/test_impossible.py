"""No wrong number without a word, and no word without a cause."""

import json

import numpy as np
import pytest
from helpers import assert_same, binary, run_python
from references.impossible import impossible, verdict
from test_contract import Computing

import rfa_plugin as rfa
from rfa_plugin.theory.monte_carlo.chain import drift

M = rfa.Mixture
GRIDS = {"r": [1.02, 1.3, 2.5], "q": [0, 3, 7]}
LIQUID = M(diameters=1, packing_fraction=0.42, shell_widths=0.25, reduced_energies=-1.25)
NO_ROOT = M(diameters=1, packing_fraction=0.2, shell_widths=5, reduced_energies=-0.003)
NEGATIVE_CONTACT = M.sticky(
    diameters=[1.5, 3.1],
    baxter_tau=[[2.6, 0.124], [0.124, 0.34]],
    mole_fractions=[0.97, 0.03],
    packing_fraction=0.497,
)
NEGATIVE_S = M(
    diameters=[5.85, 2.9],
    mole_fractions=[0.477, 0.523],
    packing_fraction=0.497,
    shell_widths=[0.131, 0.619],
    reduced_energies=[[0.886, -0.125], [-0.125, -0.479]],
)


@pytest.mark.parametrize("provider", ["rfa", Computing()])
def test_the_real_space_correction_corrects_g_and_leaves_S_alone(provider):
    mixture = rfa.example("fig-5")
    found = rfa.structure(mixture, provider, shell_correction="real-space", **GRIDS)
    assert_same(found, rfa.structure(mixture, "rfa", **GRIDS), 1e-13, ["g", "g_contact"])
    assert_same(found, rfa.structure(mixture, "rfa", shell_correction=False, **GRIDS), 1e-13, ["S"])


def test_auto_uses_it_and_rfa_stays_the_published_theory():
    auto, named = (rfa.structure(rfa.example("fig-5"), name, q=0) for name in ("auto", "rfa"))
    lowest = [np.linalg.eigvalsh(ds.S[..., 0])[0] for ds in (auto, named)]
    assert lowest == pytest.approx([0.026, -0.008], abs=5e-4)
    assert json.loads(auto.provider_options) == {"shell_correction": "real-space"}
    assert ["impossible" in ds.accuracy_warning for ds in (auto, named)] == [False, True]


@pytest.mark.parametrize(("mixture", "cause"), [(NO_ROOT, "no solution"), (NEGATIVE_S, "negative")])
def test_where_the_rfa_fails_a_single_call_takes_oz_and_says_so(mixture, cause):
    with pytest.warns(rfa.AccuracyWarning, match=f'from provider="oz", because.*{cause}'):
        found = rfa.structure(mixture)
    assert (found.provider, impossible(found)) == ("oz", [])
    assert_same(found, rfa.structure(mixture, "oz"), 0)


def test_every_single_call_does_so():
    data = rfa.structure(NO_ROOT, "oz", q=[1, 2])
    assert rfa.thermodynamics(NO_ROOT).provider == "oz"
    assert rfa.intensity(NO_ROOT, 1, sld=1).provider == "oz"
    assert rfa.compare(NO_ROOT, data).chi_squared < 1e-20


@pytest.mark.slow
def test_sweeps_and_fits_keep_to_one_theory_and_name_the_other():
    with pytest.warns(rfa.AccuracyWarning, match='1 of 2 states.*try provider="oz"'):
        swept = rfa.sweep(NO_ROOT, {"shell_widths": [0.1, 5]}, q=1)
    assert swept.status.values.tolist() == [0, 1]
    data = rfa.structure(NO_ROOT, "oz", q=[1, 2, 3])
    with pytest.raises(rfa.NoSolutionError, match='try provider="oz"'):
        rfa.fit(NO_ROOT, data, {"shell_widths": (4.99, 5.01)})


def test_a_sweep_with_states_that_only_oz_can_represent_takes_it_for_all():
    mixture = M.nonadditive(
        contact_distances=np.diag([1, 2]) + 1.4 * (1 - np.eye(2)),
        mole_fractions=[0.5, 0.5],
        number_density=0.1,
    )
    swept = rfa.sweep(mixture, {"contact_distances[1,2]": [0.2, 1.4]}, q=1)
    assert swept.provider == "oz"
    assert_same(
        swept.isel(contact_distances_1_2=1), rfa.structure(mixture, "oz", q=1), 1e-12, ["S"]
    )


@pytest.mark.parametrize(
    ("mixture", "provider", "words"),
    [
        (NEGATIVE_CONTACT, "auto", r"contact value is negative, down to -0\.54"),
        (NEGATIVE_CONTACT, Computing("py-shs"), "contact value is negative"),
        (NEGATIVE_S, "rfa", "S has a negative eigenvalue"),
        (M(diameters=1, packing_fraction=0.63), "py-ahs", "g is negative"),
    ],
)
def test_nothing_impossible_is_silent(mixture, provider, words):
    with pytest.warns(rfa.AccuracyWarning, match=f"{words}.*impossible"):
        rfa.structure(mixture, provider)


def test_nor_is_it_in_other_results_or_of_other_providers():
    assert "impossible" in rfa.thermodynamics(NEGATIVE_CONTACT).accuracy_warning
    assert "impossible" in rfa.intensity(NEGATIVE_CONTACT, 1, sld=1).accuracy_warning
    assert rfa.sweep(
        NEGATIVE_CONTACT, {"packing_fraction": [0.1, 0.497]}, q=1
    ).warned.values.tolist() == [0, 1]
    broken = Computing()
    broken.compute = lambda mixture, r, q: (ds := rfa.structure(mixture, r=r, q=q)).assign(
        S=ds.S.where(ds.q > 0)
    )
    assert (
        "S is infinite or not a number" in rfa.structure(binary(), broken, **GRIDS).accuracy_warning
    )


@pytest.mark.parametrize("first", range(0, 200, 50))
@pytest.mark.slow
def test_a_sample_of_the_campaign(first):
    assert [v for v in map(verdict, range(first, first + 50)) if "FAULT" in v] == []


def test_a_sweep_gives_a_good_S_and_a_good_pressure_at_once():
    swept = rfa.sweep(LIQUID, {"packing_fraction": [0.42]}, q=0, thermodynamics=True).squeeze()
    assert swept.compressibility_factor == pytest.approx(1.30, abs=0.005)
    assert pytest.approx(swept.reduced_compressibility.item()) == swept.S
    assert "real-space" not in swept.accuracy_warning
    assert '"real-space"' in rfa.structure(LIQUID, "rfa", q=0).accuracy_warning
    with pytest.warns(rfa.AccuracyWarning, match='pressure is poor: Z lacks 1.42.*"real-space"'):
        bare = rfa.thermodynamics(LIQUID, shell_correction=False)
    assert bare.compressibility_factor == pytest.approx(-0.11, abs=0.005)


UNEQUAL = M(diameters=[1, 10], mole_fractions=[0.998, 0.002], packing_fraction=0.3)


@pytest.mark.parametrize(
    ("mixture", "provider", "near"),
    [
        (UNEQUAL, "rfa", False),
        (UNEQUAL, "oz", False),
        (UNEQUAL.replace(shell_widths=0.05, reduced_energies=0.2), "auto", False),
        (
            M.sticky(
                diameters=[1, 10],
                mole_fractions=[0.998, 0.002],
                packing_fraction=0.3,
                baxter_tau=50,
            ),
            "auto",
            False,
        ),
        (M.sticky(diameters=1, packing_fraction=0.12, baxter_tau=0.1), "auto", True),
        (
            M(diameters=1, packing_fraction=0.15, shell_widths=0.25, reduced_energies=-1.3),
            "oz",
            True,
        ),
        (rfa.example("fig-7"), "auto", True),
    ],
)
@pytest.mark.parametrize("grid", [{"q": 0}, {"r": 2}])
def test_only_a_state_near_a_phase_boundary_is_told_so(mixture, provider, near, grid):
    assert ("phase boundary" in rfa.structure(mixture, provider, **grid).accuracy_warning) == near


@pytest.mark.parametrize(("chains", "quantities"), [(1, 1), (1, 9), (2, 9), (8, 60)])
def test_the_test_for_drift_seldom_cries_wolf_and_sees_a_real_one(chains, quantities):
    runs = np.random.default_rng(0).standard_normal((1500, chains, 10, quantities))
    assert np.mean([drift(blocks) > 3.3 for blocks in runs]) < 0.01
    runs[..., 0] += 15 * np.exp(-np.arange(10) / 4)
    assert np.mean([drift(blocks) > 3.3 for blocks in runs[:200]]) > 0.9


def test_a_large_size_ratio_needs_no_more_panels_than_its_range(monkeypatch):
    from rfa_plugin.theory.laplace.real_space import _March

    panels, accept = [], _March._accept
    monkeypatch.setattr(_March, "_accept", lambda *args: panels.append(accept(*args)))
    ds = rfa.structure(
        M(diameters=[1, 1000], mole_fractions=[1 - 1e-9, 1e-9], packing_fraction=0.3)
    )
    assert len(panels) < 5500
    # The large spheres fill 0.15, and squeeze the small ones into the rest.
    assert ds.g[0, 0, 1] == pytest.approx(1 / 0.85, abs=0.002)
    assert ds.g_error_estimate < 1e-4


def test_a_slow_job_shows_progress():
    code = """if True:
        import sys, rfa_plugin as rfa, rfa_plugin.progress
        sys.stderr, rfa_plugin.progress._DELAY = sys.stdout, 0
        for provider in "py-ahs", "oz":
            rfa.structure(rfa.Mixture(diameters=1, packing_fraction=0.3), provider)
    """
    shown = run_python(code)
    assert "g(r):" in shown and "oz:" in shown
