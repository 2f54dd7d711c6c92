"""State files: a mixture and what to compute for it, in TOML or JSON."""

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ..errors import InputError, unknown, warn
from ..files import existing, naming, read_text, write_text
from ..results import schema
from ..results.structure import structure
from ..state import checks, stored
from ..state.mixture import Mixture, from_arguments
from ..state.terms.tabulated import MOST_ROWS
from ..state.text import as_text
from ..state.units import Measure, measure
from . import authors

_DEEPEST = 12
_BACKSLASHES = (
    "A backslash in double quotes starts an escape. Write a path with /, or in TOML put it in "
    "'single quotes'."
)
_LONGEST_ROW = checks.MOST_SPECIES


@dataclass(frozen=True)
class State:
    """A checked state file."""

    folder: Path  # the folder that holds the file
    document: dict[str, Any]
    mixture: Mixture
    grids: dict[str, Measure]
    over: dict[str, Measure]

    @property
    def settings(self) -> dict[str, Any]:
        """The provider and its options, as keyword arguments."""
        return {
            **self.document.get("options", {}),
            "provider": self.document.get("provider", "auto"),
        }

    @property
    def data_files(self) -> dict[str, Path]:
        """The path of each curve's data file."""
        curves = self.document.get("curves", {})
        return {k: self.folder / Path(table["data"]).expanduser() for k, table in curves.items()}

    @property
    def phase_axes(self) -> dict[str, Measure] | None:
        """The values of the parameters of the file's phase diagram, if it has any."""
        over = self.document.get("phase_diagram", {}).get("over")
        return over and {name: _axis(name, axis) for name, axis in over.items()}

    def mixture_of(self, curve: str | None) -> Mixture:
        """The mixture of a curve.

        Without a `curve` it is the table [mixture], or the first curve's if every curve changes
        that.
        """
        tables = {k: v.get("mixture", {}) for k, v in self.document.get("curves", {}).items()}
        if curve is not None:
            if curve not in tables:
                raise unknown("curve", curve, tables)
            return self.mixture.replace(**tables[curve])
        each = {name: self.mixture_of(name) for name in tables}
        first = next((name for name in each if each[name] == self.mixture), next(iter(each), ""))
        if len(set(each.values())) > 1:
            warn(
                f"The curves {', '.join(each)} have different mixtures, and this is that of "
                f"{first}. Choose one with --curve, or in Python with curve=.",
                UserWarning,
            )
        return each.get(first, self.mixture)

    def run(self, mixture: Mixture | None = None, **overrides: Any) -> Any:
        """The structure, or the sweep, that the file describes for one of its mixtures."""
        mixture = mixture or self.mixture_of(None)
        arguments: dict[str, Any] = self.grids | self.settings | overrides
        if not self.over:
            return structure(mixture, **arguments)
        from ..analysis.sweeps import sweep

        arguments.setdefault("thermodynamics", self.document["sweep"].get("thermodynamics", False))
        return sweep(mixture, self.over, **arguments)


def read_state(path: Any) -> State:
    file = existing(path)
    with naming(file):
        text, guessed = read_text(file)
        document = _parse(text, file.suffix.lower(), guessed)
        if isinstance(document, dict):
            stored.check_version(document.get("schema_version"))
            _join_dotted_names(document)
        schema.validate("state", _outline(document))
        if guessed and not "".join(document["mixture"].get("species", [])).isascii():
            raise InputError(
                "The species names are in an unknown code page. Save the file as UTF-8."
            )
        for text in filter(lambda text: guessed and not text.isascii(), _words_in(document)):
            warn(
                f"{file}: its code page is unknown, so {text!r} may be garbled. Save the file as "
                "UTF-8.",
                UserWarning,
            )
        for name, table in document.get("curves", {}).items():
            if not table["data"].isprintable():
                raise InputError(f"The path of curve {name!r} is {table['data']!r}. {_BACKSLASHES}")
        for name in document.get("options", {}).keys() & {"mixture", "provider", "r", "q", "over"}:
            raise InputError(f"{name} does not belong under options.")
        grids, over = document.get("grid", {}), document.get("sweep", {}).get("over", {})
        return State(
            file.parent,
            document,
            from_arguments(document["mixture"]),
            {name: _axis(name, axis) for name, axis in grids.items()},
            {name: _axis(name, axis) for name, axis in over.items()},
        )


