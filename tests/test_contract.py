"""`solve`, solutions and the pair potential: one door for our providers and for others."""

import inspect
import re
import typing
from collections import Counter

import numpy as np
import pytest
import xarray as xr
from helpers import CONTRAST, ROOT, assert_same, binary, colloid, measured, sticky_binary
from scipy.integrate import quad

import rfa_plugin as rfa
from rfa_plugin.analysis.accessor import Accessor
from rfa_plugin.fitting.result import Fit
from rfa_plugin.hosts.mixscatter import LiquidStructure

FREE_ENERGY = ["reduced_excess_chemical_potential", "reduced_excess_free_energy"]
GRIDS = {"r": [1.05, 1.3, 2.5], "q": [0, 3, 7]}
SHORT = {"particles": 200, "sweeps": 200, "equilibration": 0, "chains": 1}


class Computing:
    """Another package's provider, which hands its work to one of ours and counts the calls."""

    name, description = "theirs", ""

    def __init__(self, ours="rfa"):
        self.ours, self.calls = rfa.providers()[ours], 0
        self.why_not, self.extra_variables = self.ours.why_not, self.ours.extra_variables

    def compute(self, mixture, r=None, q=None, **options):
        self.calls += 1
        return self.ours.compute(mixture, r, q, **options)


class Solving(Computing):
    def solve(self, mixture, **options):
        self.calls += 1
        return self.ours.solve(mixture, **options)


@pytest.mark.parametrize("kind", [Computing, Solving])
@pytest.mark.parametrize(
    ("name", "mixture"),
    [("rfa", binary()), ("py-shs", sticky_binary()), ("py-shs", binary()), ("py-ahs", binary())],
)
def test_their_sweep_is_ours(kind, name, mixture):
    over = {"packing_fraction": [0.1, 0.2, 1.5]}
    theirs, ours = (
        rfa.sweep(mixture, over, provider, thermodynamics=True, **GRIDS)
        for provider in (kind(name), name)
    )
    xr.testing.assert_allclose(theirs, ours.drop_vars(FREE_ENERGY, errors="ignore"), 1e-9)


def test_a_state_is_solved_once_whatever_is_asked():
    histogram = rfa.structure(binary(), "monte-carlo", r=[1.2, 1.4], **SHORT).rfa.pairs()
    smeared = measured(colloid(), np.linspace(0.1, 1, 9), 0).assign(q_resolution=lambda d: d.q / 5)
    over = {"packing_fraction": [0.1]}
    for job in (
        lambda p: rfa.thermodynamics(binary(), p),
        lambda p: rfa.sweep(binary(), over, p, thermodynamics=True, **GRIDS),
        lambda p: rfa.compare(binary(), histogram[["g", "bin_start", "bin_end"]], provider=p),
        lambda p: rfa.compare(colloid(), smeared, provider=p, **CONTRAST),
    ):
        provider = Solving()
        job(provider)
        assert provider.calls == 1


def test_their_simulation_fills_bins_of_any_width_and_keeps_its_errors():
    edges = {"bin_start": [1.0, 1.1, 1.4], "bin_end": [1.1, 1.4, 1.45]}
    unit = {"units": "1"}
    data = xr.Dataset(
        {k: ("r", v, unit) for k, v in (edges | {"g": [1.0] * 3}).items()},
        {"r": ("r", [1.05, 1.25, 1.425], unit)},
    )
    provider = Solving("monte-carlo")
    found = rfa.compare(binary(), data, provider=provider, pairs="a-a", **SHORT).model
    fine = rfa.structure(binary(), provider, r=np.arange(1.025, 1.45, 0.05), **SHORT)
    volume = (fine.bin_end**3 - fine.bin_start**3).values
    sums = np.add.reduceat([fine.g.values[0, 0] * volume, volume], [0, 2, 8], axis=1)
    np.testing.assert_allclose(found, sums[0] / sums[1], 1e-9)
    swept = rfa.sweep(binary(), {"packing_fraction": [0.25]}, provider, r=fine.r, **SHORT)
    assert_same(swept.squeeze(), fine, 1e-12, ["g", "g_error", "g_contact_error"])


@pytest.mark.parametrize("name", ["rfa", "py-shs", "py-ahs", "oz"])
def test_a_solution_gives_the_same_however_often_it_is_asked(name):
    r, q = np.array([9, 10.5, 14, 30]), np.array([0, 0.3, 0.7])
    solution = rfa.providers()[name].solve(colloid())
    expected = rfa.structure(colloid(), name, r=[f"{x} nm" for x in r], q=[f"{k} 1/nm" for k in q])
    for _ in range(2):
        found = solution.contact() | {"g": solution.g(r), "h_tilde": solution.h_tilde(q)}
        assert_same(found, expected, 1e-9, found)
        for values in found.values():
            values[:] = 0
    doubts = expected.accuracy_warning.splitlines()  # the host adds what is impossible
    assert solution.warnings == [line for line in doubts if "impossible" not in line]


