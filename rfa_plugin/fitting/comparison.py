"""`compare`: theory against measured data, at the data's own points and in its units."""

from __future__ import annotations

import numpy as np
import xarray as xr

from ..hookspecs import Provider
from ..results import dataset
from ..state.mixture import Mixture
from ..state.units import about
from .measurement import Measurement, Pairs
from .model import Model, predict


def compare(
    mixture: Mixture,
    data: xr.Dataset,
    *,
    provider: str | Provider = "auto",
    pairs: Pairs | None = None,
    **arguments: object,
) -> xr.Dataset:
    """The model, the residuals and χ² of a mixture against measured data.

        result = compare(mixture, data, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")
        result.rfa.plot()

    Parameters
    ----------
    mixture
        The state.
    data
        I(q), S(q) or g(r), as `read_data` returns it. The model is averaged over its bins, or
        smeared by its resolution. Points that are NaN are left out. Of one of our own results,
        such as a simulation, g is taken, or if it has none S.
    provider
        As for `structure`.
    pairs
        What each column of g or S holds, as in ["a-b", "total"], where the data do not say.
    **arguments
        Those of `intensity`, such as `sld`, and the provider's options.

    Returns
    -------
    The data, as `measured`, with `model`, `residual`, `chi_squared`, `reduced_chi_squared`,
    `rms_relative_residual` and the state.
    """
    measurement = Measurement(data, pairs)
    return side_by_side(measurement, predict(measurement, mixture, provider, arguments))


def side_by_side(data: Measurement, model: Model) -> xr.Dataset:
    for note in data.notes:
        model.solution.warn(note)
    state = dataset.report(model.method, model.solution, {}, {})
    residual = np.full(data.measured.shape, np.nan)
    residual[data.used] = data.residuals(model.values)
    chi_squared = np.sum(residual[data.used] ** 2)
    dims, unit = data.data[data.kind].dims, data.data[data.kind].attrs.get("units", "1")
    weighted = about("(measured - model) / uncertainty") if "uncertainty" in data.data else None
    out = data.data.rename({data.kind: "measured"}).assign(
        model=(dims, model.values, about("model", unit)),
        residual=(dims, residual, weighted or about("measured - model", unit)),
        chi_squared=((), chi_squared, about("sum of squared residuals")),
        reduced_chi_squared=((), chi_squared / data.used.sum(), about("mean squared residual")),
        rms_relative_residual=(
            (),
            data.rms_relative_residual(model.values),
            about("rms of model / measured - 1, where that is clear of noise"),
        ),
    )
    if data.kind != "intensity" and data.labels != [None]:
        names = [
            "-".join(map(str, p)) if isinstance(p, tuple | list) else str(p) for p in data.labels
        ]
        out = out.assign_coords(
            model_pair=("pair", np.array(names, object)) if "pair" in dims else names[0]
        )
    return out.merge(state).assign_attrs(state.attrs, observable=data.kind)
