"""Tables of a potential for molecular dynamics, against LAMMPS and against closed forms."""

import numpy as np
import pytest
from references import dynamics
from references.dynamics import with_lammps
from references.inversions import fluid

import rfa_plugin as rfa
from rfa_plugin import interactions as terms
from rfa_plugin.interactions import Coulomb, Gaussian, LennardJones, Yukawa

ARGON = rfa.Mixture(
    species=["Ar", "Kr $1"],
    diameters=["0.34 nm", "0.36 nm"],
    mole_fractions=[0.5, 0.5],
    packing_fraction=0.2,
    temperature="120 K",
    hard_core=False,
    interactions=[LennardJones("1 kJ/mol")],
)


@with_lammps
@pytest.mark.parametrize(
    ("units", "angstrom", "kJ_per_mole"),
    [
        ("real", 1, 1 / 4.184),
        ("metal", 1, 1 / 96.4853),
        ("nano", 0.1, 1.66054),
        ("micro", 1e-4, 1.66054e-6),  # in pg μm²/μs², which is 1e-15 J
        ("cgs", 1e-8, 1.66054e-14),
        ("si", 1e-10, 1.66054e-21),
    ],
)
def test_lammps_finds_in_a_table_what_it_finds_in_its_own_formula(
    tmp_path, units, angstrom, kJ_per_mole
):
    (table,) = rfa.write_potential(ARGON, tmp_path / "a b.table", units=units, cutoff="1.2 nm")
    edge = 30 * angstrom

    def energy_and_force(*potential):
        program = dynamics.lammps(
            *(f"units {units}", f"region box block 0 {edge} 0 {edge} 0 {edge}", "create_box 2 box"),
            *(f"create_atoms {k} single {x * angstrom} 0 0" for k, x in ((1, 1), (2, 4.7))),
            *("mass * 1", f"neighbor {angstrom} nsq", *potential, "run 0"),
        )
        return program.get_thermo("pe"), program.numpy.extract_atom("f")[0, 0].item()

    formula = f"pair_style lj/cut {12 * angstrom}", f"pair_coeff * * {kJ_per_mole} {3.5 * angstrom}"
    np.testing.assert_allclose(
        energy_and_force(*dynamics.commands_in(table)), energy_and_force(*formula), 1e-4
    )


def test_tables_for_gromacs_are_in_nm_and_kJ_per_mole(tmp_path):
    with pytest.warns(UserWarning, match="GROMACS 2020 and later refuse"):
        files = rfa.write_potential(ARGON, tmp_path / "table.xvg", cutoff="12 A", points=600)
    assert all("# GROMACS 2020 and later refuse" in file.read_text() for file in files)
    assert [file.name for file in files] == [
        "table_Ar_Ar.xvg",
        "table_Ar_Kr__1.xvg",
        "table_Kr__1_Kr__1.xvg",
    ]
    r, *unused, u, force = np.loadtxt(files[0]).T
    np.testing.assert_allclose(r, 0.002 * np.arange(r.size), atol=1e-9)
    assert r[-1] >= 2.2 and len(unused) == 4 and not np.any(unused)
    within = (r > 0.3) & (r < 1.19)
    x = (0.34 / r[within]) ** 6
    np.testing.assert_allclose(u[within], 4 * (x * x - x), atol=1e-6)
    np.testing.assert_allclose(force[within], 24 * (2 * x * x - x) / r[within], atol=1e-4)


