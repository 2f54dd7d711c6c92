"""Provider "monte-carlo": canonical simulation, with independent chains on all cores."""

import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from tqdm.auto import tqdm

from .. import checks
from ..errors import InputError, require
from ..mixture import Mixture, smallest
from ..result import Result
from ..theory import Array
from ..theory.monte_carlo.box import Box, nearest_shells
from . import common

EXTRAS = ("g_error", "S_error", "g_contact_error", "bin_start", "bin_end", "q_box")

MOST_PARTICLES = 1_000_000
MOST_VALUES = 1_000_000  # points × species²
HIGHEST_MODE = 500  # wavelengths in the box
_WINDOW = 0.08  # of the smallest core: y is extrapolated over this distance
_LARGEST_DRIFT = 3.5  # standard errors


def why_not(mixture: Mixture) -> str | None:
    if mixture.stickiness.any():
        return common.NOT_STICKY
    return None if mixture.number_density else "at zero density there is nothing to simulate"


def default_grids(mixture: Mixture, options: dict[str, Any]) -> tuple[Array, Array]:
    """Bins of 0.02 diameters, and wavevectors of the box."""
    _, side = _box(mixture, options["particles"])
    sigma = smallest(mixture, mixture.diameters)
    width = _bin_width(mixture, np.array([0, 0.02 * sigma]), options["bin_width"])
    r = width * (np.arange(min(side / 2, 4 * mixture.shell_ranges.max()) // width) + 0.5)
    highest = min(20 / sigma * side / (2 * np.pi), HIGHEST_MODE)
    modes = np.r_[np.sqrt(np.arange(1, 7)), np.linspace(1, highest, 100)]
    return r, 2 * np.pi / side * np.sqrt(np.unique(nearest_shells(modes)))


def evaluate(
    mixture: Mixture,
    r: Array | None,
    q: Array | None,
    particles: int = 1000,
    sweeps: int = 10_000,
    equilibration: int = 2000,
    chains: int | None = None,
    seed: int = 0,
    bin_width: Any = None,
    progress: bool = True,
) -> Result:
    require("numba", "numba")
    from ..theory.monte_carlo.chain import Probe, drift

    result = common.start(mixture)
    box, side = _box(mixture, particles)
    _judge_composition(result, mixture, box.counts)
    if sum(grid.size for grid in (r, q) if grid is not None) * box.core.size > MOST_VALUES:
        raise InputError(f"r and q are too long: points × species² is limited to {MOST_VALUES:,}.")
    start, end = _bins(mixture, r, bin_width, side)
    n2 = _shells(result, q, side)
    shells, which = np.unique(n2, return_inverse=True)
    probe = Probe(box, start / side, end / side, shells, _WINDOW * box.core.min())
    blocks = _simulate(result, probe, sweeps, equilibration, chains, seed, progress)
    mean = {name: values.mean((0, 1)) for name, values in blocks.items()}
    error = {
        name: values.std((0, 1), ddof=1) / math.sqrt(len(values) * len(values[0]))
        for name, values in blocks.items()
    }
    result.diagnostics["drift"] = max(drift(blocks["y"]), drift(blocks["shell"]))
    result.diagnostics["box_length"] = f"{side:.9g} {mixture.length_unit or ''}".strip()
    _judge_equilibrium(result)
    boltzmann = common.shell_boltzmann(mixture)
    result.variables |= {
        "y_contact": mean["y"][..., 0],
        "g_contact": mean["y"][..., 0] * boltzmann,
        "g_contact_error": error["y"][..., 0] * boltzmann,
        "g_shell_outer": mean["y"][..., 1],
        "shell_integral": mean["shell"] * side**3,
    }
    if r is not None:
        y = _cavity(mixture, start, end, mean["g"])
        result.variables |= {"g": mean["g"], "y": y, "g_error": error["g"]}
        result.variables |= {"bin_start": start, "bin_end": end}
    if q is not None:
        blank = np.where(_too_long(q, side), np.nan, 1)
        S, eye = mean["S"][..., which] * blank, np.eye(box.counts.size)[..., None]
        S[box.counts == 0] += eye[box.counts == 0]
        root = np.sqrt(mixture.number_density * mixture.mole_fractions)
        root = np.where(box.counts > 0, root, np.nan)
        result.variables |= {
            "S": S,
            "h_tilde": (S - eye) / (root[:, None] * root)[..., None],
            "S_error": error["S"][..., which] * blank,
            "q_box": 2 * np.pi / side * np.sqrt(n2) * blank,
        }
    return result


def _box(mixture: Mixture, particles: int) -> tuple[Box, float]:
    """Whole particles at the mixture's packing fraction, and the side of their box."""
    particles = checks.whole("particles", particles, 10, MOST_PARTICLES)
    shares = particles * mixture.mole_fractions
    counts = np.floor(shares + 1e-6).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: particles - counts.sum()]] += 1
    side = float(np.pi / 6 * counts @ mixture.diameters**3 / mixture.packing_fraction) ** (1 / 3)
    core, reach = mixture.contact_distances, mixture.shell_ranges
    _must_fit("The interaction", reach.max() + _WINDOW * core.min(), mixture, side)
    energy = np.where(reach > core, mixture.reduced_energies, 0)
    return Box(counts, core / side, reach / side, energy), side


