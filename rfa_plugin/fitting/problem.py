"""Residuals and their Jacobian, as an optimiser sees them."""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import InputError, NoSolutionError
from ..hookspecs import Provider
from ..results.automatic import OneTheory
from ..results.choice import check_mixture
from ..solution import Solution
from ..state import parameters
from ..state.mixture import Mixture
from ..state.units import Measure, measure
from ..theory import Array
from .free import SCATTERING_RANKS, Free
from .measurement import Measurement
from .model import Model, predict

_IDLE = 1e-9  # of the data: the most that a parameter without effect seems to move the model


class Problem:
    """Residuals on the unit cube.

    They are NaN where there is no solution, or where a bound allows what no mixture can be, such
    as a diameter of 0. The optimiser then backs off.
    """

    def __init__(
        self,
        mixture: Mixture,
        data: Measurement,
        provider: str | Provider,
        vary: Mapping[str, Any],
        arguments: dict[str, Any],
    ) -> None:
        check_mixture(mixture)
        if not isinstance(vary, Mapping) or not vary:
            raise InputError(
                'vary must map parameters to bounds, as in {"packing_fraction": (0.1, 0.4)}.'
            )
        self.mixture, self.data, self.arguments = mixture, data, arguments
        self.free = [Free(name, bounds, mixture, arguments) for name, bounds in vary.items()]
        self.start = np.array([free.start for free in self.free])
        self.size_of_data = float(np.linalg.norm(data.residuals(0 * data.measured))) or 1.0
        typical = [mixture]
        with suppress(InputError):
            typical.append(self.state(self.start + 1e-4 * np.cos(np.arange(self.start.size)))[0])
        self.theory = OneTheory.covering(typical, provider)
        self.noise = Solution.noise
        self.first_failure: Exception | None = None
        self._recent: deque[Model] = deque(maxlen=len(self.free) + 1)
        self._last: tuple[bytes, Array] = b"", np.empty(0)

    def state(self, u: Array) -> tuple[Mixture, dict[str, Any]]:
        changes, arguments = {}, dict(self.arguments)
        for free, position in zip(self.free, u, strict=True):
            parameter, value = free.parameter, free.value(position)
            name = parameter.argument
            if name not in SCATTERING_RANKS:
                changes[parameter] = value
            elif parameter.index:
                whole = measure(name, arguments[name]).to(free.unit, parameter.name)
                whole = np.broadcast_to(whole, len(self.mixture.species))
                arguments[name] = Measure(parameter.set(whole, value.values), free.unit)
            else:
                arguments[name] = value
        return parameters.apply(self.mixture, changes), arguments

    def model(self, u: Array) -> Model:
        mixture, arguments = self.state(u)
        self._recent.append(predict(self.data, mixture, self.theory, arguments, self._recent))
        return self._recent[-1]

    def residuals(self, u: Array) -> Array:
        if u.tobytes() != self._last[0]:
            try:
                model = self.model(u)
                found = self.data.residuals(model.values)
                self.noise = max(self.noise, model.solution.noise)
            except (NoSolutionError, InputError) as error:
                self.first_failure = self.first_failure or error
                found = np.full(self.data.used.sum(), np.nan)
            self._last = u.tobytes(), found
        return self._last[1]

    def is_solvable(self, u: Array) -> bool:
        return bool(np.isfinite(self.residuals(u)).all())

    def jacobian(self, u: Array) -> Array:
        """Differences, taken backwards where a bound or the edge of the solutions is ahead.

        The column of a parameter without effect is exactly zero.
        """
        here = self.residuals(u)
        columns = np.zeros((u.size, here.size))
        for k, direction in enumerate(np.eye(u.size)):
            for nudge in self.noise**0.5, -(self.noise**0.5):
                if 0 <= u[k] + nudge <= 1 and self.is_solvable(there := u + nudge * direction):
                    columns[k] = (self.residuals(there) - here) / nudge
                    break
        columns[np.linalg.norm(columns, axis=1) <= _IDLE * self.size_of_data] = 0
        return columns.T
