"""Residuals of all curves and their Jacobian, as an optimiser sees them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, NoSolutionError, unknown
from ..results.automatic import OneTheory
from ..solution import Solution
from ..state.mixture import Mixture
from ..state.parameters import Parameter
from ..state.units import Measure
from ..theory import Array
from .curve import Changes, Curve
from .free import Free
from .model import Model
from .series import ALONE, naming_curve
from .ties import BadTie, Tie, Values

_IDLE = 1e-9  # of the data: the most that a parameter without effect seems to move the model


class Point(NamedTuple):
    residuals: Array
    mixtures: list[Mixture]  # of the curves

    @property
    def is_solved(self) -> bool:
        return bool(np.isfinite(self.residuals).all())


class Problem:
    """Residuals on the unit cube.

    They are NaN where there is no solution, or where a bound allows what no mixture can be, such
    as a diameter of 0. The optimiser then backs off.
    """

    def __init__(
        self, curves: Mapping[str, Mapping[str, Any]], vary: Any, ties: Mapping[str, Tie] | None
    ) -> None:
        if not isinstance(vary, Mapping) or not vary:
            raise InputError(
                'vary must map parameters to bounds, as in {"packing_fraction": (0.1, 0.4)}.'
            )
        if not isinstance(ties or {}, Mapping):
            raise InputError(
                'ties must map parameters to formulas, as in {"b:scale": "{a:scale}"}.'
            )
        self.curves: dict[str, Curve] = {}
        for name, given in curves.items():
            with naming_curve(name):
                self.curves[name] = Curve(given, remembered=len(vary) + 2)
        self.ties, bounds = self._expanded(ties or {}), self._expanded(vary)
        for name in bounds.keys() & self.ties.keys():
            raise InputError(f"{name} is both in vary and in ties.")
        self._keys: dict[str, dict[Parameter, str]] = {name: {} for name in self.curves}
        self.auxiliary = self._assign([*bounds, *self.ties])
        self.free = [Free(k, ends, partial(self._present, k)) for k, ends in bounds.items()]
        self.start = np.array([free.start for free in self.free])
        self._check_ties()
        self.size = sum(curve.data.used.sum() for curve in self.curves.values())
        self.size_of_data = (
            float(np.linalg.norm([c.size_of_data() for c in self.curves.values()])) or 1
        )
        self._choose_theories()
        self.noise = Solution.noise
        self.first_failure: Exception | None = None
        self.best: tuple[float, Array] = np.inf, self.start  # χ², and where
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def values(self, u: Array) -> dict[str, Measure]:
        """Those of the free parameters, and then of the tied ones."""
        free = {free.name: free.value(x) for free, x in zip(self.free, u, strict=True)}
        values = Values(free, self.ties)
        return free | {name: values.measure(name) for name in self.ties}

    def changes(self, u: Array) -> dict[str, Changes]:
        """For each curve."""
        values = self.values(u)
        return {name: {p: values[k] for p, k in keys.items()} for name, keys in self._keys.items()}

    def models_afresh(self, u: Array) -> dict[str, Model]:
        """As `compare` would give them, whatever way the search has come."""
        return {name: self.curves[name].afresh(own) for name, own in self.changes(u).items()}

    def evaluate(self, points: Sequence[Array]) -> list[Point]:
        """At many points at once, which is quicker if the provider solves batches."""
        changes: dict[int, dict[str, Changes]] = {}
        for k, u in enumerate(points):
            with self._noting_failure():
                changes[k] = self.changes(u)
        together = {
            name: dict(
                zip(changes, curve.together([c[name] for c in changes.values()]), strict=True)
            )
            for name, curve in self.curves.items()
        }
        found = [Point(np.full(self.size, np.nan), [])] * len(points)
        for k, own in changes.items():
            with self._noting_failure():
                found[k] = self._point(own, {name: together[name][k] for name in own})
            if (chi_squared := found[k].residuals @ found[k].residuals) < self.best[0]:
                self.best = chi_squared, points[k].copy()
        return found

    def residuals(self, u: Array) -> Array:
        if u.tobytes() != self._last[0]:
            self._last = u.tobytes(), self.evaluate([u])[0].residuals
        return self._last[1]

    def solvable(self, points: Iterable[Array], count: int) -> list[Array]:
        """The first `count` of these points that have a solution, if there are so many."""
        found, rest = list[Array](), iter(points)
        while some := list(islice(rest, count - len(found))):
            found += compress(some, (point.is_solved for point in self.evaluate(some)))
        return found

    def jacobian(self, u: Array) -> Array:
        """Differences, taken backwards where a bound or the edge of the solutions is ahead.

        The column of a parameter without effect is exactly zero.
        """
        columns, left = np.zeros((u.size, self.size)), np.ones(u.size, bool)
        first = np.where(u + self.noise**0.5 <= 1, 1, -1) * self.noise**0.5
        for nudges in first, -first:
            if not (tried := np.flatnonzero(left & (u + nudges >= 0) & (u + nudges <= 1))).size:
                break
            here, *nearby = self.evaluate([u, *(u + np.diag(nudges)[tried])])
            for k, there in zip(tried, nearby, strict=True):
                if here.is_solved and there.is_solved:
                    columns[k], left[k] = (there.residuals - here.residuals) / nudges[k], False
        columns[np.linalg.norm(columns, axis=1) <= _IDLE * self.size_of_data] = 0
        return columns.T

    def advice(self) -> str:
        return max(curve.theory.advice(curve.mixture) for curve in self.curves.values())

    def _model(self, name: str, changes: Changes) -> Model:
        with naming_curve(name):
            model = self.curves[name].model(changes)
        self.noise = max(self.noise, model.solution.noise)
        return model

    def _point(
        self, changes: dict[str, Changes], known: dict[str, tuple[Mixture, Array] | None]
    ) -> Point:
        residuals, mixtures = [], []
        for name, curve in self.curves.items():
            if (found := known[name]) is None:
                model = self._model(name, changes[name])
                found = model.solution.mixture, model.values
            mixtures.append(found[0])
            residuals.append(curve.data.residuals(found[1]))
        return Point(np.concatenate(residuals), mixtures)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except (NoSolutionError, InputError) as error:
            self.first_failure = self.first_failure or error

    def _split(self, key: str) -> tuple[str | None, str]:
        """The curve that a name is for, or None for all, and the parameter."""
        if ALONE in self.curves or not (match := re.fullmatch(r"([^:\[]*):(.*)", str(key))):
            return None, key
        if match[1] not in (*self.curves, "*"):
            raise unknown(f"curve in {key!r}:", match[1], self.curves)
        return match[1], match[2]

    def _expanded(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """With "*:scale" written out for each curve that has no entry of its own."""
        found = {}
        for key, value in given.items():
            curve, name = self._split(key)
            for each in [f"{k}:{name}" for k in self.curves] if curve == "*" else [key]:
                found[each] = given.get(each, value)
        return found

    def _assign(self, keys: Iterable[str]) -> dict[str, InputError]:
        """Give each curve its parameters, its own before shared ones. Returns the other names."""
        auxiliary = {}
        for key in sorted(keys, key=lambda key: self._split(key)[0] is not None):
            curve, name = self._split(key)
            failures = []
            for each in (owners := [curve] if curve else list(self.curves)):
                try:
                    with naming_curve(each):
                        self._keys[each][self.curves[each].parameter(name)] = key
                except InputError as error:
                    failures.append(error)
            if failures and (len(failures) < len(owners) or not str(name).isidentifier()):
                raise failures[0]
            if failures:
                auxiliary[key] = failures[0]
        return auxiliary

    def _present(self, key: str, unit: str | None) -> float | None:
        """Where a free parameter starts: at its value in the first curve that has it."""
        for name, keys in self._keys.items():
            for parameter in (p for p, own in keys.items() if own == key):
                with naming_curve(name):
                    return self.curves[name].present(parameter, unit)
        return None

    def _check_ties(self) -> None:
        """A name that is no parameter must at least serve a tie, or it is a slip."""
        values = Values({free.name: free.value(free.start) for free in self.free}, self.ties)
        for name in self.ties:
            try:
                values.measure(name)
            except BadTie as error:
                raise InputError(error) from None
        for key in self.auxiliary.keys() - values.asked:
            raise self.auxiliary[key]

    def _choose_theories(self) -> None:
        nearby = self.changes(self.start + 1e-4 * np.cos(np.arange(self.start.size)))
        for name, curve in self.curves.items():
            typical = [curve.mixture]
            with suppress(InputError):
                typical.append(curve.state(nearby[name])[0])
            curve.theory = OneTheory.covering(typical, curve.provider)
