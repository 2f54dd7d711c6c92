"""Particles without a hard core, against closed forms, simulation and a peer."""

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.special import factorial, gamma

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.interactions import (
    Gaussian,
    Hertzian,
    LennardJones,
    ScreenedCoulomb,
    Tabulated,
    VanDerWaals,
    Yukawa,
)

R = np.linspace(0, 4, 161)


def soft(*terms, density=0.5, **others):
    given = {"diameters": 1, "number_density": density, "temperature": 1} | others
    return rfa.Mixture(hard_core=False, interactions=terms, **given)


def lennard_jones(r):
    return 4 * (r**-12.0 - r**-6.0)


@pytest.mark.parametrize(
    ("term", "formula"),
    [
        (LennardJones(0.7), lambda r: 0.7 * lennard_jones(r)),
        (LennardJones(1, (9, 6)), lambda r: 6.75 * (r**-9 - r**-6)),
        (LennardJones(1, cutoff=2), lambda r: lennard_jones(r) * (r < 2)),
        (
            LennardJones(1, cutoff=2 ** (1 / 6), shift="energy"),
            lambda r: (lennard_jones(r) + 1) * (r < 2 ** (1 / 6)),
        ),
        (
            LennardJones(1, cutoff=2, shift="force"),
            lambda r: (lennard_jones(r) + 63 / 1024 - 93 / 512 * (r - 2)) * (r < 2),
        ),
        (Hertzian(40), lambda r: 40 * np.maximum(1 - r, 0) ** 2.5),
        (Gaussian(2), lambda r: 2 * np.exp(-r * r)),
        (Yukawa(3, 0.5), lambda r: 3 / r * np.exp(2 - 2 * r)),
    ],
)
def test_each_term_is_its_formula(term, formula):
    r = np.array([0.6, 0.9, 1.05, 1.5, 1.99, 2.4])
    u = rfa.structure(soft(term, density=0.01), r=r).rfa.pair_potential()
    np.testing.assert_allclose(u.values.ravel(), formula(r), 1e-12, 1e-14)


@pytest.mark.parametrize("T", [0.8, 3.418, 20])
def test_B2_of_lennard_jones_is_the_series_of_jones(T):
    j = np.arange(80)
    series = -(
        2 ** (j + 0.5) / (4 * factorial(j)) * gamma((2 * j - 1) / 4) * T ** (-(2 * j + 1) / 4)
    )
    found = rfa.thermodynamics(soft(LennardJones(1), density=1e-3, temperature=T))
    assert found.reduced_second_virial.item() == pytest.approx(series.sum(), abs=1e-6)


def test_the_mean_spherical_closure_of_a_gaussian_is_the_random_phase_approximation():
    q = np.linspace(0, 12, 30)
    S = rfa.structure(soft(Gaussian(2), density=2), q=q, closure="msa").S.values.ravel()
    np.testing.assert_allclose(1 / S, 1 + 4 * np.pi**1.5 * np.exp(-q * q / 4), 1e-4)


@pytest.mark.parametrize("terms", [(), (Gaussian(0),), (LennardJones(0),)])
def test_without_any_energy_it_is_an_ideal_gas(terms):
    ds = rfa.structure(soft(*terms, density=3))
    np.testing.assert_allclose([ds.g.min(), ds.g.max(), ds.S.min(), ds.S.max()], 1, 1e-9)


def test_a_shell_without_a_core_is_a_penetrable_sphere():
    spheres = soft(shell_widths=0, energies=1.5, density=1e-5)
    ds, found = rfa.structure(spheres, r=[0.1, 0.99, 1.01]), rfa.thermodynamics(spheres)
    np.testing.assert_allclose(ds.g.values.ravel(), np.exp([-1.5, -1.5, 0]), 1e-4)
    assert rfa.structure(spheres.replace(number_density=0.5)).peak_distance == pytest.approx(
        1, 1e-3
    )
    B = 2 * np.pi / 3 * (1 - np.exp(-1.5))
    assert (found.compressibility_factor.item() - 1) / 1e-5 == pytest.approx(B, rel=1e-3)
    barrier = rfa.structure(spheres.replace(energies=np.inf, number_density=0.6))
    hard = rfa.structure(rfa.Mixture(diameters=1, number_density=0.6), "oz")
    np.testing.assert_allclose(barrier.S, hard.S, atol=2e-3)


