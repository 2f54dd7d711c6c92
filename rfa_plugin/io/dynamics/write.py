"""`write_potential`: its arguments, and how finely a table must be sampled."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...errors import InputError, unknown, warn
from ...files import writable, write_text
from ...results.choice import check_mixture
from ...state import checks
from ...state import units as our_units
from ...state.mixture import Mixture
from ...state.units import Measure, Value
from ...theory import Array
from ...theory.pairs import upper_pairs
from . import gromacs, lammps
from .forces import NOTICEABLE, Curves, Forces

_FEWEST = 2000  # rows by default, and points that LAMMPS makes of them
_MOST_ROWS = 1_000_000, 4_000_000  # of one pair, and of all, which make a file of 200 MB
_MOST_POINTS = 4_096_000, 20_000_000  # likewise. LAMMPS takes 40 bytes for each.


def write_potential(
    mixture: Mixture,
    path: str | os.PathLike[str],
    program: str | None = None,
    *,
    units: str | None = None,
    cutoff: Value | None = None,
    points: int | None = None,
) -> list[Path]:
    """Write u(r) and its force as a table for molecular dynamics. Its comments say how to use it.

    Parameters
    ----------
    mixture
        A mixture without jumps, and without hard cores that pairs can reach. Those exert no force
        that a table could hold.
    path
        The file. GROMACS needs one for each pair, so with several species table.xvg becomes
        table_a_a.xvg, table_a_b.xvg and so on.
    program
        "lammps" or "gromacs". By default it is GROMACS for a name that ends in .xvg. GROMACS has
        refused such tables since its version 2020.
    units
        The units of LAMMPS: "real" (the default), "metal", "nano", "micro", "cgs" or "si". A
        mixture in reduced units is written in "lj". GROMACS always takes nm and kJ/mol.
    cutoff
        Where the potential is cut off, without a shift. By default that is where each pair's falls
        below 1e-4 kT.
    points
        How many rows there are up to the cutoff. By default there are 2000, or as many as make the
        energy and the force right to 0.1% wherever pairs go.

    Returns
    -------
    list of Path
        The files that were written.
    """
    check_mixture(mixture)
    suffixes = (Path(path).suffix.lower(),)
    file = writable(os.fspath(path), suffixes)
    program = str(program or ("gromacs" if suffixes == (".xvg",) else "lammps")).lower()
    if program not in ("lammps", "gromacs"):
        raise unknown("program", program, ("lammps", "gromacs"))
    rows = _FEWEST if points is None else checks.whole("points", points, 10, _MOST_ROWS[0])
    pairs = len(mixture.species) * (len(mixture.species) + 1) // 2
    _check_size(pairs, rows)
    forces = Forces(mixture.potential)
    forces.check(mixture.packing_fraction)
    style, length, kT = _scales(mixture, program, units)
    cutoffs = _cutoffs(mixture, forces, cutoff, are_equal=program == "gromacs")
    tables = _Tables(forces, cutoffs, rows)
    while points is None and tables.misses > 0.5 and _fits(2 * tables.rows, pairs, _MOST_ROWS):
        tables = _Tables(forces, cutoffs, 2 * tables.rows)
    scale, misses = np.array([length, kT, kT / length]), tables.misses
    if program == "lammps":
        name, (count, misses) = lammps.quoted(file.name), tables.for_lammps()
        scaled = {pair: table * scale for pair, table in tables.by_pair.items()}
        texts = {file: lammps.text(scaled, mixture.species, style, name, count)}
    else:
        end = cutoffs.max() * length
        rows = tables.rows + 1 + int(np.ceil(gromacs.EXTENSION / end * tables.rows))
        _check_size(pairs, rows)
        scaled = {k: x * scale for k, x in tables.at(np.arange(rows) / tables.rows).items()}
        texts = gromacs.texts(scaled, mixture.species, end, file)
        warn(gromacs.DROPPED, UserWarning)
    if misses > 1:
        advice = "Leave out points" if points and tables.misses > 0.5 else "Give a shorter cutoff"
        warn(
            "The table is too coarse for the steepest part of this potential, so its energy or "
            f"its force is off by {misses / 10:.2g}% there. {advice}."
        )
    for each in texts:
        writable(each, suffixes)
    for each, text in texts.items():
        write_text(each, text)
    return list(texts)


@dataclass(frozen=True, eq=False)
class _Tables:
    """The columns r, βu and force of each pair, with `rows` up to its cutoff."""

    forces: Forces
    cutoffs: Array
    rows: int

    def at(self, shares: Array) -> dict[tuple[int, int], Array]:
        """The columns at these shares of the cutoffs."""
        r = self.cutoffs[..., None] * shares
        columns = r, *self.forces.at(r, self.cutoffs)
        pairs = zip(*upper_pairs(len(r)), strict=True)
        return {pair: np.transpose([x[pair] for x in columns]) for pair in pairs}

    @cached_property
    def by_pair(self) -> dict[tuple[int, int], Array]:
        return self.at(lammps.distances(self.rows))

    @cached_property
    def _between(self) -> dict[tuple[int, int], Array]:
        return self.at((np.arange(self.rows) + 0.5) / self.rows)

    @cached_property
    def misses(self) -> float:
        """By how many tolerances the splines through the rows miss the potential."""
        return self._misses(lammps.splined)

    def _misses(self, reading: Callable[[Array], Curves]) -> float:
        """By how many tolerances a program misses the potential, if this is its `reading`."""
        return max(
            self.forces.misses(pair, self._between[pair], reading(table))
            for pair, table in self.by_pair.items()
        )

    def for_lammps(self) -> tuple[int, float]:
        """The points into which LAMMPS should resample the rows, and how far it then misses."""
        pairs = len(self.by_pair)
        points, enough = min(_FEWEST, _MOST_POINTS[1] // pairs), max(1, 2 * self.misses)
        while True:
            misses = self._misses(partial(lammps.resampled, points=points))
            if misses <= enough or not _fits(2 * points, pairs, _MOST_POINTS):
                return points, misses
            points *= 2


def _fits(count: int, pairs: int, limits: tuple[int, int]) -> bool:
    return count <= limits[0] and count * pairs <= limits[1]


def _check_size(pairs: int, rows: int) -> None:
    if pairs * rows > _MOST_ROWS[1]:
        raise InputError(
            f"The table would have {rows:,} rows for each of {pairs:,} pairs, and the limit is "
            f"{_MOST_ROWS[1]:,} in all. Give fewer points, or fewer species."
        )


def _scales(mixture: Mixture, program: str, units: str | None) -> tuple[str, float, float]:
    """The name of the program's units, and in them the mixture's unit of length, and kT."""
    if program == "gromacs" and units is not None:
        raise InputError("GROMACS always takes nm and kJ/mol. Leave out units.")
    if mixture.length_unit is None:
        if program == "gromacs" or units not in (None, "lj") or mixture.temperature_unit:
            raise InputError(
                'A mixture in reduced units suits only LAMMPS with units="lj". Give its lengths '
                "and its temperature units."
            )
        return "lj", 1, mixture.temperature or 1
    if (style := units or "real") not in lammps.UNITS:
        raise unknown("units of LAMMPS for a mixture that has units:", style, lammps.UNITS)
    if mixture.temperature is None or not mixture.temperature_unit:
        raise InputError(
            'A table holds energies, so the mixture needs a temperature, such as "298 K".'
        )
    length, joules = gromacs.UNITS if program == "gromacs" else lammps.UNITS[style]
    one = Measure(np.ones(()), mixture.length_unit).to(length, "diameters")
    return style, float(one), our_units.BOLTZMANN * mixture.temperature / joules


def _cutoffs(mixture: Mixture, forces: Forces, given: Value | None, are_equal: bool) -> Array:
    """The cutoff of each pair, [i, j]."""
    if given is None:
        own = forces.cutoffs()
        return np.full_like(own, own.max()) if are_equal else own
    end = checks.number("cutoff", given, mixture.length_unit)
    if (lost := forces.beyond(end)) > NOTICEABLE:
        warn(f"Beyond the cutoff the potential still reaches {lost:.2g} kT, which the table lacks.")
    return np.full(mixture.potential.sigma.shape, end)
