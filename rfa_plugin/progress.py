"""Progress bars, which appear only once a job has taken two seconds."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

_DELAY = 2.0  # seconds
_IN_A_LOG = 60.0  # seconds between updates when the output is a log, where each adds a line
_HIDDEN = ContextVar("hidden", default=False)


class Advance(Protocol):
    """The function that a job calls to report its progress."""

    def __call__(self, amount: float, /, note: str = "") -> None:
        """Count an amount of work as done. A `note` stands beside the count."""


@contextmanager
def progress(
    name: str, unit: str, total: float | None = None, shown: bool = True
) -> Iterator[Advance]:
    """Yield a function that advances a progress bar.

    The bar is only made once the job has proved slow. Jobs within this one show no bars.
    """
    start, done, bar, shown = time.monotonic(), 0, None, shown and not _HIDDEN.get()

    def advance(amount: Any, /, note: str = "") -> None:
        nonlocal done, bar
        done += amount
        if bar is not None:
            bar.set_postfix_str(note, refresh=False)
            bar.update(amount)
        elif shown and time.monotonic() - start > _DELAY:
            bar = stack.enter_context(_bar(name, unit, total, done, note))

    with ExitStack() as stack:
        stack.enter_context(no_progress())
        yield advance


@contextmanager
def no_progress(hidden: bool = True) -> Iterator[None]:
    """Hide all progress bars within the block, as for a program without a console."""
    token = _HIDDEN.set(hidden or _HIDDEN.get())
    try:
        yield
    finally:
        _HIDDEN.reset(token)


def _bar(name: str, unit: str, total: float | None, done: float, note: str) -> Any:
    from tqdm.auto import tqdm

    is_live = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    pause = 0.1 if is_live else _IN_A_LOG
    layout = "{l_bar}{bar}| {remaining} left" if total else "{desc}: {n} {unit}s{postfix}"
    style = {"miniters": 0, "mininterval": pause, "maxinterval": 10 * pause, "leave": False}
    return tqdm(
        desc=name, unit=unit, total=total, initial=done, postfix=note, bar_format=layout, **style
    )
