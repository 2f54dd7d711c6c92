"""Noise that several points have in common, as when one buffer is subtracted from many curves."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..theory import Array

_NO_INDEX = np.empty(0, int)


class Noise(NamedTuple):
    """A sparse matrix, which says how far each source of noise moves each point.

    A *source* is a random number of variance 1, such as the noise of one point of a buffer. Its
    number is the same wherever it acts. So the matrix times its transpose is a covariance.
    """

    points: Array = _NO_INDEX
    sources: Array = _NO_INDEX
    sizes: Array = np.empty(0)

    @classmethod
    def independent(cls, sizes: Array, name: bytes) -> Noise:
        """One source for each point. The same `name` gives the same sources."""
        first = int.from_bytes(hashlib.sha256(name).digest()[:4]) >> 4 << 24  # exact in a float
        points = np.flatnonzero(sizes)
        return cls(points, first + points, sizes[points])

    @classmethod
    def total(cls, parts: Iterable[Noise]) -> Noise:
        """The noise of a sum. What one source adds to one point is added up, and so may cancel."""
        points, sources, sizes = map(np.concatenate, zip(cls(), *parts, strict=True))
        entries, place = np.unique([points, sources], axis=1, return_inverse=True)
        return cls(entries[0], entries[1], np.bincount(place.ravel(), sizes) * 1.0)

    def mapped(self, matrix: Any) -> Noise:
        """The noise of `matrix @ values`, for a sparse matrix."""
        from scipy.sparse import csr_array

        sources, columns = np.unique(self.sources, return_inverse=True)
        own = csr_array((self.sizes, (self.points, columns)), (matrix.shape[1], sources.size))
        found = (matrix @ own).tocoo()
        return Noise(found.row.astype(int), sources[found.col], found.data)

    def where(self, kept: Array) -> Noise:
        """The entries that the mask `kept` marks."""
        return Noise(*(part[kept] for part in self))

    def variance(self, count: int) -> Array:
        """What it adds to the variance of each of `count` points."""
        return np.bincount(self.points, self.sizes**2, count) * 1.0


def packed(rows: Any) -> str:
    """Rows of numbers as text, which an attribute keeps through xarray and netCDF."""
    return base64.b64encode(np.array(rows, "<f8").tobytes()).decode()


def unpacked(text: str, rows: int) -> Array:
    return np.frombuffer(base64.b64decode(text), "<f8").reshape(rows, -1)


def places(known: Array, wanted: Array) -> Array:
    """The index among the `known` coordinates of each `wanted` one, or -1 if it is not there once.

    They are compared in single precision, which forgives the rounding of a change of units.
    """
    values, first, counts = np.unique(np.float32(known), return_index=True, return_counts=True)
    at = np.searchsorted(values, np.float32(wanted)).clip(max=values.size - 1)
    return np.where((values[at] == np.float32(wanted)) & (counts[at] == 1), first[at], -1)
