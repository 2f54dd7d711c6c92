"""The engine "rfa" of `xarray.open_dataset`, and the accessor `ds.rfa`.

xarray imports this module whenever it opens any file, so it imports nothing heavy.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

# xarray hands these to every engine. A computed Dataset has nothing to decode.
_DECODERS = (
    *("mask_and_scale", "decode_times", "decode_timedelta"),
    *("use_cftime", "concat_characters", "decode_coords"),
)


class StateBackend(BackendEntrypoint):
    """Opens a state file as the structure, or the sweep, that it describes."""

    description = "Compute the liquid structure that an rfa-plugin state file describes"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "provider", "r", "q", "curve")

    def open_dataset(
        self,
        filename_or_obj: object,
        *,
        drop_variables: str | Iterable[str] | None = None,
        curve: str | None = None,
        **overrides: object,
    ) -> xr.Dataset:
        from ..io.state import read_state

        overrides = {name: value for name, value in overrides.items() if name not in _DECODERS}
        state = read_state(filename_or_obj)
        dataset = state.run(state.mixture_of(curve), **overrides)
        return dataset.drop_vars(drop_variables or [], errors="ignore")

    def guess_can_open(self, filename_or_obj: object) -> bool:
        """Claim a TOML or JSON file only if it has a `mixture` with our keys."""
        if not isinstance(filename_or_obj, str | os.PathLike):
            return False
        if not os.fspath(filename_or_obj).lower().endswith((".toml", ".json")):
            return False
        try:
            with open(filename_or_obj, "rb") as file:
                head = file.read(1_000_000).replace(b"\0", b"")
        except OSError:
            return False
        marks = (
            rb'\[\s*mixture\s*\]|"mixture"\s*:',
            rb"diameter|contact_distances",
            rb"packing_fraction|number_density|concentrations",
        )
        return all(re.search(mark, head) for mark in marks)


@xr.register_dataset_accessor("rfa")
def _accessor(dataset: xr.Dataset) -> Any:
    """Conventions, selection and plots for the results of rfa_plugin."""
    from ..analysis.accessor import Accessor

    return Accessor(dataset)
