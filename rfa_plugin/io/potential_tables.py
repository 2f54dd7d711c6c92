"""`write_potential`: the pair potential and its force, as the tables of LAMMPS and GROMACS."""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from ..errors import InputError, unknown, warn
from ..files import writable, write_text
from ..results.choice import check_mixture
from ..state import checks
from ..state import units as our_units
from ..state.mixture import Mixture
from ..state.units import Measure, Value
from ..theory import Array
from ..theory.pairs import upper_pairs

# For each style of LAMMPS's command `units`: its unit of length, and its unit of energy in joules.
_LAMMPS = {
    "real": ("angstrom", 4184 / our_units.AVOGADRO),
    "metal": ("angstrom", 1.602176634e-19),
    "nano": ("nm", 1e-21),
    "micro": ("um", 1e-15),
    "cgs": ("cm", 1e-7),
    "si": ("m", 1.0),
}
_GROMACS = "nm", 1000 / our_units.AVOGADRO
_EXTENSION = 1.0  # nm beyond the cutoff, which GROMACS reads by default
_HIGHEST = 1000  # βu, above which the force stays constant, so that overlaps can be relaxed
# Sizes of βu: where the default cutoff lies, and the jumps that are warned of and refused.
_NEGLIGIBLE, _NOTICEABLE, _LARGEST_JUMP = 1e-4, 0.005, 0.1


def write_potential(
    mixture: Mixture,
    path: str | os.PathLike[str],
    program: str | None = None,
    *,
    units: str | None = None,
    cutoff: Value | None = None,
    points: int = 2000,
) -> list[Path]:
    """Write u(r) and its force as a table for molecular dynamics. Its comments say how to use it.

    Parameters
    ----------
    mixture
        A mixture without hard cores or jumps, which exert no force that a table could hold.
    path
        The file. GROMACS needs one for each pair, so with several species table.xvg becomes
        table_a_a.xvg, table_a_b.xvg and so on.
    program
        "lammps" or "gromacs". By default it is GROMACS for a name that ends in .xvg.
    units
        The units of LAMMPS: "real" (the default), "metal", "nano", "micro", "cgs" or "si". A
        mixture in reduced units is written in "lj". GROMACS always takes nm and kJ/mol.
    cutoff
        Where the potential is cut off, without a shift. By default where it falls below 1e-4 kT.
    points
        How many rows there are up to the cutoff.

    Returns
    -------
    list of Path
        The files that were written.
    """
    check_mixture(mixture)
    file = writable(os.fspath(path), (Path(path).suffix.lower(),))
    program = str(program or ("gromacs" if file.suffix.lower() == ".xvg" else "lammps")).lower()
    if program not in ("lammps", "gromacs"):
        raise unknown("program", program, ("lammps", "gromacs"))
    _check(mixture)
    style, length, kT = _scales(mixture, program, units)
    end, points = _cutoff(mixture, cutoff), checks.whole("points", points, 10, 1_000_000)
    step = end / points
    if program == "lammps":
        r = step * np.arange(1, points + 1)
    else:
        r = step * np.arange(
            points
            + 1
            + checks.whole(
                "The extension of 1 nm, in rows,",
                int(np.ceil(_EXTENSION / (step * length))),
                1,
                1_000_000,
            )
        )
    u, force = _with_force(mixture, r, end)
    tables = {
        (i, j): np.c_[r * length, u[i, j] * kT, force[i, j] * kT / length]
        for i, j in zip(*upper_pairs(len(mixture.species)), strict=True)
    }
    names = [re.sub(r"[^A-Za-z0-9]", "_", name) for name in mixture.species]
    if program == "lammps":
        texts = {file: _for_lammps(tables, names, style, file.name)}
    else:
        texts = _for_gromacs(tables, names, end * length, file)
    for name, text in texts.items():
        write_text(name, text)
    return list(texts)


