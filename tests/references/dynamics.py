"""Molecular dynamics with LAMMPS, measured by freud."""

import ctypes
import sys
from pathlib import Path

import freud
import numpy as np
import pytest

DENSITY, TEMPERATURE = 0.6, 1.5
LENNARD_JONES = ["pair_style lj/smooth/linear 2.5", "pair_coeff 1 1 1 1"]

with_lammps = pytest.mark.skipif(sys.platform != "linux", reason="its wheel is tried on Linux only")


def lammps(*commands):
    """Its wheel does not find the MPI library of the wheel beside it."""
    for library in Path(sys.prefix, "lib").glob("libmpi.so.12"):
        ctypes.CDLL(str(library), ctypes.RTLD_GLOBAL)
    import lammps

    program = lammps.lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"])
    program.commands_list(list(commands))
    return program


def commands_in(table):
    """Those that its comments give, for use from any folder."""
    lines = [line[2:] for line in table.read_text().splitlines() if line.startswith("# pair_")]
    return [line.replace(table.name, str(table)) for line in lines]


def simulate(potential, frames, seed=1, density=DENSITY, temperature=TEMPERATURE):
    """freud's g of 864 particles and their pressure, from frames that are 25 steps apart."""
    program = lammps(
        *(f"lattice fcc {density}", "region box block 0 6 0 6 0 6", "create_box 1 box"),
        *("create_atoms 1 box", "mass 1 1", *potential, "neigh_modify every 1 delay 0 check yes"),
        *(f"velocity all create 5 {seed}", "timestep 0.004", "fix 1 all nve", "run 500", "unfix 1"),
        f"fix 1 all nvt temp {temperature} {temperature} 0.3",
        *("timestep 0.005", "run 1500"),
    )
    box, rdf = freud.box.Box.cube(program.extract_box()[1][0]), freud.density.RDF(100, 4)
    pressures = []
    for _ in range(frames):
        program.command("run 25 pre no post no")
        points = np.array(program.numpy.extract_atom("x")[: program.get_natoms()])
        rdf.compute((box, box.wrap(points)), reset=False)
        pressures.append(program.get_thermo("press"))
    program.close()
    return rdf, np.mean(pressures)
