"""A state gives the same in a batch as alone, whoever its neighbours are."""

import warnings
from itertools import product

import numpy as np
import pytest
import xarray as xr
from helpers import binary, colloid, sticky_binary
from references.slow_root import random_state

import rfa_plugin as rfa
from rfa_plugin.errors import gist
from rfa_plugin.fitting.problem import Problem
from rfa_plugin.fitting.series import by_curve
from rfa_plugin.results.automatic import TRY_OZ

Q = np.array([0, 1e-3, 0.02, 0.5, 3, 7, 40])
DENSITIES = [0, 0.03, 0.2, 0.38, 0.55]
PROTEINS = rfa.Mixture(
    species=["a", "b"],
    diameters=["3 nm", "5 nm"],
    concentrations=["50 mg/mL", "80 mg/mL"],
    molar_masses=["14 kDa", "66 kDa"],
    shell_widths="0.3 nm",
    energies="-2 kJ/mol",
    temperature="25 degC",
)
UNLIKE = rfa.Mixture.nonadditive(
    species=["a", "b"],
    contact_distances=[[1, 1.3], [1.3, 1.5]],
    mole_fractions=[0.5, 0.5],
    packing_fraction=0.2,
)
SPREAD = rfa.Mixture.polydisperse(
    mean_diameter=1,
    polydispersity=0.1,
    classes=4,
    packing_fraction=0.2,
    shell_widths=0.1,
    reduced_energies=-1,
)


class Alone:
    """One of our providers, without its batches."""

    description = ""

    def __init__(self, name):
        ours = rfa.providers()[name]
        for member in [
            "name",
            "why_not",
            "solve",
            "compute",
            "extra_variables",
            "gives_free_energy",
        ]:
            setattr(self, member, getattr(ours, member))


class Counting(Alone):
    """With them, and a record of what it is asked."""

    def __init__(self, name, change=lambda solution: None):
        super().__init__(name)
        self.ours, self.change, self.batches, self.singles = rfa.providers()[name], change, [], 0
        self.solve = self._solve

    def _solve(self, mixture, **options):
        self.singles += 1
        return self.ours.solve(mixture, **self._known(options))

    def solve_batch(self, batch, **options):
        self.batches.append(len(batch))
        solution = self.ours.solve_batch(batch, **self._known(options))
        self.change(solution)
        return solution

    def _known(self, options):
        return options if self.name == "rfa" else {}


def assert_same_sweeps(together, alone):
    assert set(together.variables) == set(alone.variables)
    for name in alone.data_vars:
        size = np.abs(np.nan_to_num(alone[name].values, posinf=0)).max()
        np.testing.assert_allclose(together[name], alone[name], 1e-10, 1e-10 * size, err_msg=name)


def both_ways(mixture, over, name, **arguments):
    q = Q if mixture.length_unit is None else [f"{x} 1/nm" for x in Q]
    return [
        rfa.sweep(mixture, over, provider, q=q, thermodynamics=name != "py-shs", **arguments)
        for provider in (name, Alone(name))
    ]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.slow
def test_random_states_agree_in_values_status_and_warnings(seed):
    mixture = random_state(seed)
    over = {"packing_fraction": DENSITIES, "reduced_energies[1,1]": [-2.5, 0, 1.5]}
    correction = [True, False, "real-space"][seed % 3]
    together, alone = both_ways(mixture, over, "rfa", shell_correction=correction)
    assert_same_sweeps(together, alone)
    first, second = ({*map(gist, ds.accuracy_warning.splitlines())} for ds in (together, alone))
    assert first - {TRY_OZ} == second


