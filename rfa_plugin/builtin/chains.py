"""Run independent Markov chains on all cores. Importing this needs numba."""

import math
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ..progress import progress
from ..state import checks
from ..theory import Array
from ..theory.monte_carlo.chain import BLOCKS, Chain, Probe


@dataclass(frozen=True)
class Schedule:
    """How long to simulate. The same schedule always visits the same configurations."""

    chains: int
    equilibration: int  # the number of strides before sampling starts
    samples: int  # the number of samples in a block
    stride: int  # sweeps between samples
    seed: int
    progress: bool

    @classmethod
    def checked(
        cls,
        sweeps: int,
        equilibration: int,
        stride: int,
        chains: int | None,
        seed: int,
        progress: bool,
    ) -> "Schedule":
        stride = checks.whole("stride", stride, 1, 1000)
        return cls(
            _cores() if chains is None else checks.whole("chains", chains, 1, 1024),
            math.ceil(checks.whole("equilibration", equilibration, 0, 10**9) / stride),
            math.ceil(checks.whole("sweeps", sweeps, 1, 10**9) / (BLOCKS * stride)),
            stride,
            checks.whole("seed", seed, 0, 2**63),
            progress,
        )

    def blocks(self, probe: Probe) -> tuple[dict[str, Array], dict[str, float]]:
        """The block means of all chains, each with axes [chain, block, ...], and diagnostics."""
        sweeps = self.stride * BLOCKS * self.samples
        total, stop = self.chains * (sweeps + self.stride * self.equilibration), threading.Event()
        bar, lock = progress("monte-carlo", "sweep", total, self.progress), threading.Lock()

        def tick(done: int) -> None:
            if stop.is_set():
                raise KeyboardInterrupt
            with lock:
                advance(done)

        def run(rng: np.random.Generator) -> tuple[list[dict[str, Array]], float, float]:
            chain = Chain(probe.box, rng, self.stride, tick)
            chain.equilibrate(self.equilibration)
            return *chain.run(probe, self.samples), chain.accepted.sum()

        rngs = np.random.default_rng(self.seed).spawn(self.chains)
        with bar as advance, ThreadPoolExecutor(min(self.chains, _cores())) as pool:
            try:
                blocks, travelled, accepted = zip(*pool.map(run, rngs), strict=True)
            finally:
                stop.set()  # after an error or Ctrl-C in one thread, end the others
        means = {
            k: np.array([[block[k] for block in chain] for chain in blocks]) for k in blocks[0][0]
        }
        return means, {
            "chains": self.chains,
            "acceptance": float(np.mean(accepted) / (sweeps * probe.box.kinds.size)),
            "diameters_travelled": min(travelled),
        }


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
