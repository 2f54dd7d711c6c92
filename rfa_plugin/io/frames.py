"""The mean of the data sets of one file, such as the frames of a simulation."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..theory import Array
from .cleaning import is_padding, without_markers
from .curve import Column, RawCurve

_ALIKE = 0.05  # the share by which the resolutions of frames may differ


def mean(curves: list[RawCurve]) -> RawCurve:
    """The mean of the curves, with any errors taken as independent.

    A point that is missing or masked in one curve is so in the mean.
    """
    last = curves[-1]
    for curve in curves:
        is_alike = _outline(curve) == _outline(last)
        if not is_alike or not np.allclose(curve.x.values, last.x.values, 1e-4, 0, equal_nan=True):
            raise InputError("Its data sets differ in their points or columns, and have no mean.")
    values = {
        label: replace(column, values=_stacked([c.values[label] for c in curves]).mean(0))
        for label, column in last.values.items()
    }
    beside, notes = {}, list(dict.fromkeys(note for curve in curves for note in curve.notes))
    for name, column in last.beside.items():
        each = _stacked([curve.beside[name] for curve in curves])
        if name == "uncertainty":
            found = np.linalg.norm(np.where(each < 0, np.nan, each), axis=0) / len(curves)
            if np.isnan(found).all() and (each > 0).any():
                notes.append("Some of its data sets lack uncertainties, so their mean has none.")
        elif np.allclose(each, each[-1], _ALIKE, 0, equal_nan=True):
            found = each.mean(0)
        else:
            raise InputError(f"Its data sets differ in {name}, and have no mean. Read each alone.")
        beside[name] = replace(column, values=found)
    masks = [curve.masked for curve in curves if curve.masked is not None]
    if last.kind in ("intensity", None):
        masks += [is_padding(curve) for curve in curves]
    masked = np.any(masks, 0) if masks else None
    is_smeared = any(curve.slit_smeared for curve in curves)
    return replace(
        last, values=values, beside=beside, masked=masked, slit_smeared=is_smeared, notes=notes
    )


def _stacked(columns: list[Column]) -> Array:
    return np.array([without_markers(column.values) for column in columns])


def _outline(curve: RawCurve) -> object:
    """What curves must share to be averaged: their kind, and their columns' units and shapes."""
    columns = [*curve.values.items(), *curve.beside.items(), ("", curve.x)]
    return curve.kind, [(name, x.unit, x.values.shape) for name, x in columns]
