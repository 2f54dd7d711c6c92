"""Transition-matrix Monte Carlo of hard spheres with an attraction (Errington, 2003).

The number of particles N walks between 0 and a top. Every trial insertion and deletion adds its
unbiased chance of success to a tally, and the tallies give the canonical partition function Q(N).
"""

import numba
import numpy as np

BINS = 8192  # of the table of u, evenly in r² from contact to the cutoff
_PLACES = 32  # along each edge, for remembering which sphere last blocked an insertion
_INSERT, _DELETE = 0.92, 0.04  # shares of the moves. Insertions are cheap, and seldom succeed.
_BLOCK = 1_000_000  # moves between updates of the bias
f32 = np.float32
_compiled = numba.njit(fastmath=True, error_model="numpy", _nrt=False)  # no counting of references


@_compiled
def _squared(x, j, a, b, c, box):
    da, db, dc = abs(x[0, j] - a), abs(x[1, j] - b), abs(x[2, j] - c)
    da, db, dc = min(da, box - da), min(db, box - db), min(dc, box - dc)
    return da * da + db * db + dc * dc


@_compiled
def _energy(x, n, a, b, c, box, table, scale, bins):
    """βu of a sphere at (a, b, c) among the first n, and the one that it overlaps, or -1."""
    blocker = np.int32(-1)
    for j in range(n):
        r2 = _squared(x, j, a, b, c, box)
        bins[j] = np.int32(min(max((r2 - f32(1)) * scale, f32(0)), f32(BINS)))
        blocker = max(blocker, np.int32(j) if r2 < f32(1) else np.int32(-1))
    total = f32(0)
    if blocker < 0:
        for j in range(n):
            total += table[np.uint32(bins[j])]
    return total, blocker


@_compiled
def _walk(x, n, U, box, table, scale, bias, tally, blockers, bins, draws):
    """One block of moves. `tally` holds visits, chances up and down, U and U² for each N."""
    odds = box**3 * _DELETE / _INSERT * 0.05
    for k in range(_BLOCK):
        move = (draws[k, 3] + 0.5) / 2**16
        a, b, c = (
            (draws[k, 0] + 0.5) / 2**16,
            (draws[k, 1] + 0.5) / 2**16,
            (draws[k, 2] + 0.5) / 2**16,
        )
        tally[0, n] += 1
        if move < _INSERT:
            place = int(a * _PLACES), int(b * _PLACES), int(c * _PLACES)
            p, q, r = f32(a * box), f32(b * box), f32(c * box)
            if blockers[place] < n and _squared(x, blockers[place], p, q, r, box) < 1:
                continue
            u, blocker = _energy(x, n, p, q, r, box, table, scale, bins)
            if blocker >= 0:
                blockers[place] = blocker
                continue
            ratio = odds / (n + 1) * np.exp(-u)
            tally[1, n] += min(ratio, 1)
            if n + 1 < bias.size and np.random.random() < ratio * np.exp(bias[n + 1] - bias[n]):
                x[0, n], x[1, n], x[2, n] = p, q, r
                n, U = n + 1, U + u
            continue
        tally[3, n] += 1
        tally[4, n] += U
        tally[5, n] += U * U
        if not n:
            continue
        i = np.random.randint(n)
        for d in range(3):  # the chosen sphere becomes the last
            x[d, i], x[d, n - 1] = x[d, n - 1], x[d, i]
        old = _energy(x, n - 1, x[0, n - 1], x[1, n - 1], x[2, n - 1], box, table, scale, bins)[0]
        if move < _INSERT + _DELETE:
            ratio = n / odds * np.exp(old)
            tally[2, n] += min(ratio, 1)
            if np.random.random() < ratio * np.exp(bias[n - 1] - bias[n]):
                n, U = n - 1, U - old
            continue
        p = f32((x[0, n - 1] + 0.16 * (a - 0.5)) % box)
        q = f32((x[1, n - 1] + 0.16 * (b - 0.5)) % box)
        r = f32((x[2, n - 1] + 0.16 * (c - 0.5)) % box)
        u, blocker = _energy(x, n - 1, p, q, r, box, table, scale, bins)
        if blocker < 0 and np.random.random() < np.exp(old - u):
            x[0, n - 1], x[1, n - 1], x[2, n - 1] = p, q, r
            U += u - old
    return n, U if n else 0.0


@numba.njit
def _seed(seed):
    np.random.seed(seed)


def _log_weights(tally):
    """ln Q(N) at the activity 0.05 of the walk. Where it has not been, the last slope goes on."""
    with np.errstate(all="ignore"):
        slopes = np.log(tally[1, :-1] / tally[0, :-1] * tally[0, 1:] / tally[2, 1:])
    known = np.flatnonzero(np.isfinite(slopes))
    return np.r_[0, np.interp(np.arange(slopes.size), known, slopes[known]).cumsum()]


def isotherm(energy, cutoff, box, top, blocks, seed):
    """ln Q(N) at unit activity, the mean and variance of βU, and the walks from end to end."""
    count, scale = int(top * box**3) + 1, BINS / (cutoff**2 - 1)
    table = np.r_[energy(np.sqrt(1 + (np.arange(BINS) + 0.5) / scale)), 0].astype(f32)
    x, blockers = np.zeros((3, count), f32), np.zeros((_PLACES,) * 3, np.int16)
    n, U, bias, trips = 0, 0.0, np.zeros(count), 0
    tally, bins, random = np.zeros((6, count)), np.zeros(count, np.int32), np.random.SFC64(seed)
    _seed(seed)
    for block in range(blocks):
        before = tally[0].copy()
        draws = random.random_raw(_BLOCK).view(np.uint16).reshape(-1, 4)
        n, U = _walk(x, n, U, f32(box), table, f32(scale), bias, tally, blockers, bins, draws)
        trips += (tally[0] > before)[0 if trips % 2 else -1]
        if block == blocks // 12:
            tally *= 0.02  # the start is forgotten
        # Rarely visited N are favoured while the tallies are young, and dense ones always.
        bias = 1.5 * np.linspace(0, 1, count) - _log_weights(tally)
        bias -= np.log(tally[0] + 1e3) * (block < blocks // 12)
    mean = tally[4] / tally[3]
    ln_Q = _log_weights(tally) - np.arange(count) * np.log(0.05)
    return ln_Q, mean, tally[5] / tally[3] - mean**2, int(trips)
