"""Progress bars, which appear only once a job has taken two seconds."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

_DELAY = 2.0  # seconds
_HIDDEN = ContextVar("hidden", default=False)


@contextmanager
def progress(
    name: str, unit: str, total: float | None = None, shown: bool = True
) -> Iterator[Callable[[float], None]]:
    """A function to call with each amount of work that is done. A quick job pays nothing."""
    start, done, bar = time.monotonic(), 0, None

    def advance(amount: Any) -> None:
        nonlocal done, bar
        done += amount
        if bar is not None:
            bar.update(amount)
        elif shown and time.monotonic() - start > _DELAY and not _HIDDEN.get():
            from tqdm.auto import tqdm

            style: dict[str, Any] = {"desc": name, "unit": unit, "miniters": 0, "leave": False}
            style["bar_format"] = "{l_bar}{bar}| {remaining} left" if total else None
            bar = stack.enter_context(tqdm(total=total, initial=done, **style))

    with ExitStack() as stack:
        yield advance


@contextmanager
def no_progress() -> Iterator[None]:
    """For a host that has no console."""
    token = _HIDDEN.set(True)
    try:
        yield
    finally:
        _HIDDEN.reset(token)
