"""The command `rfa`: `parser` has its arguments, and `commands` does the work."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence

from .. import console
from ..errors import InputError, NoSolutionError
from .parser import parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or else with those of the process."""
    arguments = parse(argv)
    if argv is None:
        _collect_garbage_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=console.SPELT_OUT)
    from . import commands

    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            getattr(commands, arguments.command.replace("-", "_"))(arguments)
        except (InputError, NoSolutionError, ImportError, OSError) as error:
            print(f"rfa: error: {error}", file=sys.stderr)
            return 3 if isinstance(error, NoSolutionError) else 2
        except KeyboardInterrupt:
            return 130
    return 0


def _collect_garbage_rarely() -> None:
    """Spare Python's garbage collector its searches through the imported libraries.

    They find nothing, and yet take a quarter of a short command's time: many small ones during the
    imports, and a few large ones at the exit.
    """
    gc.set_threshold(200_000)  # new objects between two searches
    atexit.register(gc.freeze)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"rfa: warning: {message}", file=sys.stderr)
