"""Tails beyond the core: their physics, against simulation, peers and closed forms."""

import numpy as np
import pytest
import teqp
from helpers import assert_same, binary
from references import tails
from sasmodels.core import load_model
from sasmodels.direct_model import call_kernel
from scipy.integrate import quad

import rfa_plugin as rfa
from rfa_plugin.interactions import Depletion, ScreenedCoulomb, Steps, Tabulated, Yukawa
from rfa_plugin.state.units import quantity

SIMULATED = tails.load()
GRIDS = {"r": np.linspace(0.9, 4, 150), "q": np.linspace(0, 20, 60)}
QUICK = {"particles": 300, "sweeps": 1600, "equilibration": 400, "stride": 4, "chains": 1}


def peer(name, q, **parameters):
    kernel = load_model(name, dtype="double!").make_kernel([q])
    return call_kernel(kernel, parameters | {"scale": 1, "background": 0})


def one_species(eta, *terms):
    return rfa.Mixture(diameters=1, packing_fraction=eta, interactions=terms)


@pytest.mark.parametrize("name", [*tails.FLUIDS, "depletion, against explicit polymers"])
def test_g_against_simulation(name, request):
    if name == "short attraction, long repulsion":
        request.applymarker(pytest.mark.xfail(strict=True, reason="see docs/accuracy.md"))
    assert tails.largest_error(*SIMULATED[name]) < 0.04


def test_the_one_miss_of_g_is_no_larger_than_the_manual_says():
    assert tails.largest_error(*SIMULATED["short attraction, long repulsion"]) < 0.06


@pytest.mark.parametrize(
    ("term", "ratio"),
    [
        (Yukawa("2 kT", "1 nm"), 0.5),
        (ScreenedCoulomb(5, debye_length="2 nm"), 0.5),
        (Depletion("0.4 nm", 0.1), 1),
    ],
)
def test_twice_the_temperature_halves_all_but_an_entropic_term(term, ratio):
    cold = rfa.Mixture(diameters="4 nm", packing_fraction=0.1, temperature="200 K")
    cold, r = cold.replace(interactions=[term]), np.array([4.05, 4.2])
    hot = cold.replace(temperature="400 K")
    np.testing.assert_allclose(hot.potential.energy(r), ratio * cold.potential.energy(r))


def test_twice_the_temperature_lengthens_the_debye_length_of_a_salt():
    cold = rfa.Mixture(diameters="4 nm", packing_fraction=0.1, temperature="200 K")
    cold = cold.replace(interactions=[ScreenedCoulomb(5, ionic_strength="10 mM")])
    assert cold.replace(temperature="400 K").debye_length == pytest.approx(
        2**0.5 * cold.debye_length
    )


def test_the_potential_of_charged_spheres_by_hand():
    term = ScreenedCoulomb([8, -3], salt_concentration="20 mM")
    state = {"diameters": ["3 nm", "5 nm"], "mole_fractions": [0.5, 0.5], "temperature": "25 degC"}
    mixture = rfa.Mixture(**state, number_density="2 mM", interactions=[term])
    bjerrum, per_mM = 0.71487, 6.02214e-4  # nm in water, and 1/nm³
    kappa = np.sqrt(4 * np.pi * bjerrum * per_mM * (40 + 8 + 3))
    expected = -24 * bjerrum * np.exp(-2 * kappa) / (6 * (1 + 1.5 * kappa) * (1 + 2.5 * kappa))
    assert mixture.potential.energy(np.array([6.0]))[0, 1, 0] == pytest.approx(expected, rel=1e-4)


def test_depletion_at_contact_and_between_unlike_spheres():
    u = one_species(0.1, Depletion(0.1, 0.2)).potential
    assert u.contact_energy.item() == pytest.approx(-0.2 * (1 + 1.5 / 0.1))
    mixed = binary(reduced_energies=0, interactions=[Depletion(0.2, 0.1)]).potential
    a, b, r = 0.6, 0.85, 1.3  # the overlap of the two zones, in slices
    overlap = quad(lambda z: np.pi * min(a * a - z * z, b * b - (r - z) ** 2), r - b, a)[0]
    expected = -0.1 / (np.pi / 6 * 0.2**3) * overlap
    assert mixed.energy(np.array([r]))[0, 1, 0] == pytest.approx(expected, rel=1e-5)


