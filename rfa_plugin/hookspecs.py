"""The contract between hosts and providers of liquid structure. See docs/plugins.md."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Protocol

import pluggy

if TYPE_CHECKING:
    import xarray

    from .mixture import Mixture

PROJECT = "liquid_structure"  # the pluggy project name and the entry-point group


class Provider(Protocol):
    """One way to compute the structure of a mixture."""

    @property
    def name(self) -> str:
        """What users pass as `provider`."""

    @property
    def description(self) -> str:
        """One line for `rfa providers`."""

    def why_not(self, mixture: "Mixture") -> str | None:
        """The reason why this provider cannot treat the mixture, or None if it can."""

    def compute(
        self, mixture: "Mixture", r: Any = None, q: Any = None, **options: Any
    ) -> "xarray.Dataset":
        """The structure, laid out as schemas/dataset-1.json says."""


@pluggy.HookspecMarker(PROJECT)
def structure_providers() -> Iterable[Provider]:
    """Return the providers of this plugin."""
    raise NotImplementedError
