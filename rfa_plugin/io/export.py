"""Datasets to netCDF and CSV, and figures to image files."""

import csv
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from .files import atomic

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


def write_figure(path: Path, figure: Any) -> None:
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=130)


def _table(dataset: xr.Dataset) -> pd.DataFrame:
    """One long table, with a block of rows for each set of dimensions, and units in the header."""
    groups: dict[Any, list[Any]] = {}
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
