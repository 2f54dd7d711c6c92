"""The exceptions and the one warning class of the package."""

import difflib
import importlib
import re
import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from types import FrameType, ModuleType


class InputError(ValueError):
    """An argument or a file is not valid. The message names it and the remedy."""


class NoState(InputError):
    """Values that are valid one by one, but not together. Sweeps and fits skip such states."""


class Overpacked(NoState):
    """The packing fraction is 1 or more."""


class NotSupplied(InputError):
    """An analysis needs a variable that the provider does not have."""

    def __str__(self) -> str:
        return f"The provider does not supply {self.args[0]}, which is needed. Choose another."


class NoSolutionError(RuntimeError):
    """The theory has no physical solution for this state."""


class OneAtATime(Exception):
    """Raised for work that a batch cannot do. The host then solves its states one by one."""


class AccuracyWarning(UserWarning):
    """A result is returned, but it may be far from that of the real fluid."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Warn at the first line outside this package, which is the user's."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("rfa_plugin."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def gist(message: str) -> str:
    """A message without its numbers, to tell whether two say the same."""
    return re.sub(r"[-+]?\d[-+\d.e]*", "", message)


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest one."""
    names = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Known: {', '.join(names) or 'none'}.")


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        packages = " ".join(f'"{each}"' for each in _requirements(extra))
        raise ImportError(
            f"This needs {module}, which did not import ({error}). Run: pip install {packages}"
        ) from error


def _requirements(extra: str) -> list[str]:
    """The packages that an extra requires.

    They are named one by one, because pip finds rfa-plugin[extra] only in a clone.
    """
    from importlib import metadata

    found = []
    with suppress(metadata.PackageNotFoundError):
        for line in metadata.requires("rfa-plugin") or []:
            requirement, _, marker = line.partition(";")
            if re.fullmatch(rf"\s*extra == .{extra}.", marker):
                found.append(requirement.strip())
    return found or [extra]
