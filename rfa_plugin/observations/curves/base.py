"""What all curves share: points along q or r, and columns that may belong to pairs of species."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ...errors import InputError
from ...results.seal import BESIDE
from ...state import checks, units
from ...state.mixture import Mixture
from ...theory import Array
from ..base import Observation

Pair: TypeAlias = str | tuple[str, str]  # "a-b", ("a", "b") or "total"
Pairs: TypeAlias = Pair | Sequence[Pair]


class MeasuredCurve(Observation):
    """A function of q or r, with any resolution or bins."""

    def __init__(self, data: xr.Dataset, pairs: Pairs | None = None) -> None:
        super().__init__(data, pairs)
        names = [name for name in (self.axis, *BESIDE) if name in data]
        self._points = {name: self._along_axis(name)[self.present] for name in names}

    def points(self, mixture: Mixture) -> dict[str, Array]:
        """The axis, with any bins or resolution, in the mixture's unit, where `present`."""
        unit = units.power(mixture.length_unit, 1 if self.axis == "r" else -1)
        n = len(mixture.species)
        return {k: checks.grid(f"data.{k}", v, unit, n) for k, v in self._points.items()}

    def columns(self, mixture: Mixture, partial: Array, weights: Array) -> Array:
        """The model of each column, from the partial functions [i, j, point].

        The total is their sum, with the `weights` of both species.
        """
        return np.array([
            np.einsum("i,ijk,j->k", weights, partial, weights) if pair is None else partial[pair]
            for pair in (pair_of(label, mixture.species) for label in self.labels)
        ])  # fmt: skip

    def names_pairs(self, mixture: Mixture) -> bool:
        """Whether the data are partial functions, and not one curve of the whole mixture."""
        is_whole = len(mixture.species) == 1 or self.labels[0] in (None, "total")
        return len(self.labels) > 1 or not is_whole

    def _labels(self, pairs: Any) -> list[Any]:
        own = self.own_labels
        labels = own if pairs is None else [pairs] if isinstance(pairs, str) else list(pairs)
        if len(own) == 1 and len(labels) == 2 and isinstance(labels[0], str):
            labels = [tuple(labels)]  # the two species of the one column
        if len(labels) != len(own):
            raise InputError(f"pairs must name each of the {len(own)} columns of the data.")
        return labels


def pair_of(label: object, species: tuple[str, ...]) -> tuple[int, int] | None:
    """The species indices of a pair's label, by names or numbers from 1, or None for the total."""
    if label == "total" or (len(species) == 1 and not str(label).replace("-", "").isdigit()):
        return None
    for names in species, [str(k + 1) for k in range(len(species))]:
        for i, a in enumerate(names):
            for j, b in enumerate(names):
                if label in (f"{a}-{b}", (a, b), [a, b]):
                    return i, j
    raise InputError(
        f"The column {label or 'of the data'!r} names no pair of the species {', '.join(species)}. "
        f'Pass pairs=, with an entry such as "{species[0]}-{species[-1]}" or "total" for each '
        "column."
    )