def _parse(text: str, suffix: str, guessed: bool) -> Any:
    if authors.recognise(text):
        return authors.to_document(text)
    is_json = text.lstrip().startswith("{") or suffix == ".json"
    if "tabulated" in text.lower():  # refuse a huge table first, as parsing it takes seconds
        for distances in re.findall(r'\br"? ?[=:] ?\[([^\[\]]*)', text):
            if distances.count(",") > MOST_ROWS:
                raise InputError(f"tabulated has more distances r than the limit of {MOST_ROWS:,}.")
    try:
        return (
            json.loads(text, object_pairs_hook=_no_duplicates) if is_json else tomllib.loads(text)
        )
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        hint = 'Put quantities in quotes, as in "10 nm", and use decimal points.'
        if re.search("[“”‘’]", text):
            hint = 'Replace its curly quotes by straight ones (").'
        elif re.search(r'"[^"\n]{0,300}\\', text):
            hint = _BACKSLASHES
        elif guessed:
            hint = "Its code page is unknown: save it as UTF-8."
        raise InputError(
            f"It is not valid {'JSON' if is_json else 'TOML'}: {error!s:.200}. {hint}"
        ) from None


def _outline(value: Any, depth: int = 0) -> Any:
    """The document with only a few values of each long list, so that it validates quickly."""
    if depth > _DEEPEST:
        raise InputError(
            f"Its lists and tables are nested over {_DEEPEST} deep, which is the limit."
        )
    if isinstance(value, dict):
        return {key: _outline(item, depth + 1) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if len(value) > 10 and not any(isinstance(item, list | dict) for item in value):
        return value[:10] + list({type(item): item for item in value}.values())
    return [_outline(item, depth + 1) for item in value]


def _words_in(document: dict[str, Any]) -> list[str]:
    """The title, and the names and files of the curves."""
    curves = document.get("curves", {})
    return [document.get("title", ""), *curves, *(table["data"] for table in curves.values())]


def _join_dotted_names(document: dict[str, Any]) -> None:
    """Restore names such as yukawa.energies, which TOML reads as nested tables if unquoted."""

    def inner(table: Any, name: str) -> Any:
        return table[name] if isinstance(table, dict) and isinstance(table.get(name), dict) else {}

    tables = [inner(inner(document, "fit"), name) for name in ("vary", "ties", "priors")]
    tables += [inner(inner(document, name), "over") for name in ("sweep", "phase_diagram")]
    tables += [inner(curve, "mixture") for curve in inner(document, "curves").values()]
    for table in tables:
        for name in list(table):
            if inner(table, name) and not table[name].keys() & {"start", "stop", "points"}:
                table |= {f"{name}.{field}": value for field, value in table.pop(name).items()}


def _no_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"The key {key!r} is given twice.")
        found[key] = value
    return found


def _axis(name: str, axis: Any) -> Measure:
    """The values of an axis, from a list or from a table with start, stop and points."""
    if isinstance(axis, list):
        return measure(name, axis)
    ends = measure(name, [axis["start"], axis["stop"]])
    points = checks.whole(f"{name}.points", axis["points"], 1, checks.MOST_POINTS)
    if not np.isfinite(ends.values).all():
        raise InputError(f"{name} must start and stop at finite values.")
    if axis.get("spacing") == "log":
        checks.positive(f"{name}, with log spacing,", ends.values)
        return Measure(np.geomspace(ends.values[0], ends.values[1], points), ends.unit)
    return Measure(np.linspace(ends.values[0], ends.values[1], points), ends.unit)


def write_state(path: Path, document: Mapping[str, Any]) -> None:
    is_json = path.suffix.lower() == ".json"
    write_text(
        path, json.dumps(_plain(document), indent=2) + "\n" if is_json else as_toml(document)
    )


def as_toml(document: Mapping[str, Any]) -> str:
    """The document as TOML, with each short list on one line, so that matrices show as rows."""

    def on_one_line(match: re.Match[str]) -> str:
        items = [line.strip().removesuffix(",") for line in match[1].split("\n")[:-1]]
        return f"[{', '.join(items)}]" if len(items) <= _LONGEST_ROW else match[0]

    return re.sub(r"\[\n((?: +[^ \[\]{].*,\n)+) *\]", on_one_line, tomli_w.dumps(_plain(document)))


def _plain(document: Mapping[str, Any]) -> dict[str, Any]:
    """The document with its version, checked, and in the types of JSON."""
    found = json.loads(json.dumps({"schema_version": stored.VERSION, **as_text(document)}))
    schema.validate("state", _outline(found))
    return found