@pytest.mark.parametrize(
    ("mixture", "name", "over"),
    [
        (binary(), "rfa", {"shell_widths[a]": [0, 0.1, 0.5, 1.3], "diameters[b]": [0.4, 1, 9]}),
        (binary(), "rfa", {"energies[a,b]": ["-9 kT", "0 kT", "3 kT", "inf kT"]}),
        (binary(), "rfa", {"reduced_energies": [-1, 0, np.inf], "number_density": [0.05, 0.3, 9]}),
        (binary(), "rfa", {"mole_fractions": [0, 0.3, 1], "diameters": [[1, 2], [3, 1]]}),
        (binary(number_density=0.2), "rfa", {"diameters[b]": [5, 1, 1.5]}),
        (binary(), "py-ahs", {"reduced_energies": [0, 1], "packing_fraction": DENSITIES}),
        (binary(), "py-shs", {"reduced_energies": [-4, 0, 1], "shell_widths": [0, 0.05, 0.2]}),
        (sticky_binary(), "py-shs", {"baxter_tau": [0.02, 0.2, np.inf], "diameters[2]": [1, 4]}),
        (
            sticky_binary(),
            "py-shs",
            {"stickiness[1,2]": [0, 0.2, 3], "packing_fraction": DENSITIES},
        ),
        (
            colloid(),
            "rfa",
            {"temperature": ["-20 degC", "80 degC"], "shell_widths": ["5 A", "9 A"]},
        ),
        (colloid(), "rfa", {"number_density": ["0 mM", "0.1 mM"], "energies": ["-5 meV", "9 meV"]}),
        (
            PROTEINS,
            "rfa",
            {"concentrations[a]": ["0 mM", "3 mM"], "molar_masses[b]": ["5e4 g/mol"]},
        ),
        (PROTEINS, "rfa", {"concentrations": ["0 g/L", "90 g/L", "3000 g/L"]}),
        (PROTEINS, "py-ahs", {"packing_fraction": [0.1, 0.3], "mole_fractions[b]": [0.1, 0.6]}),
        (
            UNLIKE,
            "rfa",
            {"contact_distances[a,b]": [1.1, 1.25, 1.4], "packing_fraction": DENSITIES},
        ),
        (SPREAD, "rfa", {"polydispersity": [0, 0.1, 0.3], "packing_fraction": [0.1, 0.4, 1]}),
        (SPREAD.replace(classes=9), "rfa", {"reduced_energies": [-3, -1.8, -1, 2]}),
        (SPREAD.replace(classes=9), "py-ahs", {"mean_diameter": [1, 2, 3]}),
    ],
)
def test_every_kind_of_parameter(mixture, name, over):
    assert_same_sweeps(*both_ways(mixture, over, name))


