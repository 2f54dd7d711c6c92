"""One Markov chain, and how its samples become g, S and contact values."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.special import fdtrc, ndtri

from .. import Array
from . import moves, sampling
from .box import Box, shell_vectors

BLOCKS = 10  # each chain is cut into this many blocks, whose scatter gives the errors
_ACCEPTANCE = 0.3  # the share of accepted moves to which the steps are tuned
_SWEEPS_PER_LEAP = 4  # ordinary sweeps for each one that tries to put particles anywhere in the box


class Probe:
    """What to measure: g in the bins from `start` to `end`, S on the `shells` n² of the box,
    and if it `inserts` test particles, their mean Boltzmann factor.
    """

    def __init__(
        self, box: Box, start: Array, end: Array, shells: Array, window: float, inserts: bool
    ) -> None:
        self.box, self.window, self.inserts = box, window, inserts
        self.marks = np.stack([box.contact, box.reach], axis=-1)
        edges = np.r_[start, end, self.marks.max() + window].round(14)
        self.edges, where = np.unique(edges, return_inverse=True)
        self.bins = where[:-1].reshape(2, -1)
        self.volumes = 4 * np.pi / 3 * (end**3 - start**3)
        self.neighbours = moves.neighbour_cells(self.edges[-1], box.kinds.size, depth=2)
        groups = [shell_vectors(square) for square in shells]
        self.vectors = np.concatenate([np.empty((0, 3), int), *groups])
        self.sizes = np.array([len(group) for group in groups], int)
        # Pairs per volume at g = 1. Giving some particles another name must not change g.
        N, total = box.counts, box.kinds.size
        pairs = N[:, None] * (N - np.eye(N.size)) * total / (total - 1)
        self.pairs = np.where(pairs > 0, pairs, np.nan)[..., None]
        self.extrapolation = self._extrapolation()

    def _extrapolation(self) -> Array:
        """Weights [i, j, mark, power] that turn moments into y at the mark.

        They are those of a least-squares polynomial for y. As y is smooth through the end of the
        shell, a window may be wider than the shell.
        """
        box, powers = self.box, np.arange(sampling.DEGREE + 1)
        nodes, weights = legendre.leggauss(sampling.DEGREE + 2 if box.tail is None else 400)
        mark, core, reach = (
            self.marks[..., None],
            *(x[..., None, None] for x in (box.core, box.reach)),
        )
        gram: Any = 0
        for low, high, energy in (core, reach, box.energy[..., None, None]), (reach, 1, 0):
            low, high = (np.clip((x - mark) / self.window, -1, 1) for x in (low, high))
            x = low + (high - low) * (nodes + 1) / 2
            volume = (
                2 * np.pi * (mark + self.window * x) ** 2 * self.window * (high - low) * weights
            )
            volume = volume * np.exp(-np.minimum(box.tail_at(mark + self.window * x), 100))
            basis = x[..., None] ** powers
            gram = gram + basis.mT @ (basis * (np.exp(-energy) * volume)[..., None])
        return np.linalg.pinv(gram, rtol=1e-13, hermitian=True)[..., 0, :]

    def _modes(self, positions: Array, kinds: Array) -> Array:
        """ρ_i(k) with axes [i, vector], in batches of particles that fit the cache."""
        modes = np.zeros((self.box.counts.size, len(self.vectors)), complex)
        for i, mode in enumerate(modes):
            own = positions[kinds == i]
            for start in range(0, len(own), 256):
                mode += sampling.density_modes(own[start : start + 256], self.vectors)
        return modes

    def average(self, advance: Callable[[], tuple[Array, Array]], samples: int) -> dict[str, Array]:
        """The means over a block of configurations, whose positions and kinds `advance` returns."""
        n = self.box.counts.size
        histogram, moments = (
            np.zeros((n, n, self.edges.size)),
            np.zeros((n, n, 3, sampling.DEGREE + 1)),
        )
        products = np.zeros((n, n, len(self.vectors)))
        for _ in range(samples):
            positions, kinds = advance()
            sampling.count_pairs(
                positions,
                kinds,
                self.neighbours,
                self.edges,
                self.marks,
                self.window,
                histogram,
                moments,
            )
            if self.sizes.size:
                modes = self._modes(positions, kinds)
                products += (modes[:, None] * modes.conj()).real
        within = (histogram + histogram.swapaxes(0, 1)).cumsum(-1) / (samples * self.pairs)
        moments = (moments + moments.swapaxes(0, 1)) / (samples * self.pairs[..., None])
        root = np.sqrt(np.maximum(self.box.counts, 1))
        S = np.add.reduceat(products, self.sizes.cumsum() - self.sizes, -1) / (samples * self.sizes)
        return {
            "g": (within[..., self.bins[1]] - within[..., self.bins[0]]) / self.volumes,
            "y": (moments[:, :, :2] * self.extrapolation).sum(-1),
            "shell": moments[:, :, 2, 0],
            "S": S / (root[:, None] * root)[..., None],
        }


class Chain:
    """One run of the Monte Carlo method of Metropolis and others (1953)."""

    def __init__(
        self, box: Box, rng: np.random.Generator, stride: int, tick: Callable[[int], None]
    ) -> None:
        """Samples are `stride` sweeps apart. `tick` is called with the sweeps that are done."""
        self.box, self.rng, self.stride, self.tick = box, rng, stride, tick
        positions = box.scatter(rng)
        order = np.lexsort((positions // (2 * box.farthest)).T)  # neighbours close in memory
        self.positions, self.kinds = positions[order], box.kinds[order]
        self.potential = box.potential
        self.neighbours = moves.neighbour_cells(box.farthest, box.kinds.size)
        self.steps = np.full(box.counts.size, 0.2 * box.smallest_core)
        self.accepted = np.zeros(box.counts.size)

    def advance(self) -> tuple[Array, Array]:
        """Small steps, leaps across the box, and exchanges of species.

        Few leaps succeed, but each does as much for S at low q as thousands of small steps.
        """
        state = self.positions, self.kinds, self.potential, self.neighbours
        self.accepted += moves.sweep(*state, self.steps, self.stride, self.rng)
        moves.sweep(*state, np.ones_like(self.steps), self.stride // _SWEEPS_PER_LEAP, self.rng)
        moves.swap(*state, self.kinds.size // 2, self.rng)
        self.tick(self.stride)
        return self.positions, self.kinds

    def equilibrate(self, strides: int) -> None:
        """Run, and tune the step of each species. Afterwards the steps stay as they are."""
        for _ in range(strides):
            self.advance()
            acceptance = self.accepted / (self.stride * np.maximum(self.box.counts, 1))
            self.steps = np.clip(self.steps * np.exp(acceptance - _ACCEPTANCE), 1e-9, 1)
            self.accepted[:] = 0

    def run(self, probe: Probe, samples: int) -> tuple[list[dict[str, Array]], float]:
        """The means of blocks of `samples`, and the median distance travelled, in diameters."""
        before = self.positions.copy()
        ghosts, weights = self.rng.spawn(1)[0], []  # test particles have their own generator

        def advance() -> tuple[Array, Array]:
            self.advance()
            if probe.inserts:
                state = self.positions, self.kinds, self.potential, self.neighbours
                weights.append(moves.insert(*state, self.stride * self.kinds.size // 4, ghosts))
            return self.positions, self.kinds

        blocks = [probe.average(advance, samples) for _ in range(BLOCKS)]
        if probe.inserts:
            means = np.reshape(weights, (BLOCKS, samples, -1)).mean(1)
            blocks = [
                block | {"insertion": mean} for block, mean in zip(blocks, means, strict=True)
            ]
        travelled = np.linalg.norm(self.positions - before, axis=1)
        return blocks, float(
            np.median(
                travelled
                / np.maximum(self.box.contact.diagonal(), self.box.smallest_core)[self.kinds]
            )
        )


def drift(blocks: Array) -> float:
    """How surely the blocks [chain, block, quantity] drift, or the chains disagree.

    Each quantity is fitted with a level for each chain and a common trend, which flattens as a
    relaxation does. The result is the normal deviate that is as unlikely as the strongest trend or
    disagreement, allowing for the few blocks and the many quantities.
    """
    chains, count, _ = blocks.shape
    time = np.sqrt(np.arange(count) + 0.5)
    time = (time - time.mean()) / time.std() / np.sqrt(count)
    levels = blocks.mean(1)
    trend = (time @ blocks).mean(0)
    freedom = chains * (count - 1) - 1
    noise = ((blocks - levels[:, None] - time[:, None] * trend) ** 2).sum((0, 1)) / freedom
    varies = noise > 0
    chances = [fdtrc(1, freedom, chains * trend[varies] ** 2 / noise[varies])]
    if chains > 1:
        apart = count * levels.var(0, ddof=1)[varies]
        chances.append(fdtrc(chains - 1, freedom, apart / noise[varies]))
    every = np.concatenate(chances)
    return (
        float(-ndtri(np.clip(every.min(initial=1) * every.size, 1e-300, 1) / 2))
        if every.size
        else 0
    )
