"""The formats of measured data, one file each. A file is recognised by its content.

Each module has a `NAME`, `recognise(source)`, and `read(source)`, which lists the data sets.
"""

from types import ModuleType

from ..text.source import Source
from . import (
    anton_paar,
    atsas,
    bersans,
    cansas_xml,
    columns,
    detector_maps,
    grasp,
    gromacs,
    irena,
    lammps,
    nist,
    nxcansas,
    paper,
    pdfgetx,
    raw,
    rkh,
)

_IN_ORDER = (
    *(nxcansas, cansas_xml, gromacs, lammps, anton_paar, bersans, pdfgetx, rkh, raw),
    *(detector_maps, grasp, nist, irena, atsas, paper, columns),
)


def recognise(source: Source) -> ModuleType:
    return next(module for module in _IN_ORDER if module.recognise(source))
