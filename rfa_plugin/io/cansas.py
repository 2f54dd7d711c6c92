"""canSAS XML and NXcanSAS, through sasdata."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, require
from ..state import units
from .columns import Columns
from .files import read_text
from .formats import choose

SUFFIXES = (".xml", ".h5", ".hdf", ".hdf5", ".nxs")


def read_cansas(path: Path, index: int | None) -> Columns:
    """One curve, in the unit of q that the file states.

    sasdata converts q to Å⁻¹ but also assumes Å⁻¹ where none is stated, so we look ourselves.
    """
    is_xml = path.suffix.lower() == ".xml"
    reader = require(
        f"sasdata.dataloader.readers.{'cansas_reader' if is_xml else 'cansas_reader_HDF5'}",
        "sasdata",
    )
    try:
        curves = [
            curve for curve in reader.Reader().read(str(path)) if np.size(getattr(curve, "x", ()))
        ]
        stated, rows = _xml_facts(path) if is_xml else (_hdf_units(path), None)
    except Exception as error:  # sasdata passes on whatever lxml and h5py raise
        raise InputError(f"sasdata cannot read it as canSAS: {error}") from None
    if not curves:
        raise InputError("It holds no one-dimensional canSAS data.")
    index = choose(len(curves), index, "data sets")
    curve = curves[index]
    spelt = {units.parse_unit(text, "unit of Q") for text in stated}
    if None in spelt and len(spelt) > 1:
        raise InputError("Only some of its values of Q state a unit.")
    unit = spelt.pop() if len(spelt) == 1 else "1/angstrom" if spelt else None
    scale = (
        1.0
        if unit is None
        else float(units.Measure(np.ones(()), units.parse_unit(curve.x_unit, "Q")).to(unit, "Q"))
    )
    extras = {
        name: np.asarray(values, float) * (1 if name == "uncertainty" else scale)
        for name, values in {
            "uncertainty": curve.dy,
            "q_resolution": curve.dx,
            "slit_length": curve.dxl,
            "slit_width": curve.dxw,
        }.items()
        if values is not None and np.size(values) == curve.x.size
    }
    attrs = (
        {"dropped_rows": rows[index] - curve.x.size} if rows and len(rows) == len(curves) else {}
    )
    return Columns(
        np.asarray(curve.x, float) * scale,
        {None: np.asarray(curve.y, float)},
        "intensity",
        unit,
        _absolute(curve.y_unit),
        extras,
        attrs,
    )


def _absolute(text: str) -> str | None:
    """The unit of an intensity, if it is a cross-section per volume."""
    try:
        unit = units.parse_unit(text or "", "I")
    except InputError:
        return None
    return unit if unit and units.factor(unit, "1/cm") else None


def _xml_facts(path: Path) -> tuple[set[str], list[int]]:
    """The units of Q, and the number of rows in each data set."""
    text = read_text(path)[0]
    tags = re.findall(r"<Q\b([^>]*)>", text)
    stated = {
        match[1] if (match := re.search(r"""unit\s*=\s*["']([^"']*)""", tag)) else ""
        for tag in set(tags)
    }
    return stated, [part.count("<Idata") for part in text.split("<SASdata")[1:]]


def _hdf_units(path: Path) -> set[str]:
    stated = set()

    def visit(name: str, item: Any) -> None:
        if name.rpartition("/")[2] == "Q":
            unit = np.ravel(item.attrs.get("units", item.attrs.get("unit", "")))[0]
            stated.add(unit.decode() if isinstance(unit, bytes) else str(unit))

    with require("h5py", "sasdata").File(path) as file:
        file.visititems(visit)
    return stated