def _check(mixture: Mixture) -> None:
    u = mixture.potential
    if u.core.any():
        raise InputError(
            "A hard core cannot be written as a table, because its force is infinite. Use "
            "hard_core=False with a steep repulsion, such as a LennardJones term with "
            'cutoff=2**(1/6) and shift="energy".'
        )
    if u.tail and u.tail.ions:
        raise InputError(
            "Bare charges have no cutoff. Leave out the Coulomb term, and give the charges to the "
            "program."
        )
    jump = abs(u.stepped(u.jumps * (1 - 1e-6)) - u.stepped(u.jumps)).max()
    message = f"The potential jumps by {jump:.2g} kT, and molecular dynamics feels no force there."
    if jump > _LARGEST_JUMP:
        raise InputError(f"{message} Make it continuous.")
    if jump > _NOTICEABLE:
        warn(message)
    for doubt in u.tail.doubts if u.tail else ():
        warn(doubt)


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
    if (style := units or "real") not in _LAMMPS:
        raise unknown("units of LAMMPS for a mixture that has units:", style, _LAMMPS)
    if mixture.temperature is None or not mixture.temperature_unit:
        raise InputError(
            'A table holds energies, so the mixture needs a temperature, such as "298 K".'
        )
    length, joules = _GROMACS if program == "gromacs" else _LAMMPS[style]
    one = Measure(np.ones(()), mixture.length_unit).to(length, "diameters")
    return style, float(one), our_units.BOLTZMANN * mixture.temperature / joules


def _cutoff(mixture: Mixture, given: Value | None) -> float:
    u = mixture.potential
    r = np.linspace(0, max(u.reach.max(), u.sigma.max()), 20_001)[1:]
    size = abs(u.treated_energy(r)).max((0, 1))
    if given is None:
        needed = r[min(np.flatnonzero(size > _NEGLIGIBLE).max(initial=0) + 1, r.size - 1)]
        return float(r[-1] if needed > 0.9 * r[-1] else needed)
    end = checks.number("cutoff", given, mixture.length_unit)
    if (lost := size[r > end].max(initial=0)) > _NOTICEABLE:
        warn(f"Beyond the cutoff the potential still reaches {lost:.2g} kT, which the table lacks.")
    return end


def _with_force(mixture: Mixture, r: Array, end: float) -> tuple[Array, Array]:
    """βu and -dβu/dr, each [i, j, r]."""
    u, h = mixture.potential, 1e-6 * end
    at = r.clip(2 * h, end - 2 * h)

    def smooth(x: Array) -> Array:
        return u.treated_energy(x) - u.stepped(x)

    energy, force = u.treated_energy(at), (smooth(at - h) - smooth(at + h)) / (2 * h)
    for pair in np.ndindex(u.core.shape):
        if (high := np.flatnonzero(energy[pair][:-1] > _HIGHEST)).size:
            k = high[-1] + 1
            energy[pair][:k] = energy[pair][k] + force[pair][k] * (r[k] - r[:k])
            force[pair][:k] = force[pair][k]
    is_within = r <= end * (1 + 1e-12)
    return energy * is_within, force * is_within


def _for_lammps(
    tables: dict[tuple[int, int], Array], names: list[str], style: str, file: str
) -> str:
    rows = len(next(iter(tables.values())))
    quoted = ascii(file).replace("'", '"')
    lines = [f"# UNITS: {style} CONTRIBUTOR: rfa-plugin", f"# pair_style table spline {rows}"]
    lines += [
        f"# pair_coeff {i + 1} {j + 1} {quoted} PAIR_{i + 1}_{j + 1}  # {names[i]}-{names[j]}"
        for i, j in tables
    ]
    for (i, j), table in tables.items():
        lines += ["", f"PAIR_{i + 1}_{j + 1}", f"N {rows}", ""]
        lines += [f"{k} {r:.10g} {u:.10g} {force:.10g}" for k, (r, u, force) in enumerate(table, 1)]
    return "\n".join(lines) + "\n"


def _for_gromacs(
    tables: dict[tuple[int, int], Array], names: list[str], cutoff: float, file: Path
) -> dict[Path, str]:
    """The text of each pair's file.

    Its seven columns are r, and a function and its force each for charges, for C6 and for C12.
    """
    if len({name.lower() for name in names}) < len(names):
        raise InputError(
            "The species need names that differ in their letters or digits, as those name the "
            "files."
        )
    found = {}
    for (i, j), table in tables.items():
        name = file.with_stem(f"{file.stem}_{names[i]}_{names[j]}") if len(names) > 1 else file
        lines = [f"# The potential of {names[i]}-{names[j]} in nm and kJ/mol, from rfa-plugin."]
        lines += [f"# Use vdwtype = user and rvdw = {cutoff:.6g}, with C6 = 0 and C12 = 1."]
        lines += [f"{r:.10g} 0 0 0 0 {u:.10g} {force:.10g}" for r, u, force in table]
        found[name] = "\n".join(lines) + "\n"
    return found