@pytest.mark.parametrize(
    ("mixture", "options", "words"),
    [
        (fluid(0.1, Yukawa(1, 1)), {}, "hard core cannot"),
        (fluid(0.1, Gaussian(3), hard_core=False, shell_widths=0.2, energies=1), {}, "jumps by 1"),
        (
            ARGON.replace(interactions=[*ARGON.interactions, Coulomb([0.1, -0.1])]),
            {},
            "Bare charges",
        ),
        (
            ARGON.replace(temperature=None, interactions=[LennardJones("1 kT")]),
            {},
            "needs a temperature",
        ),
        (fluid(0.1, Gaussian(3), hard_core=False), {"units": "real"}, "reduced units"),
        (fluid(0.1, Gaussian(3), hard_core=False), {"program": "gromacs"}, "reduced units"),
        (ARGON, {"program": "gromacs", "units": "real"}, "Leave out units"),
        (ARGON, {"program": "amber"}, "program 'amber'.* lammps, gromacs"),
        (ARGON, {"units": "lj"}, "'lj'.* real, metal"),
        (ARGON, {"points": 9}, "points .* 10"),
        (ARGON, {"cutoff": 3}, "cutoff"),
        (ARGON, {"points": 1_000_000, "program": "gromacs", "cutoff": "1 nm"}, "limit is 4,000"),
        ("argon", {}, "must be an rfa_plugin.Mixture"),
    ],
)
def test_what_no_table_can_hold_is_refused(tmp_path, mixture, options, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.write_potential(mixture, tmp_path / "u.table", **options)
    assert not list(tmp_path.iterdir())


def rows_of(path):
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()[:1].isdigit()]
    return np.array(lines, float).T


def test_a_table_in_reduced_units_ends_where_the_potential_is_negligible(tmp_path):
    (path,) = rfa.write_potential(
        fluid(0.1, Gaussian(6), hard_core=False, temperature=2), tmp_path / "u"
    )
    number, r, u, force = rows_of(path)
    assert number.tolist() == list(range(1, 2001)) and r[1] == pytest.approx(r[-1] / 1000)
    assert 1e-5 < 3 * np.exp(-(r[-1] ** 2)) < 1e-4
    np.testing.assert_allclose([u, force], [6 * np.exp(-r * r), 12 * r * np.exp(-r * r)], 1e-4)
    head = "# UNITS: lj CONTRIBUTOR: rfa-plugin", "# pair_style table spline 2000"
    assert path.read_text().splitlines()[:3] == [*head, '# pair_coeff 1 1 "u" PAIR_1_1  # 1-1']


def test_a_wall_goes_on_with_a_constant_force_from_1000_kT(tmp_path):
    (path,) = rfa.write_potential(
        fluid(0.1, LennardJones(1), hard_core=False), tmp_path / "u", cutoff=4
    )
    _, r, u, force = rows_of(path)
    wall = ((1 + 1001**0.5) / 2) ** (-1 / 6)
    is_wall = (r > 0.01) & (r < wall)
    np.testing.assert_allclose(u[r > wall], 4 * (r**-12 - r**-6)[r > wall], 1e-4)
    np.testing.assert_allclose(force[is_wall], 24 * (2 * wall**-13 - wall**-7), 1e-6)
    np.testing.assert_allclose(u[is_wall], 1000 + (force * (wall - r))[is_wall], 1e-6)


@pytest.mark.filterwarnings("ignore:GROMACS 2020")
def test_gromacs_is_told_its_cutoff_and_gets_zeros_beyond_it(tmp_path):
    one = ARGON.replace(species=None, diameters="3.4 A", mole_fractions=None)
    (path,) = rfa.write_potential(one, tmp_path / "u.dat", "GROMACS", cutoff="1.2 nm", points=120)
    r, *_, u, force = np.loadtxt(path).T
    assert path.name == "u.dat" and "rvdw = 1.2," in path.read_text()
    assert r.size == 221 and u[120] < 0 and not u[121:].any() and not force[121:].any()


@pytest.mark.parametrize(
    ("changes", "cutoff", "words"),
    [
        ({}, 1.5, "still reaches 0.32 kT"),
        ({"shell_widths": 0.2, "energies": 0.05}, None, "jumps by 0.05 kT"),
    ],
)
def test_what_a_table_leaves_out_gives_a_warning(tmp_path, changes, cutoff, words):
    mixture = fluid(0.1, Gaussian(3), hard_core=False, **changes)
    with pytest.warns(rfa.AccuracyWarning, match=words):
        rfa.write_potential(mixture, tmp_path / "u", cutoff=cutoff)


