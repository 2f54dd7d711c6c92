"""`rfa reproduce`: the paper's comparisons as plots and a table."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..errors import unknown
from ..files import writable, write_text
from ..io.export import write_figure
from ..state.batch import densities
from ..state.mixture import Mixture
from ..theory.pairs import upper_pairs
from . import NAMES, document, example, simulations

_STYLES = {"rfa": ("C0", "-"), "rfa, no Q": ("C9", "-."), "py-shs": ("C1", ":"), "oz": ("C3", "--")}
_COLUMNS = [
    *[("y", theory, "{:.2f}") for theory in ("rfa", "py-shs", "oz")],
    *[("contact", theory, "{:+.0%}") for theory in ("rfa", "py-shs", "oz")],
    *[("S", theory, "{:.3f}") for theory in simulations.THEORIES],
]


def reproduce(folder: Path, names: Sequence[str], sweeps: int | None) -> str:
    """Write a plot for each example and errors.md, and return that table."""
    for name in set(names) - set(NAMES):
        raise unknown("example of the paper", name, NAMES)
    mixtures = {name: example(name) for name in names}
    folder.mkdir(parents=True, exist_ok=True)
    suffixes = (".png",) if sweeps is None else (".png", ".nc")
    for file in "errors.md", *(name + suffix for name in names for suffix in suffixes):
        writable(folder / file, (".md", *suffixes))
    rows = [["system", *(f"{what}: {theory}" for what, theory, _ in _COLUMNS)]]
    rows.append(["---"] * len(rows[0]))
    for name, mixture in mixtures.items():
        if sweeps is not None:
            simulations.simulate(name, sweeps, folder)
        simulated = simulations.load(name, simulations.SHIPPED if sweeps is None else folder)
        found = {t: simulations.errors(name, t, simulated) for t in simulations.theories(mixture)}
        cells = [form.format(found[t][what]) if t in found else "" for what, t, form in _COLUMNS]
        rows.append([name, *cells])
        figure = _draw(mixture, simulated)
        figure.suptitle(f"{name}: {document(name)['title']}", fontsize="medium")
        write_figure(folder / f"{name}.png", figure)
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    write_text(folder / "errors.md", table + "\n")
    return table


def _draw(mixture: Mixture, simulated: xr.Dataset) -> Figure:
    """Draw y above and h̃ below, for each pair that is not the mirror image of another."""
    pairs = list(zip(*upper_pairs(len(mixture.species)), strict=True))
    if np.ptp(mixture.diameters) == 0:
        pairs.pop()
    figure = Figure((3.9 * len(pairs), 5.4), layout="constrained")
    top, bottom = figure.subplots(2, len(pairs))
    r, q = np.linspace(0, simulated["r"].max().item(), 1500), np.linspace(0, 25, 400)
    curves = {
        t: simulations.solve(mixture, t).structure(r, q) for t in simulations.theories(mixture)
    }
    rho, dots = densities(mixture), {"ms": 2.5, "mfc": "none", "mew": 0.6}
    for (i, j), above, below in zip(pairs, top, bottom, strict=True):
        h_tilde = (simulated["S"].values[i, j] - (i == j)) / np.sqrt(rho[i] * rho[j])
        above.plot(simulated["r"], simulated["y"][i, j], "ko", **dots)
        below.plot(simulated["q"], h_tilde, "ko", label="simulation", **dots)
        for theory, found in curves.items():
            style = {"color": _STYLES[theory][0], "ls": _STYLES[theory][1], "lw": 1.2}
            below.plot(q, found["h_tilde"][i, j], label=theory, **style)
            if theory != "rfa, no Q":
                above.plot(r, found["y"][i, j], **style)
        above.set(xlabel="$r$", ylabel=f"$y_{{{i + 1}{j + 1}}}(r)$")
        below.set(xlabel="$q$", ylabel=rf"$\tilde h_{{{i + 1}{j + 1}}}(q)$")
    bottom[0].legend(frameon=False, fontsize="small")
    return figure