def test_the_second_virial_coefficient():
    mixture = one_species(0.1, Yukawa("-2 kT", 0.3), Steps([0.2], ["1 kT"]))

    def mayer(r):
        return np.expm1(2 * np.exp((1 - r) / 0.3) / r - (r < 1.2)) * r * r

    expected = 2 * np.pi * (1 / 3 - quad(mayer, 1, 1.2)[0] - quad(mayer, 1.2, 20)[0])
    assert mixture.potential.second_virial().item() == pytest.approx(expected, rel=1e-4)


def test_the_mean_spherical_closure_is_two_yukawa():
    q = np.linspace(0.005, 0.3, 60)
    expected = peer("two_yukawa", q, radius_effective=50, volfraction=0.2, k1=-6, k2=2, z1=10, z2=2)
    mixture = one_species(0.2, Yukawa("-6 kT", 1 / 10), Yukawa("2 kT", 1 / 2))
    found = rfa.structure(mixture, closure="msa", q=100 * q).S.values.ravel()
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-3)


@pytest.mark.parametrize(("eta", "charge", "salt"), [(0.3, 10, 0.05), (0.2, 5, 0.01), (0.4, 20, 0)])
def test_the_mean_spherical_closure_is_hayter_msa(eta, charge, salt):
    q = np.linspace(0.005, 0.5, 60)
    theirs = {"radius_effective": 20, "volfraction": eta, "charge": charge, "dielectconst": 78}
    expected = peer("hayter_msa", q, **theirs, temperature=298, concentration_salt=salt)
    term = ScreenedCoulomb(charge, salt_concentration=f"{salt} M", permittivity=78)
    mixture = tails.spheres(eta, term, diameters="40 A")
    found = rfa.structure(mixture, closure="msa", q=quantity(q, "1/angstrom"))
    assert found.g_contact > 0
    np.testing.assert_allclose(found.S.values.ravel(), expected, rtol=0, atol=2e-3)


def test_charges_at_which_hayter_msa_fails_are_solved_smoothly():
    """tests/benchmarks/charges.py does all 200."""
    term = ScreenedCoulomb(1, salt_concentration="1 mM", permittivity=78)
    mixture, charges = (
        tails.spheres(0.001, term, diameters="40 A"),
        [30, 31, 32, 33, 197, 198, 199, 200],
    )
    S = rfa.sweep(mixture, {"screened_coulomb.charges": charges}, q="0.015 1/A").S.values
    assert np.abs(np.diff(S.reshape(2, 4), 3)).max() < 2e-4


@pytest.mark.parametrize("charge", [2, 60])
def test_very_dilute_spheres_without_salt(charge):
    mixture = tails.spheres(1e-4, ScreenedCoulomb(charge, salt_concentration=0))
    found = rfa.structure(mixture, q=0)
    assert found.accuracy_warning == ""
    if charge == 2:  # weak coupling, where the counterions' screening makes S(0) = 1 / (1 + Z)
        assert found.S.item() == pytest.approx(1 / 3, rel=0.01)


@pytest.mark.parametrize("density", [0.3, 0.7])
def test_a_lennard_jones_table_gives_the_pressure_of_teqp(density):
    r = np.linspace(0.75, 6, 700)
    table = Tabulated(r, 4 * (r**-12 - r**-6))
    fluid = rfa.Mixture(
        diameters=0.8, number_density=density, temperature=1.5, interactions=[table]
    )
    model = teqp.make_model({"kind": "LJ126_TholJPCRD2016", "model": {}})
    found, state = rfa.thermodynamics(fluid), (1.5, density, np.ones(1))
    assert found.compressibility_factor.item() == pytest.approx(
        1 + model.get_Ar01(*state), abs=0.15
    )
    assert found.reduced_excess_energy.item() == pytest.approx(model.get_Ar10(*state), abs=0.06)


FINE = np.linspace(1, 1.5, 501)