@pytest.mark.parametrize(("density", "T"), [(0.1, 1.5), (0.5, 2), (0.8, 1), (0.9, 3)])
def test_lennard_jones_has_the_pressure_and_energy_of_its_equation_of_state(density, T):
    teqp = pytest.importorskip("teqp")
    model = teqp.make_model({"kind": "LJ126_TholJPCRD2016", "model": {}})
    found, x = rfa.thermodynamics(soft(LennardJones(1), density=density, temperature=T)), np.ones(1)
    assert found.compressibility_factor == pytest.approx(
        1 + model.get_Ar01(T, density, x), abs=0.07
    )
    assert found.reduced_excess_energy == pytest.approx(model.get_Ar10(T, density, x), rel=0.01)


def test_dpd_has_the_pressure_of_groot_and_warren():
    """23.65 at ρ = 3 and a = 25 (J. Chem. Phys. 107, 4423), where the spheres overfill space."""
    water = soft(Hertzian(12.5, exponent=2), density=3)
    found = rfa.thermodynamics(water)
    assert water.packing_fraction > 1
    assert found.pressure == pytest.approx(23.65, rel=0.01)
    assert not found.accuracy_warning


@pytest.mark.parametrize(
    "fluid",
    [
        soft(LennardJones(1, cutoff=2), density=0.6, temperature=1.4),  # which jumps there
        soft(Gaussian([[3, 4], [4, 2]]), diameters=[0.7, 0.9], mole_fractions=[0.5, 0.5]),
    ],
)
@pytest.mark.slow
def test_the_simulation_agrees(fluid):
    pytest.importorskip("numba")
    run = {"provider": "monte-carlo", "particles": 300, "sweeps": 1200, "equilibration": 400}
    run |= {"chains": 2, "stride": 4}
    simulated = rfa.structure(fluid, r=np.arange(0.45, 3, 0.1), **run)
    assert abs(rfa.compare(fluid, simulated).model - simulated.rfa.pairs().g).max() < 0.04
    np.testing.assert_allclose(simulated.g_contact, rfa.structure(fluid).g_contact, 0.04)
    found, expected = rfa.thermodynamics(fluid, **run), rfa.thermodynamics(fluid)
    for name in "compressibility_factor", "reduced_excess_energy":
        assert found[name].item() == pytest.approx(expected[name].item(), abs=0.05)
    mu = "reduced_excess_chemical_potential"
    np.testing.assert_allclose(found[mu], expected[mu], atol=0.15)


def test_the_summary_and_the_estimate_speak_of_the_first_peak(tmp_path, capsys):
    (file := tmp_path / "argon.toml").write_text(
        '[mixture]\ndiameters = "3.405 A"\nhard_core = false\nnumber_density = "0.02125 1/A^3"\n'
        'temperature = "85 K"\n[[mixture.interactions]]\nkind = "lennard_jones"\n'
        'depths = "119.8 K"\ncutoff = 4\nshift = "energy"\n'
    )
    assert main(["structure", str(file), "-o", str(tmp_path / "argon.nc")]) == 0
    assert "estimated error at the first peak" in capsys.readouterr().out
    ds = xr.load_dataset(tmp_path / "argon.nc")
    assert ds.g_peak.item() == pytest.approx(ds.g.max().item(), abs=2e-3)
    assert ds.peak_distance.item() == pytest.approx(ds.g.idxmax("r").item(), abs=0.02)
    assert ds.g_peak.item() == pytest.approx(3.05, abs=0.1)  # Yarnell et al., Phys. Rev. A 7, 2130
    assert 0 < ds.contact_error_estimate < 0.1
    assert rfa.Mixture.from_dataset(ds).interactions[0].chosen == {"shift": "energy"}
    between = ds.rfa.interp(r=["3.3 A"]).g.item()  # σ is no jump, and nothing is 0 within it
    assert between == pytest.approx(rfa.structure(rfa.Mixture.from_dataset(ds), r="3.3 A").g, 1e-3)


