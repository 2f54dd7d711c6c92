"""Metropolis moves and exchanges of species, with cell lists. Compiled by numba."""

from typing import Any

import numba
import numpy as np

from .. import Array

compiled: Any = numba.njit(nogil=True, cache=True, error_model="numpy")
inlined: Any = numba.njit(inline="always")


def neighbour_cells(cutoff: float, particles: int, depth: int = 1) -> Array:
    """For each cell, those within `depth` cells, nearest first. Together they cover `cutoff`."""
    side = min(int(depth / cutoff), int((2 * particles) ** (1 / 3)))
    if side < 2 * depth + 1:
        return np.zeros((1, 1), np.uint32)
    offsets = np.indices((2 * depth + 1,) * 3).reshape(3, 1, -1) - depth
    offsets = offsets[..., (offsets**2).sum(0).ravel().argsort(kind="stable")]
    cells = np.indices((side,) * 3).reshape(3, -1, 1) + offsets
    return np.ravel_multi_index(tuple(cells), (side,) * 3, "wrap").astype(np.uint32)


@inlined
def cell_of(x: float, y: float, z: float, side: int) -> int:
    a, b, c = int(np.floor(x * side)), int(np.floor(y * side)), int(np.floor(z * side))
    return ((a % side) * side + b % side) * side + c % side


@inlined
def squared_distance(positions: Array, j: int, x: float, y: float, z: float) -> float:
    """The squared distance from x, y, z to the nearest image of particle j."""
    dx, dy, dz = positions[j, 0] - x, positions[j, 1] - y, positions[j, 2] - z
    return (dx - np.rint(dx)) ** 2 + (dy - np.rint(dy)) ** 2 + (dz - np.rint(dz)) ** 2


@compiled
def fill_cells(positions: Array, cells: int) -> tuple[int, Array, Array]:
    """The number of cells along a side, and each cell's count and list of particles."""
    side = round(cells ** (1 / 3))
    homes = np.array([cell_of(p[0], p[1], p[2], side) for p in positions])
    counts = np.zeros(cells, np.uint32)
    members = np.zeros((cells, np.bincount(homes).max() + 4), np.uint32)
    for i, home in enumerate(homes):
        members[home, counts[home]] = i
        counts[home] += 1
    return side, counts, members


@inlined
def gather(around: Array, counts: Array, members: Array, found: Array) -> Any:
    """List the particles of the cells `around` in `found`, and return how many there are.

    Four entries of each cell are always copied, which is quicker than asking how many it has.
    """
    size = numba.uint32(0)
    for cell in around:
        for k in range(4):
            found[size + numba.uint32(k)] = members[cell, k]
        for k in range(4, counts[cell]):
            found[size + numba.uint32(k)] = members[cell, k]
        size += counts[cell]
    return size


@compiled
def sweep(
    positions: Array,
    kinds: Array,
    potential: Array,
    neighbours: Array,
    steps: Array,
    sweeps: int,
    rng: Any,
) -> Array:
    """Try to move each particle `sweeps` times, and count the accepted moves of each species.

    `potential` is that of a `Box`. Positions are not wrapped into the box.
    """
    side, counts, members = fill_cells(positions, len(neighbours))
    found = np.empty(len(positions) + 4, np.uint32)
    accepted = np.zeros(len(steps))
    has_shells = (potential[:, :, 2] != 0).any() or potential.shape[2] > 3
    for _ in range(sweeps):
        for i in range(len(positions)):
            x, y, z = positions[i, 0], positions[i, 1], positions[i, 2]
            step, pair = steps[kinds[i]], potential[kinds[i]]
            u = x + step * (rng.random() - 0.5)
            v = y + step * (rng.random() - 0.5)
            w = z + step * (rng.random() - 0.5)
            new = cell_of(u, v, w, side)
            size = gather(neighbours[new], counts, members, found)
            change = _energy(i, u, v, w, found[:size], positions, kinds, pair)
            if change == np.inf:
                continue
            old = cell_of(x, y, z, side)
            if has_shells:
                if old != new:
                    size = gather(neighbours[old], counts, members, found)
                change -= _energy(i, x, y, z, found[:size], positions, kinds, pair)
                if change > 0 and rng.random() >= np.exp(-change):
                    continue
            positions[i, 0], positions[i, 1], positions[i, 2] = u, v, w
            accepted[kinds[i]] += 1
            if old == new:
                continue
            if counts[new] == members.shape[1]:
                side, counts, members = fill_cells(positions, len(neighbours))
                continue
            counts[old] -= 1
            for k in range(counts[old]):
                if members[old, k] == i:
                    members[old, k] = members[old, counts[old]]
            members[new, counts[new]] = i
            counts[new] += 1
    return accepted


@compiled
def swap(
    positions: Array, kinds: Array, potential: Array, neighbours: Array, tries: int, rng: Any
) -> None:
    """Try to exchange the species of random pairs, which mixes far faster than diffusion."""
    side, counts, members = fill_cells(positions, len(neighbours))
    found = np.empty(len(positions) + 4, np.uint32)
    for _ in range(tries):
        i, j = int(rng.random() * len(kinds)), int(rng.random() * len(kinds))
        if kinds[i] == kinds[j]:
            continue
        change = 0.0
        for sign in 1, -1:  # the energy after the exchange, and then before it
            kinds[i], kinds[j] = kinds[j], kinds[i]
            for k in i, j:
                if change < np.inf:
                    x, y, z = positions[k, 0], positions[k, 1], positions[k, 2]
                    size = gather(neighbours[cell_of(x, y, z, side)], counts, members, found)
                    pair = potential[kinds[k]]
                    change += sign * _energy(k, x, y, z, found[:size], positions, kinds, pair)
        if rng.random() < np.exp(-change):
            kinds[i], kinds[j] = kinds[j], kinds[i]


@compiled
def insert(
    positions: Array, kinds: Array, potential: Array, neighbours: Array, tries: int, rng: Any
) -> Array:
    """The mean of e^{-βU} for a test particle of each species at random places (Widom, 1963)."""
    side, counts, members = fill_cells(positions, len(neighbours))
    found, total = np.empty(len(positions) + 4, np.uint32), np.zeros(len(potential))
    for _ in range(tries):
        x, y, z = rng.random(), rng.random(), rng.random()
        size = gather(neighbours[cell_of(x, y, z, side)], counts, members, found)
        for kind, pair in enumerate(potential):
            total[kind] += np.exp(-_energy(-1, x, y, z, found[:size], positions, kinds, pair))
    return total / tries


@inlined
def _energy(
    i: int, x: float, y: float, z: float, others: Array, positions: Array, kinds: Array, pair: Array
) -> float:
    """βU of particle i if it were at x, y, z."""
    total = 0.0
    for j in others:
        d2 = squared_distance(positions, j, x, y, z) + (j == i) * 9.0
        if d2 < pair[kinds[j], 0]:
            return np.inf
        total += pair[kinds[j], 2] * (d2 < pair[kinds[j], 1])
        if pair.shape[1] > 3 and d2 < pair[0, 3] ** 2:
            place = np.sqrt(d2) / pair[0, 3] * (pair.shape[1] - 5)
            k = min(int(place), pair.shape[1] - 6)
            low, high = pair[kinds[j], 4 + k], pair[kinds[j], 5 + k]
            total += low + (place - k) * (high - low)
    return total
