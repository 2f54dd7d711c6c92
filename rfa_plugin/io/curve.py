"""What a format's reader returns: one curve, as its file holds it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from ..theory import Array

REDUCED = "reduced"  # stands in place of a unit for data in reduced units
PER_PARTICLE = ("cm**2", "cm**3")  # the units in which we write a shared form factor
FWHM = float(np.sqrt(8 * np.log(2)))  # a Gaussian's full width at half maximum, over its σ


@dataclass
class Column:
    """One column of a file, with its unit."""

    values: Array
    unit: str | None = None  # None if the file does not say
    origin: str = ""  # where in the file it stands, for `rfa inspect`


@dataclass
class RawCurve:
    """Data as read, before they are checked and labelled."""

    x: Column
    values: dict[str | None, Column]  # by the label of the pair
    kind: str | None = None
    beside: dict[str, Column] = field(default_factory=dict)  # errors, resolutions and bins
    masked: Array | None = None
    slit_smeared: bool = False  # whether the file says so, even without giving the length
    detector_width: float | None = None  # the stretch that the detector sums along a line beam
    notes: list[str] = field(default_factory=list)  # what the user must be told
    attrs: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class DataSet:
    """One of the curves of a file. It is read only if it is wanted."""

    title: str
    read: Callable[[], RawCurve | xr.Dataset]  # a Dataset needs no cleaning
    is_default: bool = False  # whether the file says that it is the one to take
    sheet: str | None = None  # the name of its sheet in a workbook
