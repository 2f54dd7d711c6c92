"""Summaries of the draws of a posterior."""

import xarray as xr

from ..errors import InputError
from ..state import checks


def is_posterior(ds: xr.Dataset) -> bool:
    return {"chain", "draw"} <= set(ds.dims)


def intervals(ds: xr.Dataset, probability: float) -> xr.Dataset:
    if not is_posterior(ds):
        raise InputError(
            "intervals needs the draws of a posterior, from the method sample of a fit."
        )
    tail = (1 - checks.between("probability", probability, 0.01, 0.9999)) / 2
    found = ds.quantile([tail, 0.5, 1 - tail], ("chain", "draw"), keep_attrs=True)
    return found.rename(quantile="bound").assign_coords(bound=["lower", "median", "upper"])
