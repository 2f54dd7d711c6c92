"""Theory against measured data, at the data's own points and in its units."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from .. import checks, dataset, host, units
from ..errors import InputError, warn
from ..mixture import Mixture
from ..result import Result, state_variables
from ..theory import Array
from ..theory.transform import pair_mean
from ..units import Measure, about, measure
from . import averaging, jumps
from .scattering import SCATTERING, Scatterers

OBSERVABLES = {"intensity": "q", "S": "q", "g": "r"}


def compare(
    mixture: Mixture,
    data: xr.Dataset,
    *,
    provider: str = "auto",
    pairs: Any = None,
    **arguments: Any,
) -> xr.Dataset:
    """The model, the residuals and χ² of a mixture against data from `read_data`.

        result = compare(mixture, data, sld="3.5e-6 1/A^2", solvent_sld="6.4e-6 1/A^2")
        result.rfa.plot()

    The model is averaged over the data's bins or smeared by its resolution. `arguments` are those
    of `intensity` and the provider's options. `pairs` says what each column of g or S holds, as in
    ["a-b", "total"], where the file does not.
    """
    return Comparison(data, provider, pairs).dataset(mixture, arguments)


class Comparison:
    """Checked data, ready to meet many mixtures."""

    def __init__(self, data: xr.Dataset, provider: str, pairs: Any) -> None:
        kinds = [name for name in OBSERVABLES if name in getattr(data, "data_vars", ())]
        if len(kinds) != 1:
            raise InputError(
                "data must be a Dataset with one of intensity, S and g, as read_data returns."
            )
        self.kind, self.axis, self.provider = kinds[0], OBSERVABLES[kinds[0]], provider
        if (
            data[self.kind].dims not in ((self.axis,), ("pair", self.axis))
            or not data[self.kind].size
        ):
            raise InputError(
                f"data.{self.kind} must hold points along {self.axis}, or pair and {self.axis}."
            )
        if "units" not in data[self.axis].attrs:
            raise InputError(
                f'data.{self.axis} has no attribute `units`. Set it, to "1" for reduced units.'
            )
        for name in ("slit_length", "slit_width"):
            if name in data and data[name].any():
                raise InputError(
                    f"The data are slit-smeared ({name}), which is not supported. Use pinhole "
                    "data, or desmear them and drop that variable."
                )
        self.data = data
        self.measured = measure(self.kind, data[self.kind].values).values
        self.unit = _unit(data[self.kind])
        self.sigma = np.ones_like(self.measured)
        self.notes: list[str] = []
        if "uncertainty" in data:
            sigma = self._beside("uncertainty", self.kind).to(self.unit, "uncertainty")
            self.sigma = checks.positive(
                "uncertainty", np.broadcast_to(sigma, self.measured.shape), zero=True
            )
            if zeros := np.count_nonzero(self.sigma == 0):
                self.notes.append(
                    f"{zeros} points have an uncertainty of zero, and are left out of χ²."
                )
        self.used = self.sigma > 0
        if not self.used.any():
            raise InputError(
                "Every uncertainty is zero. Drop that variable to weigh all points alike."
            )
        own = np.atleast_1d(data["pair"].values).tolist() if "pair" in data.coords else [None]
        self.labels = (
            own if pairs is None else [pairs] if isinstance(pairs, str | tuple) else list(pairs)
        )
        if len(self.labels) != len(own):
            raise InputError(f"pairs must name each of the {len(own)} columns of the data.")
        names = self.axis, "q_resolution", "bin_start", "bin_end"
        self.points = {name: self._beside(name, self.axis) for name in names if name in data}

    def _beside(self, name: str, other: str) -> Measure:
        """A variable, which shares the unit of `other` unless it names its own."""
        unit = _unit(self.data[name if "units" in self.data[name].attrs else other])
        return Measure(measure(name, self.data[name].values).values, unit)

    def residuals(self, model: Array) -> Array:
        """(measured - model) / uncertainty at the points that count."""
        return (self.measured - model)[self.used] / self.sigma[self.used]

    def model(
        self, mixture: Mixture, arguments: dict[str, Any]
    ) -> tuple[Array, Result, dict[str, Any]]:
        """The model in the data's shape and unit, the provider's last result, its provenance."""
        scatterers = Scatterers(**{k: v for k, v in arguments.items() if k in SCATTERING})
        options = {k: v for k, v in arguments.items() if k not in SCATTERING}
        provider = host.choose(mixture, self.provider)
        options = (host.settle if self.kind == "g" else host.settle_for_S)(provider, options)
        unit = units.power(mixture.length_unit, 1 if self.kind == "g" else -1)
        points = {
            k: checks.grid(f"data.{k}", v, unit, len(mixture.species))
            for k, v in self.points.items()
        }
        results: list[Result] = []

        def run(r: Array | None, q: Array | None, name: str) -> Array:
            results[:] = [host.evaluate(provider, mixture, r, q, options)]
            return host.need(results[0], mixture, name)

        if "bin_width" in options and "bin_start" in points:  # a simulation fills bins itself
            width = np.max(points["bin_end"] - points["bin_start"])
            options["bin_width"] = units.Measure(width, mixture.length_unit)
            model = self._project(mixture, run(points["bin_end"] - width / 2, None, "g"))
        elif self.kind != "g":
            curve = self._of_q(mixture, scatterers, lambda q: run(None, q, "S"))
            if "q_resolution" in points:
                sizes = np.maximum(mixture.shell_ranges.diagonal(), scatterers.diameters(mixture))
                weights = mixture.mole_fractions * sizes**6
                model = averaging.smear(
                    curve, points["q"], points["q_resolution"], weights @ sizes / weights.sum()
                )
            else:
                model = curve(points["q"])
        else:
            model = self._project(
                mixture, _g(mixture, points, lambda r: run(r, None, "g"), results)
            )
        return (
            model.reshape(self.measured.shape),
            results[0],
            dataset.provenance(mixture, provider, options),
        )

    def _of_q(
        self, mixture: Mixture, scatterers: Scatterers, S: averaging.Curve
    ) -> averaging.Curve:
        if self.kind == "S":
            if scatterers.sld is None and scatterers.amplitudes is None:
                return lambda q: self._project(mixture, S(q))
            return lambda q: scatterers.curves(mixture, q, S(q))["measurable_structure_factor"]
        if self.unit is None and mixture.length_unit and scatterers.scale is None:
            raise InputError(
                "The intensities have no unit. Pass intensity_unit= to read_data, or pass scale= "
                "to say how many of their units make 1/cm."
            )
        background = measure(
            "background", 0 if scatterers.background is None else scatterers.background
        )
        offset = checks.scalar("background", background.to(self.unit, "background"))
        per_cm = Measure(np.ones(()), mixture.length_unit and self.unit and "1/cm").to(
            self.unit, "intensity"
        )
        bare = replace(scatterers, background=None)
        return lambda q: per_cm * bare.curves(mixture, q, S(q))["intensity"] + offset

    def _project(self, mixture: Mixture, partial: Array) -> Array:
        """The data's columns from the partial functions [i, j, point]."""
        x = mixture.mole_fractions if self.kind == "g" else np.sqrt(mixture.mole_fractions)
        return np.array([
            np.einsum("i,ijk,j->k", x, partial, x) if pair is None else partial[pair]
            for pair in (_pair(label, mixture.species) for label in self.labels)
        ])  # fmt: skip

    def dataset(self, mixture: Mixture, arguments: dict[str, Any]) -> xr.Dataset:
        if self.kind == "g" and (extra := arguments.keys() & set(SCATTERING)):
            raise InputError(f"{', '.join(sorted(extra))} has no meaning for g(r) data.")
        model, result, attrs = self.model(mixture, arguments)
        messages = self.notes + result.warnings
        for message in messages:
            warn(message)
        residual = np.full(model.shape, np.nan)
        residual[self.used] = self.residuals(model)
        measured, chi_squared = self.data[self.kind], np.sum(residual[self.used] ** 2)
        relative = model[self.measured != 0] / self.measured[self.measured != 0] - 1
        weighted = "uncertainty" in self.data
        unit = measured.attrs.get("units", "1")
        state = dataset.build(
            mixture, Result({}, {}, messages), {}, attrs | {"observable": self.kind}
        )
        out = self.data.rename({self.kind: "measured"}).assign(
            model=(measured.dims, model, about("model", unit)),
            residual=(
                measured.dims,
                residual,
                about("(measured - model) / uncertainty")
                if weighted
                else about("measured - model", unit),
            ),
            chi_squared=((), chi_squared, about("sum of squared residuals")),
            reduced_chi_squared=((), chi_squared / self.used.sum(), about("mean squared residual")),
            rms_relative_residual=(
                (),
                np.sqrt(np.mean(relative**2)) if relative.size else np.nan,
                about("rms of model / measured - 1"),
            ),
        )
        return out.merge(state).assign_attrs(state.attrs)


