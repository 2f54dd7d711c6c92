"""Figures of structures, sweeps and comparisons."""

from typing import Any

import xarray as xr

from ...errors import InputError
from ..equation_of_state import is_phase_diagram
from ..posterior import is_posterior
from .comparison import draw_comparison, draw_series
from .curves import draw_curves
from .data import draw_data
from .phases import draw_phases
from .posterior import draw_corner
from .potential import draw_potential
from .sweep import sweep_figure

__all__ = ["draw", "draw_data", "draw_series", "sweep_figure"]


def draw(ds: xr.Dataset, variable: str | None = None, ax: Any = None, figure: Any = None) -> Any:
    """Draw a Dataset as `Accessor.plot` describes. Without axes or a figure, make a new figure."""
    if ax is None and figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    if is_phase_diagram(ds):
        return draw_phases(ds, variable, ax or figure.subplots())
    if "reduced_potential" in ds and variable is None:
        return draw_potential(ds, ax or figure.subplots())
    if is_posterior(ds):
        if ax is not None:
            raise InputError("A corner plot makes its own panels: leave out ax.")
        return draw_corner(ds, figure)
    if "residual" in ds:
        if ax is not None:
            raise InputError("A comparison makes its own two panels: leave out ax.")
        return draw_comparison(ds, figure)
    if "uncertainty" in ds and variable is None and ax is None:
        return draw_data({"": ds}, figure)
    names = [variable] if variable else [name for name in ("g", "S", "intensity") if name in ds]
    if not names or (ax is not None and len(names) > 1):
        raise InputError("Name the variable to plot.")
    if ax is None:
        figure.set_size_inches(5.2 * len(names), 3.9)
    axes = [ax] if ax is not None else figure.subplots(1, len(names), squeeze=False)[0]
    for name, axis in zip(names, axes, strict=True):
        draw_curves(ds, name, axis)
    return axes if len(names) > 1 else axes[0]
