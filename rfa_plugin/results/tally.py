"""One warning for many states."""

from collections.abc import Sequence

from ..errors import gist, warn


class Tally:
    def __init__(self) -> None:
        self.states = self.failed = self.warned = 0
        self.examples: dict[str, str] = {}

    def add(self, messages: Sequence[str] = (), failed: bool = False) -> None:
        self.add_many(1, failed, bool(messages), messages)

    def add_many(self, states: int, failed: int, warned: int, messages: Sequence[str]) -> None:
        self.states += states
        self.failed += failed
        self.warned += warned
        for message in messages:
            self.examples.setdefault(gist(message), message)

    def report(self, advice: str = "") -> list[str]:
        """Raise the warning, if there is one, and return its lines."""
        lines = []
        if self.failed:
            lines.append(
                f"{self.failed} of {self.states} states have no solution and are NaN: see `status`."
            )
        if self.warned:
            lines.append(
                f"{self.warned} of {self.states} states have warnings: see `warned`. For example:"
            )
            lines += self.examples.values()
        if lines:
            lines += [advice] * bool(advice)
            warn(" ".join(lines))
        return lines
