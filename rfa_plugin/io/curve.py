"""What a format's reader returns: one curve, as its file holds it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from ..theory import Array

REDUCED = "reduced"  # in place of a unit
PER_PARTICLE = ("cm**2", "cm**3")  # the units in which we write a shared form factor
FWHM = float(np.sqrt(8 * np.log(2)))  # of a Gaussian, over its standard deviation


@dataclass
class Column:
    values: Array
    unit: str | None = None  # None if the file does not say
    origin: str = ""  # where in the file it stands, for `rfa inspect`


@dataclass
class RawCurve:
    """Data as read, before they are checked and labelled."""

    x: Column
    values: dict[str | None, Column]  # by the label of the pair
    kind: str | None = None
    beside: dict[str, Column] = field(default_factory=dict)  # named as in the Dataset
    masked: Array | None = None
    slit_smeared: bool = False  # the file says so, whether or not it gives the length
    detector_width: float | None = None  # along a line beam, whose profile is in another file
    notes: list[str] = field(default_factory=list)  # what the user must be told
    attrs: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class DataSet:
    """One of the curves of a file. It is read only if it is wanted."""

    title: str
    read: Callable[[], RawCurve | xr.Dataset]  # the latter needs no cleaning
    is_default: bool = False  # whether the file says that it is the one to take
    sheet: str | None = None  # the name of that on which it stands
