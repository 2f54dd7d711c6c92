"""From what each curve predicts to the residuals of all, with their weights and their loss."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, unknown
from ..state import checks
from ..theory import Array
from .curve import Curve, Prediction
from .form_factors import FormFactor
from .losses import LOSSES, THRESHOLD
from .series import naming_curve

Predictions = Mapping[str, Prediction]

_REWEIGHTINGS = 10  # rounds of reweighting that find a form factor under a robust loss


class Objective:
    """Turns the predictions of all curves into the residuals that a fit minimises.

    The residuals of the curves' points come first, and then those of any measured form factors.
    """

    def __init__(
        self, curves: Mapping[str, Curve], weights: Any = None, loss: Any = "linear"
    ) -> None:
        if not isinstance(loss, str) or loss not in LOSSES:
            raise unknown("loss", loss, LOSSES)
        self.curves, self.loss, self.weights = curves, loss, _checked(weights, curves)
        self.has_uncertainties = all("uncertainty" in c.data.data for c in curves.values())
        self.scatter = 1.0  # the size of a typical residual
        self.form_factors: list[FormFactor] = []
        for given, names in _sharing(curves):
            with naming_curve(names[0]):
                found = FormFactor(given, {name: curves[name].data for name in names})
            self.form_factors.append(found)
        self.shared = next((each for each in self.form_factors if not each.sigma.size), None)
        self.size = sum(int(curve.data.used.sum()) for curve in curves.values())
        self.size += sum(each.sigma.size for each in self.form_factors)
        self.unknowns = sum(each.knots.size for each in self.form_factors)

    def residuals(self, predictions: Predictions) -> Array:
        each = {name: self._sides(name, found) for name, found in predictions.items()}
        plain, more = {name: target - signal for name, (signal, target) in each.items()}, []
        for form in self.form_factors:
            slopes, targets, _ = parts = self._joined(form, predictions)
            coefficients = self._coefficients(form, *parts)
            ends = np.cumsum([plain[name].size for name in form.names[:-1]], dtype=int)
            own = np.split(targets - slopes * form.at_points(coefficients), ends)
            plain |= dict(zip(form.names, own, strict=True))
            more.append(form.own_residuals(coefficients))
        weighted = (x * np.sqrt(self.weights[k] * self._softening(x)[0]) for k, x in plain.items())
        return np.concatenate([*weighted, *more])

    def models(self, predictions: Predictions) -> dict[str, tuple[Array, Any]]:
        """Each curve's whole model, and its variance from a measured form factor or background."""
        found = {}
        for name, own in predictions.items():
            P, variance = self.curves[name].measured_form_factor
            found[name] = own.signal * P + own.background, own.signal**2 * variance + own.variance
        if form := self.shared:
            rest = form.at_points(self._coefficients(form, *self._joined(form, predictions)))
            for name in form.names:
                used, own = self.curves[name].data.used, predictions[name]
                P = np.full(used.shape, np.nan)
                P[used], rest = np.split(rest, [used.sum()])
                found[name] = own.signal * P + own.background, own.variance
        return found

    def shared_form_factor(self, predictions: Predictions) -> Array:
        """The best shared form factor at its knots."""
        assert self.shared
        parts = self._joined(self.shared, predictions)
        return self.shared.at_knots(self._coefficients(self.shared, *parts))

    def shared_variance(self, predictions: Predictions) -> Array:
        """The variance of `shared_form_factor` from the noise of the curves alone."""
        assert self.shared
        slopes, _, weights = self._joined(self.shared, predictions)
        return self.shared.variance(slopes * np.sqrt(weights))

    def _sides(self, name: str, found: Prediction) -> tuple[Array, Array]:
        """The signal, and the data less their background, in standard errors."""
        data = self.curves[name].data
        return found.signal[data.used] / data.errors(found.variance), data.residuals(
            found.background, found.variance
        )

    def _joined(self, form: FormFactor, predictions: Predictions) -> Array:
        """The two rows of `_sides` and a row of weights, for all the curves that share `form`."""
        sides = [np.array(self._sides(name, predictions[name])) for name in form.names]
        weights = np.repeat([self.weights[k] for k in form.names], [x.shape[1] for x in sides])
        return np.vstack([np.hstack(sides), weights])

    def _coefficients(
        self, form: FormFactor, slopes: Array, targets: Array, weights: Array
    ) -> Array:
        """The best coefficients of a form factor. Under a robust loss, outliers lose weight."""
        if not np.isfinite(slopes + targets).all():
            return np.full(form.knots.size, np.nan)
        coefficients = form.best(slopes, targets, weights)
        for _ in range(_REWEIGHTINGS * (self.loss != "linear")):
            trust = self._softening(targets - slopes * form.at_points(coefficients))[1]
            coefficients = form.best(slopes, targets, weights * trust)
        return coefficients

    def _softening(self, residuals: Array) -> tuple[Array, Array]:
        """The factors by which the loss scales each squared residual, and its weight in a fit."""
        return LOSSES[self.loss]((residuals / (THRESHOLD * self.scatter)) ** 2)


def _checked(weights: Any, curves: Mapping[str, Curve]) -> dict[str, float]:
    if not isinstance(weights or {}, Mapping):
        raise InputError('weights must map curves of a series to numbers, as in {"dilute": 0.5}.')
    for name in (weights or {}).keys() - curves.keys():
        raise unknown("curve in weights:", name, filter(None, curves))
    return {k: checks.number(f"weights[{k!r}]", (weights or {}).get(k, 1)) for k in curves}


def _sharing(curves: Mapping[str, Curve]) -> list[tuple[Any, list[str]]]:
    """Each form factor, and the curves that have it."""
    groups: list[tuple[Any, list[str]]] = []
    for name, curve in curves.items():
        if (given := curve.arguments.get("form_factor")) is None:
            continue
        for other, names in groups:
            is_curve = isinstance(other, xr.Dataset)
            if other.equals(given) if is_curve else isinstance(given, str):
                names.append(name)
                break
        else:
            groups.append((given, [name]))
    return groups
