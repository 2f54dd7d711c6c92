"""Values as files hold them."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np

from .units import Measure


@runtime_checkable
class HasTable(Protocol):
    """An object that files hold as a table of its arguments: a term or a shape."""

    def table(self) -> Mapping[str, Any]:
        """The arguments by name."""


def as_text(value: Any) -> Any:
    """A value as a file holds it: numbers, strings such as "10 nm", and lists or tables of them."""
    if isinstance(value, HasTable):
        value = value.table()
    if isinstance(value, Mapping):
        return {key: as_text(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_text(item) for item in value]
    if not isinstance(value, Measure):
        return value
    if value.values.ndim:
        return [as_text(value[k]) for k in range(len(value.values))]
    number = float(value.values)
    return (
        number
        if value.unit is None and np.isfinite(number)
        else f"{number!r} {value.unit or ''}".strip()
    )