def as_lammps_runs(table, count, pair, r):
    """The energy and the force that LAMMPS gives a pair at even distances."""
    program = dynamics.lammps(
        f"units {table.read_text().split()[2]}",
        *("region box block 0 1e4 0 1e4 0 1e4", f"create_box {count} box", "mass * 1"),
        *("neighbor 0 nsq", *dynamics.commands_in(table)),
    )
    (out := table.with_name("out")).unlink(missing_ok=True)
    program.command(f"pair_write {pair[0] + 1} {pair[1] + 1} {r.size} r {r[0]} {r[-1]} {out} U")
    program.close()
    return rows_of(out)[2:]


def check_in_lammps(mixture, table, kT=1.0):
    u, count = mixture.potential, len(mixture.species)
    for pair in zip(*np.triu_indices(count), strict=True):
        for end in 1.6, 12:
            r = u.sigma[pair] * np.linspace(0.0513, end, 701)
            found = as_lammps_runs(table, count, pair, r) / kT
            h = 1e-7 * u.sigma[pair]
            energy, inner, outer = (u.treated_energy(r + x)[pair] for x in (0, -h, h))
            goes = energy < 15
            force = (inner[goes] - outer[goes]) / (2 * h)
            assert (goes.any() or end < 2) and (found[0][energy > 20] > 15).all()
            np.testing.assert_allclose(found[0][goes], energy[goes], 3e-3, 3e-3)
            # A spline cannot follow a force that jumps, as at the end of a term.
            is_right = np.isclose(found[1][goes], force, 5e-3, 0.05 / u.sigma[pair])
            assert np.count_nonzero(~is_right) <= 2


def drawn(seed):
    """Up to three sizes, with a soft wall or a core behind a barrier, and a tail on top."""
    random = np.random.default_rng(seed)
    draw, count = random.uniform, random.integers(1, 4)
    sizes = np.r_[1, draw(1, 4, count - 1)]
    knots = np.linspace(0.9, 3, 8) * sizes[0]
    walls = [
        LennardJones(draw(0.2, 1.5)),
        LennardJones(draw(0.5, 2), (n := draw(14, 50), n / 2)),
        LennardJones(1, cutoff=2 ** (1 / 6), shift="energy"),
        terms.Hertzian(draw(20, 500), draw(2, 3)),
        Gaussian(draw(2, 10)),
        terms.Custom(lambda r, sigma, n: (sigma / r) ** n, n=draw(8, 40)),
        terms.Tabulated(x := np.linspace(0, 2, 40), 30 * (1 - x / 2) ** 3),
        terms.Spline(knots, [9, -1, 0.3, 0.2, -0.2, 0.1, 0.02]),
    ]
    state = {"mole_fractions": [1 / count] * count}
    if seed % 10 < len(walls):
        tails = [Yukawa(draw(0.5, 3), draw(0.5, 4))] * (seed % 10 in (1, 2) or seed % 3 == 0)
        return fluid(0.01, walls[seed % 10], *tails, diameters=sizes, hard_core=False, **state)
    size = 10 ** draw(2, 3)
    charged = terms.ScreenedCoulomb(5 * size * sizes**2, debye_length=f"{size * draw(0.3, 2)} A")
    attraction = terms.VanDerWaals("1 kT", "5 A"), terms.Depletion(f"{size} A", 0.1)
    return rfa.Mixture(
        diameters=[f"{10 * size * x} A" for x in sizes],
        packing_fraction=0.01,
        temperature="298 K",
        interactions=[charged, attraction[seed % 2]],
        **state,
    )


@with_lammps
@pytest.mark.parametrize(
    "seed", [8, *(pytest.param(k, marks=pytest.mark.slow) for k in range(10, 30))]
)
def test_lammps_runs_the_potential_of_a_random_mixture(tmp_path, seed, recwarn):
    (table,) = rfa.write_potential(mixture := drawn(seed), tmp_path / "u.table")
    assert not [x for x in recwarn if "too coarse" in str(x.message)]
    check_in_lammps(mixture, table, 298 * 1.9872043e-3 if mixture.length_unit else 1)


