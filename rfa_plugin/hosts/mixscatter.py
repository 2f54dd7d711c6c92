"""A liquid structure for mixscatter, backed by any provider."""

from functools import cached_property
from typing import Any

import numpy as np

from ..errors import InputError, require
from ..host import structure
from ..mixture import Mixture, from_arguments
from ..schema import load
from ..theory import Array
from ..units import Measure, parse_unit, power

__all__ = ["LiquidStructure"]

_mixscatter: Any = require("mixscatter", "mixscatter")


class LiquidStructure(_mixscatter.LiquidStructure):
    """Takes the place of `mixscatter.PercusYevick(wavevector, mixture, volume_fraction_total)`.

    Further arguments describe the interaction as for `rfa_plugin.Mixture`, such as `shell_widths`
    and `reduced_energies` or `baxter_tau`, or are options of the provider. mixscatter has no units,
    so lengths are bare, in the unit of the radii, unless you name that unit in `length_unit`.
    `mixture` may also be an `rfa_plugin.Mixture`, which is then used as it is.
    """

    def __init__(
        self,
        wavevector: Any,
        mixture: Any,
        volume_fraction_total: float | None = None,
        *,
        provider: str = "auto",
        length_unit: str | None = None,
        **arguments: Any,
    ) -> None:
        known = load("state")["properties"]["mixture"]["properties"]
        physics = {name: arguments.pop(name) for name in list(arguments) if name in known}
        if isinstance(mixture, Mixture):
            if physics or volume_fraction_total is not None or length_unit:
                raise InputError(
                    "An rfa_plugin.Mixture is complete: give only the provider and its options."
                )
            state, q = mixture, wavevector
        else:
            unit = parse_unit(length_unit or "", "length_unit")
            state = from_arguments({
                "diameters": Measure(2 * np.asarray(mixture.radius, float), unit),
                "mole_fractions": mixture.number_fraction,
                "packing_fraction": volume_fraction_total,
                **physics,
            })  # fmt: skip
            q = (
                wavevector
                if hasattr(wavevector, "units")
                else Measure(np.asarray(wavevector, float), power(unit, -1))
            )
        self._dataset = structure(state, provider, q=q, **{"shell_correction": False, **arguments})
        if state is mixture:
            mixture = _mixscatter.Mixture(state.diameters / 2, state.mole_fractions.copy())
        super().__init__(self._dataset["q"].values, mixture)

    @cached_property
    def partial_structure_factor(self) -> Array:
        return self._dataset["S"].values

    @cached_property
    def partial_direct_correlation_function(self) -> Array:
        """ρ c̃_ij, as mixscatter defines it."""
        return (
            self._dataset.rfa.direct_correlation().values * self._dataset["number_density"].item()
        )
