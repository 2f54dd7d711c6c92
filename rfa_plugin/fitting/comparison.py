"""`compare`: theory against measured data, at the data's own points and in its units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import references
from ..analysis import plots
from ..console import printable
from ..hookspecs import Provider
from ..results import dataset
from ..results.measured import unlike_resolution
from ..results.stored import plain
from ..state.mixture import Mixture
from ..state.units import about
from ..theory import Array
from .curve import Curve
from .measurement import Measurement, Pairs
from .model import CurveModel, predict
from .objective import Objective
from .series import alone_or_all, by_curve, naming_curve


class Comparisons(dict[str, xr.Dataset]):
    """The comparison of each curve of a series, by name."""

    @property
    def chi_squared(self) -> float:
        """The χ² of all curves together."""
        return sum(ds["chi_squared"].item() for ds in self.values())

    @property
    def references(self) -> str:
        """The works that the curves' models rest on, with one citation a line."""
        return references.merged(*(references.recorded(ds.attrs) for ds in self.values()))

    def __repr__(self) -> str:
        return printable(super().__repr__())

    def plot(self) -> Array:
        """Draw each curve above its residuals, and return the axes, a row a curve."""
        from matplotlib import pyplot

        return plots.draw_series(self, pyplot.figure(layout="constrained"))


def compare(
    mixture: Mixture | Mapping[str, Mixture],
    data: xr.Dataset | Mapping[str, xr.Dataset],
    *,
    provider: str | Provider | Mapping[str, str | Provider] = "auto",
    pairs: Pairs | Mapping[str, Pairs] | None = None,
    **arguments: object,
) -> xr.Dataset | Comparisons:
    """The model, the residuals and χ² of a mixture against measured data.

        result = compare(mixture, data, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")
        result.rfa.plot()

    Parameters
    ----------
    mixture
        The state.
    data
        I(q), S(q) or g(r), or a table of B₂, S(0) or Kc/R, as `read_data` returns it. The model
        is averaged over its bins, or smeared by its resolution. Points that are NaN are left out.
        For one of our own results, such as a simulation, g is compared, or S if it has no g. For a
        series, give a dict by curve. Every other argument is then one value for all curves, or such
        a dict.
    provider
        As for `structure`.
    pairs
        What each column of g or S holds, as in ["a-b", "total"], where the data do not say.
    **arguments
        Arguments of `intensity`, such as `sld`, and the provider's options. In place of scatterers,
        `form_factor` may be the measured curve of a dilute sample, or for a series "shared", which
        finds one form factor from all its curves.

    Returns
    -------
    xarray.Dataset or dict
        The data, as `measured`, with `model`, `residual`, `chi_squared`, `reduced_chi_squared`,
        `rms_relative_residual` and the state. For a series, a dict of such Datasets by curve.
    """
    curves, models = {}, {}
    for name, own in by_curve(
        mixture, data, arguments | {"provider": provider, "pairs": pairs}
    ).items():
        with naming_curve(name):
            curve = curves[name] = Curve(own, remembered=0)
            models[name] = predict(curve.data, curve.mixture, curve.provider, curve.arguments)
    given = {name: curve.arguments for name, curve in curves.items()}
    return alone_or_all(compared(Objective(curves), models, given))


def compared(
    objective: Objective,
    models: Mapping[str, CurveModel],
    arguments: Mapping[str, Mapping[str, Any]],
) -> Comparisons:
    """The comparison of each curve with its model, including any form factor and background."""
    curves, predictions = objective.curves, {}
    for name, model in models.items():
        with naming_curve(name):
            solved = model.solution.mixture, arguments[name], model.signal, model.solution.noise
            predictions[name] = curves[name].prediction(*solved)
    for name, note in [*_about_resolutions(curves).items(), *_about_form_factors(objective)]:
        models[name].solution.warn(note)
    comparisons = Comparisons()
    for name, found in objective.models(predictions).items():
        comparisons[name] = _side_by_side(curves[name].data, models[name], *found)
        if arguments[name].get("shape") is not None:
            references.add(comparisons[name].attrs, "shape")
    return comparisons


def _about_resolutions(curves: Mapping[str, Curve]) -> dict[str, str]:
    """Warnings, by curve, of a missing resolution or of a form factor under slit smearing."""
    along_q = {name: curve for name, curve in curves.items() if curve.data.axis == "q"}
    notes = {}
    for name, curve in along_q.items():
        if not curve.data.is_smeared and any(other.data.is_smeared for other in along_q.values()):
            notes[name] = "It has no resolution, though other curves have one, and is not smeared."
        elif "slit_length" in curve.data.data and curve.arguments.get("form_factor") is not None:
            notes[name] = (
                "With a slit, a smeared form factor times a smeared S is only a rough model. "
                "Desmear the curves, or describe the scatterers."
            )
    return notes


def _about_form_factors(objective: Objective) -> Iterator[tuple[str, str]]:
    """Curves and their warnings: a resolution unlike the form factor's, or data used twice."""
    for form in objective.form_factors:
        given = objective.curves[form.names[0]].arguments["form_factor"]
        model = form.first.data if isinstance(given, str) else plain(given)
        for name in form.names:
            data, (P, _) = objective.curves[name].data, objective.curves[name].measured_form_factor
            if variable := unlike_resolution(data.data, model):
                yield (
                    name,
                    f"Its {variable} is not that of its form factor, which it takes as it is.",
                )
            if _in_proportion(P, data):
                yield name, "It is its own form factor, so its noise counts twice. Leave it out."


def _in_proportion(P: Any, data: Measurement) -> bool:
    """Whether the data are a multiple of the form factor P, and so the same measurement."""
    if not np.ndim(P) or "uncertainty" not in data.data:
        return False
    ours, theirs = data.measured[data.used], P[data.used]
    return bool(np.allclose(ours * (theirs @ theirs), theirs * (ours @ theirs), 1e-9, 0))


def _side_by_side(data: Measurement, model: CurveModel, values: Array, variance: Any) -> xr.Dataset:
    """The Dataset of one comparison, from the model's `values` and their `variance`."""
    for note in data.notes:
        model.solution.warn(note)
    if np.isnan(values[data.used]).all():
        model.solution.warn("The model is NaN, as S is for scatterers without any contrast.")
    state = dataset.report(model.method, model.solution, {}, {}).drop_vars(
        data.axis, errors="ignore"
    )
    residual = np.full(data.measured.shape, np.nan)
    residual[data.used] = data.residuals(values, variance)
    chi_squared = np.sum(residual[data.used] ** 2)
    dims, unit = data.data[data.kind].dims, data.data[data.kind].attrs.get("units", "1")
    weighted = about("(measured - model) / uncertainty") if "uncertainty" in data.data else None
    out = data.data.rename({data.kind: "measured"}).assign(
        model=(dims, values, about("model", unit)),
        residual=(dims, residual, weighted or about("measured - model", unit)),
        chi_squared=((), chi_squared, about("sum of squared residuals")),
        reduced_chi_squared=((), chi_squared / data.used.sum(), about("mean squared residual")),
        rms_relative_residual=(
            (),
            data.rms_relative_residual(values),
            about("rms of model / measured - 1, where that is clear of noise"),
        ),
    )
    if data.kind != "intensity" and data.labels != [None]:
        names = [
            "-".join(map(str, p)) if isinstance(p, tuple | list) else str(p) for p in data.labels
        ]
        out = out.assign_coords(
            model_pair=("pair", np.array(names)) if "pair" in dims else names[0]
        )
    return out.merge(state).assign_attrs(state.attrs, observable=data.kind)
