"""Units are never guessed, and bad input is refused by name."""

import copy
import pickle

import numpy as np
import pint
import pytest
from helpers import assert_same, binary, colloid, sticky_binary

import rfa_plugin as rfa

u = pint.UnitRegistry()  # not the application's
R = 8.31446261815324


def test_two_systems_of_units_agree():
    r, q = np.linspace(0, 60, 41), np.linspace(0, 2, 21)
    a = rfa.structure(colloid(), r=r * u.nm, q=q / u.nm)
    other = rfa.Mixture(
        species=["small", "large"],
        diameters=[100, 150] * u.angstrom,
        mole_fractions=[0.6, 0.4],
        number_density=a.number_density.item() * 1e24 / 6.02214076e23 * u("mol/l"),
        shell_widths=1e-9 * u.m,
        energies=np.array([[-2000, -1000], [-1000, 1500]]) / R * u.K,
        temperature=u.Quantity(24.85, "degC"),
    )
    b = rfa.structure(other, r=r * u.nm, q=q / u.nm)
    assert_same(a, b, 1e-10)
    assert (a.h_tilde.units, b.h_tilde.units, b.q.units) == ("nm**3", "angstrom**3", "1/angstrom")
    np.testing.assert_allclose(b.h_tilde, 1000 * a.h_tilde, 1e-9)
    np.testing.assert_allclose(b.r, 10 * r)


@pytest.mark.parametrize(
    "energy", ["-1.5 kT", "-450 K", f"{-450 * R} J/mol", -450 * 1.380649e-23 * u.J, "-1.5 k_B T"]
)
def test_every_kind_of_energy(energy):
    mixture = colloid(energies=energy, temperature="300 K")
    np.testing.assert_allclose(mixture.reduced_energies, -1.5, 1e-12)


@pytest.mark.parametrize("unit", ["1/A", "A^-1", "Å⁻¹", "A^{-1}", "1/Ang", "angstrom-1", "/Å"])
def test_A_is_angstrom(unit):
    assert rfa.structure(colloid(), q=f"0.05 {unit}").q.item() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"diameters": [10, 15] * u.kg}, "diameters.*wrong dimension"),
        ({"diameters": [10, 15]}, "shell_widths.*has a unit"),
        ({"diameters": ["10 nm", 15]}, "diameters.*bare number"),
        ({"diameters": [10, np.nan] * u.nm}, "diameters.*NaN"),
        ({"diameters": [10, -1] * u.nm}, "diameters.*positive"),
        ({"diameters": [10, 1e6] * u.nm}, "size ratio"),
        ({"diameters": ["1,5 nm", "2 nm"]}, "decimal point"),
        ({"diameters": ["1 blip", "2 nm"]}, "diameters.*blip"),
        ({"shell_widths": 1}, "shell_widths.*bare number"),
        ({"shell_widths": "-1 nm"}, "shell_widths.*not negative"),
        ({"shell_widths": ["1 nm"] * 3}, "shell_widths.*one per species"),
        ({"mole_fractions": [0.6, 0.5]}, "mole_fractions must sum to 1"),
        ({"mole_fractions": [1.1, -0.1]}, "mole_fractions.*not negative"),
        ({"energies": [[1, 2], [3, 1]] * u.K}, "energies must be symmetric"),
        ({"energies": "1 nm"}, "energies.*wrong dimension"),
        ({"energies": -1}, "energies.*bare number"),
        ({"energies": -1.5 * u("kT")}, "kilotesla"),
        ({"energies": "-1 J"}, "energies.*Check the unit"),
        ({"temperature": None}, "needs a temperature"),
        ({"temperature": 298}, "temperature.*bare number"),
        ({"temperature": "-3 K"}, "temperature.*positive"),
        ({"species": ["a", "a"]}, "duplicate name"),
        ({"species": ["a"]}, "species must be 2"),
        ({"packing_fraction": 1}, "packing_fraction.*below 1"),
        ({"number_density": 0.1}, "number_density.*bare number"),
        ({"packing_fraction": 0.1, "number_density": "1 1/nm^3"}, "not both"),
        ({"diameter": 1}, "Did you mean 'diameters'"),
    ],
)
def test_a_bad_mixture_names_its_argument(change, words):
    with pytest.raises(rfa.InputError, match=words):
        colloid(**change)


def test_the_misprinted_density_of_the_ternary():
    with pytest.raises(rfa.InputError, match=r"number_density.*packing fraction of 2\.28"):
        rfa.example("fig-s20").replace(number_density=2)