def _g(
    mixture: Mixture, points: dict[str, Array], g: averaging.Curve, results: list[Result]
) -> Array:
    """g at the points, or its average over their bins with any sticky delta."""
    if "bin_start" not in points:
        return g(points["r"])
    start, end = points["bin_start"], points.get("bin_end", points["bin_start"])
    if not (end > start).all():
        raise InputError("data.bin_end must lie above data.bin_start.")
    sigma = pair_mean(mixture.diameters)
    chains = sigma[..., None] + mixture.diameters  # where sticky spheres jump
    breaks = np.r_[sigma.ravel(), mixture.shell_ranges.ravel(), chains.ravel()]
    average = averaging.bin_average(g, start, end, breaks, 0.1 * mixture.diameters.min())
    found = state_variables(mixture) | results[0].variables
    if "delta_weight" in found:
        contact = found["contact_distance"][..., None] * (1 + jumps.ROUNDING)
        share = 3 * contact**2 * ((start <= contact) & (contact < end)) / (end**3 - start**3)
        average += found["delta_weight"][..., None] * share
    return average


def _pair(label: Any, species: tuple[str, ...]) -> tuple[int, int] | None:
    """The indices of a label, by names or else by numbers from 1. None is the total."""
    if label == "total" or (len(species) == 1 and not str(label).replace("-", "").isdigit()):
        return None
    for names in species, [str(k + 1) for k in range(len(species))]:
        for i, a in enumerate(names):
            for j, b in enumerate(names):
                if label in (f"{a}-{b}", (a, b), [a, b]):
                    return i, j
    raise InputError(
        f"The column {label or 'of the data'!r} names no pair of the species {', '.join(species)}. "
        f'Pass pairs=, with an entry such as "{species[0]}-{species[-1]}" or "total" for each '
        "column."
    )


def _unit(variable: xr.DataArray) -> str | None:
    return units.parse_unit(variable.attrs.get("units", ""), str(variable.name))
