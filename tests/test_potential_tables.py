"""Tables of a potential for molecular dynamics, against LAMMPS and against closed forms."""

import numpy as np
import pytest
from references import dynamics
from references.dynamics import with_lammps
from references.inversions import fluid

import rfa_plugin as rfa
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
    files = rfa.write_potential(ARGON, tmp_path / "table.xvg", cutoff="12 A", points=600)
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
        (ARGON.replace(species=["Na+", "na-"]), {"program": "gromacs"}, "names that differ"),
        ("argon", {}, "must be an rfa_plugin.Mixture"),
    ],
)
def test_what_no_table_can_hold_is_refused(tmp_path, mixture, options, words):
    with pytest.raises(rfa.InputError, match=words):
        rfa.write_potential(mixture, tmp_path / "u.table", **options)
    assert not list(tmp_path.iterdir())


def rows_of(path):
    lines = [line.split() for line in path.read_text().splitlines() if line[:1].isdigit()]
    return np.array(lines, float).T


def test_a_table_in_reduced_units_ends_where_the_potential_is_negligible(tmp_path):
    (path,) = rfa.write_potential(
        fluid(0.1, Gaussian(6), hard_core=False, temperature=2), tmp_path / "u"
    )
    number, r, u, force = rows_of(path)
    assert number.tolist() == list(range(1, 2001)) and r[0] == pytest.approx(r[-1] / 2000)
    assert 1e-5 < 3 * np.exp(-(r[-1] ** 2)) < 1e-4
    np.testing.assert_allclose([u, force], [6 * np.exp(-r * r), 12 * r * np.exp(-r * r)], 1e-4)
    head = "# UNITS: lj CONTRIBUTOR: rfa-plugin", "# pair_style table spline 2000"
    assert path.read_text().splitlines()[:3] == [*head, '# pair_coeff 1 1 "u" PAIR_1_1  # 1-1']


def test_a_wall_goes_on_with_a_constant_force_from_1000_kT(tmp_path):
    (path,) = rfa.write_potential(
        fluid(0.1, LennardJones(1), hard_core=False), tmp_path / "u", cutoff=4
    )
    _, r, u, force = rows_of(path)
    is_wall = 4 * (r**-12 - r**-6) > 1000
    first = is_wall.sum()
    np.testing.assert_allclose(u[first:], 4 * (r**-12 - r**-6)[first:], 1e-4)
    np.testing.assert_allclose(force[is_wall], 24 * (2 * r**-13 - r**-7)[first], 1e-6)
    np.testing.assert_allclose(-np.diff(u)[:first] / 0.002, force[is_wall], 1e-5)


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