@with_lammps
@pytest.mark.slow
def test_a_small_particle_keeps_its_wall_beside_a_large_one(tmp_path):
    two = {"diameters": [1, 4], "mole_fractions": [0.9, 0.1], "hard_core": False}
    mixture = fluid(0.01, LennardJones(1), **two)
    for cutoff in None, 40:
        check_in_lammps(mixture, *rfa.write_potential(mixture, tmp_path / "u", cutoff=cutoff))
    with pytest.warns(rfa.AccuracyWarning, match="too coarse.* Leave out points"):
        rfa.write_potential(mixture, tmp_path / "u", cutoff=40, points=500)


@with_lammps
@pytest.mark.parametrize("term", [Gaussian(2), terms.Hertzian(5, 2)])
def test_soft_particles_may_overlap_fully(tmp_path, term):
    mixture = fluid(0.1, term, hard_core=False)
    (table,) = rfa.write_potential(mixture, tmp_path / "u")
    r = np.linspace(1e-5, 0.05, 100)
    energy, force = as_lammps_runs(table, 1, (0, 0), r)
    np.testing.assert_allclose(energy, mixture.potential.energy(r)[0, 0], 0.012)
    assert force.min() > 0 and force.max() < 15  # the true force is up to 10


@with_lammps
@pytest.mark.slow
def test_the_inversion_of_charged_colloids_can_be_written(tmp_path):
    true = fluid(0.03, Yukawa(60, 0.4))
    r = np.arange(0.025, 10, 0.05)
    data = rfa.read_data({"r": r, "g": rfa.structure(true, r=r).g.values[0, 0]}, unit="reduced")
    found = rfa.invert(true.replace(interactions=[]), data, 4.5, False).mixture
    check_in_lammps(found, *rfa.write_potential(found, tmp_path / "u"))


@with_lammps
@pytest.mark.parametrize("name", ["bob's.table", 'a "b" #$c.table'])
def test_any_name_gives_commands_that_lammps_takes(tmp_path, name):
    odd = ARGON.replace(species=['α """ &', "β $x &"])
    (table,) = rfa.write_potential(odd, tmp_path / name)
    assert "α" in table.read_text()
    (energy, _), _ = as_lammps_runs(table, 2, (0, 0), np.array([3.4 * 2 ** (1 / 6), 5]))
    assert energy == pytest.approx(-1 / 4.184, rel=1e-4)


def test_a_crowd_that_pushes_pairs_to_their_cores_is_warned_of(tmp_path):
    with pytest.warns(rfa.AccuracyWarning, match="only 2 kT keep pairs from the core"):
        rfa.write_potential(fluid(0.45, Yukawa(21, 1)), tmp_path / "u")


def test_a_name_that_lammps_would_garble_is_refused(tmp_path):
    with pytest.raises(rfa.InputError, match="beyond ASCII"):
        rfa.write_potential(ARGON, tmp_path / "größe.table")


@pytest.mark.filterwarnings("ignore:GROMACS 2020")
@pytest.mark.parametrize("species", [["α", "β"], ["Na+", "na-"], ["a", "a_b", "b_c", "c"]])
def test_species_whose_names_would_clash_get_numbers(tmp_path, species):
    count = len(species)
    many = ARGON.replace(species=species, diameters="3 A", mole_fractions=[1 / count] * count)
    files = rfa.write_potential(many, tmp_path / "t.xvg", points=500)
    assert len(set(files)) == count * (count + 1) // 2 and files[1].name == "t_1_2.xvg"
    assert f"{species[0]}-{species[1]}" in files[1].read_text()


def test_too_many_species_are_refused_before_any_work(tmp_path):
    state = {"diameters": np.linspace(1, 2, 100), "mole_fractions": [0.01] * 100}
    with pytest.raises(rfa.InputError, match="5,050 pairs"):
        rfa.write_potential(fluid(0.1, Gaussian(1), hard_core=False, **state), tmp_path / "u")