def test_nonadditive_soft_spheres_keep_their_sizes_in_a_dataset():
    fluid = rfa.Mixture.nonadditive(
        contact_distances=[[1, 0.8], [0.8, 0.88]],
        hard_core=False,
        mole_fractions=[0.8, 0.2],
        number_density=0.6,
        interactions=[LennardJones(reduced_depths=[[0.4, 0.6], [0.6, 0.2]])],
    )
    assert rfa.Mixture.from_dataset(rfa.structure(fluid, q=1)) == fluid
    assert fluid != fluid.replace(hard_core=True) == fluid.replace(hard_core=None)


def test_a_table_needs_no_core_and_its_factor_can_be_fitted():
    r = np.linspace(0.8, 6, 600)
    table, named = soft(Tabulated(r, 0.3 * lennard_jones(r))), soft(LennardJones(0.6, cutoff=6))
    data = rfa.structure(named, r=R)
    found = rfa.fit(table, data, {"tabulated.factor": (0.5, 2.5)})
    assert found.values["tabulated.factor"] == pytest.approx(2, abs=0.01)
    with pytest.raises(rfa.InputError, match="must start near 0, or at 5 kT"):
        soft(Tabulated(r[20:], lennard_jones(r[20:])))


def test_a_negligible_core_does_not_set_the_grid():
    r = np.linspace(0, 4, 400)
    table = Tabulated(r, reduced_energies=2 * np.exp(-r * r))
    dummy = rfa.Mixture(diameters=0.001, number_density=0.5, interactions=[table])
    found, expected = (rfa.structure(m, r=R[1:]) for m in (dummy, soft(Gaussian(2))))
    assert found.grid_points < 10_000
    np.testing.assert_allclose(found.g, expected.g, atol=3e-3)


@pytest.mark.parametrize(
    ("terms", "others", "words"),
    [
        ([Gaussian(-0.1)], {}, "collapse.*attraction outweighs"),
        ([Yukawa(-1, 1)], {}, "collapse.*falls below -100"),
        ([Hertzian(10), Gaussian(-1)], {}, "collapse"),
        ([], {"shell_widths": 0.2, "energies": -1}, "collapse"),
        (
            [Gaussian([[1, -2], [-2, 1]])],
            {"species": ["a", "b"], "mole_fractions": [0.5, 0.5]},
            "a-b lets the fluid collapse",
        ),
        ([LennardJones(-1)], {}, "depths must be finite and not negative"),
        ([LennardJones(1, (6, 12))], {}, "0 < m < n"),
        ([LennardJones(1, (12, 3))], {}, "does not decay"),
        ([LennardJones(1, shift="force")], {}, "needs a cutoff"),
        ([LennardJones(1, cutoff="1 nm")], {}, "in units of σ"),
        ([Hertzian(1, 0.5)], {}, "exponent must be from 1"),
        ([], {"stickiness": 0.1}, "not both"),
    ],
)
def test_what_no_fluid_can_be_is_refused(terms, others, words):
    with pytest.raises(rfa.InputError, match=words):
        soft(*terms, **others)


