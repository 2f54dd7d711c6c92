"""The results of freud and MDAnalysis as data."""

import freud
import MDAnalysis
import numpy as np
import pytest
import xarray as xr
from MDAnalysis.analysis.rdf import InterRDF, InterRDF_s
from references.inversions import fluid

import rfa_plugin as rfa

BOX, POINTS = freud.data.make_random_system(10, 600, seed=2)
Debye, Direct = (
    freud.diffraction.StaticStructureFactorDebye,
    freud.diffraction.StaticStructureFactorDirect,
)


def atoms(points=POINTS):
    universe = MDAnalysis.Universe.empty(len(points), trajectory=True)
    universe.atoms.positions, universe.dimensions = points + 5, [10] * 3 + [90] * 3
    return universe.atoms


def test_freud_and_mdanalysis_give_the_same_data():
    box, points = freud.data.make_random_system(20, 1500, seed=1)
    theirs = freud.density.RDF(20, 8).compute((box, points[:700]), query_points=points[700:])
    universe = MDAnalysis.Universe.empty(1500, trajectory=True)
    universe.atoms.positions, universe.dimensions = points + 10, [20] * 3 + [90] * 3
    a, b = universe.atoms[:700], universe.atoms[700:]
    one, other = rfa.read_data(theirs, unit="A"), rfa.read_data(InterRDF(a, b, 20, (0, 8)).run())
    xr.testing.assert_allclose(one, other, atol=1e-3)
    assert other.r.units == "angstrom"
    np.testing.assert_allclose(other.bin_end, 0.4 * np.arange(1, 21))
    with pytest.warns(UserWarning, match="with itself"):
        assert rfa.read_data(InterRDF(a, a, 40, (0, 8)).run()).g.max() < 2
    S = freud.diffraction.StaticStructureFactorDirect(5, 2).compute((box, points))
    assert rfa.read_data(S).S.max() < 3  # an ideal gas, without its forward scattering
    by_pair = {"a-a": theirs, ("a", "b"): theirs, "b-b": theirs}
    gas = fluid(
        1e-6, hard_core=False, species=["a", "b"], diameters=[1, 1], mole_fractions=[0.5, 0.5]
    )
    assert rfa.compare(gas, by_pair).pair.values.tolist() == ["a-a", "a-b", "b-b"]
    for unfinished in freud.density.RDF(20, 8), InterRDF(a, b):
        with pytest.raises(rfa.InputError, match="holds no curve"):
            rfa.read_data(unfinished)


def test_a_planar_g_is_refused():
    box, points = freud.data.make_random_system(10, 200, is2D=True, seed=1)
    flat = atoms(points)
    for g in freud.density.RDF(20, 4).compute((box, points)), InterRDF(flat, flat, 9, (1, 4)).run():
        with pytest.raises(rfa.InputError, match="planar"):
            rfa.invert(fluid(0.1, hard_core=False), g, 2.5)


@pytest.mark.filterwarnings("ignore:This S is negative")
@pytest.mark.parametrize(("count", "highest"), [(50, 10), (60, 12), (150, 25), (300, 15)])
def test_debyes_S_starts_where_its_box_allows(count, highest):
    found = rfa.read_data(Debye(count, highest).compute((BOX, POINTS[:200])))
    assert 4 * np.pi / 10 <= found.q[0] < 4 * np.pi / 10 + 1.1 * highest / count


def test_the_ripples_of_debyes_S_are_warned_of():
    with pytest.warns(UserWarning, match="negative .* StaticStructureFactorDirect"):
        rfa.read_data(Debye(60, 12).compute((BOX, POINTS)))


@pytest.mark.parametrize("others", [slice(300), slice(300, None), slice(100)])
def test_a_partial_S_is_refused(others):
    own = POINTS[:100] if others.stop == 100 else POINTS[:300]
    partial = Direct(20, 8).compute((BOX, own), query_points=POINTS[others], N_total=600)
    with pytest.raises(rfa.InputError, match="partial S"):
        rfa.read_data(partial)


@pytest.mark.parametrize("bins", [4, 12, 60])
def test_self_pairs_are_left_out_of_bins_of_any_width(bins):
    group = atoms()
    with_themselves = (
        freud.density.RDF(bins, 4).compute((BOX, POINTS), query_points=POINTS),
        InterRDF(group, group, bins, (0, 4)).run(),
        InterRDF(group[:400], group[300:], bins, (0, 4)).run(),
    )
    for g in with_themselves:
        with pytest.warns(UserWarning, match="with itself"):
            assert rfa.read_data(g).bin_start[0] == pytest.approx(4 / bins)
    assert rfa.read_data(freud.density.RDF(bins, 4).compute((BOX, POINTS))).r.size == bins
    excluded = InterRDF(group, group, bins, (0, 4), exclusion_block=(1, 1)).run()
    assert rfa.read_data(excluded).r.size == bins


def test_mdanalysis_serves_a_run_in_any_units_and_ions():
    group = atoms()
    g = InterRDF(group[:200], group[200:], 6, (1, 4)).run()
    assert rfa.read_data(g, unit="nm").r.units == "nm"
    assert rfa.read_data(g, unit="reduced").r.units == "1"
    ions = {"species": ["Na+", "Cl-"], "diameters": [1, 1], "mole_fractions": [0.5, 0.5]}
    gas = fluid(1e-6, hard_core=False, **ions)
    for data in {("Na+", "Cl-"): g, ("Cl-", "Cl-"): g}, {"Cl--Na+": g, "Cl--Cl-": g}:
        assert abs(rfa.compare(gas, data).residual).max() < 0.1


@pytest.mark.filterwarnings("ignore:The `u` attribute")
def test_a_g_for_each_pair_of_sites_is_refused():
    group = atoms()
    sites = InterRDF_s(group.universe, [[group[:2], group[2:5]], [group[:1], group[2:4]]]).run()
    with pytest.raises(rfa.InputError, match="each pair of sites"):
        rfa.read_data(sites)
