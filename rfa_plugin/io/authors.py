"""The input file of the program that the paper's authors published, in reduced units."""

import re
from typing import Any

from ..errors import InputError, unknown

_REQUIRED = ("mole_fractions", "diameters", "delta", "rho", "beta", "epsilon")
_GRID = {"rmax": 9.0, "dr": 0.1, "qmin": 0.01, "qmax": 50.0, "dq": 0.1}
_KEYS = (*_REQUIRED, *_GRID, "n_species", "inversion", "pairs")


def recognise(text: str) -> bool:
    own_key = re.search(r"(?im)^\s*(epsilon|rho|delta|beta)\s*=", text)
    return bool(own_key) and not re.search(r"(?m)^\s*(\[|mixture\b)", text)


def to_document(text: str) -> dict[str, Any]:
    """The state of such a file, in the layout of our own state files."""
    entries = _entries(text)
    for key in _REQUIRED:
        if key not in entries:
            raise InputError(f"{key} is missing.")

    def one(key: str) -> float:
        values = _numbers(key, entries[key][0]) if key in entries else [_GRID[key]]
        if len(values) != 1:
            raise InputError(
                f"{key} must be one number, with a decimal point, not {entries[key][0]!r}."
            )
        return values[0]

    def axis(start: float, stop: str, step: str) -> dict[str, float]:
        if not (one(step) > 0 and one(stop) >= start):
            raise InputError(f"{step} must be positive, and {stop} at least {start:g}.")
        steps = int((one(stop) - start) / one(step) + 1e-9)
        return {"start": start, "stop": start + steps * one(step), "points": steps + 1}

    diameters = _numbers("diameters", entries["diameters"][0])
    n = len(diameters)
    if "n_species" in entries and one("n_species") != n:
        raise InputError(f"n_species is {one('n_species'):g}, but there are {n} diameters.")
    _check_pairs(entries.get("pairs", ["all"])[0], n)
    if one("beta") < 0:
        raise InputError(f"beta must not be negative, but is {one('beta'):g}.")
    epsilon = [_numbers("epsilon", row) for row in entries["epsilon"] if row]
    return {
        "provider": "rfa",
        "mixture": {
            "diameters": diameters,
            "mole_fractions": _numbers("mole_fractions", entries["mole_fractions"][0]),
            "number_density": one("rho"),
            "shell_widths": one("delta"),
            "reduced_energies": [[one("beta") * value for value in row] for row in epsilon],
        },
        "grid": {"r": axis(0.0, "rmax", "dr"), "q": axis(one("qmin"), "qmax", "dq")},
    }


def _entries(text: str) -> dict[str, list[str]]:
    """The text after each key: one line, or for epsilon all up to `end`."""
    entries: dict[str, list[str]] = {}
    in_matrix = False
    for number, raw in enumerate(text.splitlines(), 1):
        line = raw.partition("#")[0].strip().lower()
        key, equals, value = (part.strip() for part in line.partition("="))
        if in_matrix and not equals:
            in_matrix = line != "end"
            entries["epsilon"] += [line] * in_matrix
        elif in_matrix:
            break
        elif line:
            if not equals:
                raise InputError(f"Line {number}, {raw.strip()!r}, is not `key = value`.")
            if key not in _KEYS:
                raise unknown(f"key on line {number}:", key, _KEYS)
            if key in entries:
                raise InputError(f"Line {number} gives {key} a second time.")
            entries[key], in_matrix = [value], key == "epsilon"
    if in_matrix:
        raise InputError("The rows of epsilon must be followed by a line `end`.")
    return entries


def _numbers(key: str, text: str) -> list[float]:
    words = re.findall(r"[^\s,]+", text.replace("−", "-"))
    for word in words:
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d{1,2})?", word):
            raise InputError(f"{key} holds {word!r}, which is not a number.")
    return [float(word.replace("d", "e")) for word in words]


def _check_pairs(text: str, n: int) -> None:
    """Check the key `pairs`. Every pair is computed anyway, but a wrong list hints at a slip."""
    for word in re.findall(r"[^\s,]+", "" if text == "all" else text):
        match = re.fullmatch(r"(\d+)[-:](\d+)", word)
        if not match or not all(1 <= int(index) <= n for index in match.groups()):
            raise InputError(
                f"pairs holds {word!r}. Give `all`, or pairs such as 1-2 of {n} species."
            )