@pytest.mark.parametrize(
    ("term", "tolerance"),
    [
        (Steps(0.25, "-1 kT"), 1e-5),
        (Steps([0.1, 0.15], reduced_energies=[-1, -1]), 1e-4),
        (Tabulated([1, 1.25, 1.25, 2], reduced_energies=[-1, -1, 0, 0]), 1e-5),
        (Tabulated([1, 1.25, 1.25 + 1e-9], reduced_energies=[-1, -1, 0]), 1e-5),
        (Tabulated(FINE + 0.0005, reduced_energies=-1.0 * (FINE < 1.2499)), 1e-4),
    ],
)
def test_one_step_is_the_same_shell(term, tolerance):
    shell = rfa.Mixture(diameters=1, packing_fraction=0.3, shell_widths=0.25, reduced_energies=-1)
    stepped = one_species(0.3, term)
    names = ["g", "S", "g_contact"]
    assert_same(*(rfa.structure(m, "oz", **GRIDS) for m in (stepped, shell)), tolerance, names)
    names = ["compressibility_factor", "reduced_excess_energy", "coordination_number"]
    assert_same(*(rfa.thermodynamics(m, "oz") for m in (stepped, shell)), tolerance, names)


def test_a_table_of_a_term_is_that_term_for_each_pair():
    term = Yukawa(reduced_energies=[[-1, 0.5], [0.5, 2]], decay_length=0.3)
    mixture, r = binary(reduced_energies=0, interactions=[term]), np.linspace(1, 7, 1201)
    table = Tabulated(r, reduced_energies=mixture.potential.tail.smooth(r))
    both = (rfa.structure(m, **GRIDS) for m in (mixture, mixture.replace(interactions=[table])))
    assert_same(*both, 2e-3, ["g", "S"])


def test_the_simulation_of_a_step_is_that_of_the_shell():
    shell = binary(shell_widths=0.2, reduced_energies=[[-1, 0.5], [0.5, 0]])
    stepped = shell.replace(
        reduced_energies=0, interactions=[Steps([0.2], reduced_energies=[shell.reduced_energies])]
    )
    first, second = (rfa.thermodynamics(m, "monte-carlo", **QUICK) for m in (shell, stepped))
    assert_same(first, second, 0.02, ["reduced_excess_energy"])
    assert_same(first, second, 0.2, ["compressibility_factor"])


@pytest.mark.slow
def test_thermodynamics_against_simulation():
    mixture = one_species(0.2, Yukawa("3 kT", 0.5), Yukawa("-2 kT", 0.15))
    theory, simulated = (
        rfa.thermodynamics(mixture),
        rfa.thermodynamics(mixture, "monte-carlo", **QUICK),
    )
    assert_same(theory, simulated, 0.02, ["reduced_excess_energy"])
    assert_same(
        theory, simulated, 0.1, ["compressibility_factor", "reduced_excess_chemical_potential"]
    )


def test_rogers_young_is_near_the_simulation_of_charged_spheres():
    assert tails.largest_error(*SIMULATED["charged, 20 kT, 0.5σ"], closure="rogers-young") < 0.04


def test_the_simulation_refuses_a_box_too_small_for_the_tail():
    with pytest.raises(rfa.InputError, match=r"The tail.*beyond half the box.*particles=\d+"):
        rfa.structure(one_species(0.2, Yukawa("50 kT", 3)), "monte-carlo")


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_charge_grows_with_size_in_a_distribution(exponent):
    term = ScreenedCoulomb(20, "5 nm", charge_exponent=exponent)
    state = {"packing_fraction": 0.05, "temperature": "298 K"}
    wide = rfa.Mixture.polydisperse(
        mean_diameter="10 nm", polydispersity=0.1, interactions=term, **state
    )
    species = rfa.Mixture(
        diameters=quantity(wide.diameters, "nm"),
        mole_fractions=wide.mole_fractions,
        interactions=term.replace(charges=20 * (wide.diameters / 10) ** exponent),
        **state,
    )
    np.testing.assert_allclose(wide.potential.contact_energy, species.potential.contact_energy)


def test_a_frozen_state_is_told_so():
    with pytest.warns(rfa.AccuracyWarning, match="may have frozen"):
        rfa.structure(one_species(0.1, Yukawa("250 kT", 0.5)), q=1)
