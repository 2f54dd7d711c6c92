"""Measured data, checked once and ready to meet many models."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..io.data import read_data
from ..io.memory import is_table
from ..io.own_results import along_axis, as_data
from ..results.measured import BESIDE, RESOLUTION, TABLES, check_seal, kind_and_axis, unsealed
from ..results.stored import plain, unit_of
from ..state import checks, units
from ..state.mixture import Mixture
from ..state.units import Measure
from ..theory import Array

_CLEAR = 10  # standard errors from zero at which a point stands clear of its noise

Pair: TypeAlias = str | tuple[str, str]  # "a-b", ("a", "b") or "total"
Pairs: TypeAlias = Pair | Sequence[Pair]


class Measurement:
    """Measured data with their errors, resolution and pair labels.

    Points that are NaN, as `where` leaves them, stay in `data` and are ignored. The mask `present`
    marks the points of the axis that have any value, and `used` the values that enter χ².
    """

    def __init__(self, data: xr.Dataset, pairs: Pairs | None, fitted: Mapping[str, Any]) -> None:
        """Without `pairs`, use those of the earlier fit `fitted`, if its columns are the same."""
        if is_table(data):
            data = _read(data)
        if not isinstance(data, xr.Dataset):
            raise InputError(
                f"data must be a Dataset, a DataFrame or arrays, not a {type(data).__name__}. "
                f"Open a file with read_data."
            )
        check_seal(data := plain(data))
        self.data = data = unsealed(as_data(data))
        self.kind, self.axis = kind_and_axis(data)
        self.is_table, self.is_smeared = self.kind in TABLES, not data.keys().isdisjoint(RESOLUTION)
        self._check_layout()
        self.data = data = data.transpose(..., self.axis)
        self.measured = self._beside(self.kind, self.kind).values
        self.unit = unit_of(data[self.kind])
        self.notes: list[str] = []
        self.sigma = self._uncertainty()
        self.used = np.isfinite(self.measured) & (self.sigma > 0)
        self.own_labels = np.atleast_1d(data["pair"]).tolist() if "pair" in data.coords else [None]
        if pairs is None and fitted.get("columns", self.own_labels) == self.own_labels:
            pairs = fitted.get("pairs")
        self.pairs, self.labels = pairs, self._labels(pairs)
        self.present = np.isfinite(self.measured).reshape(-1, data.sizes[self.axis]).any(0)
        self.slit_profile = (
            data["slit_length"].attrs.get("profile") if "slit_length" in data else None
        )
        self.x = self._beside(self.axis, self.axis)
        self._points = {
            name: self._beside(name, self.axis)[self.present]
            for name in (self.axis, *BESIDE)
            if name in data
        }

    def keep_within(self, values: Array, name: str) -> None:
        """Leave out the points at which the `values` of another curve are NaN."""
        if lost := np.count_nonzero(self.used & np.isnan(values)):
            self.used = self.used & ~np.isnan(values)
            self.notes.append(f"{lost} points lie beyond the {name}, and are left out of χ².")
        if not self.used.any():
            raise InputError(f"The {name} has no range in common with the data.")

    def points(self, mixture: Mixture) -> dict[str, Array]:
        """The axis, with any bins or resolution, in the mixture's unit, where `present`."""
        unit = units.power(mixture.length_unit, 1 if self.axis == "r" else -1)
        n = len(mixture.species)
        return {k: checks.grid(f"data.{k}", v, unit, n) for k, v in self._points.items()}

    def spread_out(self, model: Array) -> Array:
        """A model that was computed at `points`, in the shape of the data, with NaN elsewhere."""
        whole = np.full(self.measured.shape, np.nan)
        whole[..., self.present] = model.reshape(*whole.shape[:-1], -1)
        return whole

    def rms_relative_residual(self, model: Array) -> float:
        """The rms of model / measured - 1, over the points that stand clear of their noise.

        Without uncertainties, negative values show how far the points scatter about zero.
        """
        measured, model = self.measured[self.used], model[self.used]
        if "uncertainty" in self.data:
            floor = _CLEAR * self.sigma[self.used]
        else:
            scatter = np.sqrt(np.sum(measured.clip(max=0) ** 2) / max(np.sum(measured < 0), 1))
            floor = np.minimum(_CLEAR * scatter, 0.3 * np.abs(measured).max())
        if (clear := np.abs(measured) > floor).any():
            return float(np.sqrt(np.mean((model[clear] / measured[clear] - 1) ** 2)))
        return float(np.linalg.norm(model - measured) / (np.linalg.norm(measured) or np.nan))

    def errors(self, variance: Array | float = 0) -> Array:
        """The errors of the points in χ². The model's `variance` adds only to given errors."""
        return np.sqrt(self.sigma**2 + variance * ("uncertainty" in self.data))[self.used]

    def residuals(self, model: Array | float, variance: Array | float = 0) -> Array:
        """(measured - model) / error, at the points in χ²."""
        return (self.measured - model)[self.used] / self.errors(variance)

    def columns(self, mixture: Mixture, partial: Array) -> Array:
        """The model of each column of the data, from the partial functions [i, j, point]."""
        x = mixture.mole_fractions if self.kind == "g" else np.sqrt(mixture.mole_fractions)
        return np.array([
            np.einsum("i,ijk,j->k", x, partial, x) if pair is None else partial[pair]
            for pair in (pair_of(label, mixture.species) for label in self.labels)
        ])  # fmt: skip

    def names_pairs(self, mixture: Mixture) -> bool:
        """Whether the data are partial functions, and not one curve of the whole mixture."""
        is_whole = len(mixture.species) == 1 or self.labels[0] in (None, "total")
        return len(self.labels) > 1 or not is_whole

    def _check_layout(self) -> None:
        data, kind, axis = self.data, self.kind, self.axis
        if set(data[kind].dims) - {"pair"} != {axis} or not data[kind].size:
            raise InputError(
                f"data.{kind} must hold points along {axis}, or pair and {axis}, "
                f"not {data[kind].dims}. Of a sweep, select one state."
            )
        if "units" not in data[axis].attrs:
            raise InputError(
                f'data.{axis} has no attribute `units`. Set it, to "1" for reduced units.'
            )

    def _uncertainty(self) -> Array:
        known = np.isfinite(self.measured)
        if not known.any():
            raise InputError(f"data.{self.kind} is NaN or masked everywhere.")
        if "uncertainty" not in self.data:
            return np.ones_like(self.measured)
        sigma = self._beside("uncertainty", self.kind).to(self.unit, "uncertainty")
        sigma = checks.positive("uncertainty", np.nan_to_num(sigma, posinf=0) * known, zero=True)
        if not sigma.any():
            raise InputError(
                "Every uncertainty is zero. Drop that variable to weigh all points alike."
            )
        # An empty bin of a simulation, as inside the core, is no cause for a warning.
        if zeros := np.count_nonzero(known & (sigma == 0) & (self.measured != 0)):
            self.notes.append(
                f"{zeros} points have an uncertainty of zero or none, and are left out of χ²."
            )
        return sigma

    def _labels(self, pairs: Pairs | None) -> Sequence[object]:
        """The pair that each column holds: as `pairs` says, or else as the data are labelled."""
        own = self.own_labels
        if pairs is not None and (self.kind == "intensity" or self.is_table):
            warn(
                "pairs has no meaning for intensities or tables, which hold all pairs.", UserWarning
            )
            pairs = None
        labels = own if pairs is None else [pairs] if isinstance(pairs, str) else list(pairs)
        if len(own) == 1 and len(labels) == 2 and isinstance(labels[0], str):
            labels = [tuple(labels)]  # the two species of the one column
        if len(labels) != len(own):
            raise InputError(f"pairs must name each of the {len(own)} columns of the data.")
        return labels

    def _beside(self, name: str, other: str) -> Measure:
        """A variable in the shape of `other`, whose unit it shares unless it names its own."""
        variable = self.data[name]
        unit = unit_of(variable if "units" in variable.attrs else self.data[other])
        variable = variable.broadcast_like(self.data[other])
        if other == self.axis:
            return Measure(along_axis(variable, other).astype(float), unit)
        return Measure(variable.transpose(..., self.axis).values.astype(float), unit)


def _read(table: Any) -> xr.Dataset:
    """`read_data` of a table, with advice if that needs an argument that a fit lacks."""
    try:
        return read_data(table)
    except InputError as error:
        if not re.search(r"[Pp]ass \w+=", str(error)):
            raise
        raise InputError(
            f"{error} That is an argument of read_data, so call read_data on the table first. "
            'Columns may also be named quantities, as in {"q": q / u.nm, "I": counts}.'
        ) from None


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
