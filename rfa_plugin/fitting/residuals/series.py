"""The blocks of all the curves of a series, with any form factor that they share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError, unknown
from ...state import checks
from ...theory import Array
from ..models.curve import Curve
from ..models.outcomes import Prediction
from ..series import naming_curve
from .blocks import Block, BlockModel
from .form_factors import SharedFormFactor
from .objective import Objective


class CurveBlocks:
    """One block for each curve, in the order of the curves."""

    def __init__(self, curves: Mapping[str, Curve], weights: Any = None) -> None:
        self.curves, self.weights = curves, _checked(weights, curves)
        blocks = {name: Block.of_curve(curves[name], x) for name, x in self.weights.items()}
        sharing = {
            k: x.data for k, x in curves.items() if isinstance(x.arguments.get("form_factor"), str)
        }
        self.form_factor: SharedFormFactor | None = None
        for name in sharing:
            with naming_curve(name):
                self.form_factor = self.form_factor or SharedFormFactor(sharing)
            shared = {**blocks[name].shared, "form_factor": self.form_factor.as_noise(name)}
            blocks[name] = blocks[name]._replace(shared=shared)
        self.blocks = list(blocks.values())

    def models(self, predictions: Mapping[str, Prediction]) -> list[BlockModel]:
        return [BlockModel.of_curve(self.curves[k], found) for k, found in predictions.items()]

    def whole_models(
        self, predictions: Mapping[str, Prediction], loss: str, scatter: float
    ) -> dict[str, tuple[Array, Array]]:
        """Each curve's model with any shared form factor, and the errors of measured - model."""
        found, form, models = {}, self.form_factor, self.models(predictions)
        if form:
            (objective := Objective(self.blocks, loss)).scatter = scatter
            coefficients = objective.free_values(models)
        for (name, curve), block, model in zip(
            self.curves.items(), self.blocks, models, strict=True
        ):
            values, variance = model.values, block.sigma**2
            for way in block.shared.keys() - {"data"}:
                if way == "form_factor" and form and name in form.curves:
                    P = form.basis(form.q[name], objective.sources) @ coefficients
                    values = np.where(block.used, values - model.factors[way] * P, np.nan)
                else:
                    own = block.shared[way].variance(values.size)
                    variance = variance + model.factors[way] ** 2 * own
            shape = curve.data.measured.shape
            found[name] = values.reshape(shape), np.sqrt(variance).reshape(shape)
        return found


def _checked(weights: Any, curves: Mapping[str, Curve]) -> dict[str, float]:
    if not isinstance(weights or {}, Mapping):
        raise InputError('weights must map curves of a series to numbers, as in {"dilute": 0.5}.')
    for name in (weights or {}).keys() - curves.keys():
        raise unknown("curve in weights:", name, filter(None, curves))
    return {k: checks.number(f"weights[{k!r}]", (weights or {}).get(k, 1)) for k in curves}
