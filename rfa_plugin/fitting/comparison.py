"""`compare`: theory against measured data, at the data's own points and in its units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from .. import references
from ..analysis import plots
from ..console import printable
from ..errors import InputError
from ..hookspecs import Provider
from ..observations import Observation
from ..observations.curves.along_q import CurveAlongQ
from ..observations.curves.base import Pairs
from ..results import dataset
from ..results.choice import Method
from ..results.measured import unlike_resolution
from ..results.stored import plain
from ..solution import Solution
from ..state.mixture import Mixture
from ..state.units import about
from ..theory import Array
from .models.curve import Curve, CurveState
from .models.outcomes import Prediction
from .models.predict import CurveModel, predict_once
from .parameters import rows
from .parameters.unknowns import Unknowns
from .residuals.series import CurveBlocks
from .series import alone_or_all, by_curve, naming_curve
from .ties.values import Tie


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

    @property
    def rfa(self) -> Comparisons:
        """So that `.rfa.plot()` draws a series, as it draws one comparison."""
        return self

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
    ties: Mapping[str, Tie] | None = None,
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
        I(q), S(q) or g(r), or a table such as one of B₂, as `read_data` returns it. The model
        is averaged over its bins, or smeared by its resolution. Points that are NaN are left out.
        For one of our own results, such as a simulation, g is compared, or S if it has no g. For a
        series, give a dict by curve. Every other argument is then one value for all curves, or such
        a dict. A dict by pair, as in {"a-a": ..., "a-b": ...}, is g or S of one state.
    provider
        As for `structure`.
    pairs
        What each column of g or S holds, as in ["a-b", "total"], where the data do not say.
    ties
        As for `fit`. They let a parameter follow the rows of a table.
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
            curves[name] = Curve(own)
            if not ties:
                rows.check_columns(curves[name])
    if not isinstance(ties or {}, Mapping):
        raise InputError('ties must map parameters to formulas, as in {"b:scale": "{a:scale}"}.')
    tied = Unknowns(curves, {}, ties, {}) if ties else None
    changes = tied.changes(tied.values(tied.start)) if tied else {}
    states = {}
    for name, curve in curves.items():
        with naming_curve(name):
            state = states[name] = curve.state(changes.get(name, {}))
            models[name] = predict_once(
                curve.data, curve.states(state), curve.provider, state.arguments
            )
    return alone_or_all(compared(CurveBlocks(curves), states, models))


def compared(
    blocks: CurveBlocks,
    states: Mapping[str, CurveState],
    models: Mapping[str, CurveModel],
    loss: str = "linear",
    scatter: float = 1,
) -> Comparisons:
    """The comparison of each curve with its model, including any form factor and background."""
    curves, predictions, comparisons = blocks.curves, {}, Comparisons()
    for name, model in models.items():
        with naming_curve(name):
            predictions[name] = Prediction.of(curves[name], states[name], model.signal)
    for name, found in blocks.whole_models(predictions, loss, scatter).items():
        data, solution = curves[name].data, _gathered(states[name].mixture, models[name])
        for note in (*_about_smearing(name, blocks), *data.notes):
            solution.warn(note)
        comparisons[name] = _side_by_side(data, models[name].method, solution, *found)
        if states[name].arguments.get("shape") is not None:
            references.add(comparisons[name].attrs, "shape")
    return comparisons


def _gathered(mixture: Mixture, model: CurveModel) -> Solution:
    """The solution of a curve, or for a table an empty one with the warnings of all its rows."""
    if len(model.solutions) == 1 and model.solutions[0].mixture == mixture:
        return model.solutions[0]
    whole = Solution(mixture)
    for message in (x for solution in model.solutions[::-1] for x in solution.warnings):
        whole.warn(message)
    return whole


def _about_smearing(name: str, blocks: CurveBlocks) -> Iterator[str]:
    """Warnings of a missing resolution, one unlike the form factor's, or data used twice."""
    curve, data = blocks.curves[name], blocks.curves[name].data
    if not isinstance(data, CurveAlongQ):
        return
    others = (x.data.is_smeared for x in blocks.curves.values() if isinstance(x.data, CurveAlongQ))
    if not data.is_smeared and any(others):
        yield "It has no resolution, though other curves have one, and is not smeared."
    if (given := curve.arguments.get("form_factor")) is None:
        return
    if "slit_length" in data.data:
        yield (
            "With a slit, a smeared form factor times a smeared S is only a rough model. "
            "Desmear the curves, or describe the scatterers."
        )
    source = (
        blocks.form_factor.first.data if blocks.form_factor and not curve.form_factor else given
    )
    if variable := unlike_resolution(data.data, plain(source)):
        yield f"Its {variable} is not that of its form factor, which it takes as it is."
    if curve.form_factor and _in_proportion(curve.form_factor.values, data):
        yield "It is its own form factor, so its noise counts twice. Leave it out."


def _in_proportion(P: Array, data: Observation) -> bool:
    """Whether the data are a multiple of the form factor P, and so the same measurement."""
    if not data.has_errors:
        return False
    ours, theirs = data.measured[data.used], P[data.used]
    return bool(np.allclose(ours * (theirs @ theirs), theirs * (ours @ theirs), 1e-9, 0))


def _side_by_side(
    data: Observation, method: Method, solution: Solution, values: Array, errors: Array
) -> xr.Dataset:
    """The Dataset of one comparison, from the model's `values` and the `errors` of the misses."""
    if np.isnan(values[data.used]).all():
        solution.warn("The model is NaN, as S is for scatterers without any contrast.")
    state = dataset.report(method, solution, {}, {})
    state = state.drop_vars(
        [data.axis, *(() if data.runs_along else data.conditions)], errors="ignore"
    )
    residual = np.full(data.measured.shape, np.nan)
    residual[data.used] = (data.measured - values)[data.used] / errors[data.used]
    chi_squared = np.sum(residual[data.used] ** 2)
    dims, unit = data.data[data.name].dims, data.data[data.name].attrs.get("units", "1")
    weighted = about("(measured - model) / uncertainty") if data.has_errors else None
    out = data.data.rename({data.name: "measured"}).assign(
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
    if data.name != "intensity" and data.labels != [None]:
        names = [
            "-".join(map(str, p)) if isinstance(p, tuple | list) else str(p) for p in data.labels
        ]
        out = out.assign_coords(
            model_pair=("pair", np.array(names)) if "pair" in dims else names[0]
        )
    return out.merge(state).assign_attrs(state.attrs, observable=data.name)
