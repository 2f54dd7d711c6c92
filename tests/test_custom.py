"""The user's own function equals the term that it imitates, and survives files as a table."""

import pickle

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad

import rfa_plugin as rfa
from rfa_plugin.interactions import Custom, Gaussian, LennardJones, Steps, Yukawa
from rfa_plugin.io.state import read_state

R, Q = np.linspace(0.01, 4, 134), np.linspace(0, 20, 41)
BINARY = {"diameters": [1, 1.3], "mole_fractions": [0.6, 0.4], "species": ["a", "b"]}


def mie(r, sigma, depth, n=12):
    return 4 * depth * ((sigma / r) ** n - (sigma / r) ** 6)


def cut(r, sigma, depth):
    return np.where(r < 2 * sigma, mie(r, sigma, depth), 0)


def yukawa(r, sigma, energies, length):
    return energies * sigma / r * np.exp((sigma - r) / length)


def well(r, sigma, depth, width):
    return np.where(r <= sigma, np.inf, np.where(r < sigma + width, -depth, 0))


def gaussian(r, sigma, height):
    return height * np.exp(-((r / sigma) ** 2))


def fluid(term, hard_core=False, **others):
    given = {"diameters": 1, "packing_fraction": 0.25, "temperature": 1} | others
    return rfa.Mixture(hard_core=hard_core, interactions=[term], **given)


MATRIX = [[0.5, 0.3], [0.3, 0.4]]
TWINS = [
    (Custom(mie, depth=0.6), LennardJones(0.6), False, {}),
    (Custom(cut, depth=MATRIX), LennardJones(MATRIX, cutoff=2), False, BINARY),
    (Custom(gaussian, height=3), Gaussian(3), False, BINARY),
    (Custom(yukawa, energies=-1, length=0.4), Yukawa(-1, 0.4), True, BINARY),
    (Custom(well, depth=0.7, width=0.37), Steps([0.37], [-0.7]), True, BINARY),
]


@pytest.mark.parametrize(("own", "named", "hard_core", "others"), TWINS)
def test_it_equals_the_named_term_and_so_does_its_table(own, named, hard_core, others, tmp_path):
    found, expected = (
        rfa.sweep(
            fluid(term, hard_core, **others),
            {"temperature": [1, 1.5]},
            r=R,
            q=Q,
            thermodynamics=True,
        )
        for term in (own, named)
    )
    found.to_netcdf(tmp_path / "own.nc")
    saved = xr.load_dataset(tmp_path / "own.nc").isel(temperature=1)
    with pytest.warns(UserWarning, match="cannot hold the function of Custom"):
        table = rfa.Mixture.from_dataset(saved)
    again = rfa.sweep(table, {"temperature": [1, 1.5]}, r=R, q=Q, thermodynamics=True)
    for name in "g", "S", "compressibility_factor", "reduced_excess_energy", "second_virial":
        np.testing.assert_allclose(found[name], expected[name], atol=3e-4)
        np.testing.assert_allclose(again[name], expected[name], atol=1e-3)


def test_its_parameters_are_swept_and_fitted_with_units(tmp_path):
    state = {"diameters": ["4 nm", "5 nm"], "temperature": "300 K"}
    own, named = (
        fluid(term, True, **BINARY | state)
        for term in (Custom(yukawa, energies="-1 kT", length="10 A"), Yukawa("-1 kT", "1 nm"))
    )
    q, values = [f"{x / 4} 1/nm" for x in Q], ["-1.5 kT", "-0.5 kT"]
    found, expected = (
        rfa.sweep(m, {"temperature": ["350 K"], f"{kind}.energies[a,b]": values}, q=q)
        for m, kind in ((own, "custom"), (named, "yukawa"))
    )
    np.testing.assert_allclose(found.S, expected.S, atol=3e-4)
    data = rfa.structure(named.replace(**{"yukawa.decay_length": "1.4 nm"}), q=q, closure="hnc")
    fitted = rfa.fit(own, data, {"custom.length": ("0.5 nm", "2 nm")}, closure="hnc")
    assert fitted.values["custom.length"].m_as("nm") == pytest.approx(1.4, abs=2e-3)
    with pytest.warns(UserWarning, match="cannot hold the function"):
        fitted.save(tmp_path / "fit.nc")
    reopened = rfa.read_fit(tmp_path / "fit.nc")
    assert rfa.compare(reopened.mixture, data, **reopened.arguments).rms_relative_residual < 1e-3
    with pytest.raises(rfa.InputError, match="had a function"):
        reopened.sample(10)


