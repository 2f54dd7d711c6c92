"""Each first try gets a message with advice, and works once that is followed."""

import re
import warnings

import numpy as np
import pint
import pytest
from references import mean_field

import rfa_plugin as rfa
from rfa_plugin import Mixture
from rfa_plugin.interactions import (
    Coulomb,
    Depletion,
    Gaussian,
    Hertzian,
    LennardJones,
    ScreenedCoulomb,
    Yukawa,
)

u = pint.get_application_registry()
WARM = {"temperature": "298 K"}
SPHERES = Mixture(diameters="4 nm", packing_fraction=0.1)
WELL = SPHERES.replace(shell_widths="0.5 nm", energies="-1 kT")
TAILED = SPHERES.replace(interactions=[Yukawa("-1 kT", "1 nm")])
SOFT = SPHERES.replace(hard_core=False, interactions=[Gaussian("2 kT")])
STICKY = Mixture.sticky(diameters=1, baxter_tau=0.5, packing_fraction=0.1)
SALT = Mixture(
    species=["Ca", "Cl"],
    diameters=["0.6 nm", "0.36 nm"],
    concentrations=["0.1 M", "0.2 M"],
    interactions=[Coulomb([2, -1])],
    **WARM,
)
MICELLES = SALT.replace(
    diameters=["4.5 nm", "0.4 nm"],
    concentrations=["1 mM", "60 mM"],
    interactions=[Coulomb([-60, 1])],
)
SCREENED = Mixture(
    diameters="4.5 nm",
    concentrations="1 mM",
    interactions=[ScreenedCoulomb(-20, salt_concentration="0 mM")],
    **WARM,
)
POLYMERS = Mixture.nonadditive(
    contact_distances=[[1, 0.8], [0.8, 0]], mole_fractions=[0.3, 0.7], number_density=0.5
)
DEPLETED = Mixture(diameters=1, packing_fraction=0.1, interactions=[Depletion(0.6, 0.1)])
MICROGEL = SOFT.replace(packing_fraction=0.9, interactions=[Hertzian("1000 kT")])
WCA = LennardJones("1 kT", cutoff=2 ** (1 / 6), shift="energy")
AMOUNTS, TEMPERATURES = [0.03, 0.3] * u.M, [280, 300] * u.K
WIDE = {"mean_diameter": 1, "polydispersity": 0.5, "packing_fraction": 0.1}
BRIEFLY = {"sweeps": 20, "equilibration": 5, "particles": 200, "progress": False}


def solve(mixture, provider="auto", **options):
    return rfa.structure(mixture, provider, **options).g


def sweep(mixture, name, values):
    return rfa.sweep(mixture, {name: values}, q=[0], progress=False).S


def diagram(mixture, name="depletion.depletant_fraction", values=(0.1, 0.6)):
    return rfa.phase_diagram(mixture, {name: list(values)}, False).status


def table(mixture):
    return len(rfa.write_potential(mixture.replace(**WARM), "u.table"))


def provider(mixture, first, second):
    """The advice to use the `second` provider in place of the `first`."""
    return f'provider=.*"{second}"', lambda: solve(mixture, first), lambda: solve(mixture, second)


