"""From the models of some blocks to their residuals, with shared noise, weights and a loss.

The model is linear in each source of shared noise, and in each value of a shared form factor. So
least squares give their best values, for any values of the other parameters. That is the variable
projection of Golub and Pereyra (1973). For noise, it is the same as using the whole covariance.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...errors import unknown
from ...theory import Array
from .blocks import WAYS, Block, BlockModel
from .losses import LOSSES, THRESHOLD

_REWEIGHTINGS = 10  # rounds of reweighting that find the sources under a robust loss
_LEAST_OWN = 1e-6  # the share of its variance that a point keeps, even if it shares all of it
_INFORMATIVE = 0.1  # the leverage from which a prior counts as a whole point


class Objective:
    """The residuals of the blocks' used numbers, followed by those of the sources that they share.

    A source with a negative number is *free*: it has no variance, and so no residual.
    """

    def __init__(self, blocks: Sequence[Block], loss: Any = "linear") -> None:
        if not isinstance(loss, str) or loss not in LOSSES:
            raise unknown("loss", loss, LOSSES)
        self.blocks, self.loss, self.scatter = blocks, loss, 1.0  # the size of a typical residual
        sizes = [int(block.used.sum()) for block in blocks]
        self.spans = [slice(end - n, end) for n, end in zip(sizes, np.cumsum(sizes), strict=True)]
        self._measured = np.concatenate([block.measured[block.used] for block in blocks])
        self._weights = np.repeat([float(block.weight) for block in blocks], sizes)
        is_prior = np.repeat([block.is_prior for block in blocks], sizes)

        entries = [(np.empty(0, int),) * 3 + (np.empty(0),)]
        for block, span in zip(blocks, self.spans, strict=True):
            for way, noise in block.shared.items():
                points, sources, values = noise.where(block.used[noise.points])
                rows = span.start + np.cumsum(block.used)[points] - 1
                entries.append((rows, sources, np.full(rows.size, WAYS.index(way)), values))
        self._rows, sources, self._ways, self._sizes = map(
            np.concatenate, zip(*entries, strict=True)
        )
        variance = np.concatenate([block.sigma[block.used] ** 2 for block in blocks])
        shared = np.bincount(self._rows, self._sizes**2 * (self._ways == 0), variance.size)
        self._variance = np.maximum(variance - shared, _LEAST_OWN * variance)
        # A source that moves one point alone only adds to the variance of that point.
        _, columns, counts = np.unique(sources, return_inverse=True, return_counts=True)
        self._is_alone = (counts[columns] == 1) & (sources >= 0)
        self.sources, self._columns = np.unique(sources[~self._is_alone], return_inverse=True)

        held = np.count_nonzero(self.sources >= 0)
        self.is_prior = np.r_[is_prior, np.zeros(held, bool)]
        self.size = self.is_prior.size
        # A point of little weight says little about the scatter, and counts for as little.
        heaviest = min(self._weights[~is_prior].max(), 1)
        self._counts = np.r_[np.minimum(self._weights / heaviest, 1), np.ones(held)]
        reached = np.zeros(self.sources.size)
        np.maximum.at(reached, self._columns, self._counts[self._rows[~self._is_alone]])
        self.points = float(self._counts[~self.is_prior].sum()) - held
        self.free_sources = float(reached[self.sources < 0].sum())
        self._factorised: tuple[bytes, Any] = b"", None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_factorised": (b"", None)}

    def residuals(self, models: Sequence[BlockModel], variance: float = 1) -> Array:
        """Those of priors are multiplied by √`variance`, which is that of the data's residuals."""
        misses, values, _ = self._solved(models)
        weights = self._weights * self._softening(misses)[0]
        found = np.r_[misses * np.sqrt(weights), values[self.sources >= 0]]
        return found * np.where(self.is_prior, variance**0.5, 1)

    def freedom(self, leverage: Array) -> tuple[float, float]:
        """The effective degrees of freedom of the data, and of the priors.

        A row's leverage is the share of it that the parameters take up. So a parameter that a prior
        fixes costs the data nothing, and a prior that says nothing gives them nothing.
        """
        counts = np.where(self.is_prior, np.minimum(leverage / _INFORMATIVE, 1), self._counts)
        taken = counts * leverage
        of_data = self.points - self.free_sources - taken[~self.is_prior].sum()
        return float(of_data), float((counts - taken)[self.is_prior].sum())

    def free_values(self, models: Sequence[BlockModel]) -> Array:
        """The best value of each free source."""
        return self._solved(models)[1][self.sources < 0]

    def free_covariance(self, models: Sequence[BlockModel]) -> Array:
        """The covariance of the `free_values`, if the parameters of the models were exact."""
        is_free = self.sources < 0
        return self._solved(models)[2](np.eye(is_free.size, is_free.sum()))[is_free]

    def _solved(self, models: Sequence[BlockModel]) -> tuple[Array, Array, Any]:
        """The misses in standard errors, the best sources, and the inverse of their equations."""
        pairs = list(zip(self.blocks, models, strict=True))
        misses = self._measured - np.concatenate([x.values[block.used] for block, x in pairs])
        if not self._rows.size:
            return misses / np.sqrt(self._variance), np.empty(0), None
        factors = np.ones((len(WAYS), misses.size))
        for (block, model), span in zip(pairs, self.spans, strict=True):
            for way in block.shared.keys() & model.factors.keys():
                factor = np.broadcast_to(model.factors[way], block.used.shape)
                factors[WAYS.index(way), span] = factor[block.used]
        sizes = self._sizes * factors[self._ways, self._rows]
        alone = np.bincount(self._rows, sizes**2 * self._is_alone, misses.size)
        misses, sizes = (
            misses / (sigma := np.sqrt(self._variance + alone)),
            sizes / sigma[self._rows],
        )
        if not self.sources.size or not np.isfinite(misses).all():
            return misses, np.full(self.sources.size, np.nan), None
        rows, sizes, weights = self._rows[~self._is_alone], sizes[~self._is_alone], self._weights
        for _ in range(1 + _REWEIGHTINGS * (self.loss != "linear")):
            inverse = self._inverse(rows, sizes * np.sqrt(weights[rows]))
            values = inverse(np.bincount(self._columns, sizes * (weights * misses)[rows]))
            rest = misses - np.bincount(rows, sizes * values[self._columns], misses.size)
            weights = self._weights * self._softening(rest)[1]
        return rest, values, inverse

    def _inverse(self, rows: Array, sizes: Array) -> Callable[[Array], Array]:
        """Solves the normal equations of the sources. The last are kept, as often they stay."""
        if sizes.tobytes() != self._factorised[0]:
            is_held = self.sources >= 0
            norms = np.sqrt(np.bincount(self._columns, sizes**2) + is_held + 1e-300)
            diagonal = np.arange(norms.size)
            # Each source has a row of its own. That of a free one only keeps the matrix regular.
            values = np.r_[sizes / norms[self._columns], np.where(is_held, 1 / norms, 1e-7)]
            places = np.r_[norms.size + rows, diagonal], np.r_[self._columns, diagonal]
            matrix = sparse.csr_array((values, places))
            solve = splu(sparse.csc_array(matrix.T @ matrix)).solve
            self._factorised = sizes.tobytes(), lambda x: (solve((x.T / norms).T).T / norms).T
        return self._factorised[1]

    def _softening(self, misses: Array) -> tuple[Any, Any]:
        """The factors by which the loss scales each squared residual, and its weight in a fit."""
        if self.loss == "linear":
            return 1, 1
        is_data = ~self.is_prior[: misses.size]
        return LOSSES[self.loss](is_data * (misses / (THRESHOLD * self.scatter)) ** 2)
