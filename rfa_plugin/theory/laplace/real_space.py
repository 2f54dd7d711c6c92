"""g(r) from a `Transform`, by marching a Volterra equation in piecewise polynomials.

r g_ij(r) = Σ_t ψ_tij(r - a_tij), where ψ_t = ℒ⁻¹[s⁻² P_t (I + A)⁻¹]. A(s) is the transform of a
piecewise quadratic a(x) of finite range, so v = ψ - X⁽⁰⁾x - X⁽¹⁾ obeys v + v∗a = 0 for x > 0,
with ψ = 0 for x < 0 as its past. The equation is stable, v decays, and
g = 1 + Σ_t v_t(r - a_t) / r. The convolution is a sum of the first three integrals of v, taken
at x and at x - a_tk, so each panel stores one polynomial: the third integral.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre, polynomial

from .. import ROUNDING, Array, Tick
from ..pairs import pair_mean
from .transform import Transform

_MEMORY = 6_000_000  # numbers kept at once; the rows of v are independent, and go in blocks
_MOST_KINKS = 500
_DEEPEST_SPLIT = 6
_ORDERS = np.arange(3.0)[:, None]


class _One(NamedTuple):
    """The parts of a `Transform`, without the axis of states: each state has its own mesh."""

    rho: Array
    a: Array
    P: Array
    A_hat: Array
    X: Array


def g(one: Transform, r: Array, tick: Tick) -> tuple[Array, float]:
    """g⁰_ij(r) of one state for r ≥ σ_ij, not symmetrised, and an estimate of its largest error.

    `tick` is called with each share of the work that is done. The shares sum to 1 at most.
    """
    G = _One(one.rho[0], one.a[:, 0], one.P[:, :, 0], one.A_hat[0], one.X[:, :, 0])
    terms, n = G.a.shape
    nodes, tolerance = (10, 1e-7) if n <= 3 else (8, 3e-6)
    a = pair_mean(G.a)
    edges = _mesh(G, float(r.max()) - G.a.min(), nodes, tolerance)
    out, error = np.zeros((n, n, r.size)), 0.0
    rows = [(t, i) for t in range(terms) for i in range(n)]
    size = max(1, _MEMORY // (min(edges.size, 2000) * (nodes + 3) * n))
    for start in range(0, len(rows), size):
        block = rows[start : start + size]
        march = _March(G, block, nodes)
        for _ in march.run(edges, tolerance):
            tick(len(block) / len(rows) / edges.size)
        error = max(error, march.error)
        for row, (t, i) in enumerate(block):
            for first in range(0, r.size, 200_000 // n):
                part = slice(first, first + 200_000 // n)
                out[i, :, part] += march.v(row, r[part] - a[t, i, :, None], 2 * ROUNDING * r[part])
    out /= np.maximum(r, G.a.min() / 2)
    out += 1
    return out, error


def _mesh(G: _One, end: float, nodes: int, tolerance: float) -> Array:
    """Panel edges: the kinks that a polynomial would miss, and no gap above the least diameter.

    A kink at x causes weaker ones at each x + a_tk. Its strength is the error that it would leave
    inside a panel, and `gain` is the factor from one generation to the next.
    """
    longest = G.a.min()
    resolution = longest / (2 * nodes)
    size = np.abs(G.P.sum(0)) * resolution ** (3.0 - np.arange(G.P.shape[1]))[:, None, None]
    size = size.sum(0)
    if len(G.a) == 2:
        size += np.abs(G.P[1, 1]) * resolution * np.minimum(G.a[1] - G.a[0], resolution)[:, None]
    gain = np.tile(2 * np.pi * G.rho * size.max(1), len(G.a))
    x, strength = np.zeros(1), np.abs(G.P[:, 1:]).max(keepdims=True).ravel() / longest
    if G.P.shape[1] == 3:
        strength += np.abs(G.P[:, 2]).max() / resolution
    kinks, strengths = [x], [np.array([np.inf])]
    while x.size and len(kinks) < 12:
        born = (x[:, None] + G.a.ravel()).ravel()
        _, first, which = np.unique(born.round(11), return_index=True, return_inverse=True)
        x, strength = born[first], np.bincount(which, (strength[:, None] * gain).ravel())
        keep = np.argsort(-strength)[:_MOST_KINKS]
        keep = keep[strength[keep] > 10 * tolerance]
        x, strength = x[keep], strength[keep]
        kinks.append(x)
        strengths.append(strength)
    x = np.sort(np.concatenate(kinks)[np.argsort(-np.concatenate(strengths))[:_MOST_KINKS]])
    x = x[np.diff(x, prepend=-1) > 1e-13 * x]
    x = np.append(x, x[-1] + longest * (1 + np.ceil(max(end - x[-1], 0) / longest)))
    counts = np.ceil(np.diff(x) / longest - 1e-9).clip(1).astype(int)
    edges = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], x)
    return edges[: np.searchsorted(edges, max(end, 0) + 1e-6 * longest) + 1]


@cache
class _Basis:
    """Gauss collocation on [-1, 1], for polynomials stored as monomials."""

    def __init__(self, nodes: int) -> None:
        self.x = legendre.leggauss(nodes)[0]
        self.size = nodes + 3
        fit = np.linalg.inv(polynomial.polyvander(self.x, nodes - 1))
        self.third_integral = polynomial.polyint(fit, 3, lbnd=-1)  # values -> monomials
        self.derivative = np.array(  # [m]: monomials -> those of the m-th derivative
            [np.pad(polynomial.polyder(np.eye(self.size), m), ((0, m), (0, 0))) for m in range(4)]
        )
        at_nodes = polynomial.polyvander(self.x, self.size - 1) @ self.derivative[:3]
        self.integrals = at_nodes @ self.third_integral  # [m]: values -> the (3 - m)-fold integral
        self.first_three = np.hstack(list(self.derivative[:3]))
        self.at_end = self.derivative[:3].sum(1)
        self.from_start = np.zeros((self.size, 3))  # 1, (x + 1) and (x + 1)² / 2
        self.from_start[:3] = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 0.5]])
        self.tail = np.linalg.inv(legendre.legvander(self.x, nodes - 1))[-2:]


class _March:
    """The march that finds some rows (t, i) of v, one panel of x after another."""

    def __init__(self, G: _One, rows: list[tuple[int, int]], nodes: int) -> None:
        self.basis, self.n = _Basis(nodes), G.rho.size
        self.species = np.arange(self.n)[:, None]
        t, i = np.transpose(rows)
        self.delays = np.concatenate([G.a, np.zeros((1, self.n))])[..., None]
        weights = np.zeros((len(G.a) + 1, 3, self.n, self.n))
        weights[:-1, : G.P.shape[1]] = 2 * np.pi * G.rho[:, None] * G.P
        weights[-1] = G.A_hat
        self.weights = weights.transpose(3, 0, 2, 1).reshape(self.n, -1)  # [j, (t, k, m)]
        self.A_hat = G.A_hat
        self.starts = pair_mean(G.a)[t, i].T  # [j, row]: the r at which x is 0
        self.error = 0.0  # the estimated error of g
        self.solvers: dict[float, Array] = {}
        # Panel 0 is the past, v = -X⁽⁰⁾x - X⁽¹⁾, in the variable x itself.
        self.count, self.end = 1, 0.0
        self.panels = np.zeros((3, 64))  # start, centre, half length
        self.panels[:, 0] = -np.inf, 0, 1
        self.poly = np.zeros((64, self.n, self.basis.size, len(rows)))
        self.poly[0, :, 3], self.poly[0, :, 4] = -G.X[1, t, i].T / 6, -G.X[0, t, i].T / 24
        self.state = np.zeros((self.n, 3, len(rows)))  # the three integrals at the front
        if G.P.shape[1] == 3:
            self.state[:, 2] = G.P[t, 2, i].T  # the sticky delta

    def run(self, edges: Array, tolerance: float) -> Iterator[None]:
        """March over the edges, halving rough panels, until they end or v has died out."""
        last_alive = 0.0
        shortest, longest = self.delays[0].min(), self.delays.max()
        for edge in edges[1:].tolist():
            pending = [(edge, 0)]
            while pending:
                end, depth = pending[-1]
                values = self._collocate(end)
                roughness = np.abs(self.basis.tail @ values).max(1)  # [j, row]
                allowed = tolerance * (shortest + self.end)
                too_rough = roughness.max() > allowed and depth < _DEEPEST_SPLIT
                if too_rough and (roughness > allowed + self._rounding()).any():
                    pending[-1:] = (end, depth + 1), ((self.end + end) / 2, depth + 1)
                    continue
                self.error = max(self.error, float((roughness / (self.starts + self.end)).max()))
                self._accept(values, pending.pop()[0])
                if np.abs(values).max() > 1e-3 * tolerance * (shortest + end):
                    last_alive = end
            if self.end - last_alive > 2 * longest:
                return
            yield

    def _rounding(self) -> Array:
        """The noise in v [j, row], which no split removes: its integrals are large, and cancel."""
        return 1e-14 * np.abs(self.weights).sum(1, keepdims=True) * np.abs(self.state).max((0, 1))

    def _collocate(self, end: float) -> Array:
        """v at the nodes of the next panel, with axes [j, node, row]."""
        basis, new = self.basis, self.count
        if new == len(self.poly):
            self.panels = np.pad(self.panels, ((0, 0), (0, new // 2)))
            self.poly = np.concatenate([self.poly, np.empty_like(self.poly[: new // 2])])
        half = (end - self.end) / 2
        self.panels[:, new] = self.end, self.end + half, half
        self.poly[new] = basis.from_start @ (self.state * half**_ORDERS)  # as if v were 0 in it
        x = self.end + half * (1 + basis.x) - self.delays  # [t, k, node]
        panel = self.panels[0, : new + 1].searchsorted(x, "right") - 1
        _, centre, length = self.panels[:, panel]
        powers = np.empty((basis.size, *x.shape))
        powers[0], powers[1:] = 1, (x - centre) / length
        rows = np.multiply.accumulate(powers).reshape(basis.size, -1).T @ basis.first_three
        past = self.poly[panel, self.species]
        integrals = rows.reshape(*x.shape, 3, -1) @ past  # [t, k, node, m, row]
        integrals[..., 1:, :] /= length[..., None, None]
        integrals[..., 2, :] /= length[..., None]
        source = self.weights @ integrals.swapaxes(2, 3).reshape(self.weights.shape[1], -1)
        values = self._solver(half) @ source.reshape(self.n * basis.x.size, -1)
        return values.reshape(self.n, basis.x.size, -1)

    def _solver(self, half: float) -> Array:
        """Minus the inverse of the collocation matrix, which panels of one length share."""
        key = float(f"{half:.11e}")
        if key not in self.solvers:
            if len(self.solvers) > 3:
                self.solvers.clear()
            scaled = self.A_hat * half ** np.arange(3, 0, -1)[:, None, None]
            size = self.n * self.basis.x.size
            matrix = np.einsum("mkj,mab->jakb", scaled, self.basis.integrals).reshape(size, size)
            self.solvers[key] = -np.linalg.inv(np.eye(size) + matrix)
        return self.solvers[key]

    def _accept(self, values: Array, end: float) -> None:
        half = self.panels[2, self.count]
        self.poly[self.count] += self.basis.third_integral @ (half**3 * values)
        self.state = self.basis.at_end @ self.poly[self.count] / half**_ORDERS
        self.count, self.end = self.count + 1, end

    def v(self, row: int, x: Array, slack: Array) -> Array:
        """One row of v at x [j, r]. Within `slack` below an edge it takes the outer value."""
        panel = self.panels[0, : self.count].searchsorted(x + slack, "right") - 1
        _, centre, half = self.panels[:, panel]
        local = (np.minimum(x, self.end) - centre) / half
        local = np.where(panel > 0, local.clip(-1, 1), local)
        poly = self.poly[: self.count, :, :, row] @ self.basis.derivative[3, :-3].T
        poly = poly.reshape(-1, poly.shape[-1]).T[:, panel * self.n + self.species]
        return polynomial.polyval(local, poly, tensor=False) / half**3 * (x < self.end)