def _must_fit(what: str, distance: float, mixture: Mixture, side: float) -> None:
    if distance > side / 2 * (1 + 1e-12):
        needed = math.ceil(mixture.number_density * (2.01 * distance) ** 3)
        raise InputError(
            f"{what} reaches {distance:.4g}, beyond half the box, {side / 2:.4g}. "
            f"That needs particles={needed} or more."
        )


def _bin_width(mixture: Mixture, r: Array, given: Any) -> float:
    if given is not None:
        return checks.number("bin_width", given, mixture.length_unit)
    spacing, sigma = np.diff(np.unique(r)), smallest(mixture, mixture.diameters)
    return float(min(np.median(spacing), 0.1 * sigma) if spacing.size else 0.01 * sigma)


def _bins(mixture: Mixture, r: Array | None, width: Any, side: float) -> tuple[Array, Array]:
    """Bins centred on r."""
    if r is None:
        return np.empty(0), np.empty(0)
    half = _bin_width(mixture, r, width) / 2
    _must_fit("r", r.max() + half, mixture, side)
    return np.maximum(r - half, 0), r + half


def _too_long(q: Array, side: float) -> Array:
    return q * side / (2 * np.pi) < 1 - 1e-9


def _shells(result: Result, q: Array | None, side: float) -> Array:
    """n² of the box's nearest wavevectors 2πn / side."""
    if q is None:
        return np.empty(0, int)
    lowest = 2 * np.pi / side
    if q.max() > HIGHEST_MODE * lowest * 1.001:
        raise InputError(
            f"q reaches {q.max():.4g}; the limit in this box is {HIGHEST_MODE * lowest:.4g}."
        )
    if q[_too_long(q, side)].any():
        result.warnings.append(
            f"S is NaN below the box's lowest q, {lowest:.4g}. Use more particles."
        )
    return nearest_shells(q / lowest)


def _simulate(
    result: Result,
    probe: Any,
    sweeps: int,
    warm_up: int,
    chains: int | None,
    seed: int,
    progress: bool,
) -> dict[str, Array]:
    """The block means of all chains, each with axes [chain, block, ...]."""
    from ..theory.monte_carlo.chain import BLOCKS, STRIDE, Chain

    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    count = cores if chains is None else checks.whole("chains", chains, 1, 1024)
    samples = math.ceil(checks.whole("sweeps", sweeps, 1, 10**9) / (BLOCKS * STRIDE))
    strides = math.ceil(checks.whole("equilibration", warm_up, 0, 10**9) / STRIDE)
    rngs = np.random.default_rng(checks.whole("seed", seed, 0, 2**63)).spawn(count)
    total, stop = count * STRIDE * (strides + BLOCKS * samples), threading.Event()
    bar = tqdm(total=total, desc="monte-carlo", unit="sweep", delay=2, disable=not progress)

    def tick(done: int) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        bar.update(done)

    def run(rng: np.random.Generator) -> tuple[list[dict[str, Array]], float, float]:
        chain = Chain(probe.box, rng, tick)
        chain.equilibrate(strides)
        return *chain.run(probe, samples), chain.accepted.sum()

    with bar, ThreadPoolExecutor(min(count, cores)) as pool:
        try:
            blocks, travelled, accepted = zip(*pool.map(run, rngs), strict=True)
        finally:
            stop.set()  # after an error or Ctrl-C in one thread, end the others
    result.diagnostics |= {
        "chains": count,
        "acceptance": float(np.mean(accepted) / (BLOCKS * STRIDE * samples * probe.box.kinds.size)),
        "diameters_travelled": min(travelled),
    }
    return {k: np.array([[block[k] for block in chain] for chain in blocks]) for k in blocks[0][0]}


def _cavity(mixture: Mixture, start: Array, end: Array, g: Array) -> Array:
    """y in each bin: g over the bin's mean Boltzmann factor."""
    core, reach = (
        np.clip(x[..., None], start, end) ** 3
        for x in (mixture.contact_distances, mixture.shell_ranges)
    )
    weight = (common.shell_boltzmann(mixture)[..., None] * (reach - core) + end**3 - reach) / (
        end**3 - start**3
    )
    outside = end**3 - core > 1e-9 * end**3
    return np.divide(g, weight, out=np.full_like(g, np.nan), where=outside & (weight > 0))


def _judge_composition(result: Result, mixture: Mixture, counts: Array) -> None:
    result.diagnostics["particle_counts"] = " ".join(map(str, counts))
    shares = counts.sum() * mixture.mole_fractions
    if (rough := (counts < 2) | (np.abs(counts - shares) > 0.02 * shares)).any():
        result.warnings.append(
            "The box has too few particles of species "
            f"{', '.join(np.compress(rough, mixture.species))} to match the mole fractions. Pairs "
            "that it lacks are NaN. Use more particles."
        )


def _judge_equilibrium(result: Result) -> None:
    drift, travelled = (result.diagnostics[name] for name in ("drift", "diameters_travelled"))
    if drift > _LARGEST_DRIFT or travelled < 1:
        result.warnings.append(
            f"The simulation has not equilibrated: its parts differ by {drift:.1f} standard "
            f"errors, and particles travelled {travelled:.2g} diameters. Raise equilibration and "
            "sweeps."
        )