@pytest.mark.parametrize(
    ("mixture", "arguments", "words"),
    [
        (colloid(), {"r": [1, 2]}, "r.*bare number"),
        (colloid(), {"q": 1 * u.nm}, "q.*wrong dimension"),
        (binary(), {"q": 1 / u.nm}, "q.*has a unit"),
        (binary(), {"r": [1, np.inf]}, "r must be finite"),
        (binary(), {"r": []}, "non-empty"),
        (binary(), {"r": 1e9}, "limit"),
        (binary(), {"q": np.broadcast_to(1.0, 10**9)}, "limits"),
        (binary(), {"provider": "rfb"}, "Did you mean 'rfa'"),
        (binary(), {"shell_corection": False}, "Did you mean 'shell_correction'"),
        (binary(), {"shell_correction": "no"}, "True or False"),
        (sticky_binary(), {"provider": "rfa"}, "no width"),
        (rfa.example("fig-6"), {"provider": "py-ahs"}, "not additive"),
        ("state.toml", {}, "mixture must be"),
    ],
)
def test_a_bad_call_names_its_argument(mixture, arguments, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.structure(mixture, **arguments)


def test_too_many_species_are_refused():
    with pytest.raises(rfa.InputError, match="1 to 200 species"):
        rfa.Mixture(diameters=np.ones(201), mole_fractions=np.ones(201) / 201, packing_fraction=0.1)


@pytest.mark.parametrize(
    ("mixture", "provider"),
    [
        (binary(), "rfa"),
        (binary(reduced_energies=0), "py-ahs"),
        (sticky_binary(), "py-shs"),
        (rfa.example("fig-7"), "rfa"),
        (
            rfa.Mixture.nonadditive(
                contact_distances=[[1, 0.2], [0.2, 2]],
                mole_fractions=[0.5, 0.5],
                number_density=0.1,
            ),
            "oz",
        ),
    ],
)
def test_auto_picks_the_simplest_provider(mixture, provider):
    assert rfa.structure(mixture, q=1).provider == provider


@pytest.mark.parametrize(
    ("mixture", "provider", "words"),
    [
        (binary(), "py-ahs", "ignores the wells"),
        (binary(), "py-shs", "negative stickiness"),
        (binary(packing_fraction=0.55, reduced_energies=0), "auto", "frozen"),
        (rfa.example("fig-s15"), "rfa", "only qualitative"),
        (rfa.example("fig-s18"), "rfa", "breaks the RFA's condition"),
        (
            rfa.example("fig-5"),
            "rfa",
            r"from 0\.026\d* to -0\.00[78].*shell_correction=.real-space",
        ),
        (rfa.example("fig-5").replace(reduced_energies=10 * np.eye(2)), "rfa", "barrier leaks"),
    ],
)
def test_warnings_are_raised_at_the_caller_and_recorded(mixture, provider, words):
    with pytest.warns(rfa.AccuracyWarning, match=words) as caught:
        ds = rfa.structure(mixture, provider, q=1)
    assert ds.accuracy_warning.splitlines() == [str(warning.message) for warning in caught]
    assert caught[0].filename == __file__


def test_no_warning_within_the_range():
    assert rfa.structure(rfa.example("fig-s20")).accuracy_warning == ""


def test_a_mixture_keeps_its_own_copy():
    sizes = np.array([1.0, 1.5])
    mixture = binary(diameters=sizes)
    sizes[0] = 2
    assert mixture.replace(packing_fraction=0.1).diameters[0] == 1
    with pytest.raises(AttributeError, match="replace"):
        mixture.packing_fraction = 0.3


def test_mixtures_compare_and_hash_by_value():
    same = [colloid(), colloid(diameters=[10, 15] * u.nm, shell_widths=["1 nm", "1 nm"])]
    others = [
        colloid(packing_fraction=0.26),
        colloid(species=["a", "b"]),
        colloid(temperature="299 K"),
        colloid(diameters=["100 A", "150 A"]),
        colloid(energies=0),
        sticky_binary(),
        sticky_binary(stickiness=0.1),
        rfa.example("fig-6"),
        rfa.example("fig-s16"),
    ]
    assert len({*same, *others}) == 1 + len(others)
    assert binary(reduced_energies=-0.0) == binary(reduced_energies=0) != "a mixture"


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
@pytest.mark.parametrize("mixture", [colloid(), sticky_binary(), rfa.example("fig-6")])
def test_copies_and_pickles_stay_read_only(clone, mixture):
    twin = clone(mixture)
    assert twin == mixture
    assert twin.replace(packing_fraction=0.1) == mixture.replace(packing_fraction=0.1)
    values = [twin.potential.core, *vars(twin).values(), *vars(twin.potential).values()]
    assert {v.flags.writeable for v in values if isinstance(v, np.ndarray)} == {False}
    with pytest.raises(AttributeError):
        del twin.diameters
