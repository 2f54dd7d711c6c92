"""The .xvg files of GROMACS. `gmx rdf` labels any output g(r), so its flags are checked too."""

import re
from collections import Counter

from ...errors import InputError
from ..curve import Column, DataSet, RawCurve
from ..text.columns import data_sets, interpret
from ..text.headings import TRANSFORMED, parse
from ..text.source import Source
from ..text.table import TextTable

NAME = "GROMACS"

_NOT_G = {
    r"-norm\s+n\w*|-nonorm\b": "is not normalised to 1",
    r"-xy\b(?!\s+no)": "is planar",
    r"-surf\s+(mol|res)": "counts from a surface, and is not normalised",
}


def recognise(source: Source) -> bool:
    return bool(
        re.search(r"(?m)^[ \t]*@[ \t]*(?i:xaxis|type|title)|^#\s+(gmx\w*\s+|g_)rdf\b", source.head)
    )


def read(source: Source) -> list[DataSet]:
    command = " ".join(re.findall(r"(?m)^#.*\b(?:g_)?rdf\b\S*\s+-.*", source.head))
    for flag, fault in _NOT_G.items():
        if found := re.search(rf"(?<!\S)({flag})", command):
            raise InputError(
                f"It was made with {found[0]}, so this rdf {fault}: it is not the g(r) of a fluid."
            )
    if re.search(
        r"(?i)number|cumulative", _setting(source, r"yaxis\s+label") + _setting(source, "title")
    ):
        raise InputError("It holds cumulative numbers, not g(r).")
    return data_sets(source, interpret if source.columns else _curve)


def _setting(source: Source, name: str) -> str:
    """The text of a Grace setting in the header, such as the title, or ""."""
    return (
        match[1]
        if (match := re.search(rf'(?im)^[ \t]*@[ \t]*{name}\s+"(.*)"', source.head))
        else ""
    )


def _curve(table: TextTable, source: Source) -> RawCurve:
    x_label, y_label = (parse(_setting(source, rf"{axis}axis\s+label")) for axis in "xy")
    if x_label.other:
        raise InputError(f"Its axis {x_label.text!r} is {x_label.other}, and neither r nor q.")
    if y_label.other == TRANSFORMED:
        raise InputError(f"Its values {y_label.text!r} are {TRANSFORMED}: convert them first.")
    is_g = re.search(r"(?i)radial distribution|\brdf\b", source.head[: source.head.find("legend")])
    kind = y_label.role if y_label.role in ("g", "S", "intensity") else "g" if is_g else None
    if re.search(r"(?m)^#.*\b(g_|gmx\w* )(sans|saxs|scattering)\b", source.head) and "/" in str(
        x_label.unit
    ):
        kind = "intensity"  # though gmx sans labels it s(q)/s(0)
    if y_label.text and kind is None and source.kind is None:
        raise InputError(f"Its values are {y_label.text!r}. If they are g, S or I, pass kind=.")
    x, *columns = (
        Column(values, None, f"column {k + 1}") for k, values in enumerate(table.values.T)
    )
    x.unit = x_label.unit
    if re.search(r"(?i)@\s*(s0\s+)?type\s+xydy\b", source.head) and len(columns) == 2:
        return RawCurve(x, {None: columns[0]}, kind, {"uncertainty": columns[1]})
    if len(columns) == 1:
        return RawCurve(x, {None: columns[0]}, kind)
    labels = [_setting(source, rf"s{k}\s+legend") or f"column {k + 2}" for k in range(len(columns))]
    counts = Counter(labels)
    unique = [name if counts[name] == 1 else f"{name} ({k + 2})" for k, name in enumerate(labels)]
    return RawCurve(x, dict(zip(unique, columns, strict=True)), kind)