def test_auto_takes_for_each_state_the_theory_of_a_single_call():
    over = {"reduced_energies": [-1, 0], "shell_widths": [0, 0.1]}
    swept = rfa.sweep(binary(), over, q=Q)
    for values in product(*over.values()):
        state = dict(zip(over, values, strict=True))
        single = rfa.structure(binary(**state), q=Q)
        np.testing.assert_allclose(swept.S.sel(state), single.S, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("chunks", [1, 7, 50])
def test_neighbours_do_not_matter_even_at_the_edge_of_the_solutions(chunks):
    over = {"reduced_energies": np.linspace(-2.6, -1.4, 25), "shell_widths": [0.1, 0.28]}
    whole = rfa.sweep(binary(packing_fraction=0.15), over, q=Q, thermodynamics=True)
    assert 5 < whole.status.sum() < 45
    lazy = rfa.sweep(binary(packing_fraction=0.15), over, q=Q, thermodynamics=True, chunks=chunks)
    assert_same_sweeps(lazy.compute(), whole)


@pytest.mark.parametrize(
    "over",
    [
        {"diameters[a]": [1, 1e-5, 2], "diameters[b]": [1e-5, 1.0]},
        {"mole_fractions": [[0, 1], [0.5, 0.4], [0.1, 0.9], [1, 0]]},
        {"reduced_energies": [[[0, 0], [0, 0]], [[1, 0], [2, 1]], [[3, 0], [0, 3]]]},
    ],
)
def test_a_bad_state_amid_good_ones_gets_its_own_error(over):
    with pytest.raises(rfa.InputError, match=r"size ratio|sum to 1|symmetric"):
        rfa.sweep(binary(), over, q=Q)


def test_a_sweep_uses_the_batches_of_any_provider_and_leaves_nothing_to_single_calls():
    provider = Counting("rfa")
    swept = rfa.sweep(binary(), {"reduced_energies": np.linspace(-4, -0.1, 600)}, provider, q=Q)
    assert (provider.batches, provider.singles) == ([300, 300], 0)
    assert 0 < swept.status.sum() < 600


def test_deferred_states_are_solved_alone():
    def spoil(solution):
        solution.deferred[1] = True
        solution.g_contact[1] = np.nan

    provider, over = Counting("rfa", spoil), {"packing_fraction": [0.1, 0.2, 0.3]}
    assert_same_sweeps(*(rfa.sweep(binary(), over, p, q=Q) for p in (provider, Alone("rfa"))))
    assert provider.singles == 1


def test_the_host_checks_each_state_of_a_batch():
    def spoil(solution):
        solution.g_contact[1], solution.g_contact[3] = -1, np.nan

    over = {"packing_fraction": [0.05, 0.06, 0.07, 0.08]}
    with pytest.warns(rfa.AccuracyWarning, match="2 of 4 states .* not a number.* down to -1,"):
        swept = rfa.sweep(binary(), over, Counting("rfa", spoil), q=Q)
    assert swept.warned.values.tolist() == [0, 1, 0, 1]


def test_a_batch_has_the_attributes_of_its_mixtures():
    mixtures = [colloid(), colloid(packing_fraction=0.1), colloid(energies="inf kT")]
    batch = rfa.Batch(mixtures)[1:]
    for name in [
        "diameters",
        "number_density",
        "temperature",
        "reduced_energies",
        "contact_distances",
    ]:
        np.testing.assert_array_equal(
            getattr(batch, name), [getattr(m, name) for m in mixtures[1:]]
        )
    with pytest.raises(rfa.InputError, match="same species, kind and units"):
        rfa.Batch([colloid(), binary()])
    assert not hasattr(rfa.providers()["oz"], "solve_batch")


def measured(resolution):
    q = np.linspace(0.3, 12, 40)
    data = rfa.intensity(binary(), q, sld=[1, 2])[["intensity"]]
    data["uncertainty"] = (0.01 * data["intensity"]).assign_attrs(units="1")
    return data.assign({resolution: ("q", 0 * q + 0.2, {"units": "1"})}) if resolution else data


VARY = {
    "packing_fraction": (0.05, 0.4),
    "diameters[b]": (1, 2),
    "reduced_energies[a,a]": (-2, 0),
    "scale": (0.5, 1),
}


@pytest.mark.parametrize("resolution", [None, "q_resolution", "slit_length"])
def test_a_jacobian_is_one_batch_and_equals_that_of_single_calls(resolution):
    def problem(provider):
        arguments = {"sld": [1, 2], "provider": provider}
        return Problem(by_curve(binary(), measured(resolution), arguments), VARY, None)

    provider, u = Counting("rfa"), np.array([0.5, 0.4, 0.6, 1])
    together, alone = problem(provider).jacobian(u), problem(Alone("rfa")).jacobian(u)
    assert (provider.batches, provider.singles) == ([4], 0)
    assert (abs(together - alone) <= 1e-3 * abs(alone).max(0)).all()


def test_starts_and_walkers_come_in_batches():
    provider = Counting("rfa")
    found = rfa.fit(binary(), measured(None), VARY, sld=[1, 2], provider=provider, starts=6)
    assert 5 in provider.batches
    provider.batches, provider.singles = [], 0
    with warnings.catch_warnings(action="ignore"):
        draws = found.sample(steps=8, walkers=16)
    assert isinstance(draws, xr.Dataset)
    assert sum(provider.batches) > 10 * provider.singles
