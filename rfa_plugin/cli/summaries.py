"""What the commands print of their results."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..io.state import State
from ..results.discovery import installed
from ..state.mixture import Mixture
from ..theory.pairs import upper_pairs

_MOST_ROWS = 15
_ROUGH = 0.03  # `oz` is within this at contact for five in six fluids (docs/accuracy.md)


def of_structure(state: State, mixture: Mixture, result: Any) -> Iterator[str]:
    if title := state.document.get("title"):
        yield title
    count = len(mixture.species)
    unit = mixture.length_unit or "reduced units"
    yield f"provider {result.attrs['provider']}, {count} species, lengths in {unit}"
    for name in (name for name in ("r", "q") if name in result.dims):
        grid = result[name].values
        yield f"{name}: {grid.size} points from {grid.min():.6g} to {grid.max():.6g}"
    if "status" in result:
        axes = " × ".join(f"{size} {dim}" for dim, size in result["status"].sizes.items())
        yield f"sweep over {axes}: {(result['status'] == 0).sum().item()} states solved"
        return
    yield f"packing fraction {mixture.packing_fraction:.6g}"
    if mixture.debye_length:
        yield f"Debye length {mixture.debye_length:.4g}"
    where, *names = "contact at", "contact_distance", "g_contact"
    if not mixture.hard_core:
        where, *names = "peak at", "peak_distance", "g_peak"
        if "g_peak" not in result and "g" in result:  # a simulation has only its bins
            result = result.assign(peak_distance=result.g.idxmax("r"), g_peak=result.g.max("r"))
    if names[1] in result:
        pairs = list(zip(*upper_pairs(count), strict=True))
        labels = [f"{mixture.species[i]}-{mixture.species[j]}" for i, j in pairs[:_MOST_ROWS]]
        width = max(4, *map(len, labels))
        yield f"{'pair':{width}}  {where:>10}  {'g there':>10}"
        for label, pair in zip(labels, pairs, strict=False):
            distance, g = (result[name].values[pair] for name in names)
            yield f"{label:{width}}  {distance:10.6g}  {g:10.6g}"
        if len(pairs) > _MOST_ROWS:
            yield f"and {len(pairs) - _MOST_ROWS} more pairs"
    if (estimate := result.attrs.get("contact_error_estimate")) is not None:
        what = "at contact" if mixture.hard_core else "at the first peak"
        yield f"estimated error {what}: {'unknown' if estimate == math.inf else f'{estimate:.1%}'}"
        is_analytic = result.attrs["provider"] in ("rfa", "py-shs", "py-ahs")
        if is_analytic and estimate > _ROUGH and not installed()["oz"].why_not(mixture):
            yield "for a theory that is closer to simulation, add --provider oz"


def second_virials(found: Any) -> Iterator[str]:
    """Lines for the B₂ of a fit, where the fit has moved it. Curves that agree share a line."""
    each = (
        found.second_virial if isinstance(found.second_virial, dict) else {"": found.second_virial}
    )
    lines: dict[str, list[str]] = {}
    for curve, ds in each.items():
        for form, words in ("reduced", "B₂ over that of the cores"), ("osmotic", "B₂₂"):
            name = f"{form}_second_virial_mixture"
            name = f"dilute_{name}" if f"dilute_{name}" in ds else name
            if name in ds and ds["reduced_second_virial_mixture_error"] > 1e-6:
                value, error = ds[name].item(), ds[f"{name}_error"].item()
                unit = " mol mL/g²" * (form == "osmotic")
                theory = ds[f"{name}_error_estimate"].item()
                more = "an unknown error" if theory == math.inf else f"± {theory:.2g}"
                line = f"{words} {value:.4g} ± {error:.2g}{unit}, and {more} from the theory"
                lines.setdefault(line, []).append(curve)
    for line, curves in lines.items():
        yield line if len(curves) == len(each) else f"{', '.join(curves)}: {line}"


def of_phase_diagram(ds: Any) -> Iterator[str]:
    yield ds.attrs["summary"]
    for name in "critical_value", "critical_packing_fraction", "critical_concentration":
        if name in ds and ds[name].size == 1 and np.isfinite(ds[name]):
            unit = f" {ds[name].attrs['units']}".removesuffix(" 1")
            line = f"{ds[name].attrs['long_name']} {ds[name].item():.4g}{unit}"
            line += f", estimated error {ds[f'{name}_error_estimate'].item():.2g}"
            line = line.replace("error inf", "error unknown")
            error = ds.get(f"{name}_error")
            yield line if error is None else f"{line}, standard error {error.item():.2g}"
    is_found = ds["binodal"].notnull().all("phase").values
    frozen = np.count_nonzero(ds["beyond_freezing"].values[is_found])
    yield f"{np.count_nonzero(is_found)} pairs of phases, {frozen} of them beyond freezing"
    if count := np.count_nonzero(ds["binodal"].notnull().any("phase").values & ~is_found):
        yield f"{count} cloud points, whose dense phase is out of reach"
    yield ds.attrs["crystals"]
