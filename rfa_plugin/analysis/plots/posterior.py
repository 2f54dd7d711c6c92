"""The corner plot of a posterior."""

from typing import Any

import numpy as np
import xarray as xr

from ...errors import require
from .labels import label, text


def draw_corner(ds: xr.Dataset, figure: Any) -> Any:
    varying = [variable for variable in ds.data_vars.values() if variable.max() > variable.min()]
    size = len(varying)
    figure.set_layout_engine("none")
    figure.set_size_inches(1.9 * size + 1.3, 1.9 * size + 1.3)
    require("corner", "emcee").corner(
        np.array([variable.values.ravel() for variable in varying]).T,
        labels=[
            label(variable, text(variable.attrs.get("long_name", variable.name)))
            for variable in varying
        ],
        quantiles=[0.16, 0.5, 0.84],
        levels=[0.68, 0.95],
        bins=30,
        label_kwargs={"fontsize": "small"},
        fig=figure,
        quiet=True,
    )
    margin = 1.1 / figure.get_figwidth()
    figure.subplots_adjust(left=margin, bottom=margin, right=0.98, top=0.98)
    return np.reshape(figure.axes, (size, size))
