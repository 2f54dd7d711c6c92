"""`rfa inspect`: how a file was understood, in words."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from ..errors import InputError
from ..files import naming
from ..observations import kind_of
from . import formats
from .curve import DataSet, RawCurve
from .data import ReadingOptions, chosen, open_source

_MOST_SETS = 20


def inspect(
    path: str, kind: str | None, columns: list[str] | None, index: int | str | None, **given: Any
) -> tuple[list[str], dict[str, xr.Dataset]]:
    """The lines of the report, and by title each data set that could be read.

    For a data set that cannot be read, the report says why.
    """
    arguments = ReadingOptions(**given)
    source = open_source(path, arguments, kind, columns, index)
    with naming(source.path):
        module = formats.recognise(source)
        found = module.read(source)
        sets = list(enumerate(found))
        if index is not None:
            picked = chosen(found, index)
            title = found[index].title if isinstance(index, int) else "the mean"
            title = f"sheet {index!r}" if isinstance(index, str) and index != "mean" else title
            sets = [
                (
                    index % len(found) if isinstance(index, int) else 0,
                    DataSet(title, lambda: picked),
                )
            ]
    lines, datasets = [f"format      {module.NAME}", f"data sets   {len(found)}"], {}
    for k, one in sets[:_MOST_SETS]:
        title = f"{k}: {one.title}" if len(found) > 1 else ""
        lines += ["", f"data set {title}"] * bool(title)
        curve = None
        try:
            own = one.read()
            curve = own if isinstance(own, RawCurve) else None
            datasets[title] = arguments.label(own, source, kind)
            lines += _variables(datasets[title], curve)
        except InputError as error:
            if module is formats.columns:
                formats.tables.refuse_other_kinds(source)
            lines += [*(_columns(curve) if curve else ()), f"not read    {error}"]
        lines += [f"note        {note}" for note in (curve.notes if curve else ())]
    return lines, datasets


def _origins(curve: RawCurve) -> dict[str, str]:
    values = "; ".join(column.origin for column in curve.values.values())
    return {"axis": curve.x.origin, "values": values} | {
        k: c.origin for k, c in curve.beside.items()
    }


def _columns(curve: RawCurve) -> Iterator[str]:
    yield f"rows        {curve.x.values.size}"
    yield from (f"{name:11} from {origin}" for name, origin in _origins(curve).items())


def _variables(data: xr.Dataset, curve: RawCurve | None) -> Iterator[str]:
    axis = str(data[kind := kind_of(data).name].dims[-1])
    yield f"rows        {data.sizes[axis]}, and {data.attrs.get('dropped_rows', 0)} dropped"
    if "pair" in data.dims:
        yield f"pairs       {', '.join(data['pair'].values)}"
    if axis == "q":
        kinds = {"q_resolution": "pinhole", "slit_length": "slit", "slit_width": "slit"}
        present = dict.fromkeys(kind for name, kind in kinds.items() if name in data)
        yield f"resolution  {' and '.join(present) or 'none'}"
    origins = _origins(curve) if curve else {}
    columns = [k for k in data.coords if k != "pair" and data[k].dims == (axis,)]
    for name in map(str, (*columns, *data.data_vars)):
        role = "axis" if name == axis else "values" if name == kind else name
        origin = origins.get(role) or (
            origins.get("q_resolution", "") if name == "slit_length" else ""
        )
        unit = data[name].attrs.get("units", "1")
        span = f"{data[name].min().item():.4g} to {data[name].max().item():.4g}"
        yield f"  {name:13} {span:23} {'no unit' if unit == '1' else unit:11} {origin}".rstrip()
