"""Our own Monte Carlo data for the examples, and the errors of the theories against them."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..io.export import write_dataset
from ..results.choice import named
from ..results.structure import structure
from ..solution import Solution
from ..state.mixture import Mixture
from ..theory import Array
from ..theory.quadrature import bin_average
from . import example

SHIPPED = Path(__file__).parent / "data"
THEORIES: dict[str, tuple[str, dict[str, Any]]] = {
    "rfa": ("rfa", {}),
    "rfa, no Q": ("rfa", {"shell_correction": False}),  # the RFA without its shell correction
    "py-shs": ("py-shs", {}),
    "oz": ("oz", {}),
}


def simulate(name: str, sweeps: int, folder: Path) -> None:
    """Simulate an example, and store it compactly."""
    mixture = example(name)
    settings = {"particles": 1200, "sweeps": sweeps, "equilibration": sweeps // 5, "chains": 2}
    lowest = 2 * np.pi * (mixture.number_density / settings["particles"]) ** (1 / 3)
    modes = np.r_[np.sqrt([1, 2, 3, 5]), np.linspace(3, 25 / lowest, 56)]
    r = 0.025 * (np.arange(mixture.contact_distances.min() // 0.025, 160) + 0.5)
    ds = structure(mixture, "monte-carlo", r=r, q=lowest * modes, seed=1, **settings)
    ds = ds.assign_coords(q=ds["q"].copy(data=ds["q_box"].values)).drop_duplicates("q")
    ds = ds.drop_vars(["g", "h_tilde", "q_box"])
    for curve in "y", "g_error", "S", "S_error":
        ds[curve] = ds[curve].astype("float32")
    write_dataset(folder / f"{name}.nc", ds)


def load(name: str, folder: Path = SHIPPED) -> xr.Dataset:
    return xr.load_dataset(folder / f"{name}.nc", engine="scipy")


def theories(mixture: Mixture) -> list[str]:
    """The theories to compare for a mixture. Sticky spheres, "py-shs", can only mimic wells."""
    return [name for name in THEORIES if name != "py-shs" or mixture.reduced_energies.min() < 0]


def solve(mixture: Mixture, theory: str) -> Solution:
    return named(*THEORIES[theory]).solve(mixture)


def errors(name: str, theory: str, simulated: xr.Dataset) -> dict[str, float]:
    """How far a theory is from the simulation, over all pairs.

    "y" is the largest error of the cavity function in a bin, "contact" the largest relative error
    of the contact values, with its sign, and "S" the rms error of S_ij.
    """
    mixture = example(name)
    core, solution = mixture.contact_distances, solve(mixture, theory)
    start, end = simulated["bin_start"].values, simulated["bin_end"].values

    def y(r: Array) -> Array:
        return np.nan_to_num(solution.structure(r, None)["y"])

    off = bin_average(y, start, end, core.ravel(), 1) - simulated["y"].values
    found = solution.structure(None, simulated["q"].values)
    contact = (found["y_contact"] / simulated["y_contact"].values - 1).ravel()
    return {
        "y": float(np.abs(off[start > core[..., None] - 1e-9]).max()),
        "contact": float(contact[np.abs(contact).argmax()]),
        "S": float(np.sqrt(np.mean((found["S"] - simulated["S"].values) ** 2))),
    }
