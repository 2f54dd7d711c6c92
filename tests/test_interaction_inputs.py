"""Interactions as users give, vary, store and mistype them."""

import pickle

import numpy as np
import pytest
import xarray as xr
from helpers import DATA, assert_same
from references.tails import TWO, spheres

import rfa_plugin as rfa
from rfa_plugin.cli import main
from rfa_plugin.interactions import Depletion, ScreenedCoulomb, Steps, Tabulated, Yukawa
from rfa_plugin.io.state import read_state, write_state
from rfa_plugin.state.mixture import arguments_of
from rfa_plugin.state.units import quantity

HNC = {"closure": "hnc", "q": ["0.1 1/nm", "0.5 1/nm"]}
SALTED = ScreenedCoulomb([8, 12], salt_concentration="20 mM")
ALL = spheres(
    0.1,
    SALTED,
    Yukawa("-1 kJ/mol", "10 A"),
    Yukawa("0.2 kT", "3 nm"),
    Steps(["1 nm", "2 nm"], ["-0.5 kT", "0.2 kT"]),
    Depletion("2 nm", 0.02),
    Tabulated(quantity([10, 20, 30], "nm"), reduced_energies=[0.3, 0.1, 0]),
    **TWO,
    species=["a", "b"],
)
CONTRAST = {"sld": "1e-6 1/A^2", "solvent_sld": "6e-6 1/A^2"}


def test_a_saved_result_gives_its_mixture_back(tmp_path):
    found = rfa.structure(ALL, closure="hnc")
    assert found.provider == "oz"
    found.rfa.to_length_unit("nm").to_netcdf(tmp_path / "a.nc", engine="scipy")
    back = xr.load_dataset(tmp_path / "a.nc")
    assert rfa.Mixture.from_dataset(back) == ALL == pickle.loads(pickle.dumps(ALL))
    assert_same(
        rfa.thermodynamics(back), rfa.thermodynamics(ALL, closure="hnc"), 1e-9, ["pressure"]
    )
    in_angstrom = back.rfa.to_length_unit("A").rfa.pair_potential()
    np.testing.assert_allclose(in_angstrom, found.rfa.pair_potential(), atol=1e-12)


@pytest.mark.parametrize(
    "damage",
    [lambda ds: ds.drop_vars("interaction_parameters"), lambda ds: ds.isel(species_i=[1, 0])],
)
def test_a_result_never_gives_a_mixture_with_other_interactions(damage):
    with pytest.raises(rfa.InputError, match="interactions"):
        rfa.Mixture.from_dataset(damage(rfa.structure(ALL, **HNC)))


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_state_file_holds_every_term(tmp_path, suffix):
    write_state(tmp_path / f"a.{suffix}", {"mixture": arguments_of(ALL)})
    assert read_state(tmp_path / f"a.{suffix}").mixture == ALL


def test_the_sample_files_with_interactions_open(tmp_path):
    state = read_state(DATA / "state-1-interactions.toml")
    stored = xr.load_dataset(DATA / "dataset-1-interactions.nc")
    assert rfa.Mixture.from_dataset(stored) == state.mixture
    assert_same(state.run(), stored, 1e-3, ["S"])
    for flag, suffix in ("-o", "csv"), ("--plot", "png"):
        path = tmp_path / f"a.{suffix}"
        assert main(["structure", str(DATA / "state-1-interactions.toml"), flag, str(path)]) == 0
        assert path.stat().st_size > 1000


@pytest.mark.parametrize(
    ("name", "values", "number", "changes"),
    [
        ("screened_coulomb.charges", [0, 4], 0, {"charges": 4}),
        ("screened_coulomb.charges[b]", [1, 4], 0, {"charges": [8, 4]}),
        ("screened_coulomb.debye_length", ["1 nm", "2 nm"], 0, {"debye_length": "2 nm"}),
        ("yukawa_2.energies[a,b]", ["0 kT", "1 kT"], 2, {"reduced_energies": [[0.2, 1], [1, 0.2]]}),
        ("steps.widths[2]", ["0 A", "30 A"], 3, {"widths": ["1 nm", "3 nm"]}),
    ],
)
def test_a_sweep_over_a_term(name, values, number, changes):
    swept = rfa.sweep(ALL, {name: values}, **HNC)
    last = swept.isel({swept.S.dims[0]: 1})
    terms = list(ALL.interactions)
    terms[number] = terms[number].replace(**changes)
    expected = rfa.structure(ALL.replace(interactions=terms), **HNC)
    assert_same(last, expected, 1e-6, ["S"])
    assert_same(rfa.structure(rfa.Mixture.from_dataset(last), **HNC), expected, 1e-6, ["S"])
    intensities = rfa.intensity(swept, **CONTRAST).intensity[1]
    np.testing.assert_allclose(intensities, rfa.intensity(expected, **CONTRAST).intensity, 1e-6)


def test_a_new_temperature_keeps_energies_and_moves_the_bjerrum_length():
    mixture = spheres(0.1, Yukawa("-1 kT", "1 nm"), ScreenedCoulomb(10, "2 nm"))
    warm = mixture.replace(temperature="596 K").potential.contact_energy
    np.testing.assert_allclose(warm, mixture.potential.contact_energy / 2)


