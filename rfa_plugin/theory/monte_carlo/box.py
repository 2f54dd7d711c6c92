"""The periodic box: its particles, a start without overlaps, and its wavevectors."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import KDTree

from .. import Array, Unsolvable

_MOST_VECTORS = 12  # the most wavevectors of one length at which S is sampled


@dataclass(frozen=True)
class Box:
    """The particles and their potential. Lengths are in units of the side of the box."""

    counts: Array  # [i]: the number of particles of each species
    core: Array  # [i, j]: the distance of closest approach
    contact: Array  # where contact values are taken: at the core, or without one at σ
    reach: Array  # [i, j]: where the shell ends
    energy: Array  # βε of the shell, finite
    tail: Array | None = None  # [i, j, point]: βu at even distances from 0 to `cutoff`
    cutoff: float = 0

    @property
    def farthest(self) -> float:
        """The distance from which no pair interacts."""
        return max(float(self.reach.max()), self.cutoff)

    @cached_property
    def potential(self) -> Array:
        """The table that moves read: [i, j, (core², range², βε)], then any tail's cutoff and βu."""
        columns = np.stack([self.core**2, self.reach**2, self.energy], axis=-1)
        if self.tail is None:
            return columns
        return np.concatenate([columns, np.full((*self.core.shape, 1), self.cutoff), self.tail], -1)

    def tail_at(self, r: Array) -> Array:
        """The tail's βu at each pair's own distances, [i, j, ...]."""
        if self.tail is None:
            return np.zeros_like(r)
        table, found = np.linspace(0, self.cutoff, self.tail.shape[-1]), np.empty_like(r)
        for i, j in np.ndindex(self.core.shape):
            found[i, j] = np.interp(r[i, j], table, self.tail[i, j], right=0)
        return found

    @cached_property
    def kinds(self) -> Array:
        return np.repeat(np.arange(self.counts.size, dtype=np.uint32), self.counts)

    @cached_property
    def smallest_core(self) -> float:
        return float(self.contact[self.contact > 0].min())

    def scatter(self, rng: np.random.Generator) -> Array:
        """Random positions, pushed apart as soft spheres that are 1% too large."""
        if not self.core.any():
            return rng.random((self.kinds.size, 3))
        soft, unit = 1.01 * self.core, 1.01 * self.smallest_core
        clear: list[Array] = []

        def overlap(flat: Array) -> tuple[float, Array]:
            positions = flat.reshape(-1, 3) * unit % 1 % 1  # twice, as -1e-20 % 1 rounds to 1
            i, j = KDTree(positions, boxsize=1).query_pairs(soft.max(), output_type="ndarray").T
            apart = positions[i] - positions[j]
            apart -= np.rint(apart)
            r, pair = np.linalg.norm(apart, axis=1), (self.kinds[i], self.kinds[j])
            if (r > 1.0001 * self.core[pair]).all():
                clear.append(positions)
                return 0, 0 * flat
            depth = np.maximum(soft[pair] - r, 0) / unit
            push, slope = apart * (depth / r)[:, None], np.zeros_like(positions)
            np.add.at(slope, i, -push)
            np.add.at(slope, j, push)
            return float(np.sum(depth**2) / 2), slope.ravel()

        start = rng.random(3 * self.kinds.size) / unit
        minimize(
            overlap, start, jac=True, method="L-BFGS-B", options={"maxiter": 1000, "gtol": 1e-9}
        )
        if not clear:
            raise Unsolvable("its particles jam before they are free of overlaps")
        return clear[-1]


def nearest_shells(n: Array) -> Array:
    """The nearest whole numbers to n² that are sums of three squares, by Legendre's theorem."""
    candidates = np.maximum(np.rint(n[:, None] ** 2).astype(int) + np.arange(-2, 3), 1)
    rest = candidates.copy()
    while (even := rest % 4 == 0).any():
        rest[even] //= 4
    miss = np.where(rest % 8 == 7, np.inf, np.abs(np.sqrt(candidates) - n[:, None]))
    return candidates[np.arange(n.size), miss.argmin(1)]


def shell_vectors(square: int) -> Array:
    """Some integer vectors of that squared length, no two of them opposite."""
    top = math.isqrt(square)
    a, b = (axis.ravel() for axis in np.mgrid[0 : top + 1, -top : top + 1])
    c = np.sqrt(np.maximum(square - a * a - b * b, 0)).round().astype(int)
    vectors = np.c_[a, b, c][a * a + b * b + c * c == square]
    vectors = np.unique(np.r_[vectors, vectors * [1, 1, -1]], axis=0)
    vectors = vectors[np.sign(vectors) @ [4, 2, 1] > 0]
    return vectors[:: math.ceil(len(vectors) / _MOST_VECTORS)]
