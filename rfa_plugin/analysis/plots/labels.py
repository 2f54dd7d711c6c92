"""The words in a figure."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import xarray as xr

from ...results.stored import unit_of

_SYMBOLS = {
    "g": "$g_{ij}(r)$",
    "u": "$u_{ij}(r) / kT$",
    "y": "$y_{ij}(r)$",
    "S": "$S_{ij}(q)$",
    "r": "$r$",
    "q": "$q$",
    "intensity": "$I(q)$",
    "h_tilde": r"$\tilde h_{ij}(q)$",
}


def text(name: Any) -> str:
    """A name that the user chose, escaped so that matplotlib does not read it as mathematics."""
    return str(name).replace("$", r"\$")


def label(variable: xr.DataArray, symbol: str | None = None) -> str:
    symbol = symbol or _SYMBOLS.get(
        str(variable.name), variable.attrs.get("long_name", variable.name)
    )
    if name := re.fullmatch(
        r"(?:(\w+)\.)?(\w+)((?:\[.*\])?(?: / kT)?)", str(symbol)
    ):  # that of a parameter
        is_vague = name[1] and re.search("energies|depths|factor", name[2])  # without its term
        symbol = f"{name[1]} {name[2]}" if is_vague else name[2]
        symbol = symbol.replace("_", " ") + name[3]
    if unit_of(variable) is None:
        return f"{symbol} (reduced units)" if variable.name in ("r", "q") else str(symbol)
    short = str(unit_of(variable)).replace("angstrom", "Å").replace("**3", "³")
    short = short.replace("**2", "²").replace("*", " ").replace("degree_Celsius", "°C")
    return f"{symbol} ({short})"


def legend(ax: Any, handles: Sequence[Any], words: Sequence[str]) -> None:
    found = ax.legend(handles, ["x"] * len(handles), frameon=False, ncols=1 + len(handles) // 7)
    for entry, line in zip(found.get_texts(), words, strict=True):
        entry.set_text(line)  # set afterwards, or a name that starts with _ would be dropped


def log_axes(ax: Any) -> None:
    """Make both axes logarithmic, with labels of q that are short enough not to collide."""
    ax.set(xscale="log", yscale="log")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(partial(_two_or_five, ax))


def _two_or_five(ax: Any, q: float, _: object) -> str:
    """The label of a minor tick. On a short axis, those such as 0.2 and 0.5 have one."""
    low, high = ax.get_xlim()
    return f"{q:g}" if high < 50 * low and f"{q:.0e}"[0] in "25" else ""
