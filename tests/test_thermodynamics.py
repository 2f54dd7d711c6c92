"""Thermodynamics against closed forms, limits and an equation of state."""

import numpy as np
import pytest
import teqp
from helpers import binary, colloid, sticky_binary

import rfa_plugin as rfa


@pytest.mark.parametrize("eta", [0.05, 0.3, 0.49])
@pytest.mark.parametrize("provider", ["py-ahs", "rfa", "py-shs"])
def test_hard_spheres(eta, provider):
    found = rfa.thermodynamics(rfa.Mixture(diameters=2, packing_fraction=eta), provider)
    assert found.compressibility_factor == pytest.approx(
        (1 + 2 * eta + 3 * eta**2) / (1 - eta) ** 2
    )
    assert found.reduced_compressibility == pytest.approx((1 - eta) ** 4 / (1 + 2 * eta) ** 2)
    assert found.second_virial_mixture == pytest.approx(16 * np.pi / 3)
    assert found.reduced_excess_energy == 0


def test_hard_sphere_mixture():
    mixture = binary(reduced_energies=0, diameters=[1, 3], packing_fraction=0.4)
    rho, sigma = mixture.number_density, mixture.diameters
    x0, x1, x2, x3 = (np.pi / 6 * rho * mixture.mole_fractions @ sigma**k for k in range(4))
    v = 1 / (1 - x3)
    virial = v + (3 * x1 * x2 + 3 * x2**3) * v**2 / x0
    inverse = v**2 + 6 * x1 * x2 * v**3 / x0 + 9 * x2**3 * v**4 / x0
    found = rfa.thermodynamics(mixture)
    assert found.compressibility_factor == pytest.approx(virial)
    assert found.reduced_compressibility == pytest.approx(1 / inverse)


@pytest.mark.parametrize(("eta", "tau"), [(0.1, 0.2), (0.3, 0.15), (0.45, 1)])
def test_sticky_spheres_are_baxters(eta, tau):
    a, b, c = eta / 12, tau + eta / (1 - eta), (1 + eta / 2) / (1 - eta) ** 2
    lam = (b - np.sqrt(b * b - 4 * a * c)) / (2 * a)
    mu = lam * eta * (1 - eta)
    # Baxter's factor function Q = A (r² - 1)/2 + B (r - 1) + λ/12 gives the mean slope of r·y.
    A, B, y = (1 + 2 * eta - mu) / (1 - eta) ** 2, (mu - 3 * eta) / 2 / (1 - eta) ** 2, lam * tau
    slope = A + 6 * eta * (lam / 12 - A / 2 - B) * (y + A + B)
    virial = 1 + 4 * eta * y - eta / (3 * tau) * (2 * y + slope)
    found = rfa.thermodynamics(
        rfa.Mixture.sticky(diameters=1, packing_fraction=eta, baxter_tau=tau)
    )
    assert found.reduced_compressibility == pytest.approx((1 - eta) ** 4 / (1 + 2 * eta - mu) ** 2)
    assert found.coordination_number == pytest.approx(2 * eta * lam)
    assert found.second_virial == pytest.approx(2 * np.pi / 3 * (1 - 1 / (4 * tau)))
    assert found.compressibility_factor == pytest.approx(virial)


def test_the_sticky_pressure_is_that_of_a_narrow_well():
    sticky, width = sticky_binary(), 1e-3
    well = binary(diameters=sticky.diameters, mole_fractions=sticky.mole_fractions).replace(
        number_density=sticky.number_density,
        shell_widths=width,
        reduced_energies=-np.log1p(sticky.stickiness / width),
    )
    Z = rfa.thermodynamics(well, "oz", closure="py", tolerance=0.01).compressibility_factor
    assert rfa.thermodynamics(sticky).compressibility_factor == pytest.approx(Z.item(), abs=0.01)


@pytest.mark.parametrize(
    ("mixture", "provider"),
    [(binary(), "rfa"), (binary(), "oz"), (sticky_binary(), "auto"), (rfa.example("fig-6"), "rfa")],
)
def test_low_density(mixture, provider):
    rho = 1e-6
    found = rfa.thermodynamics(mixture.replace(number_density=rho), provider)
    B = found.second_virial_mixture.item()
    assert (found.compressibility_factor - 1) / rho == pytest.approx(B, 1e-4)
    assert (1 - found.reduced_compressibility) / rho == pytest.approx(2 * B, 1e-4)
    np.testing.assert_allclose(found.kirkwood_buff, -2 * found.second_virial, 1e-4)
    if mixture.kind == "shells":
        x, energy = mixture.mole_fractions, mixture.reduced_energies
        shell = 4 * np.pi / 3 * (mixture.shell_ranges**3 - mixture.contact_distances**3)
        bonds = rho * x * shell * np.exp(-energy)
        np.testing.assert_allclose(found.coordination_number, bonds, 1e-4)
        assert found.reduced_excess_energy == pytest.approx(x @ (energy * bonds).sum(1) / 2, 1e-4)


def test_splitting_a_species_changes_nothing():
    one = rfa.Mixture(diameters=1, packing_fraction=0.3, shell_widths=0.15, reduced_energies=-0.8)
    a, b = map(rfa.thermodynamics, (one, one.replace(diameters=[1, 1], mole_fractions=[0.3, 0.7])))
    for name in "compressibility_factor", "reduced_compressibility", "reduced_excess_energy":
        assert b[name] == pytest.approx(a[name].item(), 1e-9)
    np.testing.assert_allclose(b.coordination_number.sum("species_j"), a.coordination_number.item())


def test_the_shell_integral_is_that_of_g():
    r = np.linspace(1.25, 1.35 - 1e-9, 2001)
    ds = rfa.structure(binary(), r=r)
    bonds = 4 * np.pi * ds.number_density * 0.8 * (ds.g[0, 1] * ds.r**2).integrate("r")
    assert rfa.thermodynamics(ds).coordination_number[0, 1] == pytest.approx(bonds.item(), 1e-6)


def test_units_and_routes():
    mixture = colloid(packing_fraction=1e-9)
    found = rfa.thermodynamics(mixture)
    ideal = mixture.number_density * 1e27 * 1.380649e-23 * 298
    assert (found.pressure.item(), found.pressure.units) == (pytest.approx(ideal), "Pa")
    assert found.isothermal_compressibility == pytest.approx(1 / ideal)
    assert found.excess_energy / found.reduced_excess_energy == pytest.approx(2.477710)
    assert (found.second_virial.units, found.excess_energy.units) == ("nm**3", "kJ/mol")
    assert found.pressure.route.startswith("virial")
    assert found.isothermal_compressibility.route.startswith("compressibility")


@pytest.mark.parametrize(("rho", "Z"), [(0.2, 1.227), (0.5, 2.005), (0.8, 5.032)])
def test_square_well_pressure_beside_teqp(rho, Z):
    """λ = 1.25 and kT = 2ε, as in docs/analysis.md."""
    model = teqp.make_model({"kind": "SW_EspindolaHeredia2009", "model": {"lambda": 1.25}})
    assert 1 + model.get_Ar01(2.0, rho, np.ones(1)) == pytest.approx(Z, abs=1e-3)
    mixture = rfa.Mixture(diameters=1, number_density=rho, shell_widths=0.25, reduced_energies=-0.5)
    assert rfa.thermodynamics(mixture).compressibility_factor == pytest.approx(Z, 0.015)