def test_a_fit_finds_the_charge_and_the_depth():
    true = spheres(0.08, ScreenedCoulomb(25, salt_concentration="5 mM"), Yukawa("-2 kT", "1 nm"))
    data = rfa.intensity(true, quantity(np.linspace(0.05, 0.8, 40), "1/nm"), **CONTRAST)
    start = spheres(0.08, ScreenedCoulomb(15, salt_concentration="5 mM"), Yukawa("-1 kT", "1 nm"))
    vary = {"screened_coulomb.charges": (1, 60), "yukawa.energies": ("-4 kT", "0 kT")}
    found = rfa.fit(start, data, vary, **CONTRAST).values
    assert list(found.values()) == pytest.approx([25, -2], rel=0.01)


def test_interpolation_and_plots_keep_to_the_sides_of_a_step():
    mixture = spheres(0.2, Steps(["2 nm", "2 nm"], ["-1 kT", "1 kT"]))
    found, r = rfa.structure(mixture), ["11.999 nm", "12.001 nm", "13.999 nm"]
    assert_same(found.rfa.interp(r=r), rfa.structure(mixture, r=r), 1e-3, ["g"])
    drawn = found.rfa.plot("u").lines[0].get_ydata()
    assert set(np.round(drawn[np.isfinite(drawn)], 9)) == {-1, 0, 1}


class Older:
    """A provider from before there were interactions."""

    name = description = "older"

    def why_not(self, mixture):
        return None

    def compute(self, mixture, r=None, q=None):
        return rfa.structure(mixture.replace(interactions=None), r=r, q=q)


@pytest.mark.parametrize("provider", ["rfa", "py-shs", "py-ahs", Older()])
def test_no_provider_drops_a_tail(provider):
    with pytest.raises(rfa.InputError, match=r'interactions.*provider="oz"'):
        rfa.structure(ALL, provider)


def table(r, energies):
    return Tabulated(quantity(r, "nm"), reduced_energies=energies)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: table([10, 12, 11], [1, 0.5, 0]), "sorted to rise, and does not at row 3"),
        (lambda: table([10, 11, 12], [np.inf, 1, 0]), "must be finite"),
        (lambda: table([10, 11, 12], [np.nan, 1, 0]), "NaN"),
        (lambda: table([10, 11, 12], [1, 0]), "an energy for each"),
        (lambda: spheres(0.1, table([10, 12], [-1, -1])), "far from zero at its end"),
        (lambda: spheres(0.1, table([11, 12], [-1, 0])), "beyond the core"),
        (lambda: spheres(0.1, table([1, 2], [-1, 0])), "within the core"),
        (lambda: spheres(0.1, ScreenedCoulomb(5, "1 nm"), temperature=None), "temperature"),
        (lambda: spheres(0.1, Yukawa("1 kJ/mol", "1 nm"), temperature=None), "needs a temperature"),
        (lambda: spheres(0.1, ScreenedCoulomb(5, 1), diameters=1), "with a unit"),
        (lambda: spheres(0.1, ScreenedCoulomb(5, salt_concentration=20)), "bare number"),
        (lambda: spheres(0.1, ScreenedCoulomb(5, salt_concentration="-1 mM")), "not negative"),
        (lambda: spheres(0.1, ScreenedCoulomb("5 mV", "1 nm")), "wrong dimension"),
        (lambda: spheres(0.1, SALTED), "one per species"),
        (lambda: ScreenedCoulomb(5), "either debye_length or salt_concentration"),
        (lambda: ScreenedCoulomb(5, "1 nm", "1 mM"), "either debye_length or salt_concentration"),
        (lambda: spheres(0.1, Yukawa("1 kT", 2)), "decay_length = 2. is a bare number"),
        (lambda: Yukawa("1 kT"), "needs decay_length"),
        (lambda: spheres(0.1, Steps(["1 nm"], ["1 kT", "2 kT"])), "1 widths and 2 energies"),
        (lambda: spheres(0.1, Depletion("0.1 nm", 5)), "the limit is -100"),
        (lambda: spheres(0.1, "yukawa"), "must be terms"),
        (lambda: spheres(0.1, {"kind": "yukava"}), "Did you mean 'yukawa'"),
        (lambda: spheres(0.1, {"kind": "depletion", "depletant_fraction": 1}), "needs depletant_d"),
        (lambda: spheres(0.1, {"kind": "steps", "width": 1}), "Did you mean 'widths'"),
        (lambda: rfa.structure(spheres(0.1, Yukawa("1 kT", "1 mm"))), "range .* of its potential"),
        (lambda: rfa.sweep(ALL, {"yukawa.length": [1]}), "Did you mean 'yukawa.decay_length'"),
        (lambda: rfa.sweep(ALL, {"steps.widths[3]": [1]}), "from 1 to 2"),
    ],
)
def test_bad_input_names_its_cause(make, words):
    with pytest.raises(rfa.InputError, match=words):
        make()
