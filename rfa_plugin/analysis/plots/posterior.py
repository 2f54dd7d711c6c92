"""The corner plot of a posterior."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr

from ...errors import require
from .labels import label, text

_B2 = "reduced_second_virial"
_SAME = 0.99  # the correlation from which two B₂ count as the same quantity
_WIDTH = 22  # characters in a line of a label


def draw_corner(ds: xr.Dataset, figure: Any) -> Any:
    varying = _worth_showing(ds)
    size = len(varying)
    figure.set_layout_engine("none")
    figure.set_size_inches(1.9 * size + 1.7, 1.9 * size + 1.7)
    require("corner", "emcee").corner(
        np.array([variable.values.ravel() for variable in varying]).T,
        labels=[_short_label(variable) for variable in varying],
        quantiles=[0.16, 0.5, 0.84],
        levels=[0.68, 0.95],
        bins=30,
        max_n_ticks=4,
        labelpad=0.12,
        label_kwargs={"fontsize": "small"},
        fig=figure,
        quiet=True,
    )
    margin = 1.5 / figure.get_figwidth()
    figure.subplots_adjust(left=margin, bottom=margin, right=0.98, top=0.98)
    return np.reshape(figure.axes, (size, size))


def _worth_showing(ds: xr.Dataset) -> list[xr.DataArray]:
    """The variables that vary, less each curve's B₂ that is nearly the same as another's."""
    varying = [variable for variable in ds.data_vars.values() if variable.max() > variable.min()]
    virials, kept = [x for x in varying if str(x.name).endswith(_B2)], list[xr.DataArray]()
    for variable in sorted(virials, key=lambda variable: variable.name != _B2):
        if all(abs(xr.corr(variable, other)) < _SAME for other in kept):
            kept.append(variable)
    return [x for x in varying if not str(x.name).endswith(_B2)] + kept


def _short_label(variable: xr.DataArray) -> str:
    """The label of a variable, wrapped to fit the width of a panel."""
    name = text(variable.attrs.get("long_name", variable.name))
    words = label(variable, name.replace(_B2, "reduced B₂").replace(":", ": ").replace(".", ". "))
    return "\n".join(textwrap.wrap(words, _WIDTH)).replace(". ", ".")