def test_other_slips_are_named():
    with pytest.raises(rfa.InputError, match="hard_core=False"):
        rfa.Mixture(diameters=1, packing_fraction=0.1, interactions=Hertzian(reduced_energies=9))
    with pytest.raises(rfa.InputError, match="True or False"):
        rfa.Mixture(diameters=1, packing_fraction=0.1, hard_core="no")
    with pytest.raises(rfa.InputError, match="Did you mean 'force'"):
        LennardJones(1, cutoff=2, shift="forces")
    for provider in "rfa", "py-shs", "py-ahs":
        with pytest.raises(rfa.InputError, match="no hard core"):
            rfa.structure(soft(shell_widths=0, energies=1), provider)
    swept = rfa.sweep(soft(Gaussian(1)), {"gaussian.energies": [-1, 1]}, q=0)
    assert swept.status.values.tolist() == [1, 0]


def latex(*terms, **others):
    given = {"diameters": "100 nm", "packing_fraction": 0.1, "temperature": "298 K"} | others
    return rfa.Mixture(interactions=terms, **given)


def test_hamakers_formula_is_the_sum_over_both_spheres():
    """Shell by shell of one sphere, in the field of the other. The radii are 1 and 2."""

    def shell(s, r):
        field = -4 / (3 * np.pi) * 8 / (s * s - 4) ** 3
        return field * np.pi * s / r * (1 - (r - s) ** 2)

    spheres = rfa.Mixture(
        diameters=[2.2, 4.2],
        mole_fractions=[0.5, 0.5],
        packing_fraction=0.1,
        interactions=[VanDerWaals("1 kT", 0.2)],
    )
    r = np.array([3.2, 4, 30])
    expected = [quad(shell, x - 1, x + 1, (x,), epsabs=0)[0] for x in r]
    np.testing.assert_allclose(spheres.potential.energy(r)[0, 1], expected, 1e-7)


def test_what_lies_behind_a_barrier_costs_nothing():
    charge = ScreenedCoulomb(1500, salt_concentration="1 mM")
    found, plain = (
        rfa.structure(latex(charge, *more)) for more in ([VanDerWaals("2.5 kT", "0.3 nm")], [])
    )
    assert found.grid_points < 5 * plain.grid_points
    assert found.S.max() == pytest.approx(plain.S.max().item(), rel=0.02)
    assert not found.accuracy_warning


def test_a_primary_minimum_is_left_out_with_a_warning_and_still_plotted():
    stable = latex(ScreenedCoulomb(600, "10 nm"), VanDerWaals("2.5 kT", "0.05 nm"))
    with pytest.warns(rfa.AccuracyWarning, match="behind a barrier"):
        ds, found = rfa.structure(stable, r=["100 nm", "102 nm"]), rfa.thermodynamics(stable)
    at_contact, on_top = ds.rfa.pair_potential().values.ravel()
    assert at_contact < -100 and on_top > 20 and ds.g.max() < 1e-12
    assert 1 < found.reduced_second_virial < 5


def test_default_grids_follow_the_mean_distance():
    deionised = latex(ScreenedCoulomb(300, salt_concentration=0), packing_fraction=0.001)
    ds = rfa.structure(deionised)
    for values in ds.S, ds.g:
        assert 0.12 < values.values.argmax() / values.size < 0.4
    swept = rfa.sweep(deionised, {"packing_fraction": [1e-5, 0.01]})
    np.testing.assert_allclose(swept.g.isel(r=-1), 1, atol=0.05)


def test_a_shell_behind_a_barrier_changes_nothing():
    stable = latex(
        ScreenedCoulomb(1000, salt_concentration="5 mM"), VanDerWaals("2.5 kT", "0.3 nm")
    )
    sticky = stable.replace(shell_widths="0.5 nm", energies="-16 kT")
    found, expected = (rfa.thermodynamics(m) for m in (sticky, stable))
    for name in "compressibility_factor", "reduced_compressibility", "second_virial":
        np.testing.assert_allclose(found[name], expected[name], 1e-4)
    with pytest.raises(rfa.NoSolutionError, match="would bind"):
        rfa.structure(stable.replace(**{"screened_coulomb.charges": 300}))
