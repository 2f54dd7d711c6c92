"""I(q), absolute or in any unit."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...results.choice import Options
from ...state import units
from ...state.mixture import Mixture
from ...state.parameters import current
from ...state.units import Measure
from ..base import Observation
from .along_q import CurveAlongQ

_AMOUNTS = ("1/cm**3", "mol/l", "g/l")  # the concentrations per which a form factor may be given


class Intensity(CurveAlongQ):
    name, title, symbol = "intensity", "measured intensity", "$I(q)$"
    headings = r"i|iq|int|intensity|counts|i ?(exp|obs|abs)|exp intensity|dσ/dω|cross section"
    accepts = (*CurveAlongQ.accepts, "form_factor")
    _labels = Observation._labels  # an intensity holds all pairs

    @property
    def shared_unit(self) -> str:
        """The unit of a shared form factor, which is the cross section of one particle."""
        return "cm**2" if self.unit else "cm**3"

    def meaning(self, mixture: Mixture, arguments: Options) -> tuple[bool, float]:
        """With a `form_factor`, which is multiplied in later, the model is S times an amount."""
        if "form_factor" in arguments:
            return True, self._amount(arguments["form_factor"], mixture)
        if self.unit is None and mixture.length_unit and "scale" not in arguments:
            raise InputError(
                "The intensities have no unit. Pass intensity_unit= to read_data, or pass scale= "
                "to say how many of their units make 1/cm."
            )
        one = Measure(np.ones(()), mixture.length_unit and self.unit and "1/cm")
        return False, float(one.to(self.unit, self.name))

    def _amount(self, given: Any, mixture: Mixture) -> float:
        """The factor from P to the unit of the data, with the concentration if P is per one."""
        is_shared = isinstance(given, str)
        if mixture.length_unit is None and (is_shared or "per_particle" in given.attrs):
            return mixture.number_density
        unit = self.shared_unit if is_shared else units.labelled(given["intensity"]).unit
        for per in (None, *_AMOUNTS) if mixture.length_unit else [None]:
            factor, product = units.product(unit, per)
            if to_data := units.factor(product or "1", self.unit or "1"):
                amount = current(mixture, "concentrations", per).sum() if per else 1
                return factor * to_data * amount
        if is_shared:
            raise InputError(
                f'form_factor="shared" needs curves that are not in {self.unit}, but absolute or '
                f"without a unit. It divides by the concentration itself."
            )
        raise InputError(
            f"form_factor is in {unit or 'no unit'}, and the data in {self.unit or 'no unit'}. It "
            "must be in their unit, or in that over a concentration."
        )
