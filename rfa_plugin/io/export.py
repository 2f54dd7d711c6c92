"""Datasets to netCDF and CSV, and figures to image files."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..analysis.equation_of_state import is_phase_diagram
from ..files import atomic
from ..results.stored import converted, unit_of

TABLES = (".nc", ".csv")
PICTURES = (".png", ".pdf", ".svg")


def write_dataset(path: Path, dataset: xr.Dataset) -> None:
    with atomic(path) as scratch:
        if path.suffix.lower() == ".csv":
            _table(dataset).to_csv(
                scratch, index=False, quoting=csv.QUOTE_NONNUMERIC, encoding="utf-8-sig"
            )
        else:
            dataset.to_netcdf(scratch, engine="scipy")


def one_after_another(curves: Mapping[str, xr.Dataset]) -> xr.Dataset:
    """The points of several comparisons along one dimension `point`, in the first one's units."""
    first, parts, first_of = next(iter(curves.values())), [], dict[Any, xr.DataArray]()
    for name, ds in curves.items():
        along = [k for k in ds.coords if ds[k].dims == ds["measured"].dims[-1:]]
        kept = [k for k in (*along, "measured", "uncertainty", "model", "residual") if k in ds]
        columns = {k: ds[k].broadcast_like(ds["measured"]) for k in kept}
        if ds.attrs["observable"] != first.attrs["observable"]:  # it gets columns of its own
            own = {k: f"{k}_{ds.attrs['observable']}" for k in ("measured", "uncertainty", "model")}
            columns = {own.get(str(k), k): column for k, column in columns.items()}
        for k in columns.keys() & first_of.keys() - {"residual"}:
            columns[k] = converted(columns[k], unit_of(first_of[k]))
        first_of = columns | first_of
        flat = {k: ("point", v.values.ravel(), v.attrs) for k, v in columns.items()}
        names = np.full(ds["measured"].size, name)
        parts.append(xr.Dataset({"curve": ("point", names), **flat}))
    doubts = [
        f"{k}: {ds.attrs['accuracy_warning']}"
        for k, ds in curves.items()
        if ds.attrs["accuracy_warning"]
    ]
    return xr.concat(parts, "point").assign_attrs(accuracy_warning="\n".join(doubts))


def write_figure(path: Path, figure: Any) -> None:
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=130)


def _table(dataset: xr.Dataset) -> pd.DataFrame:
    """One long table, with a block of rows for each set of dimensions, and units in the header."""
    groups: dict[Any, list[Any]] = {}
    if is_phase_diagram(dataset):  # its free energy is of no use in a table
        dataset = dataset.drop_dims(["component_i", "density_term", "knot"], errors="ignore")
    for name, variable in sorted(dataset.data_vars.items(), key=lambda item: -item[1].ndim):
        groups.setdefault(variable.dims, []).append(name)
    frames = [
        dataset[names].to_dataframe(dims).reset_index()
        if dims
        else pd.DataFrame({name: [dataset[name].item()] for name in names})
        for dims, names in groups.items()
    ]
    table = pd.concat(frames, ignore_index=True)
    table = table[sorted(table.columns, key=lambda name: name not in dataset.dims)]
    if warning := dataset.attrs.get("accuracy_warning"):
        table.loc[0, "accuracy_warning"] = warning.replace("\n", " ")
    for name in table.select_dtypes(exclude="number"):
        table[name] = table[name].map(_as_text)
    unit = {name: variable.attrs.get("units", "1") for name, variable in dataset.variables.items()}
    return table.rename(
        columns=lambda name: name if unit.get(name, "1") == "1" else f"{name} [{unit[name]}]"
    )


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a species name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell
