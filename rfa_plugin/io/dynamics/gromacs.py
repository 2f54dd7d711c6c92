"""The tables that GROMACS read with `vdwtype = user`, up to its version 2019."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...state import units
from ...theory import Array

UNITS = "nm", 1000 / units.AVOGADRO  # the unit of length, and that of energy in joules
EXTENSION = 1.0  # nm beyond the cutoff, which GROMACS reads by default
DROPPED = (
    "GROMACS 2020 and later refuse tables of pair potentials. Use version 2019 or older with "
    "cutoff-scheme = group, or write a table for LAMMPS."
)
_LONGEST_NAME = 255  # bytes, on the common file systems


def texts(
    tables: Mapping[tuple[int, int], Array], species: Sequence[str], cutoff: float, file: Path
) -> dict[Path, str]:
    """The text of each pair's file.

    Its seven columns are r, and a function and its force each for charges, for C6 and for C12.
    """
    found, names = {}, [" ".join(name.split()) for name in species]
    for path, ((i, j), table) in zip(_files(file, species, [*tables]), tables.items(), strict=True):
        lines = [f"# The potential of {names[i]}-{names[j]} in nm and kJ/mol, from rfa-plugin."]
        lines += [f"# {DROPPED}"]
        lines += [f"# Use vdwtype = user and rvdw = {cutoff:.6g}, with C6 = 0 and C12 = 1."]
        lines += [f"{r:.10g} 0 0 0 0 {u:.10g} {force:.10g}" for r, u, force in table.tolist()]
        found[path] = "\n".join(lines) + "\n"
    return found


def _files(file: Path, species: Sequence[str], pairs: list[tuple[int, int]]) -> list[Path]:
    """A file for each pair, named by its species, or by their numbers if the names clash."""
    if len(species) == 1:
        return [file]

    def named(names: list[str]) -> list[Path]:
        return [file.with_stem(f"{file.stem}_{names[i]}_{names[j]}") for i, j in pairs]

    found = named([re.sub(r"[^A-Za-z0-9]", "_", name) for name in species])
    usable = {x.name.lower() for x in found if len(x.name.encode()) <= _LONGEST_NAME}
    return found if len(usable) == len(pairs) else named([f"{k + 1}" for k in range(len(species))])
