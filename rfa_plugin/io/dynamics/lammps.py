"""The table that LAMMPS's `pair_style table` reads, and the potential that it makes of it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...state import units
from ...theory import Array
from ...theory.quadrature import Function
from .forces import Curves

# For each style of the command `units`: its unit of length, and its unit of energy in joules.
UNITS = {
    "real": ("angstrom", 4184 / units.AVOGADRO),
    "metal": ("angstrom", 1.602176634e-19),
    "nano": ("nm", 1e-21),
    "micro": ("um", 1e-15),
    "cgs": ("cm", 1e-7),
    "si": ("m", 1.0),
}


def distances(rows: int) -> Array:
    """The rows over the cutoff. LAMMPS stops at a pair within the first, which cannot be at 0."""
    return np.r_[1e-7, np.arange(2, rows + 1) / rows]


def splined(table: Array) -> Curves:
    """The splines through the rows r, u, force, as in `spline_table` of pair_table.cpp."""
    r, energy, force = table.T
    slopes = np.diff(force) / np.diff(r)
    of_energy = _clamped(r, energy, -force[[0, -1]])
    of_force = _clamped(r, force, slopes[[0, -1]])
    return lambda x: (of_energy(x), of_force(x))


def resampled(table: Array, points: int) -> Curves:
    """The potential that LAMMPS runs, as in `compute_table` of pair_table.cpp.

    It samples the splines at `points` that lie evenly in r², and splines u and force / r again. So
    a wall far inside the cutoff gets few of the points.
    """
    from_file, squares = splined(table), np.linspace(table[0, 0] ** 2, table[-1, 0] ** 2, points)
    energy, force = from_file(r := np.sqrt(squares))
    ends, inwards = squares[[0, -1]], 0.1 * (squares[1] - squares[0]) * np.array([1, -1])
    beside = np.sqrt(ends + inwards)
    slopes = (from_file(beside)[1] / beside - (force / r)[[0, -1]]) / inwards
    of_energy = _clamped(squares, energy, -(force / (2 * r))[[0, -1]])
    of_force = _clamped(squares, force / r, slopes)
    return lambda x: (of_energy(x * x), x * of_force(x * x))


def _clamped(x: Array, y: Array, slopes: Array) -> Function:
    from scipy.interpolate import CubicSpline

    return CubicSpline(x, y, bc_type=[(1, slope) for slope in slopes])


def quoted(name: str) -> str:
    """A file name as one word of a command. Within quotes, # and $ are plain text."""
    quote = next((x for x in ('"', "'") if x not in name), None)
    if quote is None or '"""' in name or not (name.isascii() and name.isprintable()):
        raise InputError(
            f"No command of LAMMPS can name the file {name!r}, because it garbles letters beyond "
            "ASCII, and some quotes. Choose a plain name, such as u.table."
        )
    return quote + name + quote


def text(
    tables: Mapping[tuple[int, int], Array],
    species: Sequence[str],
    style: str,
    file: str,
    points: int,
) -> str:
    """The file, whose comments give the commands. `file` is its quoted name."""
    names = [re.sub(r"[^\w+.-]", "_", name)[:60] for name in species]
    lines = [f"# UNITS: {style} CONTRIBUTOR: rfa-plugin", f"# pair_style table spline {points}"]
    lines += [
        f"# pair_coeff {i + 1} {j + 1} {file} PAIR_{i + 1}_{j + 1}  # {names[i]}-{names[j]}"
        for i, j in tables
    ]
    lines += [f"# Keep the {points}: with fewer points, LAMMPS may run another potential."]
    for (i, j), table in tables.items():
        lines += ["", f"PAIR_{i + 1}_{j + 1}", f"N {len(table)}", ""]
        rows = enumerate(table.tolist(), 1)
        lines += [f"{k} {r:.10g} {u:.10g} {force:.10g}" for k, (r, u, force) in rows]
    return "\n".join(lines) + "\n"
