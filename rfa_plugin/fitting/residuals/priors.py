"""The blocks of all that is known beforehand: of parameters, of states, and of smoothness."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, unknown
from ...state.units import Measure
from ..models.outcomes import Prediction
from ..parameters.priors import Prior
from ..series import ALONE
from .blocks import Block, BlockModel

PROPERTIES = (  # the results of `thermodynamics` that may have a prior
    *("pressure", "reduced_pressure", "compressibility_factor"),
    *("isothermal_compressibility", "reduced_compressibility"),
)


def of_properties(priors: Mapping[str, Any], curves: Mapping[str, Any]) -> dict[str, Prior]:
    """Those of the user's priors that are on the thermodynamics of a state."""
    found = {}
    for key, given in priors.items():
        curve, _, name = str(key).rpartition(":")
        if name not in PROPERTIES:
            continue
        if curve == ALONE and ALONE not in curves:
            raise InputError(
                f'In a series, name the curve that has this {name}: "{next(iter(curves))}:{name}".'
            )
        if curve not in curves:
            raise unknown(f"curve in {key!r}:", curve, curves)
        found[key] = Prior.checked(key, given, _needs_a_mean)
    return found


class PriorBlocks:
    """One block for the priors by name, and one for each set of priors on sums of parameters.

    Such a set has the `names` of its parameters, a row of `weights` for each sum, and the `means`
    and `deviations` of the sums, in the units of the bounds.
    """

    def __init__(self, priors: Mapping[str, Prior], sums: Sequence[Mapping[str, Any]]) -> None:
        self.priors, self.sums = priors, [(x["names"], np.array(x["weights"])) for x in sums]
        means = [prior.mean.values for prior in priors.values()]
        self.blocks = [Block.of_priors(means, [x.deviation.values for x in priors.values()])]
        self.blocks += [Block.of_priors(each["means"], each["deviations"]) for each in sums]

    def models(
        self, values: Mapping[str, Measure], predictions: Mapping[str, Prediction]
    ) -> list[BlockModel]:
        def value(key: str) -> Measure:
            curve, _, name = key.rpartition(":")
            return values[key] if key in values else predictions[curve].properties[name]

        found = [np.array([x.on_its_scale(key, value(key)) for key, x in self.priors.items()])]
        found += [weights @ [values[k].values for k in names] for names, weights in self.sums]
        return [BlockModel(each) for each in found]


def _needs_a_mean() -> Measure:
    raise InputError("The prior of a pressure or a compressibility needs a mean.")