def test_solve_refuses_what_the_provider_cannot_treat():
    with pytest.raises(rfa.InputError, match="no width"):
        rfa.providers()["rfa"].solve(sticky_binary())
    with pytest.raises(rfa.NoSolutionError):
        rfa.providers()["py-shs"].solve(sticky_binary(baxter_tau=0.01))


class Ideal(rfa.Solution):
    def h_tilde(self, q):
        return np.zeros((2, 2, q.size))


@pytest.mark.parametrize(
    ("solve", "job", "words"),
    [
        (lambda m: {}, rfa.structure, "a dict, not an rfa_plugin.Solution"),
        (rfa.Solution, rfa.thermodynamics, "does not supply g_contact"),
        (rfa.Solution, lambda m, p: rfa.intensity(m, 1, sld=1, provider=p), "not supply S"),
        (
            type("Flat", (rfa.Solution,), {"contact": lambda self: {"g_contact": np.ones(2)}}),
            rfa.structure,
            r"g_contact has the shape \(2,\), not \(2, 2\)",
        ),
    ],
)
def test_a_bad_solution_is_refused(solve, job, words):
    provider = Solving()
    provider.solve = lambda mixture: solve(mixture)
    with pytest.raises(rfa.InputError, match=words):
        job(binary(), provider)


def test_a_solution_supplies_what_it_can():
    provider = Solving()
    provider.solve = lambda mixture: Ideal(mixture)
    assert {"g", "S"} & set(rfa.structure(binary(), provider)) == {"S"}
    assert rfa.thermodynamics(binary(), provider).reduced_compressibility == pytest.approx(1)


def test_a_providers_own_variables_and_attributes_are_kept():
    provider = Computing()
    provider.compute = lambda mixture, r, q: (
        rfa.structure(mixture, r=r, q=q)
        .assign(own=xr.DataArray([1, 2], {"order": [3, 4]}, attrs={"units": "1"}))
        .assign_attrs(note="theirs")
    )
    found = rfa.structure(binary(), provider, **GRIDS)
    assert (found.own.sel(order=4), found.note, found.provider) == (2, "theirs", "theirs")


def test_the_pair_potential():
    mixture = binary(shell_widths=[0.1, 0.3], reduced_energies=[[-1, np.inf], [np.inf, 0.7]])
    u = mixture.potential
    np.testing.assert_allclose(u.jumps[0], [[1, 1.1], [1.45, 1.45]])
    r = np.array([0.99, 0.3 + 0.7, 1.1, 1.44, 1.45])
    np.testing.assert_allclose(u.boltzmann(r)[0], [[0, np.e, 1, 1, 1], [0, 0, 0, 0, 1]])
    for i, j in np.ndindex(2, 2):
        mayer = quad(
            lambda x, pair=(i, j): (u.boltzmann(np.array([x]))[pair][0] - 1) * x * x,
            0,
            2,
            points=u.jumps[i, j],
        )[0]
        assert u.second_virial()[i, j] == pytest.approx(-2 * np.pi * mayer)


def public_callables():
    found = [getattr(rfa, name) for name in rfa.__all__ if name.islower() and name != "hookspecs"]
    ours = rfa.providers().values()
    found += [provider.solve for provider in ours] + [LiquidStructure]
    classes = rfa.Mixture, rfa.Batch, rfa.Solution, type(binary().potential)
    specs = rfa.hookspecs.BatchProvider, rfa.hookspecs.IterativeProvider, type(next(iter(ours)))
    for kind in *classes, *specs, Accessor:
        members = inspect.getmembers(kind, lambda m: inspect.isfunction(m) or inspect.ismethod(m))
        found += [member for name, member in members if not name.startswith("_")]
    terms = [getattr(rfa.interactions, name) for name in rfa.interactions.__all__]
    return [*found, *classes, *terms, rfa.Shape, Fit.sample, Fit.save]


@pytest.mark.parametrize("function", public_callables(), ids=lambda f: f.__qualname__)
def test_public_signatures_have_real_types_and_help(function):
    typed = function.__init__ if inspect.isclass(function) else function
    hints, text = typing.get_type_hints(typed), inspect.getdoc(function)
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    assert set(hints) >= {*names, "return"}
    assert not re.search(r"\bAny\b", str(hints))
    assert [name for name in names if not re.search(rf"\b{name}\b", text)] == []
    assert "docs/" not in text


def test_each_class_has_a_name_of_its_own():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "rfa_plugin").rglob("*.py"))
    names = Counter(re.findall(r"(?m)^ *class _?(\w+)[(:]", source))
    names.update(re.findall(r"(?m)^_?(\w+): TypeAlias", source))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