ADVICE = {  # the words, the first try, and the try that follows them
    "large depletants": ("Mixture.nonadditive", lambda: solve(DEPLETED), lambda: solve(POLYMERS)),
    "their diagram": (
        "Only a Depletion term",
        lambda: rfa.phase_diagram(POLYMERS),
        lambda: diagram(DEPLETED),
    ),
    "micelles": (
        "not mean that the fluid separates.* ScreenedCoulomb",
        lambda: solve(MICELLES),
        lambda: solve(SCREENED),
    ),
    "paired ions": (
        "higher permittivity",
        lambda: solve(SALT.replace(**{"coulomb.permittivity": 8})),
        lambda: solve(SALT),
    ),
    "a salt's amount": (
        "use number_density",
        lambda: sweep(SALT, "concentrations", AMOUNTS),
        lambda: sweep(SALT, "number_density", AMOUNTS),
    ),
    "one ion's amount": (
        "balances the charges",
        lambda: sweep(SALT, "concentrations[Ca]", AMOUNTS),
        lambda: sweep(SALT, "concentrations", [[0.1, 0.2], [0.2, 0.4]] * u.M),
    ),
    "one sign": (
        "Add the counterions",
        lambda: SCREENED.replace(interactions=[Coulomb(2)]),
        lambda: solve(SALT),
    ),
    "kT along T": (
        r"replace\(temperature=",
        lambda: sweep(WELL, "temperature", TEMPERATURES),
        lambda: sweep(WELL.replace(**WARM), "temperature", TEMPERATURES),
    ),
    "too dense": (
        "only repel.* lower density",
        lambda: solve(MICROGEL),
        lambda: solve(MICROGEL.replace(packing_fraction=0.6)),
    ),
    "too dense for oz": (
        'such as "monte-carlo"',
        lambda: solve(MICROGEL),
        lambda: solve(MICROGEL, "monte-carlo", r=[4, 5] * u.nm, **BRIEFLY),
    ),
    "a core in a table": (
        r'hard_core=False.*LennardJones\("1 kT", cutoff=2\*\*\(1/6\), shift="energy"\)',
        lambda: table(TAILED),
        lambda: table(TAILED.replace(hard_core=False, interactions=[WCA, *TAILED.interactions])),
    ),
    "no salt": (
        "Give salt",
        lambda: diagram(SCREENED, "screened_coulomb.charges", [1, 2]),
        lambda: diagram(
            SCREENED.replace(**{"screened_coulomb.salt_concentration": "0.1 M"}),
            "screened_coulomb.charges",
            [1, 2],
        ),
    ),
    "a closure for ions": (
        '"hnc"',
        lambda: solve(SALT, "oz", closure="py"),
        lambda: solve(SALT, "oz", closure="hnc"),
    ),
    "within σ": (
        "hard_core=False",
        lambda: SPHERES.replace(interactions=[Hertzian("9 kT")]),
        lambda: solve(SOFT.replace(interactions=[Hertzian("9 kT")])),
    ),
    "a wide Gaussian": (
        'distribution="schulz"',
        lambda: Mixture(**WIDE, distribution="gaussian"),
        lambda: solve(Mixture(**WIDE, distribution="schulz")),
    ),
    "ions, dilute": provider(SALT, "dilute", "oz"),
    "ions, simulated": provider(SALT, "monte-carlo", "oz"),
    "dense, dilute": provider(WELL.replace(packing_fraction=0.3), "dilute", "oz"),
    "a well as a core": provider(WELL, "py-ahs", "auto"),
    "a wide sticky well": provider(
        WELL.replace(shell_widths="2 nm", energies="-0.3 kT"), "py-shs", "oz"
    ),
    "a sticky shoulder": provider(WELL.replace(energies="1 kT"), "py-shs", "rfa"),
    "a wide well": provider(WELL.replace(shell_widths="3 nm", energies="-0.1 kT"), "rfa", "oz"),
    "sticky, oz": provider(STICKY, "oz", "py-shs"),
    "a tail": provider(TAILED, "rfa", "oz"),
    "no core": provider(SOFT, "py-shs", "oz"),
    "points": provider(POLYMERS, "py-ahs", "oz"),
}


@pytest.mark.parametrize("name", ADVICE)
def test_advice_works_when_it_is_followed(name, tmp_path, monkeypatch):
    words, first, second = ADVICE[name]
    monkeypatch.chdir(tmp_path)
    mean_field.use(monkeypatch)
    assert re.search(words, messages(first))
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        assert np.isfinite(second()).all()
    assert not any(re.search(words, str(x.message)) for x in seen)


def messages(first):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        try:
            first()
        except (rfa.InputError, rfa.NoSolutionError) as error:
            return str(error)
    return "\n".join(str(x.message) for x in seen)


def test_a_first_temperature_is_the_one_at_which_energies_in_kT_hold():
    for mixture in WELL, TAILED:
        warm, r = mixture.replace(**WARM), np.array([4.2])
        assert warm.potential.energy(r) == mixture.potential.energy(r)
        hot = warm.replace(temperature="596 K")
        assert hot.potential.energy(r) == pytest.approx(warm.potential.energy(r) / 2)