def test_a_sweep_may_pass_through_a_function_without_jumps():
    own = fluid(Custom(well, depth=0.5, width=0.3), True)
    swept = rfa.sweep(own, {"custom.depth": [-0.5, 0, 0.5, 0]}, q=Q)
    assert swept.jump_distance.max("jump").values.ravel() == pytest.approx([1.3, 1, 1.3, 1])


def test_a_catastrophe_behind_a_wall_is_left_out():
    def buckingham(r, sigma):
        return 0.5 * (0.75 * np.exp(14 * (1 - r / sigma)) - 1.75 * (sigma / r) ** 6)

    ds = rfa.structure(fluid(Custom(buckingham)), r=R)
    assert ds.g.sel(r=slice(0, 0.6)).max() < 1e-9 and "barrier" in ds.accuracy_warning


def test_it_is_equal_only_with_the_same_function():
    term = Custom(mie, depth=0.5)
    assert pickle.loads(pickle.dumps(fluid(term))) == fluid(term) != fluid(Custom(cut, depth=0.5))
    assert repr(term.replace(depth=0.2)) == "Custom(mie, depth=0.2)"


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda r, sigma: np.sqrt(2 - r), "returns NaN at r"),
        (lambda r, sigma: 1 / r, "does not decay"),
        (lambda r, sigma: 1 + np.exp(-r), "does not decay"),
        (lambda r, sigma: np.exp(r), "does not decay"),
        (lambda r, sigma: -(r**-6), "collapse"),
        (lambda r, sigma: 5e-4 * r**-3, "does not decay"),
        (lambda r, sigma: 50 * np.exp(-r * r) - np.exp(-r) / r, "collapse"),
        (lambda r, sigma: 1 if r < sigma else 0, "np.where in place of if"),
        (lambda r, sigma: 1.0, "a plain number for each r"),
        (lambda r, sigma: np.where(r < sigma, np.inf, 0), "hard core as the diameters"),
        (lambda r: r, "function.r, sigma"),
    ],
)
def test_a_bad_function_is_refused_with_its_cause(function, words):
    with pytest.raises(rfa.InputError, match=words):
        fluid(Custom(function))


def test_no_code_is_run_from_a_file(tmp_path):
    (file := tmp_path / "state.toml").write_text(
        "[mixture]\ndiameters = 1\npacking_fraction = 0.1\n[[mixture.interactions]]\n"
        'kind = "custom"\nfunction = "1 / 0"\ndepth = 1\n'
    )
    with pytest.raises(rfa.InputError, match="No code is ever run from a file"):
        read_state(file)


def test_a_barrier_is_that_of_the_whole_potential():
    """Steps lower this one to 15 kT, so that the well behind it counts."""

    def u(r, sigma):
        return 25 * np.exp(-(((r - 1.2) / 0.1) ** 2)) - 10 * (r < 1.3)

    B = (
        2 * np.pi / 3
        - 2 * np.pi * quad(lambda r: np.expm1(-u(r, 1)) * r * r, 1, 3, points=[1.3])[0]
    )
    found = rfa.second_virial(fluid(Custom(u), True))
    assert found.second_virial.item() == pytest.approx(B, rel=1e-4)


def test_a_well_within_a_steep_repulsion_is_resolved():
    own = Custom(lambda r, sigma: np.where(r < 1.1, -1, 15 * np.exp(-(r - 1.1) / 0.1)))
    gas = fluid(own, True, packing_fraction=0.002)
    S, B = rfa.structure(gas, q=0).S.item(), rfa.second_virial(gas).second_virial.item()
    assert pytest.approx(2 * B * gas.number_density, rel=0.03) == 1 / S - 1


def test_a_function_that_reads_a_global_gives_each_mixture_its_own_structure():
    depth = 0.2
    term = Custom(lambda r, sigma: np.where(r < 1.3 * sigma, -depth, 0.0))
    mixtures = []
    for depth in 0.2, 0.6:
        mixtures.append(rfa.Mixture(diameters=1, packing_fraction=0.2, interactions=[term]))
        well = mixtures[-1].replace(interactions=None, shell_widths=0.3, reduced_energies=-depth)
        ours, expected = (rfa.structure(x, "oz", q=0).S.item() for x in (mixtures[-1], well))
        assert ours == pytest.approx(expected, rel=1e-6)
    assert mixtures[0] != mixtures[1]
    with pytest.raises(rfa.InputError, match="other values than when this mixture was made"):
        rfa.structure(mixtures[0], q=0)
