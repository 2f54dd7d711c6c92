"""A liquid structure for mixscatter, backed by any provider."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, require
from ..hookspecs import Provider
from ..results.choice import for_S_alone
from ..results.structure import structure
from ..state.arguments import NAMES
from ..state.mixture import Mixture, from_arguments
from ..state.units import Measure, Values, parse_unit, power
from ..theory import Array
from . import xarray as _registers_accessor  # noqa: F401

__all__ = ["LiquidStructure"]

if TYPE_CHECKING:
    import mixscatter
else:
    mixscatter = require("mixscatter", "mixscatter")


class LiquidStructure(mixscatter.LiquidStructure):
    """Takes the place of `mixscatter.PercusYevick(wavevector, mixture, volume_fraction_total)`.

    Parameters
    ----------
    wavevector
        The values of q.
    mixture
        mixscatter's mixture, or an `rfa_plugin.Mixture`, which is then used as it is.
    volume_fraction_total
        The packing fraction of mixscatter's mixture.
    provider
        As for `rfa_plugin.structure`.
    length_unit
        The unit of the radii. mixscatter has no units, so without it all lengths are bare.
    **arguments
        The interaction as for `rfa_plugin.Mixture`, such as `shell_widths` and `reduced_energies`
        or `baxter_tau`, and options of the provider.
    """

    def __init__(
        self,
        wavevector: Values,
        mixture: mixscatter.Mixture | Mixture,
        volume_fraction_total: float | None = None,
        *,
        provider: str | Provider = "auto",
        length_unit: str | None = None,
        **arguments: object,
    ) -> None:
        physics = {name: arguments.pop(name) for name in list(arguments) if name in NAMES}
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
        self._dataset = structure(state, provider, q=q, **for_S_alone(arguments))
        if state is mixture:
            mixture = mixscatter.Mixture(state.diameters / 2, state.mole_fractions.copy())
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
