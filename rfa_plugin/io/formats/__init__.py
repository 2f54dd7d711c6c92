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
    netcdf,
    nist,
    nxcansas,
    paper,
    pdfgetx,
    raw,
    rkh,
    spreadsheet,
    tables,
)

# The first format that recognises a file reads it, and `columns` accepts anything.
_IN_ORDER = (
    *(
        netcdf,
        nxcansas,
        spreadsheet,
        cansas_xml,
        gromacs,
        lammps,
        anton_paar,
        bersans,
        pdfgetx,
        rkh,
        raw,
    ),
    *(detector_maps, grasp, nist, irena, atsas, paper, tables, columns),
)


def recognise(source: Source) -> ModuleType:
    return next(module for module in _IN_ORDER if module.recognise(source))
