"""From whatever a user passes as data to an `Observation`."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError
from ...io.data import read_data
from ...io.memory import is_table
from ...io.own_results import as_data
from ...observations import Observation, kind_of
from ...results.seal import check_seal, unsealed
from ...results.stored import plain


def observed(data: Any, pairs: Any = None, fitted: Mapping[str, Any] = {}) -> Observation:
    """Without `pairs`, use those of the earlier fit `fitted`, if its columns are the same."""
    data = as_dataset(data)
    check_seal(data := plain(data))
    data = unsealed(as_data(data))
    columns = np.atleast_1d(data["pair"]).tolist() if "pair" in data.coords else [None]
    if pairs is None and fitted.get("columns", columns) == columns:
        pairs = fitted.get("pairs")
    return kind_of(data)(data, pairs)


def as_dataset(data: Any) -> xr.Dataset:
    """A table in memory is read, with advice if that needs an argument that a fit lacks."""
    if isinstance(data, xr.Dataset):
        return data
    if not is_table(data):
        raise InputError(
            f"data must be a Dataset, a DataFrame or arrays, not a {type(data).__name__}. "
            f"Open a file with read_data."
        )
    try:
        return read_data(data)
    except InputError as error:
        if not re.search(r"[Pp]ass \w+=", str(error)):
            raise
        raise InputError(
            f"{error} That is an argument of read_data, so call read_data on the table first. "
            'Columns may also be named quantities, as in {"q": q / u.nm, "I": counts}.'
        ) from None
