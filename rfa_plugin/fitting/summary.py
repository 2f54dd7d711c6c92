"""A fit as a table, for a terminal and for a notebook. `fit` is always a `Fit` here."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..console import printable
from ..notebook import html_table
from ..theory.pairs import upper_pairs

_HEADINGS = "parameter", "value", "std. error", "theory", "unit", ""
Row = tuple[str, str, str, str, str, str]


def as_text(fit: Any) -> str:
    rows = [_HEADINGS, *_rows(fit)]
    width = max(len(row[0]) for row in rows)
    lines = [
        f"{a:{width}}  {b:>12}  {c:>10}  {d:>8}  {e:12}  {f}".rstrip() for a, b, c, d, e, f in rows
    ]
    return printable("\n".join([*lines, *_footer(fit)]))


def as_html(fit: Any) -> str:
    return html_table(". ".join(_footer(fit)), _HEADINGS, _rows(fit))


def _rows(fit: Any) -> Iterator[Row]:
    """An inversion shows its well and its B₂ in place of the values of its splines."""
    setup = fit._setup
    marks = {
        "degenerate": fit.degenerate,
        "on a bound": fit.at_bound,
        "tied": setup.ties,
        "by row": [k for x in setup.settings.values() for k in x.get("rows", {}).get("ties", ())],
        "prior": setup.priors,
    }
    splines = {x["names"][0].partition(".")[0] for x in setup.sums}
    if splines:
        yield from _of_potential(fit)
    for name, (value, error) in fit._found.items():
        if name.partition(".")[0] not in splines:
            notes = ", ".join(note for note, names in marks.items() if name in names)
            yield _row(name, value.values, error, fit._theory.estimates[name], value.unit, notes)


def _of_potential(fit: Any) -> Iterator[Row]:
    """The lowest u of each pair, or for a repulsion that at its diameter. And the forms of B₂."""
    potential, virial, mixture = (
        next(iter(x.values())) if isinstance(x, dict) else x
        for x in (fit.potential, fit.second_virial, fit.mixture)
    )
    for i, j in zip(*upper_pairs(len(mixture.species)), strict=True):
        own: xr.Dataset = potential.isel(species_i=i, species_j=j)
        u, band, r = (
            own["reduced_potential"].values,
            own["reduced_potential_error"].values,
            own["r"].values,
        )
        has_well = (u + 2 * band < 0).any()
        k = u.argmin() if has_well else np.searchsorted(r, mixture.contact_distances[i, j])
        pair = f" {mixture.species[i]}-{mixture.species[j]}" * (len(mixture.species) > 1)
        where = f"at r = {r[k]:.4g} {mixture.length_unit or ''}".strip()
        yield (
            ("well" if has_well else "no well, u") + pair,
            f"{u[k]:.3g}",
            f"{band[k]:.2g}",
            "",
            "kT",
            where,
        )
        if mixture.mean_diameter is not None:
            break
    for name, form in ("B₂", ""), ("reduced B₂", "reduced_"), ("B₂₂", "osmotic_"):
        if (key := f"{form}second_virial_mixture") in virial:
            numbers = (virial[key + end].item() for end in ("", "_error", "_error_estimate"))
            yield _row(name, *numbers, virial[key].attrs["units"].removeprefix("1"), "")  # type: ignore[call-arg]


def _row(
    name: str, value: float, error: float, estimate: float, unit: str | None, notes: str
) -> Row:
    theory = "unknown" if np.isinf(estimate) else f"{estimate:.2g}"
    return name, f"{value:.6g}", f"{error:.2g}", theory, unit or "", notes


def _footer(fit: Any) -> Iterator[str]:
    residuals = ", ".join(
        f"{name} {ds['rms_relative_residual'].item():.2%}".strip()
        for name, ds in fit._comparisons.items()
    )
    form = fit.form_factor and f" and {fit.form_factor.sizes['q']} of the form factor"
    yield (
        f"{len(fit._setup.bounds)} free parameters{form or ''}, "
        f"reduced χ² {fit.reduced_chi_squared:.4g}, rms relative residual {residuals}"
    )
    if fit._theory.verdict:
        yield fit._theory.verdict
